//! Collects the integer constants of source code in Rust, C, C++, Java or Python.
//!
//! This is not a real parser: it evaluates whatever looks like a constant expression. A false
//! constant only costs a little time, whereas a missed constant hides a threshold.

use std::collections::{BTreeMap, BTreeSet};

/// Smaller constants are not thresholds: random sampling tries all such sizes and values anyway.
const LEAST_THRESHOLD: u64 = 17;
/// Thresholds more than this many tokens apart are not treated as parts of one condition.
const PARTNER_TOKENS: usize = 60;
const COMPARISONS: [&str; 8] = ["<", ">", "<=", ">=", "==", "!=", "..", "..="];
const LONG_SIGNS: [&str; 13] =
    ["..=", "..", "<<", ">>", "**", "::", "//", "==", "!=", "<=", ">=", "=>", "->"];
const MAX_NESTING: u32 = 16;

/// The integer constants of some source code.
#[derive(Clone, Debug, Default)]
pub struct Constants {
    /// Sorted, distinct and positive.
    values: Vec<u64>,
    /// The constants that something is compared with, or that end a range.
    thresholds: BTreeSet<u64>,
    /// Pairs of thresholds that are adjacent in the source, in both orders.
    pairs: BTreeSet<(u64, u64)>,
}

impl Constants {
    /// Reads literals, limits such as `u16::MAX`, named constants, and arithmetic on all these.
    pub fn in_sources<'a>(sources: impl IntoIterator<Item = &'a str>) -> Self {
        let files: Vec<Vec<Token<'_>>> = sources.into_iter().map(tokens).collect();
        let mut names = Names::new();
        // Three passes, since a definition may use a name that is defined later.
        for file in files.iter().cycle().take(3 * files.len()) {
            define(file, &mut names);
        }
        let (mut values, mut thresholds, mut pairs) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for file in &files {
            // A file's own definition of a name overrides those of other files.
            define(file, &mut names);
            let found = occurrences(file, &names);
            values.extend(found.iter().map(|each| each.value));
            let large: Vec<_> = found.iter().filter(|each| each.is_threshold(file)).collect();
            thresholds.extend(large.iter().map(|each| each.value));
            for (first, second) in large.iter().zip(large.iter().skip(1)) {
                if second.start <= first.end + PARTNER_TOKENS && first.value != second.value {
                    pairs.extend([(first.value, second.value), (second.value, first.value)]);
                }
            }
        }
        Self { values: values.into_iter().collect(), thresholds, pairs }
    }

    /// The constants from `low` to `high`, in rising order.
    pub fn between(&self, low: u64, high: u64) -> &[u64] {
        let values = &self.values[self.values.partition_point(|&value| value < low)..];
        &values[..values.partition_point(|&value| value <= high)]
    }

    pub(super) fn is_next_to(&self, number: u64) -> bool {
        !self.between(number.saturating_sub(1), number.saturating_add(1)).is_empty()
    }

    pub(super) fn is_threshold(&self, constant: u64) -> bool {
        self.thresholds.contains(&constant)
    }

    /// The thresholds that are adjacent to `constant` somewhere in the source.
    pub(super) fn partners(&self, constant: u64) -> impl Iterator<Item = u64> {
        self.pairs.range((constant, 0)..=(constant, u64::MAX)).map(|pair| pair.1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Number(i128),
    Name(&'a str),
    Sign(&'a str),
}

type Names<'a> = BTreeMap<&'a str, i128>;

struct Occurrence {
    value: u64,
    start: usize,
    end: usize,
}

impl Occurrence {
    fn is_threshold(&self, file: &[Token<'_>]) -> bool {
        let compares =
            |token: &Token<'_>| matches!(token, Token::Sign(sign) if COMPARISONS.contains(sign));
        let before = self.start.checked_sub(1).map(|at| &file[at]);
        self.value >= LEAST_THRESHOLD && before.into_iter().chain(file.get(self.end)).any(compares)
    }
}

fn tokens(source: &str) -> Vec<Token<'_>> {
    // In Python, `//` is division and does not start a comment.
    let ends_a_line = |sign: char| source.lines().any(|line| line.ends_with(sign));
    let is_like_c = ends_a_line(';') || (ends_a_line('}') && !ends_a_line(':'));
    let comments: &[(&str, &str)] = if is_like_c { &[("//", "\n"), ("/*", "*/")] } else { &[] };
    let (mut tokens, mut rest) = (Vec::new(), source.trim_start());
    while let Some(first) = rest.chars().next() {
        let len = if let Some((_, end)) = comments.iter().find(|ends| rest.starts_with(ends.0)) {
            rest.find(end).map_or(rest.len(), |at| at + end.len())
        } else if first.is_ascii_digit() {
            let len = number_len(rest);
            tokens.extend(number(&rest[..len]).map(Token::Number));
            len
        } else if first.is_alphabetic() || first == '_' {
            let len = rest.find(|each: char| !each.is_alphanumeric() && each != '_');
            let len = len.unwrap_or(rest.len());
            tokens.push(Token::Name(&rest[..len]));
            len
        } else {
            let long = LONG_SIGNS.iter().find(|sign| rest.starts_with(**sign));
            let len = long.map_or(first.len_utf8(), |sign| sign.len());
            tokens.push(Token::Sign(&rest[..len]));
            len
        };
        rest = rest[len..].trim_start();
    }
    tokens
}

fn number_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    let belongs = |at: usize| match bytes[at] {
        b'.' | b'\'' => bytes.get(at + 1).is_some_and(u8::is_ascii_digit),
        b'+' | b'-' => matches!(bytes[at - 1], b'e' | b'E') && !text.starts_with("0x"),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    (1..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len())
}

/// The whole part of a literal in any base, with any separators, exponent and suffix.
fn number(literal: &str) -> Option<i128> {
    let plain = literal.replace(['_', '\''], "").to_ascii_lowercase();
    let leading = |text: &str, radix: u32| {
        let end = text.find(|each: char| !each.is_digit(radix)).unwrap_or(text.len());
        Some((i128::from_str_radix(&text[..end], radix).ok()?, end))
    };
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = plain.strip_prefix(prefix) {
            return Some(leading(digits, radix)?.0);
        }
    }
    let digits = plain.replace('.', "");
    let (mantissa, len) = leading(&digits, 10)?;
    let decimals = plain.find('.').map_or(0, |point| len.saturating_sub(point)) as i32;
    let exponent = digits[len..].strip_prefix('e').map(|rest| rest.trim_end_matches(['f', 'l']));
    let exponent = exponent.and_then(|text| text.parse::<i32>().ok()).unwrap_or(0);
    let power = exponent.checked_sub(decimals)?;
    let factor = 10_i128.checked_pow(power.unsigned_abs())?;
    if power < 0 { Some(mantissa / factor) } else { mantissa.checked_mul(factor) }
}

/// The largest value of an integer type, by any name that one of the languages has for it.
fn type_limit(name: &str) -> Option<i128> {
    let stem = name.trim_end_matches("_MAX").trim_end_matches("_t").to_ascii_lowercase();
    let bits = match stem.as_str() {
        "i8" | "int8" | "byte" | "char" => 7,
        "u8" | "uint8" | "uchar" => 8,
        "i16" | "int16" | "short" | "shrt" => 15,
        "u16" | "uint16" | "ushrt" => 16,
        "i32" | "int32" | "int" | "integer" => 31,
        "u32" | "uint32" | "uint" | "unsigned" => 32,
        "i64" | "int64" | "long" | "llong" => 63,
        "u64" | "uint64" | "ullong" => 64,
        _ => return None,
    };
    Some((1 << bits) - 1)
}

/// Learns `NAME = …`, `NAME: type = …` and `#define NAME …`, for names that are constant.
fn define<'a>(file: &[Token<'a>], names: &mut Names<'a>) {
    use Token::{Name, Sign};
    for at in 0..file.len() {
        let (name, start) = match file[at..] {
            [Name("define"), Name(name), ..] => (name, at + 2),
            [Name(name), Sign(":"), Name(_), Sign("="), ..] => (name, at + 4),
            [Name(name), Sign("="), ..] => (name, at + 2),
            _ => continue,
        };
        let is_marked = |token: &Token<'_>| matches!(token, Name("const" | "constexpr" | "final"));
        let is_constant = file[at] == Name("define")
            || (name.len() > 1 && !name.contains(char::is_lowercase))
            || (file[at.saturating_sub(3)..at].iter().any(is_marked) && type_limit(name).is_none());
        let value = ExpressionReader { file, at: start, names, nesting: 0 }.expression(0);
        if is_constant
            && name != "usize"
            && let Some(value) = value
        {
            names.insert(name, value);
        }
    }
}

/// Every constant expression in a file, each matched as far to the right as possible.
fn occurrences(file: &[Token<'_>], names: &Names<'_>) -> Vec<Occurrence> {
    let (mut found, mut start) = (Vec::new(), 0);
    while start < file.len() {
        let mut reader = ExpressionReader { file, at: start, names, nesting: 0 };
        // In `n / 64 + 100`, the 64 belongs to the division, and is not added to the 100.
        let before = start.checked_sub(1).and_then(|at| binding_of(file[at]));
        let value = reader.expression(before.map_or(0, |binding| binding + 1));
        let end = if value.is_some() { reader.at } else { start + 1 };
        let value = value.and_then(|value| u64::try_from(value).ok()).filter(|&value| value > 0);
        found.extend(value.map(|value| Occurrence { value, start, end }));
        start = end;
    }
    found
}

struct ExpressionReader<'a, 'b> {
    file: &'b [Token<'a>],
    at: usize,
    names: &'b Names<'a>,
    nesting: u32,
}

impl ExpressionReader<'_, '_> {
    /// Takes operators that bind at least as tightly as `least`, while their operands are constant.
    fn expression(&mut self, least: u8) -> Option<i128> {
        let mut value = self.operand()?;
        while let Some(&Token::Sign(sign)) = self.file.get(self.at)
            && let Some(binding) = self.next_binding()
        {
            let before = self.at;
            self.at += 1;
            let right = (binding >= least).then(|| self.expression(binding + 1)).flatten();
            // In `100 + 64 * n`, the right operand is not constant, though it starts with a number.
            let right = right.filter(|_| self.next_binding() <= Some(binding));
            let Some(result) = right.and_then(|right| apply(sign, value, right)) else {
                self.at = before;
                break;
            };
            value = result;
        }
        Some(value)
    }

    fn next_binding(&self) -> Option<u8> {
        binding_of(*self.file.get(self.at)?)
    }

    fn operand(&mut self) -> Option<i128> {
        use Token::{Name, Number, Sign};
        let (mut value, len) = match *self.file.get(self.at..)? {
            [Number(value), ..] => (value, 1),
            [Name(kind), Sign("::" | "."), Name("MAX" | "MAX_VALUE"), ..] => (type_limit(kind)?, 3),
            [Name(kind), Sign(">"), Sign("::"), Name("max"), ..] => (type_limit(kind)?, 4),
            [Name(name), ..] if self.names.contains_key(name) => (self.names[name], 1),
            [Name(name), ..] if name.ends_with("_MAX") => (type_limit(name)?, 1),
            [Sign("("), ..] if self.nesting < MAX_NESTING => {
                let mut inner =
                    ExpressionReader { at: self.at + 1, nesting: self.nesting + 1, ..*self };
                let value = inner.expression(0)?;
                self.file.get(inner.at).filter(|&&token| token == Sign(")"))?;
                (value, inner.at + 1 - self.at)
            }
            _ => return None,
        };
        self.at += len;
        loop {
            match self.file[self.at..] {
                [Name("as"), Name(_), ..] => self.at += 2,
                [Sign("."), Name("pow"), Sign("("), Number(exponent), Sign(")"), ..] => {
                    value = apply("**", value, exponent)?;
                    self.at += 5;
                }
                _ => return Some(value),
            }
        }
    }
}

/// How tightly an arithmetic operator binds. `None` for any other token.
fn binding_of(token: Token<'_>) -> Option<u8> {
    match token {
        Token::Sign("<<" | ">>") => Some(1),
        Token::Sign("+" | "-") => Some(2),
        Token::Sign("*" | "/" | "//") => Some(3),
        Token::Sign("**") => Some(4),
        _ => None,
    }
}

fn apply(sign: &str, left: i128, right: i128) -> Option<i128> {
    let power_of = |base: i128| base.checked_pow(u32::try_from(right).ok()?);
    match sign {
        "<<" => left.checked_mul(power_of(2)?),
        ">>" => left.checked_div(power_of(2)?),
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "**" => power_of(left),
        _ => left.checked_div(right),
    }
}

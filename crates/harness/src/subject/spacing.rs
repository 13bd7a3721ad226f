//! The formatting of an input file, which is everything but its numbers: the encoding and the white
//! space.
//!
//! A program must get the exact bytes of a user's file, since its bug may be in parsing. The
//! shrinker changes the numbers, so it needs the formatting separately, to write each candidate in
//! the same style.

use std::collections::HashMap;
use std::sync::Arc;

use hiring_problem::Instance;

/// With up to this many lines, each line is simplified separately.
const FEW_LINES: usize = 8;

/// The white space between two numbers.
type Blank = Arc<str>;

/// The default is the contest's strict layout: single spaces and line feeds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spacing {
    encoding: Encoding,
    /// Before the first number, with any byte-order mark.
    head: Blank,
    /// What follows each of a line's two numbers. Later lines have the strict layout.
    lines: Arc<[[Blank; 2]]>,
    /// After the last number, in place of that line's end.
    tail: Blank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    /// Each byte maps to the `char` of the same value, so UTF-8 also survives a round trip.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Default for Spacing {
    fn default() -> Self {
        Self {
            encoding: Encoding::Bytes,
            head: "".into(),
            lines: Arc::default(),
            tail: "\n".into(),
        }
    }
}

fn strict_line() -> [Blank; 2] {
    [" ".into(), "\n".into()]
}

impl Encoding {
    /// Detects UTF-16 by a zero byte: every UTF-16 digit has one, and no other legal input does.
    fn of(text: &[u8]) -> Self {
        if !text.contains(&0) {
            return Self::Bytes;
        }
        let decoded = Self::Utf16Le.decode(text);
        let words = decoded.trim_start_matches('\u{FEFF}').replace(char::is_whitespace, "");
        let is_legal = !words.is_empty() && words.bytes().all(|byte| byte.is_ascii_digit());
        if is_legal { Self::Utf16Le } else { Self::Utf16Be }
    }

    fn decode(self, text: &[u8]) -> String {
        let unit = match self {
            Self::Bytes => return text.iter().map(|&byte| char::from(byte)).collect(),
            Self::Utf16Le => u16::from_le_bytes,
            Self::Utf16Be => u16::from_be_bytes,
        };
        String::from_utf16_lossy(&text.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Bytes => text.chars().map(|each| each as u8).collect(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

impl Spacing {
    /// Extracts the formatting of a legal input.
    pub fn of(text: &[u8]) -> Self {
        let encoding = Encoding::of(text);
        let text = encoding.decode(text);
        let is_digit = |each: char| each.is_ascii_digit();
        let (head, rest) = text.split_at(text.find(is_digit).unwrap_or(0));
        let (body, tail) = rest.split_at(rest.rfind(is_digit).map_or(0, |last| last + 1));

        // Share equal blanks, since most files have only two or three different ones.
        let mut known: HashMap<&str, Blank> = HashMap::new();
        let mut blanks = Vec::new();
        for blank in body.split(is_digit).filter(|it| !it.is_empty()).chain(["\n"]) {
            blanks.push(Arc::clone(known.entry(blank).or_insert_with(|| blank.into())));
        }
        Self { encoding, head: head.into(), tail: tail.into(), lines: Arc::default() }
            .with_lines(blanks.as_chunks().0)
    }

    fn with_lines(&self, lines: &[[Blank; 2]]) -> Self {
        let strict = strict_line();
        let len = lines.iter().rposition(|line| *line != strict).map_or(0, |last| last + 1);
        Self { lines: lines[..len].into(), ..self.clone() }
    }

    /// Writes an instance in this formatting. For the original instance, the result is the original
    /// file.
    pub fn write(&self, instance: &Instance) -> Vec<u8> {
        let workers = instance.workers();
        let of_workers = workers.iter().map(|it| [it.salary, it.qualification].map(u64::from));
        let pairs = [[workers.len() as u64, instance.budget()]].into_iter().chain(of_workers);
        let strict = strict_line();
        let mut text = self.head.to_string();
        for (line, [first, second]) in pairs.enumerate() {
            let [gap, end] = self.lines.get(line).unwrap_or(&strict);
            let end = if line == workers.len() { &self.tail } else { end };
            text += &format!("{first}{gap}{second}{end}");
        }
        self.encoding.encode(&text)
    }

    /// The formattings that are one step nearer to the strict layout, the largest step first.
    pub fn simpler(&self) -> Vec<Self> {
        let strict = Self::default();
        let mut simpler = vec![
            self.with_lines(&[]),
            Self { head: strict.head, ..self.clone() },
            Self { tail: strict.tail, ..self.clone() },
        ];
        // Dropping the first half moves the later lines up, where a smaller instance still uses
        // them.
        let (first_half, second_half) = self.lines.split_at(self.lines.len() / 2);
        simpler.extend([self.with_lines(first_half), self.with_lines(second_half)]);
        if self.lines.len() <= FEW_LINES {
            for line in 0..self.lines.len() {
                simpler.push(
                    self.with_lines(&[&self.lines[..line], &self.lines[line + 1..]].concat()),
                );
                for (place, blank) in strict_line().into_iter().enumerate() {
                    let mut lines = self.lines.to_vec();
                    lines[line][place] = blank;
                    simpler.push(self.with_lines(&lines));
                }
            }
        }
        simpler.retain(|other| other != self);
        simpler
    }
}

#[cfg(test)]
mod tests {
    use hiring_gen::text::Spelling;
    use hiring_oracle::text::instance_bytes;

    use super::*;

    #[test]
    fn any_legal_file_is_written_again_byte_for_byte() {
        for workers in [0, 1, 40] {
            let instance = Instance::from_pairs(50, &vec![(10, 200); workers]).unwrap();
            assert_eq!(Spacing::of(&instance_bytes(&instance)), Spacing::default());
            for seed in 0..2000 {
                let text = Spelling::draw(seed, workers + 1).instance_bytes(&instance);
                assert!(Spacing::of(&text).write(&instance) == text, "{}", text.escape_ascii());
            }
        }
    }

    #[test]
    fn simpler_steps_end_with_just_what_is_needed() {
        let instance = Instance::from_pairs(5, &[(1, 1); 100]).unwrap();
        let text = format!(" 100  5\r\n{}1\t1\r\n{}", "1 1\r\n".repeat(70), "1 1\r\n".repeat(29));
        let mut spacing = Spacing::of(text.as_bytes());
        let has_a_tab = |spacing: &Spacing| spacing.write(&instance).contains(&b'\t');
        while let Some(simpler) = spacing.simpler().into_iter().find(has_a_tab) {
            spacing = simpler;
        }
        assert_eq!(spacing.write(&Instance::from_pairs(5, &[(1, 1)]).unwrap()), b"1\t5\n1 1\n");
    }
}

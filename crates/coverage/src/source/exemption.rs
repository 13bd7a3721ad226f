//! The code that no case need run: what only panics or passes an error on, what is for another
//! platform, and what a maintainer's comment says that nothing can reach.

use std::ops::Range;

use super::outline::{Kind, Outline};
use super::tokens::{Token, closing};

/// Begins the comment by which a maintainer says why no case can run some code.
const UNREACHABLE_COMMENT: &str = "// unreachable:";
/// The standard library's macros and functions that do nothing but check and fail.
#[rustfmt::skip]
const PANICKING: [&str; 12] = [
    "panic", "unreachable", "todo", "unimplemented", "assert", "assert_eq", "assert_ne",
    "debug_assert", "debug_assert_eq", "debug_assert_ne", "abort", "resume_unwind",
];

/// A reason why the code in a range need not run.
pub(crate) struct Exemption {
    pub range: Range<usize>,
    pub reason: String,
    pub holds: Holds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Always,
    /// The compiler has made no code of the range.
    IfNotCompiled,
    /// None of the range has run.
    IfNotRun,
    /// The code at this place has run, and none of the range has.
    IfSkippedAfter(usize),
}

/// The names that only panic: the standard library's, and those that these files define.
pub(crate) fn panicking_names(files: &[Outline]) -> Vec<String> {
    let mut names: Vec<String> = PANICKING.map(str::to_owned).into();
    for outline in files {
        for item in &outline.items {
            let only_panics = match item.kind {
                Kind::Function { never_returns, .. } => never_returns,
                Kind::Macro => is_panicking_macro(outline.tokens_in(&item.range)),
                Kind::Constant | Kind::Type => false,
            };
            if only_panics {
                names.push(item.name.clone());
            }
        }
    }
    names
}

/// Whether it has rules, and each is one call that panics.
fn is_panicking_macro(tokens: &[Token]) -> bool {
    let is_arrow = |&at: &usize| tokens[at - 2].text == "=" && tokens[at - 1].text == ">";
    let mut bodies = (2..tokens.len()).filter(is_arrow).peekable();
    let only_panics = |body: usize| {
        let is_named = tokens.get(body + 1).is_some_and(|it| PANICKING.contains(&&*it.text));
        let ends = closing(tokens, body + 3).zip(closing(tokens, body));
        is_named && ends.is_some_and(|(call, body)| body <= call + 2)
    };
    bodies.peek().is_some() && bodies.all(only_panics)
}

pub(crate) fn exemptions(outline: &Outline, panicking: &[String]) -> Vec<Exemption> {
    let mut all = calls_that_fail(outline, panicking);
    all.extend(not_compiled(outline));
    all.extend(other_processors(outline));
    all.extend(comments(outline));
    all
}

fn calls_that_fail(outline: &Outline, panicking: &[String]) -> Vec<Exemption> {
    let tokens = &outline.tokens;
    let mut all = Vec::new();
    for (index, name) in tokens.iter().enumerate() {
        let is_macro = tokens.get(index + 1).is_some_and(|next| next.text == "!");
        let open = index + 1 + usize::from(is_macro);
        let (first, reason) = if panicking.contains(&name.text) {
            (start_of_path(tokens, index), "it only panics or asserts")
        } else if name.text == "map_err" {
            (open, "it only passes an error on")
        } else {
            continue;
        };
        if (is_macro || tokens.get(open).is_some_and(|next| next.text == "("))
            && let Some(close) = closing(tokens, open)
        {
            let range = tokens[first].range.start..tokens[close].range.end;
            all.push(Exemption { range, reason: reason.to_owned(), holds: Holds::Always });
        }
    }
    all
}

fn start_of_path(tokens: &[Token], mut index: usize) -> usize {
    while index >= 2 && tokens[index - 1].text == "::" {
        index -= 2;
    }
    index
}

/// The condition of each `#[cfg(…)]` with which these tokens begin, and each `#[test]`.
pub(super) fn conditions(mut tokens: &[Token]) -> Vec<String> {
    let mut conditions = Vec::new();
    while tokens.first().is_some_and(|first| first.text == "#")
        && let Some(close) = closing(tokens, 1)
    {
        let attribute: String = tokens[2..close].iter().map(|token| &*token.text).collect();
        if attribute.starts_with("cfg(") || attribute == "test" {
            conditions.push(attribute);
        }
        tokens = &tokens[close + 1..];
    }
    conditions
}

pub(super) fn is_for_tests(condition: &str) -> bool {
    condition == "test" || condition == "cfg(test)" || condition.starts_with("cfg(all(test,")
}

/// `None` for code that ships, though the observed build leaves it out.
fn reason_for(condition: &str) -> Option<String> {
    if is_for_tests(condition) {
        Some("it is only for tests".to_owned())
    } else if condition.contains("debug_assertions") {
        None
    } else {
        Some(format!("it is for another platform: {condition}"))
    }
}

fn not_compiled(outline: &Outline) -> Vec<Exemption> {
    let mut all = Vec::new();
    for node in &outline.nodes {
        for condition in conditions(outline.tokens_in(&node.range)) {
            if let Some(reason) = reason_for(&condition) {
                let range = node.range.clone();
                all.push(Exemption { range, reason, holds: Holds::IfNotCompiled });
            }
        }
    }
    all
}

/// Why a file was not compiled, by the `#[cfg(…)]` on its `mod` or on one above it. `None` for a
/// test, and for a file that is no module at all.
pub(crate) fn of_whole_file(outline: &Outline, files: &[Outline]) -> Option<Exemption> {
    let path = outline.path.with_extension("");
    for parent in files {
        for node in &parent.nodes {
            let tokens = parent.tokens_in(&node.range);
            if let [.., keyword, name, end] = tokens
                && (&*keyword.text, &*end.text) == ("mod", ";")
                && path.starts_with(parent.path.with_file_name(""))
                && path.iter().any(|step| *step == *name.text)
                && let Some(condition) = conditions(tokens).first()
            {
                let reason = reason_for(condition).filter(|_| !is_for_tests(condition))?;
                let range = 0..outline.text.len();
                return Some(Exemption { range, reason, holds: Holds::IfNotCompiled });
            }
        }
    }
    None
}

/// Both sides of an `if` that asks what the processor or the platform has. One never runs here.
fn other_processors(outline: &Outline) -> Vec<Exemption> {
    let mut all = Vec::new();
    for branch in &outline.branches {
        let tokens = outline.tokens_in(&branch.condition);
        for (index, name) in tokens.iter().enumerate() {
            let asks = name.text.ends_with("_feature_detected") || name.text == "cfg";
            let Some(close) = closing(tokens, index + 2).filter(|_| asks) else { continue };
            let end = tokens[close].range.end;
            let Some(reason) = reason_for(&outline.text[name.range.start..end]) else { continue };
            let holds = Holds::IfSkippedAfter(name.range.start);
            for range in [end..branch.then_end, branch.otherwise.clone()] {
                all.push(Exemption { range, reason: reason.clone(), holds });
            }
        }
    }
    all
}

/// A comment covers the statement, arm or item that begins on its line, or else the next one.
fn comments(outline: &Outline) -> Vec<Exemption> {
    let mut all = Vec::new();
    for (at, _) in outline.text.match_indices(UNREACHABLE_COMMENT) {
        let rest = &outline.text[at + UNREACHABLE_COMMENT.len()..];
        let why = rest.lines().next().unwrap_or_default().trim();
        let line_start = outline.line_start(outline.line_of(at));
        let next_token = outline.tokens_in(&(line_start..outline.text.len())).first();
        let Some(next_token) = next_token.filter(|_| !why.is_empty()) else { continue };
        let line = outline.line_of(next_token.range.start);
        let mut range = outline.line_start(line)..outline.line_start(line + 1);
        let reason = format!("its comment says: {why}");

        let first_token_of =
            |node: &Range<usize>| Some(outline.tokens_in(node).first()?.range.start);
        let mut nodes = outline.nodes.iter();
        if let Some(node) =
            nodes.find(|it| first_token_of(&it.range).is_some_and(|at| range.contains(&at)))
        {
            range.end = range.end.max(node.range.end);
            // What follows an unreachable statement is unreachable too.
            if let Some(block_end) = node.block_end {
                let holds = Holds::IfNotRun;
                all.push(Exemption {
                    range: range.start..block_end,
                    reason: reason.clone(),
                    holds,
                });
            }
        }
        all.push(Exemption { range, reason, holds: Holds::Always });
    }
    all
}

/// All that has a `#[cfg(…)]`, but for tests.
pub(crate) fn conditional_ranges(outline: &Outline) -> Vec<Range<usize>> {
    let ranges = outline.nodes.iter().map(|node| node.range.clone());
    let is_conditional = |range: &Range<usize>| {
        let conditions = conditions(outline.tokens_in(range));
        !conditions.is_empty() && !conditions.iter().any(|condition| is_for_tests(condition))
    };
    ranges.filter(is_conditional).collect()
}

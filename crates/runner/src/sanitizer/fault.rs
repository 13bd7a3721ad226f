//! Extracts the kind of bug and its source line from a sanitizer's report or a Rust panic.

use std::fmt;
use std::path::Path;

use crate::build::Compilation;
use crate::process::EXITED;
use crate::stderr::sanitizer_report;
use crate::{Failing, Ran};

/// Must match the message in `runtime.c`.
const UNSET: &str = "a variable is used before it is set";
const OUT_OF_RANGE: &str = "an index is out of range";
/// How a poisoned (unset) `int` and `long long` print, first under gcc and then under clang. The
/// last digit is left out, since the program may have added or subtracted 1.
const POISON_DIGITS: [&str; 4] =
    ["-1684301", "-7234017283807667", "-143165576", "-614891469123651720"];
/// Reports that are not bugs in the program. A sanitizer build needs several times the memory and
/// stack. "bad parameters" means that a custom allocator aligns less than the sanitizer needs.
const EXHAUSTION: [&str; 5] =
    ["stack-overflow", "out of memory", "out-of-memory", "rss limit", "bad parameters"];
const PANIC_EXIT_CODE: u8 = 101;

/// A bug that a sanitizer build reported. It prints as `file:line: details`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// `file:line` in the user's code, if the report has one.
    pub place: Option<String>,
    /// What happened, without the values that differ from one input to the next.
    pub kind: String,
    /// What happened, including the values.
    pub details: String,
}

impl Fault {
    pub(super) fn of_crash(ran: &Ran, compilation: &Compilation) -> Option<Self> {
        let stderr = &ran.stderr;
        let text = String::from_utf8_lossy(stderr);
        if compilation.is_rust() {
            return Self::in_panic(&text, compilation).or_else(|| Self::of_silent_panic(ran));
        }
        let report = sanitizer_report(stderr)?;
        if EXHAUSTION.iter().any(|words| report.contains(words)) {
            return None;
        }
        // The kept part of standard error begins with the report.
        let undefined = text.lines().next()?.split_once(": runtime error: ");
        let kind = match (undefined, report.as_str()) {
            (Some(_), _) => report.rsplit_once(" at ").map_or(&*report, |(kind, _)| kind),
            (None, "ABRT") if text.contains("operator[]") => OUT_OF_RANGE,
            (None, "ABRT") if text.contains("__glibcxx_assert_fail") => {
                "a container is used against its rules, as by taking from an empty one"
            }
            (None, "ABRT") => "the program aborts",
            (None, report) => report,
        };
        let mut details = undefined.map_or(kind, |(_, details)| details).to_owned();
        if shows_poison(&details) {
            details += ", and that value marks a variable that was never set";
        }
        Some(Self { place: first_place(&text, compilation), kind: kind.to_owned(), details })
    }

    fn in_panic(text: &str, compilation: &Compilation) -> Option<Self> {
        let (_, panic) = text.split_once(" panicked at ")?;
        let details = panic.lines().nth(1)?.to_owned();
        let kind = details.split(':').next()?.to_owned();
        Some(Self { place: first_place(panic, compilation), kind, details })
    }

    /// Recognises a panic by its exit code, in case a panic hook or closed stderr hid the message.
    fn of_silent_panic(ran: &Ran) -> Option<Self> {
        let kind = "it panics under overflow checks, and its message is hidden".to_owned();
        let is_panic = ran.failing == Some(Failing::Crash(format!("{EXITED} {PANIC_EXIT_CODE}")));
        is_panic.then(|| Self { place: None, details: kind.clone(), kind })
    }

    /// Locates a stack overflow in the sanitizer build. It is a bug only if the normal build dies
    /// too.
    pub(super) fn of_stack_overflow(stderr: &[u8], compilation: &Compilation) -> Option<Self> {
        let kind = sanitizer_report(stderr).filter(|report| report.contains("stack-overflow"))?;
        let place = first_place(&String::from_utf8_lossy(stderr), compilation);
        let details = "the stack overflows: a recursion is too deep, or a local array too large";
        Some(Self { place, kind, details: details.to_owned() })
    }

    /// Whether the report may be about merely taking an address, as in `&v[n]` or `&*v.begin()`.
    pub(super) fn may_only_take_address(&self, stderr: &[u8]) -> bool {
        let report = String::from_utf8_lossy(stderr);
        let mut in_library =
            report.lines().filter_map(|line| Some(line.split_once(" in std::")?.1));
        let container = in_library.find(|function| function.contains("operator[]"));
        let is_contiguous =
            container.is_some_and(|it| it.starts_with("vector<") || it.starts_with("array<"));
        (self.kind == OUT_OF_RANGE && is_contiguous)
            || self.kind.starts_with("reference binding to null")
    }

    pub(super) fn is_float_cast(&self) -> bool {
        self.kind.contains("outside the range of representable values")
    }

    pub(super) fn is_unset_variable(&self) -> bool {
        self.kind == UNSET
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(out, "{place}: {}", self.details),
            None => out.write_str(&self.details),
        }
    }
}

pub(super) fn shows_poison(text: &str) -> bool {
    POISON_DIGITS.iter().any(|mark| text.contains(mark))
}

/// `name:line: message` for a compiler's warning about the user's own code.
pub(super) fn warning_in_words(warning: &str, compilation: &Compilation) -> Option<String> {
    let message = warning.rsplit(": ").next()?.split(" [-W").next()?;
    Some(format!("{}: {message}", first_place(warning, compilation)?))
}

/// `name:line` of the innermost frame in the user's own code.
pub(super) fn first_place(report: &str, compilation: &Compilation) -> Option<String> {
    let sources = &compilation.sources;
    report.lines().find_map(|line| sources.iter().find_map(|source| place_beside(source, line)))
}

fn place_beside(source: &Path, line: &str) -> Option<String> {
    let folder = source.parent()?.to_str()?;
    let (_, rest) = line.split_once(&format!("{folder}/"))?;
    let mut parts = rest.split(':');
    let name = parts.next()?;
    let number = parts.next()?.parse::<u32>().ok()?;
    source.with_file_name(name).exists().then(|| format!("{name}:{number}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_poison_bytes_of_gcc_and_clang_are_recognised_in_print() {
        for byte in [0xFE, 0xAA] {
            assert!(shows_poison(&i32::from_ne_bytes([byte; 4]).to_string()));
            assert!(shows_poison(&i64::from_ne_bytes([byte; 8]).to_string()));
        }
        assert!(!shows_poison("-1"));
    }
}

//! Finds a C++ assignment that truncates an integer, as `int sum; sum += long_long_value` may.
//!
//! Narrowing is not undefined behaviour, and gcc has no sanitizer for it. `-Wconversion` lists the
//! candidate places, most of them harmless. A copy of the source is rewritten to watch each one:
//!
//! ```text
//! sum += q[i];    becomes    sum += ::hiring_narrowing::Watch{'A'} = q[i];
//! ```
//!
//! Assignment is right-associative, so `Watch` captures the whole right side, wherever that ends.
//! It passes the value on in a wrapper whose `+=` and conversion report a loss: see
//! `narrowing.hpp`. This is only a hint for a program that has already failed, so all errors here
//! are ignored.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::background::{BUILD_BOUNDS, warnings};
use crate::build::{Compilation, build_folder};
use crate::{Cancel, run};

const HEADER: &str = include_str!("narrowing.hpp");
const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// With a tab stop of one, a column is a count of characters.
const WARNING_FLAGS: [&str; 3] = ["-fsyntax-only", "-Wconversion", "-ftabstop=1"];

pub(crate) struct NarrowingBuild {
    folder: TempDir,
    /// `file:line` of each watched assignment. The nth is identified by the nth of `LETTERS`.
    places: Vec<String>,
}

impl NarrowingBuild {
    /// `None` if there is nothing to watch, or the copy does not build.
    pub fn make(compilation: &Compilation, cancel: Cancel<'_>) -> Option<Self> {
        let folder = build_folder().ok()?;
        let mut build = Self { folder, places: Vec::new() };
        let mut warnings = warnings(compilation, &WARNING_FLAGS, cancel)?;
        warnings.retain(|line| is_about_integers(line));
        let header = build.folder.path().join("narrowing.hpp");
        fs::write(&header, HEADER).ok()?;

        let log = format!("-DHIRING_LOG=R\"({})\"", build.log().to_str()?);
        let mut flags = vec!["-O0", "-w", &log, "-include", header.to_str()?];
        let mut watched = compilation.clone();
        for (number, source) in compilation.sources.iter().enumerate() {
            flags.extend(["-iquote", source.parent()?.to_str()?]);
            watched.sources[number] = build.folder.path().join(format!("{number}.cpp"));
            fs::write(&watched.sources[number], build.with_watches(source, &warnings)?).ok()?;
        }
        if build.places.is_empty() {
            return None;
        }
        let compiler = watched.command(&flags, &build.binary());
        run(compiler, &[], BUILD_BOUNDS, cancel).ok()?.failing.is_none().then_some(build)
    }

    fn binary(&self) -> PathBuf {
        self.folder.path().join("watched")
    }

    /// The file to which the program appends the letter of each assignment that truncates.
    fn log(&self) -> PathBuf {
        self.folder.path().join("log")
    }

    pub fn command(&self) -> Command {
        Command::new(self.binary())
    }

    /// The `file:line` of each assignment that has truncated since the last call, earliest first.
    pub fn take_places(&self) -> Vec<&str> {
        let letters = fs::read_to_string(self.log()).unwrap_or_default();
        let _ = fs::remove_file(self.log());
        let place = |letter: char| self.places.get(LETTERS.find(letter)?).map(String::as_str);
        letters.chars().filter_map(place).collect()
    }

    fn with_watches(&mut self, source: &Path, warnings: &[String]) -> Option<String> {
        let text = String::from_utf8_lossy(&fs::read(source).ok()?).into_owned();
        let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
        let watch_place = |warning: &String| {
            let mut parts = warning.strip_prefix(source.to_str()?)?.split(':').skip(1);
            let line = parts.next()?.parse::<usize>().ok()?;
            let column = parts.next()?.parse::<usize>().ok()?;
            Some((line, end_of_assignment_sign(lines.get(line.checked_sub(1)?)?, column)?))
        };
        let places: BTreeSet<(usize, usize)> = warnings.iter().filter_map(watch_place).collect();
        // From the end, so that one insertion does not move the next.
        for (line, offset) in places.into_iter().rev() {
            let Some(letter) = LETTERS.chars().nth(self.places.len()) else { break };
            lines[line - 1]
                .insert_str(offset, &format!(" ::hiring_narrowing::Watch{{'{letter}'}} = "));
            self.places.push(format!("{}:{line}", source.file_name()?.display()));
        }
        Some(lines.join("\n"))
    }
}

fn is_about_integers(warning: &str) -> bool {
    let message = warning.rsplit(": ").next().unwrap_or_default();
    (message.ends_with("[-Wconversion]") || message.ends_with("[-Wshorten-64-to-32]"))
        && !message.contains("double")
        && !message.contains("float")
}

/// The byte offset just after the `=`, `+=`, `-=` or `*=` whose operator or right side is at
/// `column`.
fn end_of_assignment_sign(line: &str, column: usize) -> Option<usize> {
    let (column_offset, _) = line.char_indices().nth(column.checked_sub(1)?)?;
    let bytes = line.as_bytes();
    let is_on_compound_sign = matches!(bytes[column_offset..], [b'+' | b'-' | b'*', b'=', ..]);
    let last = column_offset + usize::from(is_on_compound_sign);
    let start = bytes[..last].iter().rposition(|byte| b";{}".contains(byte)).map_or(0, |at| at + 1);
    // With `auto`, the variable would get the wrapper's type.
    if line[start..].trim_start().starts_with("auto ") {
        return None;
    }
    let is_assignment = |&at: &usize| {
        bytes[at] == b'='
            && bytes.get(at + 1) != Some(&b'=')
            && !(at > 0 && b"=!<>/%&|^[".contains(&bytes[at - 1]))
    };
    (start..=last).rev().find(is_assignment).map(|at| at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_assignment_operator_for_a_column() {
        // `^` marks the warning's column: that of the character after it.
        for (marked, left_side) in [
            ("sum ^+= q;", Some("sum +=")),
            ("sum += ^q;", Some("sum +=")),
            ("i = 0; int cost = s ^* q;", Some("i = 0; int cost =")),
            ("x = a <= b ? a : ^b;", Some("x =")),
            ("größe = ^q;", Some("größe =")),
            ("i = 0; push(^q);", None),
            ("auto x = f(^q);", None),
            ("x /= ^q;", None),
        ] {
            let column = marked.chars().position(|each| each == '^').unwrap() + 1;
            let line = marked.replace('^', "");
            assert_eq!(end_of_assignment_sign(&line, column).map(|end| &line[..end]), left_side);
        }
    }
}

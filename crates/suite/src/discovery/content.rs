//! Guesses from a file's content, and not from its name, whether it is an input or an answer.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use hiring_harness::replay::is_unfetched;
use hiring_oracle::text::{read_instance, read_team};
use hiring_problem::file::MAX_BYTES;

const HEAD_BYTES: u64 = 4096;
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    /// An input, possibly truncated or damaged after its first lines.
    Input,
    /// A count, followed by that many worker numbers.
    Answer,
    /// Lines of numbers that form neither an input nor an answer.
    Numbers,
    /// Nothing, or a lone number such as a time limit.
    Trivial,
    /// Prose, code, a picture.
    Other,
    /// A compiled program. It is not part of a test, even if it is named `a.out`.
    Executable,
    /// A Git LFS pointer, whose real content was never fetched.
    LfsPointer,
    /// An ordinary file that cannot be opened.
    Unreadable,
    /// A pipe, a device, or a dangling link.
    NotRegularFile,
}

pub(super) fn content_of(path: &Path) -> Content {
    classify(path).unwrap_or(Content::Unreadable)
}

fn classify(path: &Path) -> io::Result<Content> {
    let head = head_of(File::open(path)?)?;
    if head.starts_with("\x7FELF") {
        return Ok(Content::Executable);
    }
    if is_unfetched(head.as_bytes()) {
        return Ok(Content::LfsPointer);
    }
    let lines = head.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let lines: Vec<Option<usize>> = lines.map(numbers_on).collect();
    // A quick check that recognises nearly every input, and saves parsing it twice.
    if let [Some(2), Some(_), ..] = lines[..]
        && lines[1] <= Some(2)
    {
        return Ok(Content::Input);
    }
    // With N as the first number, an input has 2 + 2N numbers and an answer 1 + N: never both.
    if path.metadata()?.len() <= MAX_BYTES {
        if read_team(File::open(path)?).is_ok() {
            return Ok(Content::Answer);
        }
        if read_instance(File::open(path)?).is_ok() {
            return Ok(Content::Input);
        }
    }
    Ok(match lines[..] {
        [] | [Some(1)] | [Some(1), None, ..] => Content::Trivial,
        [Some(2), _, ..] => Content::Input,
        [Some(_), ..] => Content::Numbers,
        // Worker lines below a damaged first line. The last line may be cut off by `HEAD_BYTES`.
        [None, ref workers @ .., Some(_)] if is_all_pairs(workers) => Content::Numbers,
        _ => Content::Other,
    })
}

fn is_all_pairs(lines: &[Option<usize>]) -> bool {
    !lines.is_empty() && lines.iter().all(|&numbers| numbers == Some(2))
}

/// How many numbers are on the line, or `None` if it holds anything else.
fn numbers_on(line: &str) -> Option<usize> {
    let is_number = |word: &str| word.parse::<i128>().is_ok();
    line.split_whitespace().all(is_number).then(|| line.split_whitespace().count())
}

pub(super) fn first_number(file: File) -> Option<usize> {
    head_of(file).ok()?.split_whitespace().next()?.parse().ok()
}

/// The start of a file, without any byte order mark or zero bytes, so that UTF-16 digits read as
/// ASCII.
fn head_of(file: File) -> io::Result<String> {
    let mut head = Vec::new();
    file.take(HEAD_BYTES).read_to_end(&mut head)?;
    let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let text = marks.iter().find_map(|mark| head.strip_prefix(*mark)).unwrap_or(&head);
    Ok(String::from_utf8_lossy(text).replace('\0', ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_is_told_in_any_layout_and_also_when_it_is_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let utf16: Vec<u8> =
            "\u{FEFF}3 9\r\n1 1".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (text, content) in [
            (&b"1 5\n1 1\n"[..], Content::Input),
            (b"1 5 1 1", Content::Input),
            (b"1\n5\n1\n1\n", Content::Input),
            (b"0 5\n", Content::Input),
            (b"2 9\n1", Content::Input),
            (b"2 9\n1 x\n", Content::Input),
            (&utf16, Content::Input),
            (b"0\n", Content::Answer),
            (b"2\n2 3\n", Content::Answer),
            (b"1 3\n", Content::Answer),
            (b"3\n1\n2\n", Content::Numbers),
            (b"N W\n1 1\n2 2\n", Content::Numbers),
            (b"", Content::Trivial),
            (b"2\n", Content::Trivial),
            (b"# Hiring\n\nFor example:\n\n1 5\n1 1\n", Content::Other),
            (b"\x7FELF\x02", Content::Executable),
        ] {
            std::fs::write(folder.path().join("file"), text).unwrap();
            assert_eq!(content_of(&folder.path().join("file")), content, "{}", text.escape_ascii());
        }
    }
}

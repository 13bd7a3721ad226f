//! Captures standard error in bounded memory, and extracts sanitizer reports and tracebacks.

use memchr::memmem;

const KEPT_TAIL_BYTES: usize = 8192;
const KEPT_HEAD_BYTES: usize = 8192;
/// How much text is searched again with the next chunk. Exceeds any sanitizer report's first line.
const OVERLAP_BYTES: usize = 1024;
const EXCERPT_LINES: usize = 6;

/// Keeps the start and the end of a stream. If a sanitizer report appears, earlier text is dropped.
#[derive(Default)]
pub(crate) struct Stderr {
    head: Vec<u8>,
    tail: Vec<u8>,
    has_gap: bool,
    /// The end of the text so far, in which a report may have begun.
    unsearched: Vec<u8>,
    has_report: bool,
}

impl Stderr {
    pub fn push(&mut self, text: &[u8]) {
        if self.has_report {
            return self.keep(text);
        }
        let mut window = std::mem::take(&mut self.unsearched);
        window.extend_from_slice(text);
        if let Some(start) = report_start(&window) {
            *self = Self { has_report: true, ..Self::default() };
            return self.keep(&window[start..]);
        }
        self.unsearched = window.split_off(window.len().saturating_sub(OVERLAP_BYTES));
        self.keep(text);
    }

    fn keep(&mut self, text: &[u8]) {
        let (head, tail) = text.split_at(text.len().min(KEPT_HEAD_BYTES - self.head.len()));
        self.head.extend_from_slice(head);
        self.tail.extend_from_slice(tail);
        let surplus = self.tail.len().saturating_sub(KEPT_TAIL_BYTES);
        self.has_gap |= surplus > 0;
        self.tail.drain(..surplus);
    }

    pub fn into_bytes(self) -> Vec<u8> {
        let gap: &[u8] = if self.has_gap { b"\n[...]\n" } else { b"" };
        [&self.head, gap, &self.tail].concat()
    }
}

fn report_start(text: &[u8]) -> Option<usize> {
    let marks = [": runtime error: ", "Sanitizer: "];
    let line_around = |at: usize| {
        let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |feed| feed + 1);
        let end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |feed| at + feed);
        start.max(at.saturating_sub(OVERLAP_BYTES))..end
    };
    let lines = marks.iter().flat_map(|mark| memmem::find_iter(text, mark)).map(line_around);
    let reports = lines.filter(|line| opens_report(&String::from_utf8_lossy(&text[line.clone()])));
    reports.map(|line| line.start).min()
}

fn opens_report(line: &str) -> bool {
    if let Some((place, _)) = line.split_once(": runtime error: ") {
        return place.ends_with(|last: char| last.is_ascii_digit() || ">)".contains(last));
    }
    let tools = ["Address", "Leak", "Memory", "Thread", "UndefinedBehavior", "HWAddress"];
    let is_by = |tool: &str| {
        line.contains(&format!("ERROR: {tool}Sanitizer: "))
            || (line.contains(&format!("WARNING: {tool}Sanitizer: ")) && tool != "Address")
    };
    tools.into_iter().any(is_by)
}

/// What a sanitizer reported, without the values and addresses that differ from run to run.
pub(crate) fn sanitizer_report(stderr: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(&stderr[report_start(stderr)?..]);
    let line = text.lines().next()?;
    let (place, fault) = match line.split_once(": runtime error: ") {
        Some((place, fault)) => (place.rsplit(['/', ' ']).next(), fault),
        None => (None, line.split_once("Sanitizer: ")?.1),
    };
    let is_value = |word: &str| word.contains("0x") || word.starts_with('(');
    let words = fault.split(':').next()?.split(' ').take_while(|&word| word != "on");
    let words = words.filter(|word| !is_value(word) && word.parse::<f64>().is_err());
    let fault = words.collect::<Vec<_>>().join(" ");
    Some(place.map_or_else(|| fault.clone(), |place| format!("{fault} at {place}")))
}

/// The few lines of standard error that say most about a failure.
pub fn excerpt(stderr: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(stderr);
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let opens_trace = |line: &&str| {
        // Java quotes the thread's name. Python does not, and puts the message after the frames.
        line.starts_with("Exception in thread \"")
            || line.contains(" panicked at ")
            || opens_report(line)
    };
    let Some(start) = lines.iter().position(opens_trace) else {
        return around_the_last_frames(&lines).into_iter().map(str::to_owned).collect();
    };
    let rest = &lines[start..];
    // In a Java exception, the last `Caused by` is the root cause.
    let closing = rest
        .iter()
        .skip(EXCERPT_LINES - 1)
        .rfind(|line| line.starts_with("SUMMARY: ") || line.starts_with("Caused by: "));
    let opening = rest.iter().take(EXCERPT_LINES - usize::from(closing.is_some()));
    opening.chain(closing).map(|&line| line.to_owned()).collect()
}

/// Picks the lines around the last traceback. Every language indents the frames and puts the
/// message just before or after them. So the lines next to the frames are kept, and frames fill the
/// remaining room. Without frames, returns the last lines.
fn around_the_last_frames<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let is_frame = |line: &&str| line.starts_with([' ', '\t']);
    let Some(last_frame) = lines.iter().rposition(is_frame) else {
        return lines[lines.len().saturating_sub(EXCERPT_LINES)..].to_vec();
    };
    let (head, after) = lines.split_at(last_frame + 1);
    let first_frame = head.iter().rposition(|line| !is_frame(line)).map_or(0, |line| line + 1);
    let (before, frames) = head.split_at(first_frame);

    // The error may come earlier: Node and compilers print more lines after their message.
    let names_an_error = |line: &&str| !is_frame(line) && line.to_lowercase().contains("error");
    let (earlier, heading) = before.split_at(before.len().saturating_sub(1));
    let mut kept: Vec<&str> = earlier.iter().copied().rfind(names_an_error).into_iter().collect();
    kept.retain(|_| !heading.iter().any(names_an_error));
    kept.extend(heading);
    let after = both_ends(after, EXCERPT_LINES / 2);
    let room = EXCERPT_LINES - kept.len() - after.len();
    // Python prints the innermost frame last. Other languages print it first.
    if kept.last().is_some_and(|line| line.contains("most recent call last")) {
        let mut frames = without_library_frames(frames);
        // Drop the `^^^` lines, which would take the room of another frame.
        frames.retain(|line| !line.chars().all(|each| " ~^".contains(each)));
        kept.extend(&frames[frames.len().saturating_sub(room)..]);
    } else {
        kept.extend(frames.iter().take(room));
    }
    kept.extend(after);
    kept
}

/// Drops the frames of Python's standard library, unless no frame would remain. A frame is a line
/// that names a file, plus the lines of code under it.
fn without_library_frames<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let frames = lines.chunk_by(|_, next| !next.trim_start().starts_with("File \""));
    let is_library = |first: &str| first.contains("/lib/python") || first.contains("\"<frozen ");
    let users: Vec<&str> = frames.filter(|it| !is_library(it[0])).flatten().copied().collect();
    if users.is_empty() { lines.to_vec() } else { users }
}

/// The first `most - 1` lines and the last line.
fn both_ends<'a>(lines: &[&'a str], most: usize) -> Vec<&'a str> {
    let last = lines.iter().skip(most - 1).next_back();
    lines.iter().take(most - 1).chain(last).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const OVERFLOW: &str =
        "a/s.cpp:3:9: runtime error: signed integer overflow: 7 * 9 is too much\n";

    #[test]
    fn a_report_is_kept_wherever_it_lies_and_however_it_is_cut() {
        let noise = "debug 12345\n".repeat(5000);
        let text = format!("{noise}{OVERFLOW}{noise}");
        for piece in [7, 4096, 1 << 16] {
            let mut kept = Stderr::default();
            text.as_bytes().chunks(piece).for_each(|chunk| kept.push(chunk));
            let kept = kept.into_bytes();
            assert!(kept.len() < 20_000);
            assert_eq!(sanitizer_report(&kept).unwrap(), "signed integer overflow at s.cpp:3:9");
        }
    }

    #[test]
    fn a_traceback_keeps_its_message_on_whichever_side_of_the_frames() {
        let frames = "  at some.frame\n".repeat(20);
        let details = "details\n".repeat(9);
        for text in [
            format!("noise\nError: the cause\n{frames}\nNode.js v20\n"),
            format!("Traceback (most recent call last):\n{frames}ValueError: the cause\n{details}"),
            format!("a.rb:1:in `f': the cause (RuntimeError)\n{frames}"),
            format!("Error: the cause\nRequire stack:\n- s.js\n{frames}}}\nNode.js v20\n"),
            format!("{details}the cause\n"),
            format!("{frames}{details}the cause\n"),
        ] {
            let lines = excerpt(text.as_bytes());
            assert!(
                lines.len() <= EXCERPT_LINES && lines.concat().contains("the cause"),
                "{lines:?}"
            );
        }
    }

    #[test]
    fn an_exception_in_a_python_thread_shows_the_user_s_frame_and_the_message() {
        let library =
            "  File \"/usr/lib/python3.11/threading.py\", line 9, in run\n    go()\n".repeat(2);
        let own = "  File \"s.py\", line 4, in main\n    pool.get(False)\n";
        let heading = "Exception in thread Thread-1 (main):\nTraceback (most recent call last):";
        let lines =
            excerpt(format!("{heading}\n{library}{own}    ^^^^\n{library}Empty: why\n").as_bytes());
        assert_eq!(lines[1..].join("\n"), format!("{own}Empty: why"));
    }

    #[test]
    fn ordinary_output_is_not_a_sanitizer_report() {
        for text in ["checking: runtime error: none", "using AddressSanitizer: yes", "ERROR: x"] {
            assert_eq!(sanitizer_report(text.as_bytes()), None);
        }
        let asan = b"==7==ERROR: AddressSanitizer: heap-buffer-overflow on address 0x60 at pc 0x5";
        assert_eq!(sanitizer_report(asan).unwrap(), "heap-buffer-overflow");
    }
}

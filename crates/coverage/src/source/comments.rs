//! Finds the `// unreachable:` comments, by which a maintainer exempts a branch from coverage.

use std::ops::Range;

use super::outline::Outline;

const MARK: &str = "// unreachable:";

/// An `// unreachable:` comment.
pub(crate) struct Comment {
    pub line: usize,
    pub reason: String,
    /// The code that the comment refers to: its own line if that has code, or else the next line.
    pub code: Range<usize>,
}

/// Skips comments that give no reason, and ignores the marker inside strings or other comments.
pub(crate) fn comments(outline: &Outline) -> Vec<Comment> {
    let mut all = Vec::new();
    for (at, _) in outline.text.match_indices(MARK) {
        let reason = outline.text[at + MARK.len()..].lines().next().unwrap_or_default().trim();
        let line = outline.line_of(at);
        let before = outline.tokens_in(&(0..at)).last();
        let is_in_a_string = before.is_some_and(|token| token.range.end > at);
        let code_end = before.map_or(0, |token| token.range.end).max(outline.line_start(line));
        if reason.is_empty() || is_in_a_string || outline.text[code_end..at].contains('/') {
            continue;
        }
        // A comment after `{` refers to the block that opens there.
        let opens_a_block = before.is_some_and(|token| token.text == "{");
        let from = if opens_a_block { at } else { outline.line_start(line) };
        if let Some(first) = outline.tokens_in(&(from..outline.text.len())).first()
            && first.is_built
        {
            let start = first.range.start;
            let code = start..outline.line_start(outline.line_of(start) + 1);
            all.push(Comment { line, reason: reason.to_owned(), code });
        }
    }
    all
}

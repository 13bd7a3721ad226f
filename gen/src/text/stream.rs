//! Formats an input or a team lazily, as a `Read`, so that even the largest needs little memory.

use std::io::{self, Read};

use hiring_oracle::text::push_number;
use hiring_problem::Instance;

use super::formatting::{Ending, Layout, Spelling, TextEncoding};
use super::separator::Separator;

/// How many lines are formatted at a time.
const PIECE_LINES: usize = 1024;
/// A cap, since a formatting that is read from a file may ask for any number.
const MAX_LEADING_SPACES: u32 = 1 << 20;

impl Spelling {
    /// Streams an instance as input text. As with a file, every read is filled until the text ends.
    pub fn instance_text(self, instance: &Instance) -> Box<dyn Read + Send + '_> {
        self.stream(Numbers::Input(instance))
    }

    /// Streams a team as output text.
    pub fn team_text(self, team: &[u32]) -> Box<dyn Read + Send + '_> {
        self.stream(Numbers::Team(team))
    }

    /// The whole of [`Spelling::instance_text`], in memory.
    pub fn instance_bytes(self, instance: &Instance) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.instance_text(instance).read_to_end(&mut bytes).expect("formatting cannot fail");
        bytes
    }

    fn stream(self, numbers: Numbers<'_>) -> Box<dyn Read + Send + '_> {
        Box::new(FormattedStream {
            formatting: self,
            numbers,
            next_line: 0,
            piece: Vec::new(),
            taken: 0,
        })
    }
}

#[derive(Clone, Copy)]
enum Numbers<'a> {
    Input(&'a Instance),
    Team(&'a [u32]),
}

impl Numbers<'_> {
    fn lines(self) -> usize {
        match self {
            Self::Input(instance) => instance.workers().len() + 1,
            Self::Team(team) => team.len() + 1,
        }
    }

    /// The one or two numbers of a line.
    fn on_line(self, line: usize) -> (u64, Option<u64>) {
        match (self, line) {
            (Self::Input(instance), 0) => {
                (instance.workers().len() as u64, Some(instance.budget()))
            }
            (Self::Input(instance), _) => {
                let worker = instance.workers()[line - 1];
                (worker.salary.into(), Some(worker.qualification.into()))
            }
            (Self::Team(team), 0) => (team.len() as u64, None),
            (Self::Team(team), _) => (team[line - 1].into(), None),
        }
    }
}

struct FormattedStream<'a> {
    formatting: Spelling,
    numbers: Numbers<'a>,
    next_line: usize,
    /// The encoded text of the latest lines. The first `taken` bytes have been read.
    piece: Vec<u8>,
    taken: usize,
}

impl FormattedStream<'_> {
    fn format_piece(&mut self) {
        self.piece.clear();
        self.taken = 0;
        let encoding = self.formatting.encoding;
        if self.next_line == 0 {
            if matches!(
                encoding,
                TextEncoding::Utf8Bom | TextEncoding::Utf16LeBom | TextEncoding::Utf16BeBom
            ) {
                self.piece.extend_from_slice("\u{FEFF}".as_bytes());
            }
            let spaces = self.formatting.leading_spaces.min(MAX_LEADING_SPACES) as usize;
            self.piece.resize(self.piece.len() + spaces, b' ');
        }
        let end = self.numbers.lines().min(self.next_line + PIECE_LINES);
        // The largest inputs mostly repeat one line, which is faster to copy than to format again.
        let mut previous = None;
        let mut previous_text = 0..0;
        for index in self.next_line..end {
            let line = self.line(index);
            if previous == Some(line) {
                self.piece.extend_from_within(previous_text.clone());
                continue;
            }
            let start = self.piece.len();
            line.push_to(&mut self.piece);
            previous = Some(line);
            previous_text = start..self.piece.len();
        }
        self.next_line = end;
        encode(&mut self.piece, encoding);
    }

    #[inline]
    fn line(&self, index: usize) -> Line {
        let (first, second) = self.numbers.on_line(index);
        let (Layout { gap, line_end }, copies) = match self.formatting.run {
            Some(run) if run.holds(index) => (run.layout, run.copies),
            _ => (self.formatting.layout_of(index), [1; 2]),
        };
        let is_last = index + 1 == self.numbers.lines();
        let end = match self.formatting.ending {
            Ending::Nothing if is_last => None,
            Ending::Other(separator) if is_last => Some(separator),
            _ => Some(line_end),
        };
        let varies = gap.has_several_forms() || end.is_some_and(Separator::has_several_forms);
        let random = if varies { self.formatting.random_for(index) } else { 0 };
        Line { first, gap, second, end, copies, random }
    }
}

/// Everything that determines the text of a line.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Line {
    first: u64,
    gap: Separator,
    second: Option<u64>,
    end: Option<Separator>,
    /// How many times the gap, and the line end, are repeated.
    copies: [u8; 2],
    /// Chooses the form of each separator.
    random: u64,
}

impl Line {
    /// Appends the line in UTF-8.
    #[inline]
    fn push_to(self, text: &mut Vec<u8>) {
        push_number(text, self.first);
        if let Some(second) = self.second {
            for _ in 0..self.copies[0].max(1) {
                self.gap.push_to(text, self.random);
            }
            push_number(text, second);
        }
        if let Some(end) = self.end {
            for _ in 0..self.copies[1].max(1) {
                end.push_to(text, self.random >> 16);
            }
        }
    }
}

/// Converts `bytes` from UTF-8 to `encoding`, in place.
fn encode(bytes: &mut Vec<u8>, encoding: TextEncoding) {
    let text = || str::from_utf8(bytes).expect("numbers and separators are UTF-8");
    *bytes = match encoding {
        TextEncoding::Utf8 | TextEncoding::Utf8Bom => return,
        TextEncoding::Latin1 => {
            text().chars().map(|each| if each.is_ascii() { each as u8 } else { 0xA0 }).collect()
        }
        TextEncoding::Utf16Le | TextEncoding::Utf16LeBom => {
            text().encode_utf16().flat_map(u16::to_le_bytes).collect()
        }
        TextEncoding::Utf16Be | TextEncoding::Utf16BeBom => {
            text().encode_utf16().flat_map(u16::to_be_bytes).collect()
        }
    };
}

impl Read for FormattedStream<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            if self.taken == self.piece.len() {
                if self.next_line == self.numbers.lines() {
                    break;
                }
                self.format_piece();
            }
            let len = (&self.piece[self.taken..]).read(&mut out[filled..])?;
            self.taken += len;
            filled += len;
        }
        Ok(filled)
    }
}

//! Decodes a UTF-8 or UTF-16 stream, and keeps its bytes so that it can be reread after an error.

use std::io::{self, ErrorKind, Read};

use hiring_problem::file::{MAX_BYTES, too_large};

const READ_BYTES: usize = 8192;
/// Beyond this size the kept bytes are dropped, so that an endless stream takes bounded memory.
const MAX_KEPT_BYTES: usize = 64 << 20;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
}

pub(super) struct Characters<'a> {
    source: &'a mut dyn Read,
    encoding: Encoding,
    bytes: Vec<u8>,
    /// Index in `bytes` of the next byte to decode.
    next: usize,
    dropped_bytes: u64,
    has_ended: bool,
    /// Why the stream ended early, if it did.
    pub error: Option<io::Error>,
}

impl<'a> Characters<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        let mut characters = Self {
            source,
            encoding: Encoding::Utf8,
            bytes: Vec::new(),
            next: 0,
            dropped_bytes: 0,
            has_ended: false,
            error: None,
        };
        characters.detect_encoding();
        characters
    }

    /// Looks for a byte-order mark, or else for the zero byte of an ASCII character in UTF-16.
    fn detect_encoding(&mut self) {
        while self.bytes.len() < 3 && !self.has_ended {
            self.read_more();
        }
        let (encoding, mark_bytes) = match self.bytes[..] {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16LittleEndian, 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16BigEndian, 2),
            [first, 0, ..] if first != 0 => (Encoding::Utf16LittleEndian, 0),
            [0, second, ..] if second != 0 && second.is_ascii() => (Encoding::Utf16BigEndian, 0),
            _ => (Encoding::Utf8, 0),
        };
        // Without a mark, the first character must be ASCII.
        if mark_bytes > 0 || self.bytes.first().is_some_and(u8::is_ascii) {
            self.encoding = encoding;
            self.next = mark_bytes;
        }
    }

    /// The whole stream again from its start. `None` after a read error, or if bytes were dropped.
    pub fn rewound(&mut self) -> Option<impl Read> {
        if self.dropped_bytes > 0 || self.error.is_some() {
            return None;
        }
        // Do not read past the end: a terminal would wait for more input.
        let rest = (&mut self.source).take(if self.has_ended { 0 } else { u64::MAX });
        Some(self.bytes.as_slice().chain(rest))
    }

    /// The next character, or `None` at the end. Invalid bytes decode as U+FFFD.
    #[inline]
    pub fn next(&mut self) -> Option<char> {
        let first = self.next_byte()?;
        let character = match self.encoding {
            Encoding::Utf8 if first.is_ascii() => Some(char::from(first)),
            Encoding::Utf8 => self.rest_of_utf8(first),
            Encoding::Utf16LittleEndian => self.next_byte().and_then(|high| utf16(high, first)),
            Encoding::Utf16BigEndian => self.next_byte().and_then(|low| utf16(first, low)),
        };
        Some(character.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    #[cold]
    fn rest_of_utf8(&mut self, first: u8) -> Option<char> {
        // This byte alone is the no-break space of the Windows and ISO code pages.
        if first == 0xA0 {
            return Some('\u{A0}');
        }
        let mut bytes = vec![first];
        for _ in 1..first.leading_ones() {
            bytes.push(self.next_byte()?);
        }
        str::from_utf8(&bytes).ok()?.chars().next()
    }

    #[inline]
    fn next_byte(&mut self) -> Option<u8> {
        while self.next == self.bytes.len() {
            if self.has_ended {
                return None;
            }
            self.read_more();
        }
        self.next += 1;
        Some(self.bytes[self.next - 1])
    }

    #[cold]
    fn read_more(&mut self) {
        if self.bytes.len() > MAX_KEPT_BYTES {
            self.dropped_bytes += self.bytes.len() as u64;
            self.bytes.clear();
            self.next = 0;
        }
        let mut buffer = [0; READ_BYTES];
        match self.source.read(&mut buffer) {
            Ok(0) => self.has_ended = true,
            Ok(len) if self.dropped_bytes + (self.bytes.len() + len) as u64 > MAX_BYTES => {
                self.error = Some(too_large());
                self.has_ended = true;
            }
            Ok(len) => self.bytes.extend_from_slice(&buffer[..len]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                self.error = Some(error);
                self.has_ended = true;
            }
        }
    }
}

fn utf16(high: u8, low: u8) -> Option<char> {
    char::from_u32(u32::from(high) * 256 + u32::from(low))
}

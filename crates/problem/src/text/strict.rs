//! The validator: checks that an input has the exact layout of a contest's test data.

use std::io::{self, BufReader, Read};

use super::error::{Field, ReadError};
use super::scanner::MAX_WORD_BYTES;
use crate::Limits;

/// Checks an input against `limits` and the strict layout: ASCII, two numbers a line with one
/// space between them, a line feed after every line, and nothing after the last.
pub fn validate(mut source: impl Read, limits: Limits) -> Result<(), ReadError> {
    validate_stream(&mut source, limits)
}

/// Not generic, so that it is compiled in this crate and gets this crate's fuzzer instrumentation.
fn validate_stream(source: &mut dyn Read, limits: Limits) -> Result<(), ReadError> {
    let mut text = Strict { bytes: BufReader::new(source).bytes(), limits, line: 1, column: 1 };
    let count = text.number(Field::Workers, b' ')? as usize;
    text.number(Field::Budget, b'\n')?;
    for worker in 1..=count {
        text.number(Field::Salary(worker), b' ')?;
        text.number(Field::Qualification(worker), b'\n')?;
    }
    match text.next_byte()? {
        None => Ok(()),
        found => Err(text.unexpected(&format!("the end of the file, as N is {count}"), found)),
    }
}

struct Strict<R> {
    bytes: io::Bytes<BufReader<R>>,
    limits: Limits,
    line: u64,
    column: u64,
}

impl<R: Read> Strict<R> {
    fn number(&mut self, field: Field, separator: u8) -> Result<u64, ReadError> {
        let mut word = String::new();
        let after = loop {
            match self.next_byte()? {
                Some(byte) if byte.is_ascii_graphic() && word.len() < MAX_WORD_BYTES => {
                    word.push(byte.into());
                }
                other => break other,
            }
        };
        if word.is_empty() {
            return Err(self.unexpected(&field.to_string(), after));
        }
        let value = field.parse(&word, self.limits).map_err(|cause| self.error(cause))?;
        self.column += word.len() as u64;
        match after {
            Some(b' ') if after == Some(separator) => self.column += 1,
            Some(b'\n') if after == Some(separator) => {
                self.line += 1;
                self.column = 1;
            }
            _ => return Err(self.unexpected(&describe(Some(separator)), after)),
        }
        Ok(value)
    }

    fn next_byte(&mut self) -> Result<Option<u8>, ReadError> {
        self.bytes.next().transpose().map_err(|error| self.error(format!("cannot read: {error}")))
    }

    fn unexpected(&self, expected: &str, found: Option<u8>) -> ReadError {
        self.error(format!("expected {expected}, found {}", describe(found)))
    }

    fn error(&self, cause: String) -> ReadError {
        ReadError { line: self.line, column: self.column, cause }
    }
}

fn describe(byte: Option<u8>) -> String {
    match byte {
        None => "the end of the file".to_owned(),
        Some(b' ') => "a space".to_owned(),
        Some(b'\t') => "a tab".to_owned(),
        Some(b'\n') => "a line feed".to_owned(),
        Some(b'\r') => "a carriage return".to_owned(),
        Some(byte) if byte.is_ascii_graphic() => format!("{:?}", char::from(byte)),
        Some(byte) => format!("byte 0x{byte:02X} (save as ASCII, without a byte-order mark)"),
    }
}

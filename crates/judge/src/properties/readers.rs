//! Checks that the library's text readers never panic or misread, and that they agree with its
//! writers and with the judge's own simple reader.

use std::io::{self, Read, Write};

use hiring_gen::text::Delivery;
use hiring_oracle::text as plain;
use hiring_problem::text::{
    ReadError, instance_bytes, read_instance, read_instance_with_buffer, read_team, team_bytes,
    validate, write_instance, write_team,
};
use hiring_problem::{Instance, Limits};

use super::Violation;
use crate::{Cause, Verdict, VerdictKind, panics};

/// The typical length of a line, used to estimate the line count when picking a random chunking.
const LINE_BYTES: usize = 12;

pub(super) fn check(bytes: &[u8]) -> Option<Violation> {
    let rule = match panics::catch(|| broken_rule(bytes)) {
        Ok(rule) => rule?,
        Err(verdict) => return Some(Violation::of_panic(verdict)),
    };
    let verdict = Verdict::new(VerdictKind::BrokenProperty, rule);
    Some(Violation::new(verdict, &Cause::Other(rule.to_owned()), None))
}

/// Yields one byte per read. The parser then never has a whole line, and takes its slow path.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(out)
    }
}

/// Runs the library's reader on `text`, cut into reads as `delivery` says.
pub(crate) fn read_in_chunks(text: impl Read, delivery: Delivery) -> Result<Instance, ReadError> {
    let mut source = delivery.apply(text);
    match delivery.buffer_bytes() {
        Some(bytes) => read_instance_with_buffer(&mut source, bytes),
        None => read_instance(source),
    }
}

pub(crate) fn broken_rule(bytes: &[u8]) -> Option<&'static str> {
    let instance = read_instance(bytes);
    if instance != read_instance(Trickle(bytes)) {
        return Some("the input reader's fast and slow paths differ");
    }
    // Every byte is part of the text, so the length seeds the chunking. Most mutations keep it.
    let delivery = Delivery::draw(bytes.len() as u64, 1 + bytes.len() / LINE_BYTES);
    if instance.as_ref().ok() != read_in_chunks(bytes, delivery).as_ref().ok() {
        return Some("what the input reader reads depends on where its buffer is refilled");
    }
    let written = instance.as_ref().ok().map(instance_bytes);
    if let Ok(instance) = &instance
        && written != written_in_pieces(delivery, |out| write_instance(instance, out))
    {
        return Some("short writes change an instance");
    }
    if written.as_ref().is_some_and(|written| read_instance(&written[..]) != instance) {
        return Some("an instance changes when written and read again");
    }
    for limits in Limits::ALL {
        let is_strict = written.as_deref() == Some(bytes)
            && instance.as_ref().is_ok_and(|read| read.is_within(limits));
        if validate(bytes, limits).is_ok() != is_strict {
            return Some("the validator does not accept exactly what the writer writes");
        }
    }
    let team = read_team(bytes).ok();
    let rewritten = team.as_deref().map(team_bytes);
    if rewritten.as_ref().is_some_and(|written| read_team(&written[..]).ok() != team) {
        return Some("a team changes when written and read again");
    }
    if let Some(team) = &team
        && rewritten != written_in_pieces(delivery, |out| write_team(team, out))
    {
        return Some("short writes change a team");
    }
    let of_input = difference(instance.ok(), plain::read_instance(bytes).ok());
    of_input.or_else(|| difference(team, plain::read_team(bytes).ok()))
}

/// The bytes that `write` produces under short writes. `None` if it fails.
fn written_in_pieces(
    delivery: Delivery,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    write(&mut delivery.apply(&mut bytes)).ok()?;
    Some(bytes)
}

/// How the library reader's result, `read`, differs from that of the judge's reader, `right`.
fn difference<T: PartialEq>(read: Option<T>, right: Option<T>) -> Option<&'static str> {
    match (read, right) {
        (Some(read), Some(right)) if read != right => Some("a reader changed the numbers"),
        (Some(_), None) => Some("a reader accepts text that is not legal"),
        (None, Some(_)) => Some("a reader refuses legal text"),
        _ => None,
    }
}

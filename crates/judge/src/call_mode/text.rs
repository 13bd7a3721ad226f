//! The text-to-text call mode: checks the library's readers and writers against text that the judge
//! writes independently.

use std::io::{self, Read, Write};

use hiring_gen::text::{Delivery, Spelling, damaged, damaged_in_a_row};
use hiring_oracle::text::team_bytes;
use hiring_problem::Instance;
use hiring_problem::text::{read_team, validate, write_instance, write_team};
use hiring_solver::{Cores, Solution, solve_owned};

use super::calls::check_same_numbers;
use super::failing::check_failing_streams;
use crate::properties::readers::{broken_rule, read_in_chunks};
use crate::{Setup, Verdict};

/// Above this size, `check_other_functions` runs only on text in the contest's exact layout.
const ALL_FUNCTIONS_UP_TO_WORKERS: usize = 100;
/// The validator reads byte by byte, so a longer text would show no new bug in it.
const VALIDATOR_UP_TO_WORKERS: usize = 20_000;

/// Reads, solves and writes as `hiring solve` does, but with reads and writes cut into chosen
/// chunks, which a real pipe could not do reproducibly.
pub(super) fn through_text(instance: &Instance, setup: Setup) -> Result<Solution, Verdict> {
    let Setup { spelling, delivery, .. } = setup;
    let read = read_in_chunks(spelling.instance_text(instance), delivery);
    let read =
        read.map_err(|error| Verdict::broken(format!("the reader refuses legal text: {error}")))?;
    check_same_numbers(&read, instance, "the reader")?;

    let solution = solve_owned(read, Cores::Auto);
    let strict = Spelling::default();
    check_writer("a team", strict.team_text(&solution.team), delivery, |out| {
        write_team(&solution.team, out)
    })?;

    if instance.workers().len() <= ALL_FUNCTIONS_UP_TO_WORKERS || spelling == strict {
        check_other_functions(instance, &solution.team, setup)?;
    }
    if let Some(seed) = setup.damage {
        let (input, team) = (spelling.instance_bytes(instance), team_bytes(&solution.team));
        check_damaged("the input", &input, seed)?;
        check_damaged("the team", &team, seed)?;
        check_failing_streams(instance, &solution.team, [&input, &team], seed)?;
    }
    Ok(solution)
}

/// Corrupts `text`, and checks that the library's readers reject exactly what the judge's do.
fn check_damaged(what: &str, text: &[u8], seed: u64) -> Result<(), Verdict> {
    for (text, damage) in [damaged(text, seed), damaged_in_a_row(text, seed)] {
        if let Some(rule) = broken_rule(&text) {
            return Err(Verdict::broken(format!("{rule}: {what}, where {damage}")));
        }
    }
    Ok(())
}

/// Checks the team reader, the input writer and the validator.
fn check_other_functions(instance: &Instance, team: &[u32], setup: Setup) -> Result<(), Verdict> {
    let Setup { spelling, delivery, .. } = setup;
    // The judge reports out-of-range worker numbers.
    if team.iter().all(|&number| (1..=instance.workers().len()).contains(&(number as usize))) {
        match read_team(delivery.apply(spelling.team_text(team))) {
            Ok(read) if read == team => {}
            Ok(_) => return Err(Verdict::broken("the reader of teams changes a team")),
            Err(error) => {
                return Err(Verdict::broken(format!(
                    "the reader of teams refuses legal text: {error}"
                )));
            }
        }
    }
    let strict_text = || Spelling::default().instance_text(instance);
    check_writer("an input", strict_text(), delivery, |out| write_instance(instance, out))?;
    if instance.workers().len() <= VALIDATOR_UP_TO_WORKERS {
        validate(delivery.apply(strict_text()), instance.limits()).map_err(|error| {
            Verdict::broken(format!("the validator refuses strict text: {error}"))
        })?;
    }
    Ok(())
}

/// Fails unless `write` writes exactly the `expected` text.
fn check_writer(
    what: &str,
    expected: impl Read,
    delivery: Delivery,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Verdict> {
    let mut comparer = Comparer { expected, buffer: Vec::new(), matched_bytes: 0 };
    let written = write(&mut delivery.apply(&mut comparer)).and_then(|()| comparer.finish());
    written.map_err(|error| Verdict::broken(format!("the writer of {what} fails: {error}")))
}

/// A writer that compares its bytes with `expected` as they come, so neither text is stored.
struct Comparer<R> {
    expected: R,
    buffer: Vec<u8>,
    matched_bytes: usize,
}

impl<R: Read> Comparer<R> {
    fn finish(&mut self) -> io::Result<()> {
        if self.expected.read(&mut [0])? > 0 {
            return Err(io::Error::other(format!("it stops after {} bytes", self.matched_bytes)));
        }
        Ok(())
    }
}

impl<R: Read> Write for Comparer<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.resize(bytes.len(), 0);
        // The stream of expected text never gives a short read before its end.
        let len = self.expected.read(&mut self.buffer)?;
        let expected = &self.buffer[..len];
        if expected != bytes {
            let same = bytes.iter().zip(expected).take_while(|(given, right)| given == right);
            let place = self.matched_bytes + same.count() + 1;
            return Err(io::Error::other(format!("byte {place} is wrong")));
        }
        self.matched_bytes += len;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_writer_that_changes_drops_or_adds_a_byte_fails() {
        let reason = |text: &[u8]| {
            let checked =
                check_writer("it", &b"1\n7\n"[..], Delivery::default(), |out| out.write_all(text));
            checked.err().map(|verdict| verdict.reason.replace("the writer of it fails: ", ""))
        };
        assert_eq!(reason(b"1\n7\n"), None);
        assert_eq!(reason(b"1\n8\n").unwrap(), "byte 3 is wrong");
        assert_eq!(reason(b"1\n7").unwrap(), "it stops after 3 bytes");
        assert_eq!(reason(b"1\n7\n\n").unwrap(), "byte 5 is wrong");
    }
}

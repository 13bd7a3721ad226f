//! Checks that the library's readers and writers propagate I/O errors. This also covers the error
//! branch of each `?` in them.

use std::io::{self, Read, Write};

use hiring_gen::Rng;
use hiring_problem::Instance;
use hiring_problem::text::{read_instance, read_team, validate, write_instance, write_team};

use crate::Verdict;

/// A stream that yields these bytes, or accepts as many, and then fails.
struct Failing<'a>(&'a [u8]);

impl Read for Failing<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() {
            Err(io::Error::other("the disk has failed"))
        } else {
            self.0.read(out)
        }
    }
}

impl Write for Failing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.read(&mut vec![0; bytes.len()])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs each reader and writer on a stream that fails at a random point. `input` may have any legal
/// formatting, but `team_text` must be exactly what `write_team` writes.
pub(super) fn check_failing_streams(
    instance: &Instance,
    team: &[u32],
    [input, team_text]: [&[u8]; 2],
    seed: u64,
) -> Result<(), Verdict> {
    let mut rng = Rng::new([seed, 13, 0, 0]);
    // A reader's stream may fail after its last byte, where the reader looks for more.
    let mut cut = |text, least_lost: usize| {
        let most = <[u8]>::len(text).saturating_sub(least_lost) as u64;
        let len = [rng.any_magnitude(1, most + 1) - 1, rng.between(0, most), most];
        Failing(&text[..rng.pick(&len) as usize])
    };
    let strict = hiring_oracle::text::instance_bytes(instance);
    for (function, has_succeeded) in [
        ("the reader", read_instance(cut(input, 0)).is_ok()),
        ("the reader of teams", read_team(cut(team_text, 0)).is_ok()),
        ("the validator", validate(cut(&strict, 0), instance.limits()).is_ok()),
        ("the writer of an input", write_instance(instance, cut(&strict, 1)).is_ok()),
        ("the writer of a team", write_team(team, cut(team_text, 1)).is_ok()),
    ] {
        if has_succeeded {
            return Err(Verdict::broken(format!(
                "{function} succeeds though its stream has failed"
            )));
        }
    }
    Ok(())
}

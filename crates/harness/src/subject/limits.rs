//! Time and memory limits for a function or our solver, and the verdicts for overruns and crashes.

use std::time::Duration;

use hiring_judge::panics::BROKEN_PRECONDITION;
use hiring_problem::Instance;
use hiring_runner::{Bounds, Failing};

use crate::{Verdict, VerdictKind};

pub(crate) const STACK_OVERFLOWED: &str = "the stack overflowed";
/// The stack size of `hiring solve`. All calls of our solver get the same, so they overflow where
/// the command would.
pub(super) const SOLVER_STACK_BYTES: usize = 8 << 20;

/// Many times what any call of our solver needs.
const BASE_MEMORY_BYTES: u64 = 1 << 30;
const MEMORY_BYTES_PER_WORKER: u64 = 200;

/// Enough for an unoptimised build on a busy machine.
pub(super) fn time_limit(instance: &Instance) -> Duration {
    Duration::from_micros(2_000_000 + 30 * instance.workers().len() as u64)
}

/// The limits for a process that solves this instance.
pub(crate) fn bounds(instance: &Instance) -> Bounds {
    let workers = instance.workers().len();
    Bounds {
        time: time_limit(instance),
        memory_bytes: BASE_MEMORY_BYTES + MEMORY_BYTES_PER_WORKER * workers as u64,
        output_bytes: (64 << 20) + 32 * workers,
    }
}

pub(crate) fn hang(time_limit: Duration) -> Verdict {
    Verdict::new(VerdictKind::Timeout, format!("no answer within {time_limit:.1?}"))
}

/// Why a process that ran the solver ended without a result.
pub(crate) fn death_verdict(failing: Option<Failing>, stderr: &[u8]) -> Verdict {
    let stderr = String::from_utf8_lossy(stderr);
    if let Some((before, after)) = stderr.split_once(&format!(":\n{BROKEN_PRECONDITION}"))
        && let Some((_, place)) = before.rsplit_once(" panicked at ")
    {
        let message = after.lines().next().unwrap_or_default();
        return Verdict::panic(place, &format!("{BROKEN_PRECONDITION}{message}"));
    }
    let says = |words: &str| stderr.contains(words);
    let (kind, reason) = match failing {
        _ if says("overflowed its stack") => (VerdictKind::Crash, STACK_OVERFLOWED.into()),
        _ if says("memory allocation of") => (VerdictKind::MemoryLimit, "memory ran out".into()),
        Some(Failing::Memory) => (VerdictKind::MemoryLimit, "used far too much memory".into()),
        Some(Failing::Output) => (VerdictKind::OutputLimit, "printed without end".into()),
        Some(Failing::Crash(reason)) => (VerdictKind::Crash, reason),
        Some(Failing::Time) | None => (VerdictKind::Crash, "ended without an answer".into()),
    };
    Verdict::new(kind, reason)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_precondition_is_a_panic_at_its_line() {
        let stderr = "\nthread '<unnamed>' (7) panicked at solver/src/lib.rs:9:2:\n\
                      unsafe precondition(s) violated: the index is too large\n\nmore\n";
        let verdict = death_verdict(Some(Failing::Crash("SIGABRT".into())), stderr.as_bytes());
        let reason =
            "at solver/src/lib.rs:9:2: unsafe precondition(s) violated: the index is too large";
        assert_eq!((verdict.kind, &*verdict.reason), (VerdictKind::Panic, reason));
    }
}

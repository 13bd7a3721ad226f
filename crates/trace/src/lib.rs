//! Runs inside an instrumented process, and records what one call of the code under test does:
//! which coverage counters it increments, and which numbers it compares.
//!
//! The instrumented build of `hiring verify` sets `cfg(observed)` for this crate. The fuzz targets
//! set `cfg(traces_comparisons)`, and get only the comparisons. Other builds give empty traces.
#![doc(hidden)]

mod comparisons;
mod symbols;

use std::sync::atomic::Ordering::Relaxed;

pub use self::comparisons::{Comparison, watch};

// Makes cargo rebuild when another checkout uses the same target folder: see `.cargo/config.toml`.
const _: Option<&str> = option_env!("HIRING_CHECKOUT");

/// The environment variable that names the file to which an instrumented command writes its trace.
pub const TRACE_VARIABLE: &str = "HIRING_TRACE";

/// What one call has done.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The index of each counter that was incremented, and by how much.
    pub counts: Vec<(usize, u64)>,
    /// For each [watched](watch) comparison in the code, the operands that came closest together.
    pub comparisons: Vec<Comparison>,
    /// The call started a thread. If the counters are not atomic, some counts may have been lost.
    pub has_started_a_thread: bool,
    /// A panic unwound, so the counts may include code that never ran. The compiler derives the
    /// count of an `else` by subtraction, which is wrong if a panic left the `if` midway.
    pub has_unwound: bool,
}

/// Runs and traces `work`. No other thread may run instrumented code meanwhile. The counts are
/// those since the previous trace. Only the first `most_comparisons` comparisons are examined,
/// and unwatched ones count towards that limit.
pub fn traced<T>(most_comparisons: u64, work: impl FnOnce() -> T) -> (T, Trace) {
    symbols::HAS_STARTED_A_THREAD.store(false, Relaxed);
    comparisons::begin(most_comparisons);
    let result = work();
    (result, take_trace())
}

/// Call this first in any `main` that may be instrumented, and keep the result until `main` ends.
#[must_use]
pub fn start() -> WholeRun {
    symbols::discard_the_profile();
    WholeRun
}

/// Writes the trace when dropped. A process that calls `exit` writes none: the code after that call
/// shares a counter with the code before it, and would wrongly count as run.
pub struct WholeRun;

impl Drop for WholeRun {
    fn drop(&mut self) {
        if cfg!(observed)
            && let Some(path) = std::env::var_os(TRACE_VARIABLE)
        {
            let _ = std::fs::write(path, take_trace().to_bytes());
        }
    }
}

fn take_trace() -> Trace {
    let comparisons = comparisons::end();
    let mut counts = Vec::new();
    for (index, counter) in symbols::counters().iter().enumerate() {
        let count = counter.load(Relaxed);
        if count > 0 {
            counts.push((index, count));
            counter.store(0, Relaxed);
        }
    }
    let has_unwound = symbols::HAS_UNWOUND.swap(false, Relaxed);
    Trace {
        counts,
        comparisons,
        has_unwound,
        has_started_a_thread: symbols::HAS_STARTED_A_THREAD.load(Relaxed),
    }
}

impl Trace {
    /// Serialises as 64-bit words: the two flags, the number of counts, two words for each count,
    /// and four for each comparison.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut words = vec![
            self.has_started_a_thread.into(),
            self.has_unwound.into(),
            self.counts.len() as u64,
        ];
        for &(index, count) in &self.counts {
            words.extend([index as u64, count]);
        }
        for &Comparison { site, operands: [first, second], uses } in &self.comparisons {
            words.extend([site as u64, first, second, uses]);
        }
        words.into_iter().flat_map(u64::to_le_bytes).collect()
    }

    /// Reads the output of [`Trace::to_bytes`]. If the counts are cut short, the trace is empty.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let words: Vec<u64> = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        let [has_started_a_thread, has_unwound, len, rest @ ..] = &words[..] else {
            return Self::default();
        };
        let Some((counts, comparisons)) = rest.split_at_checked((*len as usize).saturating_mul(2))
        else {
            return Self::default();
        };
        let comparison = |&[site, first, second, uses]: &[u64; 4]| Comparison {
            site: site as usize,
            operands: [first, second],
            uses,
        };
        Self {
            counts: counts.as_chunks().0.iter().map(|&[at, count]| (at as usize, count)).collect(),
            comparisons: comparisons.as_chunks().0.iter().map(comparison).collect(),
            has_started_a_thread: *has_started_a_thread != 0,
            has_unwound: *has_unwound != 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_is_read_back_and_a_part_of_one_counts_nothing() {
        let trace = Trace {
            counts: vec![(3, 1), (9, u64::MAX)],
            comparisons: vec![Comparison { site: 7, operands: [1, 2], uses: 5 }],
            has_started_a_thread: true,
            has_unwound: true,
        };
        assert_eq!(Trace::from_bytes(&trace.to_bytes()), trace);
        assert_eq!(Trace::from_bytes(&trace.to_bytes()[..40]), Trace::default());
    }
}

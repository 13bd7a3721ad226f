//! Records what one call does, from within an instrumented process: the coverage counters that it
//! raises, and the numbers that it compares.
//!
//! `verify`'s instrumented build sets `cfg(observed)` for this crate. The fuzz targets set
//! `cfg(traces_comparisons)`, and get the comparisons alone. In any other build a trace is empty.
#![doc(hidden)]

mod comparisons;
mod symbols;

use std::sync::atomic::Ordering::Relaxed;

pub use self::comparisons::{Comparison, watch};

// Ties a build to its checkout: see `.cargo/config.toml`.
const _: Option<&str> = option_env!("HIRING_CHECKOUT");

/// The environment variable with the path where an instrumented command writes its whole trace.
pub const TRACE_VARIABLE: &str = "HIRING_TRACE";

/// What one call has done.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The index of each counter that has risen, and by how much.
    pub counts: Vec<(usize, u64)>,
    /// The closest comparisons at each [watched](watch) site.
    pub comparisons: Vec<Comparison>,
    /// Two threads can lose counts in an executable whose increments are not atomic.
    pub has_started_a_thread: bool,
    /// The compiler derives an `else` count by subtracting the first branch from its `if`. A panic
    /// breaks that sum, so the counts may then include code that never ran.
    pub has_unwound: bool,
}

/// Runs and traces `work`. No other thread may run instrumented code meanwhile. The counts are
/// those since the previous trace. Only the first `most_comparisons` are seen, watched or not.
pub fn traced<T>(most_comparisons: u64, work: impl FnOnce() -> T) -> (T, Trace) {
    symbols::HAS_STARTED_A_THREAD.store(false, Relaxed);
    comparisons::begin(most_comparisons);
    let result = work();
    (result, take_trace())
}

/// An executable that may be instrumented calls this first, and keeps the result to the end of `main`.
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

    /// Reads [`Trace::to_bytes`]. Bytes that are cut short give an empty trace.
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

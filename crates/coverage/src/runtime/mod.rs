//! Records what one call does, from within the observed process. In any other build, where
//! `cfg(observed)` is off, every trace is empty.

mod comparisons;
mod symbols;

use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

pub use self::comparisons::{Comparison, Lines, watch};

/// Names the file in which an observed process leaves the trace of all that it has done.
pub const TRACE_VARIABLE: &str = "HIRING_TRACE";

/// What one call has done.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// The index of each counter that has risen, and by how much.
    pub counts: Vec<(usize, u64)>,
    /// The closest comparisons at each [watched](watch) place.
    pub comparisons: Vec<Comparison>,
    /// If so, the counts of an executable [without locks](crate::without_locks) may be wrong.
    pub has_started_a_thread: bool,
}

/// Does `work`, while no other thread runs instrumented code. Only its first comparisons are
/// seen, and those count whether they are watched or not.
pub fn traced<T>(most_comparisons: u64, work: impl FnOnce() -> T) -> (T, Trace) {
    let before = begin(most_comparisons);
    let result = work();
    (result, end(&before))
}

/// Call this first in `main`.
pub fn start() {
    if !cfg!(observed) {
        return;
    }
    if std::env::var_os("LLVM_PROFILE_FILE").is_none() {
        symbols::discard_the_profile();
    }
    symbols::atexit(leave_trace);
}

extern "C" fn leave_trace() {
    if let Some(path) = std::env::var_os(TRACE_VARIABLE)
        && let Ok(json) = serde_json::to_vec(&end(&[]))
    {
        let _ = std::fs::write(path, json);
    }
}

/// Returns the counters as they are. They are never reset, so a profile that `LLVM_PROFILE_FILE`
/// asks for still has every call.
fn begin(most_comparisons: u64) -> Vec<u64> {
    symbols::HAS_STARTED_A_THREAD.store(false, Relaxed);
    comparisons::begin(most_comparisons);
    symbols::counters().iter().map(|counter| counter.load(Relaxed)).collect()
}

fn end(before: &[u64]) -> Trace {
    let mut counts = Vec::new();
    for (index, counter) in symbols::counters().iter().enumerate() {
        let count = counter.load(Relaxed).wrapping_sub(before.get(index).copied().unwrap_or(0));
        if count > 0 {
            counts.push((index, count));
        }
    }
    let has_started_a_thread = symbols::HAS_STARTED_A_THREAD.load(Relaxed);
    Trace { counts, comparisons: comparisons::end(), has_started_a_thread }
}

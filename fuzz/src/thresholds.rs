//! Learns the constants that the code under test compares against, for the mutators to try.
//!
//! libFuzzer does this too, but remembers only the last few dozen comparisons. The solver makes
//! thousands after choosing its path, so the comparison that chose the path is always forgotten.
//!
//! Here each comparison site remembers the first pair of operands that it saw. An operand that
//! stays the same while the other varies is a threshold, whether it is a literal, an arm of a
//! `match`, an entry of a table, or a number derived from the size of a type.
//!
//! There are hundreds of thresholds, and too few large inputs get run to try every threshold as N.
//! But a comparison that chooses a path runs once or twice per solver call, and its varying operand
//! is often N, or rises with N as `N % 1021` does. So each site outside a loop suggests a size: the
//! N of the last input that reached it, shifted by the gap between its operands.
//!
//! The compiler does not trace 128-bit comparisons, so literals in the source also count.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::LazyLock;

use hiring_gen::space::Constants;
use hiring_trace::Comparison;

/// Thresholds and gaps below this are ignored, since ordinary mutations reach them easily.
const LEAST_THRESHOLD: u64 = 17;
/// One input calls the solver up to ten times, with different options and budgets. A site that runs
/// far more often than that for one input must be in a loop.
const MOST_USES_OUTSIDE_A_LOOP: u64 = 32;

/// A cap, since tracing every comparison in a large input's sort can exceed libFuzzer's timeout.
const MOST_TRACED_COMPARISONS: u64 = 1_000_000;

struct Site {
    first_operands: [u64; 2],
    /// For each operand, whether it has ever differed from its value in `first_operands`.
    varies: [bool; 2],
    is_in_a_loop: bool,
    /// N and the difference of the operands, for the last traced input that reached this site.
    last_size_and_gap: Option<(u64, i64)>,
}

impl Site {
    fn threshold(&self) -> Option<u64> {
        match self.varies {
            [true, false] => Some(self.first_operands[1]),
            [false, true] => Some(self.first_operands[0]),
            _ => None,
        }
    }

    /// The N at which the operands would be equal, assuming the varying operand rises 1:1 with N.
    fn size_that_closes_the_gap(&self) -> Option<u64> {
        let (size, gap) = self.last_size_and_gap?;
        if self.is_in_a_loop || gap.unsigned_abs() < LEAST_THRESHOLD {
            return None;
        }
        match self.varies {
            [true, false] => size.checked_add_signed(gap.checked_neg()?),
            [false, true] => size.checked_add_signed(gap),
            _ => None,
        }
    }
}

thread_local! {
    static SITES: RefCell<HashMap<usize, Site>> = RefCell::default();
    static INPUTS: Cell<u64> = const { Cell::new(0) };
}

/// Runs one input by calling `work`. `size` is its N, given only by the `recipe` target. Few inputs
/// are traced: tracing costs more than all the rest, and a threshold need only be seen twice.
pub(crate) fn learn_from<T>(size: Option<usize>, work: impl FnOnce() -> T) -> T {
    // Trace `recipe` inputs more often: they are slow, so a process runs few, and fewer large ones.
    let traced_one_in = if size.is_some() { 8 } else { 128 };
    INPUTS.set(INPUTS.get() + 1);
    if !INPUTS.get().is_multiple_of(traced_one_in) {
        return work();
    }
    hiring_trace::watch(|_| true);
    let (result, trace) = hiring_trace::traced(MOST_TRACED_COMPARISONS, work);
    learn(&trace.comparisons, size);
    result
}

fn learn(comparisons: &[Comparison], size: Option<usize>) {
    SITES.with_borrow_mut(|sites| {
        for &Comparison { site, operands, uses } in comparisons {
            let site = sites.entry(site).or_insert(Site {
                first_operands: operands,
                varies: [false; 2],
                is_in_a_loop: false,
                last_size_and_gap: None,
            });
            site.varies[0] |= operands[0] != site.first_operands[0];
            site.varies[1] |= operands[1] != site.first_operands[1];
            site.is_in_a_loop |= uses > MOST_USES_OUTSIDE_A_LOOP;
            let gap = operands[0].wrapping_sub(operands[1]).cast_signed();
            site.last_size_and_gap = size.map(|size| (size as u64, gap));
        }
    });
}

/// The distinct numbers that `number` gives for all sites.
fn of_all_sites(number: impl Fn(&Site) -> Option<u64>) -> BTreeSet<u64> {
    SITES.with_borrow(|sites| sites.values().filter_map(number).collect())
}

/// All thresholds known so far, in rising order.
pub(crate) fn thresholds() -> Vec<u64> {
    static LITERALS: LazyLock<Constants> = LazyLock::new(literals);
    let mut thresholds = of_all_sites(Site::threshold).split_off(&LEAST_THRESHOLD);
    thresholds.extend(LITERALS.between(LEAST_THRESHOLD, u64::MAX));
    thresholds.into_iter().collect()
}

/// The sizes at which a comparison outside a loop may have equal operands.
pub(crate) fn sizes() -> Vec<u64> {
    of_all_sites(Site::size_that_closes_the_gap).into_iter().collect()
}

/// The number literals in the source of the solver and of `hiring-problem`. They only guide the
/// mutators, so a stale or missing file is harmless.
fn literals() -> Constants {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut sources = Vec::new();
    for folder in ["solver/src", "crates/problem/src"] {
        let files = walkdir::WalkDir::new(root.join(folder)).into_iter().flatten();
        let files = files.filter(|file| file.file_name() != "tests.rs");
        sources.extend(files.filter_map(|file| std::fs::read_to_string(file.path()).ok()));
    }
    Constants::in_sources(sources.iter().map(String::as_str))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn comparisons(rows: &[([u64; 2], u64)]) -> Vec<Comparison> {
        let row = |(site, &(operands, uses))| Comparison { site, operands, uses };
        rows.iter().enumerate().map(row).collect()
    }

    #[test]
    fn a_threshold_is_an_operand_that_stays_while_the_other_varies() {
        for value in 100..200 {
            let operands = [
                [43_687, value],
                [value, u64::MAX - 5],
                [value, 2 * value],
                [500, 600],
                [value, 3],
            ];
            learn(&comparisons(&operands.map(|operands| (operands, 1))), None);
        }
        assert!(of_all_sites(Site::threshold).into_iter().eq([3, 43_687, u64::MAX - 5]));
        let all = thresholds();
        // 500,000 is a literal in the task's limits.
        assert!(all.contains(&43_687) && all.contains(&500_000) && !all.contains(&3));
    }

    #[test]
    fn a_comparison_outside_a_loop_names_the_size_that_closes_its_gap() {
        for size in [30_000, 30_500, 31_000] {
            let rows = [([size, 77_777], 1), ([998, size % 999], 10), ([size / 9, 5000], 99)];
            learn(&comparisons(&rows), Some(size as usize));
        }
        assert_eq!(sizes(), [32 * 999 - 1, 77_777]);
    }
}

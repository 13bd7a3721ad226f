//! Learns the fixed numbers that the code under test compares with, for the mutators to try.
//!
//! libFuzzer does the like, but remembers only the last few dozen comparisons. The solver makes
//! thousands after it has chosen its path, so the one that chose it is always forgotten.
//!
//! Here each place in the code has a slot of its own, with the two operands that were seen there
//! first. An operand that stays the same while the other varies is a threshold, whether it is a
//! literal, an arm of a `match`, an entry of a table, or worked out from the size of a type.
//!
//! There are hundreds of thresholds, and too few large inputs to try each as N. But a comparison
//! that chooses a path is made once or twice in a call, and its other operand is often N, or
//! something that rises with N such as `N % 1021`. So each slot outside a loop names a size: the N
//! of its last input, moved by the gap between its operands.
//!
//! The compiler traces no comparison of 128 bits, so the literals of the sources are added.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::{
    AtomicBool, AtomicI64, AtomicU8, AtomicU64, AtomicUsize, Ordering::Relaxed,
};

use hiring_gen::space::Constants;

/// So many more than there are places that compare, that hardly any two share one.
const SLOTS: usize = 1 << 16;
/// Smaller numbers and smaller gaps need no help, since any mutation reaches them.
const LEAST_THRESHOLD: u64 = 17;
/// An input meets a few calls of the solver, so a place with more uses than this is in a loop.
const MOST_USES_OUTSIDE_A_LOOP: u64 = 8;
const FIRST_VARIES: u8 = 1;
const SECOND_VARIES: u8 = 2;

/// Two threads may race for a slot. That costs a threshold at worst, and never a verdict.
struct Slot {
    /// The address of the comparison, or zero. Of two that share a slot, the first keeps it.
    place: AtomicUsize,
    operands: [AtomicU64; 2],
    varying: AtomicU8,
    last: LastUse,
    is_in_a_loop: AtomicBool,
}

struct LastUse {
    /// The number of the input, and how often that has made this comparison.
    input: AtomicU64,
    count: AtomicU64,
    size: AtomicU64,
    /// The first operand less the second.
    gap: AtomicI64,
}

impl Slot {
    const fn new() -> Self {
        Self {
            place: AtomicUsize::new(0),
            operands: [AtomicU64::new(0), AtomicU64::new(0)],
            varying: AtomicU8::new(0),
            last: LastUse {
                input: AtomicU64::new(0),
                count: AtomicU64::new(0),
                size: AtomicU64::new(0),
                gap: AtomicI64::new(0),
            },
            is_in_a_loop: AtomicBool::new(false),
        }
    }

    fn note_gap(&self, first: u64, second: u64) {
        let (input, size) = (INPUTS.load(Relaxed), SIZE.load(Relaxed));
        if size == 0 || self.is_in_a_loop.load(Relaxed) {
            return;
        }
        let is_same_input = self.last.input.swap(input, Relaxed) == input;
        let count = if is_same_input { self.last.count.load(Relaxed) + 1 } else { 1 };
        self.last.count.store(count, Relaxed);
        self.is_in_a_loop.store(count > MOST_USES_OUTSIDE_A_LOOP, Relaxed);
        self.last.size.store(size, Relaxed);
        self.last.gap.store(first.wrapping_sub(second).cast_signed(), Relaxed);
    }

    /// The N at which the operands would be equal, if the one that varies moves with N.
    fn size_that_closes_the_gap(&self) -> Option<u64> {
        let (size, gap) = (self.last.size.load(Relaxed), self.last.gap.load(Relaxed));
        if self.is_in_a_loop.load(Relaxed) || gap.unsigned_abs() < LEAST_THRESHOLD {
            return None;
        }
        match self.varying.load(Relaxed) {
            FIRST_VARIES => size.checked_add_signed(gap.checked_neg()?),
            SECOND_VARIES => size.checked_add_signed(gap),
            _ => None,
        }
    }
}

struct Comparisons([Slot; SLOTS]);

static COMPARISONS: Comparisons = Comparisons([const { Slot::new() }; SLOTS]);
/// How many inputs have begun.
static INPUTS: AtomicU64 = AtomicU64::new(0);
/// The N of the input in hand, or zero.
static SIZE: AtomicU64 = AtomicU64::new(0);

impl Comparisons {
    fn note(&self, place: usize, first: u64, second: u64) {
        // Two calls of a hook are at least four bytes apart.
        let slot = &self.0[place / 4 % SLOTS];
        let owner = slot.place.load(Relaxed);
        if owner == 0 {
            slot.place.store(place, Relaxed);
            slot.operands[0].store(first, Relaxed);
            slot.operands[1].store(second, Relaxed);
        } else if owner == place {
            let mut varying = slot.varying.load(Relaxed);
            varying |= FIRST_VARIES * u8::from(first != slot.operands[0].load(Relaxed));
            varying |= SECOND_VARIES * u8::from(second != slot.operands[1].load(Relaxed));
            slot.varying.store(varying, Relaxed);
            slot.note_gap(first, second);
        }
    }

    /// Each arm is a comparison of its own, whose place is where its number is stored.
    #[cfg_attr(not(any(test, traces_comparisons)), expect(dead_code))]
    fn note_match(&self, value: u64, rising_arms: &[u64]) {
        for arm in rising_arms.iter().rev().take_while(|&&arm| arm >= LEAST_THRESHOLD) {
            self.note(std::ptr::from_ref(arm).addr(), *arm, value);
        }
    }

    /// The thresholds that have been seen so far.
    fn thresholds(&self) -> Vec<u64> {
        let fixed_operand = |slot: &Slot| match slot.varying.load(Relaxed) {
            FIRST_VARIES => Some(slot.operands[1].load(Relaxed)),
            SECOND_VARIES => Some(slot.operands[0].load(Relaxed)),
            _ => None,
        };
        let fixed_operands = self.0.iter().filter_map(fixed_operand);
        fixed_operands.filter(|&operand| operand >= LEAST_THRESHOLD).collect()
    }
}

/// Call this before each input. The hooks would take more time than all else together, and a
/// threshold needs to be seen only twice, so they are switched on for a few inputs alone.
pub(crate) fn begin_input(size: Option<usize>) {
    SIZE.store(size.unwrap_or(0) as u64, Relaxed);
    INPUTS.fetch_add(1, Relaxed);
    #[cfg(traces_comparisons)]
    {
        // The inputs of `recipe`, which have a size, are slow, so a process runs few, and fewer
        // still that are large.
        let traced_one_in = if size.is_some() { 8 } else { 32 };
        // SAFETY: under the flag that `fuzz/instrument` adds, LLVM defines this as a 64-bit number.
        #[allow(unsafe_code)]
        unsafe extern "C" {
            safe static __sancov_should_track: AtomicU64;
        }
        let is_traced = INPUTS.load(Relaxed).is_multiple_of(traced_one_in);
        __sancov_should_track.store(is_traced.into(), Relaxed);
    }
}

/// All that are known so far, each once.
pub(crate) fn thresholds() -> Vec<u64> {
    static LITERALS: LazyLock<Constants> = LazyLock::new(literals);
    let mut thresholds = COMPARISONS.thresholds();
    thresholds.extend(LITERALS.between(LEAST_THRESHOLD, u64::MAX));
    thresholds.sort_unstable();
    thresholds.dedup();
    thresholds
}

/// The sizes at which a comparison outside a loop may have equal operands, each once.
pub(crate) fn sizes() -> Vec<u64> {
    let sizes = COMPARISONS.0.iter().filter_map(Slot::size_that_closes_the_gap);
    sizes.collect::<BTreeSet<u64>>().into_iter().collect()
}

/// They only guide the mutators, so a file that is gone or has changed since the build does no harm.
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

/// `fuzz/instrument` has the linker send each traced comparison to `__wrap_NAME`, and give
/// libFuzzer's own function the name `__real_NAME`.
#[cfg(traces_comparisons)]
macro_rules! hook {
    ($wrapper:ident, $real:ident, $operand:ty) => {
        // SAFETY: the name is the linker's, and nothing else defines it. The assembly only adds the
        // caller's address as a third argument, by the System V convention, and jumps on.
        #[allow(unsafe_code)]
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        extern "C" fn $wrapper(first: $operand, second: $operand) {
            unsafe extern "C" {
                safe fn $real(first: $operand, second: $operand);
            }
            extern "C" fn note(first: $operand, second: $operand, place: usize) {
                COMPARISONS.note(place, first.into(), second.into());
                $real(first, second);
            }
            std::arch::naked_asm!("mov rdx, [rsp]", "jmp {note}", note = sym note)
        }
    };
}

#[cfg(traces_comparisons)]
mod hooks {
    use super::COMPARISONS;

    hook!(__wrap___sanitizer_cov_trace_cmp2, __real___sanitizer_cov_trace_cmp2, u16);
    hook!(__wrap___sanitizer_cov_trace_cmp4, __real___sanitizer_cov_trace_cmp4, u32);
    hook!(__wrap___sanitizer_cov_trace_cmp8, __real___sanitizer_cov_trace_cmp8, u64);
    hook!(__wrap___sanitizer_cov_trace_const_cmp2, __real___sanitizer_cov_trace_const_cmp2, u16);
    hook!(__wrap___sanitizer_cov_trace_const_cmp4, __real___sanitizer_cov_trace_const_cmp4, u32);
    hook!(__wrap___sanitizer_cov_trace_const_cmp8, __real___sanitizer_cov_trace_const_cmp8, u64);

    // SAFETY: the name is the linker's, as above. The compiler passes a static table of the number
    // of arms, their width, and then each arm's value in rising order.
    #[allow(unsafe_code)]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn __wrap___sanitizer_cov_trace_switch(value: u64, table: *const u64) {
        unsafe extern "C" {
            fn __real___sanitizer_cov_trace_switch(value: u64, table: *const u64);
        }
        unsafe {
            COMPARISONS
                .note_match(value, std::slice::from_raw_parts(table.add(2), *table as usize));
            __real___sanitizer_cov_trace_switch(value, table);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_threshold_is_an_operand_that_stays_while_the_other_varies() {
        let comparisons = &COMPARISONS;
        for value in 100..200 {
            comparisons.note(0x1000, 43_687, value);
            comparisons.note(0x1010, value, u64::MAX - 5);
            comparisons.note(0x1020, value, 2 * value);
            comparisons.note(0x1030, 500, 600);
            comparisons.note(0x1040, value, 3);
            // Another place with the first one's slot.
            comparisons.note(0x1000 + 4 * SLOTS, value, value);
        }
        assert_eq!(comparisons.thresholds(), [43_687, u64::MAX - 5]);

        static ARMS: [u64; 3] = [2, 7001, 90_001];
        (100..200).for_each(|value| comparisons.note_match(value, &ARMS));
        let all = thresholds();
        // The last is the size from which the solver takes its window method.
        assert!([7001, 90_001, 100_000].iter().all(|it| all.contains(it)) && !all.contains(&2));

        for size in [30_000, 30_500, 31_000] {
            begin_input(Some(size as usize));
            comparisons.note(0x2000, size, 77_777);
            comparisons.note(0x2010, 998, size % 999);
            (0..20).for_each(|index| comparisons.note(0x2020, index, 5000));
        }
        assert_eq!(sizes(), [32 * 999 - 1, 77_777]);
    }
}

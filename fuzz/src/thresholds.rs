//! Learns the fixed numbers that the code under test compares with, for the mutators to try.
//!
//! libFuzzer does the like, but remembers only the last few dozen comparisons. The solver makes
//! thousands after it has chosen its path, so the one that chose it is always forgotten.
//!
//! Here each place in the code has a slot of its own, with the two operands that were seen there
//! first. An operand that stays the same while the other varies is a threshold, whether it is a
//! literal, an entry of a table, or worked out from the size of a type.

use std::sync::atomic::{AtomicU8, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// So many more than there are places that compare, that hardly any two share one.
const SLOTS: usize = 1 << 16;
/// Any mutation reaches smaller numbers.
const LEAST_THRESHOLD: u64 = 17;
const FIRST_VARIES: u8 = 1;
const SECOND_VARIES: u8 = 2;

/// Two threads may race for a slot. That costs a threshold at worst, and never a verdict.
struct Slot {
    /// The address of the comparison, or zero. Of two that share a slot, the first keeps it.
    place: AtomicUsize,
    operands: [AtomicU64; 2],
    varying: AtomicU8,
}

pub(crate) struct Comparisons([Slot; SLOTS]);

pub(crate) static COMPARISONS: Comparisons = Comparisons::new();

impl Comparisons {
    const fn new() -> Self {
        Self(
            [const {
                Slot {
                    place: AtomicUsize::new(0),
                    operands: [AtomicU64::new(0), AtomicU64::new(0)],
                    varying: AtomicU8::new(0),
                }
            }; SLOTS],
        )
    }

    #[cfg_attr(not(any(test, traces_comparisons)), expect(dead_code))]
    fn note(&self, place: usize, first: u64, second: u64) {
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
        }
    }

    /// Those so far, each once.
    pub fn thresholds(&self) -> Vec<u64> {
        let fixed_operand = |slot: &Slot| match slot.varying.load(Relaxed) {
            FIRST_VARIES => Some(slot.operands[1].load(Relaxed)),
            SECOND_VARIES => Some(slot.operands[0].load(Relaxed)),
            _ => None,
        };
        let mut thresholds: Vec<u64> = self.0.iter().filter_map(fixed_operand).collect();
        thresholds.retain(|&threshold| threshold >= LEAST_THRESHOLD);
        thresholds.sort_unstable();
        thresholds.dedup();
        thresholds
    }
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

    hook!(__wrap___sanitizer_cov_trace_cmp4, __real___sanitizer_cov_trace_cmp4, u32);
    hook!(__wrap___sanitizer_cov_trace_cmp8, __real___sanitizer_cov_trace_cmp8, u64);
    hook!(__wrap___sanitizer_cov_trace_const_cmp4, __real___sanitizer_cov_trace_const_cmp4, u32);
    hook!(__wrap___sanitizer_cov_trace_const_cmp8, __real___sanitizer_cov_trace_const_cmp8, u64);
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
    }
}

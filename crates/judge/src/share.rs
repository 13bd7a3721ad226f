//! Selects the fraction of cases that get a check which is too slow to run on all of them.

/// A sampling rate, "one case in n", for each of five size ranges. [`Share::NEVER`] skips a range.
#[derive(Clone, Copy, Debug)]
pub struct Share([u64; 5]);

/// The largest worker count of each range except the last, which is unbounded.
const RANGE_ENDS: [usize; 4] = [4, 1000, 20_000, 1_000_000];

impl Share {
    /// The n that selects no case.
    pub const NEVER: u64 = 0;

    /// Takes one n per range: up to 4, 1,000, 20,000 and 1,000,000 workers, and above that.
    pub const fn one_in(cases: [u64; 5]) -> Self {
        Self(cases)
    }

    /// Whether a case with this size and this random number is selected.
    pub fn includes(self, workers: usize, random: u64) -> bool {
        let period = self.0[RANGE_ENDS.partition_point(|&end| end < workers)];
        period != Self::NEVER && random.is_multiple_of(period)
    }
}

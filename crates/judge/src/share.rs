//! How many of a run's cases meet something that is too slow for all of them.

/// One case in so many, for each range of sizes. [`Share::NEVER`] leaves a range out.
#[derive(Clone, Copy, Debug)]
pub struct Share([u64; 5]);

/// The most workers in each range but the last.
const RANGE_ENDS: [usize; 4] = [4, 1000, 20_000, 1_000_000];

impl Share {
    /// In place of a number, for no case at all.
    pub const NEVER: u64 = 0;

    /// For up to 4, 1,000, 20,000 and 1,000,000 workers, and for more.
    pub const fn one_in(cases: [u64; 5]) -> Self {
        Self(cases)
    }

    /// Whether a case of this size, which has drawn this random number, is among them.
    pub fn includes(self, workers: usize, random: u64) -> bool {
        let period = self.0[RANGE_ENDS.partition_point(|&end| end < workers)];
        period != Self::NEVER && random.is_multiple_of(period)
    }
}

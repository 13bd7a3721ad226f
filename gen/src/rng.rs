//! The seeded random number generator. Only ChaCha's raw stream comes from a dependency: `rand` may
//! change how it maps that stream to ranges, and a recipe must give the same bytes for ever.

use rand::{Rng as _, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A repeatable source of random numbers.
pub struct Rng(ChaCha8Rng);

impl Rng {
    /// The same key always gives the same numbers. Callers that may share a seed put different tags
    /// in the key, to get different streams.
    pub fn new(key: [u64; 4]) -> Self {
        let mut seed = [0; 32];
        for (bytes, word) in seed.chunks_exact_mut(8).zip(key) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        Self(ChaCha8Rng::from_seed(seed))
    }

    /// From `low` to `high`, both included; `low` if the range is empty.
    #[inline]
    pub fn between(&mut self, low: u64, high: u64) -> u64 {
        let span = u128::from(high.saturating_sub(low)) + 1;
        low + ((u128::from(self.0.next_u64()) * span) >> 64) as u64
    }

    /// Like [`Rng::between`], but log-uniform: every bit length is equally likely.
    pub fn any_magnitude(&mut self, low: u64, high: u64) -> u64 {
        let bits = self.between(low.max(1).ilog2().into(), high.max(1).ilog2().into());
        let top = u64::MAX >> (63 - bits);
        self.between(low.max(top - (top >> 1)), high.min(top))
    }

    /// A number near `high`: from `high - high / part` to `high`, and at least 1.
    pub fn near(&mut self, high: u64, part: u64) -> u64 {
        self.between((high - high / part).max(1), high)
    }

    /// True with probability `1 / chances`.
    pub fn one_in(&mut self, chances: u64) -> bool {
        self.between(1, chances) == 1
    }

    /// One of the choices, which must not be empty.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() as u64 - 1) as usize]
    }

    /// Every order is equally likely.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.between(0, last as u64) as usize);
        }
    }
}

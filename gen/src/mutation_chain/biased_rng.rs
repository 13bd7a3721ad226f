//! Random numbers for mutations, biased toward boundary values. A bug often needs two extremes at
//! once, such as a Q of 1 and the largest S, which uniform numbers hardly ever give.

use crate::Rng;

pub(super) struct BiasedRng<'a> {
    pub rng: Rng,
    pub dictionary: &'a [u64],
}

impl<'a> BiasedRng<'a> {
    pub fn new(seed: u64, dictionary: &'a [u64]) -> Self {
        Self { rng: Rng::new([seed, 8, 0, 0]), dictionary }
    }

    /// A number from `low` to `high`: often one of the ends, and otherwise [`Self::inner_number`].
    pub fn number(&mut self, low: u64, high: u64) -> u64 {
        let high = high.max(low);
        match self.rng.between(0, 7) {
            0 => low,
            1 | 2 => high,
            _ => self.inner_number(low, high),
        }
    }

    /// A number from `low` to `high`: within 1 of a dictionary entry or a power of two, or else
    /// log-uniform. Use it for counts, where `low` and `high` themselves are not interesting.
    pub fn inner_number(&mut self, low: u64, high: u64) -> u64 {
        let high = high.max(low);
        let fits = |number: &u64| (low.saturating_sub(1)..=high.saturating_add(1)).contains(number);
        let dictionary: Vec<u64> = self.dictionary.iter().copied().filter(fits).collect();
        let landmark = match self.rng.between(0, 4) {
            0 | 1 if !dictionary.is_empty() => self.rng.pick(&dictionary),
            2 => 1 << self.rng.between(low.max(1).ilog2().into(), high.max(1).ilog2().into()),
            _ => return self.rng.any_magnitude(low, high),
        };
        landmark.saturating_add_signed(self.rng.pick(&[0, 0, -1, 1])).clamp(low, high)
    }

    /// A stride from 2 to `high` at which code may sample its input: exactly a dictionary entry or
    /// a power of two. A stride that is off by one would hardly ever hit the code's sample.
    pub fn stride(&mut self, high: u64) -> u64 {
        let high = high.max(2);
        let mut entries = self.dictionary.to_vec();
        entries.retain(|entry| (2..=high).contains(entry));
        if entries.is_empty() || self.rng.one_in(3) {
            1 << self.rng.between(1, high.ilog2().into())
        } else {
            self.rng.pick(&entries)
        }
    }

    /// A uniform index below `len`, which is at least 1.
    pub fn index(&mut self, len: usize) -> usize {
        self.rng.between(0, len as u64 - 1) as usize
    }
}

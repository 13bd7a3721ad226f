//! Draws the numbers of an edit. A slip often needs two extremes at once, such as a Q of 1 and the
//! largest S, so each number is an extreme far more often than chance would have it.

use crate::Dice;

pub(super) struct Draw<'a> {
    pub dice: Dice,
    pub notable: &'a [u64],
}

impl<'a> Draw<'a> {
    pub fn new(seed: u64, notable: &'a [u64]) -> Self {
        Self { dice: Dice::new([seed, 8, 0, 0]), notable }
    }

    /// From `low` to `high`: one of those two, a landmark, or a number of any magnitude.
    pub fn number(&mut self, low: u64, high: u64) -> u64 {
        let high = high.max(low);
        match self.dice.between(0, 7) {
            0 => low,
            1 | 2 => high,
            _ => self.inner_number(low, high),
        }
    }

    /// The same without the two ends, for a count or a stride, of which they make nothing new.
    pub fn inner_number(&mut self, low: u64, high: u64) -> u64 {
        let high = high.max(low);
        let fits = |number: &u64| (low.saturating_sub(1)..=high.saturating_add(1)).contains(number);
        let notable: Vec<u64> = self.notable.iter().copied().filter(fits).collect();
        let landmark = match self.dice.between(0, 4) {
            0 | 1 if !notable.is_empty() => self.dice.pick(&notable),
            2 => 1 << self.dice.between(low.max(1).ilog2().into(), high.max(1).ilog2().into()),
            _ => return self.dice.any_magnitude(low, high),
        };
        landmark.saturating_add_signed(self.dice.pick(&[0, 0, -1, 1])).clamp(low, high)
    }

    /// An index into so many, of which there is at least one.
    pub fn index(&mut self, len: usize) -> usize {
        self.dice.between(0, len as u64 - 1) as usize
    }
}

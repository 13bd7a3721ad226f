//! What the transformations do to the workers and the budget.

use hiring_oracle::{Price, ranked};
use hiring_problem::{Instance, Worker};

use crate::cheapest_of_size;
use crate::column::Column;
use crate::edit::EditKind;
use crate::rng::Rng;
use crate::space::scramble;

/// The divisor for the transformations that make values "far lower".
const FAR: u64 = 64;
/// The largest S or Q that a worker can hold.
const MAX_VALUE: u64 = u32::MAX as u64;

/// An instance that is being transformed. It has at least one worker.
pub(super) struct TransformedCase {
    pub workers: Vec<Worker>,
    pub budget: u64,
    pub max_budget: u64,
}

/// The positions at which a solver might sample its input.
#[derive(Clone, Copy)]
pub(super) enum SamplePositions {
    /// A prefix of this length.
    Prefix(u64),
    /// The first worker, and then one at every multiple of this stride.
    Every(u64),
}

impl SamplePositions {
    fn holds(self, index: usize) -> bool {
        match self {
            Self::Prefix(len) => (index as u64) < len,
            Self::Every(stride) => (index as u64).is_multiple_of(stride.max(1)),
        }
    }
}

/// The two ends of the order by rate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rates {
    Lowest,
    Highest,
}

fn as_value(argument: u64) -> u64 {
    argument.clamp(1, MAX_VALUE)
}

impl TransformedCase {
    fn instance(&self) -> Instance {
        Instance::verbatim(self.budget, self.workers.clone()).expect("no change makes a value zero")
    }

    fn max_value(&self) -> u64 {
        Column::Both.range(&self.workers).1
    }

    fn change_all(&mut self, column: Column, change: impl Fn(u64) -> u64) {
        for worker in &mut self.workers {
            column.change(worker, MAX_VALUE, &change);
        }
    }

    /// Sets W to the cost of the cheapest team of a random size, give or take 1.
    pub fn aim_budget(&mut self, seed: u64) {
        let mut rng = Rng::new([seed, 5, 0, 0]);
        let n = self.workers.len() as u64;
        let size = match rng.between(0, 7) {
            0 => n,
            1..=3 => rng.any_magnitude(1, n),
            _ => rng.between(1, n),
        };
        self.aim_at_size(size as usize, rng.pick(&[0, 0, 0, -1, -1, 1]));
    }

    /// Sets W to the cost of a team that ends where the rate changes. If many workers share each
    /// rate, a team of random size nearly always ends among equal rates, and misses that boundary.
    pub fn aim_at_next_rate(&mut self, seed: u64) {
        let mut rng = Rng::new([seed, 5, 3, 0]);
        let rate = Price::rate_order(rng.pick(&self.workers));
        let below = self.workers.iter().filter(|&&each| Price::rate_order(each) < rate).count();
        self.aim_at_size(below + 1, rng.pick(&[0, -1]));
    }

    fn aim_at_size(&mut self, size: usize, offset: i64) {
        let mut cost = cheapest_of_size(&self.workers, size).ceil();
        if cost > self.max_budget.into() {
            self.budget = self.max_budget;
            cost = ranked(&self.instance()).price.ceil();
        }
        let aimed = (cost as u64).saturating_add_signed(offset);
        self.budget = aimed.min(self.max_budget);
    }

    /// Applies a mutation of the `recipe` fuzz target. To keep N, this first removes from the
    /// middle as many workers as the mutation adds.
    pub fn edit(&mut self, kind: EditKind, argument: u64) {
        let joining = match kind {
            EditKind::AddNeighbour => 2,
            EditKind::AddRival => 1,
            _ => 0,
        };
        let Some(staying) = self.workers.len().checked_sub(joining) else { return };
        self.workers.drain(staying / 2..staying / 2 + joining);
        let edited = kind.with(argument).apply(self.instance());
        self.budget = edited.budget();
        self.workers = edited.workers().to_vec();
    }

    /// Rounds values down to multiples of the factor, which keeps their magnitude.
    pub fn give_factor(&mut self, column: Column, factor: u64) {
        let factor = as_value(factor);
        self.change_all(column, |value| (value / factor).max(1) * factor);
    }

    /// Rounds one column to multiples of the factor and divides the other column by the factor. The
    /// result looks like an input of small values with one column given in a smaller unit.
    pub fn make_coarse(&mut self, column: Column, factor: u64) {
        self.give_factor(column, factor);
        let other = if column == Column::S { Column::Q } else { Column::S };
        self.change_all(other, |value| value / as_value(factor));
    }

    /// Brings the values into the range from 1 to `span`.
    pub fn keep_low(&mut self, column: Column, span: u64) {
        self.change_all(column, |value| (value - 1) % as_value(span) + 1);
    }

    /// Brings the values into a range of `span` numbers that ends at the instance's largest value.
    pub fn keep_high(&mut self, column: Column, span: u64) {
        let top = self.max_value();
        self.change_all(column, |value| top - (top - value) % as_value(span));
    }

    /// Gives everybody the value of the worker in the middle.
    pub fn make_equal(&mut self, column: Column) {
        let model = self.workers[self.workers.len() / 2];
        let value = if column == Column::S { model.salary } else { model.qualification };
        self.change_all(column, |_| value.into());
    }

    /// Makes each worker a multiple of one small (S, Q) pair, of about the worker's old magnitude.
    pub fn make_rates_equal(&mut self, seed: u64) {
        let mut rng = Rng::new([seed, 5, 1, 0]);
        let most = self.max_value().isqrt();
        let s = rng.any_magnitude(1, most) as u32;
        let q = rng.any_magnitude(1, most) as u32;
        for worker in &mut self.workers {
            let times = (worker.qualification / s.max(q)).max(1);
            *worker = Worker::new(s * times, q * times);
        }
    }

    /// Replaces one worker, to break any property that all workers share, at a position that a
    /// solver's check of that property may skip. A low S makes the outlier likely to be hired.
    pub fn add_outlier(&mut self, seed: u64) {
        let mut rng = Rng::new([seed, 5, 2, 0]);
        let max = self.max_value();
        let last = self.workers.len() as u64 - 1;
        let chunk = 1 << rng.between(0, (last + 1).ilog2().into());
        let edge = last / chunk * chunk;
        let place = rng.pick(&[last, last, last, 0, edge, edge.saturating_sub(1)]);
        let salary = if rng.one_in(2) { 1 } else { rng.any_magnitude(1, max) };
        self.workers[place as usize] = Worker::new(salary as u32, rng.any_magnitude(1, max) as u32);
    }

    pub fn repeat(&mut self, period: u64) {
        let period = as_value(period) as usize;
        for index in period..self.workers.len() {
            self.workers[index] = self.workers[index - period];
        }
    }

    /// Changes S or Q by 1 in each of the last `count` workers. A solver may then group a changed
    /// duplicate with its original, and miss the difference if it checks only the first members of
    /// each group.
    pub fn nudge_last(&mut self, count: u64) {
        let top = self.max_value();
        for (worker, nth) in self.workers.iter_mut().rev().zip(0..count) {
            let random = scramble(nth);
            let column = if random.is_multiple_of(2) { Column::S } else { Column::Q };
            let step = if (random / 2).is_multiple_of(2) { 1 } else { -1 };
            column.change(worker, top, |value| value.saturating_add_signed(step));
        }
    }

    /// Makes the values far lower within the sample.
    pub fn lower_within(&mut self, sample: SamplePositions, column: Column) {
        self.lower_where(column, |index| sample.holds(index));
    }

    /// Makes the values far lower outside the sample, which leaves the sample far higher.
    pub fn lower_outside(&mut self, sample: SamplePositions, column: Column) {
        self.lower_where(column, |index| !sample.holds(index));
    }

    fn lower_where(&mut self, column: Column, is_lowered: impl Fn(usize) -> bool) {
        for (index, worker) in self.workers.iter_mut().enumerate() {
            if is_lowered(index) {
                column.change(worker, MAX_VALUE, |value| value / FAR);
            }
        }
    }

    /// Moves the lowest or highest rates into the sample. Both parts keep their order.
    pub fn move_into(&mut self, sample: SamplePositions, rates: Rates) {
        let n = self.workers.len();
        let mut by_rate: Vec<usize> = (0..n).collect();
        by_rate.sort_by_cached_key(|&index| Price::rate_order(self.workers[index]));
        if rates == Rates::Highest {
            by_rate.reverse();
        }
        let sample_len = (0..n).filter(|&index| sample.holds(index)).count();
        by_rate[..sample_len].sort_unstable();
        by_rate[sample_len..].sort_unstable();

        let mut next_inside = 0;
        let mut next_outside = sample_len;
        let mut moved = Vec::with_capacity(n);
        for index in 0..n {
            let next = if sample.holds(index) { &mut next_inside } else { &mut next_outside };
            moved.push(self.workers[by_rate[*next]]);
            *next += 1;
        }
        self.workers = moved;
    }

    pub fn sort_by_rate(&mut self) {
        self.workers.sort_by_cached_key(|&worker| Price::rate_order(worker));
    }

    pub fn rotate(&mut self, len: u64) {
        let len = len % self.workers.len() as u64;
        self.workers.rotate_left(len as usize);
    }
}

//! An instance under construction, with the moves that the families share.

use hiring_oracle::Price;
use hiring_problem::{Instance, Limits, Worker};

use crate::cheapest_of_size;
use crate::dice::Dice;

/// A family adds exactly `n` workers and returns its budget. Values and the budget are clamped to
/// the limits, so a construction that does not fit a tiny `n` degrades and stays valid.
pub(crate) struct Draft {
    pub dice: Dice,
    /// How many workers to make; at least 1.
    pub n: u64,
    /// The largest S or Q.
    pub max: u64,
    pub max_budget: u64,
    /// Which of the family's variants to make.
    pub variant: u64,
    pub workers: Vec<Worker>,
    limits: Limits,
}

impl Draft {
    pub fn new(dice: Dice, n: usize, limits: Limits, variant: u64) -> Self {
        let (max, max_budget) = (limits.max_value().into(), *limits.budget().end());
        Self { dice, n: n as u64, max, max_budget, variant, workers: Vec::with_capacity(n), limits }
    }

    pub fn finish(self, budget: u128) -> Instance {
        assert_eq!(self.missing(), 0, "a family makes as many workers as its recipe says");
        Instance::new(self.limits.nearest_budget(budget), self.workers).expect("values are clamped")
    }

    pub fn missing(&self) -> u64 {
        self.n - self.workers.len() as u64
    }

    pub fn worker(&self, salary: u64, qualification: u64) -> Worker {
        Worker::new(salary.clamp(1, self.max) as u32, qualification.clamp(1, self.max) as u32)
    }

    /// Adds a worker, if there is room.
    pub fn add(&mut self, salary: u64, qualification: u64) {
        if self.missing() > 0 {
            self.workers.push(self.worker(salary, qualification));
        }
    }

    /// Adds workers from `draw` until there are `n`.
    pub fn complete(&mut self, mut draw: impl FnMut(&mut Dice) -> (u64, u64)) {
        while self.missing() > 0 {
            let (salary, qualification) = draw(&mut self.dice);
            self.add(salary, qualification);
        }
    }

    /// Adds `count` workers whose Q sum to `units`. None has a Q above `max_q`, nor a rate above
    /// `salary / qualification`, provided that the average Q allows it.
    pub fn add_filler(&mut self, count: u64, units: u64, max_q: u64, rate: (u64, u64)) {
        let (salary, qualification) = rate;
        let min_q = qualification.div_ceil(salary);
        let is_plain = self.dice.one_in(2);
        let mut shift = 0;
        for index in 0..count {
            let even = units / count + u64::from(index < units % count);
            // Workers come in pairs: what one gains, the next gives up.
            let q = if index % 2 == 1 {
                even - shift
            } else {
                let room = max_q.saturating_sub(even).min(even.saturating_sub(min_q + 1) / 2);
                shift = if is_plain || index + 1 == count { 0 } else { self.dice.between(0, room) };
                even + shift
            };
            let dearest = (u128::from(q) * u128::from(salary) / u128::from(qualification)) as u64;
            let s = if is_plain { 1 } else { self.dice.between(1, dearest.min(self.max)) };
            self.add(s, q);
        }
    }

    pub fn shuffle(&mut self) {
        self.dice.shuffle(&mut self.workers);
    }

    /// A bound for S or Q: tiny, the largest allowed, or of any magnitude.
    pub fn scale(&mut self) -> u64 {
        match self.dice.between(0, 3) {
            0 => self.dice.between(2, 10),
            1 => self.max,
            _ => self.dice.any_magnitude(4, self.max),
        }
    }

    pub fn cost_of_everybody(&self) -> Price {
        Price::of_team(self.workers.iter().copied())
    }

    /// A budget for a team size drawn from nobody to everybody.
    pub fn any_budget(&mut self) -> u128 {
        let size = self.dice.between(0, self.n);
        let least = cheapest_of_size(&self.workers, size.max(1) as usize).ceil();
        let wage = u64::try_from(least / u128::from(size.max(1))).unwrap_or(u64::MAX);
        let extra = u128::from(self.dice.between(1, wage));
        if size == 0 { least - extra } else { least + extra - 1 }
    }

    /// The least budget that hires a team of some size.
    pub fn tight_budget(&mut self) -> u128 {
        let size = self.dice.between(1, self.n);
        cheapest_of_size(&self.workers, size as usize).ceil()
    }

    /// Either of the above, or one short of the tight one.
    pub fn any_or_edge_budget(&mut self) -> u128 {
        match self.dice.between(0, 3) {
            0 => self.tight_budget(),
            1 => self.tight_budget() - 1,
            _ => self.any_budget(),
        }
    }
}

/// The inverse of `value` modulo `modulus`, if they are coprime.
pub(crate) fn inverse(value: u64, modulus: u64) -> Option<u64> {
    let (mut row, mut next) = ((modulus as i64, 0), ((value % modulus) as i64, 1));
    while next.0 != 0 {
        let quotient = row.0 / next.0;
        (row, next) = (next, (row.0 - quotient * next.0, row.1 - quotient * next.1));
    }
    (row.0 == 1).then(|| row.1.rem_euclid(modulus as i64) as u64)
}

/// `value × times / by`, rounded down and capped at `u64::MAX`.
pub(crate) fn scaled(value: u64, times: u64, by: u64) -> u64 {
    let wide = || {
        u64::try_from(u128::from(value) * u128::from(times) / u128::from(by)).unwrap_or(u64::MAX)
    };
    value.checked_mul(times).map_or_else(wide, |product| product / by)
}

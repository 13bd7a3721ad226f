//! An instance under construction, with the helpers that the generators (families) share.

use hiring_oracle::Price;
use hiring_problem::{Limits, Worker};

use crate::rng::Rng;

/// A worker's S and Q before they are clamped to the limits, or the rate S/Q.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub s: u64,
    pub q: u64,
}

impl Pair {
    /// The least Q of a worker who accepts this rate.
    pub fn least_q(self) -> u64 {
        self.q.div_ceil(self.s)
    }

    pub fn lowest_terms(self) -> Self {
        let divisor = num_integer::gcd(self.s, self.q);
        Self { s: self.s / divisor, q: self.q / divisor }
    }
}

impl From<Worker> for Pair {
    fn from(worker: Worker) -> Self {
        Self { s: worker.salary.into(), q: worker.qualification.into() }
    }
}

/// An instance that a generator is filling: it adds exactly `n` workers and returns a budget.
/// Values and the budget are clamped, so a construction that does not fit tiny bounds loses its
/// special property but stays valid.
pub(crate) struct Draft {
    pub rng: Rng,
    /// How many workers to make; at least 1.
    pub n: u64,
    /// The largest S or Q.
    pub max: u64,
    pub max_budget: u64,
    /// Whether to aim at `max` and `max_budget` as given. See `Recipe::has_custom_bounds`.
    pub has_custom_bounds: bool,
    /// The index of the variant to make, among the generator's variants.
    pub variant: u64,
    pub workers: Vec<Worker>,
    /// The deciding worker, whose removal changes the answer, if the family knows one.
    pub decider: Option<Worker>,
    pub limits: Limits,
}

impl Draft {
    pub fn missing(&self) -> u64 {
        self.n - self.workers.len() as u64
    }

    pub fn worker(&self, salary: u64, qualification: u64) -> Worker {
        worker_within(salary, qualification, self.max)
    }

    /// Adds a worker, if there is room.
    pub fn add(&mut self, salary: u64, qualification: u64) {
        if self.missing() > 0 {
            self.workers.push(self.worker(salary, qualification));
        }
    }

    /// Adds a worker and records them as the deciding worker.
    pub fn add_decider(&mut self, Pair { s, q }: Pair) {
        self.decider = Some(self.worker(s, q));
        self.add(s, q);
    }

    /// Adds workers from `next_worker` until there are `n`.
    pub fn complete(&mut self, mut next_worker: impl FnMut(&mut Rng) -> (u64, u64)) {
        while self.missing() > 0 {
            let (salary, qualification) = next_worker(&mut self.rng);
            self.add(salary, qualification);
        }
    }

    /// Adds `count` filler workers, who matter only in that their Q sum to `units`. None has a Q
    /// above `max_q` or a rate above `rate`, provided that the average Q allows it.
    pub fn add_filler(&mut self, count: u64, units: u64, max_q: u64, rate: Pair) {
        let min_q = rate.least_q();
        let is_plain = self.rng.one_in(2);
        let mut shift = 0;
        for index in 0..count {
            let even = units / count + u64::from(index < units % count);
            // Workers come in pairs: the second gives up the Q that the first has gained.
            let q = if index % 2 == 1 {
                even - shift
            } else {
                let room = max_q.saturating_sub(even).min(even.saturating_sub(min_q + 1) / 2);
                shift = if is_plain || index + 1 == count { 0 } else { self.rng.between(0, room) };
                even + shift
            };
            let max_salary = || scaled(q, rate.s, rate.q).min(self.max);
            let s = if is_plain { 1 } else { self.rng.between(1, max_salary()) };
            self.add(s, q);
        }
    }

    pub fn shuffle(&mut self) {
        self.rng.shuffle(&mut self.workers);
    }

    /// An upper bound for S or Q: `max` if `has_custom_bounds`, and otherwise a random choice of
    /// tiny, `max` or log-uniform.
    pub fn value_bound(&mut self) -> u64 {
        match self.rng.between(0, 3) {
            _ if self.has_custom_bounds => self.max,
            0 => self.rng.between(2, 10),
            1 => self.max,
            _ => self.rng.any_magnitude(4, self.max),
        }
    }

    pub fn cost_of_everybody(&self) -> Price {
        Price::of_team(self.workers.iter().copied())
    }
}

/// A worker with S and Q clamped to `1..=max`.
pub(crate) fn worker_within(salary: u64, qualification: u64, max: u64) -> Worker {
    Worker::new(salary.clamp(1, max) as u32, qualification.clamp(1, max) as u32)
}

/// The inverse of `value` modulo `modulus`, if they are coprime.
pub(crate) fn inverse(value: u64, modulus: u64) -> Option<u64> {
    let (mut row, mut next) = ((modulus as i64, 0), ((value % modulus) as i64, 1));
    while next.0 != 0 {
        let quotient = row.0 / next.0;
        let after_next = (row.0 - quotient * next.0, row.1 - quotient * next.1);
        row = next;
        next = after_next;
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

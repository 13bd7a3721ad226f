//! The working copy of an instance, on which the mutations of a chain act.

use hiring_problem::{Instance, Limits, Worker};

/// An instance that is being mutated.
pub(super) struct MutatedCase {
    pub workers: Vec<Worker>,
    pub budget: u64,
    pub limits: Limits,
    /// The worker that a mutation most recently made unlike the rest.
    pub outlier: Option<Worker>,
}

impl MutatedCase {
    pub fn new(workers: Vec<Worker>, budget: u64, limits: Limits) -> Self {
        Self { workers, budget, limits, outlier: None }
    }

    /// Repeats or drops workers evenly to get `len` of them, which keeps their order and their
    /// range. The budget is scaled in proportion.
    pub fn resized(instance: &Instance, len: usize, limits: Limits) -> Self {
        let old = instance.workers();
        if old.len() == len {
            return Self::new(old.to_vec(), instance.budget(), limits);
        }
        let worker = |index: usize| old.get(index * old.len() / len).copied();
        let workers = (0..len).map(|index| worker(index).unwrap_or(Worker::new(1, 1))).collect();
        let budget = u128::from(instance.budget()) * len as u128 / old.len().max(1) as u128;
        Self::new(workers, limits.nearest_budget(budget), limits)
    }

    /// The largest S or Q that the limits allow.
    pub fn max_value(&self) -> u64 {
        self.limits.max_value().into()
    }

    pub fn finish(self) -> Instance {
        let budget = self.limits.nearest_budget(self.budget.into());
        Instance::verbatim(budget, self.workers).expect("every mutation keeps values above zero")
    }
}

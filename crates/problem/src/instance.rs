//! Workers and a budget, validated when built.

use crate::Limits;

/// One candidate for the team.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
// The sanitizer takes a slow path for each copy of eight bytes that may not be aligned.
#[cfg_attr(fuzzing, repr(align(8)))]
pub struct Worker {
    /// S, the least wage that the worker accepts.
    pub salary: u32,
    /// Q, to which wages within a team are proportional.
    pub qualification: u32,
}

impl Worker {
    /// A worker from S and Q, in the order of the input.
    pub const fn new(salary: u32, qualification: u32) -> Self {
        Self { salary, qualification }
    }
}

/// Why a list of workers is not a valid instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// More workers than `Limits::Wide` allows.
    #[error("{0} workers are more than the limit of {max}", max = Limits::Wide.workers().end())]
    TooManyWorkers(usize),
    /// The worker with this number, counted from 1, has S or Q of zero.
    #[error("worker {0} has a salary or qualification of zero")]
    ZeroValue(usize),
}

/// An input that is known to be within [`Limits::Wide`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    budget: u64,
    workers: Vec<Worker>,
    max_value: u32,
}

/// The largest S or Q, less one. A zero wraps to `u32::MAX`, so the same pass detects zeros.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn highest_less_one(workers: &[Worker]) -> u32 {
    let less_one =
        |each: &Worker| each.salary.wrapping_sub(1).max(each.qualification.wrapping_sub(1));
    workers.iter().map(less_one).fold(0, u32::max)
}

impl Instance {
    /// Validates the workers. Every `u64` is a valid budget.
    pub fn new(budget: u64, workers: Vec<Worker>) -> Result<Self, InstanceError> {
        if !Limits::Wide.workers().contains(&workers.len()) {
            // unreachable: `hiring verify` generates no input with too many workers.
            return Err(InstanceError::TooManyWorkers(workers.len()));
        }
        let max_value = highest_less_one(&workers).checked_add(u32::from(!workers.is_empty()));
        let Some(max_value) = max_value else {
            // unreachable: the parser rejects a zero first, and `hiring verify` generates none.
            let valid =
                workers.iter().take_while(|worker| worker.salary != 0 && worker.qualification != 0);
            return Err(InstanceError::ZeroValue(valid.count() + 1));
        };
        Ok(Self { budget, workers, max_value })
    }

    /// The same as [`Instance::new`], for the generators and the judge. `new` is optimised and is
    /// itself being tested, so the reference data must not pass through `new`. Keep this function
    /// simple and unoptimised.
    #[doc(hidden)]
    pub fn verbatim(budget: u64, workers: Vec<Worker>) -> Result<Self, InstanceError> {
        if !Limits::Wide.workers().contains(&workers.len()) {
            // unreachable: `hiring verify` generates no input with too many workers.
            return Err(InstanceError::TooManyWorkers(workers.len()));
        }
        let mut max_value = 0;
        for (index, worker) in workers.iter().enumerate() {
            if worker.salary == 0 || worker.qualification == 0 {
                // unreachable: `hiring verify` generates no S or Q of zero.
                return Err(InstanceError::ZeroValue(index + 1));
            }
            max_value = max_value.max(worker.salary).max(worker.qualification);
        }
        let given = (budget, workers.as_ptr_range(), max_value);
        let instance = Self { budget, workers, max_value };
        // The judge uses these three getters too, so a bug in them must stop the run.
        let held = (instance.budget(), instance.workers().as_ptr_range(), instance.max_value());
        assert!(held == given, "an instance does not give back the numbers that it was built from");
        Ok(instance)
    }

    /// The same as [`Instance::new`], from `(S, Q)` pairs.
    pub fn from_pairs(budget: u64, pairs: &[(u32, u32)]) -> Result<Self, InstanceError> {
        Self::new(budget, pairs.iter().map(|&(s, q)| Worker::new(s, q)).collect())
    }

    /// The budget W.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// The workers, in input order.
    pub fn workers(&self) -> &[Worker] {
        &self.workers
    }

    /// The workers, without copying them.
    pub fn into_workers(self) -> Vec<Worker> {
        self.workers
    }

    /// The largest S or Q, or 0 without workers.
    pub fn max_value(&self) -> u32 {
        self.max_value
    }

    /// The same workers under another budget.
    #[must_use]
    pub fn with_budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Whether N, W and every value are within `limits`.
    pub fn is_within(&self, limits: Limits) -> bool {
        limits.workers().contains(&self.workers.len())
            && limits.budget().contains(&self.budget)
            && self.max_value <= limits.max_value()
    }

    /// The narrowest limits that hold this instance.
    pub fn limits(&self) -> Limits {
        if self.is_within(Limits::Contest) { Limits::Contest } else { Limits::Wide }
    }
}

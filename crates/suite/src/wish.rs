//! What a user asks of a fresh corpus.

use hiring_problem::Limits;

/// The corpus that is wanted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wish {
    /// Decides every candidate.
    pub seed: u64,
    /// How many cases to keep.
    pub cases: usize,
    /// No case has more workers.
    pub max_workers: usize,
    /// Every case is within these.
    pub limits: Limits,
}

impl Wish {
    /// The most cases that may be asked for.
    pub const MAX_CASES: usize = 1000;

    /// Sixty cases within contest limits.
    pub fn new(seed: u64) -> Self {
        Self { seed, cases: 60, max_workers: usize::MAX, limits: Limits::Contest }
    }
}

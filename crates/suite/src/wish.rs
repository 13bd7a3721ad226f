//! The options for generating a corpus.

use hiring_problem::Limits;

/// The options of `hiring corpus new`: what kind of corpus the user wants.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wish {
    /// The seed from which every candidate case is generated.
    pub seed: u64,
    /// How many cases to keep.
    pub cases: usize,
    /// The largest N of any case.
    pub max_workers: usize,
    /// The limits that every case must satisfy.
    pub limits: Limits,
}

impl Wish {
    /// The most cases that may be asked for.
    pub const MAX_CASES: usize = 1000;

    /// The default options: sixty cases within the contest's limits.
    pub fn new(seed: u64) -> Self {
        Self { seed, cases: 60, max_workers: usize::MAX, limits: Limits::Contest }
    }
}

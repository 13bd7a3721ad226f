//! A case of a plan, which is only the name of an instance until that is built.

use hiring_gen::Recipe;

/// Cases with more workers are *giants*. Each takes as long as thousands of others.
pub(crate) const VERY_LARGE_WORKERS: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(crate) enum SampledCase {
    /// The entry at this place in the corpus.
    Corpus {
        place: usize,
        workers: usize,
    },
    SmallWorld(u64),
    Seeded(Recipe),
    /// At or next to a constant of the code under test.
    Probe(Recipe),
}

impl SampledCase {
    /// N, or for the small world a bound on it.
    pub fn workers(self) -> usize {
        match self {
            Self::Corpus { workers, .. } => workers,
            Self::SmallWorld(_) => 4,
            Self::Seeded(recipe) | Self::Probe(recipe) => recipe.n(),
        }
    }
}

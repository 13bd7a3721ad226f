//! A sampled case: a cheap description from which an instance is built when needed.

use hiring_gen::Recipe;

/// A case with more workers than this is *very large*, and takes as long as thousands of others.
pub(crate) const VERY_LARGE_WORKERS: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(crate) enum SampledCase {
    /// The corpus entry with index `place`.
    Corpus { place: usize, workers: usize },
    /// An index into the exhaustive list of tiny instances.
    SmallWorld(u64),
    /// A random case, as a recipe (the generator's parameters for one input).
    Seeded(Recipe),
    /// A case at or next to a constant of the code under test.
    Probe(Recipe),
}

impl SampledCase {
    /// N, or an upper bound on N for a case from the exhaustive list.
    pub fn workers(self) -> usize {
        match self {
            Self::Corpus { workers, .. } => workers,
            Self::SmallWorld(_) => 4,
            Self::Seeded(recipe) | Self::Probe(recipe) => recipe.n(),
        }
    }
}

//! Sizes that decide how the solver divides its work, and never what it answers.
//!
//! As shipped, only a large input has several blocks or pieces. A test that turns these sizes down
//! sends an input of a few dozen workers through the same code.

use serde::{Deserialize, Serialize};

/// Settings for [`solve_tuned`](crate::solve_tuned). The default is what [`solve`](crate::solve)
/// uses, and every value of every field is valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Knobs {
    /// The most workers in a block that is grouped into buckets by itself.
    pub block_workers: Option<usize>,
    /// The most workers in a piece of any other pass over the input.
    pub piece_workers: Option<usize>,
    /// The most workers in a sample from which a rate is guessed.
    pub sample_workers: Option<usize>,
    /// The sieve samples at least one worker in this many.
    pub sieve_period: Option<usize>,
    /// A doubling of the rate or of Q has `2^precision` buckets, where a method allows so many.
    pub precision: Option<u32>,
    /// Use two threads, and deal the pieces out to them by this seed.
    pub split_seed: Option<u64>,
    /// Work in the instance's own memory, as [`solve_owned`](crate::solve_owned) does.
    pub in_place: bool,
}

/// `usual`, unless the knob asks for less.
pub(crate) fn turned_down(usual: usize, knob: Option<usize>) -> usize {
    knob.map_or(usual, |most| most.clamp(1, usual))
}

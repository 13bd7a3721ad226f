//! Tuning parameters: sizes that decide how the solver divides its work, and never what it answers.
//!
//! As shipped, only a large input has several blocks or pieces. A test that lowers these sizes
//! sends an input of a few dozen workers through the same code.

use crate::Parameter::{self, Count, Level, Switch, ThreadSeed, Workers};

/// The fields of [`Knobs`](crate::Knobs) that are in use.
pub(crate) const PARAMETERS: &[Parameter] = &[
    // Each block has a table of all buckets, so a block costs far more than a piece.
    Workers { field: |knobs| &mut knobs.block_workers, most: u64::MAX, most_parts: 48 },
    Workers { field: |knobs| &mut knobs.piece_workers, most: u64::MAX, most_parts: 200 },
    Workers { field: |knobs| &mut knobs.sample_workers, most: 64, most_parts: u64::MAX },
    Count { field: |knobs| &mut knobs.sieve_period, most: 8 },
    Level { field: |knobs| &mut knobs.precision, most: 5 },
    ThreadSeed(|knobs| &mut knobs.split_seed),
    Switch(|knobs| &mut knobs.in_place),
];

/// `usual`, unless the tuning parameter is set and lower.
pub(crate) fn capped(usual: usize, parameter: Option<usize>) -> usize {
    parameter.map_or(usual, |most| most.clamp(1, usual))
}

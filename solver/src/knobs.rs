//! Tuning parameters: sizes that decide how the solver divides its work, but never its answer.
//!
//! By default, only a large input is cut into several chunks (*blocks* for grouping by rate, and
//! *pieces* for other passes). Tests lower the sizes, so a few dozen workers reach the same code.

use crate::Parameter::{self, Count, Level, Switch, ThreadSeed, Workers};

/// The fields of [`Knobs`](crate::Knobs) that are in use.
pub(crate) const PARAMETERS: &[Parameter] = &[
    // Tests allow fewer blocks than pieces: each block has a costly table of all rate buckets.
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

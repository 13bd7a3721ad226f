//! Buggy fast paths, like those a maintainer might add to the solver. Each has one bug, and applies
//! to a range of N and a range of the largest S or Q. This folder is compiled into a copy of the
//! solver, so it must not use the rest of this crate.

mod sweep;
mod table;

use std::ops::RangeInclusive;

use hiring_problem::{Cost, Instance};

use self::sweep::Bug;
pub use self::table::{FAST_PATHS, RARE_PATHS};

/// A fast path with a bug.
pub struct FastPath {
    /// The bug's name.
    pub name: &'static str,
    /// The values of N that take this path.
    workers: RangeInclusive<usize>,
    /// The values of the largest S or Q that take this path.
    values: RangeInclusive<u32>,
    bug: Bug,
}

/// A fast path's answer, with the fields of the solver's `Solution`.
#[derive(Clone)]
pub struct Found {
    /// Worker numbers in rising order.
    pub team: Vec<u32>,
    /// The total cost that the fast path reports.
    pub cost: Cost,
    /// The pay per unit of qualification that the fast path reports.
    pub rate: Cost,
}

impl FastPath {
    /// The fast path's answer, or `None` if the instance does not take this path.
    pub fn solve(&self, instance: &Instance) -> Option<Found> {
        let is_taken = self.workers.contains(&instance.workers().len())
            && self.values.contains(&instance.max_value());
        is_taken.then(|| sweep::solve(instance, self.bug))
    }
}

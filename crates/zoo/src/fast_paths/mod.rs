//! Fast paths as a maintainer might add them to our solver: each chosen by size and by the largest
//! value, and each with one slip. This folder is planted, so it uses nothing else of the zoo.

mod sweep;
mod table;

use std::ops::RangeInclusive;

use hiring_problem::{Cost, Instance};

use self::sweep::Slip;
pub use self::table::{FAST_PATHS, RARE_PATHS};

/// A faulty fast path of the solver.
pub struct FastPath {
    /// What it is called.
    pub name: &'static str,
    /// The sizes that take it.
    workers: RangeInclusive<usize>,
    /// The largest values that take it.
    values: RangeInclusive<u32>,
    slip: Slip,
}

/// The fields of a solution.
#[derive(Clone)]
pub struct Found {
    /// Worker numbers in rising order.
    pub team: Vec<u32>,
    /// What it is said to cost.
    pub cost: Cost,
    /// What it is said to be paid for a unit.
    pub rate: Cost,
}

impl FastPath {
    /// Its answer, if the instance takes this path.
    pub fn solve(&self, instance: &Instance) -> Option<Found> {
        let is_taken = self.workers.contains(&instance.workers().len())
            && self.values.contains(&instance.max_value());
        is_taken.then(|| sweep::solve(instance, self.slip))
    }
}

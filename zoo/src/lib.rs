//! Solvers for contest limits with one realistic fault each, and two without, to measure what the
//! harness catches. Floats and wrapping arithmetic are the point here.

mod blocks;
mod faults;
mod ordering;
mod pool;
mod sweep;
pub mod trials;

use hiring_problem::Instance;

pub use crate::faults::{FAULTS, Fault};

/// The names of the solvers that are right, though their teams are not the built-in solver's.
pub const CORRECT: [&str; 2] = ["correct-sweep", "correct-blocks"];

/// The team that the named solver gives, or `None` if there is no such solver.
pub fn solve(name: &str, instance: &Instance) -> Option<Vec<u32>> {
    Some(match name {
        "correct-sweep" => sweep::solve(instance, Fault::None),
        "correct-blocks" => blocks::solve(instance),
        _ => sweep::solve(instance, FAULTS.iter().find(|row| row.1 == name)?.0),
    })
}

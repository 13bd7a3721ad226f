//! Complete solutions for contest limits, both wrong and correct. This folder is compiled into a
//! copy of the solver, so it must not use the rest of this crate.

mod blocks;
mod faults;
mod ordering;
mod pool;
mod steps;
mod sweep;

use hiring_problem::Instance;

pub use self::faults::{FAULTS, Fault};
pub(crate) use self::steps::{Steps, TooSlow};

/// The names of the correct solutions. They break ties differently from the built-in solver.
pub const CORRECT: [&str; 2] = ["correct-sweep", "correct-blocks"];

/// The team that the named solver gives, or `None` if there is no such solver.
pub fn solve(name: &str, instance: &Instance) -> Option<Vec<u32>> {
    solve_within(name, instance, &mut Steps::Uncounted)?.ok()
}

pub(crate) fn solve_within(
    name: &str,
    instance: &Instance,
    steps: &mut Steps,
) -> Option<Result<Vec<u32>, TooSlow>> {
    Some(match name {
        "correct-sweep" => sweep::solve(instance, Fault::None, steps),
        "correct-blocks" => blocks::solve(instance, steps),
        _ => sweep::solve(instance, FAULTS.iter().find(|row| row.1 == name)?.0, steps),
    })
}

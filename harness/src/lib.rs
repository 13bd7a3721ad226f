//! Judges anything that answers an instance, and turns its failures into small, saved findings.
//!
//! Data goes one way: a [`Plan`] yields instances, a [`Subject`] answers them, [`judge`] gives a
//! [`Verdict`], and a [`Session`] shrinks each failure into a [`Finding`].
//!
//! To test a function of your own, call [`assert_solves`] from a `#[test]`:
//!
//! ```
//! use hiring_harness::{Instance, assert_solves};
//!
//! /// Returns the numbers of the workers hired, counted from 1.
//! fn my_solution(instance: &Instance) -> Vec<u32> {
//!     // Read `instance.budget()` and `instance.workers()` here.
//! #   hiring_solver::solve(instance).team
//! }
//!
//! assert_solves(my_solution);
//! ```

mod error;
mod finding;
pub mod fuzzing;
mod judge;
mod run;
mod session;
mod shrink;
mod subject;
mod trial;
mod verdict;

pub use error::HarnessError;
pub use finding::{Finding, Origin, Size, TeamSummary, printable};
pub use hiring_problem::{Answer, Instance, Limits, Worker};
pub use judge::{consult_oracles, judge};
pub use run::{DEFAULT_SEED, Plan, RunOptions, Selection, Shard, Summary, Tally};
pub use session::{Progress, Session, assert_solves};
pub use subject::program::{Program, ProgramSpec, raise_stack_limit};
pub use subject::{Cancel, Function, Reply, Subject, solver_subjects};
pub use verdict::{Verdict, VerdictKind};

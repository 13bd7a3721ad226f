//! Judges anything that answers an instance, and turns its failures into small, saved findings.
//!
//! Data goes one way: a [`Plan`] yields instances, a [`Subject`] answers them, [`judge`] gives a
//! [`Verdict`], and a [`Session`] shrinks each failure into a [`Finding`].
//!
//! To test a function of your own, call [`assert_solves`] from a `#[test]`:
//!
//! ```no_run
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

mod against;
mod constants;
mod finding;
pub mod fuzzing;
mod repeat;
#[doc(hidden)]
pub mod replay;
mod run;
mod search;
mod session;
mod shrink;
mod subject;
mod trial;

pub use against::{Comparison, Rival, Timing};
pub use finding::{Finding, Origin, Size, TeamSummary};
pub use hiring_checkout::{Checkout, Revision, Source};
pub use hiring_judge::{Cause, HarnessError, Setup, Verdict, VerdictKind, consult_oracles, judge};
pub use hiring_problem::{Answer, Instance, Limits, Worker};
pub use hiring_runner::{Cancel, Diagnose, ProgramSpec, printable, raise_stack_limit};
pub use repeat::{Repeats, runs_to_confirm};
pub use run::{
    CheckedSummary, DEFAULT_SEED, Extreme, Gate, Met, Plan, RunOptions, Selection, Shard, Summary,
    Tally, assert_solves, serve_run,
};
#[doc(hidden)]
pub use search::SearchSummary;
pub use session::{Progress, Session};
#[doc(hidden)]
pub use subject::Variation;
pub use subject::{
    Function, Program, Reply, Subject, Turn, Usage, command_subjects, isolated_solver_subjects,
    serve_answer, solver_subjects, with_setup,
};
pub use trial::verdict_of;

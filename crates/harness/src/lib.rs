//! Tests a Rust function that solves IOI 2009 "Hiring", and shrinks the inputs on which it fails.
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

// The rest of this crate is the machinery behind the `hiring` command. Data goes one way: a `Plan`
// yields instances, a `Subject` (a solution under test) answers them, `judge` gives a `Verdict`,
// and a `Session` shrinks each failure into a `Finding`.

mod against;
mod constants;
mod failure;
mod finding;
#[doc(hidden)]
pub mod fuzzing;
mod pool;
mod repeat;
#[doc(hidden)]
pub mod replay;
mod run;
mod search;
mod session;
mod shrink;
mod subject;

pub use hiring_problem::{Answer, Instance, Worker};

pub use self::run::assert_solves;
#[doc(hidden)]
pub use {
    against::{Comparison, Rival, Timing},
    failure::verdict_of,
    finding::{Finding, Origin, Size, TeamSummary},
    hiring_checkout::{Checkout, Revision, Source},
    hiring_judge::{Cause, HarnessError, Setup, Verdict, VerdictKind, consult_oracles, judge},
    hiring_problem::Limits,
    hiring_runner::{Cancel, Diagnose, ProgramSpec, printable, raise_stack_limit},
    hiring_timing::{Ratio, Speed},
    repeat::{Repeats, runs_to_confirm},
    run::{
        CheckedSummary, DEFAULT_SEED, Extreme, Gate, Met, Plan, RunOptions, Selection, Shard,
        Summary, Tally, serve_run,
    },
    search::SearchSummary,
    session::{Progress, Session},
    subject::{
        Function, Program, Reply, Subject, Turn, Usage, Variation, command_subjects,
        isolated_solver_subjects, serve_answer, serve_standard_streams, solver_subjects,
        with_setup,
    },
};

//! Builds, runs and supervises other programs under limits. Independent of the hiring task.

#![doc(hidden)]

mod build;
mod error;
mod input;
mod measure;
mod mirror;
mod parallel;
mod pipes;
mod process;
mod program;
mod sanitizer;
mod scratch;
mod spec;
mod stderr;
mod supervise;
mod tether;
mod usage;
mod work_dirs;

pub use build::Runtime;
pub use error::{RunError, printable};
pub use measure::{CpuTime, RunTime, measure_peak_bytes, measure_time};
pub use parallel::map_in_parallel;
pub use process::{Bounds, Failing, Ran, STACK_BYTES, raise_stack_limit, run, run_with_stdin};
pub use program::{Diagnose, Outcome, Runner, Written};
pub use sanitizer::{CheckedRun, Checks, Diagnosis, Fault, InconclusiveReason};
pub use scratch::FileNames;
pub use spec::ProgramSpec;
pub use stderr::excerpt;
pub use supervise::{Order, capture, follow, wait_until_read};
pub use tether::Tethered;
pub use usage::peak_bytes;

/// Returns true once the current work should stop.
pub type Cancel<'a> = &'a (dyn Fn() -> bool + Sync);

// Makes cargo rebuild when checkouts share a target folder: see `.cargo/config.toml`.
const _: Option<&str> = option_env!("HIRING_CHECKOUT");

//! The task "Hiring" (IOI 2009) as data: instances, limits, exact costs, answers and their text.
//!
//! A team is paid at one rate per unit of qualification, so it costs `max(S/Q) × ΣQ`. The best
//! team is the largest that costs at most the budget, and among those a cheapest one.

mod answer;
mod cost;
mod error;
pub mod file;
mod instance;
mod limits;
pub mod text;

pub use answer::Answer;
pub use cost::Cost;
pub use error::HarnessError;
pub use instance::{Instance, InstanceError, Worker};
pub use limits::Limits;

/// This crate's sources as they were compiled. The merge gate probes the constants in them.
#[doc(hidden)]
pub static SOURCES: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

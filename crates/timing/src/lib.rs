//! Benchmarks the work tree against another revision. Both are built, and their library and `hiring
//! solve` are timed in alternation. This crate is internal, and links no solver.
#![doc(hidden)]

mod cores;
mod lap;
mod race;
mod side;
mod speed;
mod stopwatch;

pub use lap::{Lap, Regression, USUAL_LIMIT_PERCENT};
pub use race::{Looks, Race};
pub use side::Side;
pub use speed::{Measurement, Ratio, Speed};

//! Benchmarks the work tree against another revision. Builds both, and alternates between them to
//! time the solver's library and `hiring solve`. This crate is internal, and links no solver.
#![doc(hidden)]

mod batch;
mod benchmark;
mod cores;
mod side;
mod speed;
mod stopwatch;

pub use batch::{Batch, Regression, USUAL_LIMIT_PERCENT};
pub use benchmark::{Batches, Benchmark};
pub use side::Side;
pub use speed::{Measurement, Ratio, Speed};

//! Builds the work tree and another revision, and times both on an input by turns: the library and
//! the real command. It links no solver, and is internal to the workspace.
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

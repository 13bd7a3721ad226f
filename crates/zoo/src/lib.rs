//! The zoo: a collection of realistic bugs, used to measure how well `verify`, fuzzing campaigns
//! and corpora find bugs. Floats and wrapping arithmetic are deliberate here.
//!
//! - [`FAULTS`] lists whole wrong solutions for contest limits, and [`CORRECT`] two correct ones.
//! - `fast_paths` and `slips` hold small bugs, which `planting` injects into a copy of our code.
//!
//! The injected bugs and `trials` need the feature `measure`, which is on by default.

#![doc(hidden)]

#[cfg(feature = "measure")]
mod anchor;
#[cfg(feature = "measure")]
pub mod fast_paths;
#[cfg(feature = "measure")]
pub mod planting;
#[cfg(feature = "measure")]
pub mod slips;
mod solvers;
mod subject;
#[cfg(feature = "measure")]
#[deprecated(note = "these bugs are now in `slips`")]
pub mod text_slips;
#[cfg(feature = "measure")]
pub mod trials;

pub use crate::solvers::{CORRECT, FAULTS, Fault, solve};
pub use crate::subject::subject;

//! Solvers with one realistic fault each, and two without: the yardstick for the gate, the night
//! and any corpus. Floats and wrapping arithmetic are the point here.
//!
//! The *contest faults* are whole solutions for contest limits. The *fast paths* and the *slips*
//! are changes to our own code, and are measured by planting them in a copy of the checkout. They
//! and the trials need the feature `measure`, which is on by default.

#![doc(hidden)]

#[cfg(feature = "measure")]
pub mod fast_paths;
#[cfg(feature = "measure")]
mod place;
#[cfg(feature = "measure")]
pub mod planting;
#[cfg(feature = "measure")]
pub mod slips;
mod solvers;
mod subject;
#[cfg(feature = "measure")]
#[deprecated(note = "these are among the `slips`")]
pub mod text_slips;
#[cfg(feature = "measure")]
pub mod trials;

pub use crate::solvers::{CORRECT, FAULTS, Fault, solve};
pub use crate::subject::subject;

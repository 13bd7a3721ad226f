//! Says what is wrong with an answer and why, and holds the properties that fuzz targets assert.
//! It starts no process and knows no fuzz engine.

mod blame;
mod cause;
mod oracles;
pub mod panics;
mod printed;
pub mod properties;
mod ruling;
mod setup;
mod share;
mod stated;
mod verdict;
mod way;

pub use cause::{Cause, Decision};
pub use hiring_problem::HarnessError;
pub use oracles::{ask_exhaustive, consult_oracles, suits_exhaustive};
pub use printed::Printed;
pub use ruling::{Standard, judge, price_of};
pub use setup::Setup;
pub use share::Share;
pub use verdict::{Verdict, VerdictKind};
pub use way::Way;

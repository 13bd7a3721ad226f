//! Says what is wrong with an answer, and why.
//!
//! ```
//! use hiring_judge::{VerdictKind, consult_oracles, judge};
//! use hiring_problem::Instance;
//!
//! let instance = Instance::from_pairs(100, &[(5, 1000), (10, 100), (8, 10), (20, 1)])?;
//! let optimum = consult_oracles(&instance)?;
//! assert_eq!(judge(&instance, &optimum, &vec![3, 2].into())?, None);
//! let verdict = judge(&instance, &optimum, &vec![1].into())?;
//! assert_eq!(verdict.map(|verdict| verdict.kind), Some(VerdictKind::WrongCount));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// This crate also holds the call modes (the ways in which tests call our solver) and the properties
// that fuzz targets assert. It starts no process and depends on no fuzz engine.

mod blame;
mod call_mode;
mod cause;
mod known;
mod mistakes;
mod oracles;
#[doc(hidden)]
pub mod panics;
mod printed;
#[doc(hidden)]
pub mod properties;
mod ruling;
mod setup;
mod share;
mod stated;
mod verdict;

pub use hiring_problem::HarnessError;
pub use oracles::consult_oracles;
pub use ruling::judge;
pub use verdict::{Verdict, VerdictKind};
#[doc(hidden)]
pub use {
    call_mode::Way,
    cause::{Cause, Decision},
    known::{KnownAnswer, check_own_rules, known_answers},
    mistakes::Mistake,
    oracles::{ask_exhaustive, suits_exhaustive},
    printed::Printed,
    ruling::{Standard, price_of},
    setup::Setup,
    share::Share,
};

//! Runs a plan on many threads, with results that do not depend on how many.

mod assert;
mod collector;
mod gate;
mod job;
mod journal;
mod met;
mod options;
mod plan;
mod stress;
mod summary;
mod watchdog;

pub use self::assert::assert_solves;
pub use self::gate::{Gate, serve_run};
pub use self::met::Met;
pub use self::options::{RunOptions, Shard};
pub use self::plan::{DEFAULT_SEED, Plan, Selection};
pub use self::stress::CheckedSummary;
pub use self::summary::{Extreme, Summary, Tally};

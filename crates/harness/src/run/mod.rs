//! Runs of sampled cases: `hiring verify`, `hiring stress`, and a user's own test.
//!
//! A [`Plan`] turns each index into a case, by the seed alone. So any job or shard can build case
//! 4,711 without having seen the other cases. Each case goes to one or more *subjects*: a program,
//! a function, or one way of calling our solver. `sampled.rs` feeds the cases to the pool.

mod assert;
mod call_counts;
mod case;
mod gate;
mod initial;
mod options;
mod plan;
mod sampled;
mod self_test;
mod stress;
mod summary;

pub use self::assert::assert_solves;
pub use self::call_counts::Met;
pub(crate) use self::case::VERY_LARGE_WORKERS;
pub use self::gate::{Gate, serve_run};
pub(crate) use self::initial::admits;
pub use self::options::{RunOptions, Shard};
pub use self::plan::{DEFAULT_SEED, Plan, Selection};
pub(crate) use self::sampled::manifest_disagrees;
pub use self::stress::CheckedSummary;
pub use self::summary::{Extreme, Summary, Tally};

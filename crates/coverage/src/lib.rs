//! Which blocks of Rust source a call ran, and which of them have changed. It knows no task, and
//! is internal to this workspace: nothing here is promised to stay.
//!
//! The *observed build* of a program is compiled with `-C instrument-coverage`. The compiler then
//! puts a counter on each branch, and stores a map from counters to pieces of source.
//!
//! ```text
//!  in the observed process              in the process that watches it
//!
//!  runtime/   what one call counted     map.rs      the map, read from the executable
//!             and compared: a Trace     source/     what has changed, and what need not run
//!                  |                        |
//!                  +--------------------> blocks.rs   the blocks that a trace has run
//!                                           |
//!                                       report.rs   the changed ones, line by line
//!                                       listing.rs  all of them, beside their source
//! ```
//!
//! It is a crate of its own since it uses neither the solver nor the text formats, and so is not
//! compiled again when they change.
#![doc(hidden)]

mod blocks;
mod listing;
mod map;
mod report;
mod runtime;
mod source;
mod unlock;

pub use blocks::{Block, Blocks, Role, Standing};
pub use listing::Listing;
pub use report::{Passage, Runs};
pub use runtime::{Comparison, Lines, TRACE_VARIABLE, Trace, start, traced, watch};
pub use source::{File, Part, Sources};
pub use unlock::without_locks;

// Ties a build to its checkout: see `.cargo/config.toml`.
const _: Option<&str> = option_env!("HIRING_CHECKOUT");

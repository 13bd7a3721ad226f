//! Accounts for every changed line: it ran, it need not run, or it is not shown to have run. This
//! crate knows no task, and is internal to the workspace: nothing here is promised to stay.
//!
//! The *instrumented build* of a program is compiled with `-C instrument-coverage`. The compiler
//! then puts counters on its branches, and stores a map from counters to pieces of source.
//!
//! ```text
//!  source/    every branch by Rust's grammar,     llvm.rs, map.rs   the pieces that the compiler
//!             what has changed, and probes                          counts and the linker keeps
//!                  |                                   |
//!                  +--------------> blocks.rs <--------+     at least one block for each branch
//!                                       |
//!  the trace of a case ---------->  status.rs                ran, exempt, or not shown to have run
//!                                       |
//!                                   report.rs, listing.rs    the same, line by line
//! ```
//!
//! The list of branches comes from the source and not from the map. So where the compiler counts
//! nothing, a block is left that no case can run, and a gap in the map cannot pass for a run.
//!
//! It is a crate of its own since it uses neither the solver nor the text formats, and so is not
//! compiled again when they change.
#![doc(hidden)]

mod blocks;
mod listing;
mod llvm;
mod map;
mod report;
mod roles;
mod source;
mod spectrum;
mod status;
mod tally;
mod unlock;
mod watch;

pub use blocks::{Block, Blocks};
pub use hiring_trace::{Comparison, TRACE_VARIABLE, Trace, traced};
pub use listing::Listing;
pub use map::{Compiled, Executable, Map};
pub use report::{Passage, Runs};
pub use roles::Role;
pub use source::probes::Probed;
pub use source::{Cfg, File, Scope, Sources};
pub use spectrum::{Outcomes, Spectrum, SuspiciousLines};
pub use status::{Standing, UnreachableComment};
pub use tally::Coverage;
pub use unlock::without_locks;
pub use watch::{Lines, watch};

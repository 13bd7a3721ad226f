//! Diff coverage for Rust: decides for every changed line whether it ran, is exempt from running,
//! or is not shown to have run. This crate is internal, and independent of the hiring task.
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
//! A *block* is straight-line code within one branch. Branches are listed from the source, not from
//! the compiler's map. So a branch without a counter still gets a block, which is reported as not
//! run: a gap in the map cannot pass as covered.
//!
//! This is a separate crate so that it is not recompiled when the solver changes.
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

pub use blocks::{Block, Blocks, ChangeRole};
pub use hiring_trace::{Comparison, TRACE_VARIABLE, Trace, traced};
pub use listing::Listing;
pub use map::{BuildArtifacts, CoverageMap, Executable};
pub use report::{LineRange, Runs};
pub use source::probes::ProbedSource;
pub use source::{Cfg, Scope, SourceFile, Sources};
pub use spectrum::{Outcomes, Spectrum, SuspiciousLines};
pub use status::{CoverageStatus, UnreachableComment};
pub use tally::Coverage;
pub use unlock::without_locks;
pub use watch::{SourceSpan, watch};

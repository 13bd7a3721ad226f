//! Runs a fuzzing campaign with cargo-fuzz and libFuzzer, and writes its HTML report.
//!
//! Time is cut into rounds, and a round into turns. In a turn, one component runs as a child
//! process: a libFuzzer target, `hiring uninstrumented`, or `hiring verify` with a fresh seed.
//! Short-lived processes keep memory flat. Between rounds we minimise corpora and save the report.

#![doc(hidden)]

mod advice;
mod build;
mod campaign;
mod corpus;
mod crashes;
mod earlier;
mod history;
mod libfuzzer;
mod lifecycle;
mod lines;
mod merge;
mod numbers;
mod options;
mod page;
mod report;
mod results;
mod sampler;
mod schedule;
mod shares;
mod turn;
mod uninstrumented;
mod watchdog;
mod work_folder;

pub use crashes::{fails_under_fuzzer, needs_fuzzer};
pub use hiring_checkout::{AS_BUILT_VARIABLE, CODE_VARIABLE};
pub use hiring_harness::Checkout;
pub use lifecycle::run;
#[allow(deprecated)]
pub use merge::{merge, merge_expecting};
pub use options::{Options, Stage};
pub use report::{Report, Sample, SamplerReport, State, TargetReport};
pub use uninstrumented::UninstrumentedReport;

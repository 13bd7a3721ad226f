//! Drives cargo-fuzz and libFuzzer through a night, and writes the morning's page.
//!
//! Time is cut into rounds. In each, every job runs one plain libFuzzer process on one target, and
//! starts it again after a crash. Short-lived processes keep memory flat, and between rounds the
//! report is saved and the inputs are minimised.

mod build;
mod crashes;
mod html;
mod inputs;
mod libfuzzer;
mod process;
mod report;
mod rounds;
mod workplace;

pub use crashes::{fails_under_fuzzer, needs_fuzzer};
pub use hiring_harness::Checkout;
pub use report::{Report, Sample, State, TargetReport};
pub use rounds::{Options, Stage, run};

//! Finds, fingerprints, copies and builds this project's source tree. No other crate starts cargo
//! or git.
//!
//! [`Checkout::build`] returns a program that was compiled from the files as they are now, whatever
//! their dates say. [`Build::code`] identifies the [`Code`] that went into the program.

#![doc(hidden)]

mod base;
mod build;
mod cargo;
mod checkout;
mod code;
mod copy;
mod dep_info;
mod files;
mod freshness;
mod fuzz;
mod git;
mod instrument;
mod instrumented;
pub mod tool;
mod under_test;
mod unit;

pub use base::Base;
pub use build::{Build, Product};
pub use cargo::build_in;
pub use checkout::Checkout;
pub use code::{AS_BUILT_VARIABLE, CODE_VARIABLE, Code, Revision, Source};
pub use copy::{Changes, TreeCopy};
pub use fuzz::Sanitizer;
pub use instrumented::{InstrumentedBuild, InstrumentedExecutables};

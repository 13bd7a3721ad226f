//! The readers never panic, and what they read can be written and read again.
//!
//! The property is `Target::check` in `crates/judge/src/properties/target.rs`.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Parse, None);

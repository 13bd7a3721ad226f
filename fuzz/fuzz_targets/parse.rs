//! Checks that the parsers never panic, and that whatever they accept survives a round trip.
//!
//! The property is `Target::check` in `crates/judge/src/properties/target.rs`.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Parse);

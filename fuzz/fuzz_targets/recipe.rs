//! The solver agrees with the oracles on generated instances of up to 400,000 workers.
//!
//! The property is `Target::check` in `crates/judge/src/properties/target.rs`.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Recipe, None);

//! Checks the solver against the oracles on up to 2,500 workers, and checks metamorphic relations.
//!
//! The property is `Target::check` in `crates/judge/src/properties/target.rs`.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Large);

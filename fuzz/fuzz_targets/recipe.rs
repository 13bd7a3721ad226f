//! Checks the solver against the oracles on up to 400,000 workers. The fuzzer's bytes encode a
//! recipe (the generator's arguments for one instance) and mutations of that instance.
//!
//! The property is `Target::check` in `crates/judge/src/properties/target.rs`.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Recipe);

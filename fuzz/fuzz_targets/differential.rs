//! The solver against the exhaustive oracle, on count and exact cost.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Differential);

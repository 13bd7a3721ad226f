//! The solver against the oracles on runs of workers, and relations between instances.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Large);

//! The solver against the oracles on an edited recipe of any size, scale and budget ceiling.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Recipe);

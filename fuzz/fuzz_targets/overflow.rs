//! The solver's budget check and cost comparison against big integers.
#![cfg_attr(fuzzing, no_main)]

hiring_fuzz::target!(hiring_fuzz::Target::Overflow);

//! The readers never panic, and round-trip.
#![no_main]

hiring_fuzz::target!(hiring_fuzz::Target::Parse);

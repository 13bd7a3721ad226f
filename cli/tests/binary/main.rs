//! Tests of the real binary, each in an empty folder of its own.

mod campaign;
mod corpora;
mod files;
mod findings;
mod gate;
mod languages;
mod programs;
mod protocols;
mod sandbox;
mod unruly;

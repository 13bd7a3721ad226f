//! Tests of the real binary, each in an empty folder of its own.

mod against;
mod campaign;
mod corpora;
mod files;
mod findings;
mod freshness;
mod gate;
mod languages;
mod nights;
mod programs;
mod protocols;
mod revisions;
mod sandbox;
mod stand_in;
mod unruly;

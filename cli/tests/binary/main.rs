//! Tests of the real binary, each in an empty folder of its own.

mod against;
mod audits;
mod campaign;
mod checked;
mod corpora;
mod files;
mod findings;
mod freshness;
mod gate;
mod languages;
mod nights;
mod overwriting;
mod programs;
mod protocols;
mod rejections;
mod revisions;
mod sandbox;
mod stand_in;
mod unruly;

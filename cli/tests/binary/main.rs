//! Tests of the real binary, each in an empty folder of its own.

mod accounting;
mod against;
mod audits;
mod building;
mod campaign;
mod checked;
mod corpora;
mod files;
mod findings;
mod freshness;
mod gate;
mod languages;
mod limits;
mod nights;
mod overwriting;
mod own_bytes;
mod packages;
mod programs;
mod protocols;
mod refreshing;
mod rejections;
mod revisions;
mod sandbox;
mod stand_in;
mod starting;
mod unruly;

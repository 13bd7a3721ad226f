//! Tests of the real binary, each in an empty folder of its own.

mod against;
mod audits;
mod building;
mod campaign;
mod corpora;
mod diff_coverage;
mod exact_bytes;
mod fake_workspace;
mod files;
mod findings;
mod gate;
mod languages;
mod limits;
mod misbehaving;
mod overwriting;
mod packages;
mod programs;
mod protocols;
mod rebuilding;
mod refreshing;
mod rejections;
mod resume_and_merge;
mod revisions;
mod sandbox;
mod sanitizers;
mod starting;

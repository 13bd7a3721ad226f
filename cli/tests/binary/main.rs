//! Tests of the real binary, each in an empty folder of its own.

mod campaign;
mod files;
mod findings;
mod languages;
mod protocols;
mod sandbox;
mod unruly;

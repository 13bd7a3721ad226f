//! Tests of all that generates inputs.

mod families;
mod mutation_chains;
mod space;
mod stored_formats;
mod text;
mod transformations;

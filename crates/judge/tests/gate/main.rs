//! The verdicts and the fuzz properties. Mutation testing runs these.

mod judge;
mod properties;
mod seeds;

//! The trials, each of which prints a table.

pub mod opening;
pub mod parts;
pub mod planted;

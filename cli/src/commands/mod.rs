//! One module for each command: its arguments, and how its result is shown.

pub mod check;
pub mod corpus;
pub mod fuzz;
pub mod generate;
pub mod replay;
mod run;
pub mod shrink;
pub mod solve;
pub mod stress;
pub mod validate;
pub mod verify;

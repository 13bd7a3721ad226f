//! The measurements behind the commands of `hiring-zoo`. Each prints a table.

pub mod components;
pub mod initial_cases;
pub mod injected;

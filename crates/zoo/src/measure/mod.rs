//! The measurements behind the commands of `hiring-zoo`. Each prints a table.

pub mod initial_cases;
pub mod injected;
pub mod parts;

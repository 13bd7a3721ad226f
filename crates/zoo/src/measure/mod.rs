//! The measurements behind the commands of `hiring-zoo`. Each prints a table.

pub mod opening;
pub mod parts;
pub mod planted;

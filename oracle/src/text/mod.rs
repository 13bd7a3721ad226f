//! A simple reader and writer of the contest's text formats, for the code that judges answers.
//!
//! The reader and the writer in `hiring_problem::text` are optimised, and under test. If the judge
//! used them, a bug in either would affect the judge and the solver alike, and go unnoticed. The
//! functions here handle the same text, one character at a time.

mod characters;
mod read;
mod write;

pub use read::{BadText, read_instance, read_team};
pub use write::{instance_bytes, instance_pieces, push_number, team_bytes};

//! The contest's text, read and written by plain code for those who judge.
//!
//! The reader and the writer in `hiring_problem::text` are tuned, and under test. If the judge used
//! them, a slip in either would change the question and the answer alike, and so pass. The functions
//! here take and give the same text, one character at a time.

mod characters;
mod read;
mod write;

pub use read::{BadText, read_instance, read_team};
pub use write::{instance_bytes, instance_pieces, push_number, team_bytes};

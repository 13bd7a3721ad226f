//! The contest's input and output formats.
//!
//! The readers take files as people save them: any line ending, any white space, UTF-8 or UTF-16.
//! Only [`validate`] insists on the exact layout. All of them stream, in bounded memory, and
//! refuse a text of more than 512 MiB.

mod digits;
mod encoding;
mod error;
mod input;
mod output;
mod scanner;
mod strict;
#[cfg(target_arch = "x86_64")]
mod vector;

pub use error::{ReadError, TeamError};
pub use input::{instance_bytes, read_instance, read_instance_with_buffer, write_instance};
pub use output::{read_team, team_bytes, write_team};
pub use strict::validate;

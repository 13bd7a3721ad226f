//! Varies the text of an input: its formatting ([`Spelling`]), the chunks in which it is read and
//! written ([`Delivery`]), and deliberate corruption.

mod chunking;
mod damage;
mod formatting;
mod mutation;
mod separator;
mod stream;
mod structure;

pub use chunking::{Delivered, Delivery};
#[doc(hidden)]
pub use damage::{damaged, damaged_in_a_row};
pub use formatting::Spelling;
pub use mutation::mutate_text;
#[doc(hidden)]
pub use mutation::random_damaged_text;

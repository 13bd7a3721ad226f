//! Varies the text of an input: its formatting ([`Spelling`]), the chunks in which it is read and
//! written ([`Delivery`]), and deliberate corruption.

mod damage;
mod delivery;
mod mutation;
mod separator;
mod spelling;
mod stream;
mod structure;

#[doc(hidden)]
pub use damage::{damaged, damaged_in_a_row};
pub use delivery::{Delivered, Delivery};
pub use mutation::mutate_text;
pub use spelling::Spelling;

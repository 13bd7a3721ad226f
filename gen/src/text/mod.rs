//! Two axes of a case that leave its numbers alone: how they are spelled as text, and in what
//! pieces that text is delivered.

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

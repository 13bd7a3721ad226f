//! Tests of all that generates inputs.

mod families;
mod space;
mod stored_formats;

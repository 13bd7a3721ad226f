//! Tests of all that generates inputs.

mod composed;
mod families;
mod space;
mod stored_formats;
mod text;
mod varied;

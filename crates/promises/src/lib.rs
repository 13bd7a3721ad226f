//! Names every released item at its released path, with its released type, so that a breaking change
//! does not compile. Nothing here is run. `cargo-semver-checks` cannot do this job, because it does not
//! follow a re-export into another crate.
//!
//! The modules that are named after crates cover the releases `78b2adc` and `2d1c056`. Each later release
//! has a module with what it added. Never change or remove a line that names an item.
#![allow(clippy::type_complexity, dead_code, deprecated)]

mod added_in_450463e;
mod added_in_dcab639;
mod campaign_and_zoo;
mod harness;
mod inputs;
mod judging;
mod suite;
mod task;

/// Checks that each item has the given type.
macro_rules! typed {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// Checks that each field is public and has the given type.
macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),* $(,)? }) => {
        let _ = |owner: $owner| { $(let _: &$type = &owner.$field;)* };
    };
}

/// Checks that each type implements the given traits.
macro_rules! implement {
    ($($type:ty),* => $bounds:tt) => { $($crate::implement!(@ $type, $bounds);)* };
    (@ $type:ty, [$($bounds:tt)*]) => {{
        fn check<T: $($bounds)*>() {}
        check::<$type>();
    }};
}

pub(crate) use {fields, implement, typed};

/// Checks that the struct has exactly these fields, so that users can build it with a literal.
macro_rules! literal {
    ($owner:ident { $($field:ident: $type:ty),* $(,)? }) => {
        let _ = |$($field: $type),*| $owner { $($field),* };
        $crate::fields!($owner { $($field: $type),* });
    };
}

/// Checks that the enum has exactly these variants, so that users can match it without a wildcard.
macro_rules! variants {
    ($owner:ident { $($variant:ident $(($type:ty))?),* $(,)? }) => {
        let _ = |owner: $owner| match owner { $($owner::$variant { .. } => ()),* };
        $(let _: $(fn($type) ->)? $owner = $owner::$variant;)*
    };
}

pub(crate) use {literal, variants};

//! Names every released item at its released path, with its released type. It only has to build:
//! `cargo-semver-checks` cannot follow a re-export into another crate, and the compiler can.
//!
//! Lines are added at each release, and none is ever changed.
#![allow(clippy::type_complexity, dead_code, deprecated)]

mod harness;
mod inputs;
mod judging;
mod night;
mod suite;
mod task;
mod third;

/// Each item has exactly this type.
macro_rules! typed {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// Each field of the type is public, and has exactly this type.
macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),* $(,)? }) => {
        let _ = |owner: $owner| { $(let _: &$type = &owner.$field;)* };
    };
}

/// Each type has these traits.
macro_rules! implement {
    ($($type:ty),* => $bounds:tt) => { $($crate::implement!(@ $type, $bounds);)* };
    (@ $type:ty, [$($bounds:tt)*]) => {{
        fn check<T: $($bounds)*>() {}
        check::<$type>();
    }};
}

pub(crate) use {fields, implement, typed};

/// The struct has these fields and no others, so a literal builds it.
macro_rules! literal {
    ($owner:ident { $($field:ident: $type:ty),* $(,)? }) => {
        let _ = |$($field: $type),*| $owner { $($field),* };
        $crate::fields!($owner { $($field: $type),* });
    };
}

/// The enum has these variants and no others, so a match needs no wildcard.
macro_rules! variants {
    ($owner:ident { $($variant:ident $(($type:ty))?),* $(,)? }) => {
        let _ = |owner: $owner| match owner { $($owner::$variant { .. } => ()),* };
        $(let _: $(fn($type) ->)? $owner = $owner::$variant;)*
    };
}

pub(crate) use {literal, variants};

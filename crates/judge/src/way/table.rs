//! The table of ways to call the solver.
//!
//! # Why there is more than one
//!
//! `solve` picks a method by the size and the values, so most of the solver runs only on large inputs.
//! Those are slow, and beyond the exhaustive oracle. A *way* is a call that takes some other path: it
//! forces a method at any size, turns the solver's block sizes down, or goes through the text formats.
//! All must give the same count and cost, and all meet the same judge.
//!
//! # A row
//!
//! - `name` is what findings store as their subject, so it never changes.
//! - `call` says what runs. It also decides which parts of a [`Setup`](crate::Setup) are drawn for a
//!   case: the knobs for [`Call::Tuned`], the spelling and the delivery for [`Call::Text`].
//! - `gate` is the share of the gate's cases that meet it, since all ways on all cases would take
//!   several times as long. It has one number for each range of sizes:
//!
//! ```text
//! N up to        4     1,000    20,000    1,000,000    more
//! one in [       16,   8,       32,       128,         NEVER ]      the row of `Heap`
//! ```
//!
//! So the heap is forced on every eighth case of 5 to 1,000 workers, and on none of over a million.
//! A forced method has its highest share on cases that are cheap and yet have room for a fault. The
//! tiniest are very many and much alike, and need less. Text is the exception: buffers and long numbers
//! go wrong only on the largest cases, which are few. A seed picks the cases, and each way picks others.
//!
//! A row is all that a new way needs. The gate, its search, the fuzz targets, the proptest suite and
//! `hiring replay` go through [`Way::ALL`]. New rows go last, since a way's place seeds its draws.

use hiring_solver::Method;
use serde::{Deserialize, Serialize};

use super::{Call, WayDefinition, calls};
use crate::Share;

const NEVER: u64 = Share::NEVER;

macro_rules! ways {
    ($($(#[$doc:meta])* $way:ident: $row:expr,)*) => {
        /// A way to call the solver.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Way {
            $($(#[$doc])* $way,)*
        }

        impl Way {
            /// Every way, the plain one first.
            pub const ALL: &[Self] = &[$(Self::$way,)*];
        }

        pub(super) static ROWS: &[WayDefinition] = &[$($row,)*];
    };
}

ways! {
    /// As users of the library do.
    Plain: WayDefinition {
        name: "the solver",
        call: Call::Library(calls::as_users_do),
        gate: Share::one_in([1, 1, 1, 1, 1]),
    },
    /// With [`Method::Heap`] forced.
    Heap: WayDefinition {
        name: "the solver (heap)",
        call: Call::Tuned(Some(Method::Heap)),
        gate: Share::one_in([16, 8, 32, 128, NEVER]),
    },
    /// With [`Method::Shelves`] forced.
    Shelves: WayDefinition {
        name: "the solver (shelves)",
        call: Call::Tuned(Some(Method::Shelves)),
        gate: Share::one_in([8, 4, 24, 64, NEVER]),
    },
    /// With [`Method::Buckets`] forced, and every bucket sorted.
    SortedBuckets: WayDefinition {
        name: "the solver (buckets, all sorted)",
        call: Call::Tuned(Some(Method::Buckets { sort_up_to: usize::MAX })),
        gate: Share::one_in([8, 3, 16, 64, NEVER]),
    },
    /// With [`Method::Buckets`] forced, and buckets split down to two workers.
    SplitBuckets: WayDefinition {
        name: "the solver (buckets, split down to 2)",
        call: Call::Tuned(Some(Method::Buckets { sort_up_to: 2 })),
        gate: Share::one_in([8, 3, 16, 64, NEVER]),
    },
    /// With [`Method::Window`] forced. Its grid costs as much as hundreds of workers, so few tiny
    /// cases meet it.
    Window: WayDefinition {
        name: "the solver (window)",
        call: Call::Tuned(Some(Method::Window)),
        gate: Share::one_in([256, 7, 16, 48, NEVER]),
    },
    /// From text to text, through the library's reader and writer.
    Text: WayDefinition {
        name: "the solver (from text to text)",
        call: Call::Text,
        gate: Share::one_in([8, 2, 5, 8, 2]),
    },
    /// After calls with more workers, another budget and another order, which must leave no trace.
    AfterOtherCalls: WayDefinition {
        name: "the solver (after other calls)",
        call: Call::Library(calls::after_other_calls),
        gate: Share::one_in([16, 16, 32, 32, NEVER]),
    },
    /// By the solver's own choice of method, so that a new fast path meets the knobs too.
    Tuned: WayDefinition {
        name: "the solver (with knobs)",
        call: Call::Tuned(None),
        gate: Share::one_in([32, 8, 8, 48, NEVER]),
    },
}

//! Lists the call modes of the solver, with their names and how often each runs.
//!
//! `solve` picks a method by the size and the values, so most of the solver runs only on large
//! inputs. Those are slow, and too large for the exhaustive oracle. A *call mode* takes another
//! path: it forces a method at any size, shrinks the solver's block sizes, or goes through the text
//! formats. All call modes must give the same count and cost.
//!
//! The forced methods come from the solver's `DESCRIPTION`, so a new method needs no code here.
//! `hiring verify` and its coverage-guided search, the fuzz targets, the proptest suite and
//! `hiring replay` all take their call modes from [`Way::ALL`].

use std::sync::LazyLock;

use hiring_solver::{DESCRIPTION, Method};
use serde::{Deserialize, Serialize};

use crate::Share;

const NEVER: u64 = Share::NEVER;
const METHODS: usize = DESCRIPTION.methods.len();

/// A call mode: one way to call the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Way {
    /// An ordinary call of `solve`, as users of the library make it.
    Plain,
    /// With [`Method::Heap`] forced.
    Heap,
    /// With [`Method::Shelves`] forced.
    Shelves,
    /// With [`Method::Buckets`] forced, and every bucket sorted.
    SortedBuckets,
    /// With [`Method::Buckets`] forced, and buckets split down to two workers.
    SplitBuckets,
    /// With [`Method::Window`] forced.
    Window,
    /// From text to text, through the library's reader and writer.
    Text,
    /// After calls with more workers, another budget and another order. The answer must not change.
    AfterOtherCalls,
    /// With random tuning parameters but no forced method, so that new fast paths are tuned too.
    Tuned,
    /// With any other method forced: the one at this index in the solver's description.
    Forced(usize),
}

impl Way {
    /// Every call mode that the solver has, `Plain` first.
    pub const ALL: &[Self] = &{
        let mut all = [Self::Plain; METHODS + 4];
        let mut index = 0;
        while index < METHODS {
            all[index + 1] = Self::forcing(index);
            index += 1;
        }
        all[METHODS + 1] = Self::Text;
        all[METHODS + 2] = Self::AfterOtherCalls;
        all[METHODS + 3] = Self::Tuned;
        all
    };

    /// The call mode that forces the method at `index`. A method with its own variant gets that
    /// variant rather than `Forced`, since stored findings hold the variant's name.
    const fn forcing(index: usize) -> Self {
        match DESCRIPTION.methods[index].method {
            Method::Heap => Self::Heap,
            Method::Shelves => Self::Shelves,
            Method::Buckets { sort_up_to: usize::MAX } => Self::SortedBuckets,
            Method::Buckets { sort_up_to: 2 } => Self::SplitBuckets,
            Method::Window => Self::Window,
            _ => Self::Forced(index),
        }
    }

    /// The method that this call mode forces. If the solver lacks that method, it falls back to
    /// another.
    pub fn forced_method(self) -> Option<Method> {
        match self {
            Self::Heap => Some(Method::Heap),
            Self::Shelves => Some(Method::Shelves),
            Self::SortedBuckets => Some(Method::Buckets { sort_up_to: usize::MAX }),
            Self::SplitBuckets => Some(Method::Buckets { sort_up_to: 2 }),
            Self::Window => Some(Method::Window),
            Self::Forced(index) => DESCRIPTION.methods.get(index).map(|info| info.method),
            Self::Plain | Self::Text | Self::AfterOtherCalls | Self::Tuned => None,
        }
    }

    /// The name in reports. It must never change: findings store it to say what was tested.
    pub fn name(self) -> &'static str {
        static FORCED: LazyLock<Vec<String>> = LazyLock::new(|| {
            let methods = DESCRIPTION.methods.iter();
            methods.map(|info| format!("the solver ({})", info.method.name())).collect()
        });
        match self {
            Self::Plain => "the solver",
            Self::Heap => "the solver (heap)",
            Self::Shelves => "the solver (shelves)",
            Self::SortedBuckets => "the solver (buckets, all sorted)",
            Self::SplitBuckets => "the solver (buckets, split down to 2)",
            Self::Window => "the solver (window)",
            Self::Text => "the solver (from text to text)",
            Self::AfterOtherCalls => "the solver (after other calls)",
            Self::Tuned => "the solver (with knobs)",
            Self::Forced(index) => FORCED.get(index).map_or("the solver", String::as_str),
        }
    }

    pub(super) fn has_costly_setup(self) -> bool {
        let forced = self.forced_method();
        DESCRIPTION.methods.iter().any(|info| Some(info.method) == forced && info.has_costly_setup)
    }

    /// The fraction of `hiring verify`'s cases that run in this call mode, by size range. Running
    /// all call modes on all cases would take several times as long.
    ///
    /// A forced method has its highest share on cases that are cheap but large enough to show a
    /// bug. The tiniest cases are numerous and much alike, so fewer suffice. Text is the exception:
    /// buffers and long numbers go wrong only on the largest cases, which are few.
    pub(super) fn share(self) -> Share {
        Share::one_in(match self {
            Self::Plain => [1, 1, 1, 1, 1],
            Self::Text => [8, 2, 5, 8, 2],
            Self::AfterOtherCalls => [16, 16, 32, 32, NEVER],
            Self::Tuned => [32, 8, 8, 48, NEVER],
            _ if self.has_costly_setup() => [256, 7, 16, 48, NEVER],
            _ => [10, 4, 20, 72, NEVER],
        })
    }
}

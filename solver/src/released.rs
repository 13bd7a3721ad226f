//! The solver's interface besides [`solve`](crate::solve): the [`Description`] through which the
//! harness tests the solver, and the released API, which must stay backward compatible.
//!
//! Each function here works through the crate's `DESCRIPTION`, and falls back to the methods listed
//! there. So a method or a tuning parameter can be removed without editing this file. Released
//! items must never be removed from this file.

use std::borrow::Cow;
use std::cmp::Ordering;

use hiring_problem::{Answer, Cost, Instance, Worker};
use serde::{Deserialize, Serialize};

use self::decisions::Arithmetic;
use crate::DESCRIPTION;

/// How the solver describes itself. The code that judges, samples inputs, fuzzes and measures speed
/// learns the solver's methods, thresholds and tuning parameters only from here.
#[doc(hidden)]
pub struct Description {
    /// Tests force each method on inputs of every size. The first method must suit all inputs.
    pub methods: &'static [MethodInfo],
    /// Tests randomise these, so that small inputs take the code that is meant for large inputs.
    pub parameters: &'static [Parameter],
    /// The method that is chosen where none is forced.
    pub fastest_for: fn(&Instance) -> Method,
    /// Solves an instance. May ignore any part of the request, as no option affects the answer.
    pub solve: fn(Cow<'_, Instance>, &Request<'_>) -> Solution,
}

/// What the harness knows of a method.
#[doc(hidden)]
pub struct MethodInfo {
    /// The value that forces this method.
    pub method: Method,
    /// Whether the method can solve an input. If not, the last suitable method before it is used.
    pub suits: fn(&Instance) -> bool,
    /// The least N at which the solver chooses this method.
    pub from_workers: usize,
    /// The solver chooses this method only if the largest S or Q is at least this.
    pub from_value: u32,
    /// Whether a tiny input costs as much as hundreds of workers, unless each `Level` is set low.
    pub has_costly_setup: bool,
}

impl MethodInfo {
    /// A method that suits all inputs, with no threshold.
    pub const fn of(method: Method) -> Self {
        Self { method, suits: |_| true, from_workers: 0, from_value: 1, has_costly_setup: false }
    }
}

/// A tuning parameter: its field in [`Knobs`], and the values that are worth trying.
#[doc(hidden)]
#[allow(missing_docs)]
pub enum Parameter {
    /// A chunk size: at most `most` workers, but enough to give at most `most_parts` chunks.
    Workers { field: fn(&mut Knobs) -> &mut Option<usize>, most: u64, most_parts: u64 },
    /// A number from 1 to `most`, whatever the input.
    Count { field: fn(&mut Knobs) -> &mut Option<usize>, most: u64 },
    /// A number from 0 to `most`. Each increment multiplies the amount of some work.
    Level { field: fn(&mut Knobs) -> &mut Option<u32>, most: u32 },
    /// Any seed. If one is set, the call starts a second thread.
    ThreadSeed(fn(&mut Knobs) -> &mut Option<u64>),
    /// On or off.
    Switch(fn(&mut Knobs) -> &mut bool),
}

/// The options of one solver call.
#[doc(hidden)]
pub struct Request<'a> {
    /// The method to force. With `None`, the solver chooses.
    pub method: Option<Method>,
    /// How many threads the call may use.
    pub cores: Cores,
    /// Tuning parameters. If they are set, each shortcut also checks its invariants.
    pub knobs: Option<Knobs>,
    /// Replaces the solver's own budget check and cost comparison.
    pub arithmetic: Option<&'a dyn decisions::DynArithmetic>,
}

impl Request<'_> {
    const PLAIN: Self = Self { method: None, cores: Cores::One, knobs: None, arithmetic: None };
}

/// The least N at which [`solve`](crate::solve) chooses [`Method::Buckets`].
#[doc(hidden)]
pub const BUCKETS_FROM_WORKERS: usize = 2048;
/// Above this S or Q, [`Method::Buckets`] falls back to [`Method::Shelves`].
#[doc(hidden)]
pub const BUCKETS_UP_TO_VALUE: u32 = u16::MAX as u32;
/// [`Method::Buckets`] sorts a bucket of up to this many workers, and splits a larger one.
#[doc(hidden)]
pub const SORT_UP_TO_WORKERS: usize = 1024;
/// The least N at which values too large for buckets use [`Method::Window`]. With fewer workers,
/// its counting pass can add 50% to the time on inputs with few distinct rates.
#[doc(hidden)]
pub const WINDOW_FROM_WORKERS: usize = 100_000;

/// One of the solver's algorithms. All give the same count and cost, and each can be forced at any
/// size so that the exhaustive oracle can check it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Sort all workers and sweep with a binary heap.
    Heap,
    /// The same as `Heap`, with a more cache-friendly heap.
    Shelves,
    /// Bound whole buckets of rates, and look only into those that could hold the best team.
    Buckets {
        /// The most workers in a bucket that is sorted rather than split again.
        sort_up_to: usize,
    },
    /// Count workers on a grid of rate by Q, and sort only those whom the counts leave in doubt.
    Window,
}

impl Method {
    /// The fastest method for this instance.
    pub fn fastest_for(instance: &Instance) -> Self {
        (DESCRIPTION.fastest_for)(instance)
    }

    /// The method that runs when `self` is requested: `self`, or a fallback if the instance's
    /// values do not suit it or the solver's description does not list it.
    #[must_use]
    pub fn or_fallback(self, instance: &Instance) -> Self {
        let methods = DESCRIPTION.methods;
        let is_own = |info: &MethodInfo| info.method.name() == self.name();
        let own = methods.iter().position(is_own).unwrap_or(0);
        let suitable = methods[..=own].iter().rfind(|info| (info.suits)(instance));
        let suitable = suitable.expect("the first method suits all inputs");
        if is_own(suitable) { self } else { suitable.method }
    }

    /// The method's name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Heap => "heap",
            Self::Shelves => "shelves",
            Self::Buckets { .. } => "buckets",
            Self::Window => "window",
        }
    }
}

/// How many threads one call may use. Callers that already run in parallel should pass `One`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cores {
    /// Only the caller's thread.
    One,
    /// A second thread, however small the work.
    Two,
    /// A second thread where it pays: for many workers, on a machine that has a second core.
    Auto,
}

/// Tuning parameters for [`solve_tuned`]. The default is what [`solve`](crate::solve) uses, and
/// every value of every field is valid.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Knobs {
    /// The most workers in a block that is grouped into buckets by itself.
    pub block_workers: Option<usize>,
    /// The most workers in a piece of any other pass over the input.
    pub piece_workers: Option<usize>,
    /// The most workers in a sample from which a rate is guessed.
    pub sample_workers: Option<usize>,
    /// The sieve, which drops hopeless workers early, samples at least one worker in this many.
    pub sieve_period: Option<usize>,
    /// Buckets per doubling (of Q, or of a rate's distance from a centre): at most `2^precision`.
    pub precision: Option<u32>,
    /// Use two threads, and assign the pieces to them by this seed.
    pub split_seed: Option<u64>,
    /// Work in the instance's own memory, as [`solve_owned`] does.
    pub in_place: bool,
}

/// A best team.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Worker numbers, counted from 1, in rising order.
    pub team: Vec<u32>,
    /// What the team costs.
    pub cost: Cost,
    /// The pay for one unit of qualification; zero for the empty team.
    pub rate: Cost,
}

impl From<Solution> for Answer {
    fn from(solution: Solution) -> Self {
        Self { team: solution.team, cost: Some(solution.cost) }
    }
}

/// The same as [`solve`](crate::solve), but reuses the instance's memory where possible, and uses a
/// second thread if `cores` allows one.
pub fn solve_owned(instance: Instance, cores: Cores) -> Solution {
    (DESCRIPTION.solve)(Cow::Owned(instance), &Request { cores, ..Request::PLAIN })
}

/// The same as [`solve`](crate::solve), by a chosen method.
pub fn solve_with(instance: &Instance, method: Method) -> Solution {
    let request = Request { method: Some(method), ..Request::PLAIN };
    (DESCRIPTION.solve)(Cow::Borrowed(instance), &request)
}

/// The same as [`solve_with`], with the caller's budget check and cost comparison.
#[doc(hidden)]
pub fn solve_using(instance: &Instance, method: Method, arithmetic: impl Arithmetic) -> Solution {
    let request = Request { method: Some(method), arithmetic: Some(&arithmetic), ..Request::PLAIN };
    (DESCRIPTION.solve)(Cow::Borrowed(instance), &request)
}

/// For tests: the same as [`solve`](crate::solve), or [`solve_with`] if `method` is given, but with
/// custom tuning parameters. It also checks each shortcut's invariants, so is many times slower.
///
/// # Panics
///
/// If an invariant is broken, even where the answer would be right.
#[doc(hidden)]
pub fn solve_tuned(instance: &Instance, method: Option<Method>, knobs: Knobs) -> Solution {
    let request = Request { method, knobs: Some(knobs), ..Request::PLAIN };
    (DESCRIPTION.solve)(Cow::Borrowed(instance), &request)
}

/// Released items that `arithmetic` re-exports. They live here so that module is free to change.
pub(crate) mod decisions {
    use hiring_problem::Limits;

    use super::{Ordering, Worker};
    use crate::arithmetic::{compare_costs, exceeds_budget};

    /// The largest sum of Q that an instance can have.
    pub const MAX_TOTAL: u64 =
        *Limits::Wide.workers().end() as u64 * Limits::Wide.max_value() as u64;

    /// The budget check and the cost comparison. A harness can replace either one, to find out
    /// whether that operation causes a wrong answer.
    pub trait Arithmetic: Copy {
        /// By default, [`exceeds_budget`].
        #[inline]
        fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
            exceeds_budget(rate, total, budget)
        }

        /// By default, [`compare_costs`].
        #[inline]
        fn compare_costs(self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
            compare_costs(left, right)
        }
    }

    /// The solver's own arithmetic.
    #[derive(Clone, Copy, Debug)]
    pub struct Own;

    impl Arithmetic for Own {}

    /// A dyn-compatible form of [`Arithmetic`].
    pub trait DynArithmetic {
        /// See [`Arithmetic::exceeds_budget`].
        fn is_over_budget(&self, rate: Worker, total: u64, budget: u64) -> bool;
        /// See [`Arithmetic::compare_costs`].
        fn order_of_costs(&self, left: (Worker, u64), right: (Worker, u64)) -> Ordering;
    }

    impl<A: Arithmetic> DynArithmetic for A {
        fn is_over_budget(&self, rate: Worker, total: u64, budget: u64) -> bool {
            self.exceeds_budget(rate, total, budget)
        }

        fn order_of_costs(&self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
            self.compare_costs(left, right)
        }
    }
}

//! The settings of one solver call, which every step needs: tuning parameters, threads and test
//! hooks.

use std::cmp::Ordering;

use hiring_problem::Worker;

use crate::Knobs;
use crate::arithmetic::{self, Arithmetic, DynArithmetic};
use crate::cores::Threads;
use crate::naive::Naive;
use crate::offer::Offer;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub tuning: Knobs,
    pub threads: Threads,
    pub arithmetic: OwnOrOther<'a>,
    /// The true best team at every rate. When set, shortcuts check their invariants against it.
    pub naive: Option<&'a Naive>,
}

impl Context<'_> {
    /// The settings for a normal call, with no test hooks.
    pub fn plain(threads: Threads) -> Self {
        Self { tuning: Knobs::default(), threads, arithmetic: OwnOrOther(None), naive: None }
    }

    /// Replaces `best` with `rival` if `rival` is better. When invariants are checked, first
    /// asserts that `rival` is the true best team at its rate, which must be some worker's rate.
    #[inline]
    pub fn consider(&self, best: &mut Offer, rival: Offer) {
        if let Some(naive) = self.naive {
            naive.check_offer(&rival);
        }
        best.improve(rival, self.arithmetic);
    }

    /// The same settings with one thread, for a step that is too small to split.
    pub fn on_one_thread(self) -> Self {
        Self { threads: Threads::One, ..self }
    }
}

/// The solver's own arithmetic (`None`) or a caller's replacement. With one type for both, the
/// solver is compiled once, in this crate, and tests run the same machine code as users.
#[derive(Clone, Copy)]
pub(crate) struct OwnOrOther<'a>(pub Option<&'a dyn DynArithmetic>);

impl Arithmetic for OwnOrOther<'_> {
    #[inline]
    fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
        match self.0 {
            None => arithmetic::exceeds_budget(rate, total, budget),
            Some(other) => other.is_over_budget(rate, total, budget),
        }
    }

    #[inline]
    fn compare_costs(self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
        match self.0 {
            None => arithmetic::compare_costs(left, right),
            Some(other) => other.order_of_costs(left, right),
        }
    }
}

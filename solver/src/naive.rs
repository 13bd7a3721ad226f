//! A reference for invariant checks: the best team (the *offer*) at every worker's rate, found with
//! no shortcut.
//!
//! A bound that rules workers out can be wrong on most inputs and still change almost no answer,
//! since it seldom rules out the very best team. So each shortcut has a `check_invariants` function
//! beside it, which checks the shortcut's invariants against the offers computed here. Only
//! [`solve_tuned`](crate::solve_tuned) runs those checks.

use std::collections::BinaryHeap;

use hiring_problem::{Instance, Worker};

use crate::arithmetic::{compare_rates, exceeds_budget};
use crate::exact::Exact;
use crate::offer::Offer;

/// Asserts a shortcut's invariant. A macro, so that the panic names the invariant's own line.
macro_rules! invariant {
    ($holds:expr, $($words:tt)+) => {
        assert!($holds, "a shortcut's invariant is broken: {}", format_args!($($words)+))
    };
}
pub(crate) use invariant;

/// An offer for each distinct rate, by rising rate.
pub(crate) struct Naive(Vec<TrueOffer>);

pub(crate) struct TrueOffer {
    /// Here the offer's `cutoff` is the highest Q that is hired, or 0 if nobody is.
    pub offer: Offer,
    /// The least Q of anyone who accepts the rate and is not hired.
    pub least_left_out: Option<u32>,
}

impl Naive {
    pub fn new(instance: &Instance) -> Self {
        let mut workers = instance.workers().to_vec();
        workers.sort_unstable_by(|&left, &right| compare_rates(left, right));

        let mut hired: BinaryHeap<u32> = BinaryHeap::new();
        let mut total: u64 = 0;
        let mut least_left_out: Option<u32> = None;
        let mut offers = Vec::new();
        for peers in workers.chunk_by(|&left, &right| compare_rates(left, right).is_eq()) {
            let rate = peers[0];
            for worker in peers {
                hired.push(worker.qualification);
                total = total.plus(worker.qualification.into());
            }
            while exceeds_budget(rate, total, instance.budget())
                && let Some(largest) = hired.pop()
            {
                total = total.minus(largest.into());
                least_left_out = Some(least_left_out.map_or(largest, |least| least.min(largest)));
            }
            let cutoff = hired.peek().copied().unwrap_or(0);
            let offer = Offer { rate, count: hired.len(), total, cutoff };
            offers.push(TrueOffer { offer, least_left_out });
        }
        Self(offers)
    }

    pub fn offers(&self) -> &[TrueOffer] {
        &self.0
    }

    /// The offer at the rate of one of the instance's workers.
    pub fn at(&self, rate: Worker) -> &TrueOffer {
        let found = self.0.binary_search_by(|each| compare_rates(each.offer.rate, rate));
        &self.0[found.expect("an offer is made at a rate that no worker has")]
    }

    /// Checks an invariant that all methods share: any offer that a method computes at a worker's
    /// rate equals the true offer at that rate, even if the offer is not the best overall.
    pub fn check_offer(&self, made: &Offer) {
        let right = &self.at(made.rate).offer;
        invariant!(
            (made.count, made.total) == (right.count, right.total),
            "the offer at a worker's rate is exact, but {made} should be {right}"
        );
    }
}

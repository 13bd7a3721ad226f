//! The reference oracle, for any size. It tries every rate, using a Fenwick tree ordered by Q.
//!
//! A team pays the rate of one of its members. At a given rate, the largest and cheapest team takes
//! the lowest Qs among the workers who accept that rate. Unlike a heap, this evicts nobody.

use std::cmp::Reverse;

use hiring_problem::{Instance, Worker};

use crate::Optimum;
use crate::price::{Price, allowance};

/// A best team in O(N log N).
pub fn reference(instance: &Instance) -> Optimum {
    let workers = instance.workers();
    let mut by_rate: Vec<(u128, u32)> = workers
        .iter()
        .zip(0..)
        .map(|(&worker, index)| (Price::rate_order(worker), index))
        .collect();
    by_rate.sort_unstable();

    let mut sums = PrefixSums::over(workers);
    // The smallest tuple is best: most hired, then lowest price, then fewest who accept the rate.
    let mut best = (Reverse(0), Price::ZERO, 0);
    for (place, &(_, index)) in by_rate.iter().enumerate() {
        let worker = workers[index as usize];
        sums.insert(worker.qualification);
        let (count, units) = sums.most_within(allowance(instance.budget(), worker));
        if Reverse(count) <= best.0 {
            best = best.min((Reverse(count), Price::of_units(worker, units), place + 1));
        }
    }

    let (Reverse(count), price, accepting) = best;
    let mut team: Vec<u32> = by_rate[..accepting].iter().map(|&(_, index)| index + 1).collect();
    team.sort_by_cached_key(|&number| workers[number as usize - 1].qualification);
    team.truncate(count as usize);
    team.sort_unstable();
    Optimum { team, price }
}

/// A Fenwick tree of (count, ΣQ) with one leaf for each distinct Q.
struct PrefixSums {
    values: Vec<u32>,
    nodes: Vec<(u64, u64)>,
}

impl PrefixSums {
    fn over(workers: &[Worker]) -> Self {
        let mut values: Vec<u32> = workers.iter().map(|worker| worker.qualification).collect();
        values.sort_unstable();
        values.dedup();
        Self { nodes: vec![(0, 0); values.len() + 1], values }
    }

    fn insert(&mut self, qualification: u32) {
        let mut node = self.values.partition_point(|&value| value <= qualification);
        while let Some((count, units)) = self.nodes.get_mut(node) {
            *count += 1;
            *units += u64::from(qualification);
            node += 1 << node.trailing_zeros();
        }
    }

    /// Takes the smallest Qs for as long as their sum fits `allowance`. Returns the count and sum.
    fn most_within(&self, allowance: u64) -> (u64, u64) {
        let (mut ranks, mut count, mut units) = (0, 0, 0);
        for bit in (0..=self.nodes.len().ilog2()).rev() {
            let further = ranks + (1 << bit);
            if let Some(node) = self.nodes.get(further).filter(|node| units + node.1 <= allowance) {
                ranks = further;
                count += node.0;
                units += node.1;
            }
        }
        // The workers of the next value do not all fit, but some of them may.
        if let Some(next) = self.values.get(ranks).map(|&value| u64::from(value)) {
            let some = (allowance - units) / next;
            count += some;
            units += some * next;
        }
        (count, units)
    }
}

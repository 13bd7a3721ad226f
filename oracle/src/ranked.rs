//! The fast oracle for any size. It sorts the workers by Q into a *line*, tries each worker's rate
//! S/Q in rising order, and hires from a prefix of the line.
//!
//! At a given rate, the largest and cheapest team takes the lowest Qs among the workers who accept
//! that rate. A higher rate is accepted by more workers and buys fewer units of Q, so the prefix
//! only gets shorter.

use hiring_problem::{Instance, Worker};

use crate::Optimum;
use crate::price::{Price, allowance};

/// This many workers share one division (in `allowance`), as long as the budget is far from spent.
const CHUNK_WORKERS: usize = 64;

/// A worker in the line.
#[derive(Clone, Copy)]
struct Numbered {
    worker: Worker,
    number: u32,
}

/// A team: of the `accepting` workers with the lowest rates, those before `end` in the line.
#[derive(Clone, Copy)]
struct Prefix {
    end: usize,
    accepting: usize,
    count: usize,
    units: u64,
}

/// A best team, found several times faster than by [`reference`](crate::reference).
pub fn ranked(instance: &Instance) -> Optimum {
    Ranking::new(instance.workers()).optimum(instance.budget())
}

/// A list of workers, sorted by Q and by rate. Each query then takes one pass, so many budgets can
/// share the sorts.
pub struct Ranking {
    /// By rising Q.
    line: Vec<Numbered>,
    by_rate: Vec<Placed>,
}

impl Ranking {
    /// Sorts the workers, whose S and Q must not be zero.
    pub fn new(workers: &[Worker]) -> Self {
        let numbered = workers.iter().zip(1..);
        let mut line: Vec<Numbered> =
            numbered.map(|(&worker, number)| Numbered { worker, number }).collect();
        sort_by_key(&mut line, |each| each.worker.qualification);
        Self { by_rate: order_by_rate(&line), line }
    }

    /// The cost of a cheapest team of this size, or `None` if there are too few workers.
    pub fn least_cost(&self, size: usize) -> Option<Price> {
        let (prefix, price) = self.best_prefix(size, |_| u64::MAX);
        (prefix.count == size).then_some(price)
    }

    /// The size and the cost of a best team within this budget.
    pub fn best_within(&self, budget: u64) -> (usize, Price) {
        let (prefix, price) = self.best_prefix(usize::MAX, |worker| allowance(budget, worker));
        (prefix.count, price)
    }

    /// A best team within this budget.
    pub fn optimum(&self, budget: u64) -> Optimum {
        let (best, price) = self.best_prefix(usize::MAX, |worker| allowance(budget, worker));
        let mut is_hired = vec![false; self.line.len() + 1];
        for &Placed { place, .. } in &self.by_rate[..best.accepting] {
            is_hired[self.line[place as usize].number as usize] = (place as usize) < best.end;
        }
        let numbers = 1..=self.line.len() as u32;
        Optimum { team: numbers.filter(|&number| is_hired[number as usize]).collect(), price }
    }

    /// A cheapest team among the largest that meet two limits: at most `most_members` members, and
    /// a sum of Q of at most `most_units(worker)`, where `worker` is its highest-rate member.
    fn best_prefix(
        &self,
        most_members: usize,
        most_units: impl Fn(Worker) -> u64,
    ) -> (Prefix, Price) {
        let line = &self.line;
        let mut accepts = vec![false; line.len()];
        let mut prefix = Prefix { end: line.len(), accepting: 0, count: 0, units: 0 };
        let (mut best, mut best_rate) = (prefix, Worker::new(1, 1));
        // Division is slow, so the price is worked out only when two teams tie in size.
        let mut best_price: Option<Price> = None;
        for chunk in self.by_rate.chunks(CHUNK_WORKERS) {
            // The last worker has the chunk's highest rate, and so the lowest allowance.
            let least_allowance = most_units(chunk[chunk.len() - 1].worker);
            for &Placed { worker, place, .. } in chunk {
                let place = place as usize;
                accepts[place] = true;
                prefix.accepting += 1;
                // A worker past the end of the prefix would only raise the rate.
                if place >= prefix.end {
                    continue;
                }
                prefix.count += 1;
                prefix.units += u64::from(worker.qualification);
                let surely_fits = prefix.units <= least_allowance;
                let allowance = if surely_fits { least_allowance } else { most_units(worker) };
                while prefix.units > allowance || prefix.count > most_members {
                    prefix.end -= 1;
                    let leaves = accepts[prefix.end];
                    prefix.count -= usize::from(leaves);
                    prefix.units -=
                        u64::from(leaves) * u64::from(line[prefix.end].worker.qualification);
                }
                if prefix.count > best.count {
                    (best, best_rate, best_price) = (prefix, worker, None);
                } else if prefix.count == best.count {
                    let old =
                        best_price.get_or_insert_with(|| Price::of_units(best_rate, best.units));
                    let price = Price::of_units(worker, prefix.units);
                    if price < *old {
                        (best, best_rate, best_price) = (prefix, worker, Some(price));
                    }
                }
            }
        }
        (best, Price::of_units(best_rate, best.units))
    }
}

/// A stable sort. Short lists skip the radix sort, whose tables take too long to clear.
fn sort_by_key<T>(items: &mut [T], key: impl Fn(&T) -> u32) {
    const RADIX_FROM_ITEMS: usize = 128;
    if items.len() < RADIX_FROM_ITEMS {
        items.sort_by_key(key);
    } else {
        radsort::sort_by_key(items, key);
    }
}

/// Sorts by rising rate: first by the rate's leading digits, and exactly where those tie.
fn order_by_rate(line: &[Numbered]) -> Vec<Placed> {
    let placed = |(&Numbered { worker, .. }, place): (&Numbered, u32)| Placed {
        worker,
        place,
        digits: leading_digits(worker),
    };
    let mut by_rate: Vec<Placed> = line.iter().zip(0..).map(placed).collect();
    sort_by_key(&mut by_rate, |each| each.digits);
    for ties in by_rate.chunk_by_mut(|left, right| left.digits == right.digits) {
        if ties.iter().any(|each| each.worker != ties[0].worker) {
            ties.sort_by_cached_key(|each| Price::rate_order(each.worker));
        }
    }
    by_rate
}

#[derive(Clone, Copy)]
struct Placed {
    worker: Worker,
    digits: u32,
    place: u32,
}

/// A sort key that never falls as the rate rises: the rate's exponent, then its top 24 bits.
fn leading_digits(worker: Worker) -> u32 {
    let shift = u64::from(worker.salary).leading_zeros();
    // The quotient has at least 32 bits, so rounding it down does not affect its top 24.
    let rate = (u64::from(worker.salary) << shift) / u64::from(worker.qualification);
    (rate.ilog2() + u64::BITS - shift) << 24 | (rate >> (rate.ilog2() - 23)) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn workers_come_in_the_exact_order_of_their_rates() {
        let near_powers =
            (0..=32).flat_map(|bit| (0..5).map(move |more| (1_i64 << bit) + more - 2));
        let values: Vec<u32> = near_powers.filter_map(|value| value.try_into().ok()).collect();
        let values = || values.iter().copied().filter(|&value| value > 0);
        let line: Vec<Numbered> = values()
            .flat_map(|s| values().map(move |q| Numbered { worker: Worker::new(s, q), number: 0 }))
            .collect();
        assert!(order_by_rate(&line).is_sorted_by_key(|each| Price::rate_order(each.worker)));
    }
}

//! The quick oracle for any size: everybody stands in one line by Q, and each rate takes a prefix.
//!
//! At a given rate, the most workers for the least money are those of least Q among all who accept
//! it. A higher rate is accepted by more and buys fewer units, so the prefix only gets shorter.

use hiring_problem::{Instance, Worker};

use crate::Optimum;
use crate::price::{Price, allowance};

/// A worker in the line.
#[derive(Clone, Copy)]
struct Numbered {
    worker: Worker,
    number: u32,
}

/// Those before `end` in the line who are among the first `accepting` by rate.
#[derive(Clone, Copy)]
struct Prefix {
    end: usize,
    accepting: usize,
    count: usize,
    units: u64,
}

/// A best team, several times sooner than [`reference`](crate::reference) finds one.
pub fn ranked(instance: &Instance) -> Optimum {
    let numbered = instance.workers().iter().zip(1..);
    let mut line: Vec<Numbered> =
        numbered.map(|(&worker, number)| Numbered { worker, number }).collect();
    sort_by_key(&mut line, |each| each.worker.qualification);
    let by_rate = order_by_rate(&line);

    let mut accepts = vec![false; line.len()];
    let mut prefix = Prefix { end: line.len(), accepting: 0, count: 0, units: 0 };
    let (mut best, mut best_price) = (prefix, Price::ZERO);
    for &Placed { worker, place, .. } in &by_rate {
        let place = place as usize;
        accepts[place] = true;
        prefix.accepting += 1;
        // Whoever stands past the end changes nothing but the rate, which only makes it dearer.
        if place >= prefix.end {
            continue;
        }
        prefix.count += 1;
        prefix.units += u64::from(worker.qualification);
        let allowance = allowance(instance.budget(), worker);
        while prefix.units > allowance {
            prefix.end -= 1;
            let leaves = accepts[prefix.end];
            prefix.count -= usize::from(leaves);
            prefix.units -= u64::from(leaves) * u64::from(line[prefix.end].worker.qualification);
        }
        if prefix.count >= best.count {
            let price = Price::of_units(worker, prefix.units);
            if prefix.count > best.count || price < best_price {
                best = prefix;
                best_price = price;
            }
        }
    }

    let mut is_hired = vec![false; line.len() + 1];
    for &Placed { place, .. } in &by_rate[..best.accepting] {
        is_hired[line[place as usize].number as usize] = (place as usize) < best.end;
    }
    let team = (1..=line.len() as u32).filter(|&number| is_hired[number as usize]).collect();
    Optimum { team, price: best_price }
}

/// Stable. A radix sort has tables to clear, which takes longer than sorting a few items does.
fn sort_by_key<T>(items: &mut [T], key: impl Fn(&T) -> u32) {
    const RADIX_FROM_ITEMS: usize = 128;
    if items.len() < RADIX_FROM_ITEMS {
        items.sort_by_key(key);
    } else {
        radsort::sort_by_key(items, key);
    }
}

/// By rising rate: first by its leading digits, and where those tie, exactly.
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

/// The place of a rate's first bit and then its first 24 bits, which never fall as the rate rises.
fn leading_digits(worker: Worker) -> u32 {
    let shift = u64::from(worker.salary).leading_zeros();
    // At least 32 bits long, so the bits that are cut off by rounding are not among the 24.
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

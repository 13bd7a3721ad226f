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
    radsort::sort_by_key(&mut line, |each| each.worker.qualification);
    let by_rate = places_by_rate(&line);

    let mut accepts = vec![false; line.len()];
    let mut prefix = Prefix { end: line.len(), accepting: 0, count: 0, units: 0 };
    let (mut best, mut best_price) = (prefix, Price::ZERO);
    // Fetched beforehand, so that the cache misses overlap.
    let workers: Vec<Worker> = by_rate.iter().map(|&place| line[place as usize].worker).collect();
    for (&place, worker) in by_rate.iter().zip(workers) {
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
                (best, best_price) = (prefix, price);
            }
        }
    }

    let mut is_hired = vec![false; line.len() + 1];
    for &place in &by_rate[..best.accepting] {
        is_hired[line[place as usize].number as usize] = (place as usize) < best.end;
    }
    let team = (1..=line.len() as u32).filter(|&number| is_hired[number as usize]).collect();
    Optimum { team, price: best_price }
}

/// Places in the line, by rising rate.
fn places_by_rate(line: &[Numbered]) -> Vec<u32> {
    // A rate takes 96 bits, which leaves room for the place.
    let key = |(each, place): (&Numbered, u128)| Price::rate_order(each.worker) << 32 | place;
    let mut keys: Vec<u128> = line.iter().zip(0..).map(key).collect();
    keys.sort_unstable();
    keys.iter().map(|&key| key as u32).collect()
}

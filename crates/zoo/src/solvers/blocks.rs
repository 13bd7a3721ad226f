//! A correct solution that differs from the heap method. Each worker in turn is hired and sets the
//! rate. The rest of the team is counted from a histogram of Q, with subtotals for blocks of Q.

use hiring_problem::Instance;

use super::ordering::by_rate;
use super::{Fault, Steps, TooSlow};

const BLOCK: usize = 128;

pub(crate) fn solve(instance: &Instance, steps: &mut Steps) -> Result<Vec<u32>, TooSlow> {
    let mut all = by_rate(instance, Fault::None, steps)?;
    let mut with_q = vec![0; (instance.max_value() as usize + 1).next_multiple_of(BLOCK)];
    let mut blocks = vec![(0, 0); with_q.len() / BLOCK];
    // The index of the worker who sets the rate, how many others join, and the cost as a fraction.
    let mut best: Option<(usize, i64, (i64, i64))> = None;
    for (place, captain) in all.iter().enumerate() {
        let allowance = instance.budget() as i64 * captain.q / captain.s;
        if allowance >= captain.q {
            let (others, left) = most_within(&with_q, &blocks, allowance - captain.q);
            let cost = (captain.s * (allowance - left), captain.q);
            if best.is_none_or(|(_, most, least)| {
                (others, least.0 * cost.1) >= (most, cost.0 * least.1)
            }) {
                best = Some((place, others, cost));
            }
        }
        with_q[captain.q as usize] += 1;
        let block = &mut blocks[captain.q as usize / BLOCK];
        *block = (block.0 + 1, block.1 + captain.q);
    }
    let Some((place, others, _)) = best else { return Ok(Vec::new()) };
    all[..place].sort_by_key(|each| each.q);
    Ok([all[place]].iter().chain(&all[..others as usize]).map(|each| each.number).collect())
}

/// How many workers, smallest Q first, fit in a total Q of `left`, and how much of `left` remains.
fn most_within(with_q: &[i64], blocks: &[(i64, i64)], mut left: i64) -> (i64, i64) {
    let (mut count, mut first) = (0, 0);
    for &(workers, units) in blocks {
        if units > left {
            break;
        }
        count += workers;
        left -= units;
        first += BLOCK;
    }
    for (q, &workers) in (first as i64..).zip(&with_q[first..]) {
        if workers * q > left {
            return (count + left / q, left % q);
        }
        count += workers;
        left -= workers * q;
    }
    (count, left)
}

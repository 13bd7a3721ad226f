//! Generators for which the order of the workers, not their values, exposes the bug.

use hiring_oracle::Price;
use hiring_problem::Worker;

use crate::draft::Draft;

pub(super) fn ordered(draft: &mut Draft) -> u128 {
    let max = if draft.n > 10_000 { draft.max } else { draft.value_bound() };
    draft.complete(|rng| (rng.between(1, max), rng.between(1, max)));
    let budget = if draft.rng.one_in(2) { draft.max_budget.into() } else { draft.any_budget() };

    let workers = &mut draft.workers;
    match draft.variant / 4 {
        0 => workers.sort_by_cached_key(|&worker| Price::rate_order(worker)),
        1 => workers.sort_by_key(|worker| worker.qualification),
        _ => workers.sort_by_key(|worker| worker.salary),
    }
    match draft.variant % 4 {
        0 => {}
        1 => workers.reverse(),
        2 => *workers = organ_pipe(workers),
        _ => *workers = against_median_of_three(workers),
    }
    budget
}

/// Almost everybody is hired, and Q is monotone in the rate. So a solver that keeps the hired Q
/// sorted always inserts at one end: the worst case for an array or an unbalanced tree.
pub(super) fn monotone(draft: &mut Draft) -> u128 {
    let (max, does_q_fall) = (draft.max, draft.variant == 0);
    draft.complete(|rng| {
        let q = rng.between(3, max);
        (if does_q_fall { 2 } else { q - 1 }, q)
    });
    draft.cost_of_everybody().ceil() - 1
}

/// Rising, then falling: the middle element is the worst pivot.
fn organ_pipe(sorted: &[Worker]) -> Vec<Worker> {
    sorted.iter().step_by(2).chain(sorted.iter().skip(1).step_by(2).rev()).copied().collect()
}

/// An order in which the median of the first, middle and last element is the second smallest, in
/// one quicksort round after another.
fn against_median_of_three(sorted: &[Worker]) -> Vec<Worker> {
    let half = sorted.len() / 4 * 2;
    let front = (0..half).map(|place| if place % 2 == 0 { place } else { half + place - 1 });
    let back = (0..half).map(|place| 2 * place + 1);
    front.chain(back).chain(2 * half..sorted.len()).map(|rank| sorted[rank]).collect()
}

//! Generators that control how the best team's size and cost change as the rate rises.

use crate::draft::{Draft, scaled};

/// A best-size team is a few fixed workers plus any one of the others (the rivals); no two rivals
/// fit the budget. All these teams cost about the same, so a rival's lower Q means a higher rate.
pub(super) fn plateau(draft: &mut Draft) -> u128 {
    let low = draft.value_bound().max(1600) / 8;
    let fixed = draft.rng.between(0, (draft.n / 2).min(low / 2));
    let cost = 4 * low;
    let salary = |cost: u64, q: u64| scaled(cost, q, q + fixed);
    let winner = [2 * low + low / 8, low - low / 8, low + low / 2][draft.variant as usize % 3];
    let spread = draft.rng.any_magnitude(1, low / 8);
    draft.add(salary(cost - 2, winner), winner);
    (0..fixed).for_each(|_| draft.add(1, 1));
    draft.complete(|rng| {
        let q = rng.between(low, 2 * low);
        (salary(cost + rng.between(1, spread), q), q)
    });
    draft.shuffle();
    (cost + cost / 8).into()
}

/// The team size rises and falls several times. Each group of workers has a quarter of the previous
/// group's Q at about the same salary. A group's first members evict the previous group, and its
/// other members build the size up again.
pub(super) fn peaks(draft: &mut Draft) -> u128 {
    let groups = draft.rng.between(2, (draft.n / 4).min(6));
    let salary = draft.value_bound().max(16).min(draft.max_budget / draft.n);
    let top = draft.rng.near(draft.max, 2);
    let shares = [(); 6].map(|()| draft.rng.between(8, 12));
    let all_shares: u64 = shares[..groups as usize].iter().sum();
    for group in 0..groups {
        let size = (draft.n * shares[group as usize]).div_ceil(all_shares);
        for _ in 0..size {
            let (s, q) = (draft.rng.near(salary, 8), draft.rng.near(top >> (2 * group), 8));
            draft.add(s, q);
        }
    }
    draft.shuffle();
    let affordable = draft.rng.near(draft.n.div_ceil(groups), 3);
    u128::from(salary) * u128::from(affordable)
}

pub(super) fn eviction(draft: &mut Draft) -> u128 {
    let (n, max) = (draft.n, draft.value_bound().max(16));
    if draft.variant == 0 {
        // As the rate rises Q falls, so every newcomer displaces someone.
        let salary = draft.rng.between(1, max);
        draft.complete(|rng| (rng.near(salary, 16), rng.between(1, max)));
        draft.shuffle();
        return u128::from(salary) * u128::from(draft.rng.between(1, n / 3));
    }
    // One jump in the rate evicts all early workers. The later workers may win or lose.
    let early = draft.rng.between(n / 3, n - n / 3);
    for _ in 0..early {
        let q = draft.rng.near(max, 4);
        draft.add(2, q);
    }
    let budget = draft.cost_of_everybody().ceil();
    draft.complete(|rng| (rng.between(1, 2), rng.between(1, (max / n).max(1))));
    draft.shuffle();
    budget
}

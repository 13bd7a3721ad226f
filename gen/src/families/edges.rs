//! Generators of boundary cases: neighbouring rates, ties at the last member hired, values at their
//! limits, and teams of nobody or everybody.

use hiring_oracle::Price;

use crate::draft::{Draft, Pair, inverse, scaled};

/// Two rates `1/(Q·Q')` apart, and a budget that would hire everybody at the lower rate.
pub(super) fn neighbours(draft: &mut Draft) -> u128 {
    let max = draft.max;
    let (low, high) = loop {
        let q = draft.rng.near(max - 2, if draft.variant == 0 { 200 } else { 2 });
        let s = match draft.variant {
            0 => draft.rng.pick(&[q - 1, q + 1]),
            1 => draft.rng.between(2, max),
            _ => draft.rng.any_magnitude(2, max),
        };
        // S'·Q − S·Q' = 1, with the largest Q' that fits.
        let Some(least) = inverse(s, q).map(|inverse| q - inverse) else { continue };
        let most = max.min(scaled(max - 1, q, s));
        if let Some(room) = most.checked_sub(least) {
            let next_q = least + room / q * q;
            break ((s, q), (scaled(s, next_q, q) + 1, next_q));
        }
    };
    let (s, q) = low;
    draft.add(s, q);
    draft.add(high.0, high.1);
    // The last two workers bring ΣQ to a multiple of Q, for a cost of exactly W.
    let most_units = scaled(draft.max_budget, q, s).saturating_sub(4 * max);
    let small = (most_units / draft.n).clamp(q.div_ceil(s), q);
    while draft.missing() > 2 {
        let (s, q) = if small < q { (1, small) } else { draft.rng.pick(&[low, low, high, (1, q)]) };
        draft.add(s, q);
    }
    let units: u64 = draft.workers.iter().map(|worker| u64::from(worker.qualification)).sum();
    let count = draft.missing();
    draft.add_filler(count, (count * q).saturating_sub(units % q), q, Pair { s, q });
    draft.shuffle();
    let units = draft.workers.iter().map(|worker| u64::from(worker.qualification)).sum();
    Price::of_units(draft.worker(s, q), units).ceil()
}

/// The worker who sets the rate has copies, and the budget pays for only some of them. Other
/// workers have the same rate but another Q, or the same Q but another rate.
pub(super) fn team_edge(draft: &mut Draft) -> u128 {
    let half = draft.value_bound().max(8) / 2;
    let (s, q) = (draft.rng.between(2, half), draft.rng.between(2, half));
    let hired = draft.rng.between(1, draft.n.saturating_sub(2));
    draft.add(s, q);
    for _ in 1..hired {
        let smaller = draft.rng.between(q.div_ceil(s), q);
        let (s, q) = draft.rng.pick(&[(s, q), (s - 1, q), (1, smaller)]);
        draft.add(s, q);
    }
    let budget = draft.cost_of_everybody().ceil() + u128::from(draft.rng.between(0, s / 2 - 1));
    draft.add(s, q);
    draft.complete(|rng| rng.pick(&[(s, q), (s + 1, q), (2 * s, 2 * q)]));
    draft.shuffle();
    budget
}

/// Values at their limits. The answer depends on the last worker, so an array or a loop that is one
/// too short gets it wrong. Small inputs are sometimes reversed, which puts that worker first.
pub(super) fn limit(draft: &mut Draft) -> u128 {
    let (n, max) = (draft.n, draft.max);
    let all_at_max = u128::from(n) * u128::from(max);
    let one_short = u128::from(n - 1) * u128::from(max - 1);
    let (others, last, budget) = match draft.variant {
        0 => ((max..=max, max..=max), (max, max), all_at_max),
        1 => ((1..=max, 1..=1), (max, 1), all_at_max),
        2 => ((1..=1, max..=max), (1, max), n.into()),
        3 => ((2..=max, 1..=max), (1, max), 1),
        4 => ((max..=max, max..=max), (1, 1), all_at_max - u128::from(max) + 1),
        5 => ((1..=1, 1..=100), (1, max), draft.max_budget.into()),
        // Teams with the last worker cost less than those without, by the least step.
        6 => ((max - 1..=max - 1, max..=max), (max.saturating_sub(2), max - 1), one_short),
        _ => ((max / 2..=max, 1..=max), (1, 1), draft.max_budget.into()),
    };
    let (salaries, qualifications) = (others.0.into_inner(), others.1.into_inner());
    draft.complete(|rng| {
        (rng.between(salaries.0, salaries.1), rng.between(qualifications.0, qualifications.1))
    });
    draft.workers[n as usize - 1] = draft.worker(last.0, last.1);
    draft.decider = draft.workers.last().copied();
    if n < 10_000 && draft.rng.one_in(4) {
        draft.workers.reverse();
    }
    budget
}

pub(super) fn nobody(draft: &mut Draft) -> u128 {
    let (max_s, max_q) = (draft.value_bound(), draft.value_bound());
    let least = draft.rng.between(2, max_s);
    draft.add(least, max_q);
    draft.complete(|rng| (rng.between(least, max_s), rng.between(1, max_q)));
    draft.shuffle();
    if draft.rng.one_in(2) { least - 1 } else { draft.rng.between(0, least - 1) }.into()
}

pub(super) fn everybody(draft: &mut Draft) -> u128 {
    let max = draft.value_bound();
    // No rate is above this, so that the largest budget covers everybody.
    let top_rate = (draft.max_budget / (draft.n * max)).max(1);
    draft.complete(|rng| {
        let q = rng.between(1, max);
        (rng.between(1, q.saturating_mul(top_rate).min(max)), q)
    });
    let least = draft.cost_of_everybody().ceil().min(draft.max_budget.into()) as u64;
    match draft.variant {
        0 => least,
        1 => draft.rng.any_magnitude(least, draft.max_budget),
        _ => draft.max_budget,
    }
    .into()
}

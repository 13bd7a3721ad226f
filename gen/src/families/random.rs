//! Generators that sample their workers independently from some pattern of values.

use crate::draft::{Draft, scaled};
use crate::rng::Rng;

pub(super) fn uniform(draft: &mut Draft) -> u128 {
    let (max_s, max_q) = match draft.variant {
        0 => (draft.max, draft.max),
        1 if draft.has_custom_bounds => (draft.max, 10),
        2 if draft.has_custom_bounds => (10, draft.max),
        1 => (10, 10),
        2 => (300, 300),
        _ => (draft.value_bound(), draft.value_bound()),
    };
    draft.complete(|rng| (rng.between(1, max_s), rng.between(1, max_q)));
    draft.any_budget()
}

pub(super) fn equal_rates(draft: &mut Draft) -> u128 {
    let max = draft.value_bound().max(12).min(draft.max);
    let rates = [(); 3].map(|()| [(); 2].map(|()| draft.rng.any_magnitude(1, max.isqrt())));
    let kinds = draft.rng.between(1, 3) as usize;
    draft.complete(|rng| {
        let [s, q] = rng.pick(&rates[..kinds]);
        let times = rng.between(1, max / s.max(q));
        (s * times, q * times)
    });
    draft.any_or_edge_budget()
}

pub(super) fn duplicates(draft: &mut Draft) -> u128 {
    let max = draft.value_bound();
    let palette = [(); 4].map(|()| (draft.rng.between(1, max), draft.rng.between(1, max)));
    let kinds = draft.rng.between(1, 4) as usize;
    draft.complete(|rng| rng.pick(&palette[..kinds]));
    draft.any_or_edge_budget()
}

pub(super) fn clustered(draft: &mut Draft) -> u128 {
    let max = draft.max;
    let centre = draft.rng.between(max / 4, max.saturating_sub(4));
    draft.complete(|rng| {
        let q = rng.near(max, 2);
        (scaled(q, centre, max) + rng.between(0, 3), q)
    });
    draft.any_or_edge_budget()
}

pub(super) fn extremes(draft: &mut Draft) -> u128 {
    let values = [1, 1, 2, draft.max - 1, draft.max, draft.max];
    draft.complete(|rng| (rng.pick(&values), rng.pick(&values)));
    if draft.rng.one_in(8) { draft.max_budget.into() } else { draft.any_or_edge_budget() }
}

pub(super) fn powers(draft: &mut Draft) -> u128 {
    let widest = u64::from(draft.max.ilog2().max(2));
    let any = draft.rng.between(2, widest);
    let power = 1 << draft.rng.pick(&[8, 15, 16, 31, any, any]).min(widest);
    let top = draft.rng.between(power - 1, power + 1);
    let value = |rng: &mut Rng| match rng.between(0, 3) {
        0 => rng.between(1, top),
        1 => near_power(rng, power / 2),
        _ => rng.between(top - 2, top),
    };
    draft.complete(|rng| (value(rng), value(rng)));
    draft.any_or_edge_budget()
}

fn near_power(rng: &mut Rng, max: u64) -> u64 {
    (1 << rng.between(1, max.ilog2().into())) + rng.between(0, 2) - 1
}

/// Swarm testing: each seed enables only a few value patterns, which reaches states that a mix of
/// all patterns never does.
pub(super) fn swarm(draft: &mut Draft) -> u128 {
    let max = draft.value_bound();
    let mut patterns = [0, 1, 2, 3, 4, 5, 6, 7];
    draft.rng.shuffle(&mut patterns);
    let enabled = draft.rng.between(1, 4) as usize;
    let (mut s, mut q) = (draft.rng.between(1, max), draft.rng.between(1, max));
    draft.complete(|rng| {
        let sampled = match rng.pick(&patterns[..enabled]) {
            0 => (rng.between(1, max), rng.between(1, max)),
            1 => (rng.any_magnitude(1, max), rng.any_magnitude(1, max)),
            2 => (s, rng.between(1, max)),
            3 => (rng.between(1, max), q),
            4 => (s + rng.between(0, 2) - 1, q + rng.between(0, 2) - 1),
            5 => (q, s),
            6 => (rng.near(max, 50), rng.near(max, 50)),
            _ => (near_power(rng, max), near_power(rng, max)),
        };
        s = sampled.0.clamp(1, max);
        q = sampled.1.clamp(1, max);
        (s, q)
    });
    draft.any_or_edge_budget()
}

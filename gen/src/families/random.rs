//! Families that sample their workers independently from some pattern of values.

use crate::dice::Dice;
use crate::draft::{Draft, scaled};

pub(super) fn uniform(draft: &mut Draft) -> u128 {
    let (max_s, max_q) = match draft.variant {
        0 => (draft.max, draft.max),
        1 if draft.has_custom_bounds => (draft.max, 10),
        2 if draft.has_custom_bounds => (10, draft.max),
        1 => (10, 10),
        2 => (300, 300),
        _ => (draft.value_bound(), draft.value_bound()),
    };
    draft.complete(|dice| (dice.between(1, max_s), dice.between(1, max_q)));
    draft.any_budget()
}

pub(super) fn equal_rates(draft: &mut Draft) -> u128 {
    let max = draft.value_bound().max(12).min(draft.max);
    let rates = [(); 3].map(|()| [(); 2].map(|()| draft.dice.any_magnitude(1, max.isqrt())));
    let kinds = draft.dice.between(1, 3) as usize;
    draft.complete(|dice| {
        let [s, q] = dice.pick(&rates[..kinds]);
        let times = dice.between(1, max / s.max(q));
        (s * times, q * times)
    });
    draft.any_or_edge_budget()
}

pub(super) fn duplicates(draft: &mut Draft) -> u128 {
    let max = draft.value_bound();
    let palette = [(); 4].map(|()| (draft.dice.between(1, max), draft.dice.between(1, max)));
    let kinds = draft.dice.between(1, 4) as usize;
    draft.complete(|dice| dice.pick(&palette[..kinds]));
    draft.any_or_edge_budget()
}

pub(super) fn clustered(draft: &mut Draft) -> u128 {
    let max = draft.max;
    let centre = draft.dice.between(max / 4, max.saturating_sub(4));
    draft.complete(|dice| {
        let q = dice.near(max, 2);
        (scaled(q, centre, max) + dice.between(0, 3), q)
    });
    draft.any_or_edge_budget()
}

pub(super) fn extremes(draft: &mut Draft) -> u128 {
    let values = [1, 1, 2, draft.max - 1, draft.max, draft.max];
    draft.complete(|dice| (dice.pick(&values), dice.pick(&values)));
    if draft.dice.one_in(8) { draft.max_budget.into() } else { draft.any_or_edge_budget() }
}

pub(super) fn powers(draft: &mut Draft) -> u128 {
    let widest = u64::from(draft.max.ilog2().max(2));
    let any = draft.dice.between(2, widest);
    let power = 1 << draft.dice.pick(&[8, 15, 16, 31, any, any]).min(widest);
    let top = draft.dice.between(power - 1, power + 1);
    let value = |dice: &mut Dice| match dice.between(0, 3) {
        0 => dice.between(1, top),
        1 => near_power(dice, power / 2),
        _ => dice.between(top - 2, top),
    };
    draft.complete(|dice| (value(dice), value(dice)));
    draft.any_or_edge_budget()
}

fn near_power(dice: &mut Dice, max: u64) -> u64 {
    (1 << dice.between(1, max.ilog2().into())) + dice.between(0, 2) - 1
}

/// Swarm testing: each seed enables only a few value patterns, which reaches states that a mix of
/// all patterns never does.
pub(super) fn swarm(draft: &mut Draft) -> u128 {
    let max = draft.value_bound();
    let mut patterns = [0, 1, 2, 3, 4, 5, 6, 7];
    draft.dice.shuffle(&mut patterns);
    let enabled = draft.dice.between(1, 4) as usize;
    let (mut s, mut q) = (draft.dice.between(1, max), draft.dice.between(1, max));
    draft.complete(|dice| {
        let drawn = match dice.pick(&patterns[..enabled]) {
            0 => (dice.between(1, max), dice.between(1, max)),
            1 => (dice.any_magnitude(1, max), dice.any_magnitude(1, max)),
            2 => (s, dice.between(1, max)),
            3 => (dice.between(1, max), q),
            4 => (s + dice.between(0, 2) - 1, q + dice.between(0, 2) - 1),
            5 => (q, s),
            6 => (dice.near(max, 50), dice.near(max, 50)),
            _ => (near_power(dice, max), near_power(dice, max)),
        };
        s = drawn.0.clamp(1, max);
        q = drawn.1.clamp(1, max);
        (s, q)
    });
    draft.any_or_edge_budget()
}

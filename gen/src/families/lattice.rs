//! The `lattice` family: rates on the boundaries of a solver's buckets.
//!
//! Code that groups rates by their leading bits, or by those of their distance from a centre, has
//! its edges at `centre ± m/2^k` for small `m`. Here the centre is a fraction `a/b` that no float
//! holds, so a rate on such an edge is rounded to either side of it.

use crate::dice::Dice;
use crate::draft::{Draft, Pair, inverse, scaled};

/// The most leading bits that a solver is likely to bucket by.
const MAX_EDGE_BITS: u64 = 6;

/// Variant 0 has rates exactly on edges, and variant 1 also the nearest rates beside them. Variant 2
/// has each Q on or next to such an edge.
pub(super) fn lattice(draft: &mut Draft) -> u128 {
    let max = draft.value_bound().max(64).min(draft.max);
    let variant = draft.variant;
    let dice = &mut draft.dice;
    let b = dice.any_magnitude(1, max.isqrt()) | 1;
    let fraction_bits = dice.between(0, (max / b).max(1).ilog2().into());
    let q = b << fraction_bits;
    let centre = dice.any_magnitude(1, (max >> fraction_bits).max(1)) << fraction_bits;
    // If half of the workers have the centre as their rate, it is the median of any fair sample.
    let centre_in = dice.pick(&[2, 2, 8]);

    draft.complete(|dice| {
        if variant == 2 {
            return (dice.between(1, max), edge(dice, max) + dice.between(0, 2) - 1);
        }
        if dice.one_in(centre_in) {
            return in_other_terms(Pair { s: centre, q }, max, dice);
        }
        let s = if dice.one_in(2) && centre > b {
            centre - b * edge(dice, (centre - 1) / b)
        } else {
            centre + b * edge(dice, (max - centre) / b)
        };
        if variant == 1 && dice.one_in(2) {
            beside(Pair { s, q }, max, dice)
        } else {
            in_other_terms(Pair { s, q }, max, dice)
        }
    });
    draft.any_or_edge_budget()
}

/// A log-uniform number up to `most` in which only leading bits are set.
fn edge(dice: &mut Dice, most: u64) -> u64 {
    let number = dice.any_magnitude(1, most.max(1));
    let dropped = u64::from(number.ilog2()).saturating_sub(dice.between(0, MAX_EDGE_BITS));
    number >> dropped << dropped
}

/// The same rate as another fraction, so that workers of one rate differ in Q.
fn in_other_terms(rate: Pair, max: u64, dice: &mut Dice) -> (u64, u64) {
    let Pair { s, q } = rate.lowest_terms();
    let times = dice.between(1, max / s.max(q));
    (s * times, q * times)
}

/// The nearest rate above or below that values up to `max` can write: `S'·Q − S·Q' = ±1`.
fn beside(rate: Pair, max: u64, dice: &mut Dice) -> (u64, u64) {
    let Pair { s, q } = rate.lowest_terms();
    let is_above = dice.one_in(2);
    let inverse = inverse(s, q).unwrap_or(0);
    let least_q = if is_above { q - inverse } else { inverse };
    let most_q = max.min(scaled(max - 1, q, s));
    let Some(room) = most_q.checked_sub(least_q) else { return (s, q) };
    let new_q = least_q + room / q * q;
    let product = u128::from(s) * u128::from(new_q);
    let product = if is_above { product + 1 } else { product.saturating_sub(1) };
    ((product / u128::from(q)) as u64, new_q)
}

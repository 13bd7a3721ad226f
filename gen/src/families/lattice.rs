//! The `lattice` generator: rates that lie on the boundaries between a solver's buckets.
//!
//! Code may bucket rates by their leading bits, or by the leading bits of their distance from a
//! centre. Its bucket edges are then at `centre ± m/2^k` for small `m`. Here the centre is a
//! fraction `a/b` that no float holds exactly, so a rate on an edge may round to either side.

use crate::draft::{Draft, Pair, inverse, scaled};
use crate::rng::Rng;

/// The most leading bits that a solver is likely to bucket by.
const MAX_EDGE_BITS: u64 = 6;

/// In variant 0, rates lie exactly on bucket edges. Variant 1 adds the nearest rates on either side
/// of an edge. In variant 2, each Q is on or next to an edge.
pub(super) fn lattice(draft: &mut Draft) -> u128 {
    let max = draft.value_bound().max(64).min(draft.max);
    let variant = draft.variant;
    let rng = &mut draft.rng;
    let b = rng.any_magnitude(1, max.isqrt()) | 1;
    let fraction_bits = rng.between(0, (max / b).max(1).ilog2().into());
    let q = b << fraction_bits;
    let centre = rng.any_magnitude(1, (max >> fraction_bits).max(1)) << fraction_bits;
    // If half of the workers have the centre as their rate, it is the median of any fair sample.
    let centre_in = rng.pick(&[2, 2, 8]);

    draft.complete(|rng| {
        if variant == 2 {
            return (rng.between(1, max), edge(rng, max) + rng.between(0, 2) - 1);
        }
        if rng.one_in(centre_in) {
            return in_other_terms(Pair { s: centre, q }, max, rng);
        }
        let s = if rng.one_in(2) && centre > b {
            centre - b * edge(rng, (centre - 1) / b)
        } else {
            centre + b * edge(rng, (max - centre) / b)
        };
        if variant == 1 && rng.one_in(2) {
            beside(Pair { s, q }, max, rng)
        } else {
            in_other_terms(Pair { s, q }, max, rng)
        }
    });
    draft.any_or_edge_budget()
}

/// A log-uniform number up to `most` in which only leading bits are set.
fn edge(rng: &mut Rng, most: u64) -> u64 {
    let number = rng.any_magnitude(1, most.max(1));
    let dropped = u64::from(number.ilog2()).saturating_sub(rng.between(0, MAX_EDGE_BITS));
    number >> dropped << dropped
}

/// The same rate as another fraction, so that workers of one rate differ in Q.
fn in_other_terms(rate: Pair, max: u64, rng: &mut Rng) -> (u64, u64) {
    let Pair { s, q } = rate.lowest_terms();
    let times = rng.between(1, max / s.max(q));
    (s * times, q * times)
}

/// The nearest rate above or below `rate` with S and Q up to `max`: `S'·Q − S·Q' = ±1`.
fn beside(rate: Pair, max: u64, rng: &mut Rng) -> (u64, u64) {
    let Pair { s, q } = rate.lowest_terms();
    let is_above = rng.one_in(2);
    let inverse = inverse(s, q).unwrap_or(0);
    let least_q = if is_above { q - inverse } else { inverse };
    let most_q = max.min(scaled(max - 1, q, s));
    let Some(room) = most_q.checked_sub(least_q) else { return (s, q) };
    let new_q = least_q + room / q * q;
    let product = u128::from(s) * u128::from(new_q);
    let product = if is_above { product + 1 } else { product.saturating_sub(1) };
    ((product / u128::from(q)) as u64, new_q)
}

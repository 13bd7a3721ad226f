//! Generators of near ties: two teams of the best size whose costs are as close as possible.
//!
//! Both teams share cheap filler workers with ΣQ = T. One team adds worker *a*; the other adds *b*,
//! who has a higher rate and a lower Q. With `D = Sb·Qa − Sa·Qb`, team *b* costs more by
//! `(T·D − (Sa − Sb)·Qa·Qb) / (Qa·Qb)`.

use hiring_oracle::Price;

use super::shapes::plateau;
use crate::draft::{Draft, Pair, scaled};
use crate::soft_float::{DOUBLE, Float};

/// Two teams of equal size that differ in one worker.
#[derive(Clone, Copy)]
pub(super) struct RivalTeams {
    /// The worker with the lower rate.
    pub a: Pair,
    /// The worker with the higher rate.
    pub b: Pair,
    /// T, the ΣQ of the shared filler workers.
    pub filler: u64,
}

impl RivalTeams {
    pub fn costs(self, draft: &Draft) -> [Price; 2] {
        [self.a, self.b].map(|Pair { s, q }| Price::of_units(draft.worker(s, q), self.filler + q))
    }

    /// Whether the two teams fit the draft's bounds, and really are its best teams.
    pub fn is_sound(self, draft: &Draft) -> bool {
        let (Pair { s: sa, q: qa }, Pair { s: sb, q: qb }) = (self.a, self.b);
        let in_range = |value: &u64| (1..=draft.max).contains(value);
        if ![sa, qa, sb, qb].iter().all(in_range) || qb >= qa || sb * qa <= sa * qb {
            return false;
        }
        let count = self.filler.div_ceil(qa);
        let [cost_a, cost_b] = self.costs(draft).map(Price::ceil);
        (1..=draft.n.saturating_sub(2)).contains(&count)
            && self.filler / count >= qa.div_ceil(sa)
            && cost_a.max(cost_b) <= draft.max_budget.into()
            && cost_b < cost_a + u128::from(sa / 2)
    }

    /// Adds both teams and returns a budget that pays for either. The remaining workers are copies
    /// of *a* with higher salaries, who improve no team. Without rivals, falls back to [`plateau`].
    pub fn place(rivals: Option<Self>, draft: &mut Draft) -> u128 {
        let Some(rivals) = rivals else { return plateau(draft) };
        let (Pair { s: sa, q: qa }, max) = (rivals.a, draft.max);
        draft.add(sa, qa);
        draft.add(rivals.b.s, rivals.b.q);
        let [price_a, price_b] = rivals.costs(draft);
        draft.decider = Some(draft.workers[usize::from(price_b < price_a)]);
        draft.add_filler(rivals.filler.div_ceil(qa), rivals.filler, qa, rivals.a);
        draft.complete(|rng| (rng.between(sa + 1, max), qa));
        draft.shuffle();
        price_a.max(price_b).ceil() + u128::from(draft.rng.between(0, sa / 4))
    }

    /// One attempt to solve `T·D = (Sa − Sb)·Qa·Qb ± 1`, which puts the costs `1/(Qa·Qb)` apart.
    /// Values are a little under `max_value`, and T is about as large as `places` workers allow.
    ///
    /// The attempt fixes the gaps Sa − Sb and Qa − Qb, and estimates the D that gives the wanted T.
    /// It then scans Qb downward for a D near that estimate which divides the right-hand side.
    pub fn near_tie(
        draft: &mut Draft,
        max_value: u64,
        places: u64,
        is_b_cheaper: bool,
    ) -> Option<Self> {
        let rng = &mut draft.rng;
        let top = rng.near(max_value, 16);
        let most = ((places - 2) * top).min(draft.max_budget);
        let aim = rng.near(most, if places < 20 { 2 } else { 32 });
        // D is about (Sa − Sb)·Q²/T and at least 1. The rate is about (Sa − Sb)/(Qa − Qb), and
        // rates near 1 let both S and Q be large.
        let least_gap = aim.div_ceil(top * top);
        let q_gap = rng.any_magnitude(least_gap, 16 * least_gap + 16);
        let s_gap = rng.between(q_gap - q_gap / 2, q_gap + q_gap / 8);
        let numerator = |qb: u64| {
            let product = u128::from(s_gap) * u128::from(qb) * u128::from(qb + q_gap);
            if is_b_cheaper { product - 1 } else { product + 1 }
        };
        let wanted = scaled(top * top, s_gap, aim).checked_add(1)?;
        let room = top.checked_sub(s_gap + q_gap)?.checked_sub(wanted / q_gap)?;
        let first = scaled(room, q_gap, q_gap.max(s_gap));
        let (wanted, first, step, steps) = if wanted / s_gap <= 1000 {
            (wanted, first, 1, 64)
        } else {
            // The numerator is periodic in Qb modulo D. So take its value at a small Qb as D, and
            // step Qb by multiples of D.
            let root = (wanted / s_gap).isqrt();
            let d = u64::try_from(numerator(root)).ok()?;
            (d, first.checked_sub(root)? / d * d + root, d, q_gap)
        };
        let solve = |qb: u64| {
            let sb = (wanted + s_gap * qb).div_ceil(q_gap);
            let d = sb * q_gap - s_gap * qb;
            let is_solution = d <= wanted + wanted / 16 && numerator(qb).is_multiple_of(d.into());
            is_solution.then(|| {
                let filler = (numerator(qb) / u128::from(d)) as u64;
                Self { a: Pair { s: sb + s_gap, q: qb + q_gap }, b: Pair { s: sb, q: qb }, filler }
            })
        };
        let candidates = (0..steps).map_while(|back| first.checked_sub(back * step));
        candidates.take_while(|&qb| qb > 0).find_map(solve).filter(|rivals| rivals.is_sound(draft))
    }

    /// One attempt to solve the equation of [`Self::near_tie`] by a random guess, which works well
    /// enough for small values.
    pub fn lucky_near_tie(draft: &mut Draft, max_value: u64, is_b_cheaper: bool) -> Option<Self> {
        let rng = &mut draft.rng;
        let a = Pair { s: rng.between(2, max_value), q: rng.between(2, max_value) };
        let q = rng.between(1, a.q - 1);
        let b = Pair { s: rng.between(a.s * q / a.q + 1, a.s - 1), q };
        let (d, product) = (b.s * a.q - a.s * b.q, a.s.checked_sub(b.s)? * a.q * b.q);
        let numerator = if is_b_cheaper { product.checked_sub(1)? } else { product + 1 };
        let rivals = Self { a, b, filler: numerator / d };
        (numerator.is_multiple_of(d) && rivals.is_sound(draft)).then_some(rivals)
    }

    /// Whether the `double` formula numbered `model` fails to see which team is cheaper.
    pub fn is_misjudged_by(self, model: u64, is_b_cheaper: bool) -> bool {
        let (cheap, costly) = if is_b_cheaper { (self.b, self.a) } else { (self.a, self.b) };
        let cost = |Pair { s, q }: Pair, other_q: u64| {
            let [s, q, total, other_q] =
                [s, q, self.filler + q, other_q].map(|value| Float::new(value, DOUBLE));
            match model {
                0 => s / q * total,
                1 => s * total / q,
                2 => total / q * s,
                _ => s * total * other_q,
            }
        };
        cost(cheap, costly.q) >= cost(costly, cheap.q)
    }
}

pub(super) fn near_tie(draft: &mut Draft) -> u128 {
    let is_b_cheaper = draft.variant == 1;
    let rivals = (0..if draft.n < 4 { 0 } else { 2000 }).find_map(|_| {
        let is_largest = draft.n > 10_000 || draft.rng.one_in(2);
        let max_value = if is_largest { draft.max } else { draft.rng.any_magnitude(32, draft.max) };
        RivalTeams::near_tie(draft, max_value, draft.n, is_b_cheaper)
    });
    RivalTeams::place(rivals, draft)
}

/// For each variant of [`float_tie`], precomputed rival teams: those with the least filler that a
/// scan of S and Q from 16,500 to 20,000 found. With so little filler, only about one near tie in a
/// thousand misleads a `double`, too few to search for at run time.
#[rustfmt::skip]
const PRECOMPUTED_FLOAT_TIES: [RivalTeams; 8] = [
    RivalTeams { a: Pair { s: 19_919, q: 17_858 }, b: Pair { s: 19_771, q: 17_725 }, filler: 7_503_907 },
    RivalTeams { a: Pair { s: 19_879, q: 19_668 }, b: Pair { s: 18_807, q: 18_605 }, filler: 8_296_559 },
    RivalTeams { a: Pair { s: 19_973, q: 19_769 }, b: Pair { s: 19_642, q: 19_441 }, filler: 16_727_540 },
    RivalTeams { a: Pair { s: 19_757, q: 19_783 }, b: Pair { s: 19_352, q: 19_377 }, filler: 16_825_702 },
    RivalTeams { a: Pair { s: 19_356, q: 19_741 }, b: Pair { s: 18_265, q: 18_626 }, filler: 9_012_923 },
    RivalTeams { a: Pair { s: 19_756, q: 19_463 }, b: Pair { s: 19_439, q: 19_150 }, filler: 8_526_457 },
    RivalTeams { a: Pair { s: 19_649, q: 19_921 }, b: Pair { s: 19_581, q: 19_852 }, filler: 23_323_569 },
    RivalTeams { a: Pair { s: 19_891, q: 19_998 }, b: Pair { s: 19_731, q: 19_837 }, filler: 22_905_829 },
];

pub(super) fn precomputed_float_tie(draft: &Draft) -> Option<RivalTeams> {
    Some(PRECOMPUTED_FLOAT_TIES[draft.variant as usize]).filter(|rivals| rivals.is_sound(draft))
}

/// A near tie that `double` puts in the wrong order. The variant selects the cheaper team and the
/// formula to defeat. The search prefers a near tie that also defeats the other formulas.
pub(super) fn float_tie(draft: &mut Draft) -> u128 {
    let (is_b_cheaper, target) = (draft.variant % 2 == 1, draft.variant / 2);
    let precomputed_float_tie = precomputed_float_tie(draft);
    let tries = if precomputed_float_tie.is_some() { (draft.n / 4).min(4000) } else { 0 };
    let sampled =
        (0..tries).filter_map(|_| RivalTeams::near_tie(draft, draft.max, draft.n, is_b_cheaper));
    let best = precomputed_float_tie.into_iter().chain(sampled).max_by_key(|rivals| {
        let misjudging = (0..4).filter(|&model| rivals.is_misjudged_by(model, is_b_cheaper));
        (rivals.is_misjudged_by(target, is_b_cheaper), misjudging.count())
    });
    if best.is_none() {
        draft.variant %= 2;
        return near_tie(draft);
    }
    RivalTeams::place(best, draft)
}

//! Generators that test the budget check: a team costs exactly W, or misses W by the least amount.

use crate::draft::{Draft, Pair, inverse, scaled};
use crate::soft_float::{DOUBLE, Float, LONG_DOUBLE};

/// W is a team's cost, or one more or less. Every Q is a multiple of one unit and every rate is a
/// whole number per unit, so every team costs a whole amount.
pub(super) fn budget_edge(draft: &mut Draft) -> u128 {
    let root = draft.value_bound().max(16).min(draft.max).isqrt();
    let unit = draft.rng.between(1, root);
    draft.complete(|rng| {
        let units = rng.between(1, root);
        (units * rng.between(1, root), units * unit)
    });
    (draft.tight_budget() + u128::from(draft.variant)).saturating_sub(1)
}

/// A team to build: the member `(s, q)` who sets the rate, and cheaper filler workers who bring ΣQ
/// to `total`.
#[derive(Clone, Copy)]
pub(super) struct PlannedTeam {
    pub size: u64,
    pub s: u64,
    pub q: u64,
    pub total: u64,
}

impl PlannedTeam {
    /// A team with this rate setter and a random ΣQ that is `residue` modulo `modulus`.
    fn draw(
        draft: &mut Draft,
        size: u64,
        Pair { s, q }: Pair,
        residue: u64,
        modulus: u64,
    ) -> Option<Self> {
        // `place` may add an unaffordable worker, whose rate must be far above the team's.
        if s > q * (draft.max / 8) {
            return None;
        }
        let least = q + (size - 1) * q.div_ceil(s);
        let most = (q + (size - 1) * draft.max).min(scaled(draft.max_budget, q, s));
        let aim = if draft.rng.one_in(3) && size < 1000 {
            draft.rng.any_magnitude(least, most)
        } else {
            draft.rng.near(most, 8)
        };
        let total = aim.checked_sub(residue)? / modulus * modulus + residue;
        (least..=most).contains(&total).then_some(Self { size, s, q, total })
    }

    /// The team's size: N, or sometimes N − 1 to leave room for an unaffordable worker.
    fn size(draft: &mut Draft) -> u64 {
        draft.n - u64::from(draft.n >= 4 && draft.rng.one_in(2))
    }

    pub fn cost(self) -> u64 {
        scaled(self.total, self.s, self.q)
    }

    /// Adds the team's workers and returns its cost. Without a team, falls back to [`budget_edge`].
    fn place(team: Option<Self>, draft: &mut Draft) -> u128 {
        let Some(team) = team else { return budget_edge(draft) };
        draft.add(team.s, team.q);
        draft.add_filler(
            team.size - 1,
            team.total - team.q,
            draft.max,
            Pair { s: team.s, q: team.q },
        );
        draft.add(draft.max, 1);
        draft.shuffle();
        team.cost().into()
    }

    /// Whether a floating-point budget check rejects this team at a budget of exactly its cost.
    /// `model / 2` selects the formula, and an odd `model` uses `long double`.
    pub fn is_rejected_by(self, model: u64) -> bool {
        let precision = if model.is_multiple_of(2) { DOUBLE } else { LONG_DOUBLE };
        let [s, q, total, w] =
            [self.s, self.q, self.total, self.cost()].map(|value| Float::new(value, precision));
        match model / 2 {
            0 => s / q * total > w,
            1 => total > w / (s / q),
            2 => total > q / s * w,
            3 => total > w / s * q,
            4 => total / (q / s) > w,
            _ => total / q * s > w,
        }
    }
}

/// A team that costs exactly W, but which the variant's floating-point formula rejects. Large
/// inputs are rare and costly, so for those the search continues after the first hit, to find a
/// team that as many other formulas as possible reject too.
pub(super) fn float_budget(draft: &mut Draft) -> u128 {
    let (size, max) = (PlannedTeam::size(draft), draft.max);
    let magnitude = draft.rng.between(0, 2);
    // For a lone worker, some of the later formulas are exact.
    let target = if size == 1 { draft.variant % 6 } else { draft.variant };
    let least_tries = (draft.n / 16).min(2000);
    let mut best = ((false, 0), None);
    for tries in 0..least_tries + 200 {
        let rng = &mut draft.rng;
        let (s, q) = match magnitude {
            0 if size < 1000 => (rng.any_magnitude(1, max), rng.any_magnitude(3, max)),
            1 if size < 1000 => (rng.near(max, 2), rng.between(3, 100)),
            _ => (rng.between(1, max), rng.between(3, max)),
        };
        // W/S and ΣQ/Q are integers, which floats hold exactly, unless S and Q share a factor.
        let factor =
            if matches!(target / 2, 3 | 5) { rng.pick(&[3, 7, 11]).min(s).min(q) } else { 1 };
        let rate_setter = Pair { s: s / factor * factor, q: q / factor * factor };
        let Some(team) = PlannedTeam::draw(draft, size, rate_setter, 0, q / factor) else {
            continue;
        };
        let is_hit = team.is_rejected_by(target);
        let models = if least_tries > 0 { 0..12 } else { 0..0 };
        let score = (is_hit, models.filter(|&model| team.is_rejected_by(model)).count());
        if score >= best.0 {
            best = (score, Some(team));
        }
        if best.0.0 && tries >= least_tries {
            break;
        }
    }
    PlannedTeam::place(best.1, draft)
}

/// A team that is over budget by the least amount: `S·ΣQ = W·Q + 1`. Variant 0 takes the largest
/// values, for the least relative overrun.
pub(super) fn least_overrun(draft: &mut Draft) -> u128 {
    let (size, max) = (PlannedTeam::size(draft), draft.max);
    let tries = if size == 1 { 0 } else { 200 };
    let team = (0..tries).find_map(|_| {
        let (s, q) = match draft.variant {
            0 => (draft.rng.near(max, 20), draft.rng.near(max, 20)),
            _ => (draft.rng.any_magnitude(1, max), draft.rng.any_magnitude(2, max)),
        };
        PlannedTeam::draw(draft, size, Pair { s, q }, inverse(s, q)?, q)
    });
    PlannedTeam::place(team, draft)
}

//! Generators (families) that work for any N, largest value and largest budget. Some replace a
//! generator that assumes the full limits, when `Recipe::has_custom_bounds` is true.
//!
//! Most build a team around its *rate setter*, the member with the highest rate, who here also has
//! the highest Q. The other members are *filler*, who matter only for their ΣQ. Workers outside the
//! team have the rate setter's Q and at least the same S, so they improve no team.

use hiring_oracle::Price;
use hiring_problem::Worker;

use super::budget::PlannedTeam;
use super::quantity::{Quantity, WIDTHS};
use super::rivals::{self, RivalTeams};
use crate::draft::{Draft, Pair, inverse, scaled};

const TRIES: u64 = 200;
/// Cases with more workers are rare, so they always aim at the largest products and widest types.
const COSTLY_WORKERS: u64 = 1000;

/// A random rate setter whose S or Q is the largest value. If possible, the largest budget pays for
/// several such workers.
fn rate_setter(draft: &mut Draft) -> Pair {
    let (max, is_costly, rng) = (draft.max, draft.n > COSTLY_WORKERS, &mut draft.rng);
    let max_s = max.min(draft.max_budget / 8).max(1);
    let is_lopsided = rng.one_in(4) && !is_costly;
    let is_salary_at_max = max_s == max && rng.one_in(2);
    let mut other = |max: u64| {
        if is_lopsided {
            rng.any_magnitude(2.min(max), max)
        } else {
            rng.near(max, if is_costly { 16 } else { 2 })
        }
    };
    if is_salary_at_max { Pair { s: max, q: other(max) } } else { Pair { s: other(max_s), q: max } }
}

/// The largest ΣQ that `places` workers and the largest budget allow under this rate setter.
fn most_units(draft: &Draft, rate_setter: Pair, places: u64) -> u64 {
    (places * rate_setter.q).min(scaled(draft.max_budget, rate_setter.q, rate_setter.s))
}

/// A team whose ΣQ is `residue` modulo `modulus`. `taken` lists the members who are not filler,
/// including the rate setter.
fn team(
    draft: &mut Draft,
    rate_setter: Pair,
    taken: &[Pair],
    residue: u64,
    modulus: u64,
) -> Option<PlannedTeam> {
    let taken_units: u64 = taken.iter().map(|member| member.q).sum();
    let places = draft.n.checked_sub(taken.len() as u64)?;
    let top_q = taken.iter().map(|member| member.q).min()?;
    let most = most_units(draft, rate_setter, draft.n).min(taken_units + places * top_q);
    let aim = match draft.rng.between(0, 5) {
        _ if draft.n > COSTLY_WORKERS => draft.rng.near(most, 16),
        0 => draft.rng.any_magnitude(taken_units, most),
        1 | 2 => draft.rng.near(most, 2),
        _ => most,
    };
    let total = aim.min(most).checked_sub(residue)? / modulus * modulus + residue;
    let filler = total.checked_sub(taken_units)?;
    let (fewest, most) = (filler.div_ceil(top_q), places.min(filler / rate_setter.least_q()));
    let count = if draft.rng.one_in(4) { draft.rng.between(fewest, most) } else { most };
    let size = count + taken.len() as u64;
    (fewest <= most).then_some(PlannedTeam { size, s: rate_setter.s, q: rate_setter.q, total })
}

fn fill_with_costlier(draft: &mut Draft, than: Pair) {
    let max = draft.max;
    draft.complete(|rng| (rng.between(than.s + 1, max), than.q));
    draft.shuffle();
}

/// Adds the team's workers and returns its cost. Without a team, falls back to `budget_edge`.
fn place(team: Option<PlannedTeam>, draft: &mut Draft) -> u128 {
    let Some(team) = team else {
        draft.variant = 1;
        return super::budget::budget_edge(draft);
    };
    let rate_setter = Pair { s: team.s, q: team.q };
    draft.add_decider(rate_setter);
    draft.add_filler(team.size - 1, team.total - team.q, team.q, rate_setter);
    fill_with_costlier(draft, rate_setter);
    team.cost().into()
}

/// A team that costs exactly W and, if one is found, that the variant's float formula rejects.
pub(super) fn float_budget(draft: &mut Draft) -> u128 {
    let mut best = None;
    for _ in 0..TRIES / 4 {
        let rate_setter = rate_setter(draft);
        best = team(draft, rate_setter, &[rate_setter], 0, rate_setter.q).or(best);
        if best.is_some_and(|team| team.is_rejected_by(draft.variant)) {
            break;
        }
    }
    place(best, draft)
}

/// A team that is over budget by the least amount: `S·ΣQ = W·Q + 1`.
pub(super) fn least_overrun(draft: &mut Draft) -> u128 {
    let team = (0..TRIES).find_map(|_| {
        let rate_setter = rate_setter(draft);
        if rate_setter.q <= 1 {
            return None;
        }
        let residue = inverse(rate_setter.s, rate_setter.q)?;
        team(draft, rate_setter, &[rate_setter], residue, rate_setter.q)
    });
    place(team, draft)
}

/// The nearest rate below `high` among fractions with a smaller Q.
fn neighbour_below(high: Pair) -> Option<Pair> {
    let q = inverse(high.s, high.q)?;
    Some(Pair { s: (high.s * q).checked_sub(1)? / high.q, q }).filter(|low| low.s > 0)
}

/// Two rates `1/(Q·Q')` apart, and a budget that would hire both workers and the filler at the
/// lower rate. Samples many such pairs and prefers the one whose rates share the most leading bits,
/// so that even a long rounded sort key confuses them.
pub(super) fn neighbours(draft: &mut Draft) -> u128 {
    let rate_setters: Vec<Pair> = (0..32 + draft.n.min(2000)).map(|_| rate_setter(draft)).collect();
    let mut pairs: Vec<(Pair, Pair)> =
        rate_setters.into_iter().filter_map(|high| Some((neighbour_below(high)?, high))).collect();
    let rate = |Pair { s, q }: Pair| Price::rate_order(draft.worker(s, q));
    pairs.sort_by_cached_key(|&(low, high)| rate(low) ^ rate(high));
    let found = pairs
        .iter()
        .cycle()
        .take(TRIES as usize)
        .find_map(|&(low, high)| Some((team(draft, low, &[low, high], 0, low.q)?, low, high)));
    let Some((team, low, high)) = found else { return place(None, draft) };
    draft.add(low.s, low.q);
    draft.add(high.s, high.q);
    // The variant picks which of the two is the deciding worker, whom a recipe can move: a solver
    // that confuses their rates goes wrong only if they come in one particular order.
    draft.decider = Some(draft.workers[usize::from(draft.variant == 1)]);
    draft.add_filler(team.size - 2, team.total - low.q - high.q, low.q, low);
    fill_with_costlier(draft, high);
    team.cost().into()
}

/// Two teams whose costs are `1/(Qa·Qb)` apart, with the largest values and filler that fit.
fn random_near_tie(draft: &mut Draft, is_b_cheaper: bool) -> Option<RivalTeams> {
    let max_value = draft.max.min(draft.max_budget / 4);
    if draft.n < 3 || max_value < 4 {
        return None;
    }
    let room = draft.n.min(4 + max_value * (max_value / 64));
    (0..10 * TRIES).find_map(|tries| match (max_value < 64 || draft.n < 4, tries / TRIES) {
        (false, 0..8) => {
            RivalTeams::near_tie(draft, max_value, (room >> (tries / TRIES)).max(4), is_b_cheaper)
        }
        _ => RivalTeams::lucky_near_tie(draft, max_value.min(64), is_b_cheaper),
    })
}

pub(super) fn near_tie(draft: &mut Draft) -> u128 {
    let rivals = random_near_tie(draft, draft.variant == 1);
    RivalTeams::place(rivals, draft)
}

/// The first of a few near ties that the variant's formula gets wrong in `double`.
pub(super) fn float_tie(draft: &mut Draft) -> u128 {
    let (is_b_cheaper, model) = (draft.variant % 2 == 1, draft.variant / 2);
    let mut best = None;
    for _ in 0..(draft.n / 64).clamp(1, TRIES) {
        let Some(rivals) = random_near_tie(draft, is_b_cheaper) else { break };
        if rivals.is_misjudged_by(model, is_b_cheaper) {
            return RivalTeams::place(Some(rivals), draft);
        }
        best = Some(rivals);
    }
    RivalTeams::place(rivals::precomputed_float_tie(draft).or(best), draft)
}

/// A power of two above `low` and up to `high`, mostly the limit of an integer type.
fn power_between(draft: &mut Draft, low: u128, high: u128) -> Option<u128> {
    let bits = low.checked_ilog2().map_or(0, |bits| bits + 1)..=high.checked_ilog2()?;
    let widths: Vec<u32> = WIDTHS.into_iter().filter(|width| bits.contains(width)).collect();
    let any = draft.rng.between((*bits.start()).into(), (*bits.end()).into()) as u32;
    let chosen = match (widths.last(), draft.rng.between(0, 7)) {
        (None, _) => *bits.end(),
        (Some(&widest), _) if draft.n > COSTLY_WORKERS => widest,
        (_, 0) => any,
        (_, 1..=3) => draft.rng.pick(&widths),
        (Some(&widest), _) => widest,
    };
    bits.contains(&chosen).then(|| 1 << chosen)
}

/// The least ΣQ at which `ΣQ × times / by` reaches a power of two, with room for two more workers.
fn units_at_power(
    draft: &mut Draft,
    rate_setter: Pair,
    places: u64,
    times: u128,
    by: u128,
) -> Option<u64> {
    let most = most_units(draft, rate_setter, places).checked_sub(2 * rate_setter.q)?;
    let value = |units: u64| u128::from(units) * times / by;
    let power = power_between(draft, value(2 * rate_setter.q), value(most))?;
    u64::try_from((power * by).div_ceil(times)).ok()
}

/// A rate setter, and the least ΣQ at which `quantity` reaches a power of two.
pub(super) fn crossing(draft: &mut Draft, quantity: Quantity) -> Option<(Pair, u64)> {
    let rate_setter = Some(rate_setter(draft)).filter(|rate_setter| rate_setter.s >= 2)?;
    let (times, by) = match quantity {
        Quantity::Total => (1, 1),
        Quantity::Cost => (rate_setter.s, rate_setter.q),
        Quantity::Product => (rate_setter.s, 1),
    };
    Some((rate_setter, units_at_power(draft, rate_setter, draft.n, times.into(), by.into())?))
}

/// Two rival teams whose cross products, `S·ΣQ·Q'`, lie on either side of a power of two. If both
/// products were past that power, they would wrap alike and still compare correctly.
pub(super) fn width_cross(draft: &mut Draft) -> u128 {
    let is_b_cheaper = draft.variant == 1;
    let rivals = (0..if draft.n < 5 { 0 } else { 10 * TRIES }).find_map(|tries| {
        let a = rate_setter(draft);
        // In a larger team one unit of salary moves the cost further, so close rivals are rarer.
        let places = (draft.n >> (tries / 100)).max(5);
        let qb = draft.rng.between(a.q - a.q / 3, a.q - 1).max(1);
        let per_unit = u128::from(a.s) * u128::from(qb);
        let past = units_at_power(draft, a, places, per_unit, 1)?;
        let power: u128 = 1 << (u128::from(past) * per_unit).ilog2();
        let filler = (past - u64::from(!is_b_cheaper)).checked_sub(a.q)?;
        let per_salary = u128::from(filler + qb) * u128::from(a.q);
        let sb = u64::try_from(power.div_ceil(per_salary)).ok()? - u64::from(is_b_cheaper);
        Some(RivalTeams { a, b: Pair { s: sb, q: qb }, filler })
            .filter(|rivals| rivals.is_sound(draft))
    });
    RivalTeams::place(rivals, draft)
}

/// Everybody is affordable many times over, but W, `W·Q` or `W·Q/S` at the highest rate is just
/// past a power of two, where it wraps to almost nothing.
pub(super) fn ample(draft: &mut Draft) -> u128 {
    let max = draft.max;
    let max_s = if draft.rng.one_in(2) { max } else { draft.rng.any_magnitude(1, max) };
    draft.add(max_s, max);
    draft.complete(|rng| (rng.between(1, max_s), rng.near(max, 2)));
    let highest_rate =
        draft.workers.iter().copied().max_by_key(|&worker| Price::rate_order(worker));
    draft.decider = highest_rate;
    let Pair { s, q } = highest_rate.map_or(Pair { s: 1, q: 1 }, Pair::from);
    let (times, by) = [(1, 1), (q, 1), (q, s)][draft.variant as usize];
    let value = |budget: u128| budget * u128::from(times) / u128::from(by);
    let (least, most) = (draft.cost_of_everybody().ceil(), draft.max_budget.into());
    let power = power_between(draft, value(least.min(most)), value(most));
    power.map_or(most, |power| (power * u128::from(by)).div_ceil(times.into()))
}

/// Random values, many of them at or just below the largest value. If a fast path mishandles the
/// top of its range, members of the best team are affected.
pub(super) fn brim(draft: &mut Draft) -> u128 {
    let max = draft.max;
    draft.add(max, max);
    draft.complete(|rng| {
        // Split one random number into two of 32 bits, for speed.
        let random = rng.between(0, u64::MAX);
        let value = |random: u64| match random % 8 {
            0 | 1 => max,
            2 => max - 1,
            _ => 1 + ((random * max) >> 32),
        };
        (value(random >> 32), value(random & 0xFFFF_FFFF))
    });
    let everybody = draft.cost_of_everybody().ceil();
    match draft.variant {
        0 => everybody,
        1 => {
            // The workers with S = Q = max set the rate, and are the last to fit.
            let is_in = |worker: &&Worker| worker.salary <= worker.qualification;
            let budget = Price::of_team(draft.workers.iter().filter(is_in).copied()).ceil();
            budget - budget / 16
        }
        _ => draft.any_or_edge_budget(),
    }
}

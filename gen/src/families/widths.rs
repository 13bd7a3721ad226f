//! Generators of inputs in which a sum, cost or product overflows just where it decides the answer.

use hiring_oracle::Price;

use super::bounded;
use super::quantity::{Quantity, WIDTHS};
use super::random::uniform;
use super::rivals::RivalTeams;
use crate::draft::{Draft, Pair, scaled};

const QUANTITIES: [Quantity; 3] = [Quantity::Total, Quantity::Cost, Quantity::Product];

/// An integer type's limit below `reach`. Large inputs are costly, so they always get the highest.
fn boundary(draft: &mut Draft, reach: u128) -> Option<u128> {
    let reachable = &WIDTHS[..WIDTHS.partition_point(|&bits| 1 << bits < reach)];
    let widest = *reachable.last()?;
    Some(1 << if draft.n > 10_000 { widest } else { draft.rng.pick(reachable) })
}

/// The worker who sets a team's rate, and the least ΣQ at which `quantity` reaches a power of two.
/// A team with that ΣQ, and no Q above that worker's, has fewer than N members.
fn crossing(draft: &mut Draft, quantity: Quantity) -> Option<(Pair, u64)> {
    if draft.has_custom_bounds {
        return bounded::crossing(draft, quantity);
    }
    let max = draft.max;
    let most_per_worker = if let Quantity::Product = quantity { max * max } else { max };
    let most = draft.n.checked_sub(2).filter(|&most| most >= 2)?;
    let target = boundary(draft, u128::from(most_per_worker) * u128::from(most))?;
    let fewest = (target.div_ceil(most_per_worker.into()) as u64).max(2);
    let most = most.min(u64::try_from(target / 16).unwrap_or(u64::MAX));
    let rng = &mut draft.rng;
    let size = rng.between(fewest, most.min(fewest * 4));
    let per_worker = target.div_ceil(size.into()) as u64;
    let other = rng.near(max, 2);
    let (s, q, total) = match quantity {
        Quantity::Total => (other, per_worker, target),
        Quantity::Cost => {
            (per_worker, other, (target * u128::from(other)).div_ceil(per_worker.into()))
        }
        Quantity::Product => {
            let s = rng.between(per_worker.div_ceil(max).max(4), max.min(per_worker / 4));
            (s, per_worker.div_ceil(s), target.div_ceil(s.into()))
        }
    };
    let total = u64::try_from(total).ok()?;
    let fits = s.max(q) <= max && total >= 2 * q && total <= scaled(draft.max_budget, q, s);
    fits.then_some((Pair { s, q }, total))
}

/// The best team's ΣQ, cost or `S·ΣQ` is at an integer type's limit, and copies of its highest-rate
/// member are left out. A solver that overflows hires those copies, or evicts members.
pub(super) fn width_count(draft: &mut Draft) -> u128 {
    let Some(&quantity) = QUANTITIES.get(draft.variant as usize) else { return quotient(draft) };
    let Some((Pair { s, q }, total)) = (0..50).find_map(|_| crossing(draft, quantity)) else {
        return quotient(draft);
    };
    // A solver that casts to a narrow type only after evicting overflows only if the final total is
    // past the limit, so favour such totals.
    let beyond = draft.rng.between(2, q);
    let total = total - 1 + draft.rng.pick(&[0, 1, 2, beyond]).max(u64::from(draft.n > 10_000));
    draft.add(s, q);
    draft.add_filler(total.div_ceil(q) - 1, total - q, q, Pair { s, q });
    draft.complete(|_| (s, q));
    draft.shuffle();
    Price::of_units(draft.worker(s, q), total).ceil()
}

/// Everybody is affordable, but the ΣQ that W buys, `W·Q/S`, is just past an integer type's limit.
fn quotient(draft: &mut Draft) -> u128 {
    let (s, q) = (draft.rng.between(1, 4), draft.rng.near(draft.max, 2));
    let least = u128::from(draft.n * q);
    let reach = u128::from(draft.max_budget) * u128::from(q) / u128::from(s);
    let fitting = |bits: &u32| (least..reach).contains(&(1 << bits));
    let widths: Vec<u32> = WIDTHS.into_iter().filter(fitting).collect();
    if widths.is_empty() {
        return uniform(draft);
    }
    let target: u128 = 1 << draft.rng.pick(&widths);
    draft.complete(|rng| (rng.between(1, s), q));
    draft.workers[0] = draft.worker(s, q);
    (target * u128::from(s)).div_ceil(q.into())
}

/// Two rival teams on either side of an integer type's limit, or both past it. The variant also
/// selects the cheaper team.
pub(super) fn width_choice(draft: &mut Draft) -> u128 {
    let quantity = QUANTITIES[draft.variant as usize / 4];
    let (is_b_cheaper, are_both_past) = (draft.variant & 1 == 1, draft.variant & 2 == 2);
    let rivals = (0..if draft.n < 4 { 0 } else { 50 }).find_map(|_| {
        let (Pair { s: sa, q: qa }, total) = crossing(draft, quantity)?;
        let total = match (are_both_past, quantity) {
            (true, _) => total + qa,
            // For the costs to straddle the limit, the cheaper team must be the one below it.
            (false, Quantity::Cost) if !is_b_cheaper => total - 1,
            (false, _) => total,
        };
        let filler = total - qa;
        (0..(20 + draft.n / 100).min(qa)).find_map(|_| {
            let qb = draft.rng.between(qa / 2, qa - 1).max(1);
            let even_sb = u128::from(sa) * u128::from(total) * u128::from(qb)
                / (u128::from(qa) * u128::from(filler + qb));
            let b = Pair { s: even_sb as u64 + u64::from(!is_b_cheaper), q: qb };
            let rivals = RivalTeams { a: Pair { s: sa, q: qa }, b, filler };
            let is_decided = || rivals.costs(draft)[0] != rivals.costs(draft)[1];
            (rivals.is_sound(draft) && is_decided()).then_some(rivals)
        })
    });
    RivalTeams::place(rivals, draft)
}

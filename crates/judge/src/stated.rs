//! Checks the rate that our solver states, and that it lists its team in ascending order.

use hiring_oracle::Price;
use hiring_problem::{Cost, Instance};

use crate::{Verdict, VerdictKind};

pub(crate) fn check_rate_and_order(
    instance: &Instance,
    team: &[u32],
    cost: Cost,
    rate: Cost,
) -> Result<(), Verdict> {
    if !team.is_sorted() {
        return Err(Verdict::broken("the team is not in rising order"));
    }
    // The judge reports out-of-range worker numbers.
    let member = |&number: &u32| instance.workers().get((number as usize).wrapping_sub(1)).copied();
    let units = team.iter().map(|number| Some(u64::from(member(number)?.qualification))).sum();
    let Some(units): Option<u64> = units else { return Ok(()) };
    let pay = rate.numerator().checked_mul(units.max(1).into());
    if pay.and_then(|pay| Cost::new(pay, rate.denominator())) == Some(cost) {
        // The rate agrees with the cost, which the judge checks against the team.
        return Ok(());
    }
    let highest_rate = team.iter().filter_map(member).max_by_key(|&each| Price::rate_order(each));
    let [right, price] =
        [1, units].map(|units| highest_rate.map_or(Price::ZERO, |it| Price::of_units(it, units)));
    // If the cost is wrong too, the judge's verdict is more useful.
    if Price::from(rate) == right || Price::from(cost) != price {
        return Ok(());
    }
    let reason = format!("the stated rate is {rate:#}, but the team is paid at {right}");
    Err(Verdict::new(VerdictKind::WrongRate, reason))
}

#[cfg(test)]
mod tests {
    use hiring_solver::{Solution, solve};

    use super::*;

    #[test]
    fn a_wrong_rate_or_order_is_rejected_beside_a_right_team() {
        let kind = |budget, spoil: fn(&mut Solution)| {
            let instance = Instance::from_pairs(budget, &[(8, 10), (10, 100)]).unwrap();
            let mut solution = solve(&instance);
            spoil(&mut solution);
            check_rate_and_order(&instance, &solution.team, solution.cost, solution.rate)
                .err()
                .map(|verdict| verdict.kind)
        };
        for budget in [1, 88] {
            assert_eq!(kind(budget, |_| {}), None);
            assert_eq!(kind(budget, |each| each.cost = Cost::new(7, 1).unwrap()), None);
            let wrong_rate = kind(budget, |each| each.rate = Cost::new(1, 10).unwrap());
            assert_eq!(wrong_rate, Some(VerdictKind::WrongRate));
        }
        assert_eq!(kind(88, |each| each.team.reverse()), Some(VerdictKind::BrokenProperty));
    }
}

//! Finds which part of the solver's arithmetic causes a wrong answer, by swapping in the oracles'
//! arithmetic. One bug can show as several verdicts, and naming the bug groups them.

use std::cmp::Ordering;

use hiring_oracle::{Price, ranked};
use hiring_problem::{Answer, Instance, Worker};
use hiring_solver::arithmetic::{Arithmetic, compare_rates};

use crate::{Decision, judge, panics};

#[derive(Clone, Copy)]
pub(crate) struct Patched<A> {
    suspect: A,
    budget_check: bool,
    cost_comparison: bool,
}

impl<A: Arithmetic> Arithmetic for Patched<A> {
    fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
        if self.budget_check {
            Price::of_units(rate, total) > Price::whole(budget)
        } else {
            self.suspect.exceeds_budget(rate, total, budget)
        }
    }

    fn compare_costs(self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
        if self.cost_comparison {
            Price::of_units(left.0, left.1).cmp(&Price::of_units(right.0, right.1))
        } else {
            self.suspect.compare_costs(left, right)
        }
    }
}

/// Which comparison of the `suspect` arithmetic, if any, made the solver get `instance` wrong.
/// `solve` reruns the one algorithm that the failing call used.
pub(crate) fn blame<A: Arithmetic>(
    instance: &Instance,
    suspect: A,
    solve: impl Fn(Patched<A>) -> Answer,
) -> Option<Decision> {
    let optimum = ranked(instance);
    let is_cured_by = |budget_check: bool, cost_comparison: bool| {
        let patched = Patched { suspect, budget_check, cost_comparison };
        let answer = panics::catch(|| solve(patched));
        answer.is_ok_and(|answer| matches!(judge(instance, &optimum, &answer), Ok(None)))
    };
    // If the rerun is right with nothing swapped, the bug lies outside that algorithm.
    if is_cured_by(false, false) {
        return None;
    }
    if is_cured_by(true, true) {
        let is_cost_alone = !is_cured_by(true, false) && is_cured_by(false, true);
        return Some(if is_cost_alone { Decision::CostComparison } else { Decision::BudgetCheck });
    }
    let some = &instance.workers()[..instance.workers().len().min(64)];
    let is_misordered = |left: Worker, right: Worker| {
        panics::catch(|| compare_rates(left, right))
            != Ok(Price::rate_order(left).cmp(&Price::rate_order(right)))
    };
    some.iter()
        .any(|&left| some.iter().any(|&right| is_misordered(left, right)))
        .then_some(Decision::RateComparison)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mistakes::sweep;

    /// Has two bugs: rejects a team that costs exactly W, and compares costs in 64 bits.
    #[derive(Clone, Copy)]
    struct TwiceWrong;

    impl Arithmetic for TwiceWrong {
        fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
            Price::of_units(rate, total) >= Price::whole(budget)
        }

        fn compare_costs(self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
            let scaled = |(rate, total): (Worker, u64), by: Worker| {
                total.wrapping_mul(rate.salary.into()).wrapping_mul(by.qualification.into()) as i64
            };
            scaled(left, right.0).cmp(&scaled(right, left.0))
        }
    }

    #[test]
    fn the_bug_that_changes_the_answer_is_blamed_and_not_a_harmless_one() {
        let blamed = |budget, pairs: &[(u32, u32)]| {
            let instance = Instance::from_pairs(budget, pairs).unwrap();
            blame(&instance, TwiceWrong, |patched| {
                sweep(&instance, patched, Price::rate_order).into()
            })
        };
        assert_eq!(
            blamed(4_294_967_298, &[(2_147_483_649, u32::MAX); 2]),
            Some(Decision::BudgetCheck)
        );
        let wide = [(4_000_000_000, 4_000_000_000), (1_000_000_000, 1)];
        assert_eq!(blamed(4_000_000_005, &wide), Some(Decision::CostComparison));
    }
}

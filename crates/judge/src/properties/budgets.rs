//! Judges one list of workers under many budgets.
//!
//! The best team changes only at the N budgets where one more worker becomes affordable, the
//! *steps*. A faulty comparison shows exactly at a step, and a worker that the solver drops shows
//! once the team needs that worker. A small list is judged at and just below every step, and a
//! large list at and just below a few steps.

use hiring_gen::encoding::SMALL_MAX_WORKERS;
use hiring_gen::space::scramble;
use hiring_oracle::{Price, Ranking, budgets_around, least_costs};
use hiring_problem::Instance;

use super::Violation;
use crate::{HarnessError, Standard, Way, consult_oracles, panics};

/// The most steps at which a large list is judged.
pub const MOST_STEPS: usize = 4;

/// A budget, and the count and cost of a best team within it.
pub type BudgetAndAnswer = (u64, Standard);

/// Extra budgets to judge the instance's workers under, each with its expected result. The
/// instance's own budget is left out. A small list gets every step and a large one up to `steps`;
/// raising `steps` only adds budgets.
pub fn further_budgets(instance: &Instance, steps: usize) -> Vec<BudgetAndAnswer> {
    further_budgets_sharing(instance, steps, None)
}

/// Like [`further_budgets`], but reuses `ranking` if the caller has already sorted the workers.
pub(super) fn further_budgets_sharing(
    instance: &Instance,
    steps: usize,
    ranking: Option<&Ranking>,
) -> Vec<BudgetAndAnswer> {
    let workers = instance.workers();
    if workers.len() <= SMALL_MAX_WORKERS {
        let costs = least_costs(workers).expect("the list is small");
        return with_answers(instance, costs.budgets(), |budget| costs.best_within(budget));
    }
    let ranking = match ranking {
        Some(ranking) => ranking,
        None => &Ranking::new(workers),
    };
    let sizes = team_sizes(instance, ranking).take(steps);
    let costs: Vec<Price> = sizes.filter_map(|size| ranking.least_cost(size)).collect();
    with_answers(instance, budgets_around(&costs), |budget| ranking.best_within(budget))
}

/// The team sizes whose steps to test, most useful first: all workers, the best team under the
/// instance's own budget, then pseudo-random sizes. A replay gets the same sizes.
fn team_sizes(instance: &Instance, ranking: &Ranking) -> impl Iterator<Item = usize> {
    let everybody = instance.workers().len();
    (0..).map(move |nth: u64| match nth {
        0 => everybody,
        1 => ranking.best_within(instance.budget()).0.max(1),
        _ => 1 + (scramble(instance.budget() ^ scramble(nth)) % everybody as u64) as usize,
    })
}

fn with_answers(
    instance: &Instance,
    mut budgets: Vec<u64>,
    best_within: impl Fn(u64) -> (usize, Price),
) -> Vec<BudgetAndAnswer> {
    budgets.retain(|&budget| budget != instance.budget());
    let with_answer = |budget: u64| {
        let (count, price) = best_within(budget);
        (budget, Standard { count, price })
    };
    budgets.into_iter().map(with_answer).collect()
}

/// Judges the count, team and exact cost from `solve` under each budget.
pub fn check_budgets(
    instance: &Instance,
    budgets: &[BudgetAndAnswer],
) -> Result<Option<Violation>, HarnessError> {
    check_solver(instance.clone(), budgets, hiring_solver::solve)
}

fn check_solver(
    mut instance: Instance,
    budgets: &[BudgetAndAnswer],
    solve: impl Fn(&Instance) -> hiring_solver::Solution,
) -> Result<Option<Violation>, HarnessError> {
    for &(budget, expected) in budgets {
        instance = instance.with_budget(budget);
        let verdict = match panics::catch(|| solve(&instance)) {
            Ok(solution) => expected.judge(&instance, &solution.into())?,
            Err(verdict) => Some(verdict),
        };
        let Some(verdict) = verdict else { continue };
        // `expected` came from one oracle. Ask them all before blaming the solver.
        if Standard::from(&consult_oracles(&instance)?) != expected {
            let cause = format!("the oracles disagree about the step at W = {budget}");
            return Err(HarnessError::Broken(cause));
        }
        let cause = Way::Plain.cause(&instance, &verdict);
        return Ok(Some(Violation::new(verdict, &cause, Some(instance))));
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use hiring_solver::solve;

    use super::*;
    use crate::VerdictKind;

    /// Worker `i` has S = `10·i` and Q = 1, so a team of `k` costs `10·k²`. The budget hires two.
    fn squares(workers: u32) -> Instance {
        let pairs: Vec<(u32, u32)> = (1..=workers).map(|i| (10 * i, 1)).collect();
        Instance::from_pairs(45, &pairs).unwrap()
    }

    fn budgets_and_counts(instance: &Instance, steps: usize) -> Vec<(u64, usize)> {
        further_budgets(instance, steps).iter().map(|(budget, it)| (*budget, it.count)).collect()
    }

    #[test]
    fn a_small_list_gets_every_step_and_a_large_one_a_few() {
        let all = [(9, 0), (10, 1), (39, 1), (40, 2), (89, 2), (90, 3)];
        assert_eq!(budgets_and_counts(&squares(3), 1), all);
        let few = budgets_and_counts(&squares(100), 2);
        assert_eq!(few, [(39, 1), (40, 2), (99_999, 99), (100_000, 100)]);
        let more = budgets_and_counts(&squares(100), MOST_STEPS);
        assert!(more.len() == 8 && few.iter().all(|it| more.contains(it)));
    }

    #[test]
    fn a_bug_that_the_own_budget_hides_is_found_as_one_instance() {
        for instance in [squares(5), squares(100)] {
            let budgets = further_budgets(&instance, 1);
            let loses_the_last = |it: &Instance| {
                let kept = it.workers()[..it.workers().len() - 1].to_vec();
                solve(&Instance::new(it.budget(), kept).unwrap())
            };
            assert_eq!(loses_the_last(&instance), solve(&instance));
            assert!(check_budgets(&instance, &budgets).unwrap().is_none());
            let found = check_solver(instance.clone(), &budgets, loses_the_last).unwrap().unwrap();
            assert_eq!(found.verdict.kind, VerdictKind::WrongCount);
            let everybody = 10 * (instance.workers().len() as u64).pow(2);
            assert_eq!(found.instance, Some(instance.with_budget(everybody)));
        }
    }

    #[test]
    fn a_wrong_expected_answer_fails_the_harness_and_accuses_nobody() {
        let too_good = Standard { count: 3, price: Price::whole(40) };
        let error = check_budgets(&squares(3), &[(40, too_good)]).unwrap_err();
        assert!(error.to_string().contains("disagree about the step at W = 40"));
    }
}

//! Calls the solver library the way a user's program would: once, or between other calls.

use hiring_oracle::Price;
use hiring_problem::Instance;
use hiring_solver::{Solution, solve};

use crate::Verdict;

/// A larger instance is too costly to copy. `Way::Text` still tests the constructor at such sizes.
const REBUILT_UP_TO_WORKERS: usize = 2_000_000;

/// Rebuilds the instance and solves it, since the constructor that users call is under test too.
pub(super) fn rebuild_and_solve(instance: &Instance) -> Result<Solution, Verdict> {
    if instance.workers().len() > REBUILT_UP_TO_WORKERS {
        return Ok(solve(instance));
    }
    let built = Instance::new(instance.budget(), instance.workers().to_vec());
    let built =
        built.map_err(|error| Verdict::broken(format!("`Instance::new` refuses: {error}")))?;
    check_same_numbers(&built, instance, "`Instance::new`")?;
    Ok(solve(&built))
}

/// Checks that `made` has the same numbers as `given`. `maker` names the function that built it.
pub(super) fn check_same_numbers(
    made: &Instance,
    given: &Instance,
    maker: &str,
) -> Result<(), Verdict> {
    let changed = |what: String| Err(Verdict::broken(format!("{maker} turns {what}")));
    if made.workers().len() != given.workers().len() {
        return changed(format!("{} workers into {}", given.workers().len(), made.workers().len()));
    }
    if made.budget() != given.budget() {
        return changed(format!("the budget {} into {}", given.budget(), made.budget()));
    }
    for (index, (made, given)) in made.workers().iter().zip(given.workers()).enumerate() {
        if made != given {
            let [made, given] =
                [made, given].map(|it| format!("{} {}", it.salary, it.qualification));
            return changed(format!("worker {}, `{given}`, into `{made}`", index + 1));
        }
    }
    if made.max_value() != given.max_value() {
        return changed(format!(
            "the largest value {} into {}",
            given.max_value(),
            made.max_value()
        ));
    }
    Ok(())
}

/// Checks that the answer stays the same after solving each of three similar instances: with more
/// workers, a lower budget, another order. Similar instances best expose stale state and caches.
pub(super) fn after_other_calls(instance: &Instance) -> Result<Solution, Verdict> {
    let first = solve(instance);
    let (workers, budget) = (instance.workers(), instance.budget());
    let larger = Instance::verbatim(u64::MAX, [workers, &workers[..workers.len() / 2]].concat());
    let poorer = Instance::verbatim(budget / 2, workers.to_vec());
    let reversed = Instance::verbatim(budget, workers.iter().rev().copied().collect());
    let others =
        [("more workers", larger), ("a lower budget", poorer), ("another order", reversed)];
    for (name, other) in others {
        let Ok(other) = other else { continue };
        let between = solve(&other);
        let is_stale = between == first && !is_possible(&other, &between);
        if is_stale || solve(instance) != first {
            return Err(Verdict::broken(format!(
                "the answer depends on an earlier call, with {name}"
            )));
        }
    }
    Ok(first)
}

fn is_possible(instance: &Instance, solution: &Solution) -> bool {
    let price = Price::from(solution.cost);
    crate::price_of(instance, &solution.team) == Ok(price)
        && price <= Price::whole(instance.budget())
}

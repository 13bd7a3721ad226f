//! Checks that the solver agrees with the exhaustive oracle on count and exact cost, under every
//! budget at which the answer changes.
#![cfg_attr(fuzzing, no_main)]

use hiring_fuzz::Target;
use hiring_gen::encoding::decode_small;
use hiring_judge::price_of;
use hiring_oracle::{Price, least_costs};
use hiring_solver::solve;

/// Panics on a disagreement. Returns how many budgets were tried besides the one in the input.
fn solver_agrees_with_oracle(bytes: &[u8]) -> usize {
    let mut instance = decode_small(bytes);
    // One pass over all subsets gives the least cost of each team size, whatever the budget.
    let oracle = least_costs(instance.workers()).expect("there are at most 12 workers");
    let mut budgets = oracle.budgets();
    if !budgets.contains(&instance.budget()) {
        budgets.push(instance.budget());
    }

    for &budget in &budgets {
        instance = instance.with_budget(budget);
        let solution = solve(&instance);
        let (count, cost) = oracle.best_within(budget);
        assert_eq!(solution.team.len(), count, "the same count");
        assert_eq!(Price::from(solution.cost), cost, "the same exact cost");
        assert_eq!(price_of(&instance, &solution.team), Ok(cost), "a real team of that cost");
    }
    budgets.len() - 1
}

// Declares the fuzz target with its custom mutators. The macro also calls the solver in one more
// way for each input, such as with a forced method, and checks against all three oracles.
hiring_fuzz::target!(Target::Differential, Some(solver_agrees_with_oracle));

//! The property test that anyone would write first, as a baseline for `hiring verify`. It checks
//! `solve` against the exhaustive oracle, on up to 12 workers within contest limits.
//!
//! It runs until it is killed or fails, or for as many cases as its argument says.

use hiring_oracle::{Price, exhaustive};
use hiring_problem::Instance;
use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

fn main() {
    let cases: u32 = std::env::args().nth(1).map_or(u32::MAX, |it| it.parse().expect("a number"));
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let workers = prop::collection::vec((1..=20_000_u32, 1..=20_000_u32), 1..=12);
    // A larger budget would nearly always hire everybody.
    let budget = 1..=200_000_u64;

    let result = TestRunner::new(config).run(&(budget, workers), |(budget, workers)| {
        let instance = Instance::from_pairs(budget, &workers).expect("within the limits");
        let solution = hiring_solver::solve(&instance);
        let optimum = exhaustive(&instance).expect("few workers");
        prop_assert_eq!(solution.team.len(), optimum.team.len());
        prop_assert_eq!(Price::from(solution.cost), optimum.price);
        Ok(())
    });
    result.expect("the solver agrees with the oracle");
}

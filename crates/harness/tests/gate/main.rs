//! The checks that a change to the solver or the judge must pass. Mutation testing runs these.

use hiring_corpus::Corpus;
use hiring_harness::fuzzing::check_instance;
use hiring_harness::{Plan, RunOptions, Selection, Session, consult_oracles, solver_subjects};
use hiring_problem::{Cost, Instance, Worker};
use hiring_solver::solve;

#[test]
fn the_solver_passes_the_small_cases_of_the_merge_gate() {
    let mut selection = Selection::default();
    selection.max_workers = 15_000;
    let plan = Plan::verify(selection).unwrap();
    let (mut session, mut options) = (Session::default(), RunOptions::default());
    session.shrink_time = std::time::Duration::ZERO;
    options.cases = Some(plan.opening_len() + 15_000);
    let summary = session.run(plan, solver_subjects(), options).unwrap();
    assert_eq!(summary.findings, []);
    assert_eq!(summary.sources["small-world"].cases, 10_000);
}

#[test]
fn the_solver_and_the_oracles_give_every_known_answer() {
    let corpus = Corpus::embedded().unwrap();
    let rows: Vec<Vec<&str>> =
        include_str!("expected.tsv").lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 8);
    for row in rows {
        let entry =
            corpus.entries().iter().find(|entry| format!("{}.in", entry.name) == row[0]).unwrap();
        let instance = corpus.instance(entry).unwrap();
        let (solution, optimum) = (solve(&instance), consult_oracles(&instance).unwrap());
        for (team, cost) in
            [(solution.team, solution.cost), (optimum.team, Cost::from(optimum.price))]
        {
            assert_eq!([team.len().to_string(), cost.to_string()], row[1..], "{}", row[0]);
        }
    }
}

#[test]
fn the_solver_is_right_on_clusters_of_rates_around_powers_of_two() {
    let around = |switch: usize| switch - 1..=switch + 1;
    for n in around(2048).chain(around(2052)) {
        for top in around(65_535).map(|top| top as u32) {
            // Two clusters of neighbouring rates.
            let worker = |i: u32| Worker::new((top - i / 2) >> (i % 2 * 3), top - i / 2 - i % 3);
            let workers: Vec<Worker> = (0..n as u32).map(worker).collect();
            for budget in [1, 9000, 3_000_000, 80_000_000, 1 << 40] {
                let instance = Instance::new(budget, workers.clone()).unwrap();
                assert!(
                    check_instance(&solver_subjects(), &instance).unwrap().is_none(),
                    "{n} {top} {budget}"
                );
            }
        }
    }
}

#[test]
fn the_overflow_target_reaches_the_largest_sum_that_the_solver_allows_for() {
    let operands = hiring_gen::encoding::decode_operands(&[&[0][..], &[255; 38]].concat());
    assert_eq!(operands.teams[0].1, hiring_solver::arithmetic::MAX_TOTAL);
}

#[test]
fn a_solution_states_its_rate() {
    let rate = |budget| {
        solve(&Instance::from_pairs(budget, &[(8, 10), (10, 100)]).unwrap()).rate.to_string()
    };
    assert_eq!([rate(88), rate(1)], ["4/5", "0/1"]);
}

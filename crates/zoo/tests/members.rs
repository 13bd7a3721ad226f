//! Tests that the zoo's solutions behave as described. `hiring-zoo opening` checks that `stress`
//! catches them.

use hiring_harness::VerdictKind;
use hiring_problem::{Instance, Worker};
use hiring_zoo::fast_paths::FAST_PATHS;
use hiring_zoo::{CORRECT, FAULTS};

#[test]
fn no_wrong_solution_fails_both_samples() {
    let samples = [
        (Instance::from_pairs(100, &[(5, 1000), (10, 100), (8, 10), (20, 1)]).unwrap(), 2),
        (Instance::from_pairs(4, &[(1, 2), (1, 3), (1, 3)]).unwrap(), 3),
    ];
    for (_, name, _) in FAULTS {
        let is_right = |(sample, count): &(Instance, usize)| {
            hiring_zoo::solve(name, sample).unwrap().len() == *count
        };
        assert!(samples.iter().any(is_right), "{name}");
    }
}

#[test]
fn the_correct_solvers_choose_other_teams_and_other_orders() {
    let twins = Instance::from_pairs(2, &[(1, 1); 3]).unwrap();
    assert_eq!(CORRECT.map(|name| hiring_zoo::solve(name, &twins).unwrap()), [[1, 2], [3, 1]]);
}

#[test]
fn slow_solvers_run_out_of_steps_on_any_machine() {
    let falling = (0..300_000).map(|place| Worker::new(2, 20_000 - place / 16));
    let instance = Instance::new(10_000_000_000, falling.collect()).unwrap();
    let kind = |name| {
        let reply = hiring_zoo::subject(name).answer(&instance, &|| false).unwrap();
        reply.answer.err().map(|verdict| verdict.kind)
    };
    assert_eq!(["sorted-array", "copies-team"].map(kind), [Some(VerdictKind::Timeout); 2]);
    assert_eq!(kind("correct-sweep"), None);
}

#[test]
fn no_fast_path_is_wrong_on_the_sample() {
    let sample = Instance::from_pairs(100, &[(5, 1000), (10, 100), (8, 10), (20, 1)]).unwrap();
    let answers: Vec<_> = FAST_PATHS.iter().filter_map(|path| path.solve(&sample)).collect();
    assert!(answers.len() > 4 && answers.iter().all(|found| found.team == [2, 3]));
}

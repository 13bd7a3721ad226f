//! The part of `hiring stress` that always runs tells every faulty solver from the correct ones.

use std::path::Path;
use std::time::Duration;

use hiring_harness::{Selection, Session, Summary};
use hiring_problem::Instance;
use hiring_zoo::{CORRECT, FAULTS};

fn stress(name: &str) -> Summary {
    let mut session = Session::default();
    session.shrink_time = Duration::ZERO;
    let executable = Path::new(env!("CARGO_BIN_EXE_hiring-zoo"));
    hiring_zoo::trials::stress(&session, executable, name, Selection::default(), None).unwrap()
}

#[test]
fn the_default_run_rejects_every_faulty_solver_and_no_correct_one() {
    assert!(FAULTS.len() >= 25);
    let missed: Vec<_> =
        FAULTS.iter().map(|row| row.1).filter(|name| stress(name).findings.is_empty()).collect();
    assert_eq!(missed, [""; 0]);
    for name in CORRECT {
        let summary = stress(name);
        assert_eq!(summary.findings, [], "{name}");
        assert_eq!(summary.sources["corpus"].max_workers, 500_000);
    }
}

#[test]
fn no_fault_is_so_crude_that_both_samples_show_it() {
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
    assert_eq!(hiring_solver::solve(&twins).team, [2, 3]);
    assert_eq!(CORRECT.map(|name| hiring_zoo::solve(name, &twins).unwrap()), [[1, 2], [3, 1]]);
}

//! Each verdict, on the input that just earns it.

use hiring_judge::{HarnessError, VerdictKind, consult_oracles, judge};
use hiring_problem::{Answer, Cost, Instance};

/// Workers 1 and 2 cost 4, 1 and 3 or 2 and 3 cost 6, and all three cost 9.
fn instance(budget: u64) -> Instance {
    Instance::from_pairs(budget, &[(1, 1), (2, 1), (3, 1)]).unwrap()
}

fn verdict(budget: u64, team: &[u32], cost: Option<Cost>) -> Option<(VerdictKind, String)> {
    let (instance, answer) = (instance(budget), Answer { team: team.to_vec(), cost });
    let verdict = judge(&instance, &consult_oracles(&instance).unwrap(), &answer).unwrap();
    verdict.map(|verdict| (verdict.kind, verdict.reason))
}

#[test]
fn a_best_team_passes_in_any_order_and_with_its_cost_in_any_terms() {
    assert_eq!(verdict(4, &[2, 1], None), None);
    assert_eq!(verdict(8, &[1, 2], Cost::new(12, 3)), None);
    assert_eq!(verdict(0, &[], Cost::new(0, 5)), None);
}

#[test]
fn each_kind_of_wrong_answer_gets_its_own_verdict() {
    use VerdictKind::*;
    for (budget, team, cost, kind, reason) in [
        (8, &[0, 1][..], None, Malformed, "there is no worker 0: they are 1 to 3"),
        (8, &[1, 4], None, Malformed, "there is no worker 4: they are 1 to 3"),
        (8, &[1, 1], None, Malformed, "worker 1 is listed twice"),
        (8, &[1, 2, 3], None, OverBudget, "the team of 3 costs 9, and the budget is 8"),
        (5, &[1, 3], None, OverBudget, "the team of 2 costs 6, and the budget is 5"),
        (4, &[1], None, WrongCount, "1 hired, but 2 can be had for 4"),
        (6, &[1, 3], None, NotCheapest, "the team of 2 costs 6, but another costs 4"),
        (6, &[1, 2], Cost::new(9, 2), WrongCost, "the stated cost is 9/2, but the team costs 4"),
    ] {
        assert_eq!(verdict(budget, team, cost), Some((kind, reason.to_owned())));
    }
}

#[test]
fn a_subject_that_beats_the_oracle_fails_the_harness() {
    let costlier = Instance::from_pairs(9, &[(3, 1), (3, 1), (9, 1)]).unwrap();
    let too_costly = consult_oracles(&costlier).unwrap();
    for team in [vec![1, 2, 3], vec![1, 2]] {
        let error = judge(&instance(9), &too_costly, &team.into()).unwrap_err();
        assert!(
            matches!(error, HarnessError::Broken(reason) if reason.contains("beats the oracle"))
        );
    }
}

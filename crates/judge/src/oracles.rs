//! Asks the oracles for the best team, and checks them against each other.

use hiring_oracle::{Optimum, exhaustive, ranked, reference};
use hiring_problem::Instance;

use crate::{HarnessError, price_of};

/// The exhaustive oracle takes about a millisecond at this size, and doubles with each worker.
const EXHAUSTIVE_UP_TO_WORKERS: usize = 20;
/// Above this size only `ranked` is asked, since `reference` takes several times as long.
const REFERENCE_UP_TO_WORKERS: usize = 2000;

/// The best team. Every oracle that is quick at this size is asked, and they must agree.
pub fn consult_oracles(instance: &Instance) -> Result<Optimum, HarnessError> {
    confirm(instance, ranked(instance))
}

/// Like [`consult_oracles`], given the ranked oracle's answer.
pub(crate) fn confirm(instance: &Instance, of_ranked: Optimum) -> Result<Optimum, HarnessError> {
    reconcile(instance, of_ranked, second_opinions(instance))
}

fn second_opinions(instance: &Instance) -> [(&'static str, Option<Optimum>); 2] {
    let is_small = instance.workers().len() <= REFERENCE_UP_TO_WORKERS;
    [
        ("the exhaustive one", ask_exhaustive(instance)),
        ("the reference", is_small.then(|| reference(instance))),
    ]
}

/// The exhaustive oracle's answer, if the instance is small enough for it to be quick.
pub fn ask_exhaustive(instance: &Instance) -> Option<Optimum> {
    suits_exhaustive(instance).then(|| exhaustive(instance).ok())?
}

/// Whether the instance is small enough for [`ask_exhaustive`] to return an answer.
pub fn suits_exhaustive(instance: &Instance) -> bool {
    instance.workers().len() <= EXHAUSTIVE_UP_TO_WORKERS
}

fn reconcile(
    instance: &Instance,
    optimum: Optimum,
    others: [(&str, Option<Optimum>); 2],
) -> Result<Optimum, HarnessError> {
    let describe = |found: &Optimum| format!("{} for {}", found.team.len(), found.price);
    for (name, other) in others {
        if let Some(other) = other.filter(|other| !other.agrees_with(&optimum)) {
            let [other, own] = [&other, &optimum].map(describe);
            let cause = format!("the oracles disagree: {name} hires {other}, the ranked one {own}");
            return Err(HarnessError::Broken(cause));
        }
    }
    // Check the oracle's own team too, or an oracle's bug would be blamed on a correct program.
    let is_affordable = optimum.price.ceil() <= instance.budget().into();
    if price_of(instance, &optimum.team) != Ok(optimum.price) || !is_affordable {
        let cause = format!("the oracle gives an invalid team of {}", describe(&optimum));
        return Err(HarnessError::Broken(cause));
    }
    Ok(optimum)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instance(budget: u64) -> Instance {
        Instance::from_pairs(budget, &[(1, 1), (2, 1)]).unwrap()
    }

    #[test]
    fn oracles_that_disagree_fail_the_harness() {
        let others = [("one", None), ("another", Some(ranked(&instance(3))))];
        let error = reconcile(&instance(4), ranked(&instance(4)), others).unwrap_err();
        assert!(error.to_string().contains("another hires 1 for 1, the ranked one 2 for 4"));
    }

    #[test]
    fn a_team_over_budget_or_at_another_price_fails_the_harness() {
        let costlier = Instance::from_pairs(9, &[(1, 1), (3, 1)]).unwrap();
        for other in [instance(3), costlier] {
            let error = reconcile(&other, ranked(&instance(4)), [("", None), ("", None)]);
            assert!(error.unwrap_err().to_string().contains("an invalid team of 2 for 4"));
        }
    }

    #[test]
    fn each_slower_oracle_is_asked_up_to_its_size() {
        let hired = |n| {
            let opinions = second_opinions(&Instance::from_pairs(3, &vec![(1, 1); n]).unwrap());
            opinions.map(|(_, optimum)| optimum.map(|optimum| optimum.team.len()))
        };
        assert_eq!([hired(20), hired(21)], [[Some(3), Some(3)], [None, Some(3)]]);
        assert_eq!([hired(2000), hired(2001)], [[None, Some(3)], [None, None]]);
    }
}

//! The one judge. It re-prices the team with the oracles' arithmetic and believes nothing it is told.

use std::cmp::Ordering;

use hiring_oracle::{Optimum, Price, exhaustive, reference};
use hiring_problem::{Answer, Instance};

use crate::{HarnessError, Verdict, VerdictKind};

/// The exhaustive oracle takes about a millisecond here, and twice that for each worker more.
const EXHAUSTIVE_UP_TO_WORKERS: usize = 20;

/// The best team. Both oracles are asked where both can answer, and they must agree.
pub fn consult_oracles(instance: &Instance) -> Result<Optimum, HarnessError> {
    reconcile(instance, reference(instance), ask_exhaustive(instance))
}

pub(crate) fn ask_exhaustive(instance: &Instance) -> Option<Optimum> {
    suits_exhaustive(instance).then(|| exhaustive(instance).ok())?
}

pub(crate) fn suits_exhaustive(instance: &Instance) -> bool {
    instance.workers().len() <= EXHAUSTIVE_UP_TO_WORKERS
}

fn reconcile(
    instance: &Instance,
    reference: Optimum,
    exhaustive: Option<Optimum>,
) -> Result<Optimum, HarnessError> {
    if let Some(other) = exhaustive.filter(|other| !other.agrees_with(&reference)) {
        return Err(HarnessError::Broken(format!(
            "the oracles disagree: the exhaustive one hires {} for {}, the reference {} for {}",
            other.team.len(),
            other.price,
            reference.team.len(),
            reference.price
        )));
    }
    // An oracle that claims a team it cannot show would accuse a right subject.
    let answer = Answer { team: reference.team.clone(), cost: Some(reference.price.into()) };
    match judge(instance, &reference, &answer)? {
        None => Ok(reference),
        Some(verdict) => {
            Err(HarnessError::Broken(format!("the reference's own team is {verdict}")))
        }
    }
}

/// What is wrong with `answer`, if anything. An answer better than `optimum` is an error.
pub fn judge(
    instance: &Instance,
    optimum: &Optimum,
    answer: &Answer,
) -> Result<Option<Verdict>, HarnessError> {
    let reject = |kind, reason: String| Ok(Some(Verdict::new(kind, reason)));
    let price = match price_of(instance, &answer.team) {
        Ok(price) => price,
        Err(reason) => return reject(VerdictKind::Malformed, reason),
    };
    let (count, best_count, budget) = (answer.team.len(), optimum.team.len(), instance.budget());
    if price > Price::whole(budget) {
        let reason = format!("the team of {count} costs {price}, and the budget is {budget}");
        return reject(VerdictKind::OverBudget, reason);
    }
    let best = optimum.price;
    match (count.cmp(&best_count), price.cmp(&best)) {
        (Ordering::Greater, _) | (Ordering::Equal, Ordering::Less) => {
            Err(HarnessError::Broken(format!(
                "the subject hires {count} for {price}, which beats the oracle's {best_count} for {best}"
            )))
        }
        (Ordering::Less, _) => {
            let reason = format!("{count} hired, but {best_count} can be had for {best}");
            reject(VerdictKind::WrongCount, reason)
        }
        (Ordering::Equal, Ordering::Greater) => {
            let reason = format!("the team of {count} costs {price}, but another costs {best}");
            reject(VerdictKind::NotCheapest, reason)
        }
        (Ordering::Equal, Ordering::Equal) => match answer.cost {
            Some(stated) if Price::from(stated) != price => {
                let reason = format!("the stated cost is {stated:#}, but the team costs {price}");
                reject(VerdictKind::WrongCost, reason)
            }
            _ => Ok(None),
        },
    }
}

/// The cost of a team, or why it is not one.
pub(crate) fn price_of(instance: &Instance, team: &[u32]) -> Result<Price, String> {
    let workers = instance.workers();
    let mut is_hired = vec![false; workers.len()];
    for &number in team {
        match is_hired.get_mut((number as usize).wrapping_sub(1)) {
            None => {
                return Err(format!(
                    "there is no worker {number}: they are 1 to {}",
                    workers.len()
                ));
            }
            Some(true) => return Err(format!("worker {number} is listed twice")),
            Some(hired) => *hired = true,
        }
    }
    Ok(Price::of_team(team.iter().map(|&number| workers[number as usize - 1])))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instance(budget: u64) -> Instance {
        Instance::from_pairs(budget, &[(1, 1), (2, 1)]).unwrap()
    }

    #[test]
    fn oracles_that_disagree_fail_the_harness() {
        let error = reconcile(&instance(4), reference(&instance(4)), Some(reference(&instance(3))));
        assert!(error.unwrap_err().to_string().contains("hires 1 for 1, the reference 2 for 4"));
    }

    #[test]
    fn a_reference_team_over_budget_fails_the_harness() {
        let error = reconcile(&instance(3), reference(&instance(4)), None).unwrap_err();
        assert!(error.to_string().contains("own team is over-budget"));
    }

    #[test]
    fn the_exhaustive_oracle_is_asked_up_to_twenty_workers() {
        let ask = |n| ask_exhaustive(&Instance::from_pairs(3, &vec![(1, 1); n]).unwrap());
        assert_eq!(ask(20).unwrap().team.len(), 3);
        assert!(ask(21).is_none());
    }
}

//! What must hold between the answers to related instances, whatever the oracles say.

use std::sync::Arc;

use hiring_oracle::Price;
use hiring_problem::{Cost, Instance, Worker};

use super::{Violation, check_instance};
use crate::{HarnessError, Subject};

/// An answer's count and stated cost.
type Outcome = (usize, Cost);
type Relation = fn(&Instance, Outcome, &dyn Fn(&Instance) -> Option<Outcome>) -> Option<Instance>;

/// Each returns the related instance if the relation does not hold.
const RELATIONS: [(&str, Relation); 3] = [
    ("shuffling the workers changed the answer", shuffled),
    ("more budget hired fewer", richer),
    ("scaling S and W did not scale the cost", scaled),
];

pub(super) fn check(
    subjects: &[Arc<dyn Subject>],
    instance: &Instance,
) -> Result<Option<Violation>, HarnessError> {
    if let Some(violation) = check_instance(subjects, instance)? {
        return Ok(Some(violation));
    }
    let solve = |instance: &Instance| {
        let answer = subjects[0].answer(instance, &|| false).ok()?.answer.ok()?;
        Some((answer.team.len(), answer.cost?))
    };
    let outcome = solve(instance)
        .ok_or_else(|| HarnessError::Broken("the subject states no cost".to_owned()))?;
    for (broken, relation) in RELATIONS {
        if let Some(related) = relation(instance, outcome, &solve) {
            // One of the two answers is wrong. If the oracles accept both, so are they.
            let unnoticed =
                || HarnessError::Broken(format!("{broken}, and the oracles accept both answers"));
            return check_instance(subjects, &related)?.ok_or_else(unnoticed).map(Some);
        }
    }
    Ok(None)
}

fn shuffled(
    instance: &Instance,
    outcome: Outcome,
    solve: &dyn Fn(&Instance) -> Option<Outcome>,
) -> Option<Instance> {
    let mut places: Vec<usize> = (0..instance.workers().len()).collect();
    places.sort_unstable_by_key(|place| (!place).reverse_bits());
    let workers = places.into_iter().map(|place| instance.workers()[place]).collect();
    Instance::new(instance.budget(), workers).ok().filter(|related| solve(related) != Some(outcome))
}

fn richer(
    instance: &Instance,
    outcome: Outcome,
    solve: &dyn Fn(&Instance) -> Option<Outcome>,
) -> Option<Instance> {
    let related =
        instance.clone().with_budget(instance.budget().saturating_add(instance.budget() / 8 + 1));
    solve(&related).is_none_or(|(count, _)| count < outcome.0).then_some(related)
}

fn scaled(
    instance: &Instance,
    outcome: Outcome,
    solve: &dyn Fn(&Instance) -> Option<Outcome>,
) -> Option<Instance> {
    const FACTOR: u32 = 3;
    let scale = |worker: &Worker| {
        Some(Worker::new(worker.salary.checked_mul(FACTOR)?, worker.qualification))
    };
    let workers = instance.workers().iter().map(scale).collect::<Option<_>>()?;
    let related = Instance::new(instance.budget().checked_mul(FACTOR.into())?, workers).ok()?;
    let cost = Price::from(Cost::new(
        outcome.1.numerator() * u128::from(FACTOR),
        outcome.1.denominator(),
    )?);
    solve(&related)
        .is_none_or(|(count, found)| count != outcome.0 || Price::from(found) != cost)
        .then_some(related)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_relation_notices_a_solver_that_breaks_it() {
        let instance = Instance::from_pairs(10, &[(1, 1), (2, 1), (9, 1)]).unwrap();
        let right = |instance: &Instance| {
            let solution = hiring_solver::solve(instance);
            Some((solution.team.len(), solution.cost))
        };
        let outcome = right(&instance).unwrap();
        for (name, relation) in RELATIONS {
            assert_eq!(relation(&instance, outcome, &right), None, "{name}");
            let related = relation(&instance, outcome, &|_| Some((1, outcome.1)));
            assert!(related.is_some_and(|related| related != instance), "{name}");
        }
        assert!(scaled(&instance, outcome, &|_| Some(outcome)).is_some());
    }
}

//! Metamorphic relations: checks between the answers to related instances, which need no oracle.

use hiring_oracle::Price;
use hiring_problem::{Cost, Instance, Worker};

use super::{Violation, check_ways};
use crate::{HarnessError, Way};

/// An answer's count and stated cost.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Outcome {
    count: usize,
    cost: Cost,
}

type Solve<'a> = &'a dyn Fn(&Instance) -> Option<Outcome>;

#[derive(Clone, Copy)]
pub(super) struct Relation {
    if_broken: &'static str,
    /// Returns the related instance if the relation does not hold.
    counterexample: fn(&Instance, Outcome, Solve<'_>) -> Option<Instance>,
}

pub(super) const ALL: &[Relation] = &[
    Relation { if_broken: "shuffling the workers changed the answer", counterexample: shuffled },
    Relation { if_broken: "more budget hired fewer", counterexample: richer },
    Relation { if_broken: "scaling S and W did not scale the cost", counterexample: scaled },
];

fn solve(instance: &Instance) -> Option<Outcome> {
    let answer = Way::Plain.answer(instance).ok()?;
    Some(Outcome { count: answer.team.len(), cost: answer.cost? })
}

/// Checks the relations on an instance that the solver is known to answer correctly.
pub(super) fn check(
    relations: &[Relation],
    instance: &Instance,
) -> Result<Option<Violation>, HarnessError> {
    let Some(outcome) = solve(instance) else { return check_ways(Way::ALL, instance) };
    for Relation { if_broken, counterexample } in relations {
        if let Some(related) = counterexample(instance, outcome, &solve) {
            // One of the two answers is wrong. If the oracles accept both, they are wrong too.
            let unnoticed = || {
                HarnessError::Broken(format!("{if_broken}, and the oracles accept both answers"))
            };
            return check_ways(Way::ALL, &related)?.ok_or_else(unnoticed).map(Some);
        }
    }
    Ok(None)
}

fn shuffled(instance: &Instance, outcome: Outcome, solve: Solve<'_>) -> Option<Instance> {
    let mut places: Vec<usize> = (0..instance.workers().len()).collect();
    places.sort_unstable_by_key(|place| (!place).reverse_bits());
    let workers = places.into_iter().map(|place| instance.workers()[place]).collect();
    Instance::verbatim(instance.budget(), workers)
        .ok()
        .filter(|related| solve(related) != Some(outcome))
}

fn richer(instance: &Instance, outcome: Outcome, solve: Solve<'_>) -> Option<Instance> {
    let related =
        instance.clone().with_budget(instance.budget().saturating_add(instance.budget() / 8 + 1));
    solve(&related).is_none_or(|found| found.count < outcome.count).then_some(related)
}

fn scaled(instance: &Instance, outcome: Outcome, solve: Solve<'_>) -> Option<Instance> {
    const FACTOR: u32 = 3;
    let scale = |worker: &Worker| {
        Some(Worker::new(worker.salary.checked_mul(FACTOR)?, worker.qualification))
    };
    let workers = instance.workers().iter().map(scale).collect::<Option<_>>()?;
    let related =
        Instance::verbatim(instance.budget().checked_mul(FACTOR.into())?, workers).ok()?;
    let cost = Price::from(Cost::new(
        outcome.cost.numerator() * u128::from(FACTOR),
        outcome.cost.denominator(),
    )?);
    solve(&related)
        .is_none_or(|found| found.count != outcome.count || Price::from(found.cost) != cost)
        .then_some(related)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_relation_notices_a_solver_that_breaks_it() {
        let instance = Instance::from_pairs(10, &[(1, 1), (2, 1), (9, 1)]).unwrap();
        let right = solve;
        let outcome = right(&instance).unwrap();
        for Relation { if_broken: name, counterexample: relation } in ALL {
            assert_eq!(relation(&instance, outcome, &right), None, "{name}");
            let related = relation(&instance, outcome, &|_| Some(Outcome { count: 1, ..outcome }));
            assert!(related.is_some_and(|related| related != instance), "{name}");
        }
        assert!(scaled(&instance, outcome, &|_| Some(outcome)).is_some());
    }
}

//! Holds the solver's own budget check and comparisons to big integers, which cannot overflow.

use std::collections::BinaryHeap;

use hiring_gen::encoding::Operands;
use hiring_oracle::Price;
use hiring_problem::{Instance, Worker};
use hiring_solver::arithmetic::{compare_costs, compare_rates, exceeds_budget};
use num_bigint::BigUint;

use super::Violation;
use crate::subject::panics;
use crate::{Verdict, VerdictKind};

pub(super) fn check(operands: &Operands) -> Option<Violation> {
    let (verdict, cause) = match panics::catch(|| first_mismatch(operands)) {
        Ok(mismatch) => {
            let cause = format!("the solver's {}", mismatch?);
            let [left, right] = operands
                .teams
                .map(|(rate, total)| format!("{}/{} × {total}", rate.salary, rate.qualification));
            let reason =
                format!("{cause} is wrong for {left} and {right} with W = {}", operands.budget);
            (Verdict::new(VerdictKind::BrokenProperty, reason), cause)
        }
        Err(verdict) => (verdict.clone(), panics::cause(&verdict)?),
    };
    Some(Violation { verdict, cause, instance: None })
}

fn first_mismatch(&Operands { teams: [left, right], budget }: &Operands) -> Option<&'static str> {
    let product = |factors: [u64; 3]| factors.into_iter().map(BigUint::from).product::<BigUint>();
    let scaled = |(rate, total): (Worker, u64), by: Worker| {
        product([rate.salary.into(), total, by.qualification.into()])
    };
    let is_check_wrong = |(rate, total): (Worker, u64)| {
        let exceeds = product([rate.salary.into(), total, 1])
            > product([budget, rate.qualification.into(), 1]);
        exceeds_budget(rate, total, budget) != exceeds
    };
    if is_check_wrong(left) || is_check_wrong(right) {
        Some("budget check")
    } else if compare_costs(left, right) != scaled(left, right.0).cmp(&scaled(right, left.0)) {
        Some("cost comparison")
    } else if compare_rates(left.0, right.0)
        != scaled((left.0, 1), right.0).cmp(&scaled((right.0, 1), left.0))
    {
        Some("rate comparison")
    } else {
        None
    }
}

/// The cause of the first slip that the solver's arithmetic makes on this instance's own values.
pub(crate) fn audit(instance: &Instance) -> Option<String> {
    let workers = instance.workers();
    let pairs = workers
        .iter()
        .take(32)
        .flat_map(|&left| workers.iter().take(32).map(move |&right| [(left, 0), (right, 0)]));
    let pairs = pairs.map(|teams| Operands { teams, budget: 1 });
    decisions(instance)
        .chain(pairs)
        .find_map(|operands| check(&operands))
        .map(|violation| violation.cause)
}

/// What a right sweep has to decide: each pool against the budget and the best team so far.
pub(super) fn decisions(instance: &Instance) -> impl Iterator<Item = Operands> {
    let mut workers = instance.workers().to_vec();
    workers.sort_by_cached_key(|&worker| Price::rate_order(worker));
    let (budget, mut pool, mut total) = (instance.budget(), BinaryHeap::new(), 0);
    let mut best = (0, Price::ZERO, (Worker::new(1, 1), 0));
    workers.into_iter().flat_map(move |rate| {
        let mut decisions = Vec::new();
        pool.push(u64::from(rate.qualification));
        total += u64::from(rate.qualification);
        while Price::of_units(rate, total) > Price::whole(budget) {
            decisions.push(Operands { teams: [(rate, total); 2], budget });
            total -= pool.pop().unwrap_or(total);
        }
        decisions.push(Operands { teams: [best.2, (rate, total)], budget });
        let price = Price::of_units(rate, total);
        if pool.len() > best.0 || (pool.len() == best.0 && price < best.1) {
            best = (pool.len(), price, (rate, total));
        }
        decisions
    })
}

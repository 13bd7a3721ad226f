//! Checks the solver's budget check and comparisons against exact 192-bit products.

use std::cmp::Ordering;
use std::mem::swap;

use hiring_gen::encoding::Operands;
use hiring_oracle::{Price, reference};
use hiring_problem::{Instance, Worker};
use hiring_solver::arithmetic as solver;

use super::Violation;
use crate::{Cause, Decision, Verdict, VerdictKind, panics};

/// A team, as its highest-rate member and its sum of Q.
type Team = (Worker, u64);

/// The high 128 bits and the low 64 bits of the product, by long multiplication. The pairs order as
/// the products do. A big integer would allocate, and take most of the `overflow` target's time.
fn product(factors: [u64; 3]) -> (u128, u64) {
    let [first, second, third] = factors.map(u128::from);
    let partial = first * second;
    let low = u128::from(partial as u64) * third;
    let high = (partial >> 64) * third + (low >> 64);
    (high, low as u64)
}

/// Whether `S·ΣQ > W·Q`.
pub fn exceeds_budget((rate, total): Team, budget: u64) -> bool {
    product([rate.salary.into(), total, 1]) > product([budget, rate.qualification.into(), 1])
}

/// Compares `S/Q × ΣQ` of two teams.
pub fn compare_costs(left: Team, right: Team) -> Ordering {
    let scaled = |(rate, total): Team, by: Worker| {
        product([rate.salary.into(), total, by.qualification.into()])
    };
    scaled(left, right.0).cmp(&scaled(right, left.0))
}

/// Compares `S/Q` of two workers.
pub fn compare_rates(left: Worker, right: Worker) -> Ordering {
    compare_costs((left, 1), (right, 1))
}

/// The operands as given, and 15 permutations of them. Checking one permutation is far cheaper than
/// getting another input from the fuzzer.
pub fn arrangements(operands: &Operands) -> [Operands; 16] {
    std::array::from_fn(|swaps| rearranged(operands, swaps as u8))
}

pub(super) fn check(operands: &Operands) -> Option<Violation> {
    arrangements(operands).iter().find_map(check_as_given)
}

/// Each of the four low bits of `swaps` exchanges two numbers that have the same range.
fn rearranged(operands: &Operands, swaps: u8) -> Operands {
    let [(mut left, mut left_total), (mut right, mut right_total)] = operands.teams;
    if swaps & 1 != 0 {
        swap(&mut left_total, &mut right_total);
    }
    if swaps & 2 != 0 {
        swap(&mut left.qualification, &mut right.qualification);
    }
    if swaps & 4 != 0 {
        swap(&mut left.salary, &mut left.qualification);
    }
    if swaps & 8 != 0 {
        swap(&mut right.salary, &mut right.qualification);
    }
    Operands { teams: [(left, left_total), (right, right_total)], budget: operands.budget }
}

fn check_as_given(operands: &Operands) -> Option<Violation> {
    let cause = match panics::catch(|| first_mismatch(operands)) {
        Ok(mismatch) => Cause::Arithmetic(mismatch?),
        Err(verdict) => return Some(Violation::of_panic(verdict)),
    };
    let reason = format!("{cause} is wrong for {}", describe(operands));
    Some(Violation::new(Verdict::new(VerdictKind::BrokenProperty, reason), &cause, None))
}

pub(super) fn describe(operands: &Operands) -> String {
    let cost =
        |(rate, total): (Worker, u64)| format!("{}/{} × {total}", rate.salary, rate.qualification);
    let [left, right] = operands.teams.map(cost);
    format!("{left} and {right} with W = {}", operands.budget)
}

fn first_mismatch(&Operands { teams: [left, right], budget }: &Operands) -> Option<Decision> {
    let is_check_wrong =
        |team: Team| solver::exceeds_budget(team.0, team.1, budget) != exceeds_budget(team, budget);
    if is_check_wrong(left) || is_check_wrong(right) {
        Some(Decision::BudgetCheck)
    } else if solver::compare_costs(left, right) != compare_costs(left, right) {
        Some(Decision::CostComparison)
    } else if solver::compare_rates(left.0, right.0) != compare_rates(left.0, right.0) {
        Some(Decision::RateComparison)
    } else {
        None
    }
}

/// Operands for a seed input: the best team, the team of all workers, and the budget.
pub(super) fn operands_of(instance: &Instance) -> Option<Operands> {
    let workers = instance.workers();
    let team_of = |members: Vec<Worker>| {
        let total = members.iter().map(|member| u64::from(member.qualification)).sum();
        Some((members.into_iter().max_by_key(|&member| Price::rate_order(member))?, total))
    };
    let best =
        reference(instance).team.iter().map(|&number| workers[number as usize - 1]).collect();
    Some(Operands {
        teams: [team_of(best)?, team_of(workers.to_vec())?],
        budget: instance.budget(),
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use num_bigint::BigUint;

    use super::*;

    #[test]
    fn a_product_equals_that_of_big_integers() {
        let factors = [0, 1, 3, u32::MAX.into(), 1 << 32, 1 << 63, 0x9E37_79B9_7F4A_7C15, u64::MAX];
        for first in factors {
            for second in factors {
                for third in factors {
                    let (high, low) = product([first, second, third]);
                    let expected = BigUint::from(first) * second * third;
                    assert_eq!((BigUint::from(high) << 64) + low, expected);
                }
            }
        }
    }

    #[test]
    fn an_input_stands_for_itself_and_fifteen_other_pairs_of_costs() {
        let operands =
            Operands { teams: [(Worker::new(2, 3), 5), (Worker::new(7, 11), 13)], budget: 17 };
        assert_eq!(arrangements(&operands)[0], operands);
        let all: BTreeSet<String> = arrangements(&operands).iter().map(describe).collect();
        assert_eq!(all.len(), 16);
    }
}

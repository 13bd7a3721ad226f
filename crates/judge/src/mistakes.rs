//! Models of common mistakes: the heap method with one bug each. If a model reproduces a tested
//! program's wrong answer, the report names the mistake as a hint. No verdict depends on a model.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use hiring_oracle::Price;
use hiring_problem::{Instance, Worker};
use hiring_solver::arithmetic::Arithmetic;

use crate::price_of;

/// Something that a solution may have got wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    /// A quantity is stored in 32 bits, and overflows.
    TooNarrow {
        /// The quantity's name.
        quantity: &'static str,
        /// Bits of magnitude: 31 if the type is signed, and otherwise 32.
        bits: u32,
    },
    /// Rates are compared as floats of this type.
    RoundedRates(&'static str),
}

/// A rate as the bits of a float. Positive floats sort as their bits do.
type RoundedRate = fn(Worker) -> u64;

/// A quantity's name, and its formula over `[S, Q, sum of Q, W]`. S and Q belong to the team's
/// highest-rate member.
type Quantity = (&'static str, fn([i128; 4]) -> i128);

type Wrap = fn(i128) -> i128;

/// The bits of magnitude, and the wrap: to `i32`, to `i32` and then widened to `u64`, or to `u32`.
const WRAPS: [(u32, Wrap); 3] = [
    (31, |value| (value as i32).into()),
    (31, |value| (value as i32 as u64).into()),
    (32, |value| (value as u32).into()),
];

const BUDGET: usize = 0;
const TOTAL: usize = 1;
const PAY: usize = 2;
const FUNDS: usize = 3;
const ALLOWANCE: usize = 4;
const QUANTITIES: [Quantity; 5] = [
    ("W", |[_, _, _, budget]| budget),
    ("the team's sum of Q", |[_, _, total, _]| total),
    ("S times the team's sum of Q", |[s, _, total, _]| s * total),
    ("W·Q", |[_, q, _, budget]| budget * q),
    ("W·Q/S", |[s, q, _, budget]| budget * q / s),
];

impl Mistake {
    /// The mistake, if any, whose model gives a team of the same size and cost as `wrong_team`.
    pub fn behind(instance: &Instance, best_team: &[u32], wrong_team: &[u32]) -> Option<Self> {
        let outcome = |team: &[u32]| Some((team.len(), price_of(instance, team).ok()?));
        let wrong = outcome(wrong_team)?;
        let is_same = |team: Vec<u32>| outcome(&team) == Some(wrong);
        let floats: [(&str, RoundedRate); 2] = [
            ("doubles", |it| (f64::from(it.salary) / f64::from(it.qualification)).to_bits()),
            ("floats", |it| (it.salary as f32 / it.qualification as f32).to_bits().into()),
        ];
        // Break ties between rounded rates in the worst way: the reverse of the true order.
        let rounding = floats.into_iter().find(|(_, rounded)| {
            is_same(sweep(instance, Narrow::NONE, |it| (rounded(it), !Price::rate_order(it))))
        });
        // Prefer rounding to overflow: it needs almost equal rates, which seldom occur by chance.
        if let Some((name, _)) = rounding {
            return Some(Self::RoundedRates(name));
        }
        let mut narrow = narrow_models(instance, best_team).into_iter();
        let model = narrow.find(|&model| is_same(sweep(instance, model, Price::rate_order)))?;
        Some(Self::TooNarrow { quantity: QUANTITIES[model.quantity].0, bits: model.bits })
    }
}

/// Overflow models for the quantities that are near a 32-bit limit, as they are in a shrunk input.
/// Far past the limit every model gives a wrong team, which may match the program's by chance.
fn narrow_models(instance: &Instance, best_team: &[u32]) -> Vec<Narrow> {
    let team = best_team.iter().map(|&number| instance.workers()[number as usize - 1]);
    let total: u64 = team.clone().map(|member| u64::from(member.qualification)).sum();
    let Some(rate) = team.max_by_key(|&member| Price::rate_order(member)) else {
        return Vec::new();
    };
    let mut models = Vec::new();
    for (quantity, (_, value_of)) in QUANTITIES.into_iter().enumerate() {
        let value = value_of(operands(rate, total, instance.budget()));
        for (bits, wrap) in WRAPS {
            // Skip a budget that wraps to a huge number: it hires everybody, as many other bugs do.
            let has_endless_funds = ![TOTAL, PAY].contains(&quantity) && wrap(1 << 31) > 1 << 32;
            if value.abs_diff(1 << bits) >= 1 << (bits - 9) || has_endless_funds {
                continue;
            }
            let places = [[true, true], [true, false], [false, true]];
            models.extend(places.map(|[in_budget_check, in_cost_comparison]| Narrow {
                quantity,
                bits,
                wrap,
                in_budget_check,
                in_cost_comparison,
            }));
        }
    }
    models
}

fn operands(rate: Worker, total: u64, budget: u64) -> [i128; 4] {
    [rate.salary.into(), rate.qualification.into(), total.into(), budget.into()]
}

/// Arithmetic in which one of the [`QUANTITIES`] wraps around.
#[derive(Clone, Copy)]
struct Narrow {
    quantity: usize,
    bits: u32,
    wrap: Wrap,
    in_budget_check: bool,
    in_cost_comparison: bool,
}

impl Narrow {
    const NONE: Self = Self {
        quantity: BUDGET,
        bits: 32,
        wrap: |value| value,
        in_budget_check: false,
        in_cost_comparison: false,
    };

    fn keep(self, is_affected: bool, quantity: usize, value: i128) -> i128 {
        if is_affected && quantity == self.quantity { (self.wrap)(value) } else { value }
    }
}

impl Arithmetic for Narrow {
    fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
        let keep = |quantity: usize, value: i128| self.keep(self.in_budget_check, quantity, value);
        let [s, q, total, budget] = operands(rate, total, budget);
        let (total, funds) = (keep(TOTAL, total), keep(FUNDS, keep(BUDGET, budget) * q));
        if self.quantity == ALLOWANCE {
            return total > keep(ALLOWANCE, funds / s);
        }
        keep(PAY, s * total) > funds
    }

    fn compare_costs(self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
        let keep =
            |quantity: usize, value: i128| self.keep(self.in_cost_comparison, quantity, value);
        let scaled = |(rate, total): (Worker, u64), by: Worker| {
            keep(PAY, i128::from(rate.salary) * keep(TOTAL, total.into()))
                .saturating_mul(by.qualification.into())
        };
        scaled(left, right.0).cmp(&scaled(right, left.0))
    }
}

/// The heap method, with this arithmetic and this order of the workers.
pub(crate) fn sweep<Key: Ord>(
    instance: &Instance,
    arithmetic: impl Arithmetic,
    order: impl Fn(Worker) -> Key,
) -> Vec<u32> {
    let mut workers: Vec<(Worker, u32)> = instance.workers().iter().copied().zip(1..).collect();
    workers.sort_by_cached_key(|&(worker, _)| order(worker));
    let (mut pool, mut total) = (BinaryHeap::new(), 0);
    let (mut best_count, mut best_cost, mut best_prefix) = (0, (Worker::new(0, 1), 0), 0);
    for (index, &(rate, _)) in workers.iter().enumerate() {
        pool.push(rate.qualification);
        total += u64::from(rate.qualification);
        while arithmetic.exceeds_budget(rate, total, instance.budget())
            && let Some(largest) = pool.pop()
        {
            total -= u64::from(largest);
        }
        let by_cost = || arithmetic.compare_costs(best_cost, (rate, total));
        if pool.len().cmp(&best_count).then_with(by_cost).is_gt() {
            (best_count, best_cost) = (pool.len(), (rate, total));
            best_prefix = index + 1;
        }
    }
    workers.truncate(best_prefix);
    workers.sort_by_key(|(worker, _)| worker.qualification);
    workers.into_iter().take(best_count).map(|(_, number)| number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn behind(budget: u64, pairs: &[(u32, u32)], wrong_team: &[u32]) -> Option<Mistake> {
        let instance = Instance::from_pairs(budget, pairs).unwrap();
        Mistake::behind(&instance, &hiring_oracle::reference(&instance).team, wrong_team)
    }

    #[test]
    fn a_budget_that_happens_to_be_near_two_to_the_31_is_not_blamed() {
        let equal_as_doubles = [(955_227_709, 2_451_052_325), (1_192_903_530, 3_060_913_061)];
        let found = behind(2_148_131_239, &equal_as_doubles, &[1, 2]);
        assert_eq!(found, Some(Mistake::RoundedRates("doubles")));
    }

    #[test]
    fn a_narrow_budget_is_blamed_only_for_the_team_that_it_would_give() {
        let pairs = [(1, 1), (2, 1), (3, 1)];
        let narrow = |bits| Some(Mistake::TooNarrow { quantity: "W", bits });
        assert_eq!(behind(1 << 31, &pairs, &[]), narrow(31));
        assert_eq!(behind((1 << 32) + 1, &pairs, &[1]), narrow(32));
        assert_eq!(behind(1 << 31, &pairs, &[1, 2]), None);
        assert_eq!(behind(1 << 31, &[(3 << 29, 1), (3 << 29, 1)], &[1, 2]), None);
    }
}

//! The oracles against a third party: the task's definition, written out in big integers.

use hiring_oracle::{
    Optimum, Price, Ranking, TooLarge, exhaustive, least_costs, ranked, reference,
};
use hiring_problem::{Cost, Instance, Worker};
use num_bigint::BigUint;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Fraction = (BigUint, BigUint);

fn compare(left: &Fraction, right: &Fraction) -> std::cmp::Ordering {
    (&left.0 * &right.1).cmp(&(&right.0 * &left.1))
}

fn fraction(price: Price) -> Fraction {
    (Cost::from(price).numerator().into(), Cost::from(price).denominator().into())
}

/// The least total at which wages are proportional to Q and every member gets at least S.
fn payroll(team: &[Worker]) -> Fraction {
    let units: BigUint = team.iter().map(|worker| BigUint::from(worker.qualification)).sum();
    let demands = team.iter().map(|worker| (&units * worker.salary, worker.qualification.into()));
    demands.max_by(compare).unwrap_or((0u8.into(), 1u8.into()))
}

fn is_best(instance: &Instance, optimum: &Optimum) -> bool {
    let workers = instance.workers();
    let team: Vec<Worker> =
        optimum.team.iter().map(|&number| workers[number as usize - 1]).collect();
    let (cost, budget) = (payroll(&team), (instance.budget().into(), 1u8.into()));
    let is_no_better = |subset: u32| {
        let other: Vec<Worker> =
            (0..workers.len()).filter(|i| subset >> i & 1 == 1).map(|i| workers[i]).collect();
        let bar = if other.len() > team.len() { &budget } else { &cost };
        let against = compare(&payroll(&other), bar);
        other.len() < team.len()
            || against.is_gt()
            || (against.is_eq() && other.len() == team.len())
    };
    optimum.team.is_sorted_by(|a, b| a < b)
        && compare(&cost, &fraction(optimum.price)).is_eq()
        && compare(&cost, &budget).is_le()
        && (0..1 << workers.len()).all(is_no_better)
}

fn value() -> impl Strategy<Value = u32> {
    prop_oneof![1..5u32, 1..=20_000u32, 1..=u32::MAX, u32::MAX - 3..=u32::MAX]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn all_oracles_follow_the_definition(pairs in prop::collection::vec((value(), value()), 0..7), raw: u64, shift in 0..64) {
        let instance = Instance::from_pairs(raw >> shift, &pairs).unwrap();
        let tight = instance.clone().with_budget(reference(&instance).price.floor() as u64);
        for instance in [instance, tight] {
            prop_assert!(is_best(&instance, &exhaustive(&instance).unwrap()));
            prop_assert!(is_best(&instance, &reference(&instance)));
            prop_assert!(is_best(&instance, &ranked(&instance)));
        }
    }

    #[test]
    fn least_costs_follow_the_definition_and_answer_every_budget(pairs in prop::collection::vec((value(), value()), 0..7)) {
        let instance = Instance::from_pairs(0, &pairs).unwrap();
        let workers = instance.workers();
        let (costs, ranking) = (least_costs(workers).unwrap(), Ranking::new(workers));
        for size in 0..=workers.len() + 1 {
            let subsets = (0..1u32 << workers.len()).filter(|subset| subset.count_ones() as usize == size);
            let team = |subset: u32| (0..workers.len()).filter(|i| subset >> i & 1 == 1).map(|i| workers[i]).collect::<Vec<_>>();
            let least = subsets.map(|subset| payroll(&team(subset))).min_by(compare);
            prop_assert_eq!(costs.of_size(size), ranking.least_cost(size));
            prop_assert_eq!(costs.of_size(size).is_some(), least.is_some());
            prop_assert!(least.zip(costs.of_size(size)).is_none_or(|(least, cost)| compare(&least, &fraction(cost)).is_eq()));
        }
        for budget in costs.budgets() {
            let optimum = reference(&instance.clone().with_budget(budget));
            prop_assert_eq!(costs.best_within(budget), (optimum.team.len(), optimum.price));
            prop_assert_eq!(ranking.best_within(budget), costs.best_within(budget));
        }
    }

    #[test]
    fn the_fast_oracle_agrees_with_the_reference_at_a_step_of_a_long_list(pairs in prop::collection::vec((1..=900u32, 1..=900u32), 60..200), size in 1..60usize) {
        let instance = Instance::from_pairs(0, &pairs).unwrap();
        let ranking = Ranking::new(instance.workers());
        let step = ranking.least_cost(size).unwrap().ceil() as u64;
        for budget in [step - 1, step, 50 * step] {
            let expected = reference(&instance.clone().with_budget(budget));
            prop_assert!(ranking.optimum(budget).agrees_with(&expected));
            prop_assert_eq!(expected.team.len() >= size, budget >= step);
        }
    }

    #[test]
    fn prices_order_as_their_fractions_do(whole in 0..1u128 << 90, q in value(), r in value(), part: u32, nudge in 0..2u128) {
        let left = whole * u128::from(q) + u128::from(part % q);
        let right = whole * u128::from(r) + u128::from(part % q) * u128::from(r) / u128::from(q) + nudge;
        let price = |numerator, denominator| Price::from(Cost::new(numerator, denominator).unwrap());
        prop_assert_eq!(price(left, q).cmp(&price(right, r)), compare(&(left.into(), q.into()), &(right.into(), r.into())));
    }
}

#[test]
fn the_budgets_lie_on_both_sides_of_every_step_that_a_budget_can_reach() {
    let budgets = |pairs: &[(u32, u32)]| {
        least_costs(Instance::from_pairs(0, pairs).unwrap().workers()).unwrap().budgets()
    };
    // One worker costs 3, two cost 7/2 × 4, and three 5 × 5.
    assert_eq!(budgets(&[(3, 2), (7, 2), (5, 1)]), [2, 3, 13, 14, 24, 25]);
    assert_eq!(budgets(&[(u32::MAX, 1), (1, u32::MAX), (1, u32::MAX)]), [0, 1, 2, u64::MAX]);
}

#[test]
fn the_exhaustive_oracle_answers_at_its_limit_and_refuses_past_it() {
    let pairs: Vec<(u32, u32)> = (1..=25).map(|i| (i * 37 % 23 + 1, i * 11 % 17 + 1)).collect();
    let at_limit = Instance::from_pairs(150, &pairs[..24]).unwrap();
    assert!(exhaustive(&at_limit).unwrap().agrees_with(&reference(&at_limit)));
    let refusal = exhaustive(&Instance::from_pairs(150, &pairs).unwrap()).unwrap_err();
    assert_eq!(refusal, TooLarge(25));
    assert_eq!(least_costs(&[Worker::new(1, 1); 25]).unwrap_err(), refusal);
    let optimum = reference(&at_limit);
    let of_all_budgets = least_costs(at_limit.workers()).unwrap();
    assert_eq!(of_all_budgets.best_within(150), (optimum.team.len(), optimum.price));
    assert_eq!(refusal.to_string(), "the exhaustive oracle takes at most 24 workers, not 25");
}

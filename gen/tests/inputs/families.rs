//! Tests that each family has the property that its purpose states.

use std::collections::{BTreeMap, BTreeSet};

use hiring_gen::{Family, Recipe, cheapest_of_size};
use hiring_oracle::{Price, reference};
use hiring_problem::{Cost, Instance, Limits, Worker};

fn build(name: &str, seed: u64, n: usize, limits: Limits) -> Instance {
    Recipe::new(name.parse().unwrap(), seed, n, limits).unwrap().build()
}

/// Checks 48 seeds at each size, under contest limits.
fn each(name: &str, sizes: &[usize], check: impl Fn(u64, &Instance) -> bool) {
    for &n in sizes {
        for seed in 0..48 {
            assert!(check(seed, &build(name, seed, n, Limits::Contest)), "{name} {seed} n={n}");
        }
    }
}

pub fn best(instance: &Instance) -> Vec<Worker> {
    reference(instance).team.iter().map(|&i| instance.workers()[i as usize - 1]).collect()
}

pub fn units(team: &[Worker]) -> u64 {
    team.iter().map(|worker| u64::from(worker.qualification)).sum()
}

pub fn rate_setter(team: &[Worker]) -> Worker {
    *team.iter().max_by_key(|&&worker| Price::rate_order(worker)).unwrap()
}

fn rates(workers: &[Worker]) -> BTreeSet<u128> {
    workers.iter().map(|&worker| Price::rate_order(worker)).collect()
}

/// After each worker in order of rate: that worker, and the count and ΣQ of the best team then.
fn sweep(instance: &Instance) -> Vec<(Worker, usize, u64)> {
    let mut workers = instance.workers().to_vec();
    workers.sort_by_key(|&worker| Price::rate_order(worker));
    let (mut pool, mut total) = (std::collections::BinaryHeap::new(), 0);
    let step = |worker: Worker| {
        pool.push(u64::from(worker.qualification));
        total += u64::from(worker.qualification);
        while Price::of_units(worker, total) > Price::whole(instance.budget()) {
            total -= pool.pop().unwrap();
        }
        (worker, pool.len(), total)
    };
    workers.into_iter().map(step).collect()
}

/// The two cheapest teams of the best size, the cheaper first, each as its rate and ΣQ.
pub fn finalists(instance: &Instance) -> [(Worker, u64); 2] {
    let count = best(instance).len();
    let mut steps = sweep(instance);
    steps.dedup_by_key(|step| (step.1, step.2));
    let teams = steps.into_iter().filter(|step| step.1 == count);
    let by_price: BTreeMap<_, _> =
        teams.map(|(rate, _, total)| (Price::of_units(rate, total), (rate, total))).collect();
    let mut teams = by_price.into_values();
    [teams.next().unwrap(), teams.next().expect("a second team of the best size")]
}

pub fn cross((rate, total): (Worker, u64), other: Worker) -> u128 {
    u128::from(rate.salary) * u128::from(total) * u128::from(other.qualification)
}

#[test]
fn every_family_gives_n_workers_within_its_limits() {
    for family in Family::all() {
        for limits in Limits::ALL {
            for n in (*limits.workers().start()..14).chain([40, 279, 280, 3000]) {
                for seed in 0..if n < 100 { 600 } else { 24 } {
                    let instance = build(family.name(), seed, n, limits);
                    assert_eq!(instance.workers().len(), n);
                    assert!(instance.is_within(limits), "{family} {seed} {n} {limits}");
                }
            }
        }
    }
}

#[test]
fn a_size_outside_the_limits_is_refused() {
    let error = Recipe::new("uniform".parse().unwrap(), 1, 0, Limits::Contest).unwrap_err();
    assert_eq!(error.to_string(), "N is 0, but contest limits allow 1 to 500000");
}

#[test]
fn uniform_answers_spread_from_nobody_to_everybody() {
    let mut seen = [0; 9];
    (0..900).for_each(|seed| seen[best(&build("uniform", seed, 8, Limits::Contest)).len()] += 1);
    assert!(seen.iter().all(|&times| times > 40), "{seen:?}");
}

#[test]
fn float_budget_teams_cost_exactly_w_and_doubles_deny_it() {
    each("float-budget", &[1, 2, 7, 600], |_, instance| {
        reference(instance).price == Price::whole(instance.budget())
    });
    each("float-budget", &[7, 600], |seed, instance| {
        let team = best(instance);
        let (s, q) =
            (f64::from(rate_setter(&team).salary), f64::from(rate_setter(&team).qualification));
        let (total, w) = (units(&team) as f64, instance.budget() as f64);
        match seed % 12 {
            0 => s / q * total > w,
            2 => total > w / (s / q),
            4 => total > q / s * w,
            6 => total > w / s * q,
            8 => total / (q / s) > w,
            _ => true,
        }
    });
}

#[test]
fn least_overrun_misses_one_more_worker_by_one_part_in_q() {
    each("least-overrun", &[3, 8, 500], |_, instance| {
        let next = Cost::from(cheapest_of_size(instance.workers(), best(instance).len() + 1));
        next.numerator() == u128::from(instance.budget()) * u128::from(next.denominator()) + 1
    });
}

#[test]
fn budget_edge_is_under_on_or_over_a_cheapest_team() {
    each("budget-edge", &[6, 40], |seed, instance| {
        let edge = Price::whole(instance.budget() + 1 - seed % 3);
        let mut sizes = 1..=instance.workers().len();
        instance.budget() == 1 || sizes.any(|k| cheapest_of_size(instance.workers(), k) == edge)
    });
}

#[test]
fn near_ties_differ_by_the_least_amount_in_the_direction_of_their_seed() {
    for limits in Limits::ALL {
        for (n, seeds) in
            [(5, 48), (12, 48), (500, 48), (5000, 8), (20_000, 8), (70_000, 4), (500_000, 2)]
        {
            for seed in 0..seeds {
                let [cheap, costly] = finalists(&build("near-tie", seed, n, limits));
                assert_eq!(
                    cross(costly, cheap.0) - cross(cheap, costly.0),
                    1,
                    "{seed} {n} {limits}"
                );
                assert_eq!(Price::rate_order(cheap.0) > Price::rate_order(costly.0), seed % 2 == 1);
            }
        }
    }
}

#[test]
fn float_ties_are_lost_on_doubles() {
    let misjudged = |seed: u64, instance: &Instance| {
        let [cheap, costly] = finalists(instance);
        let cost = |(rate, total): (Worker, u64), other: Worker| {
            let (s, q) = (f64::from(rate.salary), f64::from(rate.qualification));
            let total = total as f64;
            [
                s / q * total,
                s * total / q,
                total / q * s,
                s * total * f64::from(other.qualification),
            ][seed as usize % 8 / 2]
        };
        cost(cheap, costly.0) >= cost(costly, cheap.0)
    };
    each("float-tie", &[1200, 5000], misjudged);
    each("float-tie", &[424], |seed, instance| seed % 8 >= 2 || misjudged(seed, instance));
}

/// Whether `low` and `high` have a boundary of some integer type between them.
fn straddles(low: u128, high: u128) -> bool {
    [15, 16, 24, 31, 32, 53, 63, 64].iter().any(|bits| low < 1 << bits && 1 << bits <= high)
}

fn quantity(kind: u64, (rate, total): (Worker, u64)) -> u128 {
    let product = u128::from(rate.salary) * u128::from(total);
    [total.into(), product / u128::from(rate.qualification), product][kind as usize]
}

#[test]
fn width_count_has_a_boundary_within_one_worker_of_the_best_team() {
    each("width-count", &[8, 2000], |seed, instance| {
        let team = best(instance);
        let (rate, total) = (rate_setter(&team), units(&team));
        let q = u64::from(rate.qualification);
        if seed % 4 == 3 {
            let bought = u128::from(instance.budget()) * u128::from(q) / u128::from(rate.salary);
            return straddles(bought - u128::from(q), bought);
        }
        let around = [total - q - 1, total + q].map(|total| quantity(seed % 4, (rate, total)));
        team.len() < instance.workers().len() && straddles(around[0], around[1])
    });
    let total = |n| units(&best(&build("width-count", 0, n, Limits::Contest)));
    assert_eq!((total(120_000) >> 15, total(250_000) >> 15), (1 << 16, 1 << 17));
}

#[test]
fn width_choice_puts_a_boundary_between_or_just_below_two_teams() {
    each("width-choice", &[12, 2000], |seed, instance| {
        let teams = finalists(instance);
        let mut values = teams.map(|team| quantity(seed % 12 / 4, team));
        values.sort_unstable();
        let is_later_cheaper = Price::rate_order(teams[0].0) > Price::rate_order(teams[1].0);
        let low = if seed & 2 == 0 { values[0] } else { values[1] / 2 };
        is_later_cheaper == (seed & 1 == 1) && straddles(low - 2, values[1] + 2)
    });
}

#[test]
fn neighbours_would_hire_everybody_if_two_rates_were_one() {
    each("neighbours", &[4, 9, 300], |_, instance| {
        let all = instance.workers();
        let high = rate_setter(all);
        let lower = all.iter().filter(|&&w| Price::rate_order(w) < Price::rate_order(high));
        let low = rate_setter(&lower.copied().collect::<Vec<_>>());
        cross((high, 1), low) - cross((low, 1), high) == 1
            && Price::of_units(low, units(all)) == Price::whole(instance.budget())
            && best(instance).len() < all.len()
    });
}

#[test]
fn team_edge_leaves_out_a_twin_of_a_member() {
    each("team-edge", &[3, 8, 200], |_, instance| {
        let (team, all) = (best(instance), instance.workers());
        let last = team.iter().map(|worker| worker.qualification).max().unwrap();
        let twins = |of: &[Worker]| of.iter().filter(|w| w.qualification == last).count();
        let at_rate = |of: &[Worker]| {
            of.iter().filter(|&&w| rates(&[w]) == rates(&[rate_setter(&team)])).count()
        };
        twins(all) > twins(&team) || at_rate(all) > at_rate(&team)
    });
}

#[test]
fn limit_cases_change_their_answer_without_the_last_worker() {
    for seed in 0..8 {
        let instance = build("limit", seed, 500_000, Limits::Contest);
        let without = Instance::new(instance.budget(), instance.workers()[..499_999].to_vec());
        assert!(!reference(&instance).agrees_with(&reference(&without.unwrap())), "{seed}");
        assert_eq!(instance.max_value() / 19_999, 1);
        assert!(seed > 1 || reference(&instance).price == Price::whole(10_000_000_000));
    }
}

#[test]
fn nobody_and_everybody_hire_just_that() {
    each("nobody", &[1, 9, 500], |_, instance| best(instance).is_empty());
    each("everybody", &[1, 9, 500], |_, instance| best(instance) == instance.workers());
}

#[test]
fn plateau_has_its_cheapest_team_first_last_or_midway() {
    each("plateau", &[60], |seed, instance| {
        let team = best(instance);
        let rivals = sweep(instance).into_iter().filter(|step| step.1 == team.len());
        let rivals: Vec<Worker> = rivals.map(|step| step.0).collect();
        let place = rivals.iter().position(|&rival| rival == rate_setter(&team)).unwrap();
        let (is_first, is_last) = (place == 0, place + 1 == rivals.len());
        rivals.len() >= 30 && [is_first, is_last, !is_first && !is_last][seed as usize % 3]
    });
}

#[test]
fn peaks_collapse_and_recover() {
    each("peaks", &[100], |_, instance| {
        let counts: Vec<usize> = sweep(instance).iter().map(|step| step.1).collect();
        let fall = (1..counts.len()).find(|&i| counts[i] * 2 < counts[i - 1]).unwrap();
        counts[fall..].iter().any(|&later| later >= 2 * counts[fall])
    });
}

#[test]
fn eviction_throws_out_a_good_part_of_all_workers() {
    each("eviction", &[300], |_, instance| sweep(instance)[299].1 <= 210);
}

#[test]
fn ordered_is_sorted_reversed_or_defeats_a_pivot() {
    each("ordered", &[40], |seed, instance| {
        let key = |w: &Worker| {
            [Price::rate_order(*w), w.qualification.into(), w.salary.into()][seed as usize % 12 / 4]
        };
        let keys: Vec<u128> = instance.workers().iter().map(key).collect();
        let mut sorted = keys.clone();
        sorted.sort_unstable();
        match seed % 4 {
            0 => keys == sorted,
            1 => keys.iter().rev().eq(&sorted),
            2 => keys[..20].is_sorted() && keys[20..].iter().rev().is_sorted(),
            _ => [keys[0], keys[20], keys[39]] == [sorted[0], sorted[1], sorted[39]],
        }
    });
}

#[test]
fn monotone_hires_all_but_one_and_fills_the_pool_from_one_end() {
    each("monotone", &[2, 40, 3000], |seed, instance| {
        let mut qs: Vec<_> = sweep(instance).iter().map(|step| step.0.qualification).collect();
        if seed % 2 == 0 {
            qs.reverse();
        }
        qs.is_sorted() && best(instance).len() == qs.len() - 1
    });
}

#[test]
fn patterned_families_keep_to_their_patterns() {
    let values = |instance: &Instance| -> Vec<u32> {
        instance.workers().iter().flat_map(|w| [w.salary, w.qualification]).collect()
    };
    each("equal-rates", &[50], |_, instance| rates(instance.workers()).len() <= 3);
    each("duplicates", &[50], |_, instance| BTreeSet::from_iter(instance.workers()).len() <= 4);
    each("clustered", &[50], |_, instance| {
        let rates = rates(instance.workers());
        rates.len() > 40 && rates.last().unwrap() - rates.first().unwrap() < (1 << 64) / 2000
    });
    each("extremes", &[50], |_, instance| {
        values(instance).iter().all(|value| [1, 2, 19_999, 20_000].contains(value))
    });
    let tops = (0..200).map(|seed| build("powers", seed, 30, Limits::Wide).max_value());
    assert!(BTreeSet::from_iter(tops).is_superset(&[255, 256, 65_535, 65_536, 65_537].into()));
    let variety = (0..200).map(|seed| rates(build("swarm", seed, 50, Limits::Contest).workers()));
    let variety: BTreeSet<usize> = variety.map(|rates| rates.len()).collect();
    assert!(variety.contains(&2) && variety.contains(&50));
}

#[test]
fn lattice_rates_lie_a_few_leading_bits_from_a_centre_that_no_float_holds() {
    let mut inexact_centres = 0;
    for seed in (0..90).step_by(3) {
        let instance = build("lattice", seed, 400, Limits::Wide);
        let workers = instance.workers();
        let is_on_an_edge = |centre: &Worker, worker: &Worker| {
            let [s, q, centre_s, centre_q] =
                [worker.salary, worker.qualification, centre.salary, centre.qualification]
                    .map(u128::from);
            let distance = (s * centre_q).abs_diff(centre_s * q) << 32;
            let steps = distance / (q * centre_q);
            distance % (q * centre_q) == 0 && (steps == 0 || steps >> steps.trailing_zeros() < 128)
        };
        let is_centre =
            |centre: &&Worker| workers.iter().filter(|it| is_on_an_edge(centre, it)).count() > 200;
        let centre = workers.iter().find(is_centre).unwrap_or_else(|| panic!("seed {seed}"));
        inexact_centres +=
            usize::from((u64::from(centre.salary) << 32) % u64::from(centre.qualification) != 0);
    }
    assert!(inexact_centres > 15);
}

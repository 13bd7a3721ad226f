//! Tests that transformations do what they say, and stay within their recipe's bounds.

use std::collections::BTreeSet;

use hiring_gen::space::{Constants, Space};
use hiring_gen::{Recipe, Transformation};
use hiring_oracle::{Price, ranked};
use hiring_problem::{Instance, Limits, Worker};

fn plain() -> Recipe {
    Recipe::new("uniform".parse().unwrap(), 4, 500, Limits::Contest).unwrap()
}

fn after(chain: &str) -> Instance {
    let mut recipe = plain();
    for word in chain.split(' ') {
        recipe = recipe.then(word.parse().unwrap()).unwrap();
    }
    recipe.build()
}

fn rate(worker: &Worker) -> u128 {
    Price::rate_order(*worker)
}

fn distinct<T: Ord>(chain: &str, key: fn(&Worker) -> T) -> usize {
    after(chain).workers().iter().map(key).collect::<BTreeSet<T>>().len()
}

#[test]
fn each_property_of_the_values_holds_after_its_transformation() {
    let all = |chain: &str, holds: fn(&Worker) -> bool| {
        assert!(after(chain).workers().iter().all(holds), "{chain}");
        assert!(!plain().build().workers().iter().all(holds), "{chain}");
    };
    all("factor-s:6", |it| it.salary % 6 == 0);
    all("factor-q:7", |it| it.qualification % 7 == 0);
    all("factor-both:10", |it| it.salary % 10 == 0 && it.qualification % 10 == 0);
    all("coarse-s:100", |it| it.salary % 100 == 0 && it.qualification <= 200);
    all("low-q:9", |it| it.qualification <= 9);
    all("high-s:50", |it| it.salary > 19_900);
    assert_eq!(distinct("equal-q", |it| it.qualification), 1);
    assert_eq!(distinct("equal-q outlier:1", |it| it.qualification), 2);
    assert_eq!(distinct("equal-rate:3", rate), 1);
    assert_eq!(distinct("repeat:257", |it| *it), 257);
    let twins = after("repeat:1 nudge-last:40").into_workers();
    assert_eq!(distinct("repeat:1 nudge-last:40", |it| *it), 4);
    assert!(twins[..460].iter().all(|&it| it == twins[0]));
    assert!(twins.iter().all(|it| it.salary.abs_diff(twins[0].salary) <= 1));
    let opposed = after("rise-and-fall");
    assert!(
        opposed
            .workers()
            .is_sorted_by(|a, b| a.salary <= b.salary && a.qualification >= b.qualification)
    );
}

#[test]
fn samples_are_misleading_and_reordering_changes_no_worker() {
    let every_eighth = |chain: &str| -> (Vec<Worker>, Vec<Worker>) {
        let workers = after(chain).workers().to_vec();
        let part = |wanted: bool| {
            (0..500).filter(|i| (i % 8 == 0) == wanted).map(|i| workers[i]).collect()
        };
        (part(true), part(false))
    };
    let (sample, rest) = every_eighth("lowest-every:8");
    assert!(sample.iter().map(rate).max() <= rest.iter().map(rate).min());
    let (sample, rest) = every_eighth("costly-every:8");
    assert!(
        rest.iter().all(|it| it.salary <= 20_000 / 64)
            && sample.iter().any(|it| it.salary > 10_000)
    );

    let sorted = |instance: Instance| instance.into_workers().into_iter().collect::<BTreeSet<_>>();
    for chain in ["highest-prefix:31", "sort-rate reverse", "rotate:77"] {
        assert_ne!(after(chain), plain().build(), "{chain}");
        assert_eq!(sorted(after(chain)), sorted(plain().build()), "{chain}");
    }
}

#[test]
fn the_budget_is_aimed_at_a_teams_cost_again() {
    let mut exact = 0;
    for seed in 0..60 {
        let instance = after(&format!("factor-s:1000 aim-budget:{seed}"));
        let budget = instance.budget();
        let cost = ranked(&instance.with_budget(budget + 1)).price.ceil();
        assert!(cost.abs_diff(budget.into()) <= 1, "{seed}");
        exact += usize::from(cost == budget.into());
    }
    assert!(exact > 20);
}

#[test]
fn the_budget_is_aimed_at_the_first_worker_of_a_rate_or_one_short() {
    let mut hired = BTreeSet::new();
    for seed in 0..40 {
        let instance = after(&format!("low-s:9 equal-q aim-next-rate:{seed}"));
        let mut salaries: Vec<u32> = instance.workers().iter().map(|it| it.salary).collect();
        salaries.sort_unstable();
        let starts_a_rate = |place: usize| place == 0 || salaries[place - 1] < salaries[place];
        let count = ranked(&instance).team.len();
        assert!(starts_a_rate(count) || starts_a_rate(count - 1), "{seed}");
        hired.insert(starts_a_rate(count));
    }
    assert_eq!(hired.len(), 2);
}

#[test]
fn a_transformed_recipe_stays_in_its_bounds_and_round_trips_through_json() {
    let mut kinds = BTreeSet::new();
    for limits in Limits::ALL {
        let mut space = Space::new(5, limits);
        space.max_workers = 300;
        for recipe in (0..6000).map(|nth| space.draw_composed(nth)) {
            let instance = recipe.build();
            assert!(
                instance.workers().len() == recipe.n() && instance.is_within(recipe.limits()),
                "{recipe}"
            );
            assert!(
                instance.max_value() <= recipe.max_value()
                    && instance.budget() <= recipe.max_budget(),
                "{recipe}"
            );
            let json = serde_json::to_string(&recipe).unwrap();
            assert_eq!(serde_json::from_str::<Recipe>(&json).unwrap(), recipe);
            kinds.extend(recipe.transformations().map(Transformation::usage));
        }
    }
    assert_eq!(kinds.len(), Transformation::all().len());
}

#[test]
fn any_argument_is_harmless_and_a_misspelt_one_is_refused() {
    for kind in Transformation::all() {
        for argument in [0, 1, 499, 500, u32::MAX.into(), u64::MAX] {
            let text = kind.to_string().replace(":0", &format!(":{argument}"));
            assert!(after(&text).is_within(Limits::Contest), "{text}");
        }
    }
    let error = |text: &str| text.parse::<Transformation>().unwrap_err().to_string();
    assert_eq!(error("factor-s"), "this transformation is written factor-s:F");
    assert_eq!(error("reverse:2"), "this transformation is written reverse");
    assert!(error("nosuch:1").contains("no transformation is called \"nosuch\""));
}

#[test]
#[allow(deprecated)]
fn a_threshold_gets_every_property_just_past_it() {
    let mut space = Space::new(1, Limits::Wide);
    space.constants = Constants::in_sources(["if n >= 50_000 && kinds <= 300 {}\n"]);
    let probes = space.composed_probes();
    assert!(probes.iter().all(|recipe| recipe.n() == 50_003));
    for wanted in ["rise-and-fall", "factor-q:", "cheap-every:", "repeat:"] {
        assert!(probes.iter().any(|recipe| recipe.to_string().contains(wanted)), "{wanted}");
    }
}

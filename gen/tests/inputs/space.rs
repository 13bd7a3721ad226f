//! Tests that every construction works under custom bounds, and that sampling covers the space.

use std::collections::BTreeSet;

use hiring_gen::encoding::{Edit, EditedRecipe};
use hiring_gen::mutation::Encoding;
use hiring_gen::space::{Constants, Grid, MethodSize, Space};
use hiring_gen::{Family, Recipe, Transformation, cheapest_of_size};
use hiring_oracle::{Price, ranked, reference};
use hiring_problem::{Cost, Instance, Limits, Worker};

use crate::families::{best as members, cross, finalists, rate_setter};

fn recipe(name: &str, seed: u64, n: usize, max_value: u32, max_budget: u64) -> Recipe {
    let recipe = Recipe::new(name.parse().unwrap(), seed, n, Limits::Wide).unwrap();
    recipe.with_max_value(max_value).unwrap().with_max_budget(max_budget).unwrap()
}

/// Checks a family under bounds with room for any construction. Some budgets hire only a few.
fn under_custom_bounds(name: &str, check: impl Fn(u64, &Instance) -> bool) {
    for n in [9, 101, 3001] {
        for max_value in [100, 1000, 46_341, 70_001, 3_000_000, u32::MAX - 1] {
            for max_budget in [5000, 1 << 33, u64::MAX] {
                for seed in 0..6 {
                    let recipe = recipe(name, seed, n, max_value, max_budget);
                    assert!(check(seed, &recipe.build()), "{recipe}");
                }
            }
        }
    }
}

fn units(team: &[Worker]) -> u128 {
    crate::families::units(team).into()
}

/// The cross products of the two cheapest teams of the best size, the cheaper first.
fn cross_products(instance: &Instance) -> [u128; 2] {
    let [best, second] = finalists(instance);
    [cross(best, second.0), cross(second, best.0)]
}

#[test]
fn every_family_stays_within_any_bounds() {
    let values = [1, 2, 3, 4, 5, 7, 9, 16, 63, 64, 65, 300, 65_536, u32::MAX - 1, u32::MAX];
    let budgets = [0, 1, 2, 5, 17, 260, 70_000, 1 << 32, u64::MAX - 1];
    for family in Family::all() {
        for (max_value, max_budget) in values.iter().flat_map(|&v| budgets.map(|w| (v, w))) {
            for (n, seed) in [0, 1, 2, 3, 4, 5, 8, 70].into_iter().zip(max_budget % 7..) {
                let recipe = recipe(family.name(), seed, n, max_value, max_budget);
                let instance = recipe.with_decider(n).unwrap_or(recipe).build();
                assert_eq!(instance.workers().len(), n, "{recipe}");
                assert!(instance.max_value() <= max_value, "{recipe}");
                assert!(instance.budget() <= max_budget, "{recipe}");
            }
        }
    }
}

#[test]
fn a_team_costs_exactly_the_budget_under_any_bounds() {
    under_custom_bounds("float-budget", |_, all| ranked(all).price == Price::whole(all.budget()));
}

#[test]
fn a_budget_is_missed_by_the_least_amount_under_any_bounds() {
    under_custom_bounds("least-overrun", |_, instance| {
        let next = Cost::from(cheapest_of_size(instance.workers(), members(instance).len() + 1));
        next.numerator() == u128::from(instance.budget()) * u128::from(next.denominator()) + 1
    });
}

#[test]
fn neighbouring_rates_decide_the_count_under_any_bounds() {
    under_custom_bounds("neighbours", |_, instance| {
        let next = Cost::from(cheapest_of_size(instance.workers(), members(instance).len() + 1));
        let excess =
            next.numerator() - u128::from(instance.budget()) * u128::from(next.denominator());
        // The excess is ΣQ/(Q·Q'), and Q' is the denominator.
        (1..=2 * instance.workers().len() as u128).contains(&excess)
    });
}

#[test]
fn two_teams_nearly_tie_under_any_bounds() {
    under_custom_bounds("near-tie", |_, instance| {
        let [best, second] = cross_products(instance);
        second - best == 1
    });
}

#[test]
fn a_sum_or_product_is_astride_a_power_of_two_under_any_bounds() {
    under_custom_bounds("width-cross", |_, instance| {
        let [best, second] = cross_products(instance);
        best.ilog2() < second.ilog2()
    });
    under_custom_bounds("width-count", |seed, instance| {
        if seed % 4 == 3 {
            return true;
        }
        let team = members(instance);
        let Worker { salary, qualification } = rate_setter(&team);
        let (s, q) = (u128::from(salary), u128::from(qualification));
        let value = |units: u128| [units, s * units / q, s * units][seed as usize % 4];
        value(units(&team) - q - 1).ilog2() < value(units(&team) + q).ilog2()
    });
}

#[test]
fn an_ample_budget_wraps_to_less_than_one_worker() {
    for seed in (1..60).step_by(3) {
        let instance = recipe("ample", seed, 50, 100, u64::MAX).build();
        let q = u128::from(rate_setter(instance.workers()).qualification);
        let product = u128::from(instance.budget()) * q;
        assert!(product - (1 << product.ilog2()) < q && members(&instance).len() == 50);
    }
}

#[test]
fn the_deciding_worker_stands_where_the_recipe_says() {
    for name in ["near-tie", "uniform", "brim", "ample", "clustered", "limit"] {
        for (n, place) in [(9, 1), (9, 9), (2001, 1024), (2001, 2001)] {
            let recipe = recipe(name, 2, n, 1_000_000, u64::MAX).with_decider(place).unwrap();
            let instance = recipe.build();
            let mut others = instance.workers().to_vec();
            others.remove(place - 1);
            let without = Instance::new(instance.budget(), others).unwrap();
            assert!(!ranked(&instance).agrees_with(&ranked(&without)), "{recipe}");
        }
    }
}

#[test]
fn custom_bounds_are_refused_outside_the_limits_and_recorded_inside() {
    let plain = Recipe::new("uniform".parse().unwrap(), 1, 5, Limits::Contest).unwrap();
    assert!(plain.with_max_value(20_001).is_err() && plain.with_max_value(0).is_err());
    assert!(plain.with_max_budget(0).is_err() && plain.with_decider(6).is_err());
    assert_eq!(plain.with_max_value(20_000), Ok(plain));
    let full =
        plain.with_max_value(9).unwrap().with_max_budget(70).unwrap().with_decider(5).unwrap();
    assert!(full.to_string().ends_with("contest --max-value 9 --max-budget 70 --decider 5"));
    assert_eq!(
        serde_json::from_str::<Recipe>(&serde_json::to_string(&full).unwrap()).unwrap(),
        full
    );
}

#[test]
fn the_sampler_gives_each_octave_of_sizes_about_the_same_work() {
    let space = Space::new(1, Limits::Wide);
    let (mut work, mut value_bits) = ([0; 24], BTreeSet::new());
    let recipes: Vec<Recipe> = (0..400_000).map(|nth| space.draw(nth)).collect();
    for recipe in recipes.iter().filter(|recipe| recipe.n() > 0) {
        work[recipe.n().ilog2() as usize] += recipe.n() + 1024;
        value_bits.extend((recipe.n() > 30_000).then(|| recipe.max_value().ilog2()));
    }
    assert!(work.iter().all(|work| (20_000_000..110_000_000).contains(work)), "{work:?}");
    assert_eq!(value_bits.len(), 32);
    for n in [0, 4095, 4096, 4097] {
        assert!(recipes.iter().any(|recipe| recipe.n() == n));
    }
}

#[test]
fn the_two_oracles_for_any_size_agree_all_over_the_space() {
    let mut space = Space::new(2, Limits::Wide);
    space.max_workers = 40_000;
    let mut grid = Grid::default();
    for recipe in (0..2000).map(|nth| space.draw(nth)) {
        let instance = recipe.build();
        assert!(ranked(&instance).agrees_with(&reference(&instance)), "{recipe}");
        grid.count(&instance);
    }
    assert!(grid.cases()[..5].iter().flatten().all(|&cases| cases > 0));
    assert_eq!(grid.cases().iter().flatten().sum::<u64>(), 2000);
    assert_eq!(serde_json::from_str::<Grid>(&serde_json::to_string(&grid).unwrap()).unwrap(), grid);
}

#[test]
fn constants_are_read_in_every_notation() {
    for (source, expected) in [
        ("if n > 40_000 && m < 1 << 13 { u16::MAX as usize + 2 }\n", &[8192, 40_000, 65_537][..]),
        ("const B: usize = 3 * A; // 77\nconst A: usize = 0x1_00usize;\n", &[256, 768]),
        ("let x = 10u64.pow(5) / (2 + 2); /* 99 */ for i in 17..4000 {}\n", &[17, 4000, 25_000]),
        (
            "#define N 500'005\nconst int k = 2.5e3 + 7;\nint a[N * 2], b = SHRT_MAX;\n",
            &[2507, 32_767, 500_005, 1_000_010],
        ),
        ("LIMIT = 10**5 // 4\nif n > LIMIT + 50: pass\n", &[25_000, 25_050]),
        ("x = Short.MAX_VALUE - 1000L; y = 1e-9; z = 1 << 200;\n", &[200, 31_767]),
        ("if k > n / 64 + 100 || k < 300 + 20 * n { n * 3 / 40 }\n", &[3, 20, 40, 64, 100, 300]),
        ("if k > n + 30 * 40 || k < (1 << 10) * n {}\n", &[1024, 1200]),
        ("seen = {}\nif n // 7 > 5000:\n    pass\n", &[7, 5000]),
    ] {
        assert_eq!(Constants::in_sources([source]).between(2, u64::MAX), expected, "{source}");
    }
    assert_eq!(Constants::in_sources([&"(".repeat(100_000)[..]]).between(0, u64::MAX), [0; 0]);
}

#[test]
fn each_constant_is_probed_on_both_sides_and_with_its_partner() {
    let mut space = Space::new(1, Limits::Wide);
    space.constants = Constants::in_sources(["if n >= 40_000 && max < 1234 {}\n"]);
    let sizes = [
        MethodSize::at_any_scale(7),
        MethodSize::at_any_scale(3000),
        MethodSize { workers: 9000, from_value: 2000 },
    ];
    let probes = space.probes(&sizes, &[20_000], 5_000_000);
    let shapes: BTreeSet<_> =
        probes.recipes.iter().map(|each| (each.n(), each.max_value())).collect();
    for shape in [(39_999, 20_000), (40_001, 20_000), (3000, 1235), (7, 40_000), (40_001, 1234)] {
        assert!(shapes.contains(&shape), "{shape:?}");
    }
    assert!(shapes.contains(&(9000, 40_001)) && !shapes.contains(&(9000, 1235)));
    assert_eq!(probes.constants, 2);
}

#[test]
fn mutations_do_what_they_are_for() {
    let start = recipe("float-budget", 0, 6, 9973, u64::MAX).build();
    let edited = |kind, argument| Edit { kind, argument }.apply(start.clone());
    let is_some =
        |kind, holds: &dyn Fn(&Instance) -> bool| (0..20).any(|at| holds(&edited(kind, at)));
    assert!(is_some(0, &|new| new.budget() + 1 == start.budget()));
    assert!(is_some(2, &|new| {
        let (low, high) = (rate_setter(&members(&start)), new.workers()[6]);
        high.salary * low.qualification - low.salary * high.qualification == 1
    }));
    assert!(is_some(3, &|new| {
        let [best, second] = cross_products(new);
        (second - best) * 100_000 < best
    }));
    assert!(is_some(4, &|new| units(&members(new)).is_power_of_two()));
    assert!(is_some(5, &|new| new.workers()[5] == rate_setter(&members(&start))));
    assert_eq!((edited(6, 777).max_value(), edited(7, 5).budget()), (777, 5));
}

#[test]
fn mutations_and_crossovers_keep_decoding_and_keep_changing() {
    for encoding in [Encoding::Small, Encoding::Runs, Encoding::Recipe] {
        let mut pool = vec![Vec::new()];
        for seed in 0..600 {
            let [first, second] = [7, 13].map(|step| &pool[seed * step % pool.len()]);
            let child = match seed % 4 {
                0 => encoding.cross_over(first, second, seed as u64),
                _ => encoding.mutate(first, seed as u64),
            };
            let is_quick = |bytes: &Vec<u8>| {
                encoding != Encoding::Recipe || EditedRecipe::decode(bytes).recipe.n() < 3000
            };
            pool.extend(child.filter(is_quick));
        }
        let budgets: BTreeSet<u64> =
            pool.iter().map(|bytes| encoding.decode(bytes).budget()).collect();
        assert!(budgets.len() > 60, "{encoding:?}: {}", budgets.len());
    }
}

#[test]
fn the_recipe_target_s_mutator_reaches_every_family_variant_and_transformation() {
    let mutants = (0..20_000).filter_map(|seed| Encoding::Recipe.mutate(&[], seed));
    let (mut variants, mut transformations) = (BTreeSet::new(), BTreeSet::new());
    for bytes in mutants {
        assert!(bytes.len() <= EditedRecipe::MAX_BYTES);
        let recipe = EditedRecipe::decode(&bytes).recipe;
        variants.insert((recipe.family().to_string(), recipe.seed() % recipe.family().variants()));
        transformations.extend(recipe.transformations().map(Transformation::usage));
    }
    assert_eq!(variants.len() as u64, Family::all().map(Family::variants).sum::<u64>());
    assert_eq!(transformations.len(), Transformation::all().len());
}

#[test]
fn a_text_suffix_round_trips_and_an_invalid_suffix_is_ignored() {
    let recipe = Recipe::new("lattice".parse().unwrap(), 1, 9, Limits::Wide).unwrap();
    let recipe = recipe.then("factor-q:10".parse().unwrap()).unwrap();
    let edited = EditedRecipe { recipe, edits: vec![Edit { kind: 7, argument: 5 }] };
    let bytes = edited.encode();
    assert_eq!(&bytes[68..], b"edits=1 family=lattice factor-q:10");
    assert_eq!(EditedRecipe::decode(&bytes), edited);
    let misspelt = [&bytes[..], b"x"].concat();
    assert_eq!(EditedRecipe::decode(&misspelt), EditedRecipe::decode(&bytes[..68]));
}

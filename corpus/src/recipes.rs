//! The generated part of the corpus. Runs take it in this order, so the most telling come first.

use hiring_gen::Recipe;
use hiring_problem::Limits::{self, Contest, Wide};

/// Family, seeds, N and limits. A seed selects the variant, modulo the family's number of them.
#[rustfmt::skip]
const ROWS: &[(&str, &[u64], usize, Limits)] = &[
    ("neighbours", &[0, 3, 6, 9], 4, Contest),
    ("neighbours", &[0], 30, Contest),
    ("least-overrun", &[0], 4, Contest),
    ("near-tie", &[2, 3], 5, Contest),
    ("team-edge", &[0], 8, Contest),
    ("float-tie", &[1, 0], 424, Contest),
    ("float-budget", &[2, 3, 4, 5, 6, 7, 8, 9, 10, 11], 3, Contest),
    ("plateau", &[0, 1, 2], 8, Contest),
    ("width-count", &[2, 3], 30, Contest),
    ("width-choice", &[8, 9], 30, Contest),
    ("peaks", &[0], 40, Contest),
    ("eviction", &[1], 40, Contest),
    ("equal-rates", &[0], 100, Contest),
    ("float-tie", &[2, 3, 4, 5, 6, 7], 1200, Contest),
    // With the large ones below, these defeat each formula even with an epsilon: up to 1e-7 in
    // double, and 1e-10 in long double.
    ("float-budget", &[154, 187, 167, 6, 58], 200, Contest),
    ("float-budget", &[0, 2, 6, 7, 125], 2000, Contest),

    ("width-count", &[0], 120_000, Contest),
    ("limit", &[0], 500_000, Contest),
    ("width-count", &[0], 220_000, Contest),
    ("width-choice", &[0, 1, 2, 3], 220_000, Contest),
    ("ordered", &[0, 1], 200_000, Contest),
    ("near-tie", &[1, 0], 500_000, Contest),
    ("monotone", &[0, 1], 500_000, Contest),
    ("width-choice", &[4, 5], 220_000, Contest),
    ("uniform", &[0], 500_000, Contest),
    ("least-overrun", &[0], 500_000, Contest),
    ("limit", &[1, 3, 6], 500_000, Contest),
    ("width-choice", &[1, 5], 120_000, Contest),
    ("width-count", &[1], 220_000, Contest),
    ("float-budget", &[2, 6, 7, 24], 500_000, Contest),
    ("float-budget", &[0], 100_000, Contest),
    ("ordered", &[2, 3, 4, 5], 200_000, Contest),
    ("eviction", &[0, 1], 300_000, Contest),
    ("everybody", &[2], 300_000, Contest),
    ("equal-rates", &[0], 150_000, Contest),
    ("plateau", &[2], 150_000, Contest),
    ("clustered", &[0], 70_000, Contest),

    ("limit", &[0, 1, 7], 3, Wide),
    ("near-tie", &[0, 1, 2, 3], 6, Wide),
    ("least-overrun", &[0], 6, Wide),
    ("neighbours", &[0], 4, Wide),
    ("extremes", &[0], 12, Wide),
    ("width-count", &[2], 20_000, Wide),
    ("near-tie", &[0, 1], 100_000, Wide),
    ("uniform", &[0], 200_000, Wide),
    ("limit", &[6], 1_000_000, Wide),
];

pub(crate) fn standard() -> impl Iterator<Item = (String, Recipe)> {
    ROWS.iter().flat_map(|&(family, seeds, n, limits)| {
        seeds.iter().map(move |&seed| {
            let recipe = family.parse().and_then(|family| Recipe::new(family, seed, n, limits));
            (format!("{family}-{limits}-n{n}-s{seed}"), recipe.expect("the table is tested"))
        })
    })
}

//! The generated part of the corpus. Runs take it in this order, so the most telling come first.

use hiring_gen::Recipe;
use hiring_problem::Limits::{self, Contest, Wide};
use serde::{Deserialize, Serialize};

/// Which of these recipes a corpus holds, besides any cases of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RequiredRecipes {
    /// Those of [`FIRST`]. A manifest that does not say was written when there were no others.
    #[default]
    First,
    /// Every one, now and as more are added.
    All,
    None,
}

struct Row {
    family: &'static str,
    n: usize,
    limits: Limits,
    /// A seed selects the variant, modulo the family's number of them.
    seeds: &'static [u64],
}

/// This table is closed: new recipes go to [`LATER`].
#[rustfmt::skip]
const FIRST: &[Row] = &[
    Row { family: "neighbours", n: 4, limits: Contest, seeds: &[0, 3, 6, 9] },
    Row { family: "neighbours", n: 30, limits: Contest, seeds: &[0] },
    Row { family: "least-overrun", n: 4, limits: Contest, seeds: &[0] },
    Row { family: "near-tie", n: 5, limits: Contest, seeds: &[2, 3] },
    Row { family: "team-edge", n: 8, limits: Contest, seeds: &[0] },
    Row { family: "float-tie", n: 424, limits: Contest, seeds: &[1, 0] },
    Row { family: "float-budget", n: 3, limits: Contest, seeds: &[2, 3, 4, 5, 6, 7, 8, 9, 10, 11] },
    Row { family: "plateau", n: 8, limits: Contest, seeds: &[0, 1, 2] },
    Row { family: "width-count", n: 30, limits: Contest, seeds: &[2, 3] },
    Row { family: "width-choice", n: 30, limits: Contest, seeds: &[8, 9] },
    Row { family: "peaks", n: 40, limits: Contest, seeds: &[0] },
    Row { family: "eviction", n: 40, limits: Contest, seeds: &[1] },
    Row { family: "equal-rates", n: 100, limits: Contest, seeds: &[0] },
    Row { family: "float-tie", n: 1200, limits: Contest, seeds: &[2, 3, 4, 5, 6, 7] },
    // With the large ones below, these defeat each formula even with an epsilon: up to 1e-7 in
    // double, and 1e-10 in long double.
    Row { family: "float-budget", n: 200, limits: Contest, seeds: &[154, 187, 167, 6, 58] },
    Row { family: "float-budget", n: 2000, limits: Contest, seeds: &[0, 2, 6, 7, 125] },

    Row { family: "width-count", n: 120_000, limits: Contest, seeds: &[0] },
    Row { family: "limit", n: 500_000, limits: Contest, seeds: &[0] },
    Row { family: "width-count", n: 220_000, limits: Contest, seeds: &[0] },
    Row { family: "width-choice", n: 220_000, limits: Contest, seeds: &[0, 1, 2, 3] },
    Row { family: "ordered", n: 200_000, limits: Contest, seeds: &[0, 1] },
    Row { family: "near-tie", n: 500_000, limits: Contest, seeds: &[1, 0] },
    Row { family: "monotone", n: 500_000, limits: Contest, seeds: &[0, 1] },
    Row { family: "width-choice", n: 220_000, limits: Contest, seeds: &[4, 5] },
    Row { family: "uniform", n: 500_000, limits: Contest, seeds: &[0] },
    Row { family: "least-overrun", n: 500_000, limits: Contest, seeds: &[0] },
    Row { family: "limit", n: 500_000, limits: Contest, seeds: &[1, 3, 6] },
    Row { family: "width-choice", n: 120_000, limits: Contest, seeds: &[1, 5] },
    Row { family: "width-count", n: 220_000, limits: Contest, seeds: &[1] },
    Row { family: "float-budget", n: 500_000, limits: Contest, seeds: &[2, 6, 7, 24] },
    Row { family: "float-budget", n: 100_000, limits: Contest, seeds: &[0] },
    Row { family: "ordered", n: 200_000, limits: Contest, seeds: &[2, 3, 4, 5] },
    Row { family: "eviction", n: 300_000, limits: Contest, seeds: &[0, 1] },
    Row { family: "everybody", n: 300_000, limits: Contest, seeds: &[2] },
    Row { family: "equal-rates", n: 150_000, limits: Contest, seeds: &[0] },
    Row { family: "plateau", n: 150_000, limits: Contest, seeds: &[2] },
    Row { family: "clustered", n: 70_000, limits: Contest, seeds: &[0] },

    Row { family: "limit", n: 3, limits: Wide, seeds: &[0, 1, 7] },
    Row { family: "near-tie", n: 6, limits: Wide, seeds: &[0, 1, 2, 3] },
    Row { family: "least-overrun", n: 6, limits: Wide, seeds: &[0] },
    Row { family: "neighbours", n: 4, limits: Wide, seeds: &[0] },
    Row { family: "extremes", n: 12, limits: Wide, seeds: &[0] },
    Row { family: "width-count", n: 20_000, limits: Wide, seeds: &[2] },
    Row { family: "near-tie", n: 100_000, limits: Wide, seeds: &[0, 1] },
    Row { family: "uniform", n: 200_000, limits: Wide, seeds: &[0] },
    Row { family: "limit", n: 1_000_000, limits: Wide, seeds: &[6] },
];

/// A cell of wide limits, in which the last worker decides.
struct CellRow {
    family: &'static str,
    seed: u64,
    n: usize,
    max_value: u32,
}

/// The largest cases, for numbers, counts and sums that are too narrow only past a million workers. With wide
/// values ΣQ passes 2^53.
#[rustfmt::skip]
const LATER: &[CellRow] = &[
    CellRow { family: "brim", seed: 1, n: 1_100_009, max_value: 65_535 },
    CellRow { family: "near-tie", seed: 1, n: 1_300_021, max_value: 1_000_000 },
    CellRow { family: "limit", seed: 0, n: 2_400_001, max_value: 500_009 },
    CellRow { family: "limit", seed: 0, n: 2_200_013, max_value: 150_000_001 },
    CellRow { family: "least-overrun", seed: 2, n: 2_300_003, max_value: u32::MAX },
    CellRow { family: "float-budget", seed: 2, n: 2_500_009, max_value: u32::MAX },
    CellRow { family: "limit", seed: 6, n: 4_194_305, max_value: u32::MAX },
    CellRow { family: "limit", seed: 0, n: 4_500_007, max_value: 1000 },
    CellRow { family: "limit", seed: 0, n: 8_700_001, max_value: 250 },
];

impl RequiredRecipes {
    /// The cases by name.
    pub(crate) fn recipes(self) -> Vec<(String, Recipe)> {
        let first = FIRST.iter().flat_map(|row| {
            row.seeds.iter().map(|&seed| Recipe::new(row.family.parse()?, seed, row.n, row.limits))
        });
        let later = LATER.iter().map(|row| {
            let recipe = Recipe::new(row.family.parse()?, row.seed, row.n, Wide)?;
            recipe.with_max_value(row.max_value)?.with_decider(row.n)
        });
        let mut recipes = Vec::new();
        if self != Self::None {
            recipes.extend(first);
        }
        if self == Self::All {
            recipes.extend(later);
        }
        recipes
            .into_iter()
            .map(|recipe| recipe.expect("the tables are tested"))
            .map(|it| (case_name(it), it))
            .collect()
    }
}

/// What a corpus calls the case of a recipe.
pub fn case_name(recipe: Recipe) -> String {
    let (family, limits, n, seed) = (recipe.family(), recipe.limits(), recipe.n(), recipe.seed());
    let scale = Some(recipe.max_value()).filter(|&value| value != limits.max_value());
    format!(
        "{family}-{limits}-n{n}{}-s{seed}",
        scale.map(|it| format!("-v{it}")).unwrap_or_default()
    )
}

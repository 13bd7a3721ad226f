//! A shrinking pass that generates smaller inputs from scratch. A carefully constructed input, such
//! as a near tie, rarely survives a mutation, but its *family* (generator) can make a smaller one.

use hiring_gen::{Family, Recipe, Variant};
use hiring_problem::Limits;

use super::{Done, Kept, Shrinker};
use crate::{Cause, VerdictKind};

/// Recipes (generator parameters) of one family that differ in seed and size.
#[derive(Clone, Copy)]
struct RecipeSeries {
    family: Family,
    first_seed: u64,
    seed_step: u64,
    /// The recipe whose value ranges and transformations the series keeps.
    template: Option<Recipe>,
}

impl RecipeSeries {
    fn of_family(family: Family) -> Self {
        Self { family, first_seed: 0, seed_step: 1, template: None }
    }

    /// The seeds are chosen to select the same variant of the family as `recipe` does.
    fn of_recipe(recipe: Recipe) -> Self {
        let (family, variants) = (recipe.family(), recipe.family().variants());
        Self {
            family,
            first_seed: recipe.seed() % variants,
            seed_step: variants,
            template: Some(recipe),
        }
    }

    fn recipe(self, round: u64, n: usize, limits: Limits) -> Option<Recipe> {
        let seed = self.first_seed + round * self.seed_step;
        let recipe = Recipe::new(self.family, seed, n, limits).ok()?;
        let Some(template) = self.template else { return Some(recipe) };
        let recipe = recipe.with_max_value(template.max_value()).unwrap_or(recipe);
        let recipe = recipe.with_max_budget(template.max_budget()).unwrap_or(recipe);
        let recipe =
            template.decider().map_or(Ok(recipe), |place| recipe.with_decider(place.min(n)));
        template.transformations().try_fold(recipe.ok()?, Recipe::then).ok()
    }
}

pub(super) fn from_families(shrinker: &mut Shrinker<'_>, recipe: Option<Recipe>) -> Done {
    let likely_family = match shrinker.best.verdict.kind {
        _ if shrinker.best.cause == Cause::ExactBudget => {
            Some(Variant::FloatBudgetRateTimesUnits.family())
        }
        VerdictKind::NotCheapest => Some(Variant::FloatTieRateTimesUnitsLowerWins.family()),
        _ => None,
    };
    let all_series: Vec<RecipeSeries> = recipe
        .map(RecipeSeries::of_recipe)
        .into_iter()
        .chain(likely_family.map(RecipeSeries::of_family))
        .collect();

    for n in [1, 2, 4] {
        try_size(shrinker, &all_series, n, 24)?;
    }
    // Most bugs that are first found on a large input also show on a small input of some family.
    let all_families: Vec<_> = Family::all().map(RecipeSeries::of_family).collect();
    for (n, seeds) in [(6, 6), (40, 2)] {
        if shrinker.workers().len() > 2 * n {
            try_size(shrinker, &all_families, n, seeds)?;
        }
    }
    // Bisect for the smallest N at which these families still trigger the failure.
    let mut too_few = 4;
    while shrinker.workers().len() > (too_few + 1).max(too_few + too_few / 100)
        && has_time(shrinker)
    {
        let enough = shrinker.workers().len();
        let n = ((too_few as u64 * enough as u64).isqrt() as usize).max(too_few + 1);
        if !try_size(shrinker, &all_series, n, if n > 10_000 { 1 } else { 8 })? {
            too_few = n;
        }
    }
    Ok(())
}

/// Leaves half of the time to the other passes.
fn has_time(shrinker: &Shrinker<'_>) -> bool {
    shrinker.time_spent() < shrinker.session.shrink_time / 2
}

fn try_size(
    shrinker: &mut Shrinker<'_>,
    all_series: &[RecipeSeries],
    n: usize,
    seeds: u64,
) -> Kept {
    for round in 0..seeds {
        for series in all_series {
            if n >= shrinker.workers().len() || !shrinker.may_have(n) || !has_time(shrinker) {
                return Ok(false);
            }
            let Some(recipe) = series.recipe(round, n, shrinker.limits) else { continue };
            if shrinker.attempt(recipe.build())? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

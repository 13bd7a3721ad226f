//! The pass that starts afresh. An input that was solved for, such as a near tie, rarely survives
//! an edit, but its family can solve for a smaller one.

use hiring_gen::{Family, Recipe};

use super::{Kept, Shrinker};
use crate::trial::EXACT_BUDGET;
use crate::{HarnessError, VerdictKind};

pub(super) fn from_families(
    shrinker: &mut Shrinker<'_>,
    recipe: Option<Recipe>,
) -> Result<(), HarnessError> {
    let suspect = match shrinker.best.verdict.kind {
        _ if shrinker.best.cause == EXACT_BUDGET => Some("float-budget"),
        VerdictKind::NotCheapest => Some("float-tie"),
        _ => None,
    };
    let suspect = suspect.and_then(|name| name.parse().ok());
    // A family, the first seed and the step between seeds. The original's variant is kept.
    let own = recipe.map(|recipe| {
        let variants = recipe.family().variants();
        (recipe.family(), recipe.seed() % variants, variants)
    });
    let lines: Vec<(Family, u64, u64)> =
        own.into_iter().chain(suspect.map(|family| (family, 0, 1))).collect();

    for n in [1, 2, 4] {
        try_size(shrinker, &lines, n, 24)?;
    }
    // Most faults that a large input meets first also show on a small one of some family.
    let everyone: Vec<_> = Family::all().map(|family| (family, 0, 1)).collect();
    for (n, seeds) in [(6, 6), (40, 2)] {
        if shrinker.workers().len() > 2 * n {
            try_size(shrinker, &everyone, n, seeds)?;
        }
    }
    // Bisect for the fewest workers with which these families still bite.
    let mut too_few = 4;
    while shrinker.workers().len() > (too_few + 1).max(too_few + too_few / 100)
        && has_time(shrinker)
    {
        let enough = shrinker.workers().len();
        let n = ((too_few as u64 * enough as u64).isqrt() as usize).max(too_few + 1);
        if !try_size(shrinker, &lines, n, if n > 10_000 { 1 } else { 8 })? {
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
    lines: &[(Family, u64, u64)],
    n: usize,
    seeds: u64,
) -> Kept {
    for round in 0..seeds {
        for &(family, first, step) in lines {
            if n >= shrinker.workers().len() || !shrinker.may_have(n) || !has_time(shrinker) {
                return Ok(false);
            }
            let Ok(recipe) = Recipe::new(family, first + round * step, n, shrinker.limits) else {
                continue;
            };
            if shrinker.attempt(recipe.build())? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

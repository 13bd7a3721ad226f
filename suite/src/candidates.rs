//! The recipes from which a corpus is chosen.

use std::ops::RangeInclusive;

use hiring_corpus::{Corpus, SMALL_GROUP_WORKERS};
use hiring_gen::space::{Space, scramble};
use hiring_gen::{Family, Recipe};
use hiring_harness::HarnessError;
use hiring_problem::Limits;

use crate::Wish;

/// A case with more workers than this is costly to try, and stored as its recipe.
pub(crate) const CHEAP_UP_TO_WORKERS: usize = 2000;
/// Seeds for each small kind, of which the sharpest is taken.
const SEEDS_PER_SMALL_KIND: u64 = 5;
const DRAWS_PER_ROUND: u64 = 200;
/// These are sharp at any size, and take turns where only a size is wanted.
const ANY_SIZE_FAMILIES: [&str; 2] = ["near-tie", "team-edge"];

/// A construction at a size where it bites.
struct Kind {
    family: &'static str,
    variant: u64,
    workers: RangeInclusive<usize>,
}

const fn kind(family: &'static str, variant: u64, workers: RangeInclusive<usize>) -> Kind {
    Kind { family, variant, workers }
}

/// ΣQ passes 2^31 from the first, and 2^32 from the second.
const PAST_31_BITS: RangeInclusive<usize> = 115_000..=125_000;
const PAST_32_BITS: RangeInclusive<usize> = 217_000..=225_000;
const FULL: RangeInclusive<usize> = 500_000..=500_000;
/// The limit of the tests that were worth half the points.
const FULL_SMALL_GROUP: RangeInclusive<usize> = SMALL_GROUP_WORKERS..=SMALL_GROUP_WORKERS;
const SLOW_TO_SORT: RangeInclusive<usize> = 150_000..=160_000;

/// These aim at kinds of fault whether or not a known program has them, which is what makes a
/// corpus hold against unknown ones. The earlier a kind stands, the fewer others can stand in.
#[rustfmt::skip]
const KINDS: &[Kind] = &[
    kind("limit", 0, FULL),
    kind("limit", 0, FULL_SMALL_GROUP),
    kind("float-tie", 1, 430..=700),
    kind("neighbours", 0, 4..=9),
    kind("float-budget", 0, 1500..=2000),
    kind("least-overrun", 0, FULL),
    kind("width-choice", 2, PAST_32_BITS),
    kind("width-choice", 1, PAST_32_BITS),
    kind("ordered", 0, SLOW_TO_SORT),
    kind("ordered", 2, SLOW_TO_SORT),
    kind("monotone", 0, FULL),
    kind("width-count", 0, PAST_32_BITS),
    kind("float-tie", 2, 1200..=2000),
    kind("float-tie", 7, 1200..=2000),
    kind("float-budget", 2, 1500..=2000),
    kind("float-budget", 4, 1500..=2000),
    kind("peaks", 0, 30..=60),
    kind("nobody", 0, 1..=1),
    kind("near-tie", 1, 5..=8),
    kind("near-tie", 0, 5..=8),
    kind("least-overrun", 0, 4..=8),
    kind("width-count", 3, 10..=30),
    kind("width-choice", 5, PAST_32_BITS),
    kind("float-tie", 0, 430..=700),
    kind("float-tie", 3, 1200..=2000),
    kind("float-tie", 6, 1200..=2000),
    kind("monotone", 1, FULL),
    kind("width-choice", 0, PAST_32_BITS),
    kind("near-tie", 1, FULL),
    kind("float-budget", 1, 1500..=2000),
    kind("float-budget", 3, 1500..=2000),
    kind("float-budget", 6, 1500..=2000),
    kind("float-budget", 2, FULL),
    kind("team-edge", 0, 6..=12),
    kind("plateau", 2, 8..=40),
    kind("eviction", 1, 30..=60),
    kind("limit", 3, 2..=9),
    kind("limit", 6, FULL),
    kind("near-tie", 0, FULL_SMALL_GROUP),
    kind("ordered", 1, SLOW_TO_SORT),
    kind("ordered", 3, SLOW_TO_SORT),
    kind("width-choice", 3, PAST_32_BITS),
    kind("width-count", 0, PAST_31_BITS),
    kind("width-choice", 1, PAST_31_BITS),
    kind("float-tie", 4, 1200..=2000),
    kind("float-tie", 5, 1200..=2000),
    kind("float-budget", 8, 1500..=2000),
    kind("float-budget", 10, 1500..=2000),
    kind("float-budget", 5, 1500..=2000),
    kind("float-budget", 7, 1500..=2000),
    kind("width-count", 2, 10..=30),
    kind("width-choice", 8, 10..=30),
    kind("width-choice", 9, 10..=30),
    kind("equal-rates", 0, 50..=150),
    kind("plateau", 0, 8..=40),
    kind("plateau", 1, 8..=40),
    kind("ample", 1, 3..=30),
    kind("everybody", 2, 3..=30),
    kind("limit", 1, FULL),
    kind("uniform", 0, FULL),
];

#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub recipe: Recipe,
    /// The place of its kind in the table, if it is made for one.
    pub kind: Option<usize>,
}

/// The candidates of one round. Each round has other seeds and sizes.
pub(crate) fn of_round(wish: &Wish, round: u64) -> Vec<Candidate> {
    let seed = scramble(scramble(wish.seed) ^ round);
    let mut space = Space::new(seed, wish.limits);
    space.max_workers = wish.max_workers.min(CHEAP_UP_TO_WORKERS);
    let draws = DRAWS_PER_ROUND.max(2 * wish.cases as u64);
    let drawn = (0..draws).map(|nth| Candidate { recipe: space.draw(nth), kind: None });
    let mut candidates = of_kinds(wish, seed);
    candidates.extend(at_the_limits(wish, seed));
    candidates.extend(drawn);
    candidates.extend(in_empty_bands(wish, seed, &candidates));
    candidates
}

/// Each decade of N has two bands: 1 to 3, 4 to 9, 10 to 31, 32 to 99 and so on.
pub(crate) fn size_band(workers: usize) -> u32 {
    (workers as u64).pow(2).checked_ilog10().unwrap_or(0)
}

/// One candidate for each band of sizes in which the others have none.
fn in_empty_bands(wish: &Wish, seed: u64, others: &[Candidate]) -> Vec<Candidate> {
    let most = wish.max_workers.min(*wish.limits.workers().end());
    let first_size = |band: u32| (10_u64.pow(band) - 1).isqrt() as usize + 1;
    let mut candidates = Vec::new();
    for band in 0..=size_band(most) {
        if others.iter().any(|other| size_band(other.recipe.n()) == band) {
            continue;
        }
        let random = scramble(seed ^ u64::from(band));
        let sizes = first_size(band)..first_size(band + 1).min(most + 1);
        let n = sizes.start + random as usize % sizes.len();
        let family = ANY_SIZE_FAMILIES[band as usize % ANY_SIZE_FAMILIES.len()];
        let recipe = Recipe::new(family.parse().expect("a family"), random >> 44, n, wish.limits);
        candidates.extend(recipe.ok().map(|recipe| Candidate { recipe, kind: None }));
    }
    candidates
}

fn of_kinds(wish: &Wish, seed: u64) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (place, kind) in KINDS.iter().enumerate() {
        let family: Family = kind.family.parse().expect("the table is tested");
        let is_small = *kind.workers.start() <= CHEAP_UP_TO_WORKERS;
        for nth in 0..if is_small { SEEDS_PER_SMALL_KIND } else { 1 } {
            let random = scramble(seed ^ (place as u64) << 8 ^ nth);
            let (fewest, most) = kind.workers.clone().into_inner();
            let n = (fewest + random as usize % (most - fewest + 1)).min(wish.max_workers);
            let seed = (random >> 44) * family.variants() + kind.variant;
            // Under wide limits, a small kind has some seeds of each.
            let limits = if nth % 2 == 1 { wish.limits } else { Limits::Contest };
            let recipe = Recipe::new(family, seed, n, limits).ok();
            candidates.extend(recipe.map(|recipe| Candidate { recipe, kind: Some(place) }));
        }
    }
    candidates
}

/// For any end of the limits that no kind reaches.
fn at_the_limits(wish: &Wish, seed: u64) -> Vec<Candidate> {
    let limit: Family = "limit".parse().expect("a family");
    let of = |variant: u64, n: usize| {
        let seed = (seed >> 44) * limit.variants() + variant;
        Recipe::new(limit, seed, n.min(wish.max_workers), wish.limits).ok()
    };
    let (fewest, most) = wish.limits.workers().into_inner();
    let no_budget = of(3, 3).and_then(|it| it.with_max_budget(*wish.limits.budget().start()).ok());
    let largest = if wish.limits == Limits::Contest { None } else { of(7, most) };
    let recipes = [of(1, fewest), of(1, 3), of(5, 4), no_budget, largest];
    recipes.into_iter().flatten().map(|recipe| Candidate { recipe, kind: None }).collect()
}

/// The recipes of our own corpus, whose seeds were searched for.
pub(crate) fn last_resort(wish: &Wish) -> Result<Vec<Candidate>, HarnessError> {
    let corpus = Corpus::embedded()?;
    let recipes = corpus.entries().iter().filter_map(|entry| entry.recipe);
    let fits = |recipe: &Recipe| {
        recipe.n() <= wish.max_workers && [Limits::Contest, wish.limits].contains(&recipe.limits())
    };
    Ok(recipes.filter(fits).map(|recipe| Candidate { recipe, kind: None }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_is_a_variant_of_a_family() {
        for kind in KINDS {
            assert!(kind.variant < kind.family.parse::<Family>().unwrap().variants());
        }
    }
}

//! Generates the candidate cases from which `corpus new` chooses: targeted edge cases, cases at the
//! limits, and random samples.

use std::ops::RangeInclusive;

use hiring_corpus::{Corpus, SMALL_GROUP_WORKERS};
use hiring_gen::Recipe;
use hiring_gen::Variant::{self, *};
use hiring_gen::space::{Space, scramble};
use hiring_harness::HarnessError;
use hiring_problem::Limits;

use crate::Wish;

/// A case with more workers than this is slow to run, and is stored only as a recipe.
pub(crate) const CHEAP_UP_TO_WORKERS: usize = 2000;
/// How many seeds to try for each small edge case. The seed that rejects the most programs wins.
const SEEDS_PER_SMALL_TRAP: u64 = 5;
const DRAWS_PER_ROUND: u64 = 200;
/// The families of these variants make hard cases at any size. They take turns to fill size ranges.
const ANY_SIZE_FAMILIES: [Variant; 2] = [NearTieLowerWins, TeamEdge];

/// A generator variant, with the sizes at which it exposes a known kind of bug.
struct Trap {
    variant: Variant,
    workers: RangeInclusive<usize>,
}

const fn trap(variant: Variant, workers: RangeInclusive<usize>) -> Trap {
    Trap { variant, workers }
}

/// Sizes at which ΣQ passes 2^31 and 2^32.
const PAST_31_BITS: RangeInclusive<usize> = 115_000..=125_000;
const PAST_32_BITS: RangeInclusive<usize> = 217_000..=225_000;
const FULL: RangeInclusive<usize> = 500_000..=500_000;
/// The largest N of the contest's small test group, which was worth half the points.
const FULL_SMALL_GROUP: RangeInclusive<usize> = SMALL_GROUP_WORKERS..=SMALL_GROUP_WORKERS;
const SLOW_TO_SORT: RangeInclusive<usize> = 150_000..=160_000;

/// Edge cases for common kinds of bug, whether or not a known program has the bug. They make a
/// corpus effective against unknown programs. Earlier entries are harder to replace, and are chosen
/// first.
const TRAPS: &[Trap] = &[
    trap(LimitAllAtMax, FULL),
    trap(LimitAllAtMax, FULL_SMALL_GROUP),
    trap(FloatTieRateTimesUnitsHigherWins, 430..=700),
    trap(NeighboursNearOne, 4..=9),
    trap(FloatBudgetRateTimesUnits, 1500..=2000),
    trap(LeastOverrunLargeValues, FULL),
    trap(WidthChoiceUnitsPastLowerWins, PAST_32_BITS),
    trap(WidthChoiceUnitsAstrideHigherWins, PAST_32_BITS),
    trap(OrderedRateRising, SLOW_TO_SORT),
    trap(OrderedRateOrganPipe, SLOW_TO_SORT),
    trap(MonotoneQFalls, FULL),
    trap(WidthCountUnits, PAST_32_BITS),
    trap(FloatTieProductOverQLowerWins, 1200..=2000),
    trap(FloatTieCrossProductHigherWins, 1200..=2000),
    trap(FloatBudgetBudgetOverRate, 1500..=2000),
    trap(FloatBudgetInverseTimesBudget, 1500..=2000),
    trap(Peaks, 30..=60),
    trap(Nobody, 1..=1),
    trap(NearTieHigherWins, 5..=8),
    trap(NearTieLowerWins, 5..=8),
    trap(LeastOverrunLargeValues, 4..=8),
    trap(WidthCountQuotient, 10..=30),
    trap(WidthChoiceCostAstrideHigherWins, PAST_32_BITS),
    trap(FloatTieRateTimesUnitsLowerWins, 430..=700),
    trap(FloatTieProductOverQHigherWins, 1200..=2000),
    trap(FloatTieCrossProductLowerWins, 1200..=2000),
    trap(MonotoneQRises, FULL),
    trap(WidthChoiceUnitsAstrideLowerWins, PAST_32_BITS),
    trap(NearTieHigherWins, FULL),
    trap(FloatBudgetRateTimesUnitsLong, 1500..=2000),
    trap(FloatBudgetBudgetOverRateLong, 1500..=2000),
    trap(FloatBudgetBudgetOverSalary, 1500..=2000),
    trap(FloatBudgetBudgetOverRate, FULL),
    trap(TeamEdge, 6..=12),
    trap(PlateauCheapestBetween, 8..=40),
    trap(EvictionAllAtOnce, 30..=60),
    trap(LimitBudgetOfOne, 2..=9),
    trap(LimitCheaperByLeastStep, FULL),
    trap(NearTieLowerWins, FULL_SMALL_GROUP),
    trap(OrderedRateFalling, SLOW_TO_SORT),
    trap(OrderedRateAgainstMedian, SLOW_TO_SORT),
    trap(WidthChoiceUnitsPastHigherWins, PAST_32_BITS),
    trap(WidthCountUnits, PAST_31_BITS),
    trap(WidthChoiceUnitsAstrideHigherWins, PAST_31_BITS),
    trap(FloatTieUnitsOverQLowerWins, 1200..=2000),
    trap(FloatTieUnitsOverQHigherWins, 1200..=2000),
    trap(FloatBudgetUnitsOverInverse, 1500..=2000),
    trap(FloatBudgetUnitsOverQ, 1500..=2000),
    trap(FloatBudgetInverseTimesBudgetLong, 1500..=2000),
    trap(FloatBudgetBudgetOverSalaryLong, 1500..=2000),
    trap(WidthCountProduct, 10..=30),
    trap(WidthChoiceProductAstrideLowerWins, 10..=30),
    trap(WidthChoiceProductAstrideHigherWins, 10..=30),
    trap(EqualRates, 50..=150),
    trap(PlateauCheapestFirst, 8..=40),
    trap(PlateauCheapestLast, 8..=40),
    trap(AmpleProduct, 3..=30),
    trap(EverybodyLargestBudget, 3..=30),
    trap(LimitHighestRateLast, FULL),
    trap(UniformFullRange, FULL),
];

#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub recipe: Recipe,
    /// The index in [`EDGE_CASES`], if the candidate comes from that table.
    pub trap: Option<usize>,
}

/// The candidates of one round. Each round uses different seeds and sizes.
pub(crate) fn of_round(wish: &Wish, round: u64) -> Vec<Candidate> {
    let seed = scramble(scramble(wish.seed) ^ round);
    let mut space = Space::new(seed, wish.limits);
    space.max_workers = wish.max_workers.min(CHEAP_UP_TO_WORKERS);
    let draws = DRAWS_PER_ROUND.max(2 * wish.cases as u64);
    let drawn = (0..draws).map(|nth| Candidate { recipe: space.draw(nth), trap: None });
    let mut candidates = of_traps(wish, seed);
    candidates.extend(at_the_limits(wish, seed));
    candidates.extend(drawn);
    candidates.extend(in_empty_bands(wish, seed, &candidates));
    candidates
}

/// Each decade of N has two bands: 1 to 3, 4 to 9, 10 to 31, 32 to 99 and so on.
pub(crate) fn size_band(workers: usize) -> u32 {
    (workers as u64).pow(2).checked_ilog10().unwrap_or(0)
}

/// One candidate for each size band that `others` leave empty.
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
        let family = ANY_SIZE_FAMILIES[band as usize % ANY_SIZE_FAMILIES.len()].family();
        let recipe = Recipe::new(family, random >> 44, n, wish.limits);
        candidates.extend(recipe.ok().map(|recipe| Candidate { recipe, trap: None }));
    }
    candidates
}

fn of_traps(wish: &Wish, seed: u64) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (place, trap) in TRAPS.iter().enumerate() {
        let is_small = *trap.workers.start() <= CHEAP_UP_TO_WORKERS;
        let seeds_of_a_large_trap = if wish.limits == Limits::Contest { 1 } else { 2 };
        for nth in 0..if is_small { SEEDS_PER_SMALL_TRAP } else { seeds_of_a_large_trap } {
            let random = scramble(seed ^ (place as u64) << 8 ^ nth);
            let (fewest, most) = trap.workers.clone().into_inner();
            let n = (fewest + random as usize % (most - fewest + 1)).min(wish.max_workers);
            // For a wide corpus, alternate between both limits: the zoo runs only on contest cases.
            let limits = if nth % 2 == 1 { wish.limits } else { Limits::Contest };
            let recipe = trap.variant.recipe(random >> 44, n, limits).ok();
            candidates.extend(recipe.map(|recipe| Candidate { recipe, trap: Some(place) }));
        }
    }
    candidates
}

/// Candidates for the boundary values that no edge case reaches.
fn at_the_limits(wish: &Wish, seed: u64) -> Vec<Candidate> {
    let of = |variant: Variant, n: usize| {
        variant.recipe(seed >> 44, n.min(wish.max_workers), wish.limits).ok()
    };
    let (fewest, most) = wish.limits.workers().into_inner();
    let least_budget = *wish.limits.budget().start();
    let mut recipes = vec![
        of(LimitHighestRateLast, fewest),
        of(LimitHighestRateLast, 3),
        of(LimitLargestQLast, 4),
        of(LimitBudgetOfOne, 3).and_then(|recipe| recipe.with_max_budget(least_budget).ok()),
    ];
    if wish.limits != Limits::Contest {
        recipes.push(of(LimitLargestBudget, most));
    }
    recipes.into_iter().flatten().map(|recipe| Candidate { recipe, trap: None }).collect()
}

/// The recipes of the standard corpus, whose seeds are known to give hard cases.
pub(crate) fn last_resort(wish: &Wish) -> Result<Vec<Candidate>, HarnessError> {
    let corpus = Corpus::embedded()?;
    let recipes = corpus.entries().iter().filter_map(|entry| entry.recipe);
    let fits = |recipe: &Recipe| {
        recipe.n() <= wish.max_workers && [Limits::Contest, wish.limits].contains(&recipe.limits())
    };
    Ok(recipes.filter(fits).map(|recipe| Candidate { recipe, trap: None }).collect())
}

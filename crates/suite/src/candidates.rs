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

/// A case with more workers is slow to run, and a corpus stores only its generator parameters.
pub(crate) const CHEAP_UP_TO_WORKERS: usize = 2000;
/// How many seeds to try for each small edge case. The seed that rejects the most programs wins.
const SEEDS_PER_SMALL_EDGE_CASE: u64 = 5;
const SAMPLES_PER_ROUND: u64 = 200;
/// These variants' input families are hard at any size. They take turns to fill empty size bands.
const ANY_SIZE_FAMILIES: [Variant; 2] = [NearTieLowerWins, TeamEdge];

/// A generator variant, with the sizes at which it exposes a known kind of bug.
struct EdgeCase {
    variant: Variant,
    workers: RangeInclusive<usize>,
}

const fn edge_case(variant: Variant, workers: RangeInclusive<usize>) -> EdgeCase {
    EdgeCase { variant, workers }
}

/// Sizes at which ΣQ passes 2^31 and 2^32.
const PAST_31_BITS: RangeInclusive<usize> = 115_000..=125_000;
const PAST_32_BITS: RangeInclusive<usize> = 217_000..=225_000;
const FULL: RangeInclusive<usize> = 500_000..=500_000;
/// The largest N of the contest's small test group, which was worth half the points.
const FULL_SMALL_GROUP: RangeInclusive<usize> = SMALL_GROUP_WORKERS..=SMALL_GROUP_WORKERS;
const SLOW_TO_SORT: RangeInclusive<usize> = 150_000..=160_000;

/// Edge cases for common kinds of bug, whether or not a known program has the bug. They make a
/// corpus effective against unknown programs. Earlier entries catch bugs that other cases are less
/// likely to catch, so they are chosen first.
const EDGE_CASES: &[EdgeCase] = &[
    edge_case(LimitAllAtMax, FULL),
    edge_case(LimitAllAtMax, FULL_SMALL_GROUP),
    edge_case(FloatTieRateTimesUnitsHigherWins, 430..=700),
    edge_case(NeighboursNearOne, 4..=9),
    edge_case(FloatBudgetRateTimesUnits, 1500..=2000),
    edge_case(LeastOverrunLargeValues, FULL),
    edge_case(WidthChoiceUnitsPastLowerWins, PAST_32_BITS),
    edge_case(WidthChoiceUnitsAstrideHigherWins, PAST_32_BITS),
    edge_case(OrderedRateRising, SLOW_TO_SORT),
    edge_case(OrderedRateOrganPipe, SLOW_TO_SORT),
    edge_case(MonotoneQFalls, FULL),
    edge_case(WidthCountUnits, PAST_32_BITS),
    edge_case(FloatTieProductOverQLowerWins, 1200..=2000),
    edge_case(FloatTieCrossProductHigherWins, 1200..=2000),
    edge_case(FloatBudgetBudgetOverRate, 1500..=2000),
    edge_case(FloatBudgetInverseTimesBudget, 1500..=2000),
    edge_case(Peaks, 30..=60),
    edge_case(Nobody, 1..=1),
    edge_case(NearTieHigherWins, 5..=8),
    edge_case(NearTieLowerWins, 5..=8),
    edge_case(LeastOverrunLargeValues, 4..=8),
    edge_case(WidthCountQuotient, 10..=30),
    edge_case(WidthChoiceCostAstrideHigherWins, PAST_32_BITS),
    edge_case(FloatTieRateTimesUnitsLowerWins, 430..=700),
    edge_case(FloatTieProductOverQHigherWins, 1200..=2000),
    edge_case(FloatTieCrossProductLowerWins, 1200..=2000),
    edge_case(MonotoneQRises, FULL),
    edge_case(WidthChoiceUnitsAstrideLowerWins, PAST_32_BITS),
    edge_case(NearTieHigherWins, FULL),
    edge_case(FloatBudgetRateTimesUnitsLong, 1500..=2000),
    edge_case(FloatBudgetBudgetOverRateLong, 1500..=2000),
    edge_case(FloatBudgetBudgetOverSalary, 1500..=2000),
    edge_case(FloatBudgetBudgetOverRate, FULL),
    edge_case(TeamEdge, 6..=12),
    edge_case(PlateauCheapestBetween, 8..=40),
    edge_case(EvictionAllAtOnce, 30..=60),
    edge_case(LimitBudgetOfOne, 2..=9),
    edge_case(LimitCheaperByLeastStep, FULL),
    edge_case(NearTieLowerWins, FULL_SMALL_GROUP),
    edge_case(OrderedRateFalling, SLOW_TO_SORT),
    edge_case(OrderedRateAgainstMedian, SLOW_TO_SORT),
    edge_case(WidthChoiceUnitsPastHigherWins, PAST_32_BITS),
    edge_case(WidthCountUnits, PAST_31_BITS),
    edge_case(WidthChoiceUnitsAstrideHigherWins, PAST_31_BITS),
    edge_case(FloatTieUnitsOverQLowerWins, 1200..=2000),
    edge_case(FloatTieUnitsOverQHigherWins, 1200..=2000),
    edge_case(FloatBudgetUnitsOverInverse, 1500..=2000),
    edge_case(FloatBudgetUnitsOverQ, 1500..=2000),
    edge_case(FloatBudgetInverseTimesBudgetLong, 1500..=2000),
    edge_case(FloatBudgetBudgetOverSalaryLong, 1500..=2000),
    edge_case(WidthCountProduct, 10..=30),
    edge_case(WidthChoiceProductAstrideLowerWins, 10..=30),
    edge_case(WidthChoiceProductAstrideHigherWins, 10..=30),
    edge_case(EqualRates, 50..=150),
    edge_case(PlateauCheapestFirst, 8..=40),
    edge_case(PlateauCheapestLast, 8..=40),
    edge_case(AmpleProduct, 3..=30),
    edge_case(EverybodyLargestBudget, 3..=30),
    edge_case(LimitHighestRateLast, FULL),
    edge_case(UniformFullRange, FULL),
];

#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub recipe: Recipe,
    /// The index in [`EDGE_CASES`], if the candidate comes from that table.
    pub edge_case: Option<usize>,
}

/// The candidates of one round. Each round uses different seeds and sizes.
pub(crate) fn of_round(wish: &Wish, round: u64) -> Vec<Candidate> {
    let seed = scramble(scramble(wish.seed) ^ round);
    let mut space = Space::new(seed, wish.limits);
    space.max_workers = wish.max_workers.min(CHEAP_UP_TO_WORKERS);
    let samples = SAMPLES_PER_ROUND.max(2 * wish.cases as u64);
    let sampled = (0..samples).map(|nth| Candidate { recipe: space.draw(nth), edge_case: None });
    let mut candidates = of_edge_cases(wish, seed);
    candidates.extend(at_the_limits(wish, seed));
    candidates.extend(sampled);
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
        candidates.extend(recipe.ok().map(|recipe| Candidate { recipe, edge_case: None }));
    }
    candidates
}

fn of_edge_cases(wish: &Wish, seed: u64) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for (index, edge_case) in EDGE_CASES.iter().enumerate() {
        let is_small = *edge_case.workers.start() <= CHEAP_UP_TO_WORKERS;
        let seeds_per_large_case = if wish.limits == Limits::Contest { 1 } else { 2 };
        for nth in 0..if is_small { SEEDS_PER_SMALL_EDGE_CASE } else { seeds_per_large_case } {
            let random = scramble(seed ^ (index as u64) << 8 ^ nth);
            let (fewest, most) = edge_case.workers.clone().into_inner();
            let n = (fewest + random as usize % (most - fewest + 1)).min(wish.max_workers);
            // A wide corpus alternates limits: the built-in wrong solutions need contest cases.
            let limits = if nth % 2 == 1 { wish.limits } else { Limits::Contest };
            let recipe = edge_case.variant.recipe(random >> 44, n, limits).ok();
            candidates.extend(recipe.map(|recipe| Candidate { recipe, edge_case: Some(index) }));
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
    recipes.into_iter().flatten().map(|recipe| Candidate { recipe, edge_case: None }).collect()
}

/// The generated cases of the built-in corpus, whose seeds are known to give hard cases.
pub(crate) fn of_standard_corpus(wish: &Wish) -> Result<Vec<Candidate>, HarnessError> {
    let corpus = Corpus::embedded()?;
    let recipes = corpus.entries().iter().filter_map(|entry| entry.recipe);
    let fits = |recipe: &Recipe| {
        recipe.n() <= wish.max_workers && [Limits::Contest, wish.limits].contains(&recipe.limits())
    };
    Ok(recipes.filter(fits).map(|recipe| Candidate { recipe, edge_case: None }).collect())
}

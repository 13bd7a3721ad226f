//! The initial cases of a run, which cover every kind of input. A *family* is an input generator
//! that aims at one kind of bug, and its *variants* are the shapes of input that it makes.
//!
//! | cases | why |
//! |---|---|
//! | the corpus | the cases that are known to expose the most bugs |
//! | small samples of each family | each kind of bug, at sizes that cost next to nothing |
//! | probes | sizes, values and budgets at the constants of the code, where samples seldom land |
//! | for our solver, one of each variant | each variant of a family then runs through the real command too |
//!
//! A run may be cut short, so the order matters. It goes by size:
//!
//! - *Small* cases come first, and most bugs show on them within a second.
//! - *Large* ones follow. An outside program is slow to start, so even its small cases take seconds
//!   in all. For such a program, every fourth case is therefore a large one.
//! - *Very large* ones are spread among the large ones. Few fit in memory at once, and the cases
//!   between them keep the other jobs busy.

use std::cmp::Reverse;

use hiring_corpus::{Corpus, Entry};
use hiring_gen::space::{Constants, MethodSize, Space};
use hiring_gen::{Family, Recipe};
use hiring_problem::Limits;
use hiring_solver::DESCRIPTION;

use super::case::{SampledCase, VERY_LARGE_WORKERS};

pub(super) const SMALL_UP_TO_WORKERS: usize = 10_000;

/// How many small samples of each family there are.
const SOLVER_SAMPLES: u64 = 96;
const PROGRAM_SAMPLES: u64 = 12;
/// The total number of workers in all probes.
const SOLVER_PROBED_WORKERS: u64 = 30_000_000;
const PROGRAM_PROBED_WORKERS: u64 = 4_000_000;

/// Every constant is combined with these sizes and largest values, and with the [`solver_sizes`].
const SOLVER_MAX_VALUES: &[u64] = &[u16::MAX as u64 / 3, u32::MAX as u64 - 4];
const PROGRAM_SIZES: &[MethodSize] = &[MethodSize::at_any_scale(7), MethodSize::at_any_scale(3001)];
const PROGRAM_MAX_VALUES: &[u64] = &[u32::MAX as u64];

/// A program gets this many small cases before its first large one.
const CASES_BEFORE_LARGE: usize = 24;
/// A sanitizer build runs this many large cases, each of a different family.
const SANITIZER_LARGE_CASES: usize = 4;

#[derive(Default)]
pub(super) struct InitialCases {
    pub cases: Vec<SampledCase>,
    pub constants_probed: usize,
}

impl InitialCases {
    /// `of_the_change` holds the constants of the changed lines, if the change is known. Two thirds
    /// of the probes' total workers, and all very large probes, are then reserved for those
    /// constants, even if the set is empty.
    pub fn for_the_solver(
        space: &Space,
        corpus: &Corpus,
        of_the_change: Option<Constants>,
    ) -> Self {
        let mut cases = corpus_and_small_samples(space, corpus, SOLVER_SAMPLES);
        let mut probed_workers = SOLVER_PROBED_WORKERS;
        let mut of_all_code = space.clone();
        if let Some(constants) = of_the_change {
            let mut space = space.clone();
            space.constants = constants;
            let own = space.probes(&solver_sizes(), SOLVER_MAX_VALUES, probed_workers / 3 * 2);
            cases.extend(own.recipes.into_iter().map(SampledCase::Probe));
            probed_workers /= 3;
            of_all_code.max_workers = of_all_code.max_workers.min(VERY_LARGE_WORKERS);
        }
        let probes = of_all_code.probes(&solver_sizes(), SOLVER_MAX_VALUES, probed_workers);
        cases.extend(probes.recipes.into_iter().map(SampledCase::Probe));
        cases.extend(space.one_of_each().into_iter().map(SampledCase::Seeded));

        let [mut cases, mut large, very_large] = by_size(cases);
        // The corpus finds the most bugs. After it, the cheapest cases find the most per second.
        large.sort_by_key(|case| (!matches!(case, SampledCase::Corpus { .. }), case.workers()));
        cases.extend(spread_among(very_large, large));
        Self { cases, constants_probed: probes.constants }
    }

    pub fn for_a_program(space: &Space, corpus: &Corpus) -> Self {
        let mut all = corpus_and_small_samples(space, corpus, PROGRAM_SAMPLES);
        let probes = space.probes(PROGRAM_SIZES, PROGRAM_MAX_VALUES, PROGRAM_PROBED_WORKERS);
        all.extend(probes.recipes.into_iter().map(SampledCase::Probe));

        let [small, large, very_large] = by_size(all);
        let mut large = spread_among(very_large, large).into_iter();
        let mut cases = Vec::new();
        for case in small {
            if cases.len() >= CASES_BEFORE_LARGE && cases.len().is_multiple_of(4) {
                cases.extend(large.next());
            }
            cases.push(case);
        }
        cases.extend(large);
        Self { cases, constants_probed: probes.constants }
    }

    /// Drops all cases that are not small, except the largest case of each of a few families.
    pub fn keep_few_large_cases(&mut self, corpus: &Corpus) {
        let family = |case: SampledCase| match case {
            SampledCase::Seeded(recipe) | SampledCase::Probe(recipe) => Some(recipe.family()),
            SampledCase::Corpus { place, .. } => corpus.entries()[place].recipe.map(Recipe::family),
            SampledCase::SmallWorld(_) => None,
        };
        let is_large = |case: &mut SampledCase| case.workers() > SMALL_UP_TO_WORKERS;
        let mut large: Vec<SampledCase> = self.cases.extract_if(.., is_large).collect();
        large.sort_by_key(|case| Reverse(case.workers()));
        let mut families = Vec::new();
        for case in large {
            if families.len() < SANITIZER_LARGE_CASES && !families.contains(&family(case)) {
                families.push(family(case));
                // Start the large case early, while small cases can keep the other jobs busy.
                self.cases.insert(CASES_BEFORE_LARGE.min(self.cases.len()), case);
            }
        }
    }
}

/// Two small sizes, and one that selects each of the solver's methods.
fn solver_sizes() -> Vec<MethodSize> {
    let mut sizes = vec![MethodSize::at_any_scale(7), MethodSize::at_any_scale(301)];
    for info in DESCRIPTION.methods.iter().filter(|info| info.from_workers > 0) {
        // Well past the threshold, where that is cheap.
        let factor = if info.from_workers < SMALL_UP_TO_WORKERS / 2 { 2 } else { 1 };
        let workers = (factor * info.from_workers + 1) as u64;
        sizes.push(MethodSize { workers, from_value: info.from_value.into() });
    }
    sizes
}

/// Whether a corpus case fits the sizes, limits and families of `space`.
pub(crate) fn admits(space: &Space, entry: &Entry) -> bool {
    let is_whole = space.families.len() == Family::all().len();
    let is_chosen = |recipe: Recipe| space.families.contains(&recipe.family());
    entry.workers <= space.max_workers
        && (entry.limits == Limits::Contest || space.limits == Limits::Wide)
        && (is_whole || entry.recipe.is_some_and(is_chosen))
}

/// The corpus, and then `samples` small cases of each family, with the families interleaved.
fn corpus_and_small_samples(space: &Space, corpus: &Corpus, samples: u64) -> Vec<SampledCase> {
    let mut cases = Vec::new();
    for (place, entry) in corpus.entries().iter().enumerate() {
        if admits(space, entry) {
            cases.push(SampledCase::Corpus { place, workers: entry.workers });
        }
    }
    let mut of_one_family = space.clone();
    of_one_family.max_workers = space.max_workers.min(SMALL_UP_TO_WORKERS);
    for nth in 0..samples {
        for &family in &space.families {
            of_one_family.families = vec![family];
            of_one_family.seed = !space.seed ^ family.index() as u64;
            cases.push(SampledCase::Seeded(of_one_family.draw(nth)));
        }
    }
    cases
}

/// Splits the cases into small, large and very large ones, keeping their order.
fn by_size(cases: Vec<SampledCase>) -> [Vec<SampledCase>; 3] {
    let (small, others): (Vec<SampledCase>, Vec<SampledCase>) =
        cases.into_iter().partition(|case| case.workers() <= SMALL_UP_TO_WORKERS);
    let (large, very_large) =
        others.into_iter().partition(|case| case.workers() <= VERY_LARGE_WORKERS);
    [small, large, very_large]
}

/// Interleaves the two lists: each very large case is followed by other cases in proportion to its
/// size.
fn spread_among(very_large: Vec<SampledCase>, others: Vec<SampledCase>) -> Vec<SampledCase> {
    let workers_in = |cases: &[SampledCase]| cases.iter().map(|case| case.workers() as u64).sum();
    let very_large_workers: u64 = workers_in(&very_large);
    let other_workers: u64 = workers_in(&others);
    let mut others = others.into_iter();
    let mut cases = Vec::new();
    let mut workers_due = 0;
    let mut workers_placed = 0;
    for very_large_case in very_large {
        cases.push(very_large_case);
        workers_due += very_large_case.workers() as u64 * other_workers / very_large_workers;
        while workers_placed < workers_due
            && let Some(case) = others.next()
        {
            workers_placed += case.workers() as u64;
            cases.push(case);
        }
    }
    cases.extend(others);
    cases
}

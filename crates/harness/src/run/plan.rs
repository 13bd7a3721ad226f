//! Which case a run tries at each index. It depends on the seed and the selection alone, so jobs
//! and shards can divide the indices as they like.

use std::sync::Arc;

use hiring_corpus::{Corpus, Entry};
use hiring_gen::space::{Constants, MethodSize, Space, scramble};
use hiring_gen::{Family, Recipe, SmallWorld};
use hiring_problem::{Instance, Limits};
use hiring_solver::{BUCKETS_FROM_WORKERS, BUCKETS_UP_TO_VALUE, WINDOW_FROM_WORKERS};
use serde::{Deserialize, Serialize};

use crate::constants::built_in_constants;
use crate::{HarnessError, Origin, Subject, Variation};

/// The seed of a run that names none.
pub const DEFAULT_SEED: u64 = 2009;

/// A case of the opening with more workers than this waits among the large ones.
const SMALL_UP_TO_WORKERS: usize = 10_000;
/// Cases with more workers wait for room, which bounds the memory of a run whatever its jobs.
pub(crate) const GIANT_WORKERS: usize = 2_000_000;
/// After the opening, the merge gate draws this many cases from the space.
const GATE_DRAWS: u64 = 12_000;
/// Above this size they get rarer, since the search and the probes have the large sizes that matter.
const GATE_OVERHEAD_WORKERS: usize = 256;
/// One draw in so many is followed by transformations.
const COMPOSED_PERIOD: u64 = 3;

/// What a run draws its cases from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Selection {
    /// Decides every seeded case.
    pub seed: u64,
    /// Only this family, if set.
    pub family: Option<Family>,
    /// Only these limits, if set. Otherwise both for the solver, and the contest's for a program.
    pub limits: Option<Limits>,
    /// No case has more workers than this.
    pub max_workers: usize,
}

impl Default for Selection {
    fn default() -> Self {
        Self { seed: DEFAULT_SEED, family: None, limits: None, max_workers: usize::MAX }
    }
}

impl Selection {
    pub(super) fn space(&self, default: Limits, constants: Constants) -> Space {
        let mut space = Space::new(self.seed, self.limits.unwrap_or(default));
        space.families.retain(|&family| self.family.is_none_or(|only| only == family));
        space.max_workers = self.max_workers;
        space.constants = constants;
        space
    }
}

/// Whether a case of the corpus lies within a space.
pub(crate) fn admits(space: &Space, entry: &Entry) -> bool {
    let is_whole = space.families.len() == Family::all().len();
    let is_chosen = |recipe: Recipe| space.families.contains(&recipe.family());
    entry.workers <= space.max_workers
        && (entry.limits == Limits::Contest || space.limits == Limits::Wide)
        && (is_whole || entry.recipe.is_some_and(is_chosen))
}

/// How much of the space an opening holds.
struct Effort<'a> {
    /// Small cases of each family.
    sweeps: usize,
    /// This many small cases come first; after them, every fourth is a large one.
    cases_before_large: usize,
    /// Sizes and scales that select each method, with which every constant is combined.
    sizes: &'a [MethodSize],
    scales: &'a [u64],
    /// In all the probes together.
    probed_workers: u64,
    /// Whether it has one small case of each variant, and its large cases go by rising size.
    is_for_our_solver: bool,
}

const FOR_THE_SOLVER: Effort<'_> = Effort {
    sweeps: 96,
    // All the small ones together cost less than a few large ones.
    cases_before_large: usize::MAX,
    sizes: &[
        MethodSize::at_any_scale(7),
        MethodSize::at_any_scale(301),
        MethodSize::at_any_scale(2 * BUCKETS_FROM_WORKERS as u64 + 1),
        MethodSize {
            workers: WINDOW_FROM_WORKERS as u64 + 1,
            from_value: BUCKETS_UP_TO_VALUE as u64 + 1,
        },
    ],
    scales: &[BUCKETS_UP_TO_VALUE as u64 / 3, u32::MAX as u64 - 4],
    probed_workers: 30_000_000,
    is_for_our_solver: true,
};
const FOR_PROGRAMS: Effort<'_> = Effort {
    sweeps: 12,
    cases_before_large: 24,
    sizes: &[MethodSize::at_any_scale(7), MethodSize::at_any_scale(3001)],
    scales: &[u32::MAX as u64],
    probed_workers: 4_000_000,
    is_for_our_solver: false,
};
/// A checked build meets this many large cases, each of another family.
const CHECKED_LARGE_CASES: usize = 4;
/// A program takes a millisecond to start, in which it could have read this many workers.
const PROGRAM_OVERHEAD_WORKERS: usize = 2048;

#[derive(Clone, Copy)]
pub(crate) enum Case {
    /// An index into the corpus's entries.
    Corpus(usize),
    SmallWorld(u64),
    Seeded(Recipe),
    /// At or next to a constant of the code under test.
    Probe(Recipe),
}

/// An endless, repeatable sequence of cases. Its *opening* holds the corpus, every family, and the
/// probes of the constants in the code under test.
pub struct Plan {
    space: Space,
    /// For the draws of the merge gate, whose giants are in its opening and cost the same each time.
    gate_space: Option<Space>,
    corpus: Corpus,
    small_world: Option<SmallWorld>,
    opening: Vec<Case>,
    constants_probed: usize,
}

impl Plan {
    /// For the solver: the opening, and then the small world and the whole space by turns.
    pub fn verify(selection: Selection) -> Result<Self, HarnessError> {
        Self::verify_around(selection, built_in_constants(), None)
    }

    pub(super) fn verify_around(
        selection: Selection,
        constants: Constants,
        of_the_change: Option<Constants>,
    ) -> Result<Self, HarnessError> {
        let is_whole = selection.family.is_none() && selection.limits != Some(Limits::Contest);
        let small_world = (is_whole && selection.max_workers >= 4).then(SmallWorld::default);
        let plan = Self::sampled_around(selection, constants)?;
        let mut gate_space = plan.space.clone();
        gate_space.max_workers = gate_space.max_workers.min(GIANT_WORKERS);
        gate_space.overhead_workers = GATE_OVERHEAD_WORKERS;
        Ok(Self { small_world, gate_space: Some(gate_space), ..plan }
            .opened(&FOR_THE_SOLVER, of_the_change))
    }

    /// For the solver: only draws from the space, so that another seed repeats nothing.
    #[deprecated(note = "use a `Gate` with `is_sampled_only`, which survives a crash")]
    pub fn sampled(selection: Selection) -> Result<Self, HarnessError> {
        Self::sampled_around(selection, built_in_constants())
    }

    pub(super) fn sampled_around(
        selection: Selection,
        constants: Constants,
    ) -> Result<Self, HarnessError> {
        Self::of_space(selection.space(Limits::Wide, constants))
    }

    /// For a program: the corpus, and seeded cases of all sizes, the most telling first.
    pub fn stress(selection: Selection) -> Result<Self, HarnessError> {
        Self::stress_around(selection, Constants::default())
    }

    /// The same as [`Plan::stress`], for a program whose source has these constants.
    pub fn stress_around(selection: Selection, constants: Constants) -> Result<Self, HarnessError> {
        let mut space = selection.space(Limits::Contest, constants);
        space.overhead_workers = PROGRAM_OVERHEAD_WORKERS;
        Ok(Self::of_space(space)?.opened(&FOR_PROGRAMS, None))
    }

    /// For a build that is many times slower: the small cases, and a few of the largest.
    pub(super) fn for_checked_build(mut self) -> Self {
        let family = |case: Case| match case {
            Case::Seeded(recipe) | Case::Probe(recipe) => Some(recipe.family()),
            _ => Some(self.entry(case)?.recipe?.family()),
        };
        let (mut cases, mut large): (Vec<Case>, Vec<Case>) =
            self.opening.iter().partition(|&&case| self.workers(case) <= SMALL_UP_TO_WORKERS);
        large.sort_by_key(|&case| std::cmp::Reverse(self.workers(case)));
        let mut families = Vec::new();
        for case in large {
            if families.len() < CHECKED_LARGE_CASES && !families.contains(&family(case)) {
                families.push(family(case));
                // Early, so that the small ones keep the other jobs at work meanwhile.
                cases.insert(FOR_PROGRAMS.cases_before_large.min(cases.len()), case);
            }
        }
        self.opening = cases;
        self.space.max_workers = self.space.max_workers.min(SMALL_UP_TO_WORKERS);
        self
    }

    fn of_space(space: Space) -> Result<Self, HarnessError> {
        let corpus = Corpus::embedded()?;
        Ok(Self {
            space,
            gate_space: None,
            corpus,
            small_world: None,
            opening: Vec::new(),
            constants_probed: 0,
        })
    }

    fn opened(mut self, effort: &Effort<'_>, of_the_change: Option<Constants>) -> Self {
        let entries = self.corpus.entries().iter().enumerate();
        let corpus =
            entries.filter(|(_, entry)| admits(&self.space, entry)).map(|(at, _)| Case::Corpus(at));
        let mut cases: Vec<Case> = corpus.chain(self.sweeps(effort.sweeps)).collect();
        let mut probed_workers = effort.probed_workers;
        let mut of_all_code = self.space.clone();
        // Where the change is known, two thirds of the probes and all giant ones are for its own
        // constants, though it may have none.
        if let Some(constants) = of_the_change {
            let mut space = self.space.clone();
            space.constants = constants;
            let own = space.probes(effort.sizes, effort.scales, probed_workers / 3 * 2);
            cases.extend(own.recipes.into_iter().map(Case::Probe));
            probed_workers /= 3;
            of_all_code.max_workers = of_all_code.max_workers.min(GIANT_WORKERS);
        }
        let probes = of_all_code.probes(effort.sizes, effort.scales, probed_workers);
        cases.extend(probes.recipes.into_iter().map(Case::Probe));
        if effort.is_for_our_solver {
            cases.extend(self.space.one_of_each().into_iter().map(Case::Seeded));
        }
        let (small, large): (Vec<Case>, Vec<Case>) =
            cases.into_iter().partition(|&case| self.workers(case) <= SMALL_UP_TO_WORKERS);
        let (mut large, giants): (Vec<Case>, Vec<Case>) =
            large.into_iter().partition(|&case| self.workers(case) <= GIANT_WORKERS);
        if effort.is_for_our_solver {
            // The corpus is the sharpest. After it, the cheapest cases show the most in a second.
            large.sort_by_key(|&case| (!matches!(case, Case::Corpus(_)), self.workers(case)));
        }
        let mut large = self.spread_among(giants, large).into_iter();
        for case in small {
            let placed = self.opening.len();
            if placed >= effort.cases_before_large && placed.is_multiple_of(4) {
                self.opening.extend(large.next());
            }
            self.opening.push(case);
        }
        self.opening.extend(large);
        Self { constants_probed: probes.constants, ..self }
    }

    /// Few giants fit in memory at once. So each is followed by other cases in proportion to its size, which keep
    /// the other jobs at work meanwhile.
    fn spread_among(&self, giants: Vec<Case>, others: Vec<Case>) -> Vec<Case> {
        let workers_in = |cases: &[Case]| cases.iter().map(|&case| self.workers(case) as u64).sum();
        let giant_workers: u64 = workers_in(&giants);
        let other_workers: u64 = workers_in(&others);
        let mut others = others.into_iter();
        let mut cases = Vec::new();
        let mut workers_due = 0;
        let mut workers_placed = 0;
        for giant in giants {
            cases.push(giant);
            workers_due += self.workers(giant) as u64 * other_workers / giant_workers;
            while workers_placed < workers_due
                && let Some(case) = others.next()
            {
                workers_placed += self.workers(case) as u64;
                cases.push(case);
            }
        }
        cases.extend(others);
        cases
    }

    /// So many small draws of each family.
    fn sweeps(&self, sweeps: usize) -> Vec<Case> {
        let mut space = self.space.clone();
        space.max_workers = space.max_workers.min(SMALL_UP_TO_WORKERS);
        let turns = (0..sweeps as u64)
            .flat_map(|sweep| self.space.families.iter().map(move |&family| (sweep, family)));
        let draw = |(sweep, family): (u64, Family)| {
            space.families = vec![family];
            space.seed = !self.space.seed ^ family.index() as u64;
            Case::Seeded(space.draw(sweep))
        };
        turns.map(draw).collect()
    }

    /// How many cases it takes to meet the whole corpus, every family and every constant.
    pub fn opening_len(&self) -> u64 {
        self.opening.len() as u64
    }

    /// The length of the merge gate: the opening, and then draws from all over the space with twice
    /// as many cases of the small world between them.
    pub fn gate_len(&self) -> u64 {
        self.opening_len() + GATE_DRAWS * if self.small_world.is_some() { 3 } else { 1 }
    }

    pub(crate) fn seed(&self) -> u64 {
        self.space.seed
    }

    /// Whether this is the solver's gate, without any constant of the solver to probe.
    pub(super) fn lacks_constants(&self) -> bool {
        self.gate_space.is_some() && self.space.constants.between(0, u64::MAX).is_empty()
    }

    pub(crate) fn constants_probed(&self) -> usize {
        self.constants_probed
    }

    pub(crate) fn case(&self, index: u64) -> Case {
        let Some(rest) = index.checked_sub(self.opening_len()) else {
            return self.opening[index as usize];
        };
        // Two of every three cases go to the small world while it lasts.
        let world_size = self.small_world.as_ref().map_or(0, SmallWorld::size);
        let world_before = (rest - rest / 3).min(world_size);
        if rest % 3 < 2 && world_before < world_size {
            return Case::SmallWorld(world_before);
        }
        let nth = rest - world_before;
        let space = match &self.gate_space {
            Some(gate_space) if nth < GATE_DRAWS => gate_space,
            _ => &self.space,
        };
        if scramble(nth ^ scramble(!space.seed)).is_multiple_of(COMPOSED_PERIOD) {
            return Case::Seeded(space.draw_composed(nth));
        }
        Case::Seeded(space.draw(nth))
    }

    /// Decides which subjects meet a case, and under which setups.
    pub(crate) fn call_seed(&self, index: u64) -> u64 {
        scramble(index ^ scramble(self.seed()))
    }

    /// A subject under the setup that it has for a case.
    pub(crate) fn subject_for(
        &self,
        index: u64,
        subject: &Arc<dyn Subject>,
        instance: &Instance,
    ) -> Arc<dyn Subject> {
        let (seed, workers) = (self.call_seed(index), instance.workers().len());
        Variation::DrawnSetup { seed, workers }.of(subject)
    }

    /// N, or for the small world a bound on it.
    pub(crate) fn workers(&self, case: Case) -> usize {
        match case {
            Case::Corpus(index) => self.corpus.entries()[index].workers,
            Case::SmallWorld(_) => 4,
            Case::Seeded(recipe) | Case::Probe(recipe) => recipe.n(),
        }
    }

    pub(crate) fn instance(&self, case: Case) -> Result<Instance, HarnessError> {
        Ok(match case {
            Case::Corpus(index) => self.corpus.pinned_instance(&self.corpus.entries()[index])?,
            Case::SmallWorld(index) => {
                let instance = self.small_world.as_ref().and_then(|world| world.get(index));
                instance.expect("the plan stays within the small world")
            }
            Case::Seeded(recipe) | Case::Probe(recipe) => recipe.build(),
        })
    }

    pub(crate) fn entry(&self, case: Case) -> Option<&Entry> {
        let Case::Corpus(index) = case else { return None };
        self.corpus.entries().get(index)
    }

    pub(crate) fn origin(&self, index: u64) -> Origin {
        let case = self.case(index);
        let origin = match (case, self.entry(case)) {
            (Case::Seeded(recipe) | Case::Probe(recipe), _) => Origin::of_recipe(recipe),
            (_, Some(entry)) => Origin {
                recipe: entry.recipe,
                ..Origin::new(format!("corpus case {}", entry.name))
            },
            _ => Origin::new("the small world"),
        };
        Origin { case: Some(index + 1), ..origin }
    }
}

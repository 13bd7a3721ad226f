//! The sequence of sampled cases: which case a run tries at each index.
//!
//! A *plan* is a function from an index to a case, and depends on the seed and the selection alone.
//! No case depends on what an earlier one showed. So jobs and shards can divide the indices as they
//! like.
//!
//! # The sequence
//!
//! The sequence begins with the *initial cases*, a finite list that `initial.rs` makes in advance:
//! the corpus, cases from every *family* (input generator), and cases at the constants of the code
//! under test. The rest is endless, and each case is computed from its index. For our solver the
//! sequence is:
//!
//! ```text
//! index   0 ... L-1    L    L+1  L+2    L+3  L+4  L+5    ...
//! case    initial      w0   w1   s0     w2   w3   s1     ...
//! ```
//!
//! - `w` is the *small world*: every list of up to 4 workers with S and Q up to 4, under every
//!   budget. Such a case costs microseconds, so these take two indices in three until all have run.
//! - `s` is a random *sample*, of any size and value range. A third of the samples are also
//!   transformed, for example sorted or multiplied by a common factor.
//!
//! A plan for an outside program has no small world, since starting a process would cost a thousand
//! times as much as such a case.
//!
//! # The merge gate
//!
//! The *gate* is a default run of `hiring verify`. It runs the initial cases, [`GATE_SAMPLES`]
//! samples, and the small-world cases between the samples. These samples have at most two million
//! workers. A larger case takes as long as thousands of others, so the gate's time would depend on
//! the seed. The very large cases that the gate needs are among the initial cases. A longer run
//! continues with samples of any size.

use std::sync::Arc;

use hiring_corpus::{Corpus, Entry};
use hiring_gen::space::{Constants, Space, scramble};
use hiring_gen::{Family, SmallWorld};
use hiring_problem::{Instance, Limits};
use serde::{Deserialize, Serialize};

use super::case::{SampledCase, VERY_LARGE_WORKERS};
use super::initial::{InitialCases, SMALL_UP_TO_WORKERS};
use crate::constants::built_in_constants;
use crate::{HarnessError, Origin, Subject, Variation};

/// The seed of a run if the user gives none.
pub const DEFAULT_SEED: u64 = 2009;

/// After the initial cases, the merge gate runs this many samples.
const GATE_SAMPLES: u64 = 12_000;
/// The [`Space::overhead_workers`] of the gate's samples: sizes above it get rarer. The value is
/// low, since the coverage-guided search and the initial cases cover the large sizes that matter.
const GATE_OVERHEAD_WORKERS: usize = 256;
/// One sample in this many is also transformed.
const TRANSFORMED_PERIOD: u64 = 3;

/// Which inputs a run samples its cases from.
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

/// A program's start-up, about a millisecond, costs as much as reading this many workers.
const PROGRAM_OVERHEAD_WORKERS: usize = 2048;

/// An endless, repeatable sequence of sampled cases. The initial cases hold the corpus, every
/// family, and probes of the constants in the code under test.
pub struct Plan {
    space: Space,
    /// The space for the merge gate's samples, which has no very large cases.
    gate_space: Option<Space>,
    corpus: Corpus,
    small_world: Option<SmallWorld>,
    initial: InitialCases,
}

impl Plan {
    /// For the solver: the initial cases, and then small-world cases interleaved with samples.
    pub fn verify(selection: Selection) -> Result<Self, HarnessError> {
        Self::verify_around(selection, built_in_constants(), None)
    }

    /// The same as [`Plan::verify`], for a solver whose source has these `constants`.
    /// `of_the_change` holds the constants of the changed lines, if those are known.
    pub(super) fn verify_around(
        selection: Selection,
        constants: Constants,
        of_the_change: Option<Constants>,
    ) -> Result<Self, HarnessError> {
        let is_whole = selection.family.is_none() && selection.limits != Some(Limits::Contest);
        let small_world = (is_whole && selection.max_workers >= 4).then(SmallWorld::default);
        let plan = Self::sampled_around(selection, constants)?;
        let mut gate_space = plan.space.clone();
        gate_space.max_workers = gate_space.max_workers.min(VERY_LARGE_WORKERS);
        gate_space.overhead_workers = GATE_OVERHEAD_WORKERS;
        let initial = InitialCases::for_the_solver(&plan.space, &plan.corpus, of_the_change);
        Ok(Self { small_world, gate_space: Some(gate_space), initial, ..plan })
    }

    /// For the solver: only random samples, so that another seed repeats nothing.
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

    /// For a program: the corpus, and seeded cases of all sizes, with the likeliest to fail first.
    pub fn stress(selection: Selection) -> Result<Self, HarnessError> {
        Self::stress_around(selection, Constants::default())
    }

    /// The same as [`Plan::stress`], for a program whose source has these constants.
    pub fn stress_around(selection: Selection, constants: Constants) -> Result<Self, HarnessError> {
        let mut space = selection.space(Limits::Contest, constants);
        space.overhead_workers = PROGRAM_OVERHEAD_WORKERS;
        let plan = Self::of_space(space)?;
        Ok(Self { initial: InitialCases::for_a_program(&plan.space, &plan.corpus), ..plan })
    }

    /// For a build that is many times slower: the small cases, and a few of the largest.
    pub(super) fn for_sanitizer_build(mut self) -> Self {
        self.initial.keep_few_large_cases(&self.corpus);
        self.space.max_workers = self.space.max_workers.min(SMALL_UP_TO_WORKERS);
        self
    }

    /// A plan of samples alone.
    fn of_space(space: Space) -> Result<Self, HarnessError> {
        let corpus = Corpus::embedded()?;
        Ok(Self {
            space,
            gate_space: None,
            corpus,
            small_world: None,
            initial: InitialCases::default(),
        })
    }

    /// The number of initial cases, which cover the whole corpus, every family and every constant.
    pub fn opening_len(&self) -> u64 {
        self.initial.cases.len() as u64
    }

    /// The number of cases in the merge gate: the initial cases, the samples, and two small-world
    /// cases for each sample.
    pub fn gate_len(&self) -> u64 {
        self.opening_len() + GATE_SAMPLES * if self.small_world.is_some() { 3 } else { 1 }
    }

    pub(super) fn space(&self) -> &Space {
        &self.space
    }

    pub(crate) fn seed(&self) -> u64 {
        self.space.seed
    }

    /// Whether this plan is for the gate but knows no constants of the solver to probe.
    pub(super) fn lacks_constants(&self) -> bool {
        self.gate_space.is_some() && self.space.constants.between(0, u64::MAX).is_empty()
    }

    pub(crate) fn constants_probed(&self) -> usize {
        self.initial.constants_probed
    }

    pub(crate) fn case(&self, index: u64) -> SampledCase {
        let Some(rest) = index.checked_sub(self.opening_len()) else {
            return self.initial.cases[index as usize];
        };
        // Two of every three cases go to the small world while it lasts.
        let world_size = self.small_world.as_ref().map_or(0, SmallWorld::size);
        let world_before = (rest - rest / 3).min(world_size);
        if rest % 3 < 2 && world_before < world_size {
            return SampledCase::SmallWorld(world_before);
        }
        let nth = rest - world_before;
        let space = match &self.gate_space {
            Some(gate_space) if nth < GATE_SAMPLES => gate_space,
            _ => &self.space,
        };
        if scramble(nth ^ scramble(!space.seed)).is_multiple_of(TRANSFORMED_PERIOD) {
            return SampledCase::Seeded(space.draw_composed(nth));
        }
        SampledCase::Seeded(space.draw(nth))
    }

    /// The random number that decides which subjects (solutions under test) run a case, and with
    /// which call options (formatting, chunking and tuning parameters).
    pub(crate) fn call_seed(&self, index: u64) -> u64 {
        scramble(index ^ scramble(self.seed()))
    }

    /// The subject with the call options that it uses for the case at `index`.
    pub(crate) fn subject_for(
        &self,
        index: u64,
        subject: &Arc<dyn Subject>,
        instance: &Instance,
    ) -> Arc<dyn Subject> {
        let (seed, workers) = (self.call_seed(index), instance.workers().len());
        Variation::RandomSetup { seed, workers }.of(subject)
    }

    pub(crate) fn instance(&self, case: SampledCase) -> Result<Instance, HarnessError> {
        Ok(match case {
            SampledCase::Corpus { place, .. } => {
                self.corpus.pinned_instance(&self.corpus.entries()[place])?
            }
            SampledCase::SmallWorld(index) => {
                let instance = self.small_world.as_ref().and_then(|world| world.get(index));
                instance.expect("the plan stays within the small world")
            }
            SampledCase::Seeded(recipe) | SampledCase::Probe(recipe) => recipe.build(),
        })
    }

    pub(crate) fn entry(&self, case: SampledCase) -> Option<&Entry> {
        let SampledCase::Corpus { place, .. } = case else { return None };
        self.corpus.entries().get(place)
    }

    pub(crate) fn origin(&self, index: u64) -> Origin {
        let case = self.case(index);
        let origin = match (case, self.entry(case)) {
            (SampledCase::Seeded(recipe) | SampledCase::Probe(recipe), _) => {
                Origin::of_recipe(recipe)
            }
            (_, Some(entry)) => Origin {
                recipe: entry.recipe,
                ..Origin::new(format!("corpus case {}", entry.name))
            },
            _ => Origin::new("the small world"),
        };
        Origin { case: Some(index + 1), ..origin }
    }
}

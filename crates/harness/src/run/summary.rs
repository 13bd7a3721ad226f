//! What a run did.

use std::collections::BTreeMap;

use hiring_gen::space::Grid;
use hiring_gen::{Family, Recipe};
use hiring_judge::suits_exhaustive;
use hiring_problem::Instance;
use serde::{Deserialize, Serialize};

use super::case::SampledCase;
use super::plan::Plan;
use super::{CheckedSummary, Met};
use crate::{Finding, Revision, SearchSummary, Session, Usage};

/// The sources of cases that are no family.
const OTHER_SOURCES: [&str; 3] = ["corpus", "small-world", "constants"];

/// How many cases of one source were judged, and by which oracle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Cases judged.
    pub cases: u64,
    /// Of those, how many the exhaustive oracle answered.
    pub exhaustive: u64,
    /// How many an oracle for any size answered, at once or when the corpus was pinned.
    pub reference: u64,
    /// The most workers in any of them.
    pub max_workers: usize,
}

impl Tally {
    /// Counts the cases of `other` too.
    pub fn add(&mut self, other: Self) {
        self.cases += other.cases;
        self.exhaustive += other.exhaustive;
        self.reference += other.reference;
        self.max_workers = self.max_workers.max(other.max_workers);
    }
}

/// The highest value so far, and the index of its case.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Maximum {
    value: u64,
    index: u64,
}

/// All that is counted during a run.
#[derive(Clone)]
pub(super) struct Tallies {
    by_source: Vec<Tally>,
    grid: Grid,
    pub met: Met,
    longest_micros: Maximum,
    most_bytes: Maximum,
}

impl Tallies {
    pub fn new() -> Self {
        Self {
            by_source: vec![Tally::default(); OTHER_SOURCES.len() + Family::all().len()],
            grid: Grid::default(),
            met: Met::default(),
            longest_micros: Maximum::default(),
            most_bytes: Maximum::default(),
        }
    }

    pub fn count(&mut self, case: SampledCase, instance: &Instance, is_thorough: bool) {
        let row = match case {
            SampledCase::Corpus { .. } => 0,
            SampledCase::SmallWorld(_) => 1,
            SampledCase::Probe(_) => 2,
            SampledCase::Seeded(recipe) => OTHER_SOURCES.len() + recipe.family().index(),
        };
        self.by_source[row].add(Tally {
            cases: 1,
            exhaustive: suits_exhaustive(instance).into(),
            reference: is_thorough.into(),
            max_workers: instance.workers().len(),
        });
        self.grid.count(instance);
    }

    pub fn note_usage(&mut self, index: u64, usage: Option<Usage>) {
        let Some(Usage { time, peak_bytes }) = usage else { return };
        self.longest_micros =
            self.longest_micros.max(Maximum { value: time.as_micros() as u64, index });
        self.most_bytes = self.most_bytes.max(Maximum { value: peak_bytes, index });
    }

    pub fn add(&mut self, other: &Self) {
        self.by_source.iter_mut().zip(&other.by_source).for_each(|(own, &other)| own.add(other));
        self.grid.add(&other.grid);
        self.met.add(&other.met);
        self.longest_micros = self.longest_micros.max(other.longest_micros);
        self.most_bytes = self.most_bytes.max(other.most_bytes);
    }

    pub fn cases(&self) -> u64 {
        self.by_source.iter().map(|tally| tally.cases).sum()
    }

    /// With no time, findings or warnings yet.
    pub fn summary(&self, plan: &Plan) -> Summary {
        let names = OTHER_SOURCES.into_iter().chain(Family::all().map(Family::name));
        let rows = names.zip(&self.by_source).filter(|(_, tally)| tally.cases > 0);
        let extreme = |Maximum { value, index }: Maximum, unit: u64| {
            let origin = Some(value).filter(|&value| value > 0).map(|_| plan.origin(index))?;
            Some(Extreme {
                value: value.div_ceil(unit),
                source: origin.source,
                recipe: origin.recipe,
            })
        };
        Summary {
            cases: self.cases(),
            sources: rows.map(|(name, &tally)| (name.to_owned(), tally)).collect(),
            grid: self.grid.clone(),
            met: self.met.clone(),
            constants_probed: plan.constants_probed(),
            slowest_ms: extreme(self.longest_micros, 1000),
            peak_memory_bytes: extreme(self.most_bytes, 1),
            ..Summary::new(plan.seed())
        }
    }
}

/// The case on which a program took the most of something.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extreme {
    /// How much it took.
    pub value: u64,
    /// The case in words.
    pub source: String,
    /// Its recipe, if it has one.
    pub recipe: Option<Recipe>,
}

/// The outcome of a run. It is also what `--json` prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this format.
    pub version: u32,
    /// The seed of the plan.
    pub seed: u64,
    /// Cases judged; with a finding that ended the run, up to and including its own.
    pub cases: u64,
    /// Time spent on the cases, without shrinking.
    pub elapsed_ms: u64,
    /// Whether the run was interrupted.
    pub interrupted: bool,
    /// The cases by source: `corpus`, `small-world`, `constants` or a family.
    pub sources: BTreeMap<String, Tally>,
    /// One for each cause, in the order found.
    pub findings: Vec<Finding>,
    /// Things to know that are no finding.
    pub warnings: Vec<String>,
    /// The cases by size and scale.
    pub grid: Grid,
    /// The commands, spellings and methods of our solver that were met.
    #[serde(default)]
    pub met: Met,
    /// How many constants of the code under test were tried, each with one either side.
    pub constants_probed: usize,
    /// A program's slowest case, by the time that its limit counts.
    pub slowest_ms: Option<Extreme>,
    /// The case on which a program held the most memory.
    pub peak_memory_bytes: Option<Extreme>,
    /// Our code that was tested; none for a run of another program.
    pub revision: Option<Revision>,
    /// For a program whose usual build has passed, what became of its checked build.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checked: Option<CheckedSummary>,
    /// For a gate with an instrumented build, its search. Those cases are in no other field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchSummary>,
}

impl Summary {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            version: 1,
            seed,
            cases: 0,
            elapsed_ms: 0,
            interrupted: false,
            sources: BTreeMap::new(),
            findings: Vec::new(),
            warnings: Vec::new(),
            grid: Grid::default(),
            met: Met::default(),
            constants_probed: 0,
            slowest_ms: None,
            peak_memory_bytes: None,
            revision: None,
            checked: None,
            search: None,
        }
    }

    /// Those of the plan and of the search together.
    pub fn all_cases(&self) -> u64 {
        self.cases + self.search.as_ref().map_or(0, |search| search.cases)
    }

    /// Completes it, once the findings are shrunk.
    pub(super) fn with_findings(self, findings: Vec<Finding>, session: &Session) -> Self {
        let (interrupted, revision) = (session.is_interrupted(), session.revision.clone());
        Self { findings, interrupted, revision, ..self }
    }
}

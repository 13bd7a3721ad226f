//! The summary of a run: how many cases of each kind ran, and what was found.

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

/// The sources of cases other than the families (the input generators).
const OTHER_SOURCES: [&str; 3] = ["corpus", "small-world", "constants"];

/// How many cases of one source were judged, and by which oracle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Cases judged.
    pub cases: u64,
    /// How many of the cases the exhaustive oracle answered.
    pub exhaustive: u64,
    /// How many of the cases a reference oracle answered, in this run or when the corpus was
    /// stored.
    pub reference: u64,
    /// The largest N among the cases.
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

    /// The summary, still without its time, findings and warnings.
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

/// The case on which a program used the most time or memory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extreme {
    /// The time or memory used.
    pub value: u64,
    /// The case in words.
    pub source: String,
    /// The generator's parameters for the case, if it was generated.
    pub recipe: Option<Recipe>,
}

/// The outcome of a run. It is also what `--json` prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this format.
    pub version: u32,
    /// The seed of the sampled cases.
    pub seed: u64,
    /// Cases judged. If a finding ended the run, its case is the last one counted.
    pub cases: u64,
    /// Time spent on the cases, without shrinking.
    pub elapsed_ms: u64,
    /// Whether the run was interrupted.
    pub interrupted: bool,
    /// The cases by source: `corpus`, `small-world`, `constants` or the name of a family.
    pub sources: BTreeMap<String, Tally>,
    /// One finding for each cause, in the order found.
    pub findings: Vec<Finding>,
    /// Remarks for the user that are not findings.
    pub warnings: Vec<String>,
    /// The number of cases by N and largest value.
    pub grid: Grid,
    /// Which commands, input formats and methods of our solver were exercised.
    #[serde(default)]
    pub met: Met,
    /// How many constants of the code under test had cases at their value and on either side.
    pub constants_probed: usize,
    /// A program's slowest case, measured as for its time limit.
    pub slowest_ms: Option<Extreme>,
    /// The case on which a program held the most memory.
    pub peak_memory_bytes: Option<Extreme>,
    /// The revision of our code that was tested; none for a run of another program.
    pub revision: Option<Revision>,
    /// The results of a program's sanitizer build, if its usual build passed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checked: Option<CheckedSummary>,
    /// The results of the coverage-guided search, if there was one. No other field counts its
    /// cases.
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

    /// The number of sampled cases and search cases together.
    pub fn all_cases(&self) -> u64 {
        self.cases + self.search.as_ref().map_or(0, |search| search.cases)
    }

    /// Completes the summary, once the findings are shrunk.
    pub(super) fn with_findings(self, findings: Vec<Finding>, session: &Session) -> Self {
        let (interrupted, revision) = (session.is_interrupted(), session.revision.clone());
        Self { findings, interrupted, revision, ..self }
    }
}

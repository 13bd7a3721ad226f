//! `verify --against`: compares the speed and memory of the work tree with those of another
//! revision. Both the library and the real command are measured.

mod inputs;

use std::collections::BTreeMap;
use std::path::Path;

use hiring_gen::Recipe;
use hiring_problem::text::instance_bytes;
use hiring_problem::{Instance, file};
use hiring_timing::{Benchmark, Regression, Speed, USUAL_LIMIT_PERCENT};
use serde::Serialize;

use crate::constants::constants_in;
use crate::finding::{FindingWriter, ReportText, SavedInput};
use crate::{
    Cause, Checkout, Finding, HarnessError, Origin, Progress, Selection, Session, Verdict,
    VerdictKind,
};

/// The baseline revision that the work tree is compared with.
pub struct Rival {
    checkout: Checkout,
    commit: String,
    /// An input is a finding if the work tree takes at least this percentage of the baseline's time
    /// or memory.
    pub limit_percent: u64,
    /// Extra inputs to time, which are known to run the changed code.
    pub inputs_of_the_change: Vec<Instance>,
}

/// How the work tree compares with the baseline on one input.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The generator's parameters for the input.
    pub recipe: Recipe,
    /// The work tree's time as a percentage of the baseline's: for the library or for the command,
    /// whichever is higher.
    pub percent: u64,
    /// The work tree's peak memory as a percentage of the baseline's, if the system reports it.
    pub memory_percent: Option<u64>,
    /// Whether the baseline's command used a second thread, if the system reports it.
    pub was_threaded: Option<bool>,
}

/// The outcome of a comparison.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The commit of the baseline.
    pub commit: String,
    /// Every timed input that has a recipe (generator parameters).
    pub timings: Vec<Timing>,
    /// How many more inputs were timed because the coverage-guided search saw them run changed
    /// code.
    pub inputs_of_the_change: usize,
    /// The best, median and worst ratio over all inputs.
    pub speed: Speed,
    /// The input with the worst regression, if any is over the limit.
    #[serde(skip)]
    pub finding: Option<Finding>,
    /// Remarks for the user that are not findings.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Comparison {
    /// The worst time percentage over all generators, by largest value and then by N.
    pub fn worst(&self) -> BTreeMap<u32, BTreeMap<usize, u64>> {
        let mut table: BTreeMap<u32, BTreeMap<usize, u64>> = BTreeMap::new();
        for Timing { recipe, percent, .. } in &self.timings {
            let worst = table.entry(recipe.max_value()).or_default().entry(recipe.n()).or_default();
            *worst = (*worst).max(*percent);
        }
        table
    }

    /// The standard values of N to time. Other inputs lie at a method's threshold, at a changed
    /// constant, or at the largest N that the selection allows.
    pub fn usual_sizes() -> &'static [usize] {
        &inputs::SIZES
    }
}

impl Rival {
    /// The commit that the revision names.
    pub fn commit(&self) -> &str {
        &self.commit
    }

    /// Fails, as bad usage, if the checkout is not under git or has no such revision.
    pub fn find(checkout: &Checkout, revision: &str) -> Result<Self, HarnessError> {
        match checkout.find_commit(revision) {
            Ok(commit) => Ok(Self {
                commit,
                checkout: checkout.clone(),
                limit_percent: USUAL_LIMIT_PERCENT,
                inputs_of_the_change: Vec::new(),
            }),
            Err(HarnessError::Usage(cause)) => {
                Err(HarnessError::Usage(format!("--against: {cause}")))
            }
            Err(error) => Err(error),
        }
    }

    /// The same as [`Rival::find`], in the checkout that contains `folder`.
    pub fn around(folder: &Path, revision: &str) -> Result<Self, HarnessError> {
        let Some(checkout) = Checkout::around(folder) else {
            return Err(HarnessError::Usage(
                "--against: this is not a git checkout of hiring".into(),
            ));
        };
        Self::find(&checkout, revision)
    }

    /// Builds both revisions separately, and measures them over a range of sizes, values and
    /// generators. It is an error if the selection leaves no input.
    pub fn compare(
        &self,
        session: &Session,
        selection: &Selection,
    ) -> Result<Comparison, HarnessError> {
        let stop = || session.is_interrupted();
        let mut benchmark = Benchmark::build(&self.checkout, &self.commit, &stop)?;
        let [old, new] =
            [&benchmark.theirs, &benchmark.ours].map(|side| constants_in(&side.sources));
        let recipes = inputs::recipes(selection, &old, &new);
        let total = recipes.len() + self.inputs_of_the_change.len();

        let (mut timings, mut measurements) = (Vec::new(), Vec::new());
        let mut worst: Option<(Instance, Origin, Regression)> = None;
        for done in 0..total {
            let permille = (done * 1000 / total) as u64;
            let findings = worst.is_some().into();
            session.report(Progress::Running { cases: done as u64, permille, findings });
            let (instance, origin) = match recipes.get(done) {
                Some(&recipe) => (recipe.build(), Origin::of_recipe(recipe)),
                None => self.store(
                    &self.inputs_of_the_change[done - recipes.len()],
                    done - recipes.len(),
                )?,
            };
            let rounds = benchmark.run(&instance_bytes(&instance), &stop)?;
            measurements.push(rounds.measurements(&origin.source));
            let round = rounds.most_favourable();
            timings.extend(origin.recipe.map(|recipe| Timing {
                recipe,
                percent: round.time_percent(),
                memory_percent: round.memory_percent(),
                was_threaded: round.was_threaded(),
            }));
            if let Some(regression) = round.regression(self.limit_percent)
                && worst.as_ref().is_none_or(|(.., known)| regression.percent() > known.percent())
            {
                worst = Some((instance, origin, regression));
            }
        }
        let nothing = "--against: no input fits the selection, so nothing was timed";
        Ok(Comparison {
            commit: self.commit.clone(),
            timings,
            inputs_of_the_change: self.inputs_of_the_change.len(),
            speed: Speed::of(&measurements).ok_or_else(|| HarnessError::Broken(nothing.into()))?,
            finding: worst
                .map(|(instance, origin, worst)| self.record(session, &instance, origin, worst)),
            warnings: benchmark.ours.warning.into_iter().collect(),
        })
    }

    /// Saves an input that has no recipe, so that the report can name a file. The next comparison
    /// overwrites the file.
    fn store(&self, instance: &Instance, index: usize) -> Result<(Instance, Origin), HarnessError> {
        let path = self.checkout.root().join(format!("target/timed/{index}.in"));
        file::write(&path, &instance_bytes(instance))?;
        let source = format!("{}, of {} workers", path.display(), instance.workers().len());
        Ok((instance.clone(), Origin::new(source)))
    }

    /// Measures one input, as for the replay of a finding.
    pub fn examine(
        &self,
        session: &Session,
        instance: &Instance,
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let stop = || session.is_interrupted();
        let mut benchmark = Benchmark::build(&self.checkout, &self.commit, &stop)?;
        let round = benchmark.run(&instance_bytes(instance), &stop)?.most_favourable();
        let regression = round.regression(self.limit_percent);
        Ok(regression.map(|regression| self.record(session, instance, origin, regression)))
    }

    /// Saves a regression as a finding, without shrinking it.
    fn record(
        &self,
        session: &Session,
        instance: &Instance,
        origin: Origin,
        regression: Regression,
    ) -> Finding {
        let verdict = Verdict::new(VerdictKind::Slower, regression.reason(&self.commit));
        let cause = Cause::Verdict(verdict.kind);
        let mut finding = Finding::new(&verdict, &cause, "the solver".to_owned(), origin);
        finding.against = Some(self.commit.clone());
        finding.limit_percent = Some(self.limit_percent);
        let input = SavedInput::from(instance);
        let mut writer = FindingWriter::new(session, finding, &input.text);
        writer.set_original(input.clone());
        writer.set_shrunk(input);
        writer.save(&ReportText::about(&writer.finding).finish());
        writer.finding
    }
}

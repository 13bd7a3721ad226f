//! Measures the work tree against another revision, by turns: the library and the real command.

mod cells;
mod cores;
mod lap;
mod race;
mod side;
mod stopwatch;

use std::collections::BTreeMap;
use std::path::Path;

use hiring_gen::Recipe;
use hiring_problem::Instance;
use hiring_problem::text::instance_bytes;
use serde::Serialize;

use self::lap::Regression;
use self::race::Race;
use crate::finding::{FindingWriter, ReportText, SavedInput};
use crate::{
    Cause, Checkout, Finding, HarnessError, Origin, Progress, Selection, Session, Verdict,
    VerdictKind,
};

/// A revision to compare with.
pub struct Rival {
    checkout: Checkout,
    commit: String,
}

/// How the two sides compare on one input.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The input.
    pub recipe: Recipe,
    /// The work tree's time in hundredths of the revision's: for the library or for the command,
    /// whichever is more.
    pub percent: u64,
    /// The same for peak memory, where the system tells it.
    pub memory_percent: Option<u64>,
    /// Whether the revision's command put a second thread to work, where the system tells it.
    pub was_threaded: Option<bool>,
}

/// The outcome of a comparison.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The revision.
    pub commit: String,
    /// Every input that was timed.
    pub timings: Vec<Timing>,
    /// The worst cell, if it is too slow.
    #[serde(skip)]
    pub finding: Option<Finding>,
    /// Things to know that are no finding.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Comparison {
    /// The worst ratio of any variant, in hundredths, by largest value and then by N.
    pub fn worst(&self) -> BTreeMap<u32, BTreeMap<usize, u64>> {
        let mut table: BTreeMap<u32, BTreeMap<usize, u64>> = BTreeMap::new();
        for Timing { recipe, percent, .. } in &self.timings {
            let worst = table.entry(recipe.max_value()).or_default().entry(recipe.n()).or_default();
            *worst = (*worst).max(*percent);
        }
        table
    }

    /// The sizes at which every scale is timed. Other inputs lie at constants that have changed, or
    /// at the largest size that the selection allows.
    pub fn usual_sizes() -> &'static [usize] {
        &cells::SIZES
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
            Ok(commit) => Ok(Self { commit, checkout: checkout.clone() }),
            Err(HarnessError::Usage(cause)) => {
                Err(HarnessError::Usage(format!("--against: {cause}")))
            }
            Err(error) => Err(error),
        }
    }

    /// The same as [`Rival::find`], in the checkout that holds a folder.
    pub fn around(folder: &Path, revision: &str) -> Result<Self, HarnessError> {
        let Some(checkout) = Checkout::around(folder) else {
            return Err(HarnessError::Usage("--against: this is no git checkout of hiring".into()));
        };
        Self::find(&checkout, revision)
    }

    /// Builds both sides apart, and measures them over sizes, scales and families. It is an error if
    /// the selection leaves no input.
    pub fn compare(
        &self,
        session: &Session,
        selection: &Selection,
    ) -> Result<Comparison, HarnessError> {
        let stop = || session.is_interrupted();
        let race = Race::build(&self.checkout, &self.commit, &stop)?;
        let recipes = cells::recipes(selection, &race.theirs.constants, &race.ours.constants);
        if recipes.is_empty() {
            let cause = "--against: no input fits the selection, so nothing was timed";
            return Err(HarnessError::Broken(cause.to_owned()));
        }

        let mut timings = Vec::new();
        let mut worst: Option<(Recipe, Regression)> = None;
        let mut known_percent = 0;
        for (done, &recipe) in recipes.iter().enumerate() {
            let permille = (done * 1000 / recipes.len()) as u64;
            let findings = worst.is_some().into();
            session.report(Progress::Running { cases: done as u64, permille, findings });

            let lap = race.run(&instance_bytes(&recipe.build()), known_percent, &stop)?;
            timings.push(Timing {
                recipe,
                percent: lap.time_percent(),
                memory_percent: lap.memory_percent(),
                was_threaded: lap.theirs.has_threads(),
            });
            if lap.percent() > known_percent {
                known_percent = lap.percent();
                worst = lap.regression().map(|regression| (recipe, regression));
            }
        }
        let finding = worst.map(|(recipe, regression)| {
            self.record(session, &recipe.build(), Origin::of_recipe(recipe), regression)
        });
        let warnings = race.ours.warning.into_iter().collect();
        Ok(Comparison { commit: self.commit.clone(), timings, finding, warnings })
    }

    /// Measures one input, as for the replay of a finding.
    pub fn examine(
        &self,
        session: &Session,
        instance: &Instance,
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let stop = || session.is_interrupted();
        let race = Race::build(&self.checkout, &self.commit, &stop)?;
        let regression = race.run(&instance_bytes(instance), 0, &stop)?.regression();
        Ok(regression.map(|regression| self.record(session, instance, origin, regression)))
    }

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
        let input = SavedInput::from(instance);
        let mut writer = FindingWriter::new(session, finding, &input.text);
        writer.set_original(input.clone());
        writer.set_shrunk(input);
        writer.save(&ReportText::about(&writer.finding).finish());
        writer.finding
    }
}

//! Times the work tree's solver against that of another revision, by turns.

mod cells;
mod stopwatch;
mod tree;

use std::collections::BTreeMap;
use std::time::Duration;

use hiring_gen::Recipe;
use hiring_gen::space::Constants;
use hiring_problem::Instance;
use hiring_problem::text::instance_bytes;
use serde::Serialize;

use self::stopwatch::{Stopwatch, Times};
use self::tree::Tree;
use crate::finding::Report;
use crate::{
    Cause, Checkout, Finding, HarnessError, Origin, Progress, Selection, Session, Verdict,
    VerdictKind,
};

/// From this many hundredths of the other's time on, a cell is a finding.
const SLOWER_PERCENT: u64 = 150;
/// Turns for a first look, and for each further one. The least time of each side counts, since a
/// busy machine only ever adds.
const FIRST_TURNS: u32 = 3;
const SECOND_TURNS: u32 = 9;
/// Each starts both programs anew, since a process can be unlucky in where its memory lies.
const SECOND_LOOKS: u32 = 2;

/// A revision to compare with.
pub struct Rival {
    checkout: Checkout,
    commit: String,
}

/// One input's times.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The input.
    pub recipe: Recipe,
    /// The work tree's time in hundredths of the revision's: for solving, or for the whole path
    /// from text to text, whichever is more.
    pub percent: u64,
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
}

impl Comparison {
    /// The worst ratio of any shape, in hundredths, by largest value and then by N.
    pub fn worst(&self) -> BTreeMap<u32, BTreeMap<usize, u64>> {
        let mut table: BTreeMap<u32, BTreeMap<usize, u64>> = BTreeMap::new();
        for Timing { recipe, percent } in &self.timings {
            let worst = table.entry(recipe.max_value()).or_default().entry(recipe.n()).or_default();
            *worst = (*worst).max(*percent);
        }
        table
    }

    /// The sizes at which every scale is timed. Other inputs lie at constants that have changed.
    pub fn usual_sizes() -> &'static [usize] {
        &cells::SIZES
    }
}

/// The two sides, built.
struct Race {
    theirs: Tree,
    ours: Tree,
}

impl Rival {
    /// Fails, as bad usage, if the checkout is not under git or has no such revision.
    pub fn find(checkout: &Checkout, revision: &str) -> Result<Self, HarnessError> {
        Ok(Self { commit: tree::resolve(checkout, revision)?, checkout: checkout.clone() })
    }

    /// Builds both sides apart, and times them over sizes, scales and shapes.
    pub fn compare(
        &self,
        session: &Session,
        selection: &Selection,
    ) -> Result<Comparison, HarnessError> {
        let race = self.build(session)?;
        let [old, new] = [&race.theirs, &race.ours]
            .map(|tree| Constants::in_sources(tree.sources.iter().map(String::as_str)));
        let recipes = cells::recipes(selection, &old, &new);
        let (mut watches, mut timings) = (race.stopwatches()?, Vec::new());
        let mut worst: Option<(Recipe, Lap)> = None;
        for (done, &recipe) in recipes.iter().enumerate() {
            let permille = (done * 1000 / recipes.len()) as u64;
            let findings = worst.is_some().into();
            session.report(Progress::Running { cases: done as u64, permille, findings });
            let lap = race.time(session, &mut watches, &recipe.build())?;
            timings.push(Timing { recipe, percent: lap.percent() });
            if lap.is_slower() && worst.is_none_or(|(_, worst)| lap.percent() > worst.percent()) {
                worst = Some((recipe, lap));
            }
        }
        let finding = worst.map(|(recipe, lap)| {
            self.record(session, &recipe.build(), Origin::of_recipe(recipe), lap)
        });
        Ok(Comparison { commit: self.commit.clone(), timings, finding })
    }

    /// Times one input, as for the replay of a finding.
    pub fn examine(
        &self,
        session: &Session,
        instance: &Instance,
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let race = self.build(session)?;
        let lap = race.time(session, &mut race.stopwatches()?, instance)?;
        Ok(lap.is_slower().then(|| self.record(session, instance, origin, lap)))
    }

    fn build(&self, session: &Session) -> Result<Race, HarnessError> {
        let cancel = || session.is_interrupted();
        Ok(Race {
            theirs: Tree::build(&self.checkout, Some(&self.commit), &cancel)?,
            ours: Tree::build(&self.checkout, None, &cancel)?,
        })
    }

    fn record(&self, session: &Session, instance: &Instance, origin: Origin, lap: Lap) -> Finding {
        let (part, ours, theirs) = lap.worst_part();
        let (percent, commit) = (lap.percent(), &self.commit[..self.commit.len().min(10)]);
        let reason = format!(
            "{part} takes {}.{:02} times as long as at {commit}: {ours:.1?} against {theirs:.1?}",
            percent / 100,
            percent % 100
        );
        let verdict = Verdict::new(VerdictKind::Slower, reason);
        let cause = Cause::Verdict(verdict.kind);
        let mut finding = Finding::new(&verdict, &cause, "the solver".to_owned(), origin);
        finding.against = Some(self.commit.clone());
        (finding.original, finding.shrunk) = (Some(instance.into()), Some(instance.into()));
        let input = instance_bytes(instance);
        finding.place(session, &input);
        let report = Report::about(&finding).finish();
        finding.save(&report, &[("original.in", &input), ("shrunk.in", &input)]);
        finding
    }
}

/// The least times of both sides on one input.
#[derive(Clone, Copy)]
struct Lap {
    ours: Times,
    theirs: Times,
}

fn percent(ours: Duration, theirs: Duration) -> u64 {
    (ours.as_nanos() * 100 / theirs.as_nanos().max(1)) as u64
}

impl Lap {
    /// Its name, and our time and theirs.
    fn worst_part(self) -> (&'static str, Duration, Duration) {
        let Self { ours, theirs } = self;
        match percent(ours.solving, theirs.solving) >= percent(ours.whole, theirs.whole) {
            true => ("solving", ours.solving, theirs.solving),
            false => ("reading, solving and writing", ours.whole, theirs.whole),
        }
    }

    fn percent(self) -> u64 {
        let (_, ours, theirs) = self.worst_part();
        percent(ours, theirs)
    }

    fn is_slower(self) -> bool {
        self.percent() >= SLOWER_PERCENT
    }
}

struct Stopwatches {
    ours: Stopwatch,
    theirs: Stopwatch,
}

impl Stopwatches {
    fn lap(&mut self, input: &[u8], turns: u32, session: &Session) -> Result<Lap, HarnessError> {
        self.ours.load(input)?;
        self.theirs.load(input)?;
        let mut lap = Lap { ours: Times::ENDLESS, theirs: Times::ENDLESS };
        for turn in 0..turns {
            if session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            }
            lap.theirs = lap.theirs.least(self.theirs.measure(turn)?);
            lap.ours = lap.ours.least(self.ours.measure(turn)?);
        }
        Ok(lap)
    }
}

impl Race {
    fn stopwatches(&self) -> Result<Stopwatches, HarnessError> {
        Ok(Stopwatches {
            ours: Stopwatch::start(&self.ours)?,
            theirs: Stopwatch::start(&self.theirs)?,
        })
    }

    /// A lap that is slower only if it is so at every look.
    fn time(
        &self,
        session: &Session,
        watches: &mut Stopwatches,
        instance: &Instance,
    ) -> Result<Lap, HarnessError> {
        let input = instance_bytes(instance);
        let mut lap = watches.lap(&input, FIRST_TURNS, session)?;
        for _ in 0..SECOND_LOOKS {
            if lap.is_slower() {
                lap = self.stopwatches()?.lap(&input, SECOND_TURNS, session)?;
            }
        }
        Ok(lap)
    }
}

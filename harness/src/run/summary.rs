//! What a run did.

use std::collections::BTreeMap;

use hiring_gen::Family;
use serde::Serialize;

use super::plan::Case;
use crate::Finding;

/// How many cases of one source were judged, and by which oracle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Cases judged.
    pub cases: u64,
    /// Of those, how many the exhaustive oracle answered.
    pub exhaustive: u64,
    /// How many the reference answered.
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

/// A tally for the corpus, the small world and each family.
#[derive(Clone)]
pub(super) struct Tallies(Vec<Tally>);

impl Tallies {
    pub fn new() -> Self {
        Self(vec![Tally::default(); 2 + Family::all().len()])
    }

    pub fn count(&mut self, case: Case, tally: Tally) {
        let row = match case {
            Case::Corpus(_) => 0,
            Case::SmallWorld(_) => 1,
            Case::Seeded(recipe) => 2 + recipe.family().index(),
        };
        self.0[row].add(tally);
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, &other)| own.add(other));
    }

    pub fn cases(&self) -> u64 {
        self.0.iter().map(|tally| tally.cases).sum()
    }

    pub fn by_name(&self) -> BTreeMap<String, Tally> {
        let names = ["corpus", "small-world"].into_iter().chain(Family::all().map(Family::name));
        let rows = names.zip(&self.0).filter(|(_, tally)| tally.cases > 0);
        rows.map(|(name, &tally)| (name.to_owned(), tally)).collect()
    }
}

/// The outcome of a run. It is also what `--json` prints.
#[derive(Clone, Debug, Serialize)]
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
    /// The cases by source: `corpus`, `small-world` or a family.
    pub sources: BTreeMap<String, Tally>,
    /// One for each cause, in the order found.
    pub findings: Vec<Finding>,
    /// Things to know that are no finding.
    pub warnings: Vec<String>,
}

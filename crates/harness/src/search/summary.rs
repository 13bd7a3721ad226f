//! What a search has run, line by line.

use std::time::Duration;

use hiring_checkout::Observed;
use hiring_coverage::{Blocks, Listing, Passage, Role, Standing};
use serde::{Deserialize, Serialize};

use super::goals::Goals;

const LEAST_RUN_PASSAGES: usize = 10;

/// The part of a run in which it saw which code ran. `--json` prints it as `search`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SearchSummary {
    /// What the change was measured from, in words. There is nothing without git.
    pub base: Option<String>,
    /// The cases that both builds have passed.
    pub cases: u64,
    /// Without the build, and without shrinking.
    pub elapsed_ms: u64,
    /// The blocks under test that are not exempt.
    pub blocks: usize,
    /// Those of them that have run.
    pub blocks_run: usize,
    /// All code that has changed or uses what has, in the order of the sources.
    pub changed: Vec<Passage>,
    /// Of all code under test, what the fewest cases have run.
    pub least_run: Vec<Passage>,
    /// All code under test with its counts. Only a campaign asks for it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub listings: Vec<Listing>,
}

impl SearchSummary {
    pub(super) fn new(
        blocks: &Blocks,
        goals: &Goals<'_>,
        observed: &Observed,
        elapsed: Duration,
    ) -> Self {
        let count = |wanted: Standing| goals.of_blocks().filter(|it| *it.2 == wanted).count();
        let runs = goals.runs();
        let mut least_run = blocks.passages(&runs, Role::Unchanged);
        least_run.retain(|passage| passage.exempt.is_none());
        least_run.sort_by_key(|passage| passage.runs.cases);
        least_run.truncate(LEAST_RUN_PASSAGES);
        Self {
            base: observed.base.clone(),
            cases: goals.cases(),
            elapsed_ms: elapsed.as_millis() as u64,
            blocks: count(Standing::Run) + count(Standing::NotRun),
            blocks_run: count(Standing::Run),
            changed: blocks.passages(&runs, Role::User),
            least_run,
            listings: blocks.listings(&runs.iter().map(|runs| runs.cases).collect::<Vec<_>>()),
        }
    }

    /// The changed code that no case has run, though one should have.
    pub fn missed(&self) -> impl Iterator<Item = &Passage> {
        self.changed.iter().filter(|passage| passage.is_missed())
    }
}

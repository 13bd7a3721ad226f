//! Accumulates coverage over a run: how many cases have run each block of straight-line code.

use crate::{Blocks, ChangeRole, CoverageStatus, Runs};

/// The coverage of a run so far. Each list has an entry for each block.
pub struct Coverage<'a> {
    /// The blocks being counted.
    pub blocks: &'a Blocks,
    /// The cases that have run each block.
    pub runs: Vec<Runs>,
    /// Whether any case has run each block.
    pub has_run: Vec<bool>,
    /// Each block's status. Exemptions are slow to compute, so they are refreshed only when a block
    /// affected by the diff first runs.
    pub statuses: Vec<CoverageStatus>,
    has_unrun_change: bool,
}

impl<'a> Coverage<'a> {
    /// Coverage with no cases recorded.
    pub fn new(blocks: &'a Blocks) -> Self {
        let len = blocks.all().len();
        let (runs, has_run) = (vec![Runs::default(); len], vec![false; len]);
        let mut this =
            Self { blocks, runs, has_run, statuses: Vec::new(), has_unrun_change: false };
        this.find_statuses();
        this
    }

    /// Records a case with `workers` workers that ran the blocks at `indices`.
    pub fn record(&mut self, indices: &[usize], workers: usize) {
        let mut affects_others = false;
        for &index in indices {
            self.runs[index].count(workers);
            if !std::mem::replace(&mut self.has_run[index], true) {
                let status = &mut self.statuses[index];
                affects_others |= self.blocks.all()[index].role > ChangeRole::Unchanged;
                if *status != CoverageStatus::Ignored {
                    *status = CoverageStatus::Run;
                }
            }
        }
        if affects_others {
            self.find_statuses();
        }
    }

    fn find_statuses(&mut self) {
        self.statuses = self.blocks.statuses(&self.has_run);
        let mut both = self.blocks.all().iter().zip(&self.statuses);
        self.has_unrun_change = both.any(|(block, status)| {
            block.role >= ChangeRole::Dependent && *status == CoverageStatus::NotRun
        });
    }

    /// Whether any changed code that must run is still not shown to have run.
    pub fn has_unrun_change(&self) -> bool {
        self.has_unrun_change
    }
}

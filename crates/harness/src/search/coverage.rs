//! How many cases have run each block.

use hiring_coverage::{Blocks, Role, Runs, Standing};

pub(crate) struct Coverage<'a> {
    pub blocks: &'a Blocks,
    /// These three have an entry for each block.
    pub runs: Vec<Runs>,
    pub has_run: Vec<bool>,
    /// They follow from `has_run`, and are too slow to find for each case.
    pub standings: Vec<Standing>,
    has_unrun_change: bool,
}

impl<'a> Coverage<'a> {
    pub fn new(blocks: &'a Blocks) -> Self {
        let len = blocks.all().len();
        let (runs, has_run) = (vec![Runs::default(); len], vec![false; len]);
        let mut this =
            Self { blocks, runs, has_run, standings: Vec::new(), has_unrun_change: false };
        this.find_standings();
        this
    }

    /// Counts a case of so many workers, which has run the blocks with these indices.
    pub fn record(&mut self, indices: &[usize], workers: usize) {
        let mut has_run_more = false;
        for &index in indices {
            self.runs[index].count(workers);
            has_run_more |= !std::mem::replace(&mut self.has_run[index], true);
        }
        if has_run_more {
            self.find_standings();
        }
    }

    fn find_standings(&mut self) {
        self.standings = self.blocks.standings(&self.has_run);
        let mut both = self.blocks.all().iter().zip(&self.standings);
        self.has_unrun_change =
            both.any(|(block, standing)| block.role >= Role::User && *standing == Standing::NotRun);
    }

    pub fn has_unrun_change(&self) -> bool {
        self.has_unrun_change
    }
}

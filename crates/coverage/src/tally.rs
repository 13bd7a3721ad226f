//! How many cases have run each block.

use crate::{Blocks, Role, Runs, Standing};

/// The coverage of a run so far. Each list has an entry for each block.
pub struct Coverage<'a> {
    /// What is counted.
    pub blocks: &'a Blocks,
    /// The cases that have run it.
    pub runs: Vec<Runs>,
    /// Whether there are any.
    pub has_run: Vec<bool>,
    /// Its status. What a comment exempts is brought up to date only for the change, since that is slow.
    pub standings: Vec<Standing>,
    has_unrun_change: bool,
}

impl<'a> Coverage<'a> {
    /// Before any case.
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
        let mut affects_others = false;
        for &index in indices {
            self.runs[index].count(workers);
            if !std::mem::replace(&mut self.has_run[index], true) {
                let standing = &mut self.standings[index];
                affects_others |= self.blocks.all()[index].role > Role::Unchanged;
                if *standing != Standing::Ignored {
                    *standing = Standing::Run;
                }
            }
        }
        if affects_others {
            self.find_standings();
        }
    }

    fn find_standings(&mut self) {
        self.standings = self.blocks.standings(&self.has_run);
        let mut both = self.blocks.all().iter().zip(&self.standings);
        self.has_unrun_change =
            both.any(|(block, standing)| block.role >= Role::User && *standing == Standing::NotRun);
    }

    /// Whether some changed code is yet to be shown to have run.
    pub fn has_unrun_change(&self) -> bool {
        self.has_unrun_change
    }
}

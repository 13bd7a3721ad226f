//! Records each program's result on each case, and skips programs that have failed often enough.
//!
//! Cases come in order of size, and a program skips a case if its results on earlier cases satisfy
//! the [`StopRule`]. With several threads an earlier case may still be running, so a program may
//! run on a case that it could have skipped. Those extra results are dropped at the end. The table
//! then equals a single-threaded run's, so a seed chooses the same corpus for any number of jobs.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hiring_harness::{HarnessError, Verdict, VerdictKind};
use hiring_problem::Limits;

use crate::candidates::CHEAP_UP_TO_WORKERS;
use crate::panel::SolvedCase;
use crate::{Panel, Role, Ruling};

/// When to stop running a program on further cases.
#[derive(Clone, Copy)]
pub(crate) struct StopRule {
    /// Stop after this many rejections.
    pub rejections: usize,
    /// Programs with these roles ignore `rejections` on small cases, which are cheap to run.
    pub roles_on_all_small_cases: &'static [Role],
    /// Programs with these roles always stop at their first timeout, since each timeout is slow.
    pub roles_until_a_timeout: &'static [Role],
}

impl StopRule {
    pub const NEVER: Self =
        Self { rejections: usize::MAX, roles_on_all_small_cases: &[], roles_until_a_timeout: &[] };

    fn should_stop(self, role: Role, history: History, next_workers: usize) -> bool {
        let goes_on =
            next_workers <= CHEAP_UP_TO_WORKERS && self.roles_on_all_small_cases.contains(&role);
        (history.rejections >= self.rejections && !goes_on)
            || (history.has_timed_out && self.roles_until_a_timeout.contains(&role))
    }
}

/// A program's results on the cases before a given case.
#[derive(Clone, Copy)]
struct History {
    rejections: usize,
    has_timed_out: bool,
}

/// The indices of the cases that rejected one program.
#[derive(Clone, Default)]
struct Rejections {
    /// In rising order.
    cases: Vec<usize>,
    first_timeout: Option<usize>,
}

impl Rejections {
    fn add(&mut self, case: usize, verdict: VerdictKind) {
        self.cases.insert(self.before(case).rejections, case);
        if verdict == VerdictKind::Timeout && !self.before(case).has_timed_out {
            self.first_timeout = Some(case);
        }
    }

    fn before(&self, case: usize) -> History {
        History {
            rejections: self.cases.partition_point(|&earlier| earlier < case),
            has_timed_out: self.first_timeout.is_some_and(|earlier| earlier < case),
        }
    }
}

/// One row of the table: every program's result on one case.
#[derive(Clone)]
pub(crate) struct ResultRow {
    workers: usize,
    pub rulings: Vec<Ruling>,
    /// The full verdict of each rejection.
    pub verdicts: Vec<Option<Verdict>>,
}

pub(crate) struct Scoreboard<'a> {
    panel: &'a Panel<'a>,
    stop: StopRule,
    /// How many of a program's first rejections affect the result, and so need all confirming runs.
    deciding_rejections: usize,
    table: Mutex<Table>,
}

struct Table {
    rows: Vec<ResultRow>,
    /// Indexed by program.
    rejections: Vec<Rejections>,
}

impl<'a> Scoreboard<'a> {
    /// Creates an empty table. `sizes` gives the N of each case, in rising order.
    pub fn new(
        panel: &'a Panel<'a>,
        sizes: impl Iterator<Item = usize>,
        stop: StopRule,
        deciding_rejections: usize,
    ) -> Self {
        let programs = panel.contestants.len();
        let row = |workers: usize| ResultRow {
            workers,
            rulings: vec![Ruling::NotRun; programs],
            verdicts: vec![None; programs],
        };
        let rejections = vec![Rejections::default(); programs];
        let table = Mutex::new(Table { rows: sizes.map(row).collect(), rejections });
        Self { panel, stop, deciding_rejections, table }
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn history_before(&self, case: usize, program: usize) -> History {
        self.table().rejections[program].before(case)
    }

    /// The `programs` that still need to run on `case`.
    pub fn still_to_run(&self, case: usize, programs: &[usize]) -> Vec<usize> {
        let workers = self.table().rows[case].workers;
        let must_run = |&program: &usize| {
            let role = self.panel.contestants[program].role;
            !self.stop.should_stop(role, self.history_before(case, program), workers)
        };
        programs.iter().copied().filter(must_run).collect()
    }

    /// Runs on `case` each of the `programs` that has not stopped early, and records the results.
    pub fn run(
        &self,
        case: usize,
        solved: SolvedCase<'_>,
        programs: &[usize],
    ) -> Result<(), HarnessError> {
        for &program in programs {
            let is_beyond_its_limits = self.panel.contestants[program].role == Role::Zoo
                && !solved.instance.is_within(Limits::Contest);
            if is_beyond_its_limits || self.still_to_run(case, &[program]).is_empty() {
                continue;
            }
            let is_deciding =
                self.history_before(case, program).rejections < self.deciding_rejections;
            let verdict = self.panel.rejection(program, solved, is_deciding)?;
            let mut table = self.table();
            table.rows[case].rulings[program] = Ruling::Accepted;
            if let Some(verdict) = verdict {
                table.rejections[program].add(case, verdict.kind);
                table.rows[case].rulings[program] = Ruling::Rejected(verdict.kind);
                table.rows[case].verdicts[program] = Some(verdict);
            }
        }
        Ok(())
    }

    pub fn into_rows(self) -> Vec<ResultRow> {
        let mut rows = std::mem::take(&mut self.table().rows);
        for (program, contestant) in self.panel.contestants.iter().enumerate() {
            // Keep only the results that a single thread would have produced.
            let mut kept = Rejections::default();
            for (case, row) in rows.iter_mut().enumerate() {
                if self.stop.should_stop(contestant.role, kept.before(case), row.workers) {
                    row.rulings[program] = Ruling::NotRun;
                    row.verdicts[program] = None;
                } else if let Ruling::Rejected(verdict) = row.rulings[program] {
                    kept.add(case, verdict);
                }
            }
        }
        rows
    }
}

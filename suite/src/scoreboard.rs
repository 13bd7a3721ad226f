//! The table of programs against cases, filled in only as far as the question needs.
//!
//! Cases come by rising size, and a program is spared a case if the earlier ones have settled it.
//! With several threads, an earlier case may still be running, so that a program meets a case which
//! it could have been spared. Such results are dropped at the end. The table is then the one that a
//! single thread gives, and the same seed chooses the same corpus for any number of jobs.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hiring_harness::{HarnessError, Verdict, VerdictKind};
use hiring_oracle::Optimum;
use hiring_problem::{Instance, Limits};

use crate::candidates::CHEAP_UP_TO_WORKERS;
use crate::{Panel, Role, Ruling};

/// When a program has met enough cases.
#[derive(Clone, Copy)]
pub(crate) struct StopRule {
    /// After this many rejections,
    pub rejections: usize,
    /// though these roles go on through the small cases, which cost little.
    pub roles_on_all_small_cases: &'static [Role],
    /// These roles stop in any case at their first timeout, since each is a long wait.
    pub roles_until_a_timeout: &'static [Role],
}

impl StopRule {
    pub const NEVER: Self =
        Self { rejections: usize::MAX, roles_on_all_small_cases: &[], roles_until_a_timeout: &[] };

    fn is_settled(self, role: Role, record: Record, next_workers: usize) -> bool {
        let goes_on =
            next_workers <= CHEAP_UP_TO_WORKERS && self.roles_on_all_small_cases.contains(&role);
        (record.rejections >= self.rejections && !goes_on)
            || (record.has_timed_out && self.roles_until_a_timeout.contains(&role))
    }
}

/// How a program has fared so far.
#[derive(Clone, Copy, Default)]
struct Record {
    rejections: usize,
    has_timed_out: bool,
}

impl Record {
    fn count(&mut self, ruling: Ruling) {
        self.rejections += usize::from(ruling.is_rejection());
        self.has_timed_out |= ruling == Ruling::Rejected(VerdictKind::Timeout);
    }
}

/// What one case did to each program.
#[derive(Clone)]
pub(crate) struct Row {
    workers: usize,
    pub rulings: Vec<Ruling>,
    /// The particulars of each rejection.
    pub verdicts: Vec<Option<Verdict>>,
}

pub(crate) struct Scoreboard<'a> {
    panel: &'a Panel<'a>,
    stop: StopRule,
    /// The first so many rejections of a program decide the result.
    deciding_rejections: usize,
    rows: Mutex<Vec<Row>>,
}

impl<'a> Scoreboard<'a> {
    /// `sizes` has the N of each case, in rising order.
    pub fn new(
        panel: &'a Panel<'a>,
        sizes: impl Iterator<Item = usize>,
        stop: StopRule,
        deciding_rejections: usize,
    ) -> Self {
        let programs = panel.contestants.len();
        let row = |workers: usize| Row {
            workers,
            rulings: vec![Ruling::NotRun; programs],
            verdicts: vec![None; programs],
        };
        Self { panel, stop, deciding_rejections, rows: Mutex::new(sizes.map(row).collect()) }
    }

    fn rows(&self) -> MutexGuard<'_, Vec<Row>> {
        self.rows.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record_before(&self, case: usize, place: usize) -> Record {
        let mut record = Record::default();
        self.rows()[..case].iter().for_each(|row| record.count(row.rulings[place]));
        record
    }

    /// Those of `places` who are still to meet a case.
    pub fn unsettled(&self, case: usize, places: &[usize]) -> Vec<usize> {
        let workers = self.rows()[case].workers;
        let is_unsettled = |&place: &usize| {
            let role = self.panel.contestants[place].role;
            !self.stop.is_settled(role, self.record_before(case, place), workers)
        };
        places.iter().copied().filter(is_unsettled).collect()
    }

    /// Runs a case on those of `places` who are still to meet it.
    pub fn run(
        &self,
        case: usize,
        instance: &Instance,
        optimum: &Optimum,
        places: &[usize],
    ) -> Result<(), HarnessError> {
        for &place in places {
            let is_beyond_it = self.panel.contestants[place].role == Role::Zoo
                && !instance.is_within(Limits::Contest);
            if is_beyond_it || self.unsettled(case, &[place]).is_empty() {
                continue;
            }
            let is_deciding = self.record_before(case, place).rejections < self.deciding_rejections;
            let verdict = self.panel.rejection(place, instance, optimum, is_deciding)?;
            let row = &mut self.rows()[case];
            row.rulings[place] =
                verdict.as_ref().map_or(Ruling::Accepted, |verdict| Ruling::Rejected(verdict.kind));
            row.verdicts[place] = verdict;
        }
        Ok(())
    }

    pub fn into_rows(self) -> Vec<Row> {
        let mut rows = self.rows().clone();
        for (place, contestant) in self.panel.contestants.iter().enumerate() {
            let mut record = Record::default();
            for row in &mut rows {
                if self.stop.is_settled(contestant.role, record, row.workers) {
                    row.rulings[place] = Ruling::NotRun;
                    row.verdicts[place] = None;
                }
                record.count(row.rulings[place]);
            }
        }
        rows
    }
}

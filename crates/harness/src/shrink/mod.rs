//! Makes a failing input smaller while it fails in the same way, within the same limits.
//!
//! Small passes propose candidates, and a candidate is kept only if its [`Complexity`] is lower.
//! The passes repeat until none makes progress or the time is up.

mod call_options;
mod rebuild;
mod values;
mod workers;

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hiring_gen::{Recipe, cheapest_of_size};
use hiring_problem::{Instance, Limits, Worker};

use crate::failure::{Failure, examine};
use crate::{HarnessError, Progress, Session, Subject, VerdictKind};

/// A timeout is shrunk only to inputs of up to this size, where it must be a real hang. Shrinking a
/// merely slow run would end at an input right at the time limit, which fails only now and then.
const MAX_HANG_WORKERS: usize = 1000;

/// Whether a candidate was kept. [`HarnessError::Cancelled`] means that the time is up.
type Kept = Result<bool, HarnessError>;
/// The result of a whole pass. [`HarnessError::Cancelled`] means that the time is up.
type Done = Result<(), HarnessError>;

/// A simpler failure of the same kind and cause, if one is found.
pub(crate) fn shrink(
    session: &Session,
    original: &Failure,
    recipe: Option<Recipe>,
) -> Result<Option<Failure>, HarnessError> {
    if original.verdict.kind == VerdictKind::Flaky || session.shrink_time.is_zero() {
        return Ok(None);
    }
    let mut shrinker = Shrinker {
        session,
        limits: original.instance.limits(),
        best: original.clone(),
        complexity: complexity(&original.instance),
        margins: None,
        started: Instant::now(),
        tried: HashSet::new(),
        hasher: RandomState::new(),
    };
    match shrinker.run_passes(recipe) {
        Ok(()) | Err(HarnessError::Cancelled) => {}
        Err(error) => return Err(error),
    }
    let mut shrunk = shrinker.best;
    if shrunk.instance == original.instance && Arc::ptr_eq(&shrunk.subject, &original.subject) {
        return Ok(None);
    }
    shrunk.confirm(&|| session.is_interrupted())?;
    Ok((shrunk.verdict.kind == original.verdict.kind).then_some(shrunk))
}

/// How complex an input is, compared field by field. Every pass must lower this, so shrinking ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Complexity {
    workers: usize,
    lines_to_read: usize,
    sum_of_values: u64,
    budget: u64,
    is_disordered: bool,
}

/// How far the budget is above the best team's cost, and below the cost of a team one larger.
#[derive(Clone, Copy)]
struct Margins {
    above_team: u128,
    /// `None` if everybody is hired.
    below_next: Option<u128>,
}

fn complexity(instance: &Instance) -> Complexity {
    let workers = instance.workers();
    let values =
        workers.iter().map(|worker| u64::from(worker.salary) + u64::from(worker.qualification));
    let runs = if workers.len() > 8 { workers.chunk_by(PartialEq::eq).count() } else { 0 };
    Complexity {
        workers: workers.len(),
        lines_to_read: runs,
        sum_of_values: values.sum(),
        budget: instance.budget(),
        is_disordered: !workers.is_sorted(),
    }
}

struct Shrinker<'a> {
    session: &'a Session,
    limits: Limits,
    best: Failure,
    complexity: Complexity,
    margins: Option<Margins>,
    started: Instant,
    /// Hashes of the candidates that have been run.
    tried: HashSet<u64>,
    hasher: RandomState,
}

impl Shrinker<'_> {
    fn run_passes(&mut self, recipe: Option<Recipe>) -> Done {
        call_options::reset(self)?;
        self.attempt(Instance::verbatim(1, vec![Worker::new(1, 1)]).expect("valid"))?;
        rebuild::from_families(self, recipe)?;
        let passes = [
            workers::drop_outsiders,
            workers::repack_filler,
            workers::sort,
            workers::drop_chunks,
            workers::merge_pairs,
            values::scale_down,
            // Lower the budget before the longest pass: after a new budget, `tried` skips nothing.
            values::lower_budget,
            values::lower_each,
        ];
        loop {
            let before = self.complexity;
            for pass in passes {
                pass(self)?;
            }
            // With simpler call options, a candidate that passed before may now fail.
            let are_options_simpler = call_options::simplify(self)?;
            if self.complexity == before && !are_options_simpler {
                return Ok(());
            }
        }
    }

    fn workers(&self) -> &[Worker] {
        self.best.instance.workers()
    }

    fn hired(&self) -> usize {
        self.best.optimum.team.len()
    }

    fn time_spent(&self) -> Duration {
        self.started.elapsed()
    }

    /// Fails if the time is up. Reports progress if it is not.
    fn check_time(&self) -> Result<(), HarnessError> {
        let permille =
            self.time_spent().as_millis() * 1000 / self.session.shrink_time.as_millis().max(1);
        if permille >= 1000 || self.session.is_interrupted() {
            return Err(HarnessError::Cancelled);
        }
        self.session.report(Progress::Shrinking {
            workers: self.workers().len(),
            permille: permille as u64,
        });
        Ok(())
    }

    /// Whether a candidate with this many workers is worth running.
    fn may_have(&self, workers: usize) -> bool {
        self.best.verdict.kind != VerdictKind::Timeout || workers <= MAX_HANG_WORKERS
    }

    /// Runs a candidate, and keeps it if it is simpler and fails in the same way.
    fn attempt(&mut self, candidate: Instance) -> Kept {
        self.check_time()?;
        if !candidate.is_within(self.limits)
            || !self.may_have(candidate.workers().len())
            || complexity(&candidate) >= self.complexity
            || !self.tried.insert(self.hasher.hash_one(&candidate))
        {
            return Ok(false);
        }
        let Some(failure) = self.same_failure(&self.best.subject, &candidate)? else {
            return Ok(false);
        };
        self.best = failure;
        self.complexity = complexity(&candidate);
        self.margins = None;
        Ok(true)
    }

    /// The failure of `subject` on `instance`, if its verdict and cause match those of `best`.
    fn same_failure(
        &self,
        subject: &Arc<dyn Subject>,
        instance: &Instance,
    ) -> Result<Option<Failure>, HarnessError> {
        let (session, started) = (self.session, self.started);
        let cancel = || session.is_interrupted() || started.elapsed() >= session.shrink_time;
        let is_alike = |found: &Failure| {
            (found.verdict.kind, &found.cause) == (self.best.verdict.kind, &self.best.cause)
        };
        Ok(examine(subject, instance, &cancel)?.filter(is_alike))
    }

    /// Tries a new list of workers, of whom `hired` should be affordable. A bug at a budget
    /// boundary vanishes unless the budget moves with the workers. So besides the old budget, this
    /// tries two budgets that each keep one of the old [`Margins`]: the distance above the team's
    /// cost, or the distance below the cost of a team one larger.
    fn attempt_workers(&mut self, workers: Vec<Worker>, hired: usize) -> Kept {
        self.check_time()?;
        let (budget, limits) = (self.best.instance.budget(), self.limits);
        let candidate = Instance::verbatim(budget, workers)
            .ok()
            .filter(|new| self.may_have(new.workers().len()));
        let Some(candidate) = candidate else { return Ok(false) };
        let Margins { above_team: above, below_next: below } = self.margins();
        let cost = |size| cheapest_of_size(candidate.workers(), size).ceil();
        let over_team = Some(cost(hired) + above);
        let under_next = below.map(|below| cost(hired + 1).saturating_sub(below));
        let aims = if below.is_some_and(|below| below <= above) {
            [under_next, over_team]
        } else {
            [over_team, under_next]
        };
        for budget in aims.into_iter().flatten().chain([budget.into()]) {
            if self.attempt(candidate.clone().with_budget(limits.nearest_budget(budget)))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn margins(&mut self) -> Margins {
        let Failure { instance, optimum, .. } = &self.best;
        *self.margins.get_or_insert_with(|| {
            let budget = u128::from(instance.budget());
            let next = cheapest_of_size(instance.workers(), optimum.team.len() + 1).ceil();
            let below_next = next.checked_sub(budget).filter(|&below| below > 0);
            Margins { above_team: budget - optimum.price.ceil(), below_next }
        })
    }
}

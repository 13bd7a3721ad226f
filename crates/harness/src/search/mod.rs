//! The closed loop of the gate: it sees which code each case runs, and varies the cases that run
//! changed or seldom-run code.
//!
//! ```text
//!  planner.rs ---- case ----> lane.rs: builds the instance, and has it answered by
//!   ^   picks a goal,           |        the release build, whose answer counts
//!   |   and varies a case       |        the observed build, which says what ran and checks more
//!   |   that has reached it     v
//!  goals.rs <---- outcome ------+------> a wrong answer is confirmed in a process of its own
//!   keeps some cases for each block of source, and for each outcome of a changed comparison
//! ```
//!
//! # The same result on any number of jobs
//!
//! Each case depends on the outcomes of earlier ones, and those arrive in any order. So case `i` is
//! planned from exactly the outcomes up to `i - LAG`, taken in order. It always goes to lane
//! `i % LANES`, whose processes have then had the same earlier calls. The number of jobs only says
//! how many lanes may work at once. For the same reason the search's length is counted in *effort*,
//! an estimate of nanoseconds that depends on the cases alone.

mod case;
mod goals;
mod lane;
mod planner;
mod server;
mod summary;

use std::collections::{HashSet, VecDeque};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hiring_checkout::Observed;
use hiring_coverage::Blocks;
use hiring_gen::space::Space;
use hiring_judge::{Setup, Way};

use self::case::{Case, Entry};
use self::lane::{Lane, Outcome, Workshop};
use self::planner::{Planned, Planner};
pub use self::summary::SearchSummary;
use crate::finding::PendingFinding;
use crate::trial::{Failure, examine, examine_with_checks, is_over_a_limit};
use crate::{Cause, Finding, HarnessError, Origin, Progress, Session, Verdict, VerdictKind};

const LANES: usize = 8;
/// So many cases are under way at once. More would keep the lanes busier, and react later.
const LAG: usize = 3 * LANES;
const SECOND: u64 = 1_000_000_000;
/// The effort of a search that has nothing more to do.
const USUAL_EFFORT: u64 = 5 * SECOND;
/// It goes on up to this while changed code has had too few cases.
const MOST_EFFORT: u64 = 56 * SECOND;

/// One search.
pub(crate) struct Search<'a> {
    pub session: &'a Session,
    /// The release build of `hiring`.
    pub executable: &'a Path,
    pub observed: &'a Observed,
    pub blocks: &'a Blocks,
    pub space: Space,
    pub jobs: usize,
    pub keep_going: bool,
    pub most_cases: Option<u64>,
    /// If given, this is its length, whatever the effort.
    pub time: Option<Duration>,
}

/// What a search has found.
pub(crate) struct Searched {
    pub summary: SearchSummary,
    pub findings: Vec<Finding>,
    /// The first failure that did not repeat. It is worth a finding only if none has.
    pub unrepeated: Option<Unrepeated>,
}

type Unrepeated = (Failure, Origin);

impl Search<'_> {
    pub fn run(&self) -> Result<Searched, HarnessError> {
        let started = Instant::now();
        let blocks = self.blocks;
        let mut planner = Planner::new(blocks, &self.space)?;
        let workshop = Workshop::new(self);
        let (drafts, unrepeated) = std::thread::scope(|scope| {
            let lanes: Vec<Lane> = (0..LANES).map(|_| Lane::start(scope, &workshop)).collect();
            let failures = self.run_cases(&mut planner, &lanes, started);
            workshop.call_off();
            failures
        })?;
        let summary = SearchSummary::new(blocks, planner.goals(), self.observed, started.elapsed());
        if summary.cases > 0 && summary.blocks_run == 0 && drafts.is_empty() {
            return Err(HarnessError::Broken("the observed build counts nothing".to_owned()));
        }
        let findings = drafts.into_iter().map(|draft| draft.shrink(self.session));
        Ok(Searched { summary, findings: findings.collect::<Result<_, _>>()?, unrepeated })
    }

    fn run_cases(
        &self,
        planner: &mut Planner<'_>,
        lanes: &[Lane],
        started: Instant,
    ) -> Result<(Vec<PendingFinding>, Option<Unrepeated>), HarnessError> {
        let mut under_way: VecDeque<Planned> = VecDeque::new();
        let mut suspected: HashSet<Cause> = HashSet::new();
        let mut drafts: Vec<PendingFinding> = Vec::new();
        let mut unrepeated = None;
        for index in 0.. {
            while under_way.len() < LAG {
                let next = index + under_way.len();
                if self.permille(planner, next as u64, started) >= 1000 {
                    break;
                }
                let planned = planner.next();
                lanes[next % LANES].send(Arc::clone(&planned.case));
                under_way.push_back(planned);
            }
            let Some(planned) = under_way.pop_front() else { break };
            let outcome = match lanes[index % LANES].receive() {
                Err(HarnessError::Cancelled) => break,
                outcome => outcome?,
            };
            planner.take(&planned, &outcome);
            let permille = self.permille(planner, index as u64, started).min(1000);
            self.session.report(Progress::Searching { cases: index as u64 + 1, permille });

            let Outcome::Failed { verdict, may_be_chance } = outcome else { continue };
            let rough_cause = verdict.cause();
            if suspected.contains(&rough_cause) {
                continue;
            }
            let failure = match self.confirm(&planned.case, &verdict, may_be_chance) {
                Ok(Some(confirmed)) => confirmed,
                Ok(None) => continue,
                Err(HarnessError::Cancelled) => break,
                Err(error) => return Err(error),
            };
            let origin = Origin::new(format!("case {} of the search", index + 1));
            if failure.verdict.kind == VerdictKind::Flaky {
                unrepeated.get_or_insert((failure, origin));
                continue;
            }
            suspected.insert(rough_cause);
            if drafts.iter().all(|draft| *draft.cause() != failure.cause) {
                drafts.push(PendingFinding::open(self.session, failure, origin));
            }
            // Each further hang would take seconds.
            if !self.keep_going || is_over_a_limit(&verdict) {
                break;
            }
        }
        Ok((drafts, unrepeated))
    }

    /// How much of the search is done, once so many cases are planned. At 1000 it ends.
    fn permille(&self, planner: &Planner<'_>, cases: u64, started: Instant) -> u64 {
        let part =
            |done: u64, all: u64| (u128::from(done) * 1000).checked_div(all.into()).unwrap_or(1000);
        let by_length = match self.time {
            Some(time) => part(started.elapsed().as_millis() as u64, time.as_millis() as u64),
            None if planner.goals().wants_more_cases() => part(planner.effort(), MOST_EFFORT),
            None => part(planner.effort(), USUAL_EFFORT),
        };
        by_length.max(self.most_cases.map_or(0, |most| part(cases, most))) as u64
    }

    /// Tries a case again in processes of its own. `None` if it has failed by chance.
    fn confirm(
        &self,
        case: &Case,
        verdict: &Verdict,
        may_be_chance: bool,
    ) -> Result<Option<Failure>, HarnessError> {
        let cancel = || self.session.is_interrupted();
        let instance = case.lineage.build(&self.space);
        let setup = case.call.setup(instance.workers().len());
        let subject = case.call.entry.subject(self.executable, setup);
        let observed = Some(&*self.observed.executable);
        let mut found = examine_with_checks(&subject, observed, &instance, &cancel)?;
        if found.is_none() && !may_be_chance {
            // Its lane has had earlier calls, which may have left something behind.
            let later =
                Entry::Library(Way::AfterOtherCalls).subject(self.executable, Setup::default());
            found = examine(&later, &instance, &cancel)?;
        }
        match found {
            Some(mut failure) => {
                failure.confirm(&cancel)?;
                Ok(Some(failure))
            }
            None if may_be_chance => Ok(None),
            None => {
                let happened = format!("failed after other calls in its process ({verdict})");
                Failure::unrepeated(subject, instance, &happened).map(Some)
            }
        }
    }
}

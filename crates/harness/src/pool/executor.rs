//! An executor runs the subjects (solutions under test) on a batch of cases, judges their answers,
//! and collects coverage for the cases that ask for it.

use std::path::Path;
use std::sync::Arc;

use hiring_checkout::InstrumentedExecutables;
use hiring_coverage::{Blocks, Executable, SourceSpan, Trace};
use hiring_judge::properties::{MOST_STEPS, further_budgets};
use hiring_judge::{Setup, Standard, Way};
use hiring_problem::{Answer, Instance};

use super::server::SolverServer;
use super::timeout::{CallThread, Timeout};
use crate::failure::{is_over_a_limit, verdict_on};
use crate::run::VERY_LARGE_WORKERS;
use crate::subject::{BuiltIn, EntryPoint, RemoteCall, SolverCall, bounds};
use crate::{Cancel, HarnessError, Reply, Subject, Usage, Verdict};

/// The builds of our solver.
#[derive(Clone, Copy)]
pub(crate) struct SolverBuilds<'a> {
    /// The release build of `hiring`, whose answers are the ones under test.
    pub release: &'a Path,
    pub tracing: Option<Tracing<'a>>,
}

/// Everything needed to collect the coverage of a case.
#[derive(Clone, Copy)]
pub(crate) struct Tracing<'a> {
    pub instrumented: &'a InstrumentedExecutables,
    pub blocks: &'a Blocks,
    /// The lines whose comparisons are traced with their operands.
    pub watched: &'a [SourceSpan],
}

/// A case that is ready to run: the instance, its expected answer, and the subjects to run.
pub(crate) struct PreparedCase {
    pub instance: Arc<Instance>,
    pub standard: Standard,
    pub subjects: Vec<Arc<dyn Subject>>,
    /// Whether to repeat the calls in the instrumented build, once all subjects have passed.
    pub is_traced: bool,
    /// Whether to also run our solver on these workers under [`further_budgets`]: those around
    /// which the answer changes. The solver's process judges those answers itself, since for a
    /// small case one round trip costs more than all the calls.
    pub gets_further_budgets: bool,
}

impl PreparedCase {
    fn remote_calls(&self) -> Vec<RemoteCall> {
        let calls = self.subjects.iter().filter_map(library_call);
        calls.chain(self.gets_further_budgets.then_some(RemoteCall::FurtherBudgets)).collect()
    }
}

/// The result of running one case.
#[derive(Default)]
pub(crate) struct CaseOutcome {
    /// For each subject that replied: the method (if it is our solver), and the time and memory (if
    /// it is an outside program).
    pub replies: Vec<(Option<String>, Option<Usage>)>,
    pub suspect: Option<Suspect>,
    /// `None` if the case was not traced, or the instrumented build ran out of time or memory.
    pub traced: Option<Traced>,
}

/// A wrong reply that is yet to be confirmed.
pub(crate) struct Suspect {
    pub subject: Arc<dyn Subject>,
    pub instance: Arc<Instance>,
    pub reply: Reply,
    pub verdict: Verdict,
    /// The reply is from the instrumented build. The release build passed.
    pub is_instrumented: bool,
    /// The instance has the case's workers, but another budget.
    pub has_another_budget: bool,
}

/// The coverage of one case.
#[derive(Default)]
pub(crate) struct Traced {
    /// The sorted indices of the blocks that any call ran.
    pub blocks: Vec<usize>,
    /// The raw trace of the last call.
    pub trace: Trace,
}

/// Runs one batch at a time, and reuses its thread and processes for the next.
pub(crate) struct Executor<'a> {
    call_thread: Option<CallThread<Result<Reply, HarnessError>>>,
    release: Option<SolverServer<'a>>,
    release_path: Option<&'a Path>,
    tracer: Option<Tracer<'a>>,
}

/// Makes calls in the instrumented build.
pub(crate) struct Tracer<'a> {
    tracing: Tracing<'a>,
    /// The faster build, whose counters are not atomic. Every call is tried here first.
    unlocked: SolverServer<'a>,
    /// The build with atomic counters, for calls that start a thread.
    locked: SolverServer<'a>,
}

impl<'a> Executor<'a> {
    pub fn new(solver: Option<SolverBuilds<'a>>) -> Self {
        Self {
            call_thread: None,
            release: solver.map(|solver| SolverServer::new(solver.release.to_owned(), &[])),
            release_path: solver.map(|solver| solver.release),
            tracer: solver.and_then(|solver| solver.tracing).map(Tracer::new),
        }
    }

    /// Runs the cases in order. Stops early after a suspect or a very large case, so there may be
    /// fewer outcomes than cases.
    pub fn run(
        &mut self,
        cases: &[PreparedCase],
        cancel: Cancel<'_>,
    ) -> Result<Vec<CaseOutcome>, HarnessError> {
        // Send all library calls in one request, since a round trip costs more than a tiny case.
        if let Some(server) = &mut self.release {
            let mut request: Vec<(&Instance, Vec<RemoteCall>)> =
                cases.iter().map(|case| (&*case.instance, case.remote_calls())).collect();
            request.retain(|(_, calls)| !calls.is_empty());
            if !request.is_empty() {
                server.send(request)?;
            }
        }
        let mut outcomes = Vec::new();
        for case in cases {
            let mut outcome = self.run_case(case, cancel).inspect_err(|_| self.stop_servers())?;
            let mut has_failed = outcome.suspect.is_some();
            if !has_failed
                && let Some(verdict) = self.failure_under_further_budgets(case, cancel)?
            {
                has_failed = true;
                self.stop_servers();
                outcome.suspect = self.find_the_budget(case, verdict, cancel)?;
            }
            outcomes.push(outcome);
            // Restart the servers. After a failure they have unread responses, and after a very
            // large case their peak memory would count against the next case.
            if has_failed || case.instance.workers().len() > VERY_LARGE_WORKERS {
                self.stop_servers();
                break;
            }
        }
        Ok(outcomes)
    }

    /// Receives the response to [`RemoteCall::FurtherBudgets`], if the case made that call.
    fn failure_under_further_budgets(
        &mut self,
        case: &PreparedCase,
        cancel: Cancel<'_>,
    ) -> Result<Option<Verdict>, HarnessError> {
        let Some(server) = self.release.as_mut().filter(|_| case.gets_further_budgets) else {
            return Ok(None);
        };
        let timeout = Timeout::new(bounds(&case.instance).time, cancel);
        Ok(server.receive(&case.instance, timeout)?.0.answer.err())
    }

    /// Finds which of the further budgets fails, by running each as a separate case. A process that
    /// hung or died cannot say which budget it had reached.
    fn find_the_budget(
        &mut self,
        case: &PreparedCase,
        verdict: Verdict,
        cancel: Cancel<'_>,
    ) -> Result<Option<Suspect>, HarnessError> {
        let Some(path) = self.release_path else { return Ok(None) };
        let subject =
            BuiltIn::in_a_process(EntryPoint::Library(Way::Plain), path, Setup::default());
        let under_budget = |(budget, standard): (u64, Standard)| PreparedCase {
            instance: Arc::new(Instance::clone(&case.instance).with_budget(budget)),
            standard,
            subjects: vec![Arc::clone(&subject)],
            is_traced: false,
            gets_further_budgets: false,
        };
        let cases: Vec<PreparedCase> =
            further_budgets(&case.instance, MOST_STEPS).into_iter().map(under_budget).collect();
        if let Some(suspect) = self.run(&cases, cancel)?.pop().and_then(|last| last.suspect) {
            return Ok(Some(Suspect { has_another_budget: true, ..suspect }));
        }
        // The failure did not recur. Report it anyway, unless it was a time or memory overrun.
        Ok((!is_over_a_limit(&verdict)).then(|| Suspect {
            subject,
            instance: Arc::clone(&case.instance),
            reply: Reply::new(Err(verdict.clone())),
            verdict,
            is_instrumented: false,
            has_another_budget: false,
        }))
    }

    fn stop_servers(&mut self) {
        self.release.iter_mut().for_each(SolverServer::stop);
        if let Some(tracer) = &mut self.tracer {
            tracer.unlocked.stop();
            tracer.locked.stop();
        }
    }

    fn run_case(
        &mut self,
        case: &PreparedCase,
        cancel: Cancel<'_>,
    ) -> Result<CaseOutcome, HarnessError> {
        let mut outcome = CaseOutcome::default();
        let mut judge = CaseJudge { case, accepted: None };
        for subject in &case.subjects {
            let mut reply = self.reply(subject, &case.instance, cancel)?;
            outcome.replies.push((reply.method.take(), reply.usage));
            outcome.suspect = judge.suspect(subject, reply, false)?;
            if outcome.suspect.is_some() {
                return Ok(outcome);
            }
        }
        let Some(tracer) = self.tracer.as_mut().filter(|_| case.is_traced) else {
            return Ok(outcome);
        };
        let mut traced = Traced::default();
        for subject in &case.subjects {
            let Some(call) = subject.solver_call() else { continue };
            // This call also solves other instances, whose coverage would be credited to this case.
            if matches!(call.entry, EntryPoint::Library(Way::AfterOtherCalls)) {
                continue;
            }
            let (reply, Traced { blocks, trace }) = tracer.trace(call, &case.instance, cancel)?;
            if reply.answer.as_ref().is_err_and(is_over_a_limit) {
                return Ok(outcome);
            }
            outcome.suspect = judge.suspect(subject, reply, true)?;
            if outcome.suspect.is_some() {
                return Ok(outcome);
            }
            traced.blocks.extend(blocks);
            traced.trace = trace;
        }
        traced.blocks.sort_unstable();
        traced.blocks.dedup();
        Ok(CaseOutcome { traced: Some(traced), ..outcome })
    }

    fn reply(
        &mut self,
        subject: &Arc<dyn Subject>,
        instance: &Arc<Instance>,
        cancel: Cancel<'_>,
    ) -> Result<Reply, HarnessError> {
        let timeout = |limit| Timeout::new(limit, cancel).confirmed_by(subject, instance);
        if let Some(server) = self.release.as_mut().filter(|_| library_call(subject).is_some()) {
            return Ok(server.receive(instance, timeout(bounds(instance).time))?.0);
        }
        let Some(limit) = subject.patience(instance) else {
            return subject.answer(instance, cancel);
        };
        let call_thread =
            self.call_thread.take().map_or_else(|| CallThread::start(subject.stack_bytes()), Ok)?;
        let (subject, instance) = (Arc::clone(subject), Arc::clone(instance));
        let reply =
            call_thread.call(move || subject.answer(&instance, &|| false), timeout(limit))?;
        self.call_thread = reply.is_ok().then_some(call_thread);
        reply.unwrap_or_else(|verdict| Ok(Reply::new(Err(verdict))))
    }
}

fn library_call(subject: &Arc<dyn Subject>) -> Option<RemoteCall> {
    let SolverCall { entry: EntryPoint::Library(mode), setup } = subject.solver_call()? else {
        return None;
    };
    Some(RemoteCall::answer(mode, setup))
}

impl<'a> Tracer<'a> {
    pub fn new(tracing: Tracing<'a>) -> Self {
        let Tracing { instrumented, watched, .. } = tracing;
        let unlocked = SolverServer::new(instrumented.unlocked_path(Executable::Library), watched);
        Self {
            tracing,
            unlocked,
            locked: SolverServer::new(instrumented.path(Executable::Library), &[]),
        }
    }

    pub fn trace(
        &mut self,
        SolverCall { entry, setup }: SolverCall,
        instance: &Instance,
        cancel: Cancel<'_>,
    ) -> Result<(Reply, Traced), HarnessError> {
        let instrumented = self.tracing.instrumented;
        let ask = |server: &mut SolverServer<'_>, command_path: &Path| match entry {
            EntryPoint::Library(mode) => {
                server.ask(instance, RemoteCall::answer(mode, setup), bounds(instance).time, cancel)
            }
            EntryPoint::Command(command) => {
                command.traced_answer(command_path, instance, setup, cancel)
            }
        };
        let (mut reply, mut trace) =
            ask(&mut self.unlocked, &instrumented.unlocked_path(Executable::Command))?;
        if trace.has_started_a_thread {
            (reply, trace) = ask(&mut self.locked, &instrumented.path(Executable::Command))?;
        }
        Ok((
            reply,
            Traced { blocks: self.tracing.blocks.run_in(&trace, entry.executable()), trace },
        ))
    }
}

/// Judges the replies to one case.
struct CaseJudge<'a> {
    case: &'a PreparedCase,
    /// The first answer that was judged right.
    accepted: Option<Answer>,
}

impl CaseJudge<'_> {
    fn suspect(
        &mut self,
        subject: &Arc<dyn Subject>,
        reply: Reply,
        is_instrumented: bool,
    ) -> Result<Option<Suspect>, HarnessError> {
        // Most subjects give the very same answer, which need not be judged again.
        if let (Ok(answer), Some(accepted)) = (&reply.answer, &self.accepted)
            && answer.team == accepted.team
            && (answer.cost.is_none() || answer.cost == accepted.cost)
        {
            return Ok(None);
        }
        let PreparedCase { instance, standard, .. } = self.case;
        let Some(verdict) = verdict_on(instance, *standard, &reply)? else {
            self.accepted = self.accepted.take().or(reply.answer.ok());
            return Ok(None);
        };
        let (subject, instance) = (Arc::clone(subject), Arc::clone(instance));
        Ok(Some(Suspect {
            subject,
            instance,
            reply,
            verdict,
            is_instrumented,
            has_another_budget: false,
        }))
    }
}

//! Has cases answered, judges the answers, and traces the cases that ask for it.

use std::path::Path;
use std::sync::Arc;

use hiring_checkout::Instrumented;
use hiring_coverage::{Blocks, Executable, Lines, Trace};
use hiring_judge::{Standard, Way};
use hiring_problem::{Answer, Instance};

use super::server::SolverServer;
use super::timeout::{CallThread, Timeout};
use crate::failure::{is_over_a_limit, verdict_on};
use crate::run::VERY_LARGE_WORKERS;
use crate::subject::{EntryPoint, RemoteCall, SolverCall, bounds};
use crate::{Cancel, HarnessError, Reply, Subject, Usage, Verdict};

/// The builds of our solver.
#[derive(Clone, Copy)]
pub(crate) struct SolverBuilds<'a> {
    /// `hiring` as it ships. Its answers are the ones that count.
    pub release: &'a Path,
    pub tracing: Option<Tracing<'a>>,
}

/// What it takes to see which code a case runs.
#[derive(Clone, Copy)]
pub(crate) struct Tracing<'a> {
    pub instrumented: &'a Instrumented,
    pub blocks: &'a Blocks,
    /// The lines whose comparisons are wanted.
    pub watched: &'a [Lines],
}

/// An instance, and who is to answer it.
pub(crate) struct PreparedCase {
    pub instance: Arc<Instance>,
    pub standard: Standard,
    pub subjects: Vec<Arc<dyn Subject>>,
    /// Once they have all passed, the instrumented build makes the same calls.
    pub is_traced: bool,
}

/// What has become of a case.
#[derive(Default)]
pub(crate) struct CaseOutcome {
    /// For each subject that has replied: the solver's method, and what a program took.
    pub replies: Vec<(Option<String>, Option<Usage>)>,
    pub suspect: Option<Suspect>,
    /// `None` also if the instrumented build was too slow to tell.
    pub traced: Option<Traced>,
}

/// A wrong reply that is yet to be confirmed.
pub(crate) struct Suspect {
    pub subject: Arc<dyn Subject>,
    pub instance: Arc<Instance>,
    pub reply: Reply,
    pub verdict: Verdict,
    /// The release build has passed, and the reply is the instrumented build's.
    pub is_instrumented: bool,
}

#[derive(Default)]
pub(crate) struct Traced {
    /// The indices of the blocks that any call has run, in order.
    pub blocks: Vec<usize>,
    /// Of the last call.
    pub trace: Trace,
}

/// Runs one batch at a time, and keeps its threads and processes from one to the next.
pub(crate) struct Executor<'a> {
    call_thread: Option<CallThread<Result<Reply, HarnessError>>>,
    release: Option<SolverServer<'a>>,
    tracer: Option<Tracer<'a>>,
}

/// Makes calls in the instrumented build.
pub(crate) struct Tracer<'a> {
    tracing: Tracing<'a>,
    unlocked: SolverServer<'a>,
    /// For the calls that start a thread.
    locked: SolverServer<'a>,
}

impl<'a> Executor<'a> {
    pub fn new(solver: Option<SolverBuilds<'a>>) -> Self {
        Self {
            call_thread: None,
            release: solver.map(|solver| SolverServer::new(solver.release.to_owned(), &[])),
            tracer: solver.and_then(|solver| solver.tracing).map(Tracer::new),
        }
    }

    /// The outcomes of the cases, up to and with the first that has a suspect.
    pub fn run(
        &mut self,
        cases: &[PreparedCase],
        cancel: Cancel<'_>,
    ) -> Result<Vec<CaseOutcome>, HarnessError> {
        // All calls of the library go out at once, since a round trip costs more than a tiny case.
        if let Some(server) = &mut self.release {
            let calls =
                |case: &PreparedCase| case.subjects.iter().filter_map(library_call).collect();
            let mut request: Vec<(&Instance, Vec<RemoteCall>)> =
                cases.iter().map(|case| (&*case.instance, calls(case))).collect();
            request.retain(|(_, calls)| !calls.is_empty());
            if !request.is_empty() {
                server.send(request)?;
            }
        }
        let mut outcomes = Vec::new();
        for case in cases {
            let outcome = self.run_case(case, cancel).inspect_err(|_| self.stop_servers())?;
            let has_failed = outcome.suspect.is_some();
            outcomes.push(outcome);
            // After a failure, responses are left unread. After a very large case, the peak of
            // memory would count against the next.
            if has_failed || case.instance.workers().len() > VERY_LARGE_WORKERS {
                self.stop_servers();
                break;
            }
        }
        Ok(outcomes)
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
            // What the other instances run would count for this one.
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
    let SolverCall { entry: EntryPoint::Library(way), setup } = subject.solver_call()? else {
        return None;
    };
    Some(RemoteCall::answer(way, setup))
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
            EntryPoint::Library(way) => {
                server.ask(instance, RemoteCall::answer(way, setup), bounds(instance).time, cancel)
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
    accepted: Option<Answer>,
}

impl CaseJudge<'_> {
    fn suspect(
        &mut self,
        subject: &Arc<dyn Subject>,
        reply: Reply,
        is_instrumented: bool,
    ) -> Result<Option<Suspect>, HarnessError> {
        // Most subjects give the very same answer, which need not be priced again.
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
        Ok(Some(Suspect { subject, instance, reply, verdict, is_instrumented }))
    }
}

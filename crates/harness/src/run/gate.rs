//! Runs the solver's cases in a child process, so that no crash loses its input.
//!
//! The child does all the work and keeps a [`Journal`]. If it dies, the cases that were in hand are
//! tried again, each in a process of its own. The oracles run in the child too, so the solver is not
//! blamed for a death that does not repeat until they are cleared of it.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hiring_checkout::Observed;
use hiring_gen::space::Constants;
use hiring_problem::Limits;
use hiring_runner::{Failing, Order, Tethered, peak_bytes};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::collector::{SO_FAR, run};
use super::journal::{Journal, Work};
use super::{Plan, RunOptions, Selection, Summary};
use crate::constants::{built_in_constants, constants_in};
use crate::finding::PendingFinding;
use crate::search::{Search, Searched};
use crate::subject::death_verdict;
use crate::trial::{Failure, TICK, examine_with_checks};
use crate::{
    HarnessError, Progress, Revision, Session, Source, Subject, Verdict, VerdictKind,
    command_subjects, consult_oracles, isolated_solver_subjects, solver_subjects,
};

const REQUEST: &str = "request";
const PROGRESS: &str = "progress";
const RESULT: &str = "result";
const STDERR: &str = "stderr";
/// The child is killed above this much memory, which is several times what a run takes.
const BASE_MEMORY_BYTES: u64 = 2 << 30;
const MEMORY_BYTES_PER_JOB: u64 = 384 << 20;

/// A run of our solver.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gate {
    /// What its cases are drawn from.
    pub selection: Selection,
    /// Without cases or time, it has the length of the merge gate.
    pub options: RunOptions,
    /// Take only the sampler's draws, so that another seed repeats nothing.
    pub is_sampled_only: bool,
    /// Send a share of the cases through `executable solve` too, which is to be `hiring solve`.
    #[serde(default)]
    pub tests_the_command: bool,
    /// The sources whose constants are probed. Without them, it takes those that are built in.
    pub solver_sources: Option<Vec<Source>>,
    /// With this, the run begins with a search of the changed code.
    #[serde(skip)]
    pub observed: Option<Observed>,
    /// The changed lines, whose constants get most of the probes. Empty if none is known.
    #[serde(default)]
    text_of_the_change: String,
}

#[derive(Serialize, Deserialize)]
struct Request {
    gate: Gate,
    out: Option<PathBuf>,
    shrink_time: Duration,
    /// As the user calls it, for the replay command in a finding.
    executable: String,
    /// The same binary, as it can be started.
    own_path: PathBuf,
    revision: Option<Revision>,
    /// If there are any, the child only makes these cases and asks the oracles.
    oracles_only: Vec<u64>,
}

/// What the child concluded: a summary, or why the harness failed.
type Conclusion = Result<Summary, String>;

impl Gate {
    /// The merge gate, or a part or an extension of it.
    pub fn new(selection: Selection, options: RunOptions) -> Self {
        Self {
            selection,
            options,
            is_sampled_only: false,
            tests_the_command: false,
            solver_sources: None,
            observed: None,
            text_of_the_change: String::new(),
        }
    }

    fn constants(&self) -> Constants {
        self.solver_sources.as_deref().map_or_else(built_in_constants, constants_in)
    }

    fn plan(&self) -> Result<Plan, HarnessError> {
        if self.is_sampled_only {
            return Plan::sampled_around(self.selection.clone(), self.constants());
        }
        let text = Some(&*self.text_of_the_change).filter(|text| !text.is_empty());
        let of_the_change = text.map(|text| Constants::in_sources([text]));
        Plan::verify_around(self.selection.clone(), self.constants(), of_the_change)
    }

    /// The child and its parent list their subjects alike, since the journal names one by its place.
    fn subjects(
        &self,
        mut library: Vec<Arc<dyn Subject>>,
        executable: &Path,
    ) -> Vec<Arc<dyn Subject>> {
        if self.tests_the_command {
            library.extend(command_subjects(executable));
        }
        library
    }

    /// Has `executable work FOLDER`, which is to call [`serve_run`], do the run.
    pub fn run(&self, session: &Session, executable: &Path) -> Result<Summary, HarnessError> {
        let Some(observed) = &self.observed else { return self.run_plan(session, executable) };
        let blocks = observed.blocks()?;
        let mut rest = Self { text_of_the_change: blocks.text_of_the_change(), ..self.clone() };
        // Each case of a search follows from earlier ones, so it cannot be divided among shards.
        if !self.options.shard.is_first() {
            return rest.run_plan(session, executable);
        }
        let search = Search {
            session,
            executable,
            observed,
            blocks: &blocks,
            space: self.selection.space(Limits::Wide, self.constants()),
            jobs: self.options.jobs.get(),
            keep_going: self.options.keep_going,
            most_cases: self.options.cases,
            time: self.options.time.map(|time| time / 2),
        };
        let Searched { summary: searched, findings, unrepeated } = search.run()?;
        let goes_on = (findings.is_empty() || self.options.keep_going) && !session.is_interrupted();
        let mut summary = Summary::new(self.selection.seed);
        if goes_on {
            rest.options.time = search.time;
            summary = rest.run_plan(session, executable)?;
        }
        summary.interrupted = session.is_interrupted();
        summary.revision.clone_from(&session.revision);
        summary.put_first(searched, findings);
        if let Some((failure, origin)) = unrepeated.filter(|_| summary.findings.is_empty()) {
            summary.findings.push(PendingFinding::open(session, failure, origin).shrink(session)?);
        }
        Ok(summary)
    }

    /// Has a child do the run, or with `oracles_only` a part of it. Returns how the child has ended.
    fn run_child(
        &self,
        session: &Session,
        executable: &Path,
        oracles_only: Vec<u64>,
    ) -> Result<(TempDir, Option<Failing>), HarnessError> {
        let folder = tempfile::Builder::new().prefix("hiring-gate-").tempdir();
        let folder = folder.map_err(HarnessError::failed_to("make a journal"))?;
        let journal = Journal::at(folder.path());
        let request = Request {
            gate: self.clone(),
            out: session.out.clone(),
            shrink_time: session.shrink_time,
            executable: session.executable.clone(),
            own_path: executable.to_owned(),
            revision: session.revision.clone(),
            oracles_only,
        };
        journal.write(REQUEST, &request)?;
        let failing = self.watch(session, executable, &journal);
        Ok((folder, failing.map_err(HarnessError::failed_to("run the solver's process"))?))
    }

    fn run_plan(&self, session: &Session, executable: &Path) -> Result<Summary, HarnessError> {
        let started = Instant::now();
        let (folder, failing) = self.run_child(session, executable, Vec::new())?;
        let journal = Journal::at(folder.path());
        if let Some(conclusion) = journal.read::<Conclusion>(RESULT) {
            return conclusion.map_err(HarnessError::Broken);
        }
        let stderr = std::fs::read(folder.path().join(STDERR)).unwrap_or_default();
        let mut summary = journal.read(SO_FAR).unwrap_or_else(|| Summary::new(self.selection.seed));
        summary.elapsed_ms = started.elapsed().as_millis() as u64;
        summary.interrupted = session.is_interrupted();
        summary.revision.clone_from(&session.revision);
        let death = death_verdict(failing, &stderr);
        match self.find_cause_of_death(session, executable, &journal, &death, &mut summary) {
            Ok(()) | Err(HarnessError::Cancelled) => Ok(summary),
            Err(error) => Err(error),
        }
    }

    /// Returns when the child has ended, and how.
    fn watch(
        &self,
        session: &Session,
        executable: &Path,
        journal: &Journal,
    ) -> std::io::Result<Option<Failing>> {
        let mut command = Command::new(executable);
        command.arg("work").arg(&journal.0).stdin(Stdio::null()).stdout(Stdio::null());
        let child = Tethered::spawn(command.stderr(File::create(journal.0.join(STDERR))?))?;
        let limit = BASE_MEMORY_BYTES + MEMORY_BYTES_PER_JOB * self.options.jobs.get() as u64;
        let mut is_too_large = false;
        let status = child.supervise(|child| {
            if let Some(progress) = journal.read::<Progress>(PROGRESS) {
                session.report(progress);
            }
            is_too_large = peak_bytes(child.id()).is_some_and(|peak| peak > limit);
            if is_too_large {
                Order::Kill
            } else if session.is_interrupted() {
                Order::Interrupt
            } else {
                Order::Continue
            }
        })?;
        if is_too_large {
            return Ok(Some(Failing::Memory));
        }
        Ok((!status.success()).then(|| Failing::Crash(format!("ended with {status}"))))
    }

    /// Fails if a child dies on these cases with no solver at work.
    fn clear_the_oracles(
        &self,
        session: &Session,
        executable: &Path,
        cases: Vec<u64>,
    ) -> Result<(), HarnessError> {
        if cases.is_empty() {
            return Ok(());
        }
        let names: Vec<String> = cases.iter().map(|index| (index + 1).to_string()).collect();
        let (folder, failing) = self.run_child(session, executable, cases)?;
        if session.is_interrupted() {
            return Err(HarnessError::Cancelled);
        }
        if failing.is_none() {
            return Ok(());
        }
        let stderr = std::fs::read(folder.path().join(STDERR)).unwrap_or_default();
        let (names, death) = (names.join(" or "), death_verdict(failing, &stderr));
        Err(HarnessError::Broken(format!("a generator or an oracle dies on case {names}: {death}")))
    }

    /// Adds a finding for the earliest suspect that fails. In a run that keeps going, that may be a
    /// wrong answer from long before the death, so there every suspect is tried.
    fn find_cause_of_death(
        &self,
        session: &Session,
        executable: &Path,
        journal: &Journal,
        death: &Verdict,
        summary: &mut Summary,
    ) -> Result<(), HarnessError> {
        // First, since the suspects meet the oracles in this very process.
        self.clear_the_oracles(session, executable, journal.last_cases())?;
        let plan = self.plan()?;
        let subjects = self.subjects(isolated_solver_subjects(executable), executable);
        let mut unrepeated = None;
        let mut causes = Vec::new();
        for Work { index, subject } in journal.suspects() {
            let instance = plan.instance(plan.case(index))?;
            let subject = plan.subject_for(index, &subjects[subject], &instance);
            let observed = self.observed.as_ref().map(|observed| &*observed.executable);
            let found =
                examine_with_checks(&subject, observed, &instance, &|| session.is_interrupted())?;
            let Some(failure) = found else {
                unrepeated.get_or_insert((index, subject, instance));
                continue;
            };
            if causes.contains(&failure.cause) {
                continue;
            }
            causes.push(failure.cause.clone());
            let draft = PendingFinding::open(session, failure, plan.origin(index));
            summary.add_last_finding(draft.shrink(session)?, self.options.keep_going);
            if !self.options.keep_going {
                break;
            }
        }
        if !causes.is_empty() {
            return Ok(());
        }
        if session.is_interrupted() {
            return Err(HarnessError::Cancelled);
        }
        let unexplained = || {
            HarnessError::Broken(format!(
                "the run died, and no call of the solver shows why: {death}"
            ))
        };
        // Memory is seen only some time after it was taken, and then any job may be anywhere.
        let unrepeated = unrepeated.filter(|_| death.kind != VerdictKind::MemoryLimit);
        let (index, subject, instance) = unrepeated.ok_or_else(unexplained)?;
        let failure = Failure::unrepeated(subject, instance, &format!("died once ({death})"))?;
        let draft = PendingFinding::open(session, failure, plan.origin(index));
        summary.add_last_finding(draft.shrink(session)?, self.options.keep_going);
        Ok(())
    }
}

/// Does the run that [`Gate::run`] has asked for in a folder.
pub fn serve_run(folder: &Path, mut session: Session) -> Result<(), HarnessError> {
    let journal = Journal::at(folder);
    let request = journal.read::<Request>(REQUEST);
    let request = request.ok_or_else(|| HarnessError::Usage("no run is asked for there".into()))?;
    if !request.oracles_only.is_empty() {
        let plan = request.gate.plan()?;
        for index in request.oracles_only {
            consult_oracles(&plan.instance(plan.case(index))?)?;
        }
        return Ok(());
    }
    session.out = request.out;
    session.shrink_time = request.shrink_time;
    session.executable = request.executable;
    session.revision = request.revision;
    let (own, last) = (Journal::at(folder), std::sync::Mutex::new(Instant::now()));
    session.on_progress = Box::new(move |progress| {
        if let Some(mut last) = last.lock().ok().filter(|last| last.elapsed() > 5 * TICK) {
            *last = Instant::now();
            let _ = own.write(PROGRESS, &progress);
        }
    });

    let summary = request.gate.plan().and_then(|plan| {
        let subjects = request.gate.subjects(solver_subjects(), &request.own_path);
        let mut options = request.gate.options.clone();
        if options.cases.is_none() && options.time.is_none() {
            options.cases = Some(plan.gate_len());
        }
        run(&session, plan, subjects, options, Some(&journal))
    });
    journal.write(RESULT, &Conclusion::from(summary.map_err(|error| error.to_string())))
}

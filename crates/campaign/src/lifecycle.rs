//! Runs a campaign from start to end: build, seed, fuzz in rounds, minimise, report.
//!
//! In each round every component gets a time slice, its *turn*. The components are the libFuzzer
//! targets, the sampler (`hiring verify` on fresh seeds), and `hiring uninstrumented`, which tests
//! the release build without coverage. The *base* is the commit that changed code is measured from.
//! A `row` is a target's index in `options.targets`.

use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use hiring_checkout::{Base, Code};
use hiring_harness::{Checkout, HarnessError, Session};

use crate::build::{Builder, changed_unsafe_files};
use crate::campaign::{Campaign, OnStage};
use crate::corpus::TargetCorpus;
use crate::history::History;
use crate::libfuzzer::Fuzzer;
use crate::lines::failure_for_missed_changes;
use crate::report::push_once;
use crate::results::Corpora;
use crate::schedule::{self, SHORTEST_TURN, TimeSlot};
use crate::shares::{Component, SanitizerNeed, Shares};
use crate::turn::TurnLength;
use crate::uninstrumented::Enumeration;
use crate::work_folder::WorkFolder;
use crate::{Options, Report, Stage, State, TargetReport, earlier};

/// A corpus is minimised between rounds once it has grown by this many inputs.
const MINIMISE_EVERY_INPUTS: usize = 2000;
/// A campaign at least this long also runs a full `hiring verify` (the pre-merge check, or "gate"),
/// and checks that changed code ran.
const GATE_FROM_TIME: Duration = Duration::from_secs(120);

/// Runs a campaign. Any error after the checkout is locked goes into the report's failures, so that
/// an older campaign's report is never left in its place.
pub fn run(
    checkout: &Checkout,
    options: &Options,
    on_stage: OnStage<'_>,
) -> Result<Report, HarnessError> {
    if let Some(folder) = options.resume.as_ref().filter(|folder| !folder.is_dir()) {
        let cause = "there is no such folder to resume from";
        return Err(HarnessError::Usage(format!("{}: {cause}", folder.display())));
    }
    let _lock = checkout.lock()?;
    let mut session = Session::default();
    session.out = Some(options.out.clone());
    session.interrupt = Arc::clone(&options.interrupt);
    let mut report = Report::new(options.seed.into(), options.jobs.get());
    report.started = Some(humantime::format_rfc3339_seconds(SystemTime::now()).to_string());
    let history = History::load(checkout);
    report.earlier_nights = history.campaigns;
    report.earlier_grid = history.grid;
    let earlier_enumerations: Vec<Enumeration> =
        earlier::enumerations(options).chain(history.enumeration).collect();
    // Even if the build fails, the report must record how many small worker lists are done.
    report.enumeration = earlier_enumerations.first().cloned();

    let earlier_findings = match earlier::import_results(checkout, options, &session) {
        Ok(findings) => findings,
        // A stored corpus or finding is unreadable. Save only the report, to keep that file intact.
        Err(error) => {
            report.state = State::Finished;
            report.failures.push(error.to_string());
            report.save(&options.out)?;
            return Ok(report);
        }
    };
    report.save(&options.out)?;
    let mut campaign = Campaign {
        checkout,
        options,
        on_stage,
        session,
        earlier_findings,
        inputs: Vec::new(),
        sanitizer: SanitizerNeed::Unavailable,
        has_instrumented_build: false,
        base: None,
        started: Instant::now(),
        processes: AtomicU64::new(0),
        is_gate_pending: AtomicBool::new(options.time >= GATE_FROM_TIME),
        gate_delay: Duration::ZERO,
        earlier_enumerations,
        enumerating: Mutex::default(),
        report: Mutex::new(report),
        known: Mutex::default(),
    };
    let outcome = campaign.prepare(history.commit.as_deref()).and_then(|()| campaign.fuzz());
    Ok(campaign.conclude(outcome))
}

impl Campaign<'_> {
    fn prepare(&mut self, last_campaign: Option<&str>) -> Result<(), HarnessError> {
        (self.on_stage)(Stage::Building);
        let builder = Builder { checkout: self.checkout, stop: &|| self.session.is_interrupted() };
        let toolchain = builder.targets(self.options.stable_only)?;
        self.report().toolchain = toolchain.in_words();
        self.report().targets_not_run = builder.other_targets()?;
        let (hiring, code) = builder.hiring(last_campaign)?;
        match code.instrumented_build.as_ref().map(|build| &build.instrumented) {
            Some(Ok(_)) => self.has_instrumented_build = true,
            Some(Err(why)) => {
                let warning = format!("which lines ran could not be checked: {why}");
                push_once(&mut self.report().warnings, warning);
            }
            None => {}
        }
        let base = code.instrumented_build.as_ref().and_then(|build| build.base.as_ref());
        self.base = base.map(ToString::to_string);
        self.warn_of_a_missing_base(last_campaign, base);
        let sources = code.instrumented_build.as_ref().map(|build| &build.sources);
        let has_changed = sources.is_some_and(|it| it.changed_files().next().is_some());
        self.gate_delay = schedule::gate_delay(self.options.time, has_changed);
        self.sanitizer = self.sanitizer_need(&code, toolchain.has_sanitizer());
        let enumeration = Enumeration::resumed(&code.revision.sources, &self.earlier_enumerations);
        self.report().enumeration = Some(enumeration);
        self.report().revision = Some(code.revision.clone());
        self.session.revision = Some(code.revision);
        let here = std::env::current_dir().unwrap_or_default();
        self.session.executable =
            hiring.strip_prefix(here).unwrap_or(&hiring).display().to_string();
        self.retry_earlier_findings()?;
        let mut all_inputs = Vec::new();
        for &target in &self.options.targets {
            let inputs = TargetCorpus::open(self.checkout, target)?;
            self.report().targets.push(TargetReport::new(target, inputs.count()?));
            inputs.add_earlier_failures(self.earlier_artifacts(target))?;
            if self.options.uses_seeds {
                inputs.add_seeds()?;
            }
            all_inputs.push(inputs);
        }
        self.inputs = all_inputs;
        self.started = Instant::now();
        Ok(())
    }

    fn warn_of_a_missing_base(&self, last_campaign: Option<&str>, base: Option<&Base>) {
        let why = match (last_campaign, base.and_then(|base| base.why_unknown.as_ref())) {
            (Some(commit), _) if self.checkout.find_commit(commit).is_err() => {
                format!("the last clean campaign's commit {commit:.10} is not in this clone")
            }
            (None, Some(why)) => why.clone(),
            _ => return,
        };
        let warning = format!("the base is missing, so changed code may go unchecked: {why}");
        push_once(&mut self.report().warnings, warning);
    }

    /// Decides how much AddressSanitizer is needed. Warns if a file with `unsafe` code has changed.
    fn sanitizer_need(&self, code: &Code, has_sanitizer: bool) -> SanitizerNeed {
        let files = changed_unsafe_files(code);
        let result =
            if has_sanitizer { "AddressSanitizer had more time" } else { "no sanitizer ran" };
        for file in &files {
            let warning = format!("{} has changed and holds unsafe code: {result}", file.display());
            push_once(&mut self.report().warnings, warning);
        }
        match (has_sanitizer, files.is_empty()) {
            (false, _) => SanitizerNeed::Unavailable,
            (true, true) => SanitizerNeed::Usual,
            (true, false) => SanitizerNeed::UnsafeCodeHasChanged,
        }
    }

    fn fuzz(&self) -> Result<(), HarnessError> {
        let (targets, time) = (self.inputs.len(), self.options.time);
        if targets == 0 || time.is_zero() {
            return Err(HarnessError::Broken("with no target or no time, nothing ran".to_owned()));
        }
        let mut minimised_to = vec![0; targets];
        let mut shares =
            Shares::new(&self.options.targets, self.options.has_sampler(), self.sanitizer);
        loop {
            let left = time.saturating_sub(self.started.elapsed());
            let round = schedule::round_time(time, left);
            self.run_round(&schedule::turns(&shares.current(), self.options.jobs.get(), round))?;
            shares.learn(&self.report());

            let is_last = round == left || self.started.elapsed() + SHORTEST_TURN > time;
            for (row, floor) in minimised_to.iter_mut().enumerate() {
                if is_last || self.inputs[row].count()? > *floor + MINIMISE_EVERY_INPUTS {
                    self.minimise(row)?;
                    *floor = self.inputs[row].count()?;
                }
                self.report().targets[row].inputs = self.inputs[row].count()?;
            }
            if is_last {
                return self.replay_inputs();
            }
            self.save_inputs()?;
            History::after(&self.report(), self.checkout).save(self.checkout)?;
            self.report().save(&self.options.out)?;
        }
    }

    fn run_round(&self, turns_by_job: &[Vec<TimeSlot>]) -> Result<(), HarnessError> {
        std::thread::scope(|scope| {
            let jobs = turns_by_job.iter().enumerate();
            let jobs: Vec<_> =
                jobs.map(|(job, turns)| scope.spawn(move || self.take_turns(job, turns))).collect();
            let died = || Err(HarnessError::Broken("a job panicked".to_owned()));
            jobs.into_iter().try_for_each(|job| job.join().unwrap_or_else(|_| died()))
        })
    }

    /// Runs one job's turns. A turn that overruns shortens the next, so that all jobs end together.
    fn take_turns(&self, job: usize, turns: &[TimeSlot]) -> Result<(), HarnessError> {
        let targets = &self.options.targets;
        let mut end = Instant::now();
        for turn in turns {
            end += turn.time;
            let (row, fuzzer) = match turn.component {
                Component::Sampler => {
                    self.sample(job, end)?;
                    continue;
                }
                Component::Uninstrumented => {
                    self.run_uninstrumented(job, end)?;
                    continue;
                }
                Component::Target(row) => (row, Fuzzer::plain(targets[row])),
                Component::Sanitized(row) => (row, Fuzzer::sanitized(targets[row])),
            };
            self.fuzz_target(job, row, fuzzer, TurnLength::Until(end))?;
        }
        Ok(())
    }

    fn minimise(&self, row: usize) -> Result<(), HarnessError> {
        let (target, known) = (self.options.targets[row], self.known().clone());
        (self.on_stage)(Stage::Minimising(target));
        let minimised = self.inputs[row].minimise(&known, &|| self.session.is_interrupted())?;
        for input in &minimised.fatal_inputs {
            self.explain_death(Fuzzer::plain(target), row, Some(input), "died while minimising")?;
        }
        if !minimised.has_finished {
            let failure = format!("minimising {target} failed, so all its inputs are kept");
            push_once(&mut self.report().failures, failure);
        }
        Ok(())
    }

    /// Replays each corpus on the sanitizer build and on the line-coverage build. Both builds are
    /// too slow to run every input that the fuzzer tries.
    fn replay_inputs(&self) -> Result<(), HarnessError> {
        for (row, &target) in self.options.targets.iter().enumerate() {
            if self.sanitizer != SanitizerNeed::Unavailable {
                self.fuzz_target(0, row, Fuzzer::sanitized(target), TurnLength::Replay)?;
            }
            if self.has_instrumented_build {
                self.count_lines_of_inputs(target)?;
            }
        }
        Ok(())
    }

    fn save_inputs(&self) -> Result<(), HarnessError> {
        Corpora::of_checkout(self.checkout)?.save(&self.options.out)
    }

    fn conclude(&self, outcome: Result<(), HarnessError>) -> Report {
        let mut report = self.report.lock().unwrap_or_else(PoisonError::into_inner).clone();
        report.state =
            if self.session.is_interrupted() { State::Interrupted } else { State::Finished };
        match outcome {
            Err(HarnessError::Cancelled) => {}
            Err(error) => report.failures.push(error.to_string()),
            Ok(()) => {
                let idle = report.targets.iter().filter(|row| row.executions == 0);
                report
                    .failures
                    .extend(idle.map(|row| format!("target {} ran nothing", row.target)));
                if self.options.has_sampler()
                    && report.uninstrumented.lists == 0
                    && report.findings.is_empty()
                {
                    report.failures.push("`hiring uninstrumented` judged nothing".to_owned());
                }
                // Code that never ran means little after a short campaign, or after a finding.
                let has_searched =
                    self.options.has_sampler() && self.options.time >= GATE_FROM_TIME;
                if has_searched && report.findings.is_empty() {
                    report.checked_since =
                        self.base.clone().filter(|_| self.has_instrumented_build);
                    report.failures.extend(failure_for_missed_changes(&report));
                }
            }
        }
        self.account_for_earlier_findings(&mut report);
        let saved = History::after(&report, self.checkout).save(self.checkout);
        let saved = saved.and_then(|()| self.save_inputs());
        report.failures.extend(saved.err().map(|error| error.to_string()));
        let saved = report.save(&self.options.out);
        report.failures.extend(saved.err().map(|error| error.to_string()));
        report
    }
}

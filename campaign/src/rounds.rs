//! The course of a campaign: build, seed, fuzz in rounds, minimise, report.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hiring_harness::fuzzing::Target;
use hiring_harness::{HarnessError, Session};
use hiring_problem::file;

use crate::build::Builder;
use crate::crashes::Crash;
use crate::inputs::{Inputs, remove};
use crate::libfuzzer::{self, Log};
use crate::report::note;
use crate::workplace::Workplace;
use crate::{Checkout, Report, Sample, State, TargetReport, process};

/// Each process first reruns all inputs, so a long campaign takes longer rounds.
const ROUND_SECONDS: (u64, u64) = (60, 300);
const SHORTEST_PROCESS: Duration = Duration::from_secs(1);
/// How long a process may overstay its turn. It covers an input that runs into the timeout.
const GRACE: Duration = Duration::from_secs(60);
/// Inputs are minimised between rounds once there are this many more than after the last time.
const MINIMISE_EVERY_INPUTS: usize = 2000;

/// What a campaign is to do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How long to fuzz. Building comes before this, and a last minimising after.
    pub time: Duration,
    /// Processes at a time.
    pub jobs: NonZeroUsize,
    /// The targets that share the time.
    pub targets: Vec<Target>,
    /// Where findings and the report go.
    pub out: PathBuf,
    /// Use stable Rust even if nightly is installed.
    pub stable_only: bool,
    /// From which libFuzzer's seeds are counted up.
    pub seed: u32,
    /// Set this to wind up and keep what was found.
    pub interrupt: Arc<AtomicBool>,
}

impl Options {
    /// Every target, on the best toolchain present.
    pub fn new(time: Duration, jobs: NonZeroUsize, out: PathBuf, seed: u32) -> Self {
        Self {
            time,
            jobs,
            targets: Target::all().collect(),
            out,
            stable_only: false,
            seed,
            interrupt: Arc::default(),
        }
    }
}

/// What a campaign is doing now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Stage<'a> {
    /// Compiling.
    Building,
    /// Fuzzing, with the figures so far.
    Fuzzing(&'a Report),
    /// Minimising the inputs of a target.
    Minimising(Target),
}

type OnStage<'a> = &'a (dyn Fn(Stage<'_>) + Sync);

/// Runs a campaign. Whatever goes wrong once it has the checkout to itself is in the report's
/// failures, so that the page in the morning is never an older night's.
pub fn run(
    checkout: &Checkout,
    options: &Options,
    on_stage: OnStage<'_>,
) -> Result<Report, HarnessError> {
    let _lock = checkout.lock()?;
    let report = Report::new(options.seed.into(), options.jobs.get());
    report.save(&options.out)?;
    let mut session = Session::default();
    (session.out, session.interrupt) = (Some(options.out.clone()), Arc::clone(&options.interrupt));
    let mut campaign = Campaign {
        checkout,
        options,
        on_stage,
        session,
        inputs: Vec::new(),
        started: Instant::now(),
        processes: AtomicU64::new(0),
        report: Mutex::new(report),
        known: Mutex::default(),
    };
    let outcome = campaign.prepare().and_then(|()| campaign.fuzz());
    let mut report = campaign.report().clone();
    report.state =
        if campaign.session.is_interrupted() { State::Interrupted } else { State::Finished };
    match outcome {
        Err(HarnessError::Cancelled) => {}
        Err(error) => report.failures.push(error.to_string()),
        Ok(()) => {
            let idle = report.targets.iter().filter(|row| row.executions == 0);
            report.failures.extend(idle.map(|row| format!("target {} ran nothing", row.target)));
        }
    }
    if let Err(error) = report.save(&options.out) {
        report.failures.push(error.to_string());
    }
    Ok(report)
}

struct Campaign<'a> {
    checkout: &'a Checkout,
    options: &'a Options,
    on_stage: OnStage<'a>,
    session: Session,
    /// In the order of the options' targets, as the report's rows are.
    inputs: Vec<Inputs<'a>>,
    started: Instant,
    processes: AtomicU64,
    report: Mutex<Report>,
    /// Causes already reported. It stays locked while a crash is judged, so each is judged once.
    known: Mutex<Vec<String>>,
}

impl Campaign<'_> {
    fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn known(&self) -> MutexGuard<'_, Vec<String>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn prepare(&mut self) -> Result<(), HarnessError> {
        (self.on_stage)(Stage::Building);
        let builder = Builder { checkout: self.checkout, stop: &|| self.session.is_interrupted() };
        self.report().toolchain = builder.targets(self.options.stable_only)?;
        let judge = builder.judge()?;
        let here = std::env::current_dir().unwrap_or_default();
        self.session.executable = judge.strip_prefix(here).unwrap_or(&judge).display().to_string();
        for &target in &self.options.targets {
            let inputs = Inputs::open(self.checkout, target)?;
            self.report().targets.push(TargetReport::new(target, inputs.count()?));
            inputs.seed(&self.options.out)?;
            self.inputs.push(inputs);
        }
        self.started = Instant::now();
        Ok(())
    }

    fn fuzz(&self) -> Result<(), HarnessError> {
        let (jobs, targets, time) = (self.options.jobs.get(), self.inputs.len(), self.options.time);
        if targets == 0 || time.is_zero() {
            return Err(HarnessError::Broken("with no target or no time, nothing ran".to_owned()));
        }
        // Whole cycles, so that every target gets the same share.
        let cycle =
            (1..=targets).find(|rounds| (rounds * jobs).is_multiple_of(targets)).unwrap_or(targets);
        let round_seconds = (time.as_secs() / 60).clamp(ROUND_SECONDS.0, ROUND_SECONDS.1);
        let rounds =
            (time.as_secs().div_ceil(round_seconds).max(1) as usize).next_multiple_of(cycle);
        let mut minimised_to = vec![0; targets];
        for round in 0..rounds {
            let left = time.saturating_sub(self.started.elapsed());
            let end = Instant::now() + (left / (rounds - round) as u32).max(SHORTEST_PROCESS);
            std::thread::scope(|scope| {
                let turn = |job| {
                    scope.spawn(move || self.take_turn(job, (round * jobs + job) % targets, end))
                };
                let turns: Vec<_> = (0..jobs).map(turn).collect();
                let died = || Err(HarnessError::Broken("a job panicked".to_owned()));
                turns.into_iter().try_for_each(|turn| turn.join().unwrap_or_else(|_| died()))
            })?;
            for (row, floor) in minimised_to.iter_mut().enumerate() {
                if round + 1 == rounds || self.inputs[row].count()? > *floor + MINIMISE_EVERY_INPUTS
                {
                    self.minimise(row)?;
                    *floor = self.inputs[row].count()?;
                }
                self.report().targets[row].inputs = self.inputs[row].count()?;
            }
            self.report().save(&self.options.out)?;
        }
        Ok(())
    }

    fn minimise(&self, row: usize) -> Result<(), HarnessError> {
        let (target, known) = (self.options.targets[row], self.known().clone());
        (self.on_stage)(Stage::Minimising(target));
        if !self.inputs[row].minimise(&known, &|| self.session.is_interrupted())? {
            note(
                &mut self.report().warnings,
                format!("minimising {target} failed, so all its inputs are kept"),
            );
        }
        Ok(())
    }

    /// Fuzzes one target until `end`, through any number of crashes.
    fn take_turn(&self, job: usize, row: usize, end: Instant) -> Result<(), HarnessError> {
        let target = self.options.targets[row];
        let mut unexplained_stops = 0;
        loop {
            let (log, is_clean) = self.run_process(job, row, end)?;
            if self.session.is_interrupted() {
                return Err(HarnessError::Cancelled);
            } else if let Some(artifact) = &log.artifact {
                self.handle(&Crash { target, artifact, log: &log }, row)?;
            } else if is_clean {
                return Ok(());
            } else {
                // Once may be a file that another job took away just then.
                unexplained_stops += 1;
                let said = log.remarks.last().map_or("nothing", String::as_str);
                let stop = format!("target {target} stopped without a result, saying: {said}");
                if unexplained_stops == 3 {
                    return Err(HarnessError::Broken(stop));
                }
                note(&mut self.report().warnings, stop);
                continue;
            }
            if Instant::now() >= end {
                return Ok(());
            }
        }
    }

    /// Returns the log, and whether the process ended by itself and without complaint.
    fn run_process(
        &self,
        job: usize,
        row: usize,
        end: Instant,
    ) -> Result<(Log, bool), HarnessError> {
        let (inputs, known) = (&self.inputs[row], self.known().clone());
        let mut command =
            libfuzzer::command(self.checkout, self.options.targets[row], &inputs.artifacts, &known);
        // libFuzzer stops once its whole seconds are past the limit, and takes 0 for no limit.
        let seconds =
            (end.saturating_duration_since(Instant::now()).as_millis().saturating_sub(500) / 1000)
                .max(1);
        let seed = (u64::from(self.options.seed) + self.processes.fetch_add(1, Relaxed))
            % u64::from(u32::MAX)
            + 1;
        command
            .arg(format!("-max_total_time={seconds}"))
            .arg(format!("-seed={seed}"))
            .arg(&inputs.learned);

        let (mut log, mut counted, mut last_update) = (Log::default(), 0, Instant::now());
        let mut update = |log: &Log, is_last: bool| {
            if is_last
                || (log.edges > 0
                    && (counted == 0 || last_update.elapsed() >= Duration::from_secs(1)))
            {
                let spent = std::mem::replace(&mut last_update, Instant::now()).elapsed();
                self.account(
                    row,
                    log,
                    log.executions - std::mem::replace(&mut counted, log.executions),
                    spent,
                );
            }
        };
        let stop = || {
            let mut report = self.report();
            report.elapsed_ms = self.started.elapsed().as_millis() as u64;
            (self.on_stage)(Stage::Fuzzing(&report));
            self.session.is_interrupted() || Instant::now() > end + GRACE
        };
        let status = process::run(
            &mut command,
            &self.checkout.work(&format!("job-{job}.log")),
            &stop,
            |line| {
                log.read(line);
                update(&log, false);
            },
        )?;
        update(&log, true);
        Ok((log, status.is_some_and(|status| status.success())))
    }

    fn account(&self, row: usize, log: &Log, executions: u64, spent: Duration) {
        let mut report = self.report();
        let elapsed_ms = self.started.elapsed().as_millis() as u64;
        (report.elapsed_ms, report.cases) = (elapsed_ms, report.cases + executions);
        let row = &mut report.targets[row];
        row.executions += executions;
        row.fuzzed_ms += spent.as_millis() as u64;
        row.record(Sample {
            elapsed_ms,
            edges: log.edges,
            features: log.features,
            peak_mib: log.peak_mib,
        });
    }

    fn handle(&self, crash: &Crash<'_>, row: usize) -> Result<(), HarnessError> {
        let (_, cause) = crash.symptom()?;
        let mut known = self.known();
        // Two jobs on one target may have stopped at the same input.
        let Ok(bytes) = file::read(crash.artifact) else { return Ok(()) };
        if !known.contains(&cause) {
            let finding = crash.to_finding(self.checkout, &self.session)?;
            let mut report = self.report();
            if let Some(finding) = finding {
                known.extend([cause, finding.cause.clone()]);
                if report.findings.iter().all(|earlier| earlier.cause != finding.cause) {
                    report.findings.push(finding);
                }
            } else {
                note(
                    &mut report.warnings,
                    format!("an input of {} timed out, but not when run again", crash.target),
                );
            }
            report.save(&self.options.out)?;
        }
        self.inputs[row].forget(&bytes)?;
        remove(crash.artifact)
    }
}

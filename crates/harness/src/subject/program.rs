//! Wraps an outside program as a `Subject`, so that the harness can test it. The program reads and
//! writes the contest's text format, on standard streams or in files.

use std::fs::File;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, RwLock};
use std::time::Duration;

use hiring_gen::space::Constants;
use hiring_oracle::text::{instance_bytes, read_instance, read_team};
use hiring_problem::{Answer, Instance};
use hiring_runner::{
    Bounds, CheckedRun, Checks, Diagnose, Diagnosis, Failing, FileNames, InconclusiveReason,
    Outcome, Runner, Runtime, Written,
};

use super::spacing::Spacing;
use super::{Diagnostics, Reply, Subject, Usage, Variation, from_runner};
use crate::{Cancel, HarnessError, ProgramSpec, Verdict, VerdictKind, printable};

/// The limit if the user sets none. It only keeps a runaway program from taking the machine down.
const DEFAULT_MEMORY_BYTES: u64 = 4 << 30;
/// The file names that the contest and its mirrors use.
const INPUT_FILES: [&str; 2] = ["input.txt", "hiring.in"];
const OUTPUT_FILES: [&str; 2] = ["output.txt", "hiring.out"];
const MOST_NAMED_FILES: usize = 5;
/// A tiny input on which no correct program truncates an integer. Truncation that also happens here
/// is deliberate, and is not reported.
const PLAIN_INPUT: &[u8] = b"3 9\n1 2\n3 2\n4 1\n";
/// How many times slower a sanitizer build may be.
const SANITIZER_SLOWDOWN: u32 = 4;
/// The time limit for a run that looks for the faulty line. The finding's report waits for it.
const DIAGNOSIS_TIME: Duration = Duration::from_secs(6);
/// After this many inconclusive runs, the sanitizer build is no longer used.
const MAX_INCONCLUSIVE_RUNS: u64 = 4;

/// The time limit when the user sets none. It grows with N.
struct DefaultTimeLimit {
    to_start: Duration,
    per_worker: Duration,
}

impl From<Runtime> for DefaultTimeLimit {
    fn from(runtime: Runtime) -> Self {
        let (seconds, micros) = (Duration::from_secs, Duration::from_micros);
        match runtime {
            Runtime::Native => Self { to_start: seconds(2), per_worker: micros(6) },
            Runtime::Jvm => Self { to_start: seconds(5), per_worker: micros(20) },
            Runtime::Interpreter => Self { to_start: seconds(3), per_worker: micros(80) },
        }
    }
}

/// A program that is ready to run.
pub struct Program {
    runner: Arc<Runner>,
    /// The runner's spec, except that `is_checked` says whether to run the sanitizer build.
    spec: ProgramSpec,
    /// The sanitizer build was explicitly requested, as by a replay, so a pass of the usual build
    /// does not count.
    needs_sanitizer_build: bool,
    spacing: Spacing,
    shared: Arc<SharedState>,
}

/// State that all runs of one build share.
#[derive(Default)]
struct SharedState {
    /// Ordinary runs take this lock shared. The retry after a timeout takes it exclusively.
    run_lock: RwLock<()>,
    unconfirmed_timeouts: AtomicU64,
    inconclusive_runs: AtomicU64,
}

impl Program {
    /// Finds the command, or builds the source. Compiler errors come back as a usage error.
    pub fn prepare(spec: ProgramSpec) -> Result<Self, HarnessError> {
        Self::prepare_to(spec, Diagnose::OnFailure)
    }

    /// The same as [`Program::prepare`], with a choice of when to make the sanitizer build.
    pub fn prepare_to(spec: ProgramSpec, diagnose: Diagnose) -> Result<Self, HarnessError> {
        let [inputs, outputs] = [INPUT_FILES, OUTPUT_FILES].map(|names| names.map(str::to_owned));
        let usual = FileNames { inputs: inputs.into(), outputs: outputs.into() };
        let mut runner = Runner::prepare(spec, usual, diagnose).map_err(from_runner)?;
        runner.hide_inputs(|path| File::open(path).is_ok_and(|file| read_instance(file).is_ok()));
        // A finding from a sanitizer build may be replayed on a program that has no such build.
        let is_checked = runner.spec().is_checked && runner.has_checked_build();
        let mut program = Self::of_runner(Arc::new(runner), is_checked);
        program.needs_sanitizer_build = is_checked;
        if is_checked && let Err(why) = program.checks(&|| false)? {
            return Err(HarnessError::Broken(format!("the sanitizer build is needed, but {why}")));
        }
        Ok(program)
    }

    fn of_runner(runner: Arc<Runner>, is_checked: bool) -> Self {
        let mut spec = runner.spec().clone();
        spec.is_checked = is_checked;
        let (spacing, shared) = Default::default();
        Self { runner, spec, needs_sanitizer_build: false, spacing, shared }
    }

    /// The program's sanitizer build, whose reports count as crashes.
    pub(crate) fn with_sanitizers(&self) -> Self {
        Self { spacing: self.spacing.clone(), ..Self::of_runner(Arc::clone(&self.runner), true) }
    }

    fn with_spacing(&self, spacing: Spacing) -> Arc<dyn Subject> {
        let (runner, shared) = (Arc::clone(&self.runner), Arc::clone(&self.shared));
        let (spec, needs_sanitizer_build) = (self.spec.clone(), self.needs_sanitizer_build);
        Arc::new(Self { runner, spec, needs_sanitizer_build, spacing, shared })
    }

    pub(crate) fn has_checked_build(&self) -> bool {
        self.runner.has_checked_build()
    }

    /// Waits for the sanitizer build. Returns what it checks for, or why it could not be built.
    pub(crate) fn checks(
        &self,
        cancel: Cancel<'_>,
    ) -> Result<Result<Checks, String>, HarnessError> {
        self.runner.checks(cancel).map_err(from_runner)
    }

    /// How often the sanitizer build gave no result, so that the usual build answered in its place.
    pub(crate) fn inconclusive_runs(&self) -> u64 {
        self.shared.inconclusive_runs.load(Ordering::Relaxed)
    }

    /// Why the first inconclusive run gave no result.
    pub(crate) fn why_inconclusive(&self) -> Option<&InconclusiveReason> {
        self.runner.why_inconclusive()
    }

    /// How long the program's command spent compiling during its first run.
    pub(crate) fn build_time(&self) -> Duration {
        self.runner.build_time()
    }

    /// The numeric constants in the source files on the program's command line.
    pub fn constants(&self) -> Constants {
        Constants::in_sources(self.runner.sources().iter().map(String::as_str))
    }

    fn bounds(&self, instance: &Instance) -> Bounds {
        let (spec, limit) = (self.runner.spec(), DefaultTimeLimit::from(self.runner.runtime()));
        let workers = instance.workers().len() as u32;
        let by_size = limit.to_start + limit.per_worker * workers;
        Bounds {
            time: spec.time_limit_ms.map_or(by_size, Duration::from_millis),
            memory_bytes: spec.memory_limit_bytes.unwrap_or(DEFAULT_MEMORY_BYTES),
            output_bytes: (1 << 20) + 32 * workers as usize,
        }
    }

    /// Ignores the user's limits on time and memory, which apply only to the usual build.
    fn sanitizer_bounds(&self, instance: &Instance) -> Bounds {
        let limit = DefaultTimeLimit::from(Runtime::Native);
        let time = limit.to_start + limit.per_worker * instance.workers().len() as u32;
        let usual = self.bounds(instance);
        Bounds { time: time * SANITIZER_SLOWDOWN, memory_bytes: DEFAULT_MEMORY_BYTES, ..usual }
    }

    fn run(&self, input: &[u8], bounds: Bounds, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        Ok(reply_from(self.runner.run(input, bounds, cancel).map_err(from_runner)?, bounds))
    }

    /// A run that times out is repeated while no other run of this build is under way.
    fn run_confirming_timeouts(
        &self,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<Reply, HarnessError> {
        let among_others = self.shared.run_lock.read();
        let reply = self.run(input, bounds, cancel)?;
        drop(among_others);
        if !is_timeout(&reply) {
            return Ok(reply);
        }
        let _alone = self.shared.run_lock.write();
        let reply = self.run(input, bounds, cancel)?;
        if !is_timeout(&reply) {
            self.shared.unconfirmed_timeouts.fetch_add(1, Ordering::Relaxed);
        }
        Ok(reply)
    }

    /// `None` if the run is inconclusive, as when the sanitizer ran out of memory.
    fn run_sanitizer_build(
        &self,
        input: &[u8],
        bounds: Bounds,
        cancel: Cancel<'_>,
    ) -> Result<Option<Reply>, HarnessError> {
        if self.inconclusive_runs() >= MAX_INCONCLUSIVE_RUNS {
            return Ok(None);
        }
        Ok(match self.runner.run_checked(input, bounds, cancel).map_err(from_runner)? {
            CheckedRun::Finished(outcome) => Some(reply_from(outcome, bounds)),
            CheckedRun::Faulty(fault, outcome) => {
                let place = fault.place.map(|place| format!(", at {place}")).unwrap_or_default();
                let verdict = Verdict::new(VerdictKind::Crash, format!("{}{place}", fault.kind));
                Some(Reply { answer: Err(verdict), ..reply_from(outcome, bounds) })
            }
            _ => None,
        })
    }
}

fn reply_from(Outcome { ran, written }: Outcome, bounds: Bounds) -> Reply {
    let (answer, printed) = match ran.failing {
        Some(failing) => (Err(verdict_on(failing, bounds)), ran.stdout),
        None => read_answer(ran.stdout, written),
    };
    let usage = Some(Usage { time: ran.time, peak_bytes: ran.peak_bytes });
    Reply { answer, stdout: Some(printed), stderr: ran.stderr, usage, method: None }
}

fn verdict_on(failing: Failing, bounds: Bounds) -> Verdict {
    let (kind, reason) = match failing {
        Failing::Time => (
            VerdictKind::Timeout,
            format!("still running after {:.1?}, also when run alone", bounds.time),
        ),
        Failing::Memory => {
            (VerdictKind::MemoryLimit, format!("used more than {} MiB", bounds.memory_bytes >> 20))
        }
        Failing::Output => {
            (VerdictKind::OutputLimit, format!("printed more than {} bytes", bounds.output_bytes))
        }
        Failing::Crash(reason) => (VerdictKind::Crash, reason),
    };
    Verdict::new(kind, reason)
}

/// The answer, and the text that it was parsed from. An output file takes precedence, since
/// contests that read one ignore standard output. If the file is only a log, the answer is taken
/// from standard output.
fn read_answer(stdout: Vec<u8>, written: Vec<Written>) -> (Result<Answer, Verdict>, Vec<u8>) {
    let is_blank = |text: &[u8]| text.trim_ascii().is_empty();
    let read = |name: &str, text: &[u8]| {
        let malformed = |error| Verdict::new(VerdictKind::Malformed, format!("{name}:{error}"));
        read_team(text).map(Answer::from).map_err(malformed)
    };
    let printed = read("output", &stdout);
    let mut others = Vec::new();
    for Written { name, output } in written {
        match output.filter(|text| !is_blank(text)).map(|text| (read(&name, &text), text)) {
            Some((answer, text)) if answer.is_ok() || printed.is_err() => return (answer, text),
            _ => others.push(printable(&name)),
        }
    }
    others.truncate(MOST_NAMED_FILES);
    others.retain(|name| !OUTPUT_FILES.contains(&name.as_str()));
    if is_blank(&stdout) && !others.is_empty() {
        let names = others.join(", ");
        let reason =
            format!("it printed nothing but wrote {names}: see --output-file and --input-file");
        return (Err(Verdict::new(VerdictKind::Malformed, reason)), stdout);
    }
    (printed, stdout)
}

fn is_timeout(reply: &Reply) -> bool {
    reply.answer.as_ref().is_err_and(|verdict| verdict.kind == VerdictKind::Timeout)
}

impl Subject for Program {
    fn name(&self) -> String {
        self.runner.spec().name()
    }

    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        let input = self.input_text(instance);
        if self.spec.is_checked {
            if let Some(reply) =
                self.run_sanitizer_build(&input, self.sanitizer_bounds(instance), cancel)?
            {
                return Ok(reply);
            }
            self.shared.inconclusive_runs.fetch_add(1, Ordering::Relaxed);
        }
        let reply = self.run_confirming_timeouts(&input, self.bounds(instance), cancel)?;
        if self.needs_sanitizer_build && reply.answer.is_ok() {
            let cause = "the sanitizer build is needed, but it ran out of time or memory, or died";
            return Err(HarnessError::Broken(cause.to_owned()));
        }
        Ok(reply)
    }

    fn cause(&self, _: &Instance, verdict: &Verdict) -> Option<String> {
        (verdict.kind == VerdictKind::Crash).then(|| verdict.to_string())
    }

    fn program(&self) -> Option<&ProgramSpec> {
        Some(&self.spec)
    }

    fn warnings(&self) -> Vec<String> {
        let runs = self.shared.unconfirmed_timeouts.load(Ordering::Relaxed);
        let timeouts = (runs > 0).then(|| {
            format!(
                "{runs} of the runs timed out but finished when repeated alone: \
                 the machine is busy, or the program's speed is flaky"
            )
        });
        let harmless = self.runner.harmless_fault().filter(|_| self.spec.is_checked);
        let harmless = harmless.map(|fault| {
            format!("{fault}, but that is a common habit, and no case showed harm from it")
        });
        timeouts.into_iter().chain(harmless).collect()
    }

    fn input_text(&self, instance: &Instance) -> Vec<u8> {
        // The plain writer is several times as fast.
        if self.spacing == Spacing::default() {
            return instance_bytes(instance);
        }
        self.spacing.write(instance)
    }

    fn varied(&self, variation: Variation<'_>) -> Option<Arc<dyn Subject>> {
        let spacing = match variation {
            Variation::Plain => Spacing::default(),
            Variation::FormattedLike(text) => Spacing::of(text),
            Variation::SanitizerBuild if self.has_checked_build() => {
                return Some(Arc::new(self.with_sanitizers()));
            }
            _ => return None,
        };
        (spacing != self.spacing).then(|| self.with_spacing(spacing))
    }

    fn simpler(&self) -> Vec<Arc<dyn Subject>> {
        self.spacing.simpler().into_iter().map(|spacing| self.with_spacing(spacing)).collect()
    }

    fn expect_diagnosis(&self) {
        self.runner.expect_diagnosis();
    }

    fn diagnose(&self, instance: &Instance, cancel: Cancel<'_>) -> Diagnosis {
        let bounds = Bounds { time: DIAGNOSIS_TIME, ..self.sanitizer_bounds(instance) };
        self.runner.diagnose(&self.input_text(instance), bounds, cancel)
    }

    fn diagnostics(&self) -> &dyn Diagnostics {
        self
    }
}

impl Diagnostics for Program {
    fn with_strict_layout(&self) -> Option<Arc<dyn Subject>> {
        self.varied(Variation::Plain)
    }

    fn likely_cause_of_flakiness(&self) -> &'static str {
        "look for uninitialised memory, randomness, or a file shared between runs"
    }

    fn find_narrowing(&self, instance: &Instance, cancel: Cancel<'_>) -> Option<String> {
        let bounds = Bounds { time: DIAGNOSIS_TIME, ..self.sanitizer_bounds(instance) };
        let place =
            self.runner.find_narrowing(&self.input_text(instance), PLAIN_INPUT, bounds, cancel)?;
        Some(format!("{place}: a value is too large for the variable that it is stored in"))
    }
}

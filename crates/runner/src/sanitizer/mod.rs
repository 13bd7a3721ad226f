//! The *sanitizer build* of a user's program: ASan and UBSan for C and C++, overflow checks for
//! Rust. It finds bugs that do not affect the answer, and locates those that do. The public API
//! calls it the "checked" build.
//!
//! gcc has no sanitizer for uninitialised variables, so this module combines two other features.
//! The compiler fills every local with a *poison* byte, 0xFE, and calls `runtime.c` at each
//! comparison. The runtime stops the program if an operand is the poison value. This catches an
//! unset index even where its value does no harm, as in `for (i = 0; i <= best; i++)`.
//!
//! A correct program may compute the poison value by chance. So such a report is checked against a
//! *control* build, which fills locals with zeros. If the control build reports the value too, the
//! program computed it, and there is no bug.
//!
//! The default, *strict* build enables libstdc++'s assertions. They reject `&v[n]`, although it
//! reads nothing and works at every contest judge. So such a report is checked against a *lenient*
//! build, which rejects only real accesses. If the lenient build passes, the report becomes a
//! warning, and the lenient build runs the remaining inputs. A report on `int best = 1e18` is
//! treated the same way, since gcc folds that constant to the largest `int`.
//!
//! A compiler may accept a flag and ignore it. So each build first runs the self-tests in
//! `runtime.c`, and claims only the checks that caught their injected bug.
//!
//! Reports go to a [`log`] file, so a program that redirects standard error loses none. Its symbols
//! are hidden from the sanitizers' libraries, which could otherwise lose a report by calling a
//! user's function that has the name of a C library function.

mod background;
mod diagnosis;
mod fault;
mod log;
mod narrowing;

use std::fmt;
use std::process::Command;
use std::sync::OnceLock;

use self::background::{BackgroundBuild, BuildAttempt, warnings};
pub use self::fault::Fault;
use self::fault::first_place;
use self::log::SanitizerLog;
pub(crate) use self::narrowing::NarrowingBuild;
use crate::build::Compilation;
use crate::stderr::sanitizer_report;
use crate::{Cancel, Failing, Outcome, Ran, RunError, excerpt, printable};

const RUNTIME_FILE: (&str, &str) = ("runtime.c", include_str!("runtime.c"));
/// The environment variable that `runtime.c` reads. `off` disables the poison check. Any other
/// value runs the self-test of that name, and exits before `main`.
const RUNTIME_VARIABLE: &str = "HIRING_RUNTIME";
/// `-w` is needed since the user's flags may include `-Werror`. The disabled checks cover behaviour
/// that is formally undefined, but common in correct programs and harmless at contest judges.
const SANITIZER_FLAGS: [&str; 6] = [
    "-Og",
    "-g1",
    "-w",
    "-fvisibility=hidden",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize=alignment,bool,enum,nonnull-attribute,pointer-overflow,shift-base,vla-bound,vptr",
];
const STRICT_FLAGS: [&str; 1] = ["-D_GLIBCXX_ASSERTIONS"];
const LENIENT_FLAGS: [&str; 2] =
    ["-D_GLIBCXX_SANITIZE_VECTOR", "-fno-sanitize=null,float-cast-overflow"];
/// Without macro tracking, a warning names the line that uses a macro, as a sanitizer does.
const CONSTANT_FLAGS: [&str; 2] = ["-fsyntax-only", "-ftrack-macro-expansion=0"];
const POISON_FLAGS: [&str; 2] =
    ["-ftrivial-auto-var-init=pattern", "-fsanitize-coverage=trace-cmp"];
const CONTROL_FLAGS: [&str; 2] = ["-ftrivial-auto-var-init=zero", "-fsanitize-coverage=trace-cmp"];
const RUST_FLAGS: [&str; 2] = ["-Coverflow-checks=on", "-Cdebuginfo=line-tables-only"];

/// What the sanitizer build showed about a failing input. Each string begins with `file:line: `.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnosis {
    /// The first bug that the sanitizer build reported on the input.
    pub fault: Option<String>,
    /// The compiler's warnings about unset variables, if an unset variable affected the output.
    pub warnings: Vec<String>,
}

/// What a sanitizer build checks. Its `Display` text is a phrase to put after "with".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checks {
    /// Bad accesses, undefined arithmetic and unset variables.
    All,
    /// Bad accesses and undefined arithmetic only, as the compiler cannot detect unset variables.
    Sanitizers,
    /// Rust's overflow checks.
    Overflow,
}

impl fmt::Display for Checks {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::All => "sanitizers and a check for unset variables",
            Self::Sanitizers => "sanitizers, but this compiler cannot show unset variables",
            Self::Overflow => "overflow checks",
        })
    }
}

/// How a run of the sanitizer build ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum CheckedRun {
    /// The program finished, and no check failed.
    Finished(Outcome),
    /// A check failed.
    Faulty(Fault, Outcome),
    /// The program ran out of time, memory or stack, or died without a report. Sanitizers need much
    /// more of all three, so this says nothing about the program.
    Inconclusive,
}

/// Why a run of the sanitizer build was [`CheckedRun::Inconclusive`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InconclusiveReason {
    /// The sanitizers' overhead exhausted a resource, as described. The program may be correct.
    Exhausted(String),
    /// The program died without a report, as described, so a bug may have been missed.
    Died(String),
}

impl InconclusiveReason {
    fn of(ran: &Ran) -> Self {
        match (&ran.failing, sanitizer_report(&ran.stderr)) {
            (Some(Failing::Crash(_)), Some(report)) => {
                Self::Exhausted(format!("the sanitizers cannot run it ({report})"))
            }
            (Some(Failing::Crash(how)), None) => {
                let last_line = excerpt(&ran.stderr).pop().map(|line| format!(": {line}"));
                let last_line = printable(&last_line.unwrap_or_default());
                Self::Died(format!("it died with no report ({how}{last_line})"))
            }
            (Some(Failing::Time), _) => Self::Exhausted("it ran out of time".to_owned()),
            (Some(Failing::Output), _) => Self::Died("it printed without end".to_owned()),
            _ => Self::Exhausted("it ran out of memory".to_owned()),
        }
    }
}

/// Runs a command on the current input.
pub(crate) type RunCommand<'a> = &'a dyn Fn(Command) -> Result<Outcome, RunError>;

pub(crate) struct SanitizerBuild {
    compilation: Compilation,
    strict: PoisonedBuild,
    /// Built on first use.
    lenient: OnceLock<PoisonedBuild>,
    /// The first report of the strict build that the lenient build showed to be harmless.
    harmless: OnceLock<Fault>,
    /// Each `file:line` at which a constant does not fit its variable.
    constant_overflows: OnceLock<Vec<String>>,
    /// The cause of the first inconclusive run.
    pub why_inconclusive: OnceLock<InconclusiveReason>,
}

/// A build that fills locals with the poison value, and its control build, which uses zeros.
struct PoisonedBuild {
    flags: &'static [&'static str],
    build: BackgroundBuild<Checks>,
    /// Built on first use.
    control: OnceLock<BackgroundBuild<()>>,
}

impl PoisonedBuild {
    fn start(compilation: &Compilation, flags: &'static [&'static str]) -> Self {
        let attempts = if compilation.is_rust() {
            let flags = RUST_FLAGS.to_vec();
            vec![BuildAttempt { label: Checks::Overflow, flags, runtime: None, self_tests: &[] }]
        } else {
            vec![
                with_sanitizers(
                    Checks::All,
                    [flags, &POISON_FLAGS],
                    &["access", "overflow", "unset"],
                ),
                with_sanitizers(Checks::Sanitizers, [flags, &[]], &["access", "overflow"]),
            ]
        };
        Self {
            flags,
            build: BackgroundBuild::start(compilation, attempts),
            control: OnceLock::new(),
        }
    }
}

impl SanitizerBuild {
    /// Starts building in the background.
    pub fn start(compilation: &Compilation) -> Self {
        Self {
            compilation: compilation.clone(),
            strict: PoisonedBuild::start(compilation, &STRICT_FLAGS),
            lenient: OnceLock::new(),
            harmless: OnceLock::new(),
            constant_overflows: OnceLock::new(),
            why_inconclusive: OnceLock::new(),
        }
    }

    /// Waits for the build. The inner error says why the build failed.
    pub fn checks(&self, cancel: Cancel<'_>) -> Result<Result<Checks, String>, RunError> {
        self.strict.build.wait(cancel)
    }

    pub fn harmless_fault(&self) -> Option<String> {
        self.harmless.get().map(Fault::to_string)
    }

    /// The build for the next input: lenient once a strict report has proved harmless.
    fn current(&self) -> &PoisonedBuild {
        self.harmless.get().and(self.lenient.get()).unwrap_or(&self.strict)
    }

    pub fn run(&self, run: RunCommand<'_>, cancel: Cancel<'_>) -> Result<CheckedRun, RunError> {
        let first = self.run_poisoned(self.current(), run, cancel)?;
        let CheckedRun::Faulty(fault, outcome) = &first else { return Ok(first) };
        if !fault.may_only_take_address(&outcome.ran.stderr)
            && !self.casts_a_constant(fault, cancel)
        {
            return Ok(first);
        }
        let lenient =
            self.lenient.get_or_init(|| PoisonedBuild::start(&self.compilation, &LENIENT_FLAGS));
        let second = self.run_poisoned(lenient, run, cancel)?;
        match &second {
            // Both builds report the same line, and the strict build's message is clearer.
            CheckedRun::Faulty(other, _)
                if other.place == fault.place && !fault.is_float_cast() =>
            {
                Ok(first)
            }
            CheckedRun::Inconclusive => Ok(second),
            _ => {
                self.harmless.get_or_init(|| fault.clone());
                Ok(second)
            }
        }
    }

    /// Whether `fault` is an overflowing cast of a constant. gcc's `-Woverflow` tells these apart,
    /// since it does not warn about casts of variables.
    fn casts_a_constant(&self, fault: &Fault, cancel: Cancel<'_>) -> bool {
        let Some(place) = fault.place.as_ref().filter(|_| fault.is_float_cast()) else {
            return false;
        };
        let places = self.constant_overflows.get_or_init(|| {
            let mut all = warnings(&self.compilation, &CONSTANT_FLAGS, cancel).unwrap_or_default();
            all.retain(|warning| warning.ends_with("[-Woverflow]"));
            all.iter().filter_map(|warning| first_place(warning, &self.compilation)).collect()
        });
        places.contains(place)
    }

    fn run_poisoned(
        &self,
        poisoned: &PoisonedBuild,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<CheckedRun, RunError> {
        if poisoned.build.wait(cancel)?.is_err() {
            return Ok(CheckedRun::Inconclusive);
        }
        let first = self.judge(&|| poisoned.build.command(), run)?;
        if !reports_poison(&first) {
            return Ok(first);
        }
        match self.run_control(poisoned, run, cancel)? {
            CheckedRun::Inconclusive => Ok(CheckedRun::Inconclusive),
            second if !reports_poison(&second) => Ok(first),
            _ => {
                let without_poison_check = || {
                    let mut command = poisoned.build.command();
                    command.env(RUNTIME_VARIABLE, "off");
                    command
                };
                self.judge(&without_poison_check, run)
            }
        }
    }

    fn run_control(
        &self,
        poisoned: &PoisonedBuild,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<CheckedRun, RunError> {
        let control = poisoned.control.get_or_init(|| {
            let attempt = with_sanitizers((), [poisoned.flags, &CONTROL_FLAGS], &[]);
            BackgroundBuild::start(&self.compilation, vec![attempt])
        });
        if control.wait(cancel)?.is_err() {
            return Ok(CheckedRun::Inconclusive);
        }
        self.judge(&|| control.command(), run)
    }

    fn judge(
        &self,
        command: &dyn Fn() -> Command,
        run: RunCommand<'_>,
    ) -> Result<CheckedRun, RunError> {
        let mut outcome = run_logged(command(), "", run)?;
        // Some programs `reserve` a vector and then fill it by index, which does no harm.
        let report = String::from_utf8_lossy(&outcome.ran.stderr);
        if report.contains(": container-overflow") && report.contains("WRITE of size") {
            outcome = run_logged(command(), "detect_container_overflow=0", run)?;
        }
        let fault = match &outcome.ran.failing {
            None => return Ok(CheckedRun::Finished(outcome)),
            Some(Failing::Crash(_)) => Fault::of_crash(&outcome.ran, &self.compilation),
            Some(_) => None,
        };
        if fault.is_none() {
            self.why_inconclusive.get_or_init(|| InconclusiveReason::of(&outcome.ran));
        }
        Ok(fault.map_or(CheckedRun::Inconclusive, |fault| CheckedRun::Faulty(fault, outcome)))
    }
}

fn run_logged(
    mut command: Command,
    more_options: &str,
    run: RunCommand<'_>,
) -> Result<Outcome, RunError> {
    let log = SanitizerLog::attach(&mut command, more_options)?;
    let mut outcome = run(command)?;
    log.add_to(&mut outcome.ran);
    Ok(outcome)
}

fn with_sanitizers<Label>(
    label: Label,
    more_flags: [&[&'static str]; 2],
    self_tests: &'static [&'static str],
) -> BuildAttempt<Label> {
    let flags = [&SANITIZER_FLAGS, more_flags[0], more_flags[1]].concat();
    BuildAttempt { label, flags, runtime: Some(RUNTIME_FILE), self_tests }
}

fn reports_poison(run: &CheckedRun) -> bool {
    matches!(run, CheckedRun::Faulty(fault, _) if fault.is_unset_variable())
}

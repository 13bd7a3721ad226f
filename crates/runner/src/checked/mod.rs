//! The *checked build* of a source: with sanitizers for C and C++, and with overflow checks for Rust.
//! It shows faults that change no answer, and names the line of those that do.
//!
//! gcc has no sanitizer for unset variables, so one is made of two things that it has. The compiler
//! fills every local with a mark, the byte 0xFE, and calls `runtime.c` at each comparison. That stops
//! the program if an operand is the mark. An unset index shows so even where its value does no harm,
//! as in `for (i = 0; i <= best; i++)`.
//!
//! A right program may compute the mark by chance. So such a report is held against the *control*,
//! a build that fills locals with zeros. If that meets the mark too, the value was the program's own.
//!
//! The C++ library objects to `&v[n]`, though nothing is read there and it works at every judge. So
//! that report is held against a *lenient* build, which objects only to real accesses. If that passes,
//! the report is a warning, and the lenient build runs the remaining inputs. The same goes for
//! `int best = 1e18`, which gcc turns into the largest `int` while it compiles.
//!
//! A compiler may take a flag and ignore it. So each build first runs the self-tests of `runtime.c`, and
//! claims only the checks that have reported theirs.
//!
//! Reports go to a [`log`], and the program's own symbols are hidden from the sanitizers' libraries. So
//! neither a redirected stream nor a function that is named like one of the C library loses a report.

mod background;
mod diagnosis;
mod fault;
mod log;
mod narrowing;

use std::fmt;
use std::process::Command;
use std::sync::OnceLock;

use self::background::{Attempt, BackgroundBuild, warnings};
pub use self::fault::Fault;
use self::fault::first_place;
use self::log::Log;
pub(crate) use self::narrowing::NarrowingBuild;
use crate::build::Compilation;
use crate::stderr::sanitizer_report;
use crate::{Cancel, Failing, Outcome, Ran, RunError, excerpt, printable};

const RUNTIME_FILE: (&str, &str) = ("runtime.c", include_str!("runtime.c"));
/// Read by the runtime. `off` lets the mark pass. Any other word ends the program before it begins,
/// after the self-test of that name.
const RUNTIME_VARIABLE: &str = "HIRING_RUNTIME";
/// `-w`, since `-Werror` may be among the user's flags. What is switched off is undefined by the
/// letter, but common in right programs and harmless with any judge's compiler.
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
/// With the second, a warning names the line that uses a macro, as a report does.
const CONSTANT_FLAGS: [&str; 2] = ["-fsyntax-only", "-ftrack-macro-expansion=0"];
const MARK_FLAGS: [&str; 2] = ["-ftrivial-auto-var-init=pattern", "-fsanitize-coverage=trace-cmp"];
const CONTROL_FLAGS: [&str; 2] = ["-ftrivial-auto-var-init=zero", "-fsanitize-coverage=trace-cmp"];
const RUST_FLAGS: [&str; 2] = ["-Coverflow-checks=on", "-Cdebuginfo=line-tables-only"];

/// What running a failing input has shown. Each remark begins with `file:line: `.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnosis {
    /// The first fault that the checked build met on the input.
    pub fault: Option<String>,
    /// The compiler's warnings of unset variables, if a run has shown that one decides the output.
    pub warnings: Vec<String>,
}

/// What a checked build looks for. It prints as the words after "with".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checks {
    /// Bad accesses, undefined arithmetic and unset variables.
    All,
    /// The first two, with a compiler that cannot show the third.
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

/// How a run of the checked build ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum CheckedRun {
    /// It gave its output, and no check failed.
    Finished(Outcome),
    /// A check failed.
    Faulty(Fault, Outcome),
    /// It ran out of time, memory or stack, or died without a report. The checks take much more of
    /// all three, so this says nothing about the program.
    Inconclusive,
}

/// Why a run of the checked build was [`CheckedRun::Inconclusive`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The checks took too much of something, as they may in a right program. This says of what.
    Exhausted(String),
    /// It died with no report, so a fault may have gone unseen. This says how.
    Died(String),
}

impl Obstacle {
    fn of(ran: &Ran) -> Self {
        match (&ran.failing, sanitizer_report(&ran.stderr)) {
            (Some(Failing::Crash(_)), Some(report)) => {
                Self::Exhausted(format!("the sanitizers cannot run it ({report})"))
            }
            (Some(Failing::Crash(how)), None) => {
                let last_words = excerpt(&ran.stderr).pop().map(|line| format!(": {line}"));
                let last_words = printable(&last_words.unwrap_or_default());
                Self::Died(format!("it died with no report ({how}{last_words})"))
            }
            (Some(Failing::Time), _) => Self::Exhausted("it ran out of time".to_owned()),
            (Some(Failing::Output), _) => Self::Died("it printed without end".to_owned()),
            _ => Self::Exhausted("it ran out of memory".to_owned()),
        }
    }
}

/// Runs a command on the input in hand.
pub(crate) type RunCommand<'a> = &'a dyn Fn(Command) -> Result<Outcome, RunError>;

pub(crate) struct CheckedBuild {
    compilation: Compilation,
    strict: Marked,
    /// Made only when it is needed.
    lenient: OnceLock<Marked>,
    /// The first report of the strict build that the lenient one has cleared.
    harmless: OnceLock<Fault>,
    /// Each `file:line` at which a constant does not fit its variable.
    constant_overflows: OnceLock<Vec<String>>,
    /// Why the first inconclusive run was so.
    pub obstacle: OnceLock<Obstacle>,
}

/// A build whose unset variables hold the mark, and its control.
struct Marked {
    flags: &'static [&'static str],
    build: BackgroundBuild<Checks>,
    /// Made only when it is needed.
    control: OnceLock<BackgroundBuild<()>>,
}

impl Marked {
    fn start(compilation: &Compilation, flags: &'static [&'static str]) -> Self {
        let attempts = if compilation.is_rust() {
            let flags = RUST_FLAGS.to_vec();
            vec![Attempt { label: Checks::Overflow, flags, runtime: None, canaries: &[] }]
        } else {
            vec![
                with_sanitizers(
                    Checks::All,
                    [flags, &MARK_FLAGS],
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

impl CheckedBuild {
    /// Begins to build in the background.
    pub fn start(compilation: &Compilation) -> Self {
        Self {
            compilation: compilation.clone(),
            strict: Marked::start(compilation, &STRICT_FLAGS),
            lenient: OnceLock::new(),
            harmless: OnceLock::new(),
            constant_overflows: OnceLock::new(),
            obstacle: OnceLock::new(),
        }
    }

    /// Waits for the build. The inner error says why there is none.
    pub fn checks(&self, cancel: Cancel<'_>) -> Result<Result<Checks, String>, RunError> {
        self.strict.build.wait(cancel)
    }

    pub fn harmless_fault(&self) -> Option<String> {
        self.harmless.get().map(Fault::to_string)
    }

    /// The one that runs the next input.
    fn current(&self) -> &Marked {
        self.harmless.get().and(self.lenient.get()).unwrap_or(&self.strict)
    }

    pub fn run(&self, run: RunCommand<'_>, cancel: Cancel<'_>) -> Result<CheckedRun, RunError> {
        let first = self.run_marked(self.current(), run, cancel)?;
        let CheckedRun::Faulty(fault, outcome) = &first else { return Ok(first) };
        if !fault.may_touch_nothing(&outcome.ran.stderr) && !self.casts_a_constant(fault, cancel) {
            return Ok(first);
        }
        let lenient = self.lenient.get_or_init(|| Marked::start(&self.compilation, &LENIENT_FLAGS));
        let second = self.run_marked(lenient, run, cancel)?;
        match &second {
            // The library's words for it are the plainer ones.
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

    /// Only then does gcc warn of the overflow.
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

    fn run_marked(
        &self,
        marked: &Marked,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<CheckedRun, RunError> {
        if marked.build.wait(cancel)?.is_err() {
            return Ok(CheckedRun::Inconclusive);
        }
        let first = self.judge(&|| marked.build.command(), run)?;
        if !is_about_the_mark(&first) {
            return Ok(first);
        }
        match self.run_control(marked, run, cancel)? {
            CheckedRun::Inconclusive => Ok(CheckedRun::Inconclusive),
            second if !is_about_the_mark(&second) => Ok(first),
            _ => {
                let letting_it_pass = || {
                    let mut command = marked.build.command();
                    command.env(RUNTIME_VARIABLE, "off");
                    command
                };
                self.judge(&letting_it_pass, run)
            }
        }
    }

    fn run_control(
        &self,
        marked: &Marked,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<CheckedRun, RunError> {
        let control = marked.control.get_or_init(|| {
            let attempt = with_sanitizers((), [marked.flags, &CONTROL_FLAGS], &[]);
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
            self.obstacle.get_or_init(|| Obstacle::of(&outcome.ran));
        }
        Ok(fault.map_or(CheckedRun::Inconclusive, |fault| CheckedRun::Faulty(fault, outcome)))
    }
}

fn run_logged(
    mut command: Command,
    more_options: &str,
    run: RunCommand<'_>,
) -> Result<Outcome, RunError> {
    let log = Log::attach(&mut command, more_options)?;
    let mut outcome = run(command)?;
    log.add_to(&mut outcome.ran);
    Ok(outcome)
}

fn with_sanitizers<Label>(
    label: Label,
    more_flags: [&[&'static str]; 2],
    canaries: &'static [&'static str],
) -> Attempt<Label> {
    let flags = [&SANITIZER_FLAGS, more_flags[0], more_flags[1]].concat();
    Attempt { label, flags, runtime: Some(RUNTIME_FILE), canaries }
}

fn is_about_the_mark(run: &CheckedRun) -> bool {
    matches!(run, CheckedRun::Faulty(fault, _) if fault.is_unset_variable())
}

//! The *checked build* of a source: with sanitizers for C and C++, and with overflow checks for Rust.
//! It shows faults that change no answer, and names the line of those that do.
//!
//! gcc has no sanitizer for unset variables, so one is made of two things that it has. The compiler
//! fills every local with a mark, the byte 0xFE, and calls `unset.c` at each comparison. That stops
//! the program if an operand is the mark. An unset index shows so even where its value does no harm,
//! as in `for (i = 0; i <= best; i++)`.
//!
//! A right program may compute the mark by chance. So such a report is held against the *control*,
//! a build that fills locals with zeros. If that meets the mark too, the value was the program's own.

mod background;
mod fault;
mod narrowing;

use std::fmt;
use std::process::Command;
use std::sync::OnceLock;

use self::background::{Attempt, BackgroundBuild};
pub use self::fault::Fault;
pub(crate) use self::narrowing::NarrowingBuild;
use crate::build::Compilation;
use crate::{Cancel, Failing, Outcome, RunError};

const RUNTIME_FILE: (&str, &str) = ("unset.c", include_str!("unset.c"));
/// Read by the runtime: `probe` ends the program before it begins, and `off` lets the mark pass.
const RUNTIME_VARIABLE: &str = "HIRING_UNSET_CHECK";
/// `-w`, since `-Werror` may be among the user's flags. What is switched off is undefined by the
/// letter, but common in right programs and harmless with any judge's compiler.
const SANITIZER_FLAGS: [&str; 6] = [
    "-Og",
    "-g1",
    "-w",
    "-fsanitize=address,undefined",
    "-fno-sanitize=alignment,nonnull-attribute,shift-base,vla-bound,vptr",
    "-D_GLIBCXX_ASSERTIONS",
];
const MARK_FLAGS: [&str; 2] = ["-ftrivial-auto-var-init=pattern", "-fsanitize-coverage=trace-cmp"];
const CONTROL_FLAGS: [&str; 2] = ["-ftrivial-auto-var-init=zero", "-fsanitize-coverage=trace-cmp"];
const RUST_FLAGS: [&str; 2] = ["-Coverflow-checks=on", "-Cdebuginfo=line-tables-only"];
/// How memory is freed changes no answer. An abort gets a stack, where a failed assertion's line is.
const ENVIRONMENT: [(&str, &str); 3] = [
    (
        "ASAN_OPTIONS",
        "detect_leaks=0:alloc_dealloc_mismatch=0:new_delete_type_mismatch=0:\
         handle_abort=1:handle_sigill=1:malloc_context_size=0",
    ),
    ("UBSAN_OPTIONS", "print_stacktrace=1:halt_on_error=1"),
    ("RUST_BACKTRACE", "1"),
];

/// What running a failing input has shown. Each remark begins with `file:line: `.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnosis {
    /// The first fault that the checked build met on the input.
    pub fault: Option<String>,
    /// Further remarks. A [`Runner`](crate::Runner) makes none: a compiler's warning is no evidence.
    pub warnings: Vec<String>,
}

/// What a checked build looks for. It prints as the words after "with".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checks {
    /// Bad accesses, undefined arithmetic and unset variables.
    All,
    /// The first two, with a compiler that is too old for the third.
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

/// Runs a command on the input in hand.
pub(crate) type RunCommand<'a> = &'a dyn Fn(Command) -> Result<Outcome, RunError>;

pub(crate) struct CheckedBuild {
    compilation: Compilation,
    build: BackgroundBuild<Checks>,
    /// Made only when it is needed.
    control: OnceLock<BackgroundBuild<()>>,
}

impl CheckedBuild {
    /// Begins to build in the background.
    pub fn start(compilation: &Compilation) -> Self {
        let attempts = if compilation.is_rust() {
            vec![Attempt { label: Checks::Overflow, flags: RUST_FLAGS.to_vec(), runtime: None }]
        } else {
            vec![
                with_sanitizers(Checks::All, &MARK_FLAGS),
                with_sanitizers(Checks::Sanitizers, &[]),
            ]
        };
        let build = BackgroundBuild::start(compilation, attempts);
        Self { compilation: compilation.clone(), build, control: OnceLock::new() }
    }

    /// Waits for the build. The inner error says why there is none.
    pub fn checks(&self, cancel: Cancel<'_>) -> Result<Result<Checks, String>, RunError> {
        self.build.wait(cancel)
    }

    pub fn run(&self, run: RunCommand<'_>, cancel: Cancel<'_>) -> Result<CheckedRun, RunError> {
        if self.checks(cancel)?.is_err() {
            return Ok(CheckedRun::Inconclusive);
        }
        let first = self.judge(run(self.build.command())?);
        if !is_about_the_mark(&first) {
            return Ok(first);
        }
        let control = self.control.get_or_init(|| {
            BackgroundBuild::start(&self.compilation, vec![with_sanitizers((), &CONTROL_FLAGS)])
        });
        if control.wait(cancel)?.is_err() {
            return Ok(CheckedRun::Inconclusive);
        }
        match self.judge(run(control.command())?) {
            CheckedRun::Inconclusive => Ok(CheckedRun::Inconclusive),
            second if !is_about_the_mark(&second) => Ok(first),
            _ => {
                let mut command = self.build.command();
                command.env(RUNTIME_VARIABLE, "off");
                Ok(self.judge(run(command)?))
            }
        }
    }

    fn judge(&self, outcome: Outcome) -> CheckedRun {
        let fault = match &outcome.ran.failing {
            None => return CheckedRun::Finished(outcome),
            Some(Failing::Crash(_)) => Fault::in_report(&outcome.ran.stderr, &self.compilation),
            Some(_) => None,
        };
        match fault {
            Some(fault) => CheckedRun::Faulty(fault, outcome),
            None => CheckedRun::Inconclusive,
        }
    }
}

fn with_sanitizers<Label>(label: Label, more_flags: &[&'static str]) -> Attempt<Label> {
    Attempt { label, flags: [&SANITIZER_FLAGS, more_flags].concat(), runtime: Some(RUNTIME_FILE) }
}

fn is_about_the_mark(run: &CheckedRun) -> bool {
    matches!(run, CheckedRun::Faulty(fault, _) if fault.is_unset_variable())
}

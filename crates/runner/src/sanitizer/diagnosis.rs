//! Finds the faulty source line by rerunning a failing input on the sanitizer build.

use std::process::Command;

use super::background::warnings;
use super::fault::{shows_poison, warning_in_words};
use super::{CheckedRun, Diagnosis, Fault, RunCommand, SanitizerBuild, run_logged};
use crate::{Cancel, Failing, Outcome, RunError};

const MAX_WARNINGS: usize = 3;

impl SanitizerBuild {
    /// `usual` runs the normal optimised build, as a contest judge would compile it.
    pub fn diagnose(
        &self,
        usual: Command,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<Diagnosis, RunError> {
        let fault = match self.run(run, cancel)? {
            CheckedRun::Faulty(fault, _) => Some(fault),
            CheckedRun::Finished(outcome) => {
                if self.prints_an_unset_variable(&outcome, usual, run, cancel)? {
                    return Ok(Diagnosis { fault: None, warnings: self.unset_variables(cancel) });
                }
                None
            }
            CheckedRun::Inconclusive => self.stack_overflow(usual, run, cancel)?,
        };
        let fault = fault.filter(|fault| fault.place.is_some());
        Ok(Diagnosis { fault: fault.map(|fault| fault.to_string()), warnings: Vec::new() })
    }

    /// Detects an unset variable that is printed but never compared. The output then shows the
    /// poison value, or changes when locals are filled with zeros instead.
    fn prints_an_unset_variable(
        &self,
        poisoned: &Outcome,
        usual: Command,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<bool, RunError> {
        let output = all_output(poisoned);
        if shows_poison(&output) {
            return Ok(true);
        }
        // If the normal build prints the same, skip the wait for the control build.
        if self.compilation.is_rust() || all_output(&run(usual)?) == output {
            return Ok(false);
        }
        Ok(match self.run_control(self.current(), run, cancel)? {
            CheckedRun::Finished(zeroed) => all_output(&zeroed) != output,
            // Without a control build, as with an older clang, rely on the compiler's warnings.
            _ => true,
        })
    }

    fn unset_variables(&self, cancel: Cancel<'_>) -> Vec<String> {
        let mut all = warnings(&self.compilation, &["-Wall"], cancel).unwrap_or_default();
        all.retain(|warning| warning.ends_with("uninitialized]"));
        let in_words = all.iter().filter_map(|it| warning_in_words(it, &self.compilation));
        in_words.take(MAX_WARNINGS).collect()
    }

    /// Locates a stack overflow, but only if the normal build segfaults too, since the sanitizer
    /// build needs more stack.
    fn stack_overflow(
        &self,
        usual: Command,
        run: RunCommand<'_>,
        cancel: Cancel<'_>,
    ) -> Result<Option<Fault>, RunError> {
        if self.checks(cancel)?.is_err() {
            return Ok(None);
        }
        if !matches!(run(usual)?.ran.failing, Some(Failing::Crash(how)) if how.contains("SIGSEGV"))
        {
            return Ok(None);
        }
        let checked = run_logged(self.current().build.command(), "", run)?;
        Ok(Fault::of_stack_overflow(&checked.ran.stderr, &self.compilation))
    }
}

fn all_output(outcome: &Outcome) -> String {
    let mut output = outcome.ran.stdout.clone();
    for file in &outcome.written {
        output.extend(file.output.iter().flatten());
    }
    String::from_utf8_lossy(&output).into_owned()
}

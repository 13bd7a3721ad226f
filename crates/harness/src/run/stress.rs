//! Stress-tests an outside program: first as a contest would build it, and then with sanitizers.

use std::sync::Arc;

use hiring_runner::InconclusiveReason;
use serde::{Deserialize, Serialize};

use super::{Plan, RunOptions, Selection, Summary};
use crate::{HarnessError, Program, Session, Subject};

/// The sanitizer build gets the run's time divided by this.
const SANITIZER_TIME_DIVISOR: u32 = 4;

/// The results of a program's sanitizer build, which also shows bugs that leave the answer right.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CheckedSummary {
    /// What the build checked for, in words; none if it was not run.
    pub checks: Option<String>,
    /// Why the build was not run, or judged no case.
    pub why_not: Option<String>,
    /// How many cases the build judged.
    pub cases: u64,
    /// The largest N that the build was given.
    pub max_workers: usize,
    /// How many further cases were not judged, because the build ran out of time or memory.
    pub inconclusive: u64,
    /// Whether the program is source code in a language that has a sanitizer build.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_expected: bool,
}

impl Session {
    /// Runs [`Plan::stress_around`] on a program. If that finds nothing, the program's sanitizer
    /// build runs the small cases and a few of the largest.
    pub fn stress(
        &self,
        program: Program,
        selection: Selection,
        options: RunOptions,
    ) -> Result<Summary, HarnessError> {
        let program = Arc::new(program);
        let constants = program.constants();
        let plan = || Plan::stress_around(selection.clone(), constants.clone());
        let mut usual_options = options.clone();
        let mut sanitizer_options = options.clone();
        if program.has_checked_build() {
            program.expect_diagnosis();
            sanitizer_options.time = options.time.map(|time| time / SANITIZER_TIME_DIVISOR);
            usual_options.time = options.time.map(|time| time - time / SANITIZER_TIME_DIVISOR);
        }
        let run = || self.run(plan()?, vec![Arc::clone(&program) as _], usual_options.clone());
        let mut summary = run()?;
        // The time is meant for cases, so start over if the command spent most of it compiling.
        let was_mostly_building = options.time.is_some_and(|time| program.build_time() > time / 2);
        if was_mostly_building && summary.findings.is_empty() && !summary.interrupted {
            summary = run()?;
        }
        if !summary.findings.is_empty() || summary.interrupted {
            return Ok(summary);
        }
        match self.run_sanitizer_build(&program, &plan, sanitizer_options, &mut summary) {
            Err(HarnessError::Cancelled) => summary.interrupted = true,
            other => summary.checked = Some(other?),
        }
        Ok(summary)
    }

    fn run_sanitizer_build(
        &self,
        program: &Program,
        plan: &dyn Fn() -> Result<Plan, HarnessError>,
        mut options: RunOptions,
        summary: &mut Summary,
    ) -> Result<CheckedSummary, HarnessError> {
        let checks = match program.checks(&|| self.is_interrupted())? {
            Ok(checks) => checks,
            Err(why) => {
                let is_expected = program.has_checked_build();
                return Ok(CheckedSummary {
                    why_not: Some(why),
                    is_expected,
                    ..Default::default()
                });
            }
        };
        let plan = plan()?.for_sanitizer_build();
        // The user's number of cases is meant for the usual build, which is many times as fast.
        options.cases = options.cases.map(|cases| cases.min(plan.opening_len()));
        let is_ours = |index: u64| options.shard.holds(index);
        if options.cases.is_some_and(|cases| !(0..cases).any(is_ours)) {
            let why_not = Some("its cases are all in other shards".to_owned());
            return Ok(CheckedSummary { why_not, ..Default::default() });
        }
        let sanitized = Arc::new(program.with_sanitizers());
        let run = self.run(plan, vec![Arc::clone(&sanitized) as _], options)?;

        summary.findings = run.findings;
        summary.interrupted = run.interrupted;
        summary.elapsed_ms += run.elapsed_ms;
        summary
            .warnings
            .extend(run.warnings.iter().map(|it| format!("on the sanitizer build, {it}")));
        let inconclusive = sanitized.inconclusive_runs().min(run.cases);
        let is_untested = inconclusive == run.cases && summary.findings.is_empty();
        let why_not = match program.why_inconclusive().filter(|_| is_untested && !run.interrupted) {
            Some(InconclusiveReason::Died(how)) => {
                return Err(HarnessError::Broken(format!(
                    "the usual build passed {} cases, but the sanitizer build ran none: {how}",
                    summary.cases
                )));
            }
            Some(InconclusiveReason::Exhausted(why)) => Some(why.clone()),
            None => None,
        };
        Ok(CheckedSummary {
            checks: Some(checks.to_string()),
            why_not,
            is_expected: true,
            cases: run.cases - inconclusive,
            max_workers: run.sources.values().map(|it| it.max_workers).max().unwrap_or(0),
            inconclusive,
        })
    }
}

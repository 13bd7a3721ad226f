//! Audits one test: validates its input, judges its answer files, and runs the programs on it.

use std::collections::BTreeSet;
use std::path::Path;

use hiring_harness::{HarnessError, consult_oracles, judge};
use hiring_oracle::Optimum;
use hiring_oracle::text::{instance_bytes, read_team};
use hiring_problem::text::validate;
use hiring_problem::{Instance, Limits};

use crate::boundaries::{self, Boundary};
use crate::discovery::TestSource;
use crate::panel::SolvedCase;
use crate::scoreboard::Scoreboard;
use crate::{Remark, Test, fingerprint};

/// What the audit of one test found.
#[derive(Default)]
pub(super) struct TestReport {
    pub workers: Option<usize>,
    pub fingerprint: Option<u64>,
    pub boundaries: BTreeSet<Boundary>,
    /// Why the input is unreadable or outside the limits. No program is run on such a test.
    pub outside: Option<String>,
    /// Where the input departs from the contest's exact formatting.
    pub untidy: Option<String>,
    pub wrong_answers: Vec<Remark>,
}

pub(super) struct TestAuditor<'a> {
    pub scoreboard: &'a Scoreboard<'a>,
    pub programs: Vec<usize>,
    pub limits: Limits,
    pub boundaries: &'a BTreeSet<Boundary>,
}

impl TestAuditor<'_> {
    /// Audits `test`. The programs' results go to row `case` of the scoreboard.
    pub fn audit_test(&self, case: usize, test: &Test) -> Result<TestReport, HarnessError> {
        let mut found = TestReport::default();
        // Do not generate a case beyond the limits: it may be huge, and no program would run on it.
        if let TestSource::Recipe(recipe) = test.source
            && test.is_meant_wide
            && self.limits == Limits::Contest
        {
            found.workers = Some(recipe.n());
            found.outside = Some(String::new());
            return Ok(found);
        }
        let instance = match test.instance() {
            Ok(instance) => instance,
            Err(cause) => return Ok(TestReport { outside: Some(cause), ..found }),
        };
        found.workers = Some(instance.workers().len());
        found.fingerprint = Some(fingerprint(&instance));

        let mut programs = Vec::new();
        if instance.is_within(self.limits) {
            programs = self.scoreboard.still_to_run(case, &self.programs);
            found.boundaries = boundaries::reached(&instance, self.boundaries);
            found.untidy = self.formatting_error(test);
        } else {
            let refusal = validate(&instance_bytes(&instance)[..], self.limits).err();
            found.outside = Some(refusal.map(|error| error.to_string()).unwrap_or_default());
        }
        if programs.is_empty() && test.answer.is_none() {
            return Ok(found);
        }
        let optimum = consult_oracles(&instance)?;
        for answer in test.answer.iter().chain(&test.other_answers) {
            if let Some(error) = answer_error(test, answer, &instance, &optimum)? {
                let reason = format!("{error} (the input is {})", test.path.display());
                found.wrong_answers.push(Remark { path: answer.clone(), reason });
            }
        }
        let original_text = found.untidy.as_ref().and_then(|_| test.text());
        let solved = SolvedCase {
            instance: &instance,
            optimum: &optimum,
            original_text: original_text.as_deref(),
        };
        self.scoreboard.run(case, solved, &programs)?;
        Ok(found)
    }

    fn formatting_error(&self, test: &Test) -> Option<String> {
        if !test.has_file() {
            return None;
        }
        Some(validate(test.open(&test.path).ok()?, self.limits).err()?.to_string())
    }
}

fn answer_error(
    test: &Test,
    answer: &Path,
    instance: &Instance,
    optimum: &Optimum,
) -> Result<Option<String>, HarnessError> {
    Ok(match test.open(answer).map(read_team) {
        Ok(Ok(team)) => judge(instance, optimum, &team.into())?.map(|verdict| verdict.to_string()),
        Ok(Err(error)) => Some(format!("malformed: {error}")),
        Err(error) => Some(format!("cannot read: {error}")),
    })
}

//! Audits one test: validates its input, judges its answer files, and runs the programs on it.

use std::collections::BTreeSet;
use std::path::Path;

use hiring_harness::{HarnessError, consult_oracles, judge};
use hiring_oracle::Optimum;
use hiring_oracle::text::{instance_bytes, read_team};
use hiring_problem::text::validate;
use hiring_problem::{Instance, Limits};

use crate::extremes::{self, LimitEnd};
use crate::panel::Question;
use crate::scoreboard::Scoreboard;
use crate::search::TestSource;
use crate::{Remark, Test, fingerprint};

/// What the audit of one test found.
#[derive(Default)]
pub(super) struct Examined {
    pub workers: Option<usize>,
    pub fingerprint: Option<u64>,
    pub extremes: BTreeSet<LimitEnd>,
    /// Why the input is unreadable or outside the limits. No program is run on such a test.
    pub outside: Option<String>,
    /// Where the input deviates from the contest's strict formatting.
    pub untidy: Option<String>,
    pub wrong_answers: Vec<Remark>,
}

pub(super) struct Examiner<'a> {
    pub scoreboard: &'a Scoreboard<'a>,
    pub programs: Vec<usize>,
    pub limits: Limits,
    pub extremes: &'a BTreeSet<LimitEnd>,
}

impl Examiner<'_> {
    /// Audits `test`. The programs' results go to row `case` of the scoreboard.
    pub fn examine(&self, case: usize, test: &Test) -> Result<Examined, HarnessError> {
        let mut found = Examined::default();
        // Do not generate a case beyond the limits: it may be very large, and nothing would run on
        // it.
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
            Err(cause) => return Ok(Examined { outside: Some(cause), ..found }),
        };
        found.workers = Some(instance.workers().len());
        found.fingerprint = Some(fingerprint(&instance));

        let mut programs = Vec::new();
        if instance.is_within(self.limits) {
            programs = self.scoreboard.unsettled(case, &self.programs);
            found.extremes = extremes::reached(&instance, self.extremes);
            found.untidy = self.fault_in_layout(test);
        } else {
            let refusal = validate(&instance_bytes(&instance)[..], self.limits).err();
            found.outside = Some(refusal.map(|error| error.to_string()).unwrap_or_default());
        }
        if programs.is_empty() && test.answer.is_none() {
            return Ok(found);
        }
        let optimum = consult_oracles(&instance)?;
        for answer in test.answer.iter().chain(&test.other_answers) {
            if let Some(fault) = fault_in_answer(test, answer, &instance, &optimum)? {
                let reason = format!("{fault} (the input is {})", test.path.display());
                found.wrong_answers.push(Remark { path: answer.clone(), reason });
            }
        }
        let odd_text = found.untidy.as_ref().and_then(|_| test.text());
        let question =
            Question { instance: &instance, optimum: &optimum, odd_text: odd_text.as_deref() };
        self.scoreboard.run(case, question, &programs)?;
        Ok(found)
    }

    fn fault_in_layout(&self, test: &Test) -> Option<String> {
        if !test.has_file() {
            return None;
        }
        Some(validate(test.open(&test.path).ok()?, self.limits).err()?.to_string())
    }
}

fn fault_in_answer(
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

//! Decides whether a program's failure on a case counts as a rejection. A flaky failure does not,
//! and a program that fails on every input is an error: neither says anything about the case.

use std::collections::BTreeMap;
use std::sync::{MutexGuard, PoisonError};

use hiring_gen::Variant;
use hiring_harness::{
    HarnessError, Verdict, VerdictKind, consult_oracles, printable, runs_to_confirm,
};
use hiring_problem::{Instance, Limits};

use crate::panel::SolvedCase;
use crate::{Panel, Role};

/// Smoke tests, as a generator variant and N. A working program gives a well-formed answer to at
/// least one of them.
const SMOKE_TESTS: [(Variant, usize); 5] = [
    (Variant::UniformFullRange, 5),
    (Variant::Nobody, 3),
    (Variant::EverybodyBarely, 1),
    (Variant::EverybodyBarely, 20),
    (Variant::UniformFullRange, 1000),
];

impl Panel<'_> {
    /// Fails if one of the user's wrong programs never gives an answer, as when it lacks an import.
    pub(crate) fn refuse_broken_programs(&self) -> Result<(), HarnessError> {
        let programs = 0..self.contestants.len();
        let wrong: Vec<usize> =
            programs.filter(|&program| self.contestants[program].role == Role::Wrong).collect();
        self.for_each(&wrong, |_, &program| self.refuse_if_broken(program))?;
        Ok(())
    }

    fn refuse_if_broken(&self, program: usize) -> Result<(), HarnessError> {
        let mut first_failure = None;
        for (variant, workers) in SMOKE_TESTS {
            let recipe = variant.recipe(0, workers, Limits::Contest);
            let instance = recipe.expect("within limits").build();
            let optimum = consult_oracles(&instance)?;
            match self.verdict(program, SolvedCase::new(&instance, &optimum))? {
                Some(verdict) if is_no_answer(verdict.kind) => {
                    first_failure.get_or_insert((verdict, instance, optimum));
                }
                _ => return Ok(()),
            }
        }
        let (verdict, instance, optimum) = first_failure.expect("there are plain cases");
        let name = self.contestants[program].subject.name();
        let mut lines = vec![format!(
            "{name} answers none of {} plain inputs, so no rejection of it would mean anything",
            SMOKE_TESTS.len()
        )];
        lines.push(verdict.to_string());
        lines.extend(self.error_lines(program, SolvedCase::new(&instance, &optimum))?);
        Err(HarnessError::Usage(lines.join("\n  ")))
    }

    /// The relevant lines that an external program prints on standard error for this case.
    fn error_lines(
        &self,
        program: usize,
        solved: SolvedCase<'_>,
    ) -> Result<Vec<String>, HarnessError> {
        let subject = self.subject(program, solved);
        if subject.program().is_none() {
            return Ok(Vec::new());
        }
        let reply = subject.answer(solved.instance, &|| self.is_interrupted())?;
        Ok(hiring_runner::excerpt(&reply.stderr).iter().map(|line| printable(line)).collect())
    }

    /// The verdict, if the program fails on this case repeatably. `is_deciding` means that the
    /// overall result depends on this rejection, so more runs must confirm it.
    pub(crate) fn rejection(
        &self,
        program: usize,
        solved: SolvedCase<'_>,
        is_deciding: bool,
    ) -> Result<Option<Verdict>, HarnessError> {
        let Some(mut verdict) = self.verdict(program, solved)? else { return Ok(None) };
        // Rerun only the user's wrong programs. The built-in ones are deterministic, and for a
        // correct program even one failure counts.
        let role = self.contestants[program].role;
        if role == Role::Wrong {
            for _ in 0..self.repeats(program, &verdict, solved.instance, is_deciding) {
                if self.verdict(program, solved)?.is_none() {
                    self.flaky_failures().entry(program).or_insert(verdict);
                    return Ok(None);
                }
            }
        }
        if is_deciding && verdict.kind == VerdictKind::Crash {
            for line in self.error_lines(program, solved)? {
                verdict.reason += &format!("\n{line}");
            }
        }
        Ok(Some(verdict))
    }

    /// How many more runs must fail before a failure counts.
    fn repeats(
        &self,
        program: usize,
        verdict: &Verdict,
        instance: &Instance,
        is_deciding: bool,
    ) -> u32 {
        let is_known_flaky = self.flaky_failures().contains_key(&program)
            || !self.contestants[program].subject.warnings().is_empty();
        let for_a_small_case = runs_to_confirm(verdict.kind, 0);
        if is_known_flaky {
            // Rerun a flaky program as often as on a small case, and once even on a timeout.
            for_a_small_case.max(1)
        } else if is_deciding {
            runs_to_confirm(verdict.kind, instance.workers().len())
        } else {
            // Other cases already reject the program, so one more run is enough.
            for_a_small_case.min(1)
        }
    }

    fn flaky_failures(&self) -> MutexGuard<'_, BTreeMap<usize, Verdict>> {
        self.flaky_failures.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One line for each failure that was not counted.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (program, contestant) in self.contestants.iter().enumerate() {
            let name = contestant.subject.name();
            if let Some(verdict) = self.flaky_failures().get(&program) {
                warnings.push(format!(
                    "{name} failed ({verdict}) and then passed on the same input: \
                     such a failure is not counted"
                ));
            }
            warnings.extend(contestant.subject.warnings().iter().map(|it| format!("{name}: {it}")));
        }
        warnings
    }
}

fn is_no_answer(kind: VerdictKind) -> bool {
    use VerdictKind::{Crash, Malformed, MemoryLimit, OutputLimit, Panic};
    matches!(kind, Crash | Panic | Malformed | MemoryLimit | OutputLimit)
}

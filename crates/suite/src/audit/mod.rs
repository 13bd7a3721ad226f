//! Audits a set of tests: checks that files are valid, correct programs pass and wrong ones fail.

mod case;
mod fill;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use hiring_harness::HarnessError;
use hiring_problem::Limits;
use serde::Serialize;

use self::case::{TestAuditor, TestReport};
pub use self::fill::{Filled, fill};
use crate::boundaries::{self, Boundary};
use crate::scoreboard::{ResultRow, Scoreboard, StopRule};
use crate::{LeftOut, Panel, Role, Ruling, Test};

/// Stop running a program once a test rejects it. The user's programs still run on all small tests,
/// which shows whether many tests catch them or only one.
const UNTIL_REJECTED: StopRule = StopRule {
    rejections: 1,
    roles_on_all_small_cases: &[Role::Wrong, Role::Right],
    roles_until_a_timeout: &[Role::Wrong, Role::Right],
};

/// A test, with each program's result on it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AuditedCase {
    /// The path of the input file, or the path that it would have.
    pub path: PathBuf,
    /// False for a large corpus case, which is stored only as the generator's parameters.
    pub is_file: bool,
    /// N, if it could be read.
    pub workers: Option<usize>,
    /// One result for each program.
    pub rulings: Vec<Ruling>,
}

/// A note about one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// The file that the note is about.
    pub path: PathBuf,
    /// The text of the note.
    pub reason: String,
}

/// One program's results over all tests.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProgramResult {
    /// The program's name in reports.
    pub name: String,
    /// Whether the program should pass or fail.
    pub role: Role,
    /// How many cases the program was run on.
    pub cases: usize,
    /// How many of those cases rejected the program.
    pub rejections: usize,
    /// The smallest rejecting case, with its verdict.
    pub smallest_rejection: Option<Remark>,
}

/// The result of an audit. `--json` prints this.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The version of this format.
    pub version: u32,
    /// The names of the programs, in the order of each case's `rulings`.
    pub programs: Vec<String>,
    /// Each program's results, in the same order.
    pub results: Vec<ProgramResult>,
    /// The tests.
    pub cases: Vec<AuditedCase>,
    /// How many answer files were paired with the tests.
    pub answer_files: usize,
    /// The wrong programs that no case rejects.
    pub survivors: Vec<String>,
    /// For each correct program that fails, its first failing case in path order.
    pub right_failures: Vec<Remark>,
    /// Answer files that do not hold an optimal team.
    pub wrong_answers: Vec<Remark>,
    /// Inputs that have no answer file, though similarly named inputs do.
    pub missing_answers: Vec<PathBuf>,
    /// Files that look like a part of a test, and could not be judged.
    pub unjudged: Vec<Remark>,
    /// Inputs that are unreadable or outside the limits. No program is run on them.
    pub outside_limits: Vec<Remark>,
    /// Inputs that a corpus manifest marks as deliberately beyond contest limits. They are skipped.
    pub meant_wide: Vec<PathBuf>,
    /// Inputs that are within the limits, but depart from the contest's exact formatting.
    pub untidy: Vec<Remark>,
    /// Inputs that duplicate an earlier input.
    pub duplicates: Vec<Remark>,
    /// Cases that could all be removed without losing a boundary value or letting a rejected
    /// program pass. Includes duplicates. Empty if the run [stops early](Panel::stops_early).
    pub redundant: Vec<PathBuf>,
    /// The boundary values that no case reaches, such as `N = 500000`.
    pub limits_never_reached: Vec<String>,
    /// Failures that were not counted, such as flaky failures.
    pub warnings: Vec<String>,
    #[serde(skip)]
    gaps: Gaps,
}

/// What the tests miss: wrong programs that pass, and boundary values that no test has.
#[derive(Clone, Debug, Default)]
struct Gaps {
    survivors: Vec<usize>,
    boundaries: BTreeSet<Boundary>,
}

impl Audit {
    /// Whether every wrong program fails, every correct program passes, and all files are valid.
    pub fn is_clean(&self) -> bool {
        self.survivors.is_empty()
            && self.right_failures.is_empty()
            && self.wrong_answers.is_empty()
            && self.missing_answers.is_empty()
            && self.unjudged.is_empty()
            && self.outside_limits.is_empty()
    }

    /// Records the skipped files that may be part of a test. Any such file fails the audit.
    pub fn add_unjudged(&mut self, left_out: &[LeftOut]) {
        for each in left_out.iter().filter(|each| each.may_be.is_some()) {
            self.unjudged.push(Remark { path: each.path.clone(), reason: each.reason.to_owned() });
        }
    }
}

/// A test, with the checks of its files and the programs' results.
struct AuditRow<'a> {
    test: &'a Test,
    found: TestReport,
    row: ResultRow,
}

/// Runs the programs on every test that is within `limits`, the smallest first.
pub fn audit(panel: &Panel<'_>, tests: &[Test], limits: Limits) -> Result<Audit, HarnessError> {
    panel.refuse_broken_programs()?;
    let sizes: Vec<usize> = tests.iter().map(Test::announced_workers).collect();
    let mut order: Vec<usize> = (0..tests.len()).collect();
    order.sort_by_key(|&test| sizes[test]);

    let stop = if panel.stops_early { UNTIL_REJECTED } else { StopRule::NEVER };
    let scoreboard = Scoreboard::new(panel, order.iter().map(|&test| sizes[test]), stop, 1);
    let ends = boundaries::all(limits, usize::MAX);
    let programs: Vec<usize> = (0..panel.contestants.len()).collect();
    let auditor = TestAuditor { scoreboard: &scoreboard, programs, limits, boundaries: &ends };
    let reports = panel.for_each(&order, |case, &test| auditor.audit_test(case, &tests[test]))?;
    let mut judged = BTreeMap::new();
    for ((&test, found), row) in order.iter().zip(reports).zip(scoreboard.into_rows()) {
        judged.insert(test, AuditRow { test: &tests[test], found, row });
    }
    let by_size: Vec<&AuditRow<'_>> = order.iter().map(|test| &judged[test]).collect();

    let mut audit = Audit { version: 1, warnings: panel.warnings(), ..Audit::default() };
    audit.add_cases(judged.values());
    for program in 0..panel.contestants.len() {
        audit.add_program(panel, program, &by_size);
    }
    let is_missed =
        |end: &Boundary| by_size.iter().all(|each| !each.found.boundaries.contains(end));
    audit.gaps.boundaries = ends.into_iter().filter(is_missed).collect();
    audit.limits_never_reached = audit.gaps.boundaries.iter().map(Boundary::to_string).collect();
    if !panel.stops_early {
        audit.redundant = redundant(&by_size);
    }
    Ok(audit)
}

impl Audit {
    fn add_cases<'a>(&mut self, cases: impl Iterator<Item = &'a AuditRow<'a>>) {
        let mut first_with_fingerprint = BTreeMap::new();
        for AuditRow { test, found, row } in cases {
            let remark = |reason: String| Remark { path: test.path.clone(), reason };
            if test.is_meant_wide && found.workers.is_some() && found.outside.is_some() {
                self.meant_wide.push(test.path.clone());
            } else {
                self.outside_limits.extend(found.outside.clone().map(remark));
            }
            self.untidy.extend(found.untidy.clone().map(remark));
            self.answer_files += test.answer.iter().chain(&test.other_answers).count();
            self.wrong_answers.extend_from_slice(&found.wrong_answers);
            if test.lacks_answer && test.answer.is_none() {
                self.missing_answers.push(test.path.clone());
            }
            if let Some(fingerprint) = found.fingerprint {
                let first = *first_with_fingerprint.entry(fingerprint).or_insert(&test.path);
                if *first != test.path {
                    self.duplicates.push(remark(format!("the same as {}", first.display())));
                }
            }
            self.cases.push(AuditedCase {
                path: test.path.clone(),
                is_file: test.has_file(),
                workers: found.workers,
                rulings: row.rulings.clone(),
            });
        }
    }

    fn add_program(&mut self, panel: &Panel<'_>, program: usize, by_size: &[&AuditRow<'_>]) {
        let name = panel.contestants[program].subject.name();
        let role = panel.contestants[program].role;
        let rejections = || {
            by_size
                .iter()
                .filter_map(|it| Some((&it.test.path, it.row.verdicts[program].as_ref()?)))
        };
        // Report the first failure by path, since cases are listed in that order.
        match (role, rejections().min_by_key(|(path, _)| *path)) {
            (Role::Right, Some((path, verdict))) => {
                let reason = format!("{name}: {}", verdict.kind);
                self.right_failures.push(Remark { path: path.clone(), reason });
            }
            (Role::Wrong | Role::Zoo, None) => {
                self.gaps.survivors.push(program);
                self.survivors.push(name.clone());
            }
            _ => {}
        }
        let smallest = rejections().next();
        self.results.push(ProgramResult {
            name: name.clone(),
            role,
            cases: by_size.iter().filter(|it| it.row.rulings[program] != Ruling::NotRun).count(),
            rejections: rejections().count(),
            smallest_rejection: smallest
                .map(|(path, verdict)| Remark { path: path.clone(), reason: verdict.to_string() }),
        });
        self.programs.push(name);
    }
}

/// Finds cases that can all be removed. Going from the largest case down, it drops a case if every
/// program that the case rejects is also rejected by a remaining case.
fn redundant(by_size: &[&AuditRow<'_>]) -> Vec<PathBuf> {
    let mut remaining: Vec<&AuditRow<'_>> = by_size.to_vec();
    remaining.retain(|case| case.found.outside.is_none());
    let mut dropped = Vec::new();
    for index in (0..remaining.len()).rev() {
        let case = remaining.remove(index);
        let rulings = &case.row.rulings;
        let mut rejected = (0..rulings.len()).filter(|&program| rulings[program].is_rejection());
        let is_needed = rejected.any(|program| {
            remaining.iter().all(|other| !other.row.rulings[program].is_rejection())
        });
        // Keep a case with a boundary value: it may catch bugs that no known program has.
        let is_at_a_limit = !case.found.boundaries.is_empty()
            && remaining.iter().all(|other| other.found.fingerprint != case.found.fingerprint);
        if is_needed || is_at_a_limit {
            remaining.insert(index, case);
        } else {
            dropped.push(case.test.path.clone());
        }
    }
    dropped.sort();
    dropped
}

//! Judges somebody's tests.

mod case;
mod fill;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use hiring_harness::HarnessError;
use hiring_problem::Limits;
use serde::Serialize;

use self::case::{Examined, Examiner};
pub use self::fill::{Filled, fill};
use crate::extremes::{self, LimitEnd};
use crate::scoreboard::{CaseRulings, Scoreboard, StopRule};
use crate::{LeftOut, Panel, Role, Ruling, Test};

/// One rejection answers the question. The small cases go on, to show how narrowly it was answered.
const UNTIL_REJECTED: StopRule = StopRule {
    rejections: 1,
    roles_on_all_small_cases: &[Role::Wrong, Role::Right],
    roles_until_a_timeout: &[Role::Wrong, Role::Right],
};

/// A test, and what became of each program on it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AuditedCase {
    /// Its file, or where that would be.
    pub path: PathBuf,
    /// Whether it has a file, which a large case of a corpus has not.
    pub is_file: bool,
    /// N, if it could be read.
    pub workers: Option<usize>,
    /// One for each program.
    pub rulings: Vec<Ruling>,
}

/// Something to know about a test.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// The file that it is about.
    pub path: PathBuf,
    /// The particulars.
    pub reason: String,
}

/// How one program fared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProgramResult {
    /// What reports call it.
    pub name: String,
    /// What was expected of it.
    pub role: Role,
    /// How many cases it was run on.
    pub cases: usize,
    /// How many of those rejected it.
    pub rejections: usize,
    /// The smallest of those, with its verdict.
    pub smallest_rejection: Option<Remark>,
}

/// What a set of tests is worth. It is also what `--json` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The version of this format.
    pub version: u32,
    /// The names of the programs, in the order of each case's rulings.
    pub programs: Vec<String>,
    /// How each of them fared, in the same order.
    pub results: Vec<ProgramResult>,
    /// The tests.
    pub cases: Vec<AuditedCase>,
    /// How many files were taken for their answers.
    pub answer_files: usize,
    /// The faulty programs that no case rejects.
    pub survivors: Vec<String>,
    /// For each right program that fails, the first case on which it does.
    pub right_failures: Vec<Remark>,
    /// Answer files that hold no best team.
    pub wrong_answers: Vec<Remark>,
    /// Inputs that have no answer file, though others like them have one.
    pub missing_answers: Vec<PathBuf>,
    /// Files that look like a part of a test, and could not be judged.
    pub unjudged: Vec<Remark>,
    /// Inputs that are outside the limits, or no inputs at all. No program is run on them.
    pub outside_limits: Vec<Remark>,
    /// The same, where a corpus says that they are meant to be.
    pub meant_wide: Vec<PathBuf>,
    /// Inputs within the limits that a strict validator would refuse for their layout.
    pub untidy: Vec<Remark>,
    /// Inputs that are the same as an earlier one.
    pub duplicates: Vec<Remark>,
    /// Cases that reach no end of the limits, and without which, all together, as much is rejected.
    /// Duplicates are among them. It is empty if the panel [stops early](Panel::stops_early).
    pub redundant: Vec<PathBuf>,
    /// The ends of the limits that no case reaches.
    pub limits_never_reached: Vec<String>,
    /// Failures of programs that were not counted.
    pub warnings: Vec<String>,
    #[serde(skip)]
    holes: Holes,
}

#[derive(Clone, Debug, Default)]
struct Holes {
    survivors: Vec<usize>,
    extremes: BTreeSet<LimitEnd>,
}

impl Audit {
    /// Whether all that is wrong is rejected, all that is right passes, and every test was run.
    pub fn is_clean(&self) -> bool {
        self.survivors.is_empty()
            && self.right_failures.is_empty()
            && self.wrong_answers.is_empty()
            && self.missing_answers.is_empty()
            && self.unjudged.is_empty()
            && self.outside_limits.is_empty()
    }

    /// Takes note of what the search for the tests has left out, and may be a part of one.
    pub fn add_unjudged(&mut self, left_out: &[LeftOut]) {
        for each in left_out.iter().filter(|each| each.may_be.is_some()) {
            self.unjudged.push(Remark { path: each.path.clone(), reason: each.reason.to_owned() });
        }
    }
}

/// A test, and all that it showed.
struct Judged<'a> {
    test: &'a Test,
    found: Examined,
    row: CaseRulings,
}

/// Runs the programs on every test that is within `limits`, the smallest first.
pub fn audit(panel: &Panel<'_>, tests: &[Test], limits: Limits) -> Result<Audit, HarnessError> {
    panel.refuse_broken_programs()?;
    let sizes: Vec<usize> = tests.iter().map(Test::announced_workers).collect();
    let mut order: Vec<usize> = (0..tests.len()).collect();
    order.sort_by_key(|&test| sizes[test]);

    let stop = if panel.stops_early { UNTIL_REJECTED } else { StopRule::NEVER };
    let scoreboard = Scoreboard::new(panel, order.iter().map(|&test| sizes[test]), stop, 1);
    let ends = extremes::all(limits, usize::MAX);
    let programs: Vec<usize> = (0..panel.contestants.len()).collect();
    let examiner = Examiner { scoreboard: &scoreboard, programs, limits, extremes: &ends };
    let examined = panel.for_each(&order, |case, &test| examiner.examine(case, &tests[test]))?;
    let mut judged = BTreeMap::new();
    for ((&test, found), row) in order.iter().zip(examined).zip(scoreboard.into_rows()) {
        judged.insert(test, Judged { test: &tests[test], found, row });
    }
    let by_size: Vec<&Judged<'_>> = order.iter().map(|test| &judged[test]).collect();

    let mut audit = Audit { version: 1, warnings: panel.warnings(), ..Audit::default() };
    audit.add_cases(judged.values());
    for place in 0..panel.contestants.len() {
        audit.add_program(panel, place, &by_size);
    }
    audit.holes.extremes = ends;
    audit
        .holes
        .extremes
        .retain(|end| by_size.iter().all(|each| !each.found.extremes.contains(end)));
    audit.limits_never_reached = audit.holes.extremes.iter().map(LimitEnd::to_string).collect();
    if !panel.stops_early {
        audit.redundant = redundant(&by_size);
    }
    Ok(audit)
}

impl Audit {
    fn add_cases<'a>(&mut self, cases: impl Iterator<Item = &'a Judged<'a>>) {
        let mut first_with_fingerprint = BTreeMap::new();
        for Judged { test, found, row } in cases {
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

    fn add_program(&mut self, panel: &Panel<'_>, place: usize, by_size: &[&Judged<'_>]) {
        let name = panel.contestants[place].subject.name();
        let role = panel.contestants[place].role;
        let rejections = || {
            by_size.iter().filter_map(|it| Some((&it.test.path, it.row.verdicts[place].as_ref()?)))
        };
        // By name, as the cases are listed.
        match (role, rejections().min_by_key(|(path, _)| *path)) {
            (Role::Right, Some((path, verdict))) => {
                let reason = format!("{name}: {}", verdict.kind);
                self.right_failures.push(Remark { path: path.clone(), reason });
            }
            (Role::Wrong | Role::Zoo, None) => {
                self.holes.survivors.push(place);
                self.survivors.push(name.clone());
            }
            _ => {}
        }
        let smallest = rejections().next();
        self.results.push(ProgramResult {
            name: name.clone(),
            role,
            cases: by_size.iter().filter(|it| it.row.rulings[place] != Ruling::NotRun).count(),
            rejections: rejections().count(),
            smallest_rejection: smallest
                .map(|(path, verdict)| Remark { path: path.clone(), reason: verdict.to_string() }),
        });
        self.programs.push(name);
    }
}

/// Drops the largest first, while whatever a case rejects is rejected by another that remains.
fn redundant(by_size: &[&Judged<'_>]) -> Vec<PathBuf> {
    let mut remaining: Vec<&Judged<'_>> = by_size.to_vec();
    remaining.retain(|case| case.found.outside.is_none());
    let mut dropped = Vec::new();
    for index in (0..remaining.len()).rev() {
        let case = remaining.remove(index);
        let rulings = &case.row.rulings;
        let mut rejected = (0..rulings.len()).filter(|&place| rulings[place].is_rejection());
        let is_needed = rejected
            .any(|place| remaining.iter().all(|other| !other.row.rulings[place].is_rejection()));
        // A case at a limit is there for the faults that nobody has written yet.
        let is_at_a_limit = !case.found.extremes.is_empty()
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

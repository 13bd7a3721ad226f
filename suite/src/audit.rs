//! Judges somebody's tests, and writes cases for the holes in them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::{Path, PathBuf};

use hiring_corpus::{case_name, sha256};
use hiring_harness::{HarnessError, consult_oracles, judge};
use hiring_oracle::Optimum;
use hiring_oracle::text::{instance_bytes, read_team, team_bytes};
use hiring_problem::text::validate;
use hiring_problem::{Instance, Limits, file};
use serde::Serialize;

use crate::choice::Pool;
use crate::extremes::{self, Extreme};
use crate::search::Content;
use crate::{Panel, Role, Ruling, Test, Wish};

/// The most cases that [`fill`] writes.
const MAX_FILLED: usize = 40;

/// A test, and what became of each program on it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AuditedCase {
    /// Its file, or where that would be.
    pub path: PathBuf,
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

/// What a set of tests is worth. It is also what `--json` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The version of this format.
    pub version: u32,
    /// The names of the programs, in the order of each case's rulings.
    pub programs: Vec<String>,
    /// The tests.
    pub cases: Vec<AuditedCase>,
    /// The faulty programs that no case rejects.
    pub survivors: Vec<String>,
    /// For each right program that fails, the first case on which it does.
    pub right_failures: Vec<Remark>,
    /// Answer files that hold no best team.
    pub wrong_answers: Vec<Remark>,
    /// Inputs that are outside the limits, or no inputs at all. No program is run on them.
    pub outside_limits: Vec<Remark>,
    /// The same, where a corpus says that they are meant to be.
    pub meant_wide: Vec<PathBuf>,
    /// Inputs within the limits that a strict validator would refuse for their layout.
    pub untidy: Vec<Remark>,
    /// Inputs that are the same as an earlier one.
    pub duplicates: Vec<Remark>,
    /// Cases without which, all together, as much is rejected and as many limits are reached.
    pub redundant: Vec<PathBuf>,
    /// The ends of the limits that no case reaches.
    pub limits_never_reached: Vec<String>,
    #[serde(skip)]
    holes: Holes,
}

#[derive(Clone, Debug, Default)]
struct Holes {
    survivors: Vec<usize>,
    extremes: BTreeSet<Extreme>,
}

impl Audit {
    /// Whether all that is wrong is rejected, all that is right passes, and every test was run.
    pub fn is_clean(&self) -> bool {
        self.survivors.is_empty()
            && self.right_failures.is_empty()
            && self.wrong_answers.is_empty()
            && self.outside_limits.is_empty()
    }
}

/// What one test showed.
#[derive(Default)]
struct Examined {
    workers: Option<usize>,
    hash: Option<String>,
    /// Empty if it was not run.
    rulings: Vec<Ruling>,
    extremes: BTreeSet<Extreme>,
    outside: Option<String>,
    untidy: Option<String>,
    wrong_answer: Option<String>,
}

/// Runs every program on every test that is within `limits`.
pub fn audit(panel: &Panel<'_>, tests: &[Test], limits: Limits) -> Result<Audit, HarnessError> {
    let ends = extremes::all(limits, usize::MAX);
    let examined = panel.for_each(tests, |test| examine(panel, test, limits, &ends))?;
    let programs = panel.names(0..panel.contestants.len());
    let mut audit = Audit { version: 1, programs, ..Audit::default() };
    let mut first_with_hash = BTreeMap::new();
    for (test, found) in tests.iter().zip(&examined) {
        let first =
            found.hash.as_ref().map(|hash| *first_with_hash.entry(hash).or_insert(&test.path));
        audit.add_case(test, found, first.filter(|&first| *first != test.path));
    }

    let first_rejection =
        |place: usize| audit.cases.iter().find(|case| case.rulings[place].is_rejection());
    let right =
        (0..panel.contestants.len()).filter(|&it| panel.contestants[it].role == Role::Right);
    let right_failures = right.filter_map(|place| {
        let AuditedCase { path, rulings, .. } = first_rejection(place)?;
        let Ruling::Rejected(kind) = rulings[place] else { return None };
        Some(Remark { path: path.clone(), reason: format!("{}: {kind}", audit.programs[place]) })
    });
    let survivors: Vec<usize> =
        panel.faulty().filter(|&place| first_rejection(place).is_none()).collect();
    audit.right_failures = right_failures.collect();
    let reached: BTreeSet<Extreme> =
        examined.iter().flat_map(|each| each.extremes.clone()).collect();
    audit.holes = Holes { survivors, extremes: &ends - &reached };
    audit.survivors = panel.names(audit.holes.survivors.clone());
    audit.limits_never_reached = audit.holes.extremes.iter().map(Extreme::to_string).collect();
    audit.redundant =
        redundant(&examined).into_iter().map(|case| tests[case].path.clone()).collect();
    Ok(audit)
}

impl Audit {
    fn add_case(&mut self, test: &Test, found: &Examined, original: Option<&PathBuf>) {
        let remark = |path: &Path, reason: Option<String>| {
            Some(Remark { path: path.to_owned(), reason: reason? })
        };
        match test.is_meant_wide && found.workers.is_some() && found.outside.is_some() {
            true => self.meant_wide.push(test.path.clone()),
            false => self.outside_limits.extend(remark(&test.path, found.outside.clone())),
        }
        self.untidy.extend(remark(&test.path, found.untidy.clone()));
        self.wrong_answers
            .extend(test.answer.iter().filter_map(|it| remark(it, found.wrong_answer.clone())));
        self.duplicates
            .extend(remark(&test.path, original.map(|it| format!("the same as {}", it.display()))));
        let mut rulings = found.rulings.clone();
        rulings.resize(self.programs.len(), Ruling::NotRun);
        self.cases.push(AuditedCase { path: test.path.clone(), workers: found.workers, rulings });
    }
}

fn examine(
    panel: &Panel<'_>,
    test: &Test,
    limits: Limits,
    ends: &BTreeSet<Extreme>,
) -> Result<Examined, HarnessError> {
    // It may be a giant, and nothing would be run on it.
    if let Content::Recipe(recipe) = test.content
        && test.is_meant_wide
        && limits == Limits::Contest
    {
        return Ok(Examined {
            workers: Some(recipe.n()),
            outside: Some(String::new()),
            ..Examined::default()
        });
    }
    let instance = match test.instance() {
        Ok(instance) => instance,
        Err(cause) => return Ok(Examined { outside: Some(cause), ..Examined::default() }),
    };
    let (text, optimum) = (instance_bytes(&instance), consult_oracles(&instance)?);
    let mut found = Examined {
        workers: Some(instance.workers().len()),
        hash: Some(sha256(&text)),
        outside: validate(&text[..], limits).err().map(|error| error.to_string()),
        ..Examined::default()
    };
    if let Some(answer) = &test.answer {
        found.wrong_answer = fault_in_answer(answer, &instance, &optimum)?;
    }
    if found.outside.is_none() {
        let file = File::open(&test.path).ok().filter(|_| matches!(test.content, Content::File));
        found.untidy =
            file.and_then(|file| validate(file, limits).err()).map(|error| error.to_string());
        found.rulings = panel.rule(&instance, &optimum, &|_| true)?;
        found.extremes = extremes::reached(&instance, ends);
    }
    Ok(found)
}

fn fault_in_answer(
    path: &Path,
    instance: &Instance,
    optimum: &Optimum,
) -> Result<Option<String>, HarnessError> {
    let text = file::read(path).map_err(|error| HarnessError::Usage(error.to_string()))?;
    Ok(match read_team(&text[..]) {
        Ok(team) => judge(instance, optimum, &team.into())?.map(|verdict| verdict.to_string()),
        Err(error) => Some(format!("malformed: {error}")),
    })
}

/// Drops the largest first, while what each case shows is shown by another that remains.
fn redundant(examined: &[Examined]) -> Vec<usize> {
    let mut remaining: Vec<usize> =
        (0..examined.len()).filter(|&it| !examined[it].rulings.is_empty()).collect();
    remaining.sort_by_key(|&case| examined[case].workers);
    let mut dropped = Vec::new();
    for case in remaining.clone().into_iter().rev() {
        let others =
            || remaining.iter().filter(|&&other| other != case).map(|&other| &examined[other]);
        let Examined { rulings, extremes, .. } = &examined[case];
        let mut rejected = (0..rulings.len()).filter(|&place| rulings[place].is_rejection());
        if rejected.all(|place| others().any(|other| other.rulings[place].is_rejection()))
            && extremes.iter().all(|end| others().any(|other| other.extremes.contains(end)))
        {
            remaining.retain(|&other| other != case);
            dropped.push(case);
        }
    }
    dropped.sort_unstable();
    dropped
}

/// What [`fill`] did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Filled {
    /// The new inputs, each with the survivors that it rejects.
    pub cases: Vec<Remark>,
    /// The survivors that no case was found for.
    pub survivors: Vec<String>,
}

/// Writes a few cases, as small as can be, that reject an audit's survivors and reach the limits
/// that it missed. It replaces no file.
pub fn fill(
    panel: &Panel<'_>,
    audit: &Audit,
    wish: &Wish,
    out: &Path,
) -> Result<Filled, HarnessError> {
    let Holes { survivors, extremes } = audit.holes.clone();
    let (wish, mut cases, mut left) =
        (Wish { cases: MAX_FILLED, ..wish.clone() }, Vec::new(), survivors.clone());
    if survivors.is_empty() && extremes.is_empty() {
        return Ok(Filled { cases, survivors: Vec::new() });
    }
    let mut pool = Pool::gather(panel, &wish, survivors.clone(), extremes, 1)?;
    pool.cover(1);
    pool.reach_extremes();
    for chosen in pool.conclude()? {
        let (instance, name) = (chosen.recipe.build(), case_name(chosen.recipe));
        let path = out.join(format!("{name}.in"));
        write_new(&path, &instance_bytes(&instance))?;
        write_new(
            &out.join(format!("{name}.ans")),
            &team_bytes(&consult_oracles(&instance)?.team),
        )?;
        let is_rejected = |place: &usize| chosen.rulings[*place].is_rejection();
        left.retain(|place| !is_rejected(place));
        let rejected = panel.names(survivors.iter().copied().filter(is_rejected));
        let reason = match rejected.is_empty() {
            true => "reaches a limit".to_owned(),
            false => format!("rejects {}", rejected.join(", ")),
        };
        cases.push(Remark { path, reason });
    }
    Ok(Filled { cases, survivors: panel.names(left) })
}

fn write_new(path: &Path, content: &[u8]) -> Result<(), HarnessError> {
    if file::read(path).is_ok_and(|found| found != content) {
        return Err(HarnessError::Usage(format!(
            "{} is there already, and differs",
            path.display()
        )));
    }
    Ok(file::write(path, content)?)
}

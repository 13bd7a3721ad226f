//! `hiring-zoo opening` and `table`: checks that the initial cases of `hiring stress`, which every
//! default run completes, catch each of this crate's wrong solutions.

use std::time::Duration;

use anyhow::{Result, ensure};
use hiring_harness::{Finding, Selection, Session};
use hiring_zoo::trials::{is_true_of, stress_subject};
use hiring_zoo::{CORRECT, FAULTS, subject};

const UNIFORM_CASES: u64 = 300;

fn figures(finding: Option<&Finding>) -> String {
    finding.map_or("missed |".to_owned(), |finding| {
        let workers = finding.shrunk.map_or(0, |size| size.workers);
        format!("{} | {workers}", finding.origin.case.unwrap_or(0))
    })
}

fn caught_by(finding: &Finding) -> String {
    let by_name = || finding.origin.source.replace("corpus case ", "");
    finding.origin.recipe.map_or_else(by_name, |recipe| recipe.family().to_string())
}

pub fn run(is_thorough: bool) -> Result<()> {
    let mut session = Session::default();
    session.shrink_time = Duration::from_secs(if is_thorough { 6 } else { 1 });
    let first_finding = |name: &'static str, family: Option<&str>| -> Result<Option<Finding>> {
        let mut selection = Selection::default();
        selection.family = family.map(str::parse).transpose()?;
        let cases = family.map(|_| UNIFORM_CASES);
        Ok(stress_subject(&session, subject(name), selection, cases)?.findings.into_iter().next())
    };
    println!("| bug | caught by | case | shrunk N | hint | uniform: case | shrunk N |");
    println!("|---|---|--:|--:|---|--:|--:|");
    let mut failures = Vec::new();
    for &(fault, name, description) in FAULTS {
        let found = first_finding(name, None)?;
        let hint = found.as_ref().and_then(|finding| finding.hint.as_deref());
        failures.extend(found.is_none().then(|| format!("{name} is missed")));
        failures
            .extend(hint.filter(|hint| !is_true_of(hint, fault)).map(|it| format!("{name}: {it}")));
        let uniform = is_thorough.then(|| first_finding(name, Some("uniform"))).transpose()?;
        let uniform = uniform.map_or("|".to_owned(), |found| figures(found.as_ref()));
        let (by, has_hint) = (found.as_ref().map(caught_by), hint.map_or("", |_| "yes"));
        let (by, ours) = (by.unwrap_or_default(), figures(found.as_ref()));
        println!("| {description} | {by} | {ours} | {has_hint} | {uniform} |");
    }
    for name in CORRECT {
        failures.extend(first_finding(name, None)?.map(|finding| finding.report));
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

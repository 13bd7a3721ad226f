//! `solve NAME` runs one solver of the zoo. `table` prints the table in `docs/families.md`.

use std::io;

use anyhow::{Context, Result, bail};
use hiring_harness::{Finding, Selection, Session};
use hiring_problem::text::{read_instance, write_team};
use hiring_zoo::FAULTS;
use hiring_zoo::trials::stress;

const UNIFORM_CASES: u64 = 300;

fn main() -> Result<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [command, name] if command == "solve" => {
            let team =
                hiring_zoo::solve(name, &read_instance(io::stdin())?).context("no such solver")?;
            Ok(write_team(&team, io::stdout())?)
        }
        [command] if command == "table" => table(),
        _ => bail!("usage: hiring-zoo solve NAME, or hiring-zoo table"),
    }
}

fn table() -> Result<()> {
    let (session, executable) = (Session::default(), std::env::current_exe()?);
    let figures = |finding: &Finding| {
        format!(
            "{} | {}",
            finding.origin.case.unwrap_or(0),
            finding.shrunk.map_or(0, |size| size.workers)
        )
    };
    println!(
        "| fault | caught by | case | shrunk N | uniform: case | shrunk N |\n|---|---|--:|--:|--:|--:|"
    );
    for (_, name, description) in FAULTS {
        let mut uniform = Selection::default();
        uniform.family = Some("uniform".parse()?);
        let ours = stress(&session, &executable, name, Selection::default(), None)?.findings;
        let uniform = stress(&session, &executable, name, uniform, Some(UNIFORM_CASES))?.findings;
        let caught = ours.first().map_or("missed | | ".to_owned(), |finding| {
            let by_name = || finding.origin.source.replace("corpus case ", "");
            let by =
                finding.origin.recipe.map_or_else(by_name, |recipe| recipe.family().to_string());
            format!("{by} | {}", figures(finding))
        });
        println!(
            "| {description} | {caught} | {} |",
            uniform.first().map_or("missed |".to_owned(), figures)
        );
    }
    Ok(())
}

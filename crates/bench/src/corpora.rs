//! Times `corpus new` and `corpus audit` against a baseline commit that keeps running a wrong
//! program on every case, even after some case has rejected the program.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use hiring_checkout::{Changes, Product};

use crate::released::show;
use crate::tools::{Fixture, NEVER_CANCEL, in_workspace, quoted, workspace};

const BASELINE: &str = "2d1c056";
const MAX_ROUNDS: usize = 3;
/// Text replacements that each turn `exact.cpp` into a wrong program. Four of the bugs show only on
/// a large case. In `exact.cpp`, `captain` is the highest-rate worker, and `units` the sum of Q.
const BUGS: [(&str, &str); 10] = [
    (
        COST_CHECK,
        "1.0 * numerator / captain.qualification < 1.0 * best.numerator / best.denominator",
    ),
    (COST_CHECK, "false"),
    (COST_CHECK, "numerator / captain.qualification < best.numerator / best.denominator"),
    (BUDGET_CHECK, "1.0 * captain.salary / captain.qualification * units > budget"),
    (BUDGET_CHECK, "captain.salary * units / captain.qualification > budget"),
    (
        RATE_ORDER,
        "1.0f * left.salary / left.qualification < 1.0f * right.salary / right.qualification",
    ),
    (BUDGET_CHECK, "captain.salary * (unsigned)units > budget * captain.qualification"),
    ("numerator = captain.salary * units", "numerator = captain.salary * (int)units"),
    ("int number;", "unsigned short number;"),
    ("workers(size)", "workers(std::min(size, 499999))"),
];
const COST_CHECK: &str = "numerator * best.denominator < best.numerator * captain.qualification";
const BUDGET_CHECK: &str = "captain.salary * units > budget * captain.qualification";
const RATE_ORDER: &str = "left.salary * right.qualification < right.salary * left.qualification";

pub fn run(fixture: &Fixture) -> Result<()> {
    let baseline =
        workspace()?.copy_commit(BASELINE, "corpora-theirs", &Changes::default(), NEVER_CANCEL)?;
    let theirs = baseline.checkout().build(Product::Hiring, NEVER_CANCEL)?;
    let sides = [quoted(&fixture.hiring)?, quoted(theirs.executable())?];
    let programs =
        wrong_programs(fixture)?.iter().map(|it| quoted(it)).collect::<Result<Vec<_>>>()?;
    // Run outside the checkout, so that neither binary tries to rebuild itself.
    let folder = quoted(fixture.folder.path())?;
    let rounds = fixture.rounds.min(MAX_ROUNDS);

    println!("corpora against {BASELINE}");
    let new = |hiring: &String| {
        format!(
            "cd {folder}; rm -rf fresh; {hiring} corpus new --out fresh --wrong {}",
            programs[0]
        )
    };
    // Both builds write the folder `fresh`, which is audited below. The order is reversed here so
    // that the current build writes it last.
    let mut times = fixture.interleave(&[new(&sides[1]), new(&sides[0])], rounds)?;
    times.reverse();
    show("corpus new", &times);
    let wrong = programs.join(" --wrong ");
    let audit =
        |hiring: &String| format!("cd {folder}; {hiring} corpus audit fresh --wrong {wrong}");
    show("corpus audit", &fixture.interleave(&sides.each_ref().map(audit), rounds)?);
    Ok(())
}

fn wrong_programs(fixture: &Fixture) -> Result<Vec<PathBuf>> {
    let exact = fs::read_to_string(in_workspace("corpus/judges/exact.cpp"))?;
    let mut programs = Vec::new();
    for (number, (right, wrong)) in BUGS.into_iter().enumerate() {
        ensure!(exact.contains(right), "the accepted submission no longer has `{right}`");
        let path = fixture.folder.path().join(format!("wrong-{number}.cpp"));
        fs::write(&path, exact.replace(right, wrong))?;
        programs.push(path);
    }
    Ok(programs)
}

//! Times solving and judging against a released commit, which is built in a separate folder.

use std::fs;

use anyhow::Result;
use hiring_checkout::{Changes, Product, TreeCopy};
use hiring_problem::Limits;

use crate::tools::{
    Fixture, NEVER_CANCEL, generate, in_workspace, median, median_ratio, quoted, workspace,
};

const RELEASED: &str = "78b2adc";
const WIDE_WORKERS: usize = 2_000_000;

/// A copy of the released commit with `examples/judging.rs` added. It is cached between runs.
fn released_tree() -> Result<TreeCopy> {
    let mut changes = Changes::default();
    let workload = fs::read(in_workspace("crates/bench/examples/judging.rs"))?;
    changes.files.insert("harness/examples/judging.rs".into(), workload);
    Ok(workspace()?.copy_commit(RELEASED, "released", &changes, NEVER_CANCEL)?)
}

pub fn wide(fixture: &Fixture) -> Result<()> {
    let released = released_tree()?;
    let theirs = quoted(released.checkout().build(Product::Hiring, NEVER_CANCEL)?.executable())?;
    println!("hiring solve against {RELEASED}, N = {WIDE_WORKERS}, wide limits, uniform");
    for (name, wages_per_worker) in [("many hired", 1 << 30), ("few hired", 1 << 20)] {
        let instance = generate("uniform", 0, WIDE_WORKERS, Limits::Wide)?;
        let input =
            fixture.input("wide", &instance.with_budget(WIDE_WORKERS as u64 * wages_per_worker))?;
        let commands =
            [fixture.solve_command(&input)?, format!("{theirs} solve < {}", quoted(&input)?)];
        show(name, &fixture.interleave(&commands, fixture.rounds)?);
    }
    Ok(())
}

pub fn judging(fixture: &Fixture) -> Result<()> {
    let released = released_tree()?;
    let workload_in = |package| Product::Example { package, name: "judging" };
    let ours = workspace()?.build(workload_in("hiring-bench"), NEVER_CANCEL)?;
    let theirs = released.checkout().build(workload_in("hiring-harness"), NEVER_CANCEL)?;
    let commands = [quoted(ours.executable())?, quoted(theirs.executable())?];
    println!("generating, solving and judging 10,000 to 500,000 workers against {RELEASED}");
    show("every family", &fixture.interleave(&commands, fixture.rounds.min(5))?);
    Ok(())
}

/// Prints the median times of the current build, `times[0]`, and its baseline, `times[1]`.
pub fn show(name: &str, times: &[Vec<f64>]) {
    let [ours, theirs] = [0, 1].map(|side| median(times[side].clone()));
    println!(
        "  {name:<17} {ours:.0} ms against {theirs:.0}: {:.1}x",
        median_ratio(&times[1], &times[0])
    );
}

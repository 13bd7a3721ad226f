//! Plants every fault in a copy of the checkout, where the real commands can then be run on it.
//!
//! The copy is built once. [`FAULT_VARIABLE`] says which fault is switched on, and the gate then
//! sees the constants and the lines of that fault alone, as it would those of one change.
//!
//! A slip is written against the code as it is, and that code is free to change. One whose place is
//! gone, or that no longer compiles, is *stale*: it is left out and named, and the rest are planted.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use hiring_checkout::{Changes, Checkout, Product};
use hiring_problem::file::{self, FileError};

use crate::place::Place;
use crate::slips::{RARE_SLIPS, SLIPS, Slip};

/// Names the fault that a planted solver has.
pub const FAULT_VARIABLE: &str = "HIRING_FAULT";

/// If this is set, the fault is no part of any change: it was there all along.
pub(crate) const OLD_FAULT_VARIABLE: &str = "HIRING_FAULT_IS_OLD";

/// Ends each line of a slip, before its name.
const MARK: &str = "// slip ";

/// For the crate that all others use.
const SWITCH: &str = r#"
extern crate self as hiring_problem;

#[doc(hidden)]
pub static FAULT: std::sync::LazyLock<String> =
    std::sync::LazyLock::new(|| std::env::var("HIRING_FAULT").unwrap_or_default());
"#;

const SOLVER_HOOK: &str = r#"
use hiring_problem::*;

#[allow(dead_code, unused_imports)]
#[path = "../../crates/zoo/src/solvers/mod.rs"]
mod solvers;
#[path = "../../crates/zoo/src/fast_paths/mod.rs"]
mod fast_paths;

#[doc(hidden)]
pub fn planted_source() -> &'static str {
    let mut lines = include_str!("../../crates/zoo/src/fast_paths/table.rs").lines();
    lines.find(|line| line.contains(&format!("{:?}", *FAULT))).unwrap_or_default()
}

fn planted(instance: &Instance) -> Option<Solution> {
    use std::sync::LazyLock;
    static PATH: LazyLock<Option<&fast_paths::FastPath>> =
        LazyLock::new(|| fast_paths::FAST_PATHS.iter().chain(fast_paths::RARE_PATHS).find(|path| path.name == *FAULT));
    static IS_CONTEST_FAULT: LazyLock<bool> = LazyLock::new(|| solvers::FAULTS.iter().any(|row| row.1 == *FAULT));
    if let Some(path) = *PATH {
        let fast_paths::Found { team, cost, rate } = path.solve(instance)?;
        return Some(Solution { team, cost, rate });
    }
    let is_small = *IS_CONTEST_FAULT && instance.is_within(hiring_problem::Limits::Contest);
    let mut team = is_small.then(|| solvers::solve(&FAULT, instance))??;
    team.sort_unstable();
    let members = team.iter().filter_map(|&it| instance.workers().get((it as usize).wrapping_sub(1)));
    let units: u128 = members.clone().map(|it| u128::from(it.qualification)).sum();
    let dearest = members.max_by(|&&left, &&right| arithmetic::compare_rates(left, right));
    let (s, q) = dearest.map_or((0, 1), |it| (u128::from(it.salary), it.qualification));
    Some(Solution { team, cost: Cost::new(s * units, q)?, rate: Cost::new(s, q)? })
}
"#;

/// The planted solver is compiled from the files of all faults, of which the gate is to see one.
const CONSTANTS_HOOK: &str = r#"
let mut sources = sources.to_vec();
sources.retain(|source| !source.path.starts_with("crates/zoo"));
for source in &mut sources {
    let is_on = |line: &&str| line.rsplit_once("// slip ").is_none_or(|(_, name)| name == *hiring_problem::FAULT);
    source.text = source.text.lines().filter(is_on).collect::<Vec<_>>().join("\n");
}
sources.push(Source { path: "fault".into(), text: hiring_solver::planted_source().into() });
"#;

/// The change that the gate sees is the slip that is switched on.
const CHANGE_HOOK: &str = r#"
let mut before = now.clone();
for file in &mut before {
    let is_older = |line: &&str| line.rsplit_once("// slip ").is_none_or(|(_, name)| name != *hiring_problem::FAULT);
    file.text = file.text.split_inclusive('\n').filter(|line| is_older(&line.trim_end())).collect();
}
let before = Some(before).filter(|_| std::env::var_os("HIRING_FAULT_IS_OLD").is_none());
"#;

/// Within the copy: its binary, wherever cargo's settings have put that.
const EXECUTABLE: &str = "target/hiring";

/// What switches the faults on, and shows the gate one of them at a time: a file, a place and code.
const HOOKS: &[(&str, Place, &str)] = &[
    ("crates/problem/src/lib.rs", Place::AtEnd, SWITCH),
    ("solver/src/lib.rs", Place::AtEnd, SOLVER_HOOK),
    (
        "solver/src/lib.rs",
        Place::AtTopOf("solve_fastest"),
        "if let Some(solution) = planted(&instance) { return solution; }",
    ),
    ("crates/harness/src/constants.rs", Place::AtTopOf("constants_in"), CONSTANTS_HOOK),
    ("crates/checkout/src/observed.rs", Place::Before("let mut sources = Sources {"), CHANGE_HOOK),
    // A fast path is a row of a table, whose code is there all along. It only has its constants.
    (
        "crates/harness/src/run/gate.rs",
        Place::Before("let plan = self.plan(&text_of_the_change)?;"),
        "let text_of_the_change = text_of_the_change + hiring_solver::planted_source();",
    ),
];

/// The text of each file that planting changes, by its path.
type Files = BTreeMap<&'static str, String>;

/// A copy of the checkout with every fault in it.
pub struct Planted {
    /// Its top folder.
    pub root: PathBuf,
}

impl Planted {
    /// Makes or renews the copy among the checkout's builds, and builds `hiring` in it.
    pub fn build(checkout: &Checkout) -> Result<Self> {
        Ok(Self::build_what_fits(checkout)?.0)
    }

    /// The same as [`Planted::build`]. It also names the slips that are stale.
    pub fn build_what_fits(checkout: &Checkout) -> Result<(Self, Vec<&'static str>)> {
        let read =
            |path: &str| String::from_utf8(file::read(&checkout.root().join(path)).ok()?).ok();
        let mut stale = Vec::new();
        loop {
            let mut files = with_slips(SLIPS.iter().chain(RARE_SLIPS), &read, &mut stale);
            for (path, place, code) in HOOKS {
                let source = files.remove(path).or_else(|| read(path)).unwrap_or_default();
                let hooked = place.insert(code, &source);
                files.insert(path, hooked.with_context(|| format!("{path} has no {place:?}"))?);
            }
            match Self::build_copy(checkout, &files) {
                Ok(planted) => return Ok((planted, stale)),
                Err(error) => stale.push(slip_at_fault(&error.to_string(), &files).ok_or(error)?),
            }
        }
    }

    fn build_copy(checkout: &Checkout, files: &Files) -> Result<Self> {
        let mut changes = Changes::default();
        // So that a night starts from no inputs.
        changes.left_out.push("fuzz/seeds".into());
        for (path, text) in files {
            changes.files.insert(path.into(), text.clone().into_bytes());
        }
        let copy = checkout.copy_work_tree("planted", &changes, &|| false)?;
        let build = copy.checkout().build(Product::Hiring, &|| false)?;

        let root = copy.checkout().root().to_owned();
        let link = root.join(EXECUTABLE);
        let _ = std::fs::remove_file(&link);
        std::os::unix::fs::symlink(build.executable(), &link)
            .map_err(FileError::during("link", &link))?;
        Ok(Self { root })
    }

    /// The copy's `hiring`, with one fault switched on.
    pub fn hiring(&self, fault: &str) -> Command {
        let mut command = Command::new(self.root.join(EXECUTABLE));
        command.current_dir(&self.root).env(FAULT_VARIABLE, fault);
        // The rare faults measure what a night finds in code that nobody points it to.
        if RARE_SLIPS.iter().any(|slip| slip.name == fault) {
            command.env(OLD_FAULT_VARIABLE, "1");
        }
        // It checks that it is the copy's build, and must look for that where it was made.
        hiring_checkout::build_in(&mut command, &self.root.join("target"));
        command
    }
}

/// Plants all slips but the `stale`, to which it adds those whose place is gone.
fn with_slips<'a>(
    slips: impl Iterator<Item = &'a Slip>,
    read: &dyn Fn(&str) -> Option<String>,
    stale: &mut Vec<&'static str>,
) -> Files {
    let mut files = Files::new();
    for slip in slips {
        if stale.contains(&slip.name) {
            continue;
        }
        let source = files.get(slip.file).cloned().or_else(|| read(slip.file));
        match source.and_then(|source| slip.place.insert(&guarded(slip), &source)) {
            Some(planted) => drop(files.insert(slip.file, planted)),
            None => stale.push(slip.name),
        }
    }
    files
}

/// Each line of the slip's code is marked, so that its constants can be hidden while it is off.
fn guarded(Slip { name, code, .. }: &Slip) -> String {
    let marked: String = code.lines().map(|line| format!("{line} {MARK}{name}\n")).collect();
    // Names are compared once, since a fuzzer traces each comparison of text and is slowed by it.
    let is_on = format!("std::sync::LazyLock::new(|| *hiring_problem::FAULT == {name:?})");
    let is_on = format!("({{ static IS_ON: std::sync::LazyLock<bool> = {is_on}; *IS_ON }})");
    format!("if {is_on} {{\n{marked}}}")
}

/// The slip that the compiler's first error points to, as in ` --> solver/src/lib.rs:7:1`.
fn slip_at_fault(errors: &str, files: &Files) -> Option<&'static str> {
    let mut place = errors.split_once("--> ")?.1.split(':');
    let text = files.get(place.next()?)?;
    let number: usize = place.next()?.parse().ok()?;
    let name_on =
        |number: usize| Some(text.lines().nth(number.checked_sub(1)?)?.split_once(MARK)?.1);
    // The lines that open and close a slip have no mark.
    let name = name_on(number).or_else(|| name_on(number + 1)).or_else(|| name_on(number - 1))?;
    SLIPS.iter().chain(RARE_SLIPS).map(|slip| slip.name).find(|&known| known == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The solver and the text formats are not read here, so that no change of theirs fails a test.
    #[test]
    fn every_hook_in_the_machinery_has_its_place() {
        let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        for (path, place, code) in HOOKS.iter().filter(|hook| !hook.0.starts_with("solver")) {
            let source = std::fs::read_to_string(root.join(path)).unwrap();
            assert!(place.insert(code, &source).is_some(), "{path} has no {place:?}");
        }
    }

    #[test]
    fn a_slip_that_has_lost_its_place_or_does_not_compile_is_stale_and_the_rest_are_planted() {
        let read = |path: &str| {
            let sieve = "fn bar() {\n    pay.div_ceil(rate.qualification.into())\n}\n";
            (path == "solver/src/sieve.rs").then(|| sieve.to_owned())
        };
        let mut stale = Vec::new();
        let files = with_slips(SLIPS.iter(), &read, &mut stale);
        assert_eq!(stale.len(), SLIPS.len() - 1);
        assert!(!stale.contains(&"sieve-bar-rounds-down"));
        let blamed =
            |line| slip_at_fault(&format!("error\n --> solver/src/sieve.rs:{line}:5"), &files);
        let slip = Some("sieve-bar-rounds-down");
        assert_eq!([1, 2, 3, 4, 5].map(blamed), [None, slip, slip, slip, None]);
    }
}

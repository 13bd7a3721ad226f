//! Plants every fault in a copy of the checkout, where the real commands can then be run on it.
//!
//! The copy is built once. [`FAULT_VARIABLE`] says which fault is switched on, and the gate then
//! sees the constants and the lines of that fault alone, as it would those of one change.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use hiring_checkout::{Changes, Checkout, Product};
use hiring_problem::file::{self, FileError};

use crate::slips::{Place, RARE_SLIPS, SLIPS, Slip};

/// Names the fault that a planted solver has.
pub const FAULT_VARIABLE: &str = "HIRING_FAULT";

/// If this is set, the fault is no part of any change: it was there all along.
pub(crate) const OLD_FAULT_VARIABLE: &str = "HIRING_FAULT_IS_OLD";

/// For the crate that all others use.
const SWITCH: &str = r#"
extern crate self as hiring_problem;

#[doc(hidden)]
pub static FAULT: std::sync::LazyLock<String> =
    std::sync::LazyLock::new(|| std::env::var("HIRING_FAULT").unwrap_or_default());
"#;

const SOLVER_HOOK: &str = r#"
use hiring_problem::{FAULT, Worker};

#[allow(dead_code, unused_imports)]
#[path = "../../crates/zoo/src/solvers/mod.rs"]
mod solvers;
#[path = "../../crates/zoo/src/fast_paths/mod.rs"]
mod fast_paths;

#[doc(hidden)]
pub fn planted_source() -> &'static str {
    let sources = [include_str!("../../crates/zoo/src/fast_paths/table.rs"), include_str!("../../crates/zoo/src/text_slips.rs")];
    let mut lines = sources.into_iter().flat_map(str::lines).rev();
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

/// Text that goes into a file of the copy, after the first line that holds `after`.
struct Insertion {
    file: &'static str,
    after: &'static str,
    text: &'static str,
}

const INSERTIONS: &[Insertion] = &[
    Insertion { file: "crates/problem/src/lib.rs", after: "mod instance;", text: SWITCH },
    Insertion { file: "solver/src/lib.rs", after: "mod heap;", text: SOLVER_HOOK },
    Insertion {
        file: "solver/src/lib.rs",
        after: "fn solve_fastest(",
        text: "if let Some(solution) = planted(&instance) { return solution; }\n",
    },
    Insertion {
        file: "crates/harness/src/constants.rs",
        after: "fn constants_in(",
        text: CONSTANTS_HOOK,
    },
    Insertion {
        file: "crates/checkout/src/observed.rs",
        after: "let base = base.map(",
        text: CHANGE_HOOK,
    },
    // A fast path is a row of a table, whose code is there all along. It only has its constants.
    Insertion {
        file: "crates/harness/src/run/gate.rs",
        after: "let mut rest = Self {",
        text: "rest.text_of_the_change += hiring_solver::planted_source();\n",
    },
    Insertion {
        file: "crates/problem/src/text/mod.rs",
        after: "mod input;",
        text: "#[allow(dead_code)]\n#[path = \"../../../zoo/src/text_slips.rs\"]\nmod slips;\n",
    },
    Insertion {
        file: "crates/problem/src/text/input.rs",
        after: "    })?;",
        text: "super::slips::misread(&crate::FAULT, workers.iter_mut().flat_map(|it: &mut Worker| [&mut it.salary, &mut it.qualification]));\n",
    },
    Insertion {
        file: "crates/problem/src/text/output.rs",
        after: "pub fn write_team(",
        text: "let team = &*super::slips::miswritten(&crate::FAULT, team);\n",
    },
];

/// A copy of the checkout with every fault in it.
pub struct Planted {
    /// Its top folder.
    pub root: PathBuf,
}

impl Planted {
    /// Makes or renews the copy among the checkout's builds, and builds `hiring` in it.
    pub fn build(checkout: &Checkout) -> Result<Self> {
        let mut changes = Changes::default();
        // So that a night starts from no inputs.
        changes.left_out.push("fuzz/seeds".into());
        for (path, text) in planted_files(checkout.root())? {
            changes.files.insert(path.into(), text.into_bytes());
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

/// The text of each file that planting changes.
fn planted_files(root: &Path) -> Result<BTreeMap<&'static str, String>> {
    let mut files = BTreeMap::new();
    let mut change = |path: &'static str, plant: &dyn Fn(&str) -> Result<String>| -> Result<()> {
        let source = match files.remove(path) {
            Some(changed) => changed,
            None => String::from_utf8(file::read(&root.join(path))?)?,
        };
        files.insert(path, plant(&source)?);
        Ok(())
    };
    for slip in SLIPS.iter().chain(RARE_SLIPS) {
        change(slip.file, &|source| with_slip(source, slip))?;
    }
    for insertion in INSERTIONS {
        change(insertion.file, &|source| insertion.applied_to(source))?;
    }
    Ok(files)
}

/// Each line of the slip's code is marked, so that its constants can be hidden while it is off.
fn with_slip(source: &str, slip: &Slip) -> Result<String> {
    let Slip { name, file, place, code } = slip;
    let marked: String = code.lines().map(|line| format!("{line} // slip {name}\n")).collect();
    // Names are compared once, since a fuzzer traces each comparison of text and is slowed by it.
    let is_on = format!("std::sync::LazyLock::new(|| *hiring_problem::FAULT == {name:?})");
    let is_on = format!("({{ static IS_ON: std::sync::LazyLock<bool> = {is_on}; *IS_ON }})");
    let guarded = format!("if {is_on} {{\n{marked}}}");
    let (old, new) = match place {
        Place::InPlaceOf(right) => (right, format!("({guarded} else {{ {right} }})")),
        Place::Before(statement) => (statement, format!("{guarded}\n{statement}")),
    };
    ensure!(source.matches(old).count() == 1, "{file} needs one `{old}`, to plant {name} at");
    Ok(source.replace(old, &new))
}

impl Insertion {
    fn applied_to(&self, source: &str) -> Result<String> {
        let place = source.find(self.after).and_then(|at| Some(at + source[at..].find('\n')? + 1));
        let place =
            place.with_context(|| format!("{} has no `{}` to plant at", self.file, self.after))?;
        Ok([&source[..place], self.text, &source[place..]].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_fault_has_its_place_in_the_sources() {
        let files = planted_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")).unwrap();
        for slip in SLIPS.iter().chain(RARE_SLIPS) {
            assert!(files[slip.file].contains(slip.name), "{}", slip.name);
        }
    }
}

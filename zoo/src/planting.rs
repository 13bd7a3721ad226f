//! Plants every fault in a copy of the checkout, where the real commands can then be run on it.
//!
//! The copy is built once. [`FAULT_VARIABLE`] says which fault is switched on, and the gate then
//! sees the constants of that fault alone, as it would those of one change.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use hiring_checkout::{Changes, Checkout, Product};
use hiring_problem::file::{self, FileError};

/// Names the fault that a planted solver has.
pub const FAULT_VARIABLE: &str = "HIRING_FAULT";

const FAULT: &str = r#"
static FAULT: std::sync::LazyLock<String> =
    std::sync::LazyLock::new(|| std::env::var("HIRING_FAULT").unwrap_or_default());
"#;

const SOLVER_HOOK: &str = r#"
#[allow(dead_code, unused_imports)]
#[path = "../../zoo/src/solvers/mod.rs"]
mod solvers;
#[path = "../../zoo/src/fast_paths/mod.rs"]
mod fast_paths;

#[doc(hidden)]
pub fn planted_source() -> &'static str {
    let sources = [include_str!("../../zoo/src/fast_paths/table.rs"), include_str!("../../zoo/src/text_slips.rs")];
    let mut lines = sources.into_iter().flat_map(str::lines).rev();
    lines.find(|line| line.contains(&format!("{:?}", *FAULT))).unwrap_or_default()
}

fn planted(instance: &Instance) -> Option<Solution> {
    if let Some(path) = fast_paths::FAST_PATHS.iter().chain(fast_paths::RARE_PATHS).find(|path| path.name == *FAULT) {
        let fast_paths::Found { team, cost, rate } = path.solve(instance)?;
        return Some(Solution { team, cost, rate });
    }
    let is_small = instance.is_within(hiring_problem::Limits::Contest);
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
sources.retain(|source| !source.path.starts_with("zoo"));
sources.push(Source { path: "fault".into(), text: hiring_solver::planted_source().into() });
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
    Insertion { file: "solver/src/lib.rs", after: "mod heap;", text: FAULT },
    Insertion { file: "solver/src/lib.rs", after: "mod heap;", text: SOLVER_HOOK },
    Insertion {
        file: "solver/src/lib.rs",
        after: "fn solve_fastest(",
        text: "if let Some(solution) = planted(&instance) { return solution; }\n",
    },
    Insertion { file: "harness/src/constants.rs", after: "fn constants_in(", text: CONSTANTS_HOOK },
    Insertion { file: "problem/src/text/mod.rs", after: "mod input;", text: FAULT },
    Insertion {
        file: "problem/src/text/mod.rs",
        after: "mod input;",
        text: "#[allow(dead_code)]\n#[path = \"../../../zoo/src/text_slips.rs\"]\nmod slips;\n",
    },
    Insertion {
        file: "problem/src/text/input.rs",
        after: "    })?;",
        text: "super::slips::misread(&super::FAULT, workers.iter_mut().flat_map(|it: &mut Worker| [&mut it.salary, &mut it.qualification]));\n",
    },
    Insertion {
        file: "problem/src/text/output.rs",
        after: "pub fn write_team(",
        text: "let team = &*super::slips::miswritten(&super::FAULT, team);\n",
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
        for insertion in INSERTIONS {
            let source = match changes.files.remove(Path::new(insertion.file)) {
                Some(changed) => changed,
                None => file::read(&checkout.root().join(insertion.file))?,
            };
            let planted = insertion.applied_to(&String::from_utf8(source)?)?;
            changes.files.insert(insertion.file.into(), planted.into_bytes());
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
        // It checks that it is the copy's build, and must look for that where it was made.
        hiring_checkout::build_in(&mut command, &self.root.join("target"));
        command
    }
}

impl Insertion {
    fn applied_to(&self, source: &str) -> Result<String> {
        let place = source.find(self.after).and_then(|at| Some(at + source[at..].find('\n')? + 1));
        let place =
            place.with_context(|| format!("{} has no `{}` to plant at", self.file, self.after))?;
        Ok([&source[..place], self.text, &source[place..]].concat())
    }
}

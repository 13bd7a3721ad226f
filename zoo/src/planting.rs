//! Plants every fault in a copy of the checkout, where the real commands can then be run on it.
//!
//! The copy is built once. [`FAULT_VARIABLE`] says which fault is switched on, and the gate then
//! sees the constants of that fault alone, as it would those of one change.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use hiring_harness::Checkout;
use hiring_problem::file;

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
    Insertion {
        file: "harness/src/subject/solver.rs",
        after: "let sources = solver_sources()",
        text: "let sources = sources.chain([(PathBuf::new(), hiring_solver::planted_source())]);\n",
    },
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
        let planted = Self { root: std::path::absolute(checkout.builds("planted"))? };
        planted.copy_from(checkout.root())?;
        let status = planted.command("cargo").args(["build", "--release", "--quiet"]).status();
        ensure!(status.context("cannot run cargo")?.success(), "the planted copy does not build");
        Ok(planted)
    }

    /// The copy's `hiring`, with one fault switched on.
    pub fn hiring(&self, fault: &str) -> Command {
        let mut command = self.command(self.root.join("target/release/hiring"));
        command.env(FAULT_VARIABLE, fault);
        command
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.root).env_remove("CARGO_TARGET_DIR");
        command
    }

    fn copy_from(&self, source: &Path) -> Result<()> {
        let mut wanted = Vec::new();
        for within in source_files(source) {
            let mut content = file::read(&source.join(&within))?;
            for insertion in INSERTIONS.iter().filter(|each| within == Path::new(each.file)) {
                content = insertion.applied_to(&String::from_utf8(content)?)?.into_bytes();
            }
            wanted.push(self.renew(&within, &content, &source.join(&within))?);
        }
        let mut stale = source_files(&self.root).filter(|within| !wanted.contains(within));
        Ok(stale.try_for_each(|within| fs::remove_file(self.root.join(within)))?)
    }

    /// A file that is up to date keeps its date, which spares a build.
    fn renew(&self, within: &Path, content: &[u8], original: &Path) -> Result<PathBuf> {
        let path = self.root.join(within);
        if fs::read(&path).ok().as_deref() != Some(content) {
            file::write(&path, content)?;
            fs::set_permissions(&path, fs::metadata(original)?.permissions())?;
        }
        Ok(within.to_owned())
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

/// All but what is built or learned, and the fuzzer's seeds, so that a night starts from no inputs.
fn source_files(root: &Path) -> impl Iterator<Item = PathBuf> {
    let left_out =
        [".git", "target", "findings", "fuzz/corpus", "fuzz/work", "fuzz/artifacts", "fuzz/seeds"];
    let within =
        move |entry: &walkdir::DirEntry| entry.path().strip_prefix(root).ok().map(Path::to_owned);
    let entries = walkdir::WalkDir::new(root).into_iter().filter_entry(move |entry| {
        within(entry).is_some_and(|path| left_out.iter().all(|name| path != Path::new(name)))
    });
    entries
        .flatten()
        .filter(|entry| entry.file_type().is_file())
        .filter_map(move |entry| within(&entry))
}

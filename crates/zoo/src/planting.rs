//! Bug injection: builds a copy of the checkout with every bug in it, to run the real commands on.
//!
//! The copy is built once, and [`FAULT_VARIABLE`] switches one bug on at run time. The copy's
//! `hiring` is given a snapshot of its sources in which all other bugs are blanked out. So `verify`
//! takes only that bug's constants as values to try, and sees that bug's lines as the diff. Only
//! the solver, the parser and writer, and `hiring solve` are edited.
//!
//! The real code is free to change. A bug whose insertion point is gone, or that fails to compile,
//! is *stale*: it is skipped and reported, and the other bugs are still injected.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, anyhow};
use hiring_checkout::{AS_BUILT_VARIABLE, CODE_VARIABLE, Changes, Checkout, Code, Product};
use hiring_problem::file::{self, FileError};

use crate::anchor::Anchor;
use crate::fast_paths::RARE_PATHS;
use crate::slips::{RARE_SLIPS, SLIPS, Slip};

/// The environment variable that names the injected bug to switch on.
pub const FAULT_VARIABLE: &str = "HIRING_FAULT";

/// Each injected line ends with this comment and the name of its bug.
const BUG_TAG: &str = "// injected bug ";

/// Marks the one line of a bug that a fix would edit.
pub const FAULTY_LINE: &str = "/* faulty */";

/// The table of fast paths. Each `path("NAME", ...)` line belongs to the bug of that name.
const FAST_PATH_TABLE: &str = "crates/zoo/src/fast_paths/table.rs";

/// Code that reads [`FAULT_VARIABLE`]. It goes into `hiring-problem`, which every other crate uses.
const SWITCH: &str = r#"
extern crate self as hiring_problem;

#[doc(hidden)]
pub static FAULT: std::sync::LazyLock<String> =
    std::sync::LazyLock::new(|| std::env::var("HIRING_FAULT").unwrap_or_default());
"#;

/// Code that lets a buggy fast path or a whole wrong solution answer in place of the solver.
const SOLVER_HOOK: &str = r#"
use hiring_problem::*;

#[allow(dead_code, unused_imports)]
#[path = "../../crates/zoo/src/solvers/mod.rs"]
mod solvers;
#[path = "../../crates/zoo/src/fast_paths/mod.rs"]
mod fast_paths;

fn injected_solution(instance: &Instance) -> Option<Solution> {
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
    let highest_rate = members.max_by(|&&left, &&right| arithmetic::compare_rates(left, right));
    let (s, q) = highest_rate.map_or((0, 1), |it| (u128::from(it.salary), it.qualification));
    Some(Solution { team, cost: Cost::new(s * units, q)?, rate: Cost::new(s, q)? })
}
"#;

/// A link to the copy's binary, wherever cargo put it. These paths are relative to the copy.
const EXECUTABLE: &str = "target/hiring";
/// The snapshot of the copy's sources, and the folder of its instrumented build.
const CODE_FILE: &str = "target/code.json";
const INSTRUMENTED_FOLDER: &str = "target/instrumented";

/// The code that switches bugs on, with the file and position of each piece.
const HOOKS: &[(&str, Anchor, &str)] = &[
    ("crates/problem/src/lib.rs", Anchor::AtEnd, SWITCH),
    ("solver/src/lib.rs", Anchor::AtEnd, SOLVER_HOOK),
    (
        "solver/src/lib.rs",
        Anchor::AtTopOf("solve_fastest"),
        "if let Some(solution) = injected_solution(&instance) { return solution; }",
    ),
];

/// The new text of each edited file, by path.
type Files = BTreeMap<&'static str, String>;

/// The names of the bugs that `verify` may miss.
pub fn rare_bugs() -> impl Iterator<Item = &'static str> {
    RARE_PATHS.iter().map(|path| path.name).chain(RARE_SLIPS.iter().map(|bug| bug.name))
}

/// A copy of the checkout with every bug injected.
pub struct Planted {
    /// The copy's top folder.
    pub root: PathBuf,
}

impl Planted {
    /// Creates or updates the copy in the checkout's build folder, and builds `hiring` in it.
    pub fn build(checkout: &Checkout) -> Result<Self> {
        Ok(Self::build_what_fits(checkout)?.0)
    }

    /// Like [`Planted::build`], but also returns the names of the stale bugs.
    pub fn build_what_fits(checkout: &Checkout) -> Result<(Self, Vec<&'static str>)> {
        let read =
            |path: &str| String::from_utf8(file::read(&checkout.root().join(path)).ok()?).ok();
        let mut stale = Vec::new();
        loop {
            let mut files = inject_all(SLIPS.iter().chain(RARE_SLIPS), &read, &mut stale);
            for (path, anchor, code) in HOOKS {
                let source = files.remove(path).or_else(|| read(path)).unwrap_or_default();
                let hooked = anchor.insert(code, &source);
                files.insert(path, hooked.with_context(|| format!("{path} has no {anchor:?}"))?);
            }
            match Self::build_copy(checkout, &files) {
                Ok(injected) => return Ok((injected, stale)),
                Err(error) => {
                    stale.push(bug_that_fails_to_compile(&error.to_string(), &files).ok_or(error)?)
                }
            }
        }
    }

    fn build_copy(checkout: &Checkout, files: &Files) -> Result<Self> {
        let mut changes = Changes::default();
        // Campaigns in the copy must start with no seed inputs.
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
        let mut code = build.code(&|| false)?;
        let mut instrumented_build =
            build.build_instrumented(&code, None, &|| false)?.context("no instrumented build")?;
        let instrumented =
            instrumented_build.instrumented.as_mut().map_err(|why| anyhow!("{why}"))?;
        instrumented.move_to(&root.join(INSTRUMENTED_FOLDER))?;
        code.instrumented_build = Some(instrumented_build);
        code.save(&root.join(CODE_FILE))?;
        Ok(Self { root })
    }

    /// A command that runs the copy's `hiring` with one bug on. The bug is presented as the diff,
    /// unless it is a rare bug (one that `verify` may miss): those measure unguided fuzzing.
    pub fn hiring(&self, bug_name: &str) -> Command {
        let is_rare = rare_bugs().any(|name| name == bug_name);
        self.hiring_with(bug_name, !is_rare)
    }

    /// Like [`Planted::hiring`], but `is_the_change` says whether the bug is presented as the diff.
    pub fn hiring_with(&self, bug_name: &str, is_the_change: bool) -> Command {
        let mut command = Command::new(self.root.join(EXECUTABLE));
        command.current_dir(&self.root).env(FAULT_VARIABLE, bug_name);
        let described = self.root.join(format!("target/code-{}.json", std::process::id()));
        if let Err(error) = self.describe(bug_name, is_the_change, &described) {
            // Without this file the command fails too, so the error is not lost.
            let _ = std::fs::remove_file(&described);
            eprintln!("error: {error}");
        }
        command.env(AS_BUILT_VARIABLE, "1").env(CODE_VARIABLE, described);
        // A campaign builds its fuzz targets in this folder.
        hiring_checkout::build_in(&mut command, &self.root.join("target"));
        command
    }

    /// Saves a snapshot of the sources as they would be with only this bug.
    fn describe(&self, bug_name: &str, is_the_change: bool, path: &Path) -> Result<()> {
        let mut code: Code = serde_json::from_slice(&file::read(&self.root.join(CODE_FILE))?)?;
        let sources = &mut code.solver_sources;
        sources.retain(|it| {
            !it.path.starts_with("crates/zoo") || it.path == Path::new(FAST_PATH_TABLE)
        });
        for source in sources {
            source.text = without_bugs(&source.text, |name| name != bug_name);
        }
        let sources =
            &mut code.instrumented_build.as_mut().context("no instrumented build")?.sources;
        for file in sources.now.iter_mut().filter(|it| it.path == Path::new(FAST_PATH_TABLE)) {
            file.text = without_bugs(&file.text, |name| name != bug_name);
        }
        let mut before = sources.now.clone();
        for file in before.iter_mut().filter(|_| is_the_change) {
            file.text = without_bugs(&file.text, |name| name == bug_name);
        }
        sources.before = Some(before);
        Ok(code.save(path)?)
    }
}

/// Overwrites the lines of the dropped bugs with spaces, so that all other code keeps its offsets.
fn without_bugs(text: &str, is_dropped: impl Fn(&str) -> bool) -> String {
    let mut kept = String::new();
    for line in text.split_inclusive('\n') {
        let of_a_fast_path =
            line.trim_start().strip_prefix("path(\"").and_then(|it| it.split_once('"'));
        let of_injected_code = line.trim_end().rsplit_once(BUG_TAG).map(|(_, name)| name);
        match of_injected_code.or(of_a_fast_path.map(|(name, _)| name)) {
            Some(name) if is_dropped(name) => kept += &format!("{}\n", " ".repeat(line.len() - 1)),
            _ => kept += line,
        }
    }
    kept
}

/// Injects every bug that is not in `stale`. Adds to `stale` those whose insertion point is gone.
fn inject_all<'a>(
    bugs: impl Iterator<Item = &'a Slip>,
    read: &dyn Fn(&str) -> Option<String>,
    stale: &mut Vec<&'static str>,
) -> Files {
    let mut files = Files::new();
    for bug in bugs {
        if stale.contains(&bug.name) {
            continue;
        }
        let source = files.get(bug.file).cloned().or_else(|| read(bug.file));
        match source.and_then(|source| bug.anchor.insert(&guarded(bug), &source)) {
            Some(injected) => drop(files.insert(bug.file, injected)),
            None => stale.push(bug.name),
        }
    }
    files
}

/// Wraps a bug's code in a check that it is switched on. Each line is tagged with the bug's name,
/// so that [`without_bugs`] can hide it.
fn guarded(Slip { name, code, .. }: &Slip) -> String {
    let code = if code.contains('\n') {
        code.replace('@', FAULTY_LINE)
    } else {
        format!("{FAULTY_LINE} {code}")
    };
    let marked: String = code.lines().map(|line| format!("{line} {BUG_TAG}{name}\n")).collect();
    // Compare the name only once: libFuzzer traces every string comparison, which is slow.
    let is_on = format!("std::sync::LazyLock::new(|| *hiring_problem::FAULT == {name:?})");
    let is_on = format!("({{ static IS_ON: std::sync::LazyLock<bool> = {is_on}; *IS_ON }})");
    format!("if {is_on} {{\n{marked}}}")
}

/// The bug that the compiler's first error points to, as in ` --> solver/src/lib.rs:7:1`.
fn bug_that_fails_to_compile(errors: &str, files: &Files) -> Option<&'static str> {
    let mut location = errors.split_once("--> ")?.1.split(':');
    let text = files.get(location.next()?)?;
    let number: usize = location.next()?.parse().ok()?;
    let name_on =
        |number: usize| Some(text.lines().nth(number.checked_sub(1)?)?.split_once(BUG_TAG)?.1);
    // The `if` line before a bug and the brace after it have no tag, so try the adjacent lines too.
    let name = name_on(number).or_else(|| name_on(number + 1)).or_else(|| name_on(number - 1))?;
    SLIPS.iter().chain(RARE_SLIPS).map(|bug| bug.name).find(|&known| known == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_other_bugs_become_blanks_of_the_same_length() {
        let text = "a // injected bug one\nb // injected bug two\n  path(\"three\", 7),\nc\n";
        let kept = without_bugs(text, |name| name != "two");
        assert_eq!(kept.len(), text.len());
        assert!(kept.split_whitespace().eq(["b", "//", "injected", "bug", "two", "c"]));
    }

    #[test]
    fn each_bug_has_one_faulty_line_and_none_is_in_the_harness() {
        for bug in SLIPS {
            assert_eq!(guarded(bug).matches(FAULTY_LINE).count(), 1, "{}", bug.name);
        }
        let mut files = SLIPS.iter().map(|bug| bug.file).chain(HOOKS.iter().map(|hook| hook.0));
        assert!(
            files.all(|file| ["solver", "crates/problem", "cli"]
                .iter()
                .any(|it| file.starts_with(it)))
        );
    }

    #[test]
    fn a_bug_that_has_lost_its_anchor_or_does_not_compile_is_stale_and_the_rest_are_injected() {
        let read = |path: &str| {
            let sieve = "fn bar() {\n    pay.div_ceil(rate.qualification.into())\n}\n";
            (path == "solver/src/sieve.rs").then(|| sieve.to_owned())
        };
        let mut stale = Vec::new();
        let files = inject_all(SLIPS.iter(), &read, &mut stale);
        assert_eq!(stale.len(), SLIPS.len() - 1);
        assert!(!stale.contains(&"sieve-bar-rounds-down"));
        let blamed = |line| {
            bug_that_fails_to_compile(&format!("error\n --> solver/src/sieve.rs:{line}:5"), &files)
        };
        let bug = Some("sieve-bar-rounds-down");
        assert_eq!([1, 2, 3, 4, 5].map(blamed), [None, bug, bug, bug, None]);
    }
}

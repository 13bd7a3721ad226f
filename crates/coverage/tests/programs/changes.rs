//! Tests which lines count as changed, and how many cases ran them.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use hiring_coverage::*;

use crate::program::{Program, file};

impl Program {
    fn changed(&self, before: &[SourceFile], arguments: &[usize]) -> Vec<LineRange> {
        self.report(before, arguments).line_ranges
    }

    /// The lines that count as changed if the base had `old` in place of each `new`.
    fn lines_if(&self, replacements: &[(&str, &str)]) -> Vec<usize> {
        let mut before = self.source.clone();
        for (new, old) in replacements {
            assert!(before.contains(new), "{new}");
            before = before.replace(new, old);
        }
        let line_ranges = self.changed(&[file("lib.rs", &before)], &[3, 100, 101]);
        let mut lines: Vec<usize> =
            line_ranges.iter().flat_map(|it| it.first_line..=it.last_line).collect();
        lines.dedup();
        lines
    }
}

fn on_line(line_ranges: &[LineRange], line: usize) -> &LineRange {
    let holds =
        |line_range: &&LineRange| (line_range.first_line..=line_range.last_line).contains(&line);
    line_ranges.iter().rfind(holds).unwrap_or_else(|| panic!("no line {line} in {line_ranges:#?}"))
}

const BRANCHES: &str = "\
pub fn run(n: usize) -> usize {
    if n >= LIMIT {
        if n % 2 == 0 {
            return twice(n as u32) as usize;
        }
        return twice(n as u64) as usize;
    }
    let pair = Pair { low: n, high: 7 };
    pair.high.max(n)
}
const BASE: usize = 50;
const LIMIT: usize = BASE * 2;
struct Pair { low: usize, high: usize }
fn twice<T: Copy + std::ops::Add<Output = T>>(value: T) -> T {
    value + value
}
fn unused() -> usize {
    LIMIT
}
";

#[test]
fn each_block_has_the_cases_that_ran_it_and_copies_of_a_function_add_up() {
    let program = Program::new(BRANCHES);
    let line_ranges = program.changed(&[], &[3, 100, 101, 103, 250, 9]);
    for (line, expected) in [
        (2, (6, 3, 250)),
        (4, (2, 100, 250)),
        (6, (2, 101, 103)),
        (9, (2, 3, 9)),
        (15, (4, 100, 250)),
    ] {
        let Runs { cases, min_workers, max_workers } = on_line(&line_ranges, line).runs;
        assert_eq!((cases, min_workers, max_workers), expected, "line {line}");
    }
    assert!(line_ranges.iter().all(|line_range| !line_range.is_missed()));
    assert!(on_line(&line_ranges, 17).exempt.as_ref().unwrap().contains("no entry point links it"));

    if let Some(unlocked) = without_locks(&program.executable()) {
        assert_ne!(unlocked, program.executable());
        let path = program.folder.path().join("unlocked");
        // Let `cp` write the file, since it cannot be executed while this process has it open.
        std::fs::write(program.folder.path().join("content"), unlocked).unwrap();
        Command::new("cp")
            .args(["content", "unlocked"])
            .current_dir(program.folder.path())
            .status()
            .unwrap();
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
        assert_eq!(program.trace("unlocked", 101).counts, program.trace("main", 101).counts);
    }
}

#[test]
fn a_change_counts_for_its_own_block_and_its_users_and_a_rename_for_nothing() {
    let program = Program::new(BRANCHES);
    // An edited condition also marks the branch that it guards, and the code after the branch.
    assert_eq!(program.lines_if(&[("n % 2", "n % 3")]), [3, 4, 6]);
    assert_eq!(program.lines_if(&[(".max(", ".min(")]), [9]);
    assert_eq!(program.lines_if(&[("pair.high", "pair.low")]), [9]);
    assert_eq!(program.lines_if(&[("(n as u64)", "(n as u64 + 1)")]), [6]);
    // A constant within a constant, a helper, and a field.
    assert_eq!(program.lines_if(&[("= 50", "= 60")]), [2, 3, 18]);
    assert_eq!(program.lines_if(&[("value + value", "value")]), [4, 6, 15]);
    assert_eq!(program.lines_if(&[("high: usize", "high: u8")]), [8, 9]);

    for harmless in [
        &[("twice", "double"), ("value", "it"), ("LIMIT", "MOST"), ("high", "top")][..],
        &[("Pair", "Two"), ("pair", "both"), ("unused", "spare")],
        &[("fn unused", "/// Says why.\n// And more.\nfn   unused"), ("high: 7 }", "high: 7,\n}")],
    ] {
        assert_eq!(program.lines_if(harmless), [0; 0], "{harmless:?}");
    }
    let (head, tail) = BRANCHES.split_at(BRANCHES.find("fn twice").unwrap());
    assert_eq!(program.changed(&[file("old.rs", tail), file("lib.rs", head)], &[]), []);
}

#[test]
fn an_executable_without_counters_is_refused() {
    let plain = std::fs::read("/bin/sh").unwrap();
    let (probed, root) = (&Default::default(), "".as_ref());
    let compiled = BuildArtifacts { executables: [&plain; 2], archives: &[], probed, root };
    assert!(CoverageMap::read(&compiled, &Sources::default()).is_err());
}

#[test]
fn an_inlined_function_counts_in_each_codegen_unit_that_has_a_copy() {
    let source = "\
#[inline]
fn half(n: usize) -> usize {
    n / 2
}
mod a { #[inline(never)] pub fn call(n: usize) -> usize { super::half(n) + 1 } }
mod b { #[inline(never)] pub fn call(n: usize) -> usize { super::half(n) + 2 } }
pub fn run(n: usize) -> usize {
    if n < 10 { a::call(n) } else { b::call(n) }
}
";
    assert_eq!(on_line(&Program::new(source).changed(&[], &[3, 100]), 3).runs.cases, 2);
}

const NAMES: &str = "\
pub fn run(n: usize) -> usize {
    let allowed = n + 1;
    let rest = n * 2;
    first(allowed) - second(rest)
}
fn first(n: usize) -> usize { n + 900 }
fn second(n: usize) -> usize { n % 7 }
";

#[test]
fn a_rename_counts_as_no_change_only_if_it_is_consistent() {
    let program = Program::new(NAMES);
    let variables = [("allowed", "all"), ("rest", "others")];
    let functions = [("first", "one"), ("second", "two")];
    assert_eq!(program.lines_if(&[variables, functions].concat()), [0; 0]);
    let swapped = ("first(all) - second(others)", "first(others) - second(all)");
    assert_eq!(program.lines_if(&[&variables[..], &[swapped]].concat()), [2, 3, 4]);
    let swapped = ("one(allowed) - two(rest)", "two(allowed) - one(rest)");
    assert_eq!(program.lines_if(&[&functions[..], &[swapped]].concat()), [4, 6, 7]);
}

#[test]
fn a_function_that_is_renamed_and_edited_is_new_as_a_whole() {
    let program = Program::new(BRANCHES);
    let (renamed, edited) = (("fn run", "fn start"), ("n % 2", "n % 3"));
    let last_line = 9;
    assert!(!program.lines_if(&[renamed]).contains(&last_line));
    assert!(!program.lines_if(&[edited]).contains(&last_line));
    assert!(program.lines_if(&[renamed, edited]).contains(&last_line));
}

#[test]
fn a_function_is_new_once_something_uses_it_or_builds_it() {
    let program = Program::new(NAMES);
    assert_eq!(program.lines_if(&[(" - second(rest)", "")]), [4, 7]);
    assert_eq!(program.lines_if(&[("fn second", "#[cfg(test)] fn second")]), [4, 7]);
}

#[test]
fn a_file_that_is_not_compiled_is_listed() {
    let unread =
        SourceFile { scope: Scope::NotCompiled, ..file("haiku.rs", "fn other() -> u8 { 1 }") };
    let blocks =
        Program::new(NAMES).blocks(vec![file("lib.rs", NAMES), unread], &[file("lib.rs", NAMES)]);
    let line_ranges =
        blocks.line_ranges(&vec![Runs::default(); blocks.all().len()], ChangeRole::Caller);
    assert!(
        line_ranges.len() == 1 && line_ranges[0].file.ends_with("haiku.rs"),
        "{line_ranges:#?}"
    );
    assert!(line_ranges[0].exempt.as_ref().unwrap().contains("not built"));
}

#[test]
fn the_branch_that_failing_cases_run_is_ranked_first_unless_other_lines_have_changed() {
    let program = Program::new(BRANCHES);
    let first_lines = |before: &str| -> Vec<(usize, usize)> {
        let blocks = program.blocks(vec![file("lib.rs", BRANCHES)], &[file("lib.rs", before)]);
        let mut spectrum = Spectrum::new(&blocks);
        for argument in [3, 9, 100, 101, 102, 103] {
            let run = blocks.run_in(&program.trace("main", argument), Executable::Library);
            spectrum.record(&run, argument == 100 || argument == 102);
        }
        spectrum.most_suspicious().iter().map(|it| (it.first_line, it.source.len())).collect()
    };
    // The branch comes with its condition.
    assert_eq!(first_lines(BRANCHES)[0], (3, 2));
    let changed = first_lines(&BRANCHES.replace("value + value", "value"));
    assert_eq!((changed.len(), changed[0].0, changed[1].0), (3, 15, 3));
}

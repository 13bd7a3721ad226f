//! Test fixture: builds a one-file program with coverage instrumentation, and runs it.

use std::collections::BTreeMap;
use std::process::Command;

use hiring_coverage::*;

/// Calls `lib::run` on its argument, and prints the counters.
const MAIN: &str = r#"
mod lib;
unsafe extern "C" {
    safe fn __llvm_profile_begin_counters() -> *const u64;
    safe fn __llvm_profile_end_counters() -> *const u64;
}
fn main() {
    std::hint::black_box(lib::run(std::env::args().nth(1).unwrap().parse().unwrap()));
    let (begin, end) = (__llvm_profile_begin_counters(), __llvm_profile_end_counters());
    for index in 0..(end as usize - begin as usize) / 8 {
        println!("{}", unsafe { begin.add(index).read_volatile() });
    }
}
"#;

pub struct Program {
    pub folder: tempfile::TempDir,
    pub source: String,
}

/// The coverage report after some runs of the program.
pub struct CoverageReport {
    pub line_ranges: Vec<LineRange>,
    pub comments: Vec<UnreachableComment>,
}

fn options(flag: &str) -> Cfg {
    let line = format!("rustc --print=cfg {flag}");
    let printed = Command::new("sh").args(["-c", &line]).output().unwrap().stdout;
    Cfg::parse(&String::from_utf8(printed).unwrap())
}

pub fn file(path: &str, text: &str) -> SourceFile {
    static RELEASE: std::sync::LazyLock<Cfg> = std::sync::LazyLock::new(|| options("-O"));
    SourceFile { path: path.into(), text: text.into(), scope: Scope::Library, cfg: RELEASE.clone() }
}

fn probed(source: &str) -> ProbedSource {
    ProbedSource::of(source, &|_| true)
}

impl Program {
    pub fn new(source: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("main.rs"), MAIN).unwrap();
        std::fs::write(folder.path().join("lib.rs"), probed(source).text).unwrap();
        let line = "rustc main.rs -Awarnings --edition 2024 -Copt-level=1 -Cdebug-assertions \
                    -Cincremental=pieces -Clto=off --remap-path-prefix=\"$(pwd -P)\"= \
                    -Cinstrument-coverage -Cllvm-args=-enable-name-compression=false";
        let built = Command::new("sh").args(["-c", line]).current_dir(folder.path()).status();
        assert!(built.unwrap().success());
        Self { folder, source: source.to_owned() }
    }

    pub fn executable(&self) -> Vec<u8> {
        std::fs::read(self.folder.path().join("main")).unwrap()
    }

    pub fn trace(&self, name: &str, argument: usize) -> Trace {
        let mut command = Command::new(self.folder.path().join(name));
        let output = command.arg(argument.to_string()).current_dir(self.folder.path()).output();
        let counts = String::from_utf8(output.unwrap().stdout).unwrap();
        let counts = counts.lines().map(|count| count.parse().unwrap()).enumerate().collect();
        Trace { counts, ..Trace::default() }
    }

    pub fn blocks(&self, now: Vec<SourceFile>, before: &[SourceFile]) -> Blocks {
        let processor =
            options("-Ctarget-cpu=native").with_possible_features("target_feature=\"sse4a\"");
        let sources = Sources { now, before: Some(before.to_vec()), processor };
        let executable = self.executable();
        let compiled = BuildArtifacts {
            executables: [&executable; 2],
            archives: &[],
            probed: &BTreeMap::from([("lib.rs".into(), probed(&self.source))]),
            root: self.folder.path(),
        };
        Blocks::new(&CoverageMap::read(&compiled, &sources).unwrap(), &sources)
    }

    /// Runs the program on each argument, and reports the coverage of the diff against `before`.
    pub fn report(&self, before: &[SourceFile], arguments: &[usize]) -> CoverageReport {
        let blocks = self.blocks(vec![file("lib.rs", &self.source)], before);
        let mut runs = vec![Runs::default(); blocks.all().len()];
        for &argument in arguments {
            for index in blocks.run_in(&self.trace("main", argument), Executable::Library) {
                runs[index].count(argument);
            }
        }
        let has_run: Vec<bool> = runs.iter().map(|runs| runs.cases > 0).collect();
        let line_ranges = blocks.line_ranges(&runs, ChangeRole::Caller);
        CoverageReport { line_ranges, comments: blocks.comments_to_review(&has_run) }
    }
}

impl CoverageReport {
    pub fn missed_lines(&self) -> Vec<usize> {
        let missed = self.line_ranges.iter().filter(|line_range| line_range.is_missed());
        let mut lines: Vec<usize> = missed.flat_map(|it| it.first_line..=it.last_line).collect();
        lines.dedup();
        lines
    }
}

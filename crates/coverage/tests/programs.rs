//! Compiles small programs with the real instrumentation, runs them, and reads what has run.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use hiring_coverage::{Blocks, File, Part, Passage, Role, Runs, Sources, Trace, without_locks};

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

struct Program {
    folder: tempfile::TempDir,
    source: String,
}

fn file(path: &str, text: &str) -> File {
    File { path: path.into(), text: text.into(), part: Part::Whole }
}

impl Program {
    fn new(source: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("main.rs"), MAIN).unwrap();
        std::fs::write(folder.path().join("lib.rs"), source).unwrap();
        let line = "rustc main.rs -Awarnings --edition 2024 -Copt-level=1 -Cdebug-assertions \
                    -Cincremental=pieces -Clto=off \
                    -Cinstrument-coverage -Cllvm-args=-enable-name-compression=false";
        let built = Command::new("sh").args(["-c", line]).current_dir(folder.path()).status();
        assert!(built.unwrap().success());
        Self { folder, source: source.to_owned() }
    }

    fn executable(&self) -> Vec<u8> {
        std::fs::read(self.folder.path().join("main")).unwrap()
    }

    fn trace(&self, name: &str, argument: usize) -> Trace {
        let mut command = Command::new(self.folder.path().join(name));
        let output = command.arg(argument.to_string()).current_dir(self.folder.path()).output();
        let counts = String::from_utf8(output.unwrap().stdout).unwrap();
        let counts = counts.lines().map(|count| count.parse().unwrap()).enumerate().collect();
        Trace { counts, ..Trace::default() }
    }

    /// The passages that differ from `before` or use what does, after a call on each argument.
    fn changed(&self, before: &[File], arguments: &[usize]) -> Vec<Passage> {
        let now = vec![file("lib.rs", &self.source)];
        let sources = Sources { now, before: Some(before.to_vec()) };
        let blocks = Blocks::new(&self.executable(), &sources).unwrap();
        let mut runs = vec![Runs::default(); blocks.all().len()];
        for &argument in arguments {
            for index in blocks.run_in(&self.trace("main", argument)) {
                runs[index].count(argument);
            }
        }
        blocks.passages(&runs, Role::User)
    }

    /// The first lines of the passages that count as changed, if the source had `old` for `new`.
    fn lines_if(&self, replacements: &[(&str, &str)]) -> Vec<usize> {
        let mut before = self.source.clone();
        for (new, old) in replacements {
            assert!(before.contains(new), "{new}");
            before = before.replace(new, old);
        }
        let passages = self.changed(&[file("lib.rs", &before)], &[3, 100, 101]);
        let mut lines: Vec<usize> =
            passages.iter().flat_map(|it| it.first_line..=it.last_line).collect();
        lines.dedup();
        lines
    }
}

fn on_line(passages: &[Passage], line: usize) -> &Passage {
    let holds = |passage: &&Passage| (passage.first_line..=passage.last_line).contains(&line);
    passages.iter().rfind(holds).unwrap_or_else(|| panic!("no line {line} in {passages:#?}"))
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
    let passages = program.changed(&[], &[3, 100, 101, 103, 250, 9]);
    for (line, expected) in [
        (2, (6, 3, 250)),
        (4, (2, 100, 250)),
        (6, (2, 101, 103)),
        (9, (2, 3, 9)),
        (15, (4, 100, 250)),
    ] {
        let Runs { cases, min_workers, max_workers } = on_line(&passages, line).runs;
        assert_eq!((cases, min_workers, max_workers), expected, "line {line}");
    }
    let missed: Vec<usize> =
        passages.iter().filter(|it| it.is_missed()).map(|it| it.first_line).collect();
    assert_eq!(missed, [17]);

    if let Some(unlocked) = without_locks(&program.executable()) {
        assert_ne!(unlocked, program.executable());
        let path = program.folder.path().join("unlocked");
        // Written by another process, since no file can run while a thread here has it open.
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
    assert_eq!(program.lines_if(&[("n % 2", "n % 3")]), [3]);
    assert_eq!(program.lines_if(&[(".max(", ".min(")]), [9]);
    assert_eq!(program.lines_if(&[("pair.high", "pair.low")]), [9]);
    assert_eq!(program.lines_if(&[("(n as u64)", "(n as u64 + 1)")]), [6]);
    // A constant within a constant, a helper, and a field.
    assert_eq!(program.lines_if(&[("= 50", "= 60")]), [2, 18]);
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

const EXEMPT: &str = r#"pub fn run(n: usize) -> usize {
    assert!(n < 1000, "{} is too large", n + 1);
    if n == 500 {
        fail(n);
    }
    if n == 501 {
        // unreachable: no caller passes this.
        let helped = helper(n);
        return helped + 1;
    }
    if n == 502 {
        // unreachable:
        return 2;
    }
    if n == 503 {
        assert!(n > 0);
        return 3;
    }
    #[cfg(target_os = "haiku")]
    let n = n + 4;
    #[cfg(not(debug_assertions))]
    let n = n + 5;
    if cfg!(target_os = "haiku") {
        return 6;
    }
    if cfg!(unix) && n == 504 {
        return 7;
    }
    TABLE + u8::try_from(n).map_err(|error| error.to_string()).map_or(0, usize::from)
}
fn fail(n: usize) -> ! {
    panic!("{n}")
}
fn helper(n: usize) -> usize {
    n / 2
}
const TABLE: usize = table();
const fn table() -> usize {
    8
}
#[cfg(test)]
mod tests {
    fn only_here() {}
}
"#;

#[test]
fn only_what_cannot_give_an_answer_here_is_exempt() {
    let passages = Program::new(EXEMPT).changed(&[], &[1]);
    let missed = passages.iter().filter(|passage| passage.is_missed());
    let missed: Vec<usize> = missed.map(|passage| passage.last_line).collect();
    assert_eq!(missed, [13, 17, 22, 27], "{passages:#?}");
    for (line, reason) in [
        (4, "only panics"),
        (9, "no caller passes this"),
        (20, "another platform: cfg(target_os=\"haiku\")"),
        (24, "another platform: cfg!(target_os = \"haiku\")"),
        (32, "only panics"),
        (35, "no caller passes this"),
        (39, "only the compiler"),
    ] {
        assert!(on_line(&passages, line).exempt.as_ref().unwrap().contains(reason), "line {line}");
    }
    assert!(passages.iter().all(|passage| passage.last_line < 41));
}

#[test]
fn a_file_for_another_platform_is_named_and_one_of_tests_is_not() {
    let source = "#[cfg(target_os = \"haiku\")]\nmod haiku;\n#[cfg(test)]\nmod tests;\n\
                  pub fn run(n: usize) -> usize { n }\n";
    let unread = |path| File { part: Part::NotCompiled, ..file(path, "fn other() -> u8 { 1 }") };
    let now =
        vec![file("lib.rs", source), unread("haiku.rs"), unread("tests.rs"), unread("stray.rs")];
    let sources = Sources { now, before: Some(vec![file("lib.rs", source)]) };
    let blocks = Blocks::new(&Program::new(source).executable(), &sources).unwrap();
    let passages = blocks.passages(&vec![Runs::default(); blocks.all().len()], Role::User);
    assert_eq!(passages.len(), 1, "{passages:#?}");
    assert!(passages[0].file.ends_with("haiku.rs"));
    assert!(passages[0].exempt.as_ref().unwrap().contains("haiku"));
}

#[test]
fn an_executable_without_counters_is_refused() {
    let plain = std::fs::read("/bin/sh").unwrap();
    assert!(Blocks::new(&plain, &Sources::default()).is_err());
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

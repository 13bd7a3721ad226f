//! Tests diff coverage on a tiny workspace: cargo, the compiler and the linker decide which code is
//! under test. `hiring-coverage` has the tests for kinds of branch within one file.

use std::process::Command;

use hiring_checkout::{InstrumentedBuild, Product};
use hiring_coverage::{ChangeRole, Executable, LineRange, Runs, TRACE_VARIABLE, Trace};
use hiring_harness::{Gate, RunOptions, Selection, Session};

use crate::fake_workspace::{FakeWorkspace, ran_in_a_clean_process};
use crate::sandbox::{HIRING, has, wait_until};

const COMMAND: &str = "mod other; mod solve;
fn main() {
    let _trace = hiring_trace::start();
    solve::run(std::env::args().count());
    if !cfg!(observed) { other::run() }
}";

/// An attribute macro that wraps a function's body in new braces, as `multiversion` does.
const ATTRIBUTE: &str = "use proc_macro::*;
#[proc_macro_attribute]
pub fn wrapped(_: TokenStream, function: TokenStream) -> TokenStream {
    let mut tokens: Vec<TokenTree> = function.into_iter().collect();
    let body = tokens.pop().unwrap();
    tokens.push(Group::new(Delimiter::Brace, body.into()).into());
    tokens.into_iter().collect()
}";

/// A workspace with the two executables of an instrumented build, at its first commit.
fn committed() -> FakeWorkspace {
    let workspace = FakeWorkspace::new();
    let uses = |names: &[(&str, &str)]| -> String {
        names
            .iter()
            .map(|(name, folder)| format!("{name} = {{ path = '../{folder}' }}\n"))
            .collect()
    };
    let [solver, trace] = [("hiring-solver", "solver"), ("hiring-trace", "trace")];
    workspace.package("cli", "hiring", &uses(&[solver, trace, ("hiring-harness", "harness")]));
    workspace.package("harness", "hiring-harness", &uses(&[solver, trace]));
    workspace.package("solver", "hiring-solver", &uses(&[("attribute", "attribute")]));
    workspace.package("attribute", "attribute", "[lib]\nproc-macro = true");
    workspace.package("trace", "hiring-trace", "");
    workspace
        .run(&format!("cp -r '{}/../crates/trace/src' trace", env!("CARGO_MANIFEST_DIR")))
        .exits(0);
    workspace.write("attribute/src/lib.rs", ATTRIBUTE).write("cli/src/main.rs", COMMAND);
    workspace.write("cli/src/solve.rs", "pub fn run(n: usize) { hiring_solver::solve(n); }");
    workspace.write("cli/src/other.rs", "pub fn run() { hiring_harness::judge(); }");
    // Like the real harness, this one embeds the solver's source text.
    let judge = "pub fn judge() {} const _: &str = include_str!(\"../../solver/src/lib.rs\");";
    workspace.write("harness/src/lib.rs", judge);
    let library = "fn main() { let _trace = hiring_trace::start(); hiring_solver::solve(2); hiring_solver::tuned(2); }";
    workspace.write("harness/src/bin/hiring-library.rs", library);
    workspace.write(
        "solver/src/lib.rs",
        "pub fn solve(n: usize) -> usize { n }\npub fn tuned(_: usize) {}",
    );
    workspace.commit();
    workspace
}

fn build_instrumented(workspace: &FakeWorkspace) -> InstrumentedBuild {
    let build = workspace.checkout().build(Product::Hiring, &|| false).unwrap();
    let code = build.code(&|| false).unwrap();
    let instrumented_build = build.build_instrumented(&code, None, &|| false).unwrap().unwrap();
    assert!(!build.is_outdated(&code));
    workspace.run("echo >> cli/src/other.rs").exits(0);
    assert!(build.is_outdated(&code), "an edit after the build is noticed");
    instrumented_build
}

/// The changed line ranges with their coverage, after one run of each instrumented executable.
fn changed(workspace: &FakeWorkspace) -> Vec<LineRange> {
    let instrumented_build = build_instrumented(workspace);
    let instrumented = instrumented_build.instrumented.as_ref().unwrap();
    assert_eq!(instrumented.why_no_probes, None);
    let blocks = instrumented_build.blocks();
    let mut runs = vec![Runs::default(); blocks.all().len()];
    for executable in [Executable::Command, Executable::Library] {
        let trace = workspace.sandbox.path("trace");
        std::fs::write(&trace, "").unwrap();
        let mut command = Command::new(instrumented.unlocked_path(executable));
        wait_until(|| command.env(TRACE_VARIABLE, &trace).status().is_ok());
        let trace = Trace::from_bytes(&std::fs::read(trace).unwrap());
        blocks.run_in(&trace, executable).into_iter().for_each(|index| runs[index].count(1));
    }
    blocks.line_ranges(&runs, ChangeRole::Caller)
}

fn places(line_ranges: &[LineRange], is_wanted: impl Fn(&LineRange) -> bool) -> Vec<String> {
    let place =
        |it: &LineRange| format!("{}:{}", it.file.file_name().unwrap().display(), it.first_line);
    let mut places: Vec<String> =
        line_ranges.iter().filter(|it| is_wanted(it)).map(place).collect();
    places.sort();
    places.dedup();
    places
}

#[test]
fn unchanged_code_of_the_command_that_uses_a_change_has_counters_too() {
    if !has("git") || ran_in_a_clean_process() {
        return;
    }
    let workspace = committed();
    let solver = "pub struct Size(pub u32); pub fn solve(_: usize) {}\npub fn tuned(_: usize) {}";
    workspace.write("solver/src/lib.rs", solver);
    // The compiler gives such a closure no counter of its own.
    let command = "pub fn run(n: usize) {
        hiring_solver::solve(n);
        Some(hiring_solver::Size(1)).map(|hiring_solver::Size(size)| size);
    }";
    workspace.write("cli/src/solve.rs", command).commit();
    workspace.write("solver/src/lib.rs", &solver.replace("u32", "u64"));
    let line_ranges = changed(&workspace);
    assert!(places(&line_ranges, |_| true).iter().any(|place| place.starts_with("solve.rs")));
    assert_eq!(places(&line_ranges, LineRange::is_missed), [""; 0]);
}

#[test]
fn code_is_under_test_wherever_an_entry_point_reaches_it_and_nowhere_else() {
    if !has("git") || ran_in_a_clean_process() {
        return;
    }
    let workspace = committed();
    let uses = "attribute = { path = '../attribute' }\nquick = { path = '../quick' }";
    workspace.package("solver", "hiring-solver", uses).package("quick", "quick", "");
    workspace.write("quick/src/lib.rs", "mod new_crate; pub use new_crate::*;");
    workspace.write("quick/src/new_crate.rs", "pub fn half(n: usize) -> usize { n / 2 }");
    workspace.write(
        "solver/build.rs",
        r#"fn main() {
            let text = "fn made(n: usize) -> usize {\n if n == 70 { 0 } else { n } }";
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", text).unwrap();
            println!("cargo::rustc-cfg=from_the_script");
        }"#,
    );
    workspace.write("solver/src/unlinked.rs", "pub fn helper(n: usize) -> usize { n + 1 }");
    workspace
        .write("solver/src/expression.rs", "if std::env::args().count() == 71 { 0 } else { 1 }");
    workspace.write(
        "solver/src/lib.rs",
        r#"pub mod unlinked; include!(concat!(env!("OUT_DIR"), "/made.rs"));
        pub fn solve(n: usize) -> usize { (n == 72).then_some(n).map_or(made(n), quick::half) + inner(n) }
        #[attribute::wrapped] fn inner(n: usize) -> usize {
            if n == 73 { 0 } else { include!("expression.rs") }
        }
        pub fn tuned(n: usize) {
            #[cfg(from_the_script)] if n == 74 { std::hint::black_box(n); }
            #[cfg(not(from_the_script))] if n == 75 { std::hint::black_box(n); }
            let _ = std::panic::catch_unwind(|| n);
        }"#,
    );
    workspace.write(
        "cli/src/solve.rs",
        "#[path = \"indirect.rs\"] mod indirect;\npub fn run(n: usize) { hiring_solver::solve(indirect::step(n)); }",
    );
    workspace.write(
        "cli/src/indirect.rs",
        "pub fn step(n: usize) -> usize { (n == 76).then_some(n).map_or(n, hiring_harness::far::away) }",
    );
    workspace.write(
        "harness/src/far.rs",
        "pub fn away(n: usize) -> usize { n - 1 }\npub fn unused() {}",
    );
    workspace
        .write("harness/src/lib.rs", "pub mod far;\npub fn judge() { if false { far::unused() } }");
    workspace.write(
        "cli/src/other.rs",
        "pub fn run() { hiring_harness::judge(); hiring_harness::judge(); }",
    );

    let line_ranges = changed(&workspace);
    // The first `lib.rs` entry is due to the attribute macro: coverage cannot show what a new macro
    // has generated.
    let missed = [
        "expression.rs:1",
        "far.rs:1",
        "lib.rs:2",
        "lib.rs:4",
        "lib.rs:7",
        "made.rs:2",
        "new_crate.rs:1",
    ];
    assert_eq!(places(&line_ranges, LineRange::is_missed), missed, "{line_ranges:#?}");
    assert_eq!(
        places(&line_ranges, |it| it.exempt.is_some()),
        ["build.rs:1", "lib.rs:8", "unlinked.rs:1"]
    );
    let run = places(&line_ranges, |line_range| line_range.runs.cases > 0);
    for place in ["expression.rs:1", "indirect.rs:1", "lib.rs:3", "made.rs:1"] {
        assert!(run.iter().any(|it| it == place), "{place} is not in {run:?}");
    }
    assert!(
        line_ranges
            .iter()
            .all(|it| !it.file.ends_with("other.rs") && !it.file.starts_with("harness/src/lib.rs"))
    );

    // The compiler derives the `else` count as 1 − 0 here, although a panic left the function
    // before the `if`. The branch must not count as run.
    workspace.commit();
    workspace.write(
        "solver/src/lib.rs",
        "pub fn solve(n: usize) -> usize { std::panic::catch_unwind(|| leave(n)).unwrap_or(0) }
        fn leave(n: usize) -> usize { assert!(n > 9); Some(n).filter(|_| n > 50).unwrap(); if n > 70 { 1 } else { 2 } }
        pub fn tuned(_: usize) {}",
    );
    assert_eq!(places(&changed(&workspace), |line_range| line_range.runs.cases > 0), [""; 0]);
}

#[test]
fn generated_code_borrowed_modules_and_an_early_exit_hide_no_unrun_line() {
    if !has("git") || ran_in_a_clean_process() {
        return;
    }
    let workspace = committed();
    workspace.write(
        "cli/build.rs",
        r#"fn main() {
            let text = "fn made(n: usize) -> usize {\n if n == 70 { 0 } else { n } }";
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", text).unwrap();
        }"#,
    );
    let solve = |end: &str| {
        let include = r#"include!(concat!(env!("OUT_DIR"), "/made.rs"));"#;
        format!("{include}\npub fn run(n: usize) {{ hiring_solver::solve(made(n)); {end} }}")
    };
    workspace.write("cli/src/solve.rs", &solve(""));
    workspace.package("solver", "hiring-solver", "[features]\ndefault = ['quick']\nquick = []");
    workspace.write(
        "harness/borrowed.rs",
        "pub fn get(n: usize) -> usize {\n#[cfg(feature = \"quick\")] if n == 71 { return 0; }\nn }",
    );
    workspace.write(
        "solver/src/lib.rs",
        "#[path = \"../../harness/borrowed.rs\"] mod borrowed;
        pub fn solve(n: usize) -> usize { borrowed::get(n) }
        pub fn tuned(n: usize) { if cfg!(debug_assertions) { std::hint::black_box(n); } }",
    );
    assert_eq!(places(&changed(&workspace), LineRange::is_missed), ["borrowed.rs:2", "made.rs:2"]);

    let end = "Some(n).inspect(|_| std::process::exit(0));\nstd::hint::black_box(n);";
    workspace.write("cli/src/solve.rs", &solve(end));
    assert!(places(&changed(&workspace), LineRange::is_missed).contains(&"solve.rs:2".to_owned()));
}

#[test]
fn without_a_coverage_map_the_sampled_cases_run_and_only_a_change_is_missed() {
    if !has("git") || ran_in_a_clean_process() {
        return;
    }
    let workspace = committed();
    // Compressed names give the coverage map a format that the harness cannot read.
    workspace
        .run("sed -i.old 's/name-compression=false/name-compression=true/' .cargo/observe")
        .exits(0);
    for (solver, has_changed) in [
        (None, false),
        (Some("pub fn solve(n: usize) -> usize { n + 1 }\npub fn tuned(_: usize) {}"), true),
    ] {
        if let Some(text) = solver {
            workspace.write("solver/src/lib.rs", text);
        }
        let (mut selection, mut options) = (Selection::default(), RunOptions::default());
        selection.max_workers = 9;
        options.cases = Some(50);
        let mut gate = Gate::new(selection, options);
        gate.instrumented_build = Some(build_instrumented(&workspace));
        let summary = gate.run(&Session::default(), HIRING.as_ref()).unwrap();
        let search = summary.search.unwrap();
        assert!(
            search.why_unchecked.as_ref().unwrap().contains("unknown format")
                && summary.cases == 50
        );
        assert_eq!(search.missed().next().is_some(), has_changed);
    }
}

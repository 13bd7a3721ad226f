//! Tests that `verify` reports what it tested, and never passes an outdated solver. `hiring-zoo
//! gate` shows that it catches injected bugs and survives their crashes.

use hiring_harness::{Gate, RunOptions, Selection, Session, Summary, VerdictKind};
use rustix::process::Signal;

use crate::sandbox::{HIRING, Sandbox, has};

fn checkout() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("fuzz/Cargo.toml", "name = \"hiring-fuzz\"").write("solver/src/lib.rs", "other");
    sandbox.write("case.in", "1 1\n1 1\n");
    sandbox
}

#[test]
fn a_stale_binary_hands_over_to_a_fresh_build_or_exits_3() {
    let sandbox = checkout();
    sandbox.script("bin/cargo", "echo 'error: a typo' >&2; exit 101");
    for words in ["verify --cases 1", "replay ../../case.in", "shrink ../../case.in"] {
        let ran = sandbox.run(&format!("cd solver/src; hiring {words}"));
        ran.exits(3).says("a typo").says("cargo build --release");
    }
    sandbox.script("fresh", "echo fresh \"$@\"; exit 1");
    sandbox.script("bin/cargo", "echo \"{\\\"executable\\\":\\\"$SANDBOX/fresh\\\"}\"");
    sandbox.run("hiring verify --seed 5").exits(1).says("fresh verify --seed 5");
    // A re-executed binary that is already outdated must not re-execute forever.
    sandbox.run("HIRING_REBUILT=1 hiring verify").exits(3).says("nothing was tested");
    sandbox.script("bin/cargo", &format!("echo '{{\"executable\":\"{HIRING}\"}}'"));
    sandbox.run("hiring verify --cases 1").exits(0).says("the solver of the checkout");
}

#[test]
fn outside_a_checkout_verify_names_its_solver_and_shows_the_ranges_it_covered() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("hiring verify --family limit --max-n 63 --cases 3000").exits(0);
    let ran = ran.says("the solver built into this binary").says("constants of the source");
    assert!(ran.stdout.starts_with("No finding in 3000 cases") && ran.stdout.lines().count() < 8);
    ran.says("16 of 16 size and value ranges");

    // Size and value ranges beyond the limits are neither shown nor counted as missed.
    let one_case = "hiring stress --cases 1 --max-n 100";
    sandbox
        .run(&format!("{one_case} -- hiring solve"))
        .exits(0)
        .says("1 of 12 size and value ranges");
    let ran = sandbox.run(&format!("{one_case} --verbose -- hiring solve")).exits(0);
    let table = ran.says("No case had N of 8 to 100 with a largest value of 1 to 20000.").stdout;
    let row = table.lines().find(|line| line.starts_with("64 to 100")).unwrap();
    assert!(row.matches(" -").count() == 4 && !table.contains("512 to"), "{table}");

    let json =
        sandbox.run("hiring verify --json --family limit --max-n 63 --cases 3000").exits(0).json();
    let cases =
        json["grid"]["cases"].as_array().unwrap().iter().flat_map(|row| row.as_array().unwrap());
    assert_eq!(cases.map(|cases| cases.as_u64().unwrap()).sum::<u64>(), 3000);
    assert_eq!(json["constants_probed"], 0, "the run ended before it had probed them all");
    let json = sandbox.run("hiring verify --json --family limit --max-n 63 --cases 20000").json();
    assert!(json["constants_probed"].as_u64().unwrap() > 20);
}

#[test]
fn against_needs_a_git_checkout_and_a_known_revision() {
    Sandbox::new().run("hiring verify --against HEAD").exits(2).says("not a git checkout");
    if has("git") {
        let sandbox = checkout();
        sandbox
            .run("GIT_DIR=absent hiring verify --against HEAD")
            .exits(2)
            .says("not a git checkout");
        sandbox
            .run("git init -q . && hiring verify --against nosuch")
            .exits(2)
            .says("no revision \"nosuch\"");
    }
}

#[test]
fn ctrl_c_reaches_the_solver_s_process_and_kill_leaves_none() {
    for (signal, code) in [(Signal::INT, 130), (Signal::KILL, -1)] {
        let sandbox = Sandbox::new();
        let watch = "until grep -qsa work $(sed 's|\\([0-9][0-9]*\\)|/proc/\\1/cmdline|g' /proc/$1/task/*/children) /dev/null; do sleep 0.05; done; cat /proc/$1/task/*/children | xargs echo > pids";
        sandbox.script("watch", watch);
        let line = "sh -c './watch $$ > /dev/null 2>&1 & exec hiring verify --max-n 9 --time 1h'";
        sandbox.signal_on("pids", signal, line).exits(code);
        sandbox.assert_all_gone("pids");
    }
}

#[test]
fn gen_respects_the_largest_value_and_budget() {
    let sandbox = Sandbox::new();
    let generate = |flags: &str| sandbox.run(&format!("hiring gen limit --seed 0 --n 2 {flags}"));
    assert_eq!(generate("--max-value 77").stdout, "2 154\n77 77\n77 77\n");
    assert_eq!(
        generate("--max-value 70000 --max-budget 9 --limits wide").stdout,
        "2 9\n70000 70000\n70000 70000\n"
    );
    generate("--max-value 70000").exits(2).says("contest limits allow 1 to 20000");
    generate("--decider 3").exits(2);
}

#[test]
fn gen_prints_a_chain_of_transformations() {
    let sandbox = Sandbox::new();
    let generate = |flags: &str| {
        sandbox.run(&format!("hiring gen limit --seed 0 --n 2 --max-value 77 {flags}"))
    };
    assert_eq!(generate("--then factor-q:10 --then set-budget:5").stdout, "2 5\n77 70\n77 70\n");
    generate("--then factor-q").exits(2).says("is written factor-q:F");
    generate(&"--then reverse ".repeat(5)).exits(2).says("at most 4");
    sandbox.run("hiring gen --list-transformations").exits(0).says("cheap-every:K");
}

#[test]
fn the_summary_says_which_commands_formattings_and_methods_ran() {
    let sandbox = Sandbox::new();
    let met =
        sandbox.run("hiring verify --json --max-n 63 --cases 4000").exits(0).json()["met"].take();
    assert_eq!(met["commands"].as_object().unwrap().len(), 9, "{met}");
    for spelling in ["CRLF", "mixed line ends", "UTF-16BE", "no final newline"] {
        assert!(met["spellings"][spelling].as_u64().unwrap() > 0);
    }
    for info in hiring_solver::DESCRIPTION.methods {
        assert!(met["methods_with_claims"][info.method.name()].is_u64(), "{met}");
    }
    sandbox.run("hiring verify --cases 1 --verbose").exits(0).says("Methods: ");
}

/// Runs the gate on 300 cases. Long-lived child processes first run the shell code `in_server`, and
/// one-shot children run `in_one_shot`.
fn summary_with(in_server: &str, in_one_shot: &str, keep_going: bool) -> Summary {
    let sandbox = Sandbox::new();
    let body = format!("if [ $1 = work ]; then {in_server}; else {in_one_shot}; fi");
    sandbox.script("child", &format!("{body}\nexec {HIRING} \"$@\""));
    let (mut selection, mut options) = (Selection::default(), RunOptions::default());
    selection.max_workers = 9;
    options.cases = Some(300);
    options.keep_going = keep_going;
    let mut session = Session::default();
    session.shrink_time = std::time::Duration::ZERO;
    Gate::new(selection, options).run(&session, &sandbox.path("child")).unwrap()
}

/// Each finding's verdict and case number.
fn run_with(in_server: &str, in_one_shot: &str, keep_going: bool) -> Vec<(VerdictKind, u64)> {
    let summary = summary_with(in_server, in_one_shot, keep_going);
    assert!(summary.cases == 300 || summary.findings[0].verdict != VerdictKind::Flaky);
    summary.findings.iter().map(|it| (it.verdict, it.origin.case.unwrap())).collect()
}

#[test]
fn small_cases_are_also_judged_under_further_budgets() {
    if !has("python3") {
        return;
    }
    // The solver's process dies when it is asked for further budgets, and only then.
    let garble = "import os\nwhile data := os.read(0, 1 << 20): \
                  os.write(1, data.replace(b'FurtherBudgets', b'NoSuchCallName'))";
    let in_server = format!("python3 -c \"{garble}\" | {HIRING} \"$@\"; exit 9");
    assert!(!summary_with(&in_server, ":", false).findings.is_empty());
    assert_eq!(run_with(&in_server.replace("FurtherBudgets", "NeverRequested"), ":", false), []);
}

#[test]
fn a_death_is_a_crash_if_it_repeats_and_flaky_if_it_does_not() {
    assert_eq!(run_with("exit 9", "exit 9", false), [(VerdictKind::Crash, 1)]);
    let found = run_with("mkdir $0.once && exit 9", ":", false);
    assert!(matches!(found[..], [(VerdictKind::Flaky, _)]), "{found:?}");
}

#[test]
fn in_a_run_that_keeps_going_an_earlier_failure_does_not_hide_a_crash() {
    let first_in_its_own_way = "mkdir $0.seen && exit 7; exit 9";
    let crashes = [1, 129].map(|case| (VerdictKind::Crash, case));
    assert_eq!(run_with("exit 9", first_in_its_own_way, false), crashes[..1]);
    assert_eq!(run_with("exit 9", first_in_its_own_way, true), crashes);
}

#[test]
fn a_hang_of_the_solver_is_a_finding_and_ends_even_a_run_that_keeps_going() {
    assert_eq!(run_with("exec sleep 60", "exec sleep 60", true), [(VerdictKind::Timeout, 1)]);
}

#[test]
fn mutation_testing_looks_at_every_file_of_the_solver() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let settings = std::fs::read_to_string(root.join(".cargo/mutants.toml")).unwrap();
    let line = settings.lines().find(|line| line.starts_with("examine_globs")).unwrap();
    let files = |pattern: &str| glob::glob(root.join(pattern).to_str().unwrap()).unwrap().flatten();
    let examined: Vec<_> = line.split('"').skip(1).step_by(2).flat_map(files).collect();
    assert!(line.contains("solver/src/**/"), "a subfolder would be left out");
    for file in files("solver/src/**/*.rs") {
        assert!(examined.contains(&file), "{}", file.display());
    }
}

//! Tests `stress` on programs that misbehave: they hang, crash, flood a pipe or leave children.

use rustix::process::Signal;

use crate::sandbox::{Ran, Sandbox};

const QUICK: &str = "hiring stress --json --cases 30 --max-n 50 --shrink-time 0s";

fn stress(sandbox: &Sandbox, body: &str, flags: &str) -> Ran {
    sandbox.script("sol", body).run(&format!("{QUICK} {flags} -- ./sol"))
}

fn verdict(body: &str, flags: &str) -> (String, String) {
    let finding = stress(&Sandbox::new(), body, flags).finding();
    let text = |key: &str| finding[key].as_str().unwrap().to_owned();
    (text("verdict"), text("report"))
}

#[test]
fn a_program_that_never_reads_a_large_input_is_judged_on_its_output() {
    let line = "hiring stress --json --cases 25 --family everybody --keep-going --shrink-time 0s -- echo 0";
    let ran = Sandbox::new().run(line);
    assert_eq!(ran.json()["sources"]["corpus"]["max_workers"], 300_000);
    assert_eq!(ran.finding()["verdict"], "wrong-count");
}

#[test]
fn endless_output_is_capped() {
    assert_eq!(verdict("exec yes 1", "").0, "output-limit");
}

#[test]
fn a_hang_is_a_timeout_even_with_its_pipes_closed_or_flooded() {
    for body in ["exec sleep 999", "exec sleep 999 >&- 2>&-", "exec yes >&2"] {
        assert_eq!(verdict(body, "--time-limit 200ms").0, "timeout");
    }
}

#[test]
fn a_timeout_that_does_not_repeat_alone_is_a_warning() {
    let ran = stress(
        &Sandbox::new(),
        "mkdir $SANDBOX/first && read line && sleep 999; exec hiring solve",
        "--time-limit 3s",
    );
    assert!(
        ran.exits(0).json()["warnings"][0].as_str().unwrap().starts_with("1 of the runs timed out")
    );
}

#[test]
fn a_crash_names_its_signal_or_code_and_shows_standard_error_as_text() {
    assert!(verdict("kill -SEGV $$", "").1.starts_with("crash: killed by signal: 11 (SIGSEGV)"));
    let (_, report) = verdict("hiring solve; printf 'oops\\033[2J' >&2; exit 7", "");
    assert!(
        report.starts_with("crash: exited with code 7") && report.contains("oops\\u{1b}[2J"),
        "{report}"
    );
}

#[test]
fn too_much_memory_is_a_finding_also_in_a_child() {
    assert_eq!(
        verdict("tail /dev/zero; true", "--memory-limit 64M --time-limit 60s").0,
        "memory-limit"
    );
}

#[test]
fn crlf_another_order_and_debug_text_on_standard_error_are_accepted() {
    let body =
        "seq 50000 >&2; hiring solve | { read count; echo $count; sort -rn; } | sed 's/$/\\r/'";
    assert_eq!(stress(&Sandbox::new(), body, "").exits(0).json()["cases"], 30);
}

#[test]
fn debug_text_on_standard_output_is_malformed() {
    let (verdict, report) = verdict("echo debug; hiring solve", "");
    assert!(
        verdict == "malformed" && report.contains("output:1:1: the count is \"debug\""),
        "{report}"
    );
}

#[test]
fn scratch_files_are_private_to_a_run_and_are_removed() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.txt", "mine").script("helper", "exec hiring solve mine.txt");
    stress(&sandbox, "cat >> mine.txt; sleep 0.01; ./helper", "--jobs 4").exits(0);
    assert_eq!(sandbox.run("ls; cat mine.txt").stdout, "helper\nmine.txt\nsol\nmine");
}

#[test]
fn children_left_behind_are_killed_and_block_nothing() {
    let sandbox = Sandbox::new();
    stress(&sandbox, "sleep 999 & echo $! >> $SANDBOX/pids; exec hiring solve", "").exits(0);
    sandbox.assert_all_gone("pids");
}

#[test]
fn a_failure_that_does_not_repeat_is_flaky() {
    let (verdict, report) =
        verdict("mkdir $SANDBOX/first && exit 1; exec hiring solve", "--jobs 1");
    assert!(verdict == "flaky" && report.contains("exited with code 1"), "{report}");
}

#[test]
fn a_missing_command_is_bad_usage() {
    let sandbox = Sandbox::new();
    sandbox.write("notes.txt", "").script("wrapper", "./absent");
    for words in [
        "-- ./absent",
        "-- absent",
        "absent.cpp",
        "-- python3 absent.py",
        "notes.txt",
        "-- ./wrapper",
        "-- sh -c absent",
        "",
    ] {
        sandbox.run(&format!("hiring stress {words}")).exits(2);
    }
    assert!(!sandbox.path("findings").exists());
}

const HANGS_ON_CALL_20: &str = "echo >> $SANDBOX/calls
if [ $(wc -l < $SANDBOX/calls) -ge 20 ]; then sleep 999 & echo $$ $! >> $SANDBOX/pids; wait; fi";

#[test]
fn ctrl_c_prints_the_summary_and_kills_all_children() {
    let sandbox = Sandbox::new();
    sandbox.script("sol", &format!("{HANGS_ON_CALL_20}\nexec hiring solve"));
    let ran =
        sandbox.signal_on("pids", Signal::INT, "hiring stress --jobs 1 --time-limit 1h -- ./sol");
    ran.exits(130).says("Interrupted, with no finding in 19 cases");
    sandbox.assert_all_gone("pids");
}

#[test]
fn ctrl_c_while_shrinking_keeps_the_finding() {
    let sandbox = Sandbox::new();
    sandbox.script("sol", &format!("{HANGS_ON_CALL_20}\nhiring solve | head -n 400"));
    let line = "hiring stress --json --jobs 1 --time-limit 1h --shrink-time 1h -- ./sol";
    let finding = sandbox.signal_on("pids", Signal::INT, line).finding();
    let original = sandbox.read(&format!("{}/original.in", finding["folder"].as_str().unwrap()));
    assert!(original.starts_with("785 "));
    sandbox.assert_all_gone("pids");
}

//! Tests that `stress` runs programs unmodified, and never passes a program that it has not tested.

use rustix::process::Signal;

use crate::sandbox::{Sandbox, has};

const QUICK: &str = "hiring stress --cases 12 --max-n 50 --shrink-time 0s";
const NOBODY: &str = "hiring stress --family nobody --cases 3 --time-limit 1m";

#[test]
fn two_programs_are_refused_and_two_sources_of_one_are_built_together() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rs", "").write("b.rs", "").script("other", "");
    for second in ["b.rs", "./other"] {
        sandbox.run(&format!("{NOBODY} -- a.rs {second}")).exits(2).says("are two programs");
    }
    let ran = sandbox.script("first", "echo 0").run(&format!("{NOBODY} -- ./first a.rs b.rs"));
    ran.exits(2).says("are two programs");
    if !has("gcc") {
        return;
    }
    sandbox
        .write("right.c", "int puts(const char *); int count(void); int main(void) { puts(count() ? \"1\" : \"0\"); }")
        .write("count.c", "int count(void) { return 0; }")
        .write("wrong.c", "int main(void) { return 1; }");
    sandbox.run(&format!("{NOBODY} -- right.c count.c")).exits(0);
    sandbox.run(&format!("{NOBODY} -- right.c count.c wrong.c")).exits(2).says("are two programs");
}

#[test]
fn a_sanitizer_s_report_is_a_finding_whatever_else_the_program_does() {
    let report =
        "sol.cpp:7:3: runtime error: signed integer overflow: 2147483647 + 1 cannot be represented";
    let sandbox = Sandbox::new();
    sandbox.script(
        "sol",
        &format!("seq 9000 >&2; echo '{report}' >&2; seq 9000 >&2; exec hiring solve"),
    );
    let finding = sandbox.run(&format!("{QUICK} --json -- ./sol")).finding();
    assert_eq!(finding["reason"], "a sanitizer reports signed integer overflow at sol.cpp:7:3");
    assert!(finding["report"].as_str().unwrap().contains(report));
}

#[test]
fn a_flaky_finding_is_replayed_until_it_fails_again() {
    let sandbox = Sandbox::new();
    let body =
        "echo >> $SANDBOX/calls; [ $(($(wc -l < $SANDBOX/calls) % 25)) = 1 ] && exit 1; echo 0";
    sandbox.script("sol", body).run(&format!("{NOBODY} --jobs 1 -- ./sol")).exits(1).says("flaky");
    sandbox.run("hiring replay findings").exits(1).says("(failed ");
    sandbox.script("sol", "echo 0").run("hiring replay findings").exits(0).says("failed 0 of");
}

#[test]
fn a_copied_project_replays_its_own_program_and_says_so() {
    for name in ["./sol", "$PWD/sol"] {
        let sandbox = Sandbox::new();
        sandbox.script("old/sol", "echo 0").run(&format!("cd old; {QUICK} -- {name}")).exits(1);
        sandbox.run("cp -r old new").exits(0);
        sandbox.script("new/sol", "exec hiring solve");
        sandbox.run("cd new; hiring replay findings").exits(0).says("/new)");
        sandbox.run("hiring replay new/findings").exits(0).says("/new)");
        sandbox.run("cd new; hiring replay ../old/findings").exits(1).says("/old)");
    }
}

#[test]
fn the_memory_limit_applies_to_a_child_that_a_thread_started() {
    let source = r#"fn main() { std::thread::spawn(|| std::process::Command::new("tail").arg("/dev/zero").status()).join().unwrap().unwrap(); }"#;
    let sandbox = Sandbox::new();
    let ran = sandbox
        .write("sol.rs", source)
        .run(&format!("{QUICK} --jobs 1 --memory-limit 64M --time-limit 1m sol.rs"));
    ran.exits(1).says("memory-limit");
}

#[test]
fn a_thread_s_waiting_for_a_core_does_not_count_against_the_limit() {
    // With seven busy loops on the same core, 0.2 s of work takes more than 1.5 s.
    let source = r#"fn main() { std::thread::spawn(|| {
        let nanos = || std::fs::read_to_string("/proc/thread-self/schedstat").unwrap().split(' ').next().unwrap().parse::<u64>().unwrap();
        while nanos() < 200_000_000 {} }).join().unwrap(); }"#;
    let rivals =
        "for rival in 1 2 3 4 5 6 7; do taskset -c $core sh -c 'while :; do :; done' & done";
    let sandbox = Sandbox::new();
    if !has("taskset") {
        return;
    }
    sandbox.write("work.rs", source).run("rustc work.rs").exits(0);
    sandbox.script("sol", &format!("core=$(cut -d ' ' -f 39 /proc/$$/stat); {rivals}; taskset -c $core ./work; exec hiring solve"));
    let ran = sandbox.run("hiring stress --json --cases 1 --time-limit 1200ms -- ./sol");
    let ran = ran.exits(0);
    assert!(!ran.stdout.contains("timed out"));
    assert!(ran.json()["slowest_ms"]["value"].as_u64().unwrap() <= 1200, "{ran:?}");
}

#[test]
fn input_and_output_may_be_files_of_the_usual_names_or_of_given_ones() {
    let sandbox = Sandbox::new();
    sandbox.write("input.txt", "mine").write("output.txt", "mine");
    let stress = |body: &str, flags: &str| {
        sandbox.script("sol", body).run(&format!("{QUICK} {flags} -- ./sol"))
    };
    stress("hiring solve input.txt > output.txt", "").exits(0);
    stress("hiring solve hiring.in > hiring.out; echo done", "").exits(0);
    stress("cat > input.txt; echo a log > output.txt; hiring solve input.txt", "").exits(0);
    stress("echo 0 > output.txt; hiring solve", "").exits(1).says("wrong-count");
    stress("yes > output.txt", "").exits(1).says("output-limit");
    stress("hiring solve > team.txt", "").exits(1).says("printed nothing but wrote team.txt");
    stress("hiring solve in.dat > team.txt", "--input-file in.dat --output-file team.txt").exits(0);
    stress("", "--output-file ../up").exits(2);
    assert_eq!(sandbox.read("input.txt") + &sandbox.read("output.txt"), "minemine");
}

#[test]
fn a_clean_run_names_its_slowest_case_and_its_peak_memory() {
    let sandbox = Sandbox::new();
    sandbox.script("sol", "sleep 0.05; echo 0");
    let ran = sandbox.run(&format!("{NOBODY} -- ./sol")).exits(0);
    ran.says("ms, on hiring gen nobody --seed").says("MiB, on hiring gen nobody --seed");
}

#[test]
fn the_constants_of_a_source_are_probed() {
    let source = r#"fn main() { let text = std::io::read_to_string(std::io::stdin()).unwrap();
        if text.lines().count() - 1 == 1_200 + 37 { std::process::abort(); } println!("0"); }"#;
    let sandbox = Sandbox::new();
    let ran = sandbox.write("sol.rs", source).run(
        "hiring stress --json --family nobody --max-n 2000 --cases 300 --shrink-time 0s sol.rs",
    );
    assert_eq!(ran.finding()["original"]["workers"], 1237);
}

#[test]
fn no_way_of_ending_the_harness_leaves_a_program_running() {
    for signal in [Signal::HUP, Signal::KILL, Signal::QUIT] {
        let sandbox = Sandbox::new();
        // The pause lets the harness register the process. A kill before that would leave it
        // running.
        sandbox.script("sol", "sleep 999 & sleep 0.5; echo $$ $! >> $SANDBOX/pids; wait");
        sandbox.signal_on(
            "pids",
            signal,
            "env TMPDIR=$SANDBOX hiring stress --jobs 1 --time-limit 1h -- ./sol",
        );
        sandbox.assert_all_gone("pids");
    }
}

#[test]
fn json_is_one_object_whatever_goes_wrong() {
    let sandbox = Sandbox::new();
    sandbox.write("sol.rs", "fn main( {");
    for (words, code) in
        [("stress sol.rs", 2), ("stress --nonsense", 2), ("solve absent", 2), ("fuzz", 3)]
    {
        let json = sandbox.run(&format!("hiring {words} --json")).exits(code).json();
        assert!(json["error"].is_string() && json["exit"] == code, "{json}");
    }
}

#[test]
fn no_control_character_of_a_name_reaches_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("a\x1b[2Jfile", "");
    for out in ["a\x1b[2Jb", "a\x1b[2Jfile", "a\x1b[2Jfile/inside"] {
        let ran = sandbox.run(&format!("{QUICK} --out '{out}' -- echo 0"));
        assert!(ran.code != 0 && !(ran.stdout + &ran.stderr).contains('\x1b'), "{out:?}");
    }
    let finding = sandbox.run(&format!("{QUICK} --json --out 'a\x1b[2Jb' -- echo 0")).finding();
    sandbox
        .write("again", finding["command"].as_str().unwrap())
        .run("bash again")
        .exits(1)
        .says("wrong-count");
}

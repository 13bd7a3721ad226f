//! `hiring fuzz` with stand-ins for cargo and libFuzzer, which misbehave on cue. The real ones run
//! in `.ci/run`.

use rustix::process::Signal;

use crate::sandbox::{HIRING, Sandbox, has};

pub const FUZZ: &str =
    "env -u CARGO_TARGET_DIR hiring fuzz --json --time 1s --jobs 1 --target large";
pub const RUNS: &str = "echo '#500 DONE cov: 9 ft: 20 corp: 1/1b exec/s: 5 rss: 30Mb'";
/// A merge that works. Its last two arguments are the new folder and the old.
const KEEPS_ALL: &str = "shift $(($# - 2)); printf x > $1/any; cp -r $2/. $1; \
                         echo 'MERGE-OUTER: 1 new files with 5 new features added'";
const TARGET: &str = "target/fuzz-none/here/release/large";

/// A checkout on a machine without nightly, whose targets all run `target`.
pub fn checkout(target: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("fuzz/Cargo.toml", "name = \"hiring-fuzz\"")
        .write("fuzz/seeds/large/seed", "seed");
    sandbox.script("bin/rustc", "[ $1 = -vV ] && echo 'host: here'");
    let list = "[ \"$2\" = list ] && { echo large; ls fuzz/own 2> /dev/null; exit 0; }";
    sandbox.script("bin/cargo", &format!("{list}\necho '{{\"executable\":\"{HIRING}\"}}'"));
    for name in ["differential", "large", "overflow", "parse", "recipe"] {
        let merge = format!("{KEEPS_ALL} && exit");
        let body = format!("case \"$*\" in *-merge=1*) {merge};; esac\n{target}");
        sandbox.script(&format!("target/fuzz-none/here/release/{name}"), &body);
    }
    sandbox
}

#[test]
fn a_clean_campaign_says_what_it_ran_on() {
    let sandbox = checkout(RUNS);
    let report = sandbox.run(FUZZ).exits(0).says("s] building").says("s] fuzzing").json();
    assert_eq!((&report["cases"], &report["targets"][0]["inputs"]), (&500.into(), &1.into()));
    assert_eq!(report["toolchain"], "stable with overflow checks and no sanitizer");
    assert!(sandbox.read("findings/report.html").contains("Clean: no finding"));
    assert_eq!(sandbox.read("fuzz/seeds/large/seed"), "seed");
}

#[test]
fn a_campaign_names_the_user_s_own_target_that_it_did_not_run() {
    let sandbox = checkout(RUNS);
    assert_eq!(sandbox.run(FUZZ).json()["targets_not_run"], serde_json::json!([]));
    sandbox.write("fuzz/own/mine", "");
    sandbox.run(&FUZZ.replace(" --json", "")).says("Your fuzz target mine was not run");
}

#[test]
fn a_campaign_names_its_commit_in_its_report_and_in_its_findings() {
    if !has("git") {
        return;
    }
    let artifact = "$SANDBOX/fuzz/work/artifacts/large/oom-1";
    let sandbox = checkout(&format!(
        "{RUNS}; printf 1 > {artifact}; echo \"Test unit written to {artifact}\"; exit 70"
    ));
    let commit = "git init -q . && git add Cargo.toml && \
                  git -c user.name=Test -c user.email=test@example.invalid commit -qm first && \
                  git rev-parse HEAD";
    let commit = sandbox.write("Cargo.toml", "").run(commit).exits(0).stdout;
    let report = sandbox.run(FUZZ).exits(1).json();
    assert_eq!(report["revision"]["commit"], commit.trim());
    assert_eq!(report["findings"][0]["revision"], report["revision"]);
    let named = format!("commit {}, with nothing uncommitted", &commit[..10]);
    assert!(report["findings"][0]["report"].as_str().unwrap().contains(&named));
    assert!(sandbox.read("findings/report.html").contains(&format!("the code of {named}")));

    sandbox.write("Cargo.toml", "# changed").run(&format!("{FUZZ} --out later")).exits(1);
    let merge = sandbox.run("hiring fuzz --merge findings later --out both");
    merge.says(&named).says("with changes").says("did not all test the same code");
}

#[test]
fn a_campaign_on_which_nothing_ran_is_never_clean() {
    checkout("true").run(FUZZ).exits(3).says("target large ran nothing");
    checkout(&format!("{RUNS}; echo broken; exit 1"))
        .run(FUZZ)
        .exits(3)
        .says("stopped without a result, saying: broken");

    let sandbox = checkout(RUNS);
    sandbox.run(FUZZ).exits(0);
    sandbox.script("bin/cargo", "[ $2 = --version ] || { echo 'error: a typo'; exit 1; }");
    sandbox.run(FUZZ).exits(3).says("did not build").says("a typo");
    assert!(sandbox.read("findings/report.html").contains("The harness failed"));
    sandbox
        .script("bin/cargo", "exit 1")
        .run(FUZZ)
        .exits(3)
        .says("cargo install cargo-fuzz --locked");
}

#[test]
fn timeouts_and_exhausted_memory_are_findings_once_each() {
    for (kind, verdict) in [("timeout", "timeout"), ("oom", "memory-limit")] {
        let artifact = format!("$SANDBOX/fuzz/work/artifacts/large/{kind}-$$");
        let sandbox = checkout(&format!(
            "{RUNS}; printf $$ > {artifact}; echo \"Test unit written to {artifact}\"; exit 70"
        ));
        let finding = sandbox.run(FUZZ).finding();
        assert_eq!(finding["verdict"], verdict);
        sandbox
            .run(&format!("env -u CARGO_TARGET_DIR {}", finding["command"].as_str().unwrap()))
            .exits(1);
    }
}

#[test]
fn no_fuzzer_outlives_a_killed_campaign_and_the_next_one_resumes() {
    for (signal, code) in [(Signal::KILL, -1), (Signal::INT, 130)] {
        let add_inputs = "printf new > fuzz/corpus/large/kept; printf unjudged > fuzz/work/artifacts/large/crash-1";
        let sandbox = checkout(&format!(
            "{RUNS}; [ -f pids ] && exit; {add_inputs}; sleep 999 & echo $$ $! > pids; wait"
        ));
        sandbox.signal_on("pids", signal, FUZZ).exits(code);
        sandbox.assert_all_gone("pids");
        assert!(!sandbox.read("findings/report.html").contains("Clean"));
        let target = sandbox.run(FUZZ).exits(0).json()["targets"][0].take();
        assert_eq!((&target["resumed_inputs"], &target["inputs"]), (&2.into(), &3.into()));
    }
}

#[test]
fn a_bug_of_an_earlier_campaign_is_reported_again_while_it_is_there() {
    let sandbox = checkout(RUNS);
    sandbox.run("hiring stress --shrink-time 0s --out found -- echo 0").exits(1);
    let as_ours =
        r#"s/"subject": .*/"subject": "the solver",/; s/"program": {/"program": null, "was": {/"#;
    sandbox
        .run(&format!("cp -r found findings; sed -i '{as_ours}' findings/*/finding.json"))
        .exits(0);
    let fixed = sandbox.run(FUZZ).exits(0).json()["fixed_findings"].take();
    assert!(fixed[0].as_str().unwrap().starts_with("findings/wrong-count-"));
    assert!(sandbox.read("findings/report.html").contains("were retried and now pass"));
    // The campaign's own `hiring` is the one that cargo builds.
    sandbox
        .script("faulty", "exit 1")
        .script("bin/cargo", r#"echo "{\"executable\":\"$SANDBOX/faulty\"}""#);
    assert_eq!(sandbox.run(FUZZ).finding()["verdict"], "wrong-count");
}

#[test]
fn a_slow_input_is_no_crash_and_hides_none() {
    let saves = |name: &str| {
        let artifact = format!("$SANDBOX/fuzz/work/artifacts/large/{name}");
        format!("printf 1 > {artifact}; echo \"Test unit written to {artifact}\"")
    };
    checkout(&format!("{}; {RUNS}", saves("slow-unit-1"))).run(FUZZ).exits(0);
    let both = checkout(&format!("{RUNS}; {}; {}; exit 70", saves("slow-unit-1"), saves("oom-1")));
    assert_eq!(both.run(FUZZ).finding()["verdict"], "memory-limit");
}

#[test]
fn a_timeout_is_no_finding_if_the_campaign_is_stopped_before_it_is_confirmed() {
    let artifact = "$SANDBOX/fuzz/work/artifacts/large/timeout-1";
    let sandbox = checkout(&format!(
        "case \"$*\" in *-exact_artifact_path*) echo > again; exec sleep 999;; esac
         {RUNS}; printf 1 > {artifact}; echo \"Test unit written to {artifact}\"; exit 70"
    ));
    let report = sandbox.signal_on("again", Signal::INT, FUZZ).exits(130).json();
    assert!(report["findings"][0].is_null());
    assert_eq!(sandbox.read("fuzz/work/artifacts/large/timeout-1"), "1");
}

#[test]
fn the_targets_are_built_through_our_wrapper_whichever_the_user_has() {
    let sandbox = checkout(RUNS);
    let cargo = format!(
        "[ \"$2\" = build ] && echo $RUSTC_WRAPPER > wrapper; echo '{{\"executable\":\"{HIRING}\"}}'"
    );
    sandbox.script("bin/cargo", &cargo).script("fuzz/instrument", "exec \"$@\"");
    sandbox.run(&format!("RUSTC_WRAPPER=sccache {FUZZ}")).exits(0);
    assert!(sandbox.read("wrapper").ends_with("/fuzz/instrument\n"));
}

#[test]
fn the_wrappers_start_in_a_clone_that_turns_line_ends_to_crlf() {
    if !has("git") {
        return;
    }
    let sandbox = Sandbox::new();
    let project = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let files = ".gitattributes fuzz/instrument .cargo/observe";
    let clone = format!(
        "git init -q original && tar -cC '{project}' {files} | tar -xC original && cd original && \
         git add . && git -c user.name=Test -c user.email=test@example.invalid commit -qm first && \
         git clone -q -c core.autocrlf=true . ../clone"
    );
    sandbox.run(&clone).exits(0);
    sandbox
        .run("clone/fuzz/instrument env -u CARGO_CRATE_NAME clone/.cargo/observe echo started")
        .exits(0)
        .says("started");
}

#[test]
fn libfuzzer_is_given_no_path_with_the_checkout_s_name_in_it() {
    let sandbox = checkout(RUNS);
    sandbox.script(TARGET, &format!("echo \"$@\" >> $SANDBOX/calls; {RUNS}")).run(FUZZ);
    let calls = sandbox.read("calls");
    assert!(calls.contains("-merge=1") && calls.contains("-keep_seed=1"));
    assert!(!calls.contains(" /") && !calls.contains("=/"), "{calls}");
}

#[test]
fn a_death_that_leaves_no_artifact_is_a_finding_if_it_repeats_and_a_failure_if_not() {
    // The first process dies while it runs the input `bad`.
    let dies_once = r"[ -f died ] && exit; touch died
        printf '\4\0\0\0bad' > $HIRING_FUZZ_IN_HAND; kill -SEGV $$";
    let target = |when_run_again: &str| {
        format!(
            "case \"$*\" in *-exact_artifact_path*) {when_run_again};; esac\n{RUNS}; {dies_once}"
        )
    };
    let sandbox = checkout(&target("kill -SEGV $$"));
    let finding = sandbox.run(FUZZ).finding();
    assert_eq!(sandbox.read(&format!("{}/artifact", finding["folder"].as_str().unwrap())), "bad");

    let sandbox = checkout(&target("exit 0"));
    sandbox.run(FUZZ).exits(3).says("SIGSEGV").says("passes when run again");
    assert_eq!(sandbox.run("cat fuzz/work/artifacts/large/*").stdout, "bad");
}

#[test]
fn a_death_while_minimising_is_a_finding_and_a_merge_that_fails_is_not_clean() {
    let control = r"printf '1\n0\n%s\nSTARTED 0 4\n' fuzz/corpus/large/* > fuzz/work/merge/control";
    let sandbox = checkout(RUNS);
    let calls = |merge: &str| {
        format!("case \"$*\" in *-merge=1*) {merge};; *-exact_artifact*) exit 1;; *) {RUNS};; esac")
    };
    sandbox.script(TARGET, &calls("exit 1"));
    sandbox.run(FUZZ).exits(3).says("minimising large failed, so all its inputs are kept");
    assert_eq!(sandbox.run("cat fuzz/corpus/large/*").stdout, "seed");

    sandbox.script(TARGET, &calls(&format!("{control}; {KEEPS_ALL}")));
    let finding = sandbox.run(FUZZ).finding();
    assert_eq!(sandbox.read(&format!("{}/artifact", finding["folder"].as_str().unwrap())), "seed");
}

#[test]
fn the_whole_corpus_runs_under_the_sanitizer() {
    let sandbox = checkout(RUNS);
    sandbox
        .script("bin/rustc", "echo 'host: here'")
        .run("cp -r target/fuzz-none target/fuzz-address");
    let artifact = "$SANDBOX/fuzz/work/artifacts/large/crash-1";
    let objects_in_a_replay = format!(
        "{RUNS}; case \"$*\" in *-runs=0*) ls fuzz/corpus/large/* || exit 0;; *) exit;; esac
         echo 'SUMMARY: AddressSanitizer: heap-buffer-overflow'
         printf seed > {artifact}; echo \"Test unit written to {artifact}\"; exit 1"
    );
    sandbox.script(&TARGET.replace("none", "address"), &objects_in_a_replay);
    sandbox.run(&format!("{FUZZ} --stable")).exits(0);
    sandbox.run(FUZZ).exits(1).says("heap-buffer-overflow").says("in part on nightly");
}

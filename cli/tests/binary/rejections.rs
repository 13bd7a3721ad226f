//! Tests how `corpus new` and `audit` count rejections: only repeatable failures of a working
//! program count, programs run no more often than needed, and the report starts with the verdict.

use crate::sandbox::{SAMPLE, Sandbox, has};

const NEW: &str = "hiring corpus new --max-n 60 --cases 24";
/// Shell code that counts a program's runs in the file `calls`, and sets `$call` to the count.
const COUNT: &str = "echo >> $SANDBOX/calls; call=$(wc -l < $SANDBOX/calls)";

fn calls(sandbox: &Sandbox) -> usize {
    sandbox.read("calls").len()
}

#[test]
fn a_wrong_program_that_never_answers_is_refused_with_its_error() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t/1.in", SAMPLE)
        .script("mute", "exit 0")
        .script("broken", "echo oops >&2; exit 1");
    for command in ["hiring corpus audit t", &format!("{NEW} --out fresh")] {
        sandbox
            .run(&format!("{command} --wrong ./broken"))
            .exits(2)
            .says("answers none")
            .says("oops");
        sandbox.run(&format!("{command} --wrong ./mute")).exits(2).says("the output is empty");
    }
    assert!(!sandbox.path("fresh").exists());
    if has("python3") {
        let ran = sandbox.write("w.py", "import nosuch").run("hiring corpus audit t --wrong w.py");
        ran.exits(2).says("No module named 'nosuch'");
    }
}

#[test]
fn a_failure_that_does_not_repeat_rejects_nothing_and_changes_no_corpus() {
    let sandbox = Sandbox::new();
    sandbox.script("right", "exec hiring solve");
    sandbox
        .script("flaky", &format!("{COUNT}; [ $((call % 40)) = 5 ] && exit 1; exec hiring solve"));
    let new = "hiring corpus new --max-n 9 --cases 24 --jobs 1";
    let fresh = sandbox.run(&format!("{new} --wrong ./flaky --out a --json")).exits(1).json();
    assert_eq!(fresh["survivors"][0], "./flaky");
    assert!(fresh["warnings"][0].as_str().unwrap().contains("is not counted"));
    sandbox.run(&format!("{new} --wrong ./right --out b; diff -r -I choice a b")).exits(0);

    let audit = "echo > calls; hiring corpus audit a --no-zoo --jobs 1";
    sandbox.run(&format!("{audit} --wrong ./flaky")).exits(1).says("rejected by 0 of the 24");
    sandbox.run(&format!("{audit} --right ./flaky")).exits(1).says("1 failing right program");
}

#[test]
fn a_program_that_hangs_is_waited_for_only_until_it_is_rejected() {
    let sandbox = Sandbox::new();
    sandbox.script("hang", &format!("{COUNT}; sleep 99"));
    let flags = "--wrong ./hang --time-limit 200ms --jobs 1";
    let fresh = sandbox.run(&format!("{NEW} --out a {flags} --json")).json();
    assert!(!fresh["survivors"].to_string().contains("hang"));
    // One smoke test and one case, each run twice to confirm the timeout.
    assert_eq!(calls(&sandbox), 4);
    sandbox.run(&format!("hiring corpus audit a --no-zoo {flags}")).exits(0).says("timeout");
    assert_eq!(calls(&sandbox), 8);
}

#[test]
fn the_report_leads_with_the_verdict_and_spares_a_rejected_program_the_large_cases() {
    let sandbox = Sandbox::new();
    sandbox.script("lazy", "echo 0").script("right", "exec hiring solve");
    sandbox.write("t/b.in", SAMPLE).write("t/c.in", "1 5\n1 1\n").write("t/d.in", "1 1\n2 1\n");
    sandbox.run("hiring gen everybody --seed 1 --n 3000 > t/a.in").exits(0);
    let audit = "hiring corpus audit t --no-zoo --wrong ./lazy --right ./right";
    let brief = sandbox.run(audit).exits(0).stdout;
    assert_eq!(
        brief.lines().take(4).collect::<Vec<_>>(),
        [
            "4 cases with 0 answer files against 2 programs: every wrong program is rejected",
            "  ./right (right): rejected by 0 of the 4 cases it ran",
            "  ./lazy (wrong): rejected by 2 of the 3 cases it ran",
            "    the smallest is t/c.in: wrong-count: 0 hired, but 1 can be had for 1",
        ]
    );
    assert!(!brief.contains("t/b.in") && !brief.contains("Not needed"), "{brief}");
    sandbox.run(&format!("{audit} --verbose")).exits(0).says("3 of the 4").says("./lazy   WWW.\n");
    let json = sandbox.run(&format!("{audit} --json")).json();
    assert_eq!(json["cases"][0]["rulings"], serde_json::json!(["accepted", "wrong-count"]));
}

#[test]
fn a_fresh_corpus_has_every_decade_and_its_audit_names_no_absent_file() {
    let sandbox = Sandbox::new();
    sandbox.run("hiring corpus new --max-n 32000 --out a").exits(1);
    let manifest: serde_json::Value =
        serde_json::from_str(&sandbox.read("a/manifest.json")).unwrap();
    let sizes = manifest["cases"].as_array().unwrap().iter();
    let sizes: Vec<u64> = sizes.map(|case| case["workers"].as_u64().unwrap()).collect();
    for band in
        [1..4, 4..10, 10..32, 32..100, 100..317, 317..1000, 1000..3163, 5000..5001, 10_000..31_623]
    {
        assert!(sizes.iter().any(|size| band.contains(size)), "{band:?} in {sizes:?}");
    }

    let audit = "hiring corpus audit a --no-zoo --right ./right";
    let ran = sandbox.script("right", "exec hiring solve").run(&format!("{audit} --verbose"));
    let ran = ran.exits(0).says("case limit-contest-n5000-");
    for word in ran.stdout.split_whitespace().filter(|word| word.starts_with("a/")) {
        assert!(sandbox.path(word).exists(), "{word}");
    }
    let redundant = sandbox.run(&format!("{audit} --json")).json()["redundant"].to_string();
    assert!(redundant.contains("a/cases/") && !redundant.contains("/limit-"), "{redundant}");
}

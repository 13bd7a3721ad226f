//! Tests the whole path from a wrong program to a small, explained finding that replays.

use crate::sandbox::{Sandbox, has};

fn with_floats() -> Option<Sandbox> {
    has("g++").then_some(())?;
    let sandbox = Sandbox::new();
    sandbox.fixture("floats.cpp").run("g++ -O1 floats.cpp -o floats").exits(0);
    Some(sandbox)
}

#[test]
fn a_budget_check_in_floats_shrinks_to_one_or_two_workers() {
    let Some(sandbox) = with_floats() else { return };
    for fault in ["budget-double", "budget-long-double", "quotient-long-double"] {
        let finding = sandbox
            .run(&format!("hiring stress --json --shrink-time 1m -- ./floats {fault}"))
            .finding();
        assert_eq!(finding["cause"], "exact budget");
        assert!(finding["shrunk"]["workers"].as_u64().unwrap() <= 2);
    }
    sandbox.run("hiring gen float-budget --seed 0 --n 900 > large.in").exits(0);
    let ran = sandbox.run("hiring shrink large.in --shrink-time 1m -- ./floats budget-double");
    ran.exits(1).says("from 900 workers to 1, within contest limits").says("look for a float");
    sandbox.run("hiring shrink large.in -- ./floats").exits(0).says("nothing to shrink");
}

#[test]
fn costs_compared_in_double_are_refuted_explained_and_replayed() {
    let Some(sandbox) = with_floats() else { return };
    let finding = sandbox
        .run("hiring stress --json --shrink-time 2m --out 'my findings' -- ./floats cost-double")
        .finding();
    let folder = format!("'{}'", finding["folder"].as_str().unwrap());
    assert_eq!(finding["verdict"], "not-cheapest");
    assert!(finding["shrunk"]["workers"].as_u64().unwrap() <= 500);
    assert!(finding["report"].as_str().unwrap().contains("1/365923140 more than the best team"));

    sandbox.run(&format!("hiring validate {folder}/shrunk.in")).exits(0);
    sandbox.run(&format!("cd {folder}; hiring check shrunk.in actual.out expected.out")).exits(1);
    sandbox.run(finding["command"].as_str().unwrap()).exits(1).says("not-cheapest");
    sandbox.run(&format!("hiring replay {folder} -- ./floats")).exits(0).says("passes");
    sandbox.run(&format!("hiring replay {folder}/original.in")).exits(0);

    // Findings merge by copying, and a folder of them replays as one.
    sandbox.run("hiring stress --out other --shrink-time 0s -- ./floats budget-double").exits(1);
    let ran = sandbox.run("cp -r other/. 'my findings' && hiring replay 'my findings'").exits(1);
    assert_eq!(ran.stdout.matches(": fails").count(), 2);

    sandbox
        .run(&format!("hiring corpus add {folder} --dir corpus --name tie"))
        .exits(0)
        .says("added tie: 423 hired");
    sandbox.run(&format!("cmp {folder}/shrunk.in corpus/cases/tie.in")).exits(0);
}

#[test]
fn an_artifact_replays_as_the_instance_that_it_encodes() {
    let sandbox = Sandbox::new();
    let name = format!("crash-{}", "5".repeat(40));
    let bytes = [1, 2, 255, 0, 0, 0, 0, 0, 0, 0, 0, 7, 25];
    sandbox
        .write(&format!("differential/{name}"), bytes)
        .write(&name, bytes)
        .write("crash-1.in", bytes);
    sandbox.run(&format!("hiring replay differential/{name} {name}")).exits(0);
    sandbox.run(&format!("hiring replay differential/{name} -- echo 0")).exits(1).says("7 25");
    sandbox.run(&format!("hiring replay {name} -- echo 0")).exits(2).says("--target");
    sandbox.run("hiring replay crash-1.in").exits(2).says("crash-1.in:1:1");
    sandbox.run("mkdir empty; hiring replay empty").exits(2).says("holds no finding");
}

#[test]
fn a_finding_that_cannot_be_saved_is_still_reported() {
    let sandbox = Sandbox::new();
    sandbox
        .write("file", "")
        .run("hiring stress --out file/inside -- echo 0")
        .exits(1)
        .says("NOT SAVED");
    sandbox.run("hiring stress --out file -- echo 0").exits(2);
}

#[test]
fn verify_reports_its_seed_its_cases_and_a_run_cut_short() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("hiring verify --json --seed random --cases 5000 --max-n 30").exits(0);
    let summary = ran.json();
    assert!(ran.stderr.starts_with(&format!("seed {}\n", summary["seed"])), "{}", ran.stderr);
    assert!(ran.stderr.ends_with(" s] running the sampled cases\n"), "{}", ran.stderr);
    assert_eq!(
        (&summary["version"], &summary["cases"], &summary["findings"]),
        (&1.into(), &5000.into(), &serde_json::json!([]))
    );
    sandbox
        .run("hiring verify --cases 3")
        .exits(0)
        .says("the run ended early")
        .says("No finding in 3 cases");
    sandbox.run("hiring verify --cases 0").exits(3).says("no case ran");
    for flags in [
        "--shard 0/2",
        "--shard 3/2",
        "--jobs 0",
        "--time soon",
        "--family none",
        "--limits huge",
        "--seed -1",
    ] {
        sandbox.run(&format!("hiring verify {flags}")).exits(2);
    }
}

#[test]
fn a_finding_of_a_removed_method_still_replays() {
    let sandbox = Sandbox::new();
    sandbox.script("nobody", "echo 0").write("a.in", "1 5\n1 1\n");
    sandbox.run("hiring shrink a.in --out found -- ./nobody").exits(1);
    let folder = sandbox.run("echo found/*").stdout.trim().to_owned();
    let path = format!("{folder}/finding.json");
    let mut finding: serde_json::Value = serde_json::from_str(&sandbox.read(&path)).unwrap();
    finding["program"] = serde_json::Value::Null;
    finding["subject"] = "the solver (long gone)".into();
    finding["setup"] = serde_json::json!({"knobs": {"block_workers": 2, "long_gone": 7}});
    sandbox.write(&path, finding.to_string());
    sandbox.run("hiring replay found").exits(0).says("passes");
}

//! Results on their way from one machine or campaign to the next: nothing is lost, or counted twice.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::campaign::{FUZZ, RUNS, checkout};
use crate::sandbox::{Ran, Sandbox};

const NO_BUILD: &str = "[ $2 = --version ] || { echo 'error: a typo'; exit 1; }";

/// A machine whose `large` learns one input.
fn finding_input(input: &str) -> Sandbox {
    checkout(&format!("{RUNS}; printf {input} > fuzz/corpus/large/{input}"))
}

/// A machine whose `large` runs out of memory once, on the input `fault`.
fn failing() -> Sandbox {
    let artifact = "$SANDBOX/fuzz/work/artifacts/large/oom-1";
    checkout(&format!(
        "{RUNS}; [ -f failed ] && exit; touch failed
         printf fault > {artifact}; echo \"Test unit written to {artifact}\"; exit 70"
    ))
}

fn copy(from: &Sandbox, name: &str, to: &Sandbox, new_name: &str) {
    let from = from.path(name);
    to.run(&format!("mkdir -p {new_name} && cp -r '{}'/. {new_name}", from.display())).exits(0);
}

/// The inputs of `large` in a folder of results.
fn inputs(sandbox: &Sandbox, folder: &str) -> BTreeSet<String> {
    let json: Value =
        serde_json::from_str(&sandbox.read(&format!("{folder}/inputs.json"))).unwrap();
    let decode = |hex: &Value| -> String {
        let pairs = hex.as_str().unwrap().as_bytes().chunks(2);
        let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
        pairs.map(|pair| char::from(byte(pair))).collect()
    };
    json["inputs"]["large"].as_array().unwrap().iter().map(decode).collect()
}

fn set(inputs: &str) -> BTreeSet<String> {
    inputs.split(' ').map(str::to_owned).collect()
}

/// Results in the folders `a` and `b`, which are clean, and `c`, which has a finding.
fn three_campaigns() -> Sandbox {
    let here = checkout(RUNS);
    for (machine, name) in [(finding_input("a"), "a"), (finding_input("b"), "b"), (failing(), "c")]
    {
        machine.run(FUZZ);
        copy(&machine, "findings", &here, name);
    }
    here
}

#[test]
fn several_machines_merge_into_one_report_and_one_set_of_inputs() {
    let here = three_campaigns();
    let report = here.run("hiring fuzz --json --merge a c a --out all").exits(1).json();
    assert_eq!(report["targets"][0]["inputs"], 2);
    assert!(here.path(report["findings"][0]["folder"].as_str().unwrap()).join("artifact").exists());
    assert!(here.read("all/report.html").contains("over 2 machines"));
    assert_eq!(here.run("cat fuzz/corpus/large/* | wc -c").stdout.trim(), "5");
    here.run("hiring fuzz --merge absent").exits(2).says("absent: no report.json");
}

#[test]
fn a_merge_includes_the_campaign_that_its_folder_holds() {
    let here = three_campaigns();
    here.run("hiring fuzz --merge a --out c").exits(1).says("c held a campaign already");
    assert!(here.read("c/report.html").contains("1 finding"));
    here.run("hiring fuzz --merge b --out a").exits(0);
    assert_eq!(inputs(&here, "a"), set("a b seed"));
}

#[test]
fn a_campaign_counts_once_however_many_merges_hold_it() {
    let here = three_campaigns();
    let cases = |folders: &str, out: &str| {
        here.run(&format!("hiring fuzz --json --merge {folders} --out {out}")).json()["cases"]
            .take()
    };
    assert_eq!([cases("a b", "ab"), cases("a ab", "again")], [1000, 1000]);
    cases("b c", "bc");
    assert_eq!(cases("ab bc", "overlapping"), cases("a b c", "apart"));
}

#[test]
fn a_damaged_file_is_named_and_never_replaced() {
    let here = three_campaigns();
    let damages = [
        ("inputs.json", r#"{"version": 1, "inputs": {"large": ["zz"]}}"#),
        ("inputs.json", r#"{"version": 2}"#),
        ("crash-1/finding.json", "{"),
    ];
    for (number, (name, text)) in damages.into_iter().enumerate() {
        let path = format!("out{number}/{name}");
        here.write(&path, text);
        here.run(&format!("hiring fuzz --merge a --out out{number}")).exits(2).says(&path);
        here.run(&format!("{FUZZ} --out out{number}")).exits(3).says(&path);
        here.run(&format!("{FUZZ} --resume out{number}")).exits(3).says(&path);
        assert_eq!(here.read(&path), text);
    }
    here.run(&format!("{FUZZ} --resume absent")).exits(2).says("absent: there is no such folder");
}

#[test]
fn a_machine_without_a_report_fails_the_merge_of_the_others() {
    let here = three_campaigns();
    let merge = "mkdir machines machines/empty && mv a machines && hiring fuzz --merge machines";
    here.run(merge).exits(3).says("machines/empty holds no report");
    assert_eq!(inputs(&here, "findings"), set("a seed"));
}

#[test]
fn a_campaign_on_one_target_keeps_the_results_of_the_others() {
    let machine = failing();
    machine.write("fuzz/corpus/large/kept", "kept").run(FUZZ).exits(1);
    machine.run("rm -r fuzz/corpus").exits(0);
    machine
        .run(&FUZZ.replace("large", "parse"))
        .exits(0)
        .says("nothing shows that findings/memory");
    assert_eq!(inputs(&machine, "findings"), set("kept seed"));
}

/// Runs the line of the nightly workflow that holds these words.
fn workflow_step(machine: &Sandbox, words: &str, more_flags: &str) -> Ran {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../.github/workflows/nightly.yml");
    let workflow = std::fs::read_to_string(path).unwrap();
    let mut steps = workflow.lines().filter_map(|line| line.trim().strip_prefix("- run: "));
    let step = steps.find(|step| step.contains(words)).unwrap();
    let step = step.replace("cargo run --release --", "env -u CARGO_TARGET_DIR hiring");
    machine.run(&format!("TIME=1s; {step} {more_flags}"))
}

/// Plays one run of the workflow on fresh machines, each with whether its upload arrives. The
/// machine that merged the last run stands for the cache. Returns the new one, and what its merge said.
fn workflow_run(cache: Option<&Sandbox>, machines: [(Sandbox, bool); 2]) -> (Sandbox, Ran) {
    let merger = checkout(RUNS);
    let uploads = machines.iter().filter(|(_, arrives)| *arrives).count();
    for (number, (machine, arrives)) in machines.iter().enumerate() {
        if let Some(cache) = cache {
            copy(cache, "fuzz/corpus", machine, "fuzz/corpus");
            copy(cache, "findings", machine, "findings");
        }
        workflow_step(machine, "mkdir", "").exits(0);
        assert!(!machine.path("tonight").exists());
        workflow_step(machine, "fuzz --time", "--jobs 1 --target large");
        // A single artifact is downloaded without a folder of its own.
        let folder = if uploads == 1 { String::new() } else { format!("machine-{number}") };
        if *arrives {
            copy(machine, "tonight", &merger, &format!("machines/{folder}"));
        }
    }
    let merge = workflow_step(&merger, "fuzz --merge", "");
    (merger, merge)
}

#[test]
fn three_campaigns_with_a_failed_build_and_a_missing_upload_lose_nothing() {
    let findings = |merger: &Sandbox| merger.run("cat findings/*/artifact").stdout;

    let (first, merge) = workflow_run(None, [(finding_input("one"), true), (failing(), true)]);
    merge.exits(1);
    assert_eq!((inputs(&first, "findings"), findings(&first)), (set("one seed"), "fault".into()));

    let unbuilt = [(); 2].map(|()| (finding_input("never"), true));
    for (machine, _) in &unbuilt {
        machine.script("bin/cargo", NO_BUILD);
    }
    let (second, merge) = workflow_run(Some(&first), unbuilt);
    merge.exits(3).says("a typo").says("nothing shows that");
    assert_eq!((inputs(&second, "findings"), findings(&second)), (set("one seed"), "fault".into()));

    let (third, merge) =
        workflow_run(Some(&second), [(finding_input("lost"), false), (finding_input("two"), true)]);
    merge.exits(3).says("only 1 of 2 campaigns");
    // The finding's input is among them, so the target has met it again.
    assert_eq!(inputs(&third, "findings"), set("fault one seed two"));
    assert_eq!(findings(&third), "fault");
    assert!(third.read("findings/report.html").contains("in 1 earlier campaign"));
    let later = third.run("hiring fuzz --merge findings --out later");
    later.says("an earlier merge had failed: only 1 of 2 campaigns");
}

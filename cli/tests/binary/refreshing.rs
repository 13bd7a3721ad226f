//! Tests `corpus new` on an existing corpus: generated cases are replaced, and the user's are kept.

use serde_json::{Value, json};

use crate::sandbox::{SAMPLE, Sandbox};

/// Sixty workers are too few to expose every bug of the zoo, so this command exits 1.
const NEW: &str = "hiring corpus new --max-n 60 --cases 12";
const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/released-corpus");

fn manifest(sandbox: &Sandbox, corpus: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("{corpus}/manifest.json"))).unwrap()
}

fn name_of_case(sandbox: &Sandbox, place: usize) -> String {
    manifest(sandbox, "c")["cases"][place]["name"].as_str().unwrap().to_owned()
}

#[test]
fn a_refresh_with_a_new_seed_takes_all_else_from_the_manifest_wherever_the_project_is() {
    let sandbox = Sandbox::new();
    sandbox.script("p/wrong", "read line; echo 0 > team");
    let first = format!("{NEW} --wrong wrong --output-file team");
    sandbox
        .run(&format!("cd p; {first} --seed 1 --out c; {first} --seed 2 --out expected"))
        .exits(1);
    let choice = manifest(&sandbox, "p/c")["choice"].take();
    assert_eq!([&choice["seed"], &choice["cases"], &choice["max_n"]], [1, 12, 60]);
    assert_eq!(choice["wrong"][0]["command"], json!(["wrong"]));

    let ran = sandbox.run("mv p moved; hiring corpus new --out moved/c --seed 2");
    ran.says("wrong: rejected by").says("Refreshed: 12 new, 12 removed, 0 unchanged");
    sandbox.run("hiring corpus new --out moved/c").says("0 new, 0 removed, 12 unchanged");
    sandbox.run("diff -r moved/c moved/expected").exits(0);
    sandbox.run("rm moved/wrong; hiring corpus new --out moved/c --seed 3").exits(2).says("wrong");
    sandbox.run("diff -r moved/c moved/expected").exits(0);
}

#[test]
fn a_corpus_of_the_last_release_is_refreshed_with_its_added_cases_whole() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("cp -r '{RELEASED}' old; cp -r old c; hiring corpus --dir c check"))
        .exits(0);
    let json = sandbox.run(&format!("{NEW} --out c --seed 2 --json")).json();
    assert_eq!(json["kept"], json!(["mine", "large-finding"]));
    assert_eq!(json["removed"].as_array().unwrap().len(), 3);
    let [old, new] = ["old", "c"].map(|corpus| manifest(&sandbox, corpus)["cases"].take());
    assert_eq!([&old[0], &old[4]], [&new[0], &new[13]]);
    sandbox
        .run("cmp old/cases/mine.in c/cases/mine.in && hiring corpus --dir c check")
        .exits(0)
        .says("14 cases");
}

#[test]
fn whatever_the_owner_has_added_or_changed_stays() {
    for seed in [1, 2] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("{NEW} --out c --seed 1")).exits(1);
        let [input, answer, chosen] = [0, 1, 2].map(|place| name_of_case(&sandbox, place));
        sandbox.run(&format!("hiring corpus --dir c add c/cases/{chosen}.in")).exits(0);
        sandbox.write(&format!("c/cases/{input}.in"), SAMPLE).write("c/README", "notes");
        sandbox
            .write(&format!("c/cases/{answer}.ans"), "mine")
            .write("c/cases/loose.in", "1 1 1 1");

        let ran = sandbox.run(&format!("hiring corpus new --out c --seed {seed}")).exits(1);
        ran.says(&format!("kept {chosen}, which you added")).says(&format!("as {input}-edited"));
        sandbox.run("hiring corpus new --out c --seed 3").exits(1);
        assert_eq!(sandbox.read(&format!("c/cases/{input}-edited.in")), SAMPLE);
        assert_eq!(sandbox.read(&format!("c/cases/{answer}-edited.ans")), "mine");
        assert_eq!(sandbox.read("c/README") + &sandbox.read("c/cases/loose.in"), "notes1 1 1 1");
        assert!(sandbox.path(&format!("c/cases/{chosen}.in")).exists());
        sandbox
            .run("hiring corpus --dir c regen && hiring corpus --dir c check")
            .exits(0)
            .says("16 cases");
    }
}

#[test]
fn a_wrong_program_that_only_an_added_case_rejects_does_not_survive() {
    let sandbox = Sandbox::new();
    sandbox.script(
        "wrong",
        "read n w; [ $w = 7777777 ] && echo 0 && exit; (echo $n $w; cat) | hiring solve",
    );
    sandbox
        .run(&format!("{NEW} --out c; echo 1 7777777 1 1 > a.in; hiring corpus --dir c add a.in"))
        .exits(0);
    let json = sandbox.run("hiring corpus new --wrong wrong --out c --json").json();
    assert!(!json["survivors"].as_array().unwrap().contains(&json!("wrong")), "{json}");
}

#[test]
fn a_refresh_that_is_cut_short_or_refused_leaves_the_old_corpus() {
    let sandbox = Sandbox::new();
    let new = "hiring corpus new --max-n 2000 --cases 24";
    sandbox.run(&format!("{new} --seed 2 --out expected; {new} --seed 1 --out c; cp -r c old"));
    // This file size limit admits the journal, but not every case.
    sandbox.run("(ulimit -f 24; hiring corpus new --out c --seed 2)");
    sandbox.run("diff -r c old").says("Only in c/cases");
    sandbox.run("cmp c/manifest.json old/manifest.json && hiring corpus --dir c check").exits(0);
    sandbox.run("hiring corpus audit --no-zoo c").exits(0).says("24 cases");
    sandbox.run("hiring corpus new --out c --seed 2; diff -r c expected").exits(0);

    let damaged = format!("c/cases/{}.in", name_of_case(&sandbox, 0));
    sandbox
        .write(&damaged, "1 x")
        .run("rm -r old; cp -r c old; hiring corpus new --out c")
        .exits(2)
        .says(&damaged);
    sandbox.run("diff -r c old").exits(0);
}

#[test]
fn only_a_corpus_that_new_has_made_is_refreshed() {
    let sandbox = Sandbox::new();
    sandbox.write("a.in", SAMPLE).write("loose/cases/a.in", SAMPLE);
    sandbox.run(&format!("hiring corpus --dir standard add a.in; {NEW} --out c; hiring corpus --dir c regen --out flat"));
    for folder in ["standard", "flat", "loose", "."] {
        sandbox.run(&format!("{NEW} --out {folder}")).exits(2).says("name a new or empty folder");
    }
}

#[test]
fn a_wide_corpus_is_mostly_wide_and_its_export_names_what_it_leaves_out() {
    let sandbox = Sandbox::new();
    sandbox.run("hiring corpus new --out c --limits wide --max-n 2000");
    let cases = manifest(&sandbox, "c")["cases"].take();
    let wide: Vec<&Value> =
        cases.as_array().unwrap().iter().filter(|it| it["limits"] == "wide").collect();
    assert!(wide.len() > 40, "{}", wide.len());
    let ran = sandbox.run("hiring corpus --dir c export --format oj --out test").exits(0);
    ran.says(&format!("left out {} cases", wide.len())).says(wide[0]["name"].as_str().unwrap());

    sandbox.run("hiring corpus --dir c export --format kattis --out package").exits(0);
    for export in ["test", "package"] {
        let ran = sandbox.run(&format!("hiring corpus audit --no-zoo --json {export}")).exits(0);
        assert!(!ran.stdout.contains("exported-files"), "{ran:?}");
    }
}

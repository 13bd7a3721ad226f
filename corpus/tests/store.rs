//! Tests that the corpus holds the right answers, notices changed files, and keeps added cases.

use std::fs;
use std::path::Path;

use hiring_corpus::{Added, Corpus};
use hiring_gen::Recipe;
use hiring_problem::{Instance, Limits, file};

/// A temporary copy of the standard corpus, without the large cases that are stored as recipes.
fn copy_of_the_corpus() -> tempfile::TempDir {
    let (copy, data) =
        (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("data"));
    fs::create_dir(copy.path().join("cases")).unwrap();
    for path in file::list(&data.join("cases")).unwrap() {
        fs::copy(&path, copy.path().join(path.strip_prefix(&data).unwrap())).unwrap();
    }
    let manifest = fs::read_to_string(data.join("manifest.json")).unwrap();
    let has_files = |line: &&str| {
        line.split('"').nth(3).is_some_and(|name| data.join(format!("cases/{name}.in")).exists())
    };
    let cases: Vec<&str> =
        manifest.lines().filter(has_files).map(|line| line.trim_end_matches(',')).collect();
    let manifest = format!(
        "{{\n  \"version\": 1,\n  \"standard\": \"none\",\n  \"cases\": [\n{}\n  ]\n}}\n",
        cases.join(",\n")
    );
    fs::write(copy.path().join("manifest.json"), manifest).unwrap();
    copy
}

/// `.ci/run` checks the large cases too, with `hiring corpus check`.
#[test]
fn the_small_cases_have_not_drifted() {
    let corpus = Corpus::open(copy_of_the_corpus().path()).unwrap();
    assert!(corpus.entries().len() > 60);
    assert_eq!(corpus.drift().unwrap(), [""; 0]);
}

#[test]
fn differences_are_reported_and_regenerating_repairs_them_without_deleting() {
    let copy = copy_of_the_corpus();
    let at = |path: &str| copy.path().join(path);
    let manifest = fs::read_to_string(at("manifest.json")).unwrap();
    fs::write(at("manifest.json"), manifest.replace("\"88/1\"", "\"89/1\"")).unwrap();
    fs::write(at("cases/sample-2.ans"), "0\n").unwrap();
    fs::remove_file(at("cases/peaks-contest-n40-s0.in")).unwrap();
    fs::write(at("cases/mine.in"), "1 5\r\n2 3\r\n").unwrap();
    fs::write(at("cases/stray.ans"), "0\n").unwrap();

    let corpus = Corpus::open(copy.path()).unwrap();
    let expected = [
        "case mine is not as the manifest records it",
        "case sample-1 is not as the manifest records it",
        "cases/mine.ans is missing",
        "cases/peaks-contest-n40-s0.in is missing",
        "cases/sample-2.ans differs",
        "manifest.json differs",
        "cases/stray.ans belongs to no case",
    ];
    assert_eq!(corpus.drift().unwrap(), expected);
    corpus.regenerate(Some(copy.path()), None).unwrap();
    assert_eq!(Corpus::open(copy.path()).unwrap().drift().unwrap(), expected[6..]);
    assert_eq!(fs::read(at("cases/mine.in")).unwrap(), b"1 5\r\n2 3\r\n");

    fs::remove_file(at("cases/mine.in")).unwrap();
    let corpus = Corpus::open(copy.path()).unwrap();
    assert_eq!(corpus.drift().unwrap(), ["cases/mine.in is missing"]);
    assert!(corpus.regenerate(Some(copy.path()), None).is_err());
}

#[test]
fn added_cases_stay_and_cause_no_drift() {
    let copy = copy_of_the_corpus();
    let mut corpus = Corpus::open(copy.path()).unwrap();
    let small = Instance::from_pairs(9, &[(3, 2), (1, 3)]).unwrap();
    let Added::New(entry) = corpus.add("pair", &small, None).unwrap() else { panic!() };
    assert_eq!((entry.count, &*entry.cost), (2, "15/2"));
    assert_eq!(corpus.add("again", &small, None).unwrap(), Added::Known(entry));

    let recipe = Recipe::new("swarm".parse().unwrap(), 1, 500_000, Limits::Wide).unwrap();
    let mut refusal =
        |name, instance: &Instance| corpus.add(name, instance, None).unwrap_err().to_string();
    assert!(refusal("pair", &small.clone().with_budget(1)).contains("another case"));
    assert!(refusal("../pair", &small.with_budget(1)).contains("cannot name a case"));
    assert!(refusal("large", &recipe.build()).contains("past its limit"));
    corpus.add("large", &recipe.build(), Some(recipe)).unwrap();

    let reopened = Corpus::open(copy.path()).unwrap();
    assert_eq!(reopened.entries().last().unwrap().recipe, Some(recipe));
    assert_eq!(reopened.drift().unwrap(), [""; 0]);
}

#[test]
fn a_version_1_manifest_opens_and_a_later_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let open = |version: u32| {
        let case = r#"{"name":"a","recipe":{"family":"limit","seed":0,"n":1,"limits":"contest"},"workers":1,"limits":"contest","sha256":"00","count":1,"cost":"20000/1"}"#;
        fs::write(
            folder.path().join("manifest.json"),
            format!(r#"{{"version":{version},"cases":[{case}]}}"#),
        )
        .unwrap();
        Corpus::open(folder.path())
    };
    let corpus = open(1).unwrap();
    assert_eq!(
        corpus.instance(&corpus.entries()[0]).unwrap(),
        Instance::from_pairs(20_000, &[(20_000, 20_000)]).unwrap()
    );
    assert!(
        open(2).unwrap_err().to_string().contains("manifest.json: format version 2 is unknown")
    );
}

#[test]
fn a_case_that_differs_from_its_hash_is_not_handed_out_as_pinned() {
    let corpus = Corpus::embedded().unwrap();
    for has_recipe in [false, true] {
        let mut entries = corpus.entries().iter().cloned();
        let mut entry = entries.find(|entry| entry.recipe.is_some() == has_recipe).unwrap();
        assert_eq!(corpus.pinned_instance(&entry).unwrap(), corpus.instance(&entry).unwrap());
        entry.sha256 = entry.sha256.chars().rev().collect();
        let error = corpus.pinned_instance(&entry).unwrap_err().to_string();
        assert!(error.contains("does not have its recorded hash"), "{error}");
    }
}

#[test]
#[allow(deprecated)]
fn a_created_corpus_lists_just_the_given_cases_unless_the_user_has_added_one() {
    let folder = tempfile::tempdir().unwrap();
    let create = |name: &str| {
        let recipe = Recipe::new("uniform".parse().unwrap(), 1, 5, Limits::Contest).unwrap();
        let corpus = Corpus::create(folder.path(), &[(name.to_owned(), recipe)]).unwrap();
        assert!(!corpus.is_provisional());
        corpus.entries().iter().map(|entry| entry.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(create("first"), ["first"]);
    assert_eq!(create("second"), ["second"]);
    fs::write(folder.path().join("cases/second.in"), "1 1\n1 1\n").unwrap();
    assert_eq!(create("third"), ["third", "second"]);
    assert_eq!(fs::read(folder.path().join("cases/second.in")).unwrap(), b"1 1\n1 1\n");
}

//! Tests `corpus new`, `audit`, `add` and `export`, and how `replay` finds inputs in folders.
//! `.ci/run` measures how many bugs a full-size corpus catches.

use serde_json::{Value, json};

use crate::sandbox::{SAMPLE, Sandbox, has};

const NEW: &str = "hiring corpus new --max-n 60 --cases 24";
/// A wrong program: it hires nobody when N is 7.
const WRONG: &str = "read n w; [ $n = 7 ] && echo 0 && exit; (echo $n $w; cat) | hiring solve";

fn names(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|each| each[key].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_fresh_corpus_depends_on_its_seed_alone_and_is_an_ordinary_corpus() {
    let sandbox = Sandbox::new();
    // Sixty workers are too few to expose every bug of the zoo.
    let first = sandbox.run(&format!("{NEW} --out a --jobs 1 --json")).exits(1).json();
    assert!(first["survivors"].as_array().unwrap().contains(&json!("total-u32")));
    assert!(!first["survivors"].as_array().unwrap().contains(&json!("budget-double")));
    sandbox
        .run(&format!("{NEW} --out b --jobs 3 --verbose"))
        .says("these survive: ")
        .says("budget-double");
    sandbox.run(&format!("{NEW} --out brief; diff -r a b && diff -r a brief")).exits(0);
    let other = sandbox.run(&format!("{NEW} --out c --seed 2 --json")).json();
    let (first, other) = (names(&first["cases"], "name"), names(&other["cases"], "name"));
    assert!(first.len() == 24 && first.iter().filter(|name| other.contains(name)).count() < 6);

    sandbox.run("hiring corpus check --dir a").exits(0).says("24 cases");
    sandbox.run("hiring corpus regen --dir a").exits(0).says("0 files");
    sandbox
        .write("mine.in", SAMPLE)
        .run("hiring corpus add mine.in --dir a && hiring corpus check --dir a")
        .exits(0)
        .says("25 cases");
    assert_eq!(
        sandbox.run("hiring replay a -- hiring solve").exits(0).stdout.matches(": passes").count(),
        25
    );
    sandbox.run(&format!("{NEW} --out .")).exits(2).says("holds other files");
}

#[test]
fn an_audit_names_every_kind_of_flaw_and_fills_the_gaps_in_another_folder() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t/input0.txt", SAMPLE)
        .write("t/output0.txt", "2\n2\n3\n")
        .write("t/more/hiring.in.3", SAMPLE.replace('\n', "\r\n"))
        .write("t/more/hiring.out.3", "1\n2\n")
        .write("t/01", "1 5\n1 20001\n")
        .write("t/01.a", "1\n1\n")
        .write("t/notes.md", "text")
        .script("wrong", WRONG)
        .script("right", "exec hiring solve")
        .script("lazy", "echo 0");
    let before = sandbox.run("ls -lR t").stdout;
    let words = "hiring corpus audit t --wrong wrong --right right --right lazy";
    let audit = sandbox.run(&format!("{words} --max-n 60 --fill more --json")).exits(1).json();
    assert!(audit["survivors"].as_array().unwrap().contains(&json!("wrong")));
    assert_eq!(names(&audit["right_failures"], "reason"), ["lazy: wrong-count"]);
    assert_eq!(names(&audit["wrong_answers"], "path"), ["t/more/hiring.out.3"]);
    assert_eq!(names(&audit["duplicates"], "reason"), ["the same as t/input0.txt"]);
    assert!(names(&audit["outside_limits"], "reason")[0].starts_with("2:3: the qualification"));
    assert_eq!(audit["redundant"], json!(["t/more/hiring.in.3"]));
    assert_eq!(audit["left_out"], json!(["t/notes.md: neither an input nor the answer to one"]));
    assert!(audit["limits_never_reached"].as_array().unwrap().contains(&json!("N = 500000")));

    let again = sandbox.run("hiring corpus audit more --wrong wrong --json").json();
    assert!(!again["survivors"].as_array().unwrap().contains(&json!("wrong")));
    assert_eq!(again["wrong_answers"], json!([]));
    let ran = sandbox.run(&format!("{words} --verbose"));
    ran.exits(1).says("No case rejects:\n  wrong").says(" WW\n");
    sandbox.run("hiring corpus audit t --fill t/more/new").exits(2).says("never touched");
    assert_eq!(sandbox.run("ls -lR t").stdout, before);
}

#[test]
fn replay_finds_inputs_in_subfolders_beside_findings_and_under_any_name() {
    let sandbox = Sandbox::new();
    sandbox
        .script("sol", "echo 0")
        .run("hiring stress --shrink-time 0s --out all -- ./sol")
        .exits(1);
    sandbox
        .write("all/secret/1.in", SAMPLE)
        .write("all/loose.in", SAMPLE)
        .write("all/odd.dat", SAMPLE)
        .write("all/report.html", "<p>")
        .write("all/README", "text");
    sandbox.run("cd all/wrong-* && echo '// a test' > test.rs").exits(0);
    let ran = sandbox.run("hiring replay all -- ./sol").exits(1).says("all/README: left out");
    assert_eq!(ran.stdout.matches(": fails").count(), 4);
    assert_eq!(ran.stdout.matches("left out").count(), 1, "our own files need no remark");
    sandbox
        .write("all/secret/2.in", "1 x")
        .run("hiring replay all -- hiring solve")
        .exits(2)
        .says("2.in:1:3");
}

#[test]
fn cases_that_are_added_at_once_are_all_kept() {
    let sandbox = Sandbox::new();
    let add = "for n in 1 2 3 4 5 6 7 8; do echo 1 $n 1 1 > $n.in; hiring corpus add $n.in --dir c & done; wait";
    assert_eq!(sandbox.run(add).stdout.matches("added").count(), 8);
    assert_eq!(sandbox.read("c/manifest.json").matches("sha256").count(), 8);
}

#[test]
fn an_export_keeps_edited_files_and_needs_its_corpus() {
    let sandbox = Sandbox::new();
    sandbox.write("one.in", SAMPLE).run("hiring corpus add one.in --dir c").exits(0);
    let (export, statement) = (
        "hiring corpus --dir c export --format kattis --out p",
        "p/problem_statement/problem.en.tex",
    );
    assert!(!sandbox.run(&format!("{export} && {export}")).exits(0).stdout.contains("kept"));
    sandbox.write(statement, "mine").run(export).exits(0).says(&format!("kept {statement}"));
    assert_eq!(sandbox.read(statement), "mine");
    sandbox.run(&format!("{export} --force")).exits(0).says("replaced");
    assert!(sandbox.read(statement).contains("Hiring"));
    for words in ["export --format oj --out q", "check", "audit"] {
        sandbox.run(&format!("hiring corpus --dir nosuch {words}")).exits(2).says("no such folder");
    }
}

#[test]
fn replay_runs_what_is_in_a_zip_archive_and_never_an_archive_s_own_bytes() {
    if !has("python3") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox
        .write("crashes/one", [7; 90])
        .write("crashes/more/two", [200; 90])
        .script("sol", "exit 7");
    sandbox
        .run("python3 -m zipfile -c crashes.zip crashes; mkdir held; cp crashes.zip held")
        .exits(0);
    for path in ["crashes.zip", "held"] {
        let replay = format!("hiring replay --target differential {path}");
        let ran = sandbox.run(&replay).exits(0).says("crashes.zip/crashes/more/two: passes");
        assert_eq!(ran.stdout.matches(": passes").count(), 2);
        sandbox.run(&format!("{replay} -- ./sol")).exits(1).says("crashes.zip/crashes/one: fails");
    }

    sandbox.run("hiring stress --shrink-time 0s -- ./sol; python3 -m zipfile -c f.zip findings; rm -r findings");
    sandbox.run("hiring replay f.zip").exits(1).says("exited with code 7");

    sandbox.run("tar cf plain crashes; tar czf c.tgz crashes; cp crashes.zip download; cp c.tgz crashes/packed");
    for path in ["plain", "c.tgz", "download", "- < crashes.zip", "crashes"] {
        sandbox
            .run(&format!("hiring replay --target differential {path}"))
            .exits(2)
            .says("must be unpacked");
    }
}

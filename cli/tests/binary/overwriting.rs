//! Tests that commands never overwrite the user's files, and clean up their own outdated files.

use crate::sandbox::{SAMPLE, Sandbox};

/// Creates the corpora `one` and `two`, each with a single case and none of the standard cases.
fn two_corpora() -> Sandbox {
    let sandbox = Sandbox::new();
    for (folder, name, input) in [("one", "a", SAMPLE), ("two", "b", "1 5\n1 1\n")] {
        sandbox
            .write(
                &format!("{folder}/manifest.json"),
                r#"{"version":1,"standard":"none","cases":[]}"#,
            )
            .write(&format!("{name}.in"), input)
            .run(&format!("hiring corpus --dir {folder} add {name}.in"))
            .exits(0);
    }
    sandbox
}

#[test]
fn regen_replaces_only_an_earlier_copy_of_the_same_corpus() {
    let sandbox = two_corpora();
    let regen = "hiring corpus --dir one regen --out";
    sandbox.write("mine/a.in", "1 1\n1 1\n").write("tool/manifest.json", "{}");
    sandbox.write("answers/a.ans", "0\n").run("hiring corpus --dir two regen --out flat").exits(0);
    for out in ["two", "flat", "mine", "tool", "answers"] {
        sandbox
            .run(&format!("cp -r {out} before; {regen} {out}"))
            .exits(2)
            .says("name a new or empty");
        sandbox.run(&format!("diff -r before {out} && rm -r before")).exits(0);
    }
    sandbox.run(&format!("{regen} copy")).exits(0);
    sandbox.write("one/cases/a.in", "1 9\n2 2\n").run(&format!("{regen} copy")).exits(0);
    assert_eq!(sandbox.read("copy/a.in"), "1 9\n2 2\n");
    sandbox.write("copy/a.in", "1 7\n2 2\n").run(&format!("{regen} copy")).exits(2);
}

#[test]
fn an_export_over_an_older_one_removes_its_cases_and_keeps_the_user_s() {
    for (format, old, own) in [
        ("kattis", "p/data/secret/1-small/a.in", "p/data/secret/1-small/mine.in"),
        ("kattis-2025", "p/data/secret/1-small/a.ans", "p/data/sample/mine.in"),
        ("oj", "p/a.in", "p/mine.in"),
    ] {
        let sandbox = two_corpora();
        let export = |corpus: &str, flag: &str| {
            sandbox.run(&format!(
                "hiring corpus --dir {corpus} export --format {format} --out p {flag}"
            ))
        };
        export("one", "").exits(0);
        sandbox.write(own, SAMPLE);
        export("two", "").exits(if format == "oj" { 0 } else { 2 }).says("--force");
        assert!(sandbox.path(old).exists());
        export("two", "--force")
            .exits(0)
            .says(&format!("removed {old}"))
            .says(&format!("kept {own}"));
        sandbox.run(&format!("rm {own}; mv p over")).exits(0);
        export("two", "").exits(0);
        sandbox.run("diff -r p over").exits(0);
    }
}

#[test]
fn an_export_without_a_record_is_known_by_its_names_and_a_record_leads_nowhere_else() {
    let sandbox = two_corpora();
    let export = "hiring corpus --dir one export --format kattis --out p --force";
    let old = ["p/data/secret/near-tie-contest-n8-s1.in", "p/data/secret/cost-near-tie.ans"];
    sandbox.write(old[0], SAMPLE).write(old[1], "0\n").run(export).exits(0);
    assert!(old.iter().all(|path| !sandbox.path(path).exists()));
    sandbox.write("p/exported-files.txt", "kattis ../a.in\n").run(export).exits(0);
    assert!(sandbox.path("a.in").exists());
}

#[test]
fn an_export_for_oj_shows_nothing_but_cases_since_oj_refuses_any_other_file() {
    let sandbox = two_corpora();
    sandbox.run("hiring corpus --dir one export --format oj --out test").exits(0);
    assert_eq!(sandbox.run("ls test").stdout, "a.in\na.out\n");
}

#[test]
fn the_exports_have_the_contest_s_two_groups() {
    let sandbox = two_corpora();
    for n in [5001, 5000] {
        let add = format!(
            "hiring gen uniform --seed 1 --n {n} > {n}.in; hiring corpus --dir one add {n}.in"
        );
        sandbox.run(&add).exits(0);
    }
    let export = "for f in kattis kattis-2025 cms; do hiring corpus --dir one export --format $f --out $f; done";
    sandbox.run(export).exits(0);
    for package in ["kattis", "kattis-2025"] {
        let cases = sandbox.run(&format!("cd {package}/data/secret; echo */*.in")).stdout;
        assert_eq!(cases, "1-small/5000.in 1-small/a.in 2-large/5001.in\n");
    }
    assert!(sandbox.read("kattis/data/secret/2-large/testdata.yaml").contains("accept_score: 50"));
    let task = sandbox.read("cms/task.yaml");
    assert!(
        task.contains("score_precision: 2\n") && task.contains(": [[50, 2], [50, 1]]\n"),
        "{task}"
    );
    sandbox.run("cmp 5001.in cms/input/input2.txt").exits(0);

    sandbox.run("hiring corpus --dir two export --format cms --out cms --force").exits(0);
    assert!(sandbox.read("cms/task.yaml").contains("[[100, 1]]"));
    assert_eq!(sandbox.run("ls cms/input").stdout, "input0.txt\n");
}

#[test]
fn a_corpus_new_that_failed_can_be_tried_again() {
    let sandbox = Sandbox::new();
    let new = "hiring corpus new --max-n 2000 --cases 24";
    sandbox.run(&format!("{new} --seed 2 --out whole")).exits(1);
    // Retry after a run in which wrong programs survived.
    sandbox.run(&format!("{new} --out a; {new} --seed 2 --out a; diff -r a whole")).exits(0);
    // Retry after an interrupted write: the file size limit admits the journal, but not every case.
    sandbox.run(&format!("(ulimit -f 20; {new} --out b)"));
    assert!(sandbox.run("ls -A b/cases").stdout.contains(".hiring-draft-"));
    sandbox.run(&format!("{new} --seed 2 --out b; diff -r b whole")).exits(0);
}

#[test]
fn a_named_output_is_written_through_a_link_a_pipe_or_an_open_file() {
    let sandbox = two_corpora();
    sandbox.write("team", "2\n2\n3\n");
    for (command, name, said) in [
        ("hiring check a.in team team report", "report", "accepted"),
        ("hiring check --protocol kattis a.in team . < team", "judgemessage.txt", "accepted"),
        ("hiring validate a.in --testOverviewLogFileName log", "log", "\"N\""),
    ] {
        let command = format!("{command} 2> /dev/null");
        for way in [
            format!("ln -s real {name}; {command}; test -L {name} && cat real"),
            format!("touch real; ln real {name}; {command}; cat real"),
            format!("mkfifo {name}; timeout 60 cat {name} & {command}; wait; test -p {name}"),
            format!("touch {name}; exec 3< {name}; {command}; cat <&3"),
            format!("ln -s /dev/stdout {name}; {command}; test -L {name}"),
        ] {
            sandbox.run(&format!("rm -f real {name}; {way}")).exits(0).says(said);
        }
    }
    let linked = "mkdir p; echo old > real; ln -s ../real p/a.in";
    let export = "hiring corpus --dir one export --format oj --out p --force";
    sandbox.run(&format!("{linked}; {export} && test -L p/a.in && cmp real a.in")).exits(0);
}

//! Tests `corpus audit` on problem packages. It must judge the package's tests and no other file,
//! and must fail if it cannot judge one of those tests.

use crate::sandbox::{Sandbox, has};

const AUDIT: &str = "hiring corpus audit --no-zoo";
const INPUT: &str = "2 5\n9 1\n1 1\n";
const ANSWER: &str = "1\n2\n";
const POINTER: &str = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n";
const POLYGON: &str = "<problem><judging><testset name='tests'><test-count>1</test-count>\
    <input-path-pattern>main/%02d</input-path-pattern>\
    <answer-path-pattern>main/%02d.a</answer-path-pattern></testset></judging>\
    <assets><validators><validator><testset><test-count>1</test-count>\
    <input-path-pattern>files/tests/validator-tests/%02d</input-path-pattern>\
    </testset></validator></validators></assets></problem>";

/// For each package format: its marker file, a test's input and answer, and inputs that are not
/// tests.
const LAYOUTS: [(&str, &str, &str, &[&str]); 9] = [
    (
        "problem.yaml",
        "data/secret/invalid_budget/1.in",
        "data/secret/invalid_budget/1.ans",
        &["generators/manual/small.in", "data/invalid_input/1.in", "data/sample/1.in.statement"],
    ),
    (
        "problem.yaml",
        "data/sample/1.in",
        "data/sample/1.ans",
        &["data/bad/1.in", "attachments/1.in"],
    ),
    (
        "domjudge-problem.ini",
        "data/secret/1.in",
        "data/secret/1.ans",
        &["data/secret/1.files/2.in"],
    ),
    (
        "task.yaml",
        "input/input0.txt",
        "output/output0.txt",
        &["gen/manual/small.txt", "testo/input0.txt", "att/input1.txt"],
    ),
    (
        "problem.json",
        "tests/0-01.in",
        "tests/0-01.out",
        &["gen/manual/1.in", "public/examples/01.in"],
    ),
    (
        "problem.xml",
        "main/01",
        "main/01.a",
        &["statements/english/example.01", "files/tests/validator-tests/01"],
    ),
    (
        "problem.rbx.yml",
        "build/tests/samples/000.in",
        "build/tests/samples/000.out",
        &["statement/samples/000.in", "unit/validator/low.in", "build/tests/samples/000.err"],
    ),
    ("info.toml", "in/example_00.in", "out/example_00.out", &["gen/example_00.in"]),
    ("problem.yaml", "testdata/1.in", "testdata/1.out", &[]),
];

#[test]
fn only_a_package_s_tests_are_judged_and_a_spoiled_answer_is_named() {
    for (mark, input, answer, others) in LAYOUTS {
        let sandbox = Sandbox::new();
        let write = |name: &str, text: &str| sandbox.write(&format!("set/p/{name}"), text);
        write(mark, if mark == "problem.xml" { POLYGON } else { "name: hiring\n" });
        write(input, INPUT);
        write(answer, ANSWER);
        for other in others {
            write(other, if other.contains("manual") { INPUT } else { "2 5\n0 0\n" });
        }
        for named in ["set", "set/p"] {
            sandbox.run(&format!("{AUDIT} {named}")).exits(0).says("1 case with 1 answer file");
        }
        write(answer, "0\n").run(&format!("{AUDIT} set")).exits(1).says(answer);
    }
}

#[test]
fn a_named_part_of_a_package_is_taken_as_the_user_means_it() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.yaml", "").write("data/bad/1.in", "0 0 0\n");
    sandbox.write("data/secret/1.in", INPUT).write("data/secret/1.ans", ANSWER);
    sandbox.write("generators/1.in", INPUT).write("generators/2.in", "1 1\n1 1\n");
    sandbox.run(&format!("{AUDIT} data")).exits(0).says("1 case");
    sandbox.run(&format!("{AUDIT} generators")).exits(0).says("2 cases");
}

#[test]
fn a_table_of_scores_or_a_makefile_is_no_damaged_test() {
    let sandbox = Sandbox::new();
    sandbox.write("t/in/hir1.in", INPUT).write("t/out/hir1.out", ANSWER);
    sandbox.write("t/makefile.in", "ID = hir\n").write("t/in/scores.txt", "1 25\n2 25\n3 50\n");
    sandbox.run(&format!("{AUDIT} t")).exits(0).says("1 case").says("t/makefile.in");
    for damaged in ["t/in/hir2.in", "t/in/hir2.txt", "t/more/big.in"] {
        sandbox.write(damaged, "1 25\n2 25\n3 50\n");
        sandbox.run(&format!("{AUDIT} t")).exits(1).says(&format!("{damaged}:3:1"));
    }
}

#[test]
fn tests_that_were_never_generated_are_not_clean() {
    let sandbox = Sandbox::new();
    sandbox.write("cms/task.yaml", "").write("cms/gen/small.txt", INPUT);
    sandbox.run(&format!("{AUDIT} cms")).exits(1).says("have not been generated");
    sandbox.write("rbx/problem.rbx.yml", "").write("rbx/statement/samples/000.in", INPUT);
    sandbox.run(&format!("{AUDIT} rbx")).exits(2).says("build/tests: the package lists tests");
    sandbox.write("polygon/problem.xml", POLYGON.replacen(">1<", ">2<", 1));
    sandbox.write("polygon/main/01", INPUT).write("polygon/main/01.a", ANSWER);
    sandbox.run(&format!("{AUDIT} polygon")).exits(1).says("generate them");
}

#[test]
fn a_file_that_git_lfs_has_not_fetched_is_named_as_such() {
    for unfetched in [&["t/01", "t/01.a"][..], &["t/01.a"], &["t/01"], &["t/more.zip"]] {
        let sandbox = Sandbox::new();
        for number in ["01", "02"] {
            sandbox.write(&format!("t/{number}"), INPUT).write(&format!("t/{number}.a"), ANSWER);
        }
        sandbox.write("t/statement.pdf", POINTER).run(&format!("{AUDIT} t")).exits(0);
        for name in unfetched {
            sandbox.write(name, POINTER);
        }
        let ran = sandbox.run(&format!("{AUDIT} t")).exits(1).says("never fetched");
        assert!(!ran.stdout.contains("wrong answer") && !ran.stdout.contains("missing"), "{ran:?}");
    }
    Sandbox::new().write("01", POINTER).run("hiring replay 01").exits(2).says("never fetched");
}

#[test]
fn a_link_in_an_archive_is_followed_within_it_and_a_repeated_name_is_refused() {
    if !has("python3") {
        return;
    }
    let sandbox = Sandbox::new();
    let audit = |more: &str| {
        let script = format!(
            "import zipfile\nz = zipfile.ZipFile('t.zip', 'w')\n\
             def link(name, target):\n    info = zipfile.ZipInfo(name)\n    \
             info.external_attr = 0o120777 << 16\n    z.writestr(info, target)\n\
             z.writestr('secret/1.in', {INPUT:?})\nz.writestr('secret/1.ans', {ANSWER:?})\n\
             link('sample/1.ans', '../secret/1.ans')\n{more}\nz.close()"
        );
        sandbox.write("pack.py", script).run(&format!("python3 pack.py && {AUDIT} t.zip"))
    };
    audit("link('sample/1.in', '../secret/1.in')").exits(0).says("2 cases with 2 answer files");
    let outside = sandbox.write("outside.in", INPUT).path("outside.in");
    audit(&format!("link('sample/1.in', {outside:?})")).exits(1).says("sample/1.in");
    audit("z.writestr('secret/1.ans', '0')").exits(2).says("two of its files are named");
}

#[test]
fn an_added_input_beyond_contest_limits_is_said_to_be() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.in", "1 50000\n30000 2\n").write("fits.in", INPUT);
    sandbox.run("hiring corpus --dir c add wide.in").exits(0).says("beyond contest limits");
    assert!(!sandbox.run("hiring corpus --dir c add fits.in").exits(0).stdout.contains("warning"));
}

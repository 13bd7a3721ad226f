//! Tests that `corpus audit` finds tests in any folder layout, and never passes while a test is
//! left unjudged. They use `--no-zoo`, so that a few small tests can pass an audit.

use hiring_gen::space::scramble;

use crate::sandbox::{Ran, SAMPLE, Sandbox, has};

const AUDIT: &str = "hiring corpus audit --no-zoo";

/// Test `n` has `n + 1` workers, of whom only the last is affordable.
fn input(n: usize) -> String {
    format!("{} 5\n{}1 1\n", n + 1, "9 1\n".repeat(n))
}

fn answer(n: usize) -> String {
    format!("1\n{}\n", n + 1)
}

fn with_pairs(pairs: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (n, (input_path, answer_path)) in (1..).zip(pairs) {
        sandbox.write(input_path, input(n)).write(answer_path, answer(n));
    }
    sandbox
}

fn three_tests() -> Sandbox {
    with_pairs(&[("t/1.in", "t/1.out"), ("t/2.in", "t/2.out"), ("t/3.in", "t/3.out")])
}

#[test]
fn answers_are_paired_under_any_names_alone_and_all_in_one_folder() {
    let pairs = [
        ("t/in/sub1/1.in", "t/out/sub1/1.out"),
        ("t/Input1.txt", "t/Output1.txt"),
        ("t/grader.in.1", "t/grader.expect.1"),
        ("t/001.dat", "t/001.ans"),
        ("t/2.txt", "t/2.ans"),
        ("t/hiring.INP", "t/hiring.out"),
        ("t/tests/03", "t/answers/03"),
        ("t/04", "t/04.a"),
        ("t/built-in-sort.in", "t/built-in-sort.out"),
        ("t/hiring.in.2b", "t/hiring.out.2b"),
        ("t/day1/7.in", "t/results/7.res"),
        ("t/ввод/8.txt", "t/вывод/8.txt"),
        ("t/in/9.in", "t/out/9.in"),
    ];
    for pair in pairs {
        let sandbox = with_pairs(&[pair]);
        sandbox.run(&format!("{AUDIT} t")).exits(0).says("1 case with 1 answer file");
        sandbox.write(pair.1, "0\n").run(&format!("{AUDIT} t")).exits(1).says(pair.1);
    }
    with_pairs(&pairs).run(&format!("{AUDIT} t")).exits(0).says("13 cases with 13 answer files");
}

#[test]
fn a_second_answer_is_judged_too() {
    for second in ["t/2.ans", "t/2.alt.out", "t/2.out2", "t/2.in.ok"] {
        let sandbox = three_tests();
        sandbox.write(second, answer(2)).run(&format!("{AUDIT} t")).exits(0).says("4 answer files");
        let ran = sandbox.write(second, "0\n").run(&format!("{AUDIT} t"));
        ran.exits(1).says(&format!("{second}: wrong-count"));
    }
}

#[test]
fn an_answer_file_that_holds_its_input_is_a_wrong_answer() {
    let sandbox = with_pairs(&[("t/big.dat", "t/big.res"), ("t/small.dat", "t/small.res")]);
    let ran = sandbox.write("t/big.res", input(1)).run(&format!("{AUDIT} t"));
    ran.exits(1).says("2 cases").says("t/big.res: malformed");
}

#[test]
fn from_inside_the_inputs_the_answers_beside_them_are_judged() {
    let sandbox = with_pairs(&[("in/a/1.in", "out/a/1.out"), ("in/a/2.in", "out/a/2.out")]);
    sandbox.run(&format!("cd in; {AUDIT} .")).exits(0).says("2 answer files");
    sandbox.write("out/a/2.out", "0\n").write("other/a/1.out", "0\n");
    for (line, named) in [
        (format!("cd in; {AUDIT} ."), " ../out/a/2.out: wrong"),
        (format!("cd in/a; {AUDIT} ."), " ../../out/a/2.out: wrong"),
        (format!("{AUDIT} in/a"), " out/a/2.out: wrong"),
    ] {
        sandbox.run(&line).exits(1).says(named).says("1 wrong answer file");
    }
}

#[test]
fn a_set_whose_answers_are_all_empty_or_all_errors_is_not_clean() {
    for (ending, text) in [("out", ""), ("res", ""), ("ans", "Segmentation fault\n")] {
        let sandbox = Sandbox::new();
        for n in 1..=2 {
            sandbox.write(&format!("t/{n}.in"), input(n)).write(&format!("t/{n}.{ending}"), text);
        }
        sandbox.run(&format!("{AUDIT} t")).exits(1).says("2 wrong answer files");
    }
}

#[test]
fn what_may_be_a_test_and_cannot_be_judged_fails_the_audit_and_the_replay() {
    for (make, name) in [
        ("echo 3 4 5 6 7 > t/extra", "t/extra"),
        ("printf 'N W\\n1 1\\n2 2\\n' > t/extra.txt", "t/extra.txt"),
        ("touch t/more.tar.gz", "t/more.tar.gz"),
        ("ln -s ../gone t/secret", "t/secret"),
    ] {
        let sandbox = three_tests();
        sandbox.run(make).exits(0);
        sandbox.run(&format!("{AUDIT} t")).exits(1).says("1 unjudged file").says(name);
        sandbox.run("hiring replay t").exits(2).says(&format!("{name} may hold an input"));
    }
    for make in ["mkfifo t/4.in", "ln -s gone t/4.in"] {
        let sandbox = three_tests();
        sandbox.run(&format!("{make}; {AUDIT} t")).exits(1).says("t/4.in:1:1: cannot read");
    }
}

#[test]
fn statements_sources_and_files_that_are_bad_on_purpose_are_harmless() {
    let sandbox = three_tests();
    for (name, text) in [
        ("t/statement.md", &*format!("# Hiring\n\nFor example:\n\n{SAMPLE}")),
        ("t/statement.out", ""),
        ("t/1.desc", "a small case"),
        ("t/1.cpp", "int main() {}"),
        ("t/a.out", "\x7FELF"),
        ("t/.timelimit", "2\n"),
        ("t/files/tests/validator-tests/01", "0 0\n"),
        ("t/files/tests/checker-tests/01", "7 9\n1 1\n1 1\n1 1\n1 1\n1 1\n1 1\n1 1\n"),
        ("t/files/tests/checker-tests/01.a", "0\n"),
        ("t/data/invalid_input/1.in", "x"),
        ("t/data/invalid_answers/1.ans", "0\n"),
    ] {
        sandbox.write(name, text);
    }
    sandbox.run("ln -s gone.pdf t/statement.pdf; ln -s ../gone t/statement").exits(0);
    sandbox.run(&format!("{AUDIT} t")).exits(0).says("3 cases with 3 answer files");
    // Only the checker's own test has seven workers.
    sandbox.script(
        "wrong",
        "read n w; [ $n = 7 ] && echo 0 && exit; (echo $n $w; cat) | hiring solve",
    );
    sandbox.run(&format!("{AUDIT} t --wrong ./wrong")).exits(1).says("No case rejects:\n  ./wrong");
}

#[test]
fn a_huge_answer_is_refused_unread() {
    let sandbox = three_tests();
    let ran = sandbox.run(&format!("truncate -s 4G t/2.out; ulimit -d 500000; {AUDIT} t"));
    ran.exits(1).says("t/2.out: cannot read: it is larger than 512 MiB");
}

#[test]
fn a_zip_archive_is_a_folder_within_limits() {
    if !has("python3") {
        return;
    }
    let sandbox = three_tests();
    let pack = "rm -f t.zip; python3 -m zipfile -c t.zip t";
    sandbox.run(&format!("{pack}; {AUDIT} t.zip")).exits(0).says("3 cases with 3 answer files");
    sandbox.run("hiring replay t.zip").exits(0).says("t.zip/t/3.in: passes");
    sandbox.write("t/3.out", "0\n");
    let ran = sandbox.run(&format!("{pack}; mkdir all tmp; mv t.zip all; TMPDIR=tmp {AUDIT} all"));
    ran.exits(1).says("all/t.zip/t/3.out: wrong-count");
    assert_eq!(sandbox.run("ls -A tmp").stdout, "");

    for (python, cause) in [
        ("z.writestr('../1.in', '1 1 1 1')", "leads out of the archive"),
        ("z.writestr('1.in', 'x'); z.filelist[0].file_size = 1 << 30", "1.in: it is larger than"),
        ("z.writestr('1.in', 'x' * 99); z.filelist[0].file_size = 9", "1.in: "),
        ("[z.writestr(str(n), '') for n in range(20001)]", "more than 20000 files"),
    ] {
        let python =
            format!("import zipfile; z = zipfile.ZipFile('bad.zip', 'w'); {python}; z.close()");
        let ran = sandbox.run(&format!("python3 -c \"{python}\" && {AUDIT} bad.zip"));
        ran.exits(2).says("cannot unpack bad.zip").says(cause);
    }
    sandbox
        .write("bad.zip", "text")
        .run(&format!("{AUDIT} bad.zip"))
        .exits(2)
        .says("cannot unpack");
}

/// Seeded choices for the property test.
struct Choices(u64);

impl Choices {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        self.0 = scramble(self.0 + 1);
        items[(self.0 % items.len() as u64) as usize]
    }
}

/// The paths of a set's inputs and answers. `{g}` stands for a group and `{t}` for a test.
fn random_layout(choices: &mut Choices) -> Vec<[String; 2]> {
    let folders = choices.pick(&[
        ["", ""],
        ["{g}/", "{g}/"],
        ["in/{g}/", "out/{g}/"],
        ["{g}/tests/", "{g}/keys/"],
        ["data/{g}/{t}/", "data/{g}/{t}/"],
        ["", "jury/"],
    ]);
    let mut names = choices.pick(&[
        ["{t}.in", "{t}.out"],
        ["{t}.dat", "{t}.res"],
        ["{t}.txt", "{t}.ans"],
        ["Input_{t}.txt", "Output_{t}.txt"],
        ["hiring.in.{t}", "hiring.expect.{t}"],
        ["{t}", "{t}.a"],
        ["{t}.question", "{t}.question.reply"],
    ]);
    if folders[0] != folders[1] && choices.pick(&[false, false, true]) {
        names[1] = names[0];
    }
    let groups = choices.pick(&[["sub1", "sub2"], ["easy", "hard"], ["1", "10"]]);
    let tests = choices.pick(&[
        ["1", "2", "3", "10", "11", "21"],
        ["001", "002", "003", "004", "005", "006"],
        ["1a", "1b", "2a", "2b", "2c", "3a"],
        ["big", "small", "random", "ties", "tiny", "worst"],
        ["1-1", "1-2", "2-1", "2-2", "12-1", "1-21"],
    ]);
    let repeats_names = folders[0].contains("{g}") && choices.pick(&[false, true]);
    let paths = |n: usize| {
        let test = tests[if repeats_names { n / 2 } else { n }];
        let path = |side: usize| format!("t/{}{}", folders[side], names[side]);
        [0, 1].map(|side| path(side).replace("{g}", groups[n % 2]).replace("{t}", test))
    };
    (0..tests.len()).map(paths).collect()
}

#[test]
fn one_spoiled_file_in_a_random_layout_is_always_named() {
    for seed in 0..200 {
        let mut choices = Choices(scramble(seed));
        let layout = random_layout(&mut choices);
        let sandbox = Sandbox::new();
        for (n, [input_path, answer_path]) in (1..).zip(&layout) {
            sandbox.write(input_path, input(n)).write(answer_path, answer(n));
        }
        sandbox.write("t/README.md", "The tests.").write("t/solution.cpp", "int main() {}");
        let audit = || -> Ran { sandbox.run(&format!("{AUDIT} t --json")) };
        let whole = audit();
        assert!(whole.code == 0 && whole.json()["answer_files"] == 6, "{layout:?}: {whole:?}");

        let n = choices.pick(&[1, 2, 3, 4, 5, 6]);
        let side = choices.pick(&[0, 1]);
        let texts = [input(n), answer(n)];
        let cut_at = choices.pick(&[1, 3, 4, 5, 6]).min(texts[side].len() - 2);
        let spoiled = choices
            .pick(&[
                None,
                Some(""),
                Some(&texts[side][..cut_at]),
                Some(&texts[1 - side]),
                Some("Segmentation fault\n"),
                Some("\0\0\0\0"),
                Some(&format!("x{}", texts[side])),
                Some(&format!("{}7\n", texts[side])),
                Some(["1 5\n1 20001\n", "0\n"][side]),
            ])
            .map(str::to_owned);
        // If a file is deleted, the audit must name the other file of its pair.
        let named = &layout[n - 1][if spoiled.is_some() { side } else { 1 - side }];
        match &spoiled {
            Some(text) => drop(sandbox.write(named, text)),
            None => std::fs::remove_file(sandbox.path(&layout[n - 1][side])).unwrap(),
        }
        let ran = audit();
        let lists = ["wrong_answers", "missing_answers", "outside_limits", "unjudged"];
        let faults = lists.map(|list| ran.json()[list].to_string()).concat();
        assert!(
            ran.code == 1 && faults.contains(&format!("\"{named}\"")),
            "seed {seed}: {named} as {spoiled:?} in {layout:?} gives {faults}"
        );
    }
}

#[test]
fn a_fill_with_no_gap_to_close_says_that_it_wrote_nothing() {
    let sandbox = three_tests();
    sandbox.run(&format!("{AUDIT} t --max-n 4 --fill more && mv more t")).exits(0);
    let ran = sandbox.run(&format!("{AUDIT} t --max-n 4 --fill again"));
    ran.exits(0).says("--fill had no case to add");
}

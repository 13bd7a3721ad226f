//! Tests the checker, the validator and the exports, called as contest systems call them.

use crate::sandbox::{Sandbox, has};

/// Workers 1 and 2 are the best team.
const INPUT: &str = "4 8\n1 1\n2 1\n3 1\n9 1\n";

/// An output, its testlib exit code and its CMS score.
const OUTPUTS: [(&str, i32, &str); 11] = [
    ("2\n2\n1\n", 0, "1.0"),
    ("2\r\n1 2", 0, "1.0"),
    ("2\n1\n3\n", 1, "0.5"),
    ("2\n1\n4\n", 1, "0.5"),
    ("1\n1\n", 1, "0.0"),
    ("3\n1\n2\n3\n", 1, "0.0"),
    ("2\n1\n1\n", 2, "0.5"),
    ("2\n1\n5\n", 2, "0.5"),
    ("2\n", 2, "0.5"),
    ("2\n1\n2\n3\n", 2, "0.5"),
    ("", 2, "0.0"),
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("in", INPUT)
        .write("ans", "2\n1\n2\n")
        .write("wrong", "1\n1\n")
        .write("feedback/.keep", "");
    sandbox
}

#[test]
fn each_protocol_judges_each_output() {
    let sandbox = sandbox();
    for (output, code, score) in OUTPUTS {
        sandbox.write("out", output);
        let testlib = sandbox.run("hiring check in out").exits(code);
        assert_eq!((&*testlib.stdout, testlib.stderr.lines().count()), ("", 1));
        sandbox.run("hiring check in out ans").exits(code);

        let cms = sandbox.run("hiring check --protocol cms in ans out").exits(0);
        assert_eq!((cms.stdout.trim(), &cms.stderr), (score, &testlib.stderr));

        sandbox.run("hiring check --protocol kattis in ans feedback/ < out").exits(if code == 0 {
            42
        } else {
            43
        });
        assert_eq!(
            sandbox.read("feedback/judgemessage.txt"),
            testlib.stderr.replace(" out:", " <stdin>:")
        );
    }
}

#[test]
fn a_checker_error_is_never_blamed_on_the_contestant() {
    let sandbox = sandbox();
    for words in [
        "in ans wrong",
        "--protocol cms in wrong ans",
        "--protocol kattis in wrong feedback < ans",
        "wrong ans",
        "absent ans",
        "in",
        "--nonsense",
    ] {
        assert_eq!(sandbox.run(&format!("hiring check {words}")).exits(3).stdout, "");
    }
}

#[test]
fn testlib_s_whole_calling_convention_is_taken() {
    let sandbox = sandbox();
    sandbox.run("hiring check in wrong ans report --testset tests --group 1").exits(1);
    assert!(sandbox.read("report").starts_with("wrong-count: 1 hired"));
    sandbox.write("out", "<2>").run("hiring check in out ans report -appes").exits(2);
    let report = sandbox.read("report");
    assert!(
        report.contains(r#"<result outcome = "presentation-error">"#)
            && report.contains("&lt;2&gt;")
    );
    sandbox.run("hiring check in ans wrong report -APPES").exits(3);
    assert!(sandbox.read("report").contains(r#"outcome = "fail""#));

    let validate = "hiring validate --testset tests --group 1 --testOverviewLogFileName log";
    sandbox.feed(validate, INPUT).exits(0);
    assert_eq!(sandbox.read("log"), "\"N\":\n\"Q\": min-value-hit\n\"S\": min-value-hit\n\"W\":\n");
    sandbox.feed(validate, "1 0\n").exits(3);
}

#[test]
fn a_message_for_cms_is_printable_ascii() {
    let sandbox = sandbox();
    let ran =
        sandbox.write("½", "2 ½\u{85}\x1b").run("hiring check --protocol cms in ans ½").exits(0);
    assert!(
        ran.says("\\u{bd}").stderr.trim_end().bytes().all(|byte| (b' '..=b'~').contains(&byte))
    );
}

/// The texts of [`OUTPUTS`] and others with unusual characters, in several encodings.
fn odd_outputs() -> Vec<Vec<u8>> {
    let spaces = "\t\x0b\x0c\r\u{85}\u{a0}\u{1680}\u{2000}\u{200a}\u{2028}\u{202f}\u{205f}\u{3000}";
    let others = "\0\x1c\x1a+-.,0\u{200b}\u{feff}\u{e0}\u{2060}\u{1f600}";
    let mut texts: Vec<String> = OUTPUTS.iter().map(|row| row.0.to_owned()).collect();
    texts.extend(spaces.chars().chain(others.chars()).map(|odd| format!("2 1 {odd}2")));
    texts.extend(["02 1 2", "10000001", "2 1 99999999999", "2x"].map(str::to_owned));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let mut outputs = vec![
        b"2\xa01\xa02".to_vec(),
        b"2 1 2\xc2".to_vec(),
        b"\xff\xfe2\0 \x001\0 \x002\0\n".to_vec(),
    ];
    for (turn, text) in texts.iter().enumerate() {
        let marked = format!("\u{feff}{text}");
        let other = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ];
        outputs.push(text.clone().into_bytes());
        outputs.extend(
            other
                .into_iter()
                .enumerate()
                .filter(|(way, _)| turn == 0 || *way == turn % 5)
                .map(|it| it.1),
        );
    }
    outputs
}

#[test]
fn the_exported_checkers_and_validator_agree_with_the_binary() {
    let sandbox = sandbox();
    if !has("g++") {
        return;
    }
    let export = "hiring corpus --dir c export --format";
    sandbox
        .run(&format!(
            "hiring corpus add in --dir c && {export} kattis --out p && {export} cms --out q"
        ))
        .exits(0);
    let builds = "g++ p/output_validators/*/*.cpp -o judge & g++ q/check/checker.cpp -o checker; g++ p/input_validators/*.cpp -o validator; wait";
    sandbox.run(builds).exits(0);
    for output in odd_outputs() {
        sandbox.write("out", &output);
        let score = sandbox.run("hiring check --protocol cms in ans out").exits(0).stdout;
        assert_eq!(
            sandbox.run("./checker in ans out").exits(0).stdout,
            score,
            "{}",
            output.escape_ascii()
        );
        sandbox.run("./judge in ans feedback < out").exits(if score == "1.0\n" { 42 } else { 43 });
    }
    sandbox.run("./judge in wrong feedback < ans").exits(1);

    for (input, is_valid) in [
        (INPUT, true),
        ("1 5\r\n1 1\r\n", false),
        ("1 5\n1 20001\n", false),
        ("1 5\n1 1", false),
        ("1 5\n1 1\n\n", false),
    ] {
        let kattis = if is_valid { 42 } else { 43 };
        sandbox.feed("./validator", input).exits(kattis);
        sandbox.feed("hiring validate --protocol kattis", input).exits(kattis);
        let ran = sandbox.feed("hiring validate", input).exits(if is_valid { 0 } else { 3 });
        assert_eq!(ran.stderr.starts_with("<stdin>:"), !is_valid);
    }
}

#[test]
fn every_exported_pair_is_valid_and_accepted() {
    let sandbox = sandbox();
    sandbox.run("hiring gen near-tie --seed 1 > tie.in; for case in in tie.in; do hiring corpus add $case --dir c; done");
    sandbox.run("for format in oj cms; do hiring corpus --dir c export --format $format --out test; done").exits(0);
    let each = "for input in test/*.in; do hiring validate $input && hiring check $input ${input%.in}.out || exit 1; done";
    assert_eq!(sandbox.run(each).exits(0).stderr.lines().count(), 2);
    sandbox.run("cd test; cmp tie.in input/input1.txt && cmp tie.out output/output1.txt").exits(0);
    assert!(sandbox.read("test/task.yaml").ends_with("n_input: 2\n"));
    let right = sandbox.read("test/sol/exact.cpp");
    let body = right.split_once("#include").unwrap().1;
    for wrong in ["cost-double", "first-best", "budget-double", "total-32-bits", "rate-float"] {
        assert!(!sandbox.read(&format!("test/sol/{wrong}.cpp")).contains(body), "{wrong}");
    }
}

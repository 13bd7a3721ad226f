//! The checker, the validator and the exports, as other judges call them.

use crate::sandbox::Sandbox;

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
fn each_protocol_rules_on_each_output() {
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
fn the_judge_s_own_trouble_is_never_the_contestant_s() {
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
fn the_exported_package_rules_as_the_binary_does_and_refutes_doubles() {
    let sandbox = sandbox();
    sandbox.run("hiring corpus export --format kattis --out p").exits(0);
    sandbox.fixture("floats.cpp").run("g++ p/output_validators/*/*.cpp -o judge && g++ p/input_validators/*.cpp -o validator && g++ floats.cpp -o floats").exits(0);
    for (output, code, _) in OUTPUTS {
        sandbox.feed("./judge in ans feedback", output).exits(if code == 0 { 42 } else { 43 });
    }
    sandbox.run("./judge in wrong feedback < ans").exits(1);
    let tie = "p/data/secret/cost-near-tie";
    for (fault, code) in [("", 42), ("cost-double", 43)] {
        sandbox
            .run(&format!("./floats {fault} < {tie}.in | ./judge {tie}.in {tie}.ans feedback"))
            .exits(code);
    }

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
    let sandbox = Sandbox::new();
    sandbox.run("hiring corpus export --format oj --out test").exits(0);
    let each = "for input in test/*.in; do hiring validate $input && hiring check $input ${input%.in}.out || exit 1; done";
    assert!(sandbox.run(each).exits(0).stderr.lines().count() > 70);
}

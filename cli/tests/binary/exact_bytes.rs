//! Tests that a program gets the user's file byte for byte, and that reports name only real files.

use crate::sandbox::Sandbox;

/// A program that crashes if the shell `condition` holds for its input file `in`, and is otherwise
/// correct.
fn crashing_if(condition: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.script("sol", &format!("cat > in; if {condition}; then exit 9; fi; hiring solve in"));
    sandbox
}

#[test]
fn a_parsing_bug_shows_in_every_command_and_shrinking_keeps_its_trigger() {
    let has_carriage_return = "grep -q \"$(printf '\\r')\" in";
    let lacks_last_line_feed = "[ -n \"$(tail -c 1 in)\" ]";
    for (condition, text, shrunk) in [
        (has_carriage_return, "3  5\r\n2 2\r\n7 1\r\n4 4\r\n", "1 1\n1 1\r\n"),
        (lacks_last_line_feed, " 3 5\r\n2 2\n7 1\n4 4", "1 1\n1 1"),
    ] {
        let sandbox = crashing_if(condition);
        sandbox.write("t/1.in", text).write("strict.in", "1 5\n2 2\n");
        sandbox.run("hiring replay strict.in -- ./sol").exits(0);
        for line in ["hiring replay t/1.in", "hiring replay t", "cat t/1.in | hiring replay -"] {
            sandbox.run(&format!("{line} -- ./sol")).exits(1).says("pass in the strict layout");
        }
        sandbox.run("hiring corpus audit t --no-zoo --right ./sol").exits(1).says("sol: crash");

        sandbox.run("hiring shrink t/1.in --shrink-time 1h -- ./sol").exits(1);
        assert_eq!(sandbox.run("cat findings/*/original.in").stdout, text);
        assert_eq!(sandbox.run("cat findings/*/shrunk.in").stdout, shrunk);
        sandbox.run("hiring replay findings").exits(1);
    }
}

#[test]
fn a_bug_that_needs_no_odd_formatting_is_shrunk_to_the_strict_layout() {
    let sandbox = crashing_if("true");
    sandbox
        .write("1.in", "1 5\r\n2 2")
        .run("hiring shrink 1.in --shrink-time 1h -- ./sol")
        .exits(1);
    assert_eq!(sandbox.run("cat findings/*/shrunk.in").stdout, "1 1\n1 1\n");
}

#[test]
fn a_replay_names_no_file_that_is_not_there() {
    let sandbox = crashing_if("true");
    let ran = sandbox.run("hiring gen uniform --seed 1 --n 50 > 1.in; hiring replay 1.in -- ./sol");
    assert!(!ran.exits(1).stdout.contains("shrunk.in"));

    sandbox.run("hiring corpus new --out c --seed 1 --cases 3 --max-n 5000; rm c/cases/*");
    let ran = sandbox.run("hiring replay c -- ./sol").exits(1).says("\n  found on  case ");
    assert!(!ran.stdout.contains(".in"), "{}", ran.stdout);
}

#[test]
fn the_error_for_a_renamed_artifact_suggests_the_target_flag() {
    let sandbox = Sandbox::new();
    sandbox.write("testcase-5731", b"\x01\xFF\x00\x07").write("typo.in", "1 x\n");
    sandbox.run("hiring replay testcase-5731").exits(2).says("--target");
    assert!(!sandbox.run("hiring replay typo.in").exits(2).stderr.contains("--target"));
}

//! Tests that a user's program builds and starts as it does for them, and changes none of their
//! files. A program that cannot start is a usage error, not a finding.

use crate::sandbox::{Sandbox, has};

const NOBODY: &str = "hiring stress --family nobody --cases 3 --time-limit 1m --shrink-time 0s";

#[test]
fn a_program_overwrites_no_file_of_the_user_s_at_any_depth() {
    let sandbox = Sandbox::new();
    let large = "7\n".repeat(100_000);
    let files = [
        ("io/in.txt", "1 9\n1 1\n"),
        ("io/out.txt", "mine"),
        ("io/a/log", &*large),
        ("log", "mine"),
    ];
    for (name, text) in files {
        sandbox.write(name, text);
    }
    sandbox.write("lib/verb.txt", "solve");
    sandbox.script(
        "sol",
        "echo > io/a/log; echo > $1; hiring $(cat lib/verb.txt) io/in.txt > io/out.txt",
    );
    sandbox
        .run(&format!("{NOBODY} -- ./sol log"))
        .exits(1)
        .says("io/out.txt")
        .says("--output-file");
    let flags = "--input-file io/in.txt --output-file io/out.txt";
    sandbox.run(&format!("hiring stress --cases 20 --max-n 50 {flags} -- ./sol log")).exits(0);
    for (name, text) in files {
        assert!(sandbox.read(name) == text, "{name} has changed");
    }
    sandbox.run(&format!("{NOBODY} --output-file ../out -- ./sol log")).exits(2);
}

#[test]
fn a_program_that_cannot_start_is_refused_with_the_cause_and_nothing_is_saved() {
    let sandbox = Sandbox::new();
    sandbox.script("builds", "echo 'error: could not compile' >&2; exit 101");
    sandbox.write("env", "#!/usr/bin/env no-such-python\n").write("direct", "#!/no/such/python\n");
    sandbox.write("windows", "#!/bin/sh\r\necho 0\r\n").run("chmod +x env direct windows");
    let mut cases = vec![
        ("-- ./builds", "could not compile"),
        ("-- ./env", "no-such-python"),
        ("-- ./direct", "its interpreter /no/such/python is missing"),
        ("-- ./windows", "carriage return"),
    ];
    if has("python3") {
        sandbox.write("s.py", "import no_such_module\n");
        cases.push(("s.py", "No module named 'no_such_module'"));
    }
    for (program, cause) in cases {
        sandbox.run(&format!("{NOBODY} {program}")).exits(2).says(cause);
        assert!(!sandbox.path("findings").exists());
    }
    sandbox.script("reads", "read line; echo oops >&2; exit 1");
    sandbox.run(&format!("{NOBODY} -- ./reads")).exits(1).says("oops");
}

#[test]
fn a_source_of_an_older_or_a_newer_standard_builds() {
    let sandbox = Sandbox::new();
    let rust = "fn main() { if let Some(x) = Some(0) && x == 0 { println!(\"0\"); } }";
    sandbox.write("s.rs", rust).run(&format!("{NOBODY} s.rs")).exits(0);
    if has("g++") {
        let start = "#include <cstdio>\n#include <iterator>\nusing namespace std;\n";
        for name in ["size", "next"] {
            let source = format!("{start}int {name}; int main() {{ printf(\"%d\", {name}); }}");
            sandbox.write("s.cpp", source).run(&format!("{NOBODY} s.cpp")).exits(0);
        }
    }
}

#[test]
fn java_s_main_class_is_the_one_that_the_compiler_sees() {
    if !has("javac") {
        return;
    }
    let source = "/*\npublic class Old {}\n*/ import java.util.*; class A { String name = \"main\"; } \
        class B { public static void main(String[] a) { System.out.println(0); } } public class Sol {}";
    Sandbox::new().write("s.java", source).run(&format!("{NOBODY} s.java")).exits(0);
}

#[test]
fn a_stack_overflow_is_called_so() {
    if !has("g++") {
        return;
    }
    let sandbox = Sandbox::new();
    let source = "int deep(int n) { volatile char pad[64]; pad[0] = n; return deep(n + 1) + pad[0]; }\n\
        int main() { return deep(0); }";
    sandbox
        .write("s.c", source)
        .run(&format!("{NOBODY} s.c"))
        .exits(1)
        .says("s.c:1: the stack overflows");
}

#[test]
fn a_script_that_has_touched_its_input_has_started_and_its_crash_is_a_finding() {
    if !has("python3") {
        return;
    }
    for touch in [
        "open('/dev/stdin').read()",
        "open('/dev/stdin')",
        "open('input.txt').read()",
        "open('hiring.in')",
        "import mmap; mmap.mmap(0, 0, access=mmap.ACCESS_READ)",
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("s.py", format!("{touch}\nraise ValueError('the cause')\n"));
        sandbox.run(&format!("{NOBODY} s.py")).exits(1).says("crash").says("ValueError: the cause");
        sandbox.run("test -s findings/crash-*/original.in").exits(0);
    }
}

#[test]
fn an_exception_in_a_python_thread_is_shown_with_its_line_and_message() {
    if !has("python3") {
        return;
    }
    let source = "import threading\ndef main():\n    input()\n    raise ValueError('the cause')\n\
        threading.Thread(target=main).start()\n";
    let ran = Sandbox::new().write("s.py", source).run(&format!("{NOBODY} s.py")).exits(1);
    let ran = ran.says("line 4, in main").says("ValueError: the cause");
    assert!(!ran.stdout.contains("threading.py"), "{ran:?}");
}

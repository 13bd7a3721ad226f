//! Tests `stress` on source files in each language, and that a failure names its source line.

use crate::sandbox::{Sandbox, has};

const NOBODY: &str = "hiring stress --family nobody --cases 3 --time-limit 1m --shrink-time 0s";
const JAVA: &str = "import java.util.*;
class Helper {}
public class Solution { public static void main(String[] args) { System.out.println(0); } }";

/// Checks a `source` that always prints the empty team.
fn is_built_run_and_judged(name: &str, source: &str) {
    let sandbox = Sandbox::new();
    let stress = |flags: &str| {
        sandbox.run(&format!(
            "hiring stress '{name}' --time-limit 1m --memory-limit 256M --cases 1 {flags}"
        ))
    };
    sandbox.write(name, source);
    stress("--family nobody").exits(0);
    stress("--shrink-time 0s --jobs 1").exits(1).says("wrong-count");
    sandbox.write(name, "this is ( not a program");
    stress("").exits(2).says("does not compile").says("not a program");
}

#[test]
fn rust_is_built_run_and_judged() {
    is_built_run_and_judged("sol.v2.rs", "fn main() { println!(\"0\"); }");
}

#[test]
fn c_and_cpp_are_built_run_and_judged() {
    if has("g++") {
        let deep = "#include <cstdio>\nint main() { volatile char deep[30 << 20]; deep[0] = 48; std::putchar(deep[0]); }";
        is_built_run_and_judged("my sol.cpp", deep);
        is_built_run_and_judged("sol.c", "#include <stdio.h>\nint main(void) { puts(\"0\"); }");
    }
}

#[test]
fn python_is_run_and_judged() {
    if has("python3") {
        is_built_run_and_judged("sol.py", "print(0)");
    }
}

#[test]
fn java_finds_a_package_beside_it_and_shows_an_exception_s_message() {
    if !has("javac") {
        return;
    }
    let sandbox = Sandbox::new();
    let helper = "package lib; public class Deep { public static int go(int depth) {
        if (depth == 0) throw new IllegalStateException(\"the pool is empty\"); return go(depth - 1); } }";
    sandbox
        .write("work/lib/Deep.java", helper)
        .write("work/misnamed.java", JAVA.replace("(0)", "(lib.Deep.go(40))"));
    let ran = sandbox.run("hiring stress --cases 1 --family limit --time-limit 1m --shrink-time 0s work/misnamed.java");
    ran.exits(1).says("IllegalStateException: the pool is empty");
    sandbox.write("Solution.java", JAVA).run("javac Solution.java").exits(0);
    sandbox.run(&format!("{NOBODY} --memory-limit 128M -- java Solution")).exits(0);
}

#[test]
fn a_missing_compiler_is_the_harness_s_failure() {
    Sandbox::new()
        .write("sol.cpp", "")
        .run("CXX=absent hiring stress sol.cpp")
        .exits(3)
        .says("cannot run absent");
}

#[test]
fn the_environment_s_compiler_and_flags_reach_the_build_and_the_replay() {
    if !has("g++") {
        return;
    }
    let sandbox = Sandbox::new();
    let source =
        "#include <stdio.h>\n#include <count.h>\nint main(void) { printf(\"%d\", COUNT + MORE); }";
    sandbox.write("lib/count.h", "#define COUNT 0").write("sol.cpp", source).write("sol.c", source);
    sandbox.script("bin/cache", "exec \"$@\"");
    sandbox.run(&format!("CXX='cache g++ -I lib' CXXFLAGS=-DMORE=0 {NOBODY} sol.cpp")).exits(0);
    sandbox.run(&format!("CFLAGS='-I lib -DMORE=1' {NOBODY} sol.c")).exits(1);
    sandbox.run("hiring replay findings").exits(1);
    sandbox.run("CFLAGS='-I lib -DMORE=0' hiring replay findings").exits(0);
}

#[test]
fn cpp_23_builds_and_a_typo_in_a_newer_source_is_shown_as_such() {
    if !has("g++") {
        return;
    }
    let sandbox = Sandbox::new();
    let grid = "struct Grid { int operator[](int, int) { return 48; } };";
    sandbox.write(
        "new.cpp",
        format!("#include <cstdio>\n{grid}\nint main() {{ std::putchar(Grid{{}}[1, 2]); }}"),
    );
    sandbox.run(&format!("{NOBODY} new.cpp")).exits(0);
    sandbox.write(
        "typo.cpp",
        "template <class T> concept Any = true;\nint main() { Any auto x = 1; return y; }",
    );
    let ran =
        sandbox.run(&format!("LC_ALL=C {NOBODY} typo.cpp")).exits(2).says("'y' was not declared");
    assert!(!ran.stderr.contains("does not name a type"), "{}", ran.stderr);
}

#[test]
fn the_faulty_line_of_a_failing_program_is_named() {
    if !has("g++") {
        return;
    }
    let sandbox = Sandbox::new();
    for (line, said) in [
        ("int *volatile p = nullptr; *p = 1;", "s.cpp:3: store to null pointer"),
        (
            "int table[4] = {}; std::printf(\"x%d\", table[n + 3]);",
            "s.cpp:3: index 4 out of bounds",
        ),
        ("std::printf(\"%d\", 2147483647 + n);", "s.cpp:3: signed integer overflow"),
        (
            "int *heap = new int[n]; heap[n] = 1; std::printf(\"x%d\", heap[n]);",
            "s.cpp:3: heap-buffer-overflow",
        ),
        (
            "int best; std::printf(\"x%d\", best < n);",
            "s.cpp:3: a variable is used before it is set",
        ),
    ] {
        sandbox
            .write("s.cpp", format!("#include <cstdio>\nint main(int n, char **) {{\n{line}\n}}"));
        sandbox.run(&format!("LC_ALL=C {NOBODY} s.cpp")).exits(1).says(said);
    }
    // A compiler without sanitizers changes nothing but the report.
    sandbox.script("bin/plain", "case \"$*\" in *sanitize*) exit 1;; esac; exec g++ \"$@\"");
    sandbox.run(&format!("CXX=plain {NOBODY} s.cpp")).exits(1).says("malformed");
}

#[test]
fn a_sanitizer_build_runs_under_limits_and_its_report_is_shown_from_the_top() {
    if !has("g++") {
        return;
    }
    let sandbox = Sandbox::new();
    let source = "#include <cstdio>\nint main(int n, char **) { int *heap = new int[2](); std::printf(\"%d\", heap[n]); delete[] heap; }";
    sandbox.write("s.cpp", source).run("g++ -fsanitize=address s.cpp -o s").exits(0);
    sandbox.run(&format!("{NOBODY} --memory-limit 128M -- ./s")).exits(0);
    let ran = sandbox
        .run(&format!("{NOBODY} -- ./s past"))
        .exits(1)
        .says("ERROR: AddressSanitizer: heap-buffer-overflow");
    assert!(!ran.stdout.contains("redzone"));
}

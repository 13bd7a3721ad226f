//! Source files are built first. Each of these programs hires nobody.

use crate::sandbox::Sandbox;

const JAVA: &str = "import java.util.*;
class Helper {}
public class Solution { public static void main(String[] args) { System.out.println(0); } }";

#[test]
fn each_language_is_built_run_and_judged() {
    let sandbox = Sandbox::new();
    for (name, source) in [
        (
            "my sol.cpp",
            "#include <cstdio>\nint main() { volatile char deep[30 << 20]; deep[0] = 48; std::putchar(deep[0]); }",
        ),
        ("sol.c", "#include <stdio.h>\nint main(void) { puts(\"0\"); }"),
        ("sol.v2.rs", "fn main() { println!(\"0\"); }"),
        ("sol.py", "print(0)"),
        ("misnamed.java", JAVA),
    ] {
        let stress = |flags: &str| {
            sandbox
                .run(&format!("hiring stress '{name}' --time-limit 1m --memory-limit 256M {flags}"))
        };
        sandbox.write(name, source);
        stress("--family nobody --cases 4").exits(0);
        stress("--shrink-time 0s").exits(1).says("wrong-count");
        sandbox.write(name, "this is ( not a program");
        stress("").exits(2).says("does not compile").says("not a program");
    }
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
fn limits_break_neither_a_jvm_nor_a_sanitizer_build() {
    let sandbox = Sandbox::new();
    sandbox.write("Solution.java", JAVA).fixture("floats.cpp");
    sandbox
        .run("javac Solution.java && g++ -fsanitize=address,undefined floats.cpp -o floats")
        .exits(0);
    for command in ["java Solution", "java -cp . Solution", "./floats"] {
        sandbox.run(&format!("hiring stress --family nobody --cases 4 --time-limit 1m --memory-limit 128M -- {command}")).exits(0);
    }
}

//! Tests `stress` with commands that build their program first, such as `cargo run` and `make`.
//! They must work as in the user's own folder, and the build must not count against any limit.

use crate::sandbox::{SAMPLE, Sandbox, has};

const NOBODY: &str = "hiring stress --family nobody --cases 8 --jobs 2 --shrink-time 0s";
const PACKAGE: &str = "[package]\nname = \"sol\"\nversion = \"0.1.0\"\n";
/// Inherited cargo variables would point at the target folder of these tests.
const UNSET: &str = "unset CARGO_TARGET_DIR RUSTC_WRAPPER";

#[test]
fn a_cold_cargo_project_is_built_once_with_its_build_script_whatever_the_limits() {
    let sandbox = Sandbox::new();
    let script = r#"fn main() {
        std::thread::sleep(std::time::Duration::from_secs(3));
        let log = std::env::var("SANDBOX").unwrap() + "/builds";
        std::fs::write(&log, std::fs::read_to_string(&log).unwrap_or_default() + "built\n").unwrap();
        println!("cargo:rustc-env=COUNT={}", std::fs::read_to_string("count.txt").unwrap());
    }"#;
    sandbox.write("p/Cargo.toml", PACKAGE).write("p/build.rs", script).write("p/count.txt", "0");
    sandbox.write("p/src/main.rs", r#"fn main() { println!(env!("COUNT")); }"#);
    let flags = "--time 4s --time-limit 2s --memory-limit 80M --json";
    let ran =
        sandbox.run(&format!("{UNSET}; cd p; {NOBODY} {flags} -- cargo run --release")).exits(0);
    assert_eq!(ran.json()["cases"], 8);
    assert_eq!(sandbox.read("builds"), "built\n");
    assert_eq!(sandbox.run("ls p").stdout, "Cargo.toml\nbuild.rs\ncount.txt\nsrc\n");
}

#[test]
fn a_project_may_have_parts_in_the_folders_above_it() {
    let sandbox = Sandbox::new();
    sandbox.write("w/Cargo.toml", "[workspace]\nmembers = [\"tasks/sol\", \"common\"]\n");
    sandbox.write("w/common/Cargo.toml", PACKAGE.replace("sol", "common"));
    sandbox.write("w/common/src/lib.rs", "pub const COUNT: u8 = 0;");
    let dependency = "[dependencies]\ncommon = { path = \"../../common\" }";
    sandbox.write("w/tasks/sol/Cargo.toml", format!("{PACKAGE}{dependency}"));
    sandbox.write(
        "w/tasks/sol/src/main.rs",
        "extern crate common; fn main() { println!(\"{}\", common::COUNT); }",
    );
    let stress = format!("{UNSET}; cd w/tasks/sol; {NOBODY} --time-limit 1m -- cargo run -q");
    sandbox.run(&stress).exits(0);
    sandbox
        .write("w/common/src/lib.rs", "pub const COUNT: u8 = typo;")
        .run(&stress)
        .exits(2)
        .says("typo");
}

#[test]
fn make_builds_once_from_the_files_at_the_top_however_large() {
    if !has("make") || !has("gcc") {
        return;
    }
    for padding in [0, 30_000] {
        let sandbox = Sandbox::new();
        let makefile = "run: sol\n\t@./sol\nsol: sol.c count.h\n\tgcc sol.c -o sol; echo built >> $$SANDBOX/builds\n";
        sandbox.write("p/Makefile", makefile);
        sandbox.write("p/count.h", "/* */\n".repeat(padding) + "#define COUNT \"0\"\n");
        sandbox.write(
            "p/sol.c",
            "#include <stdio.h>\n#include \"count.h\"\nint main(void) { puts(COUNT); }",
        );
        sandbox
            .run(&format!("cd p; {NOBODY} --time-limit 1m -- make --no-print-directory run"))
            .exits(0);
        assert_eq!(sandbox.read("builds"), "built\n");
        assert!(!sandbox.path("p/sol").exists());
        let wrong = "cd p; hiring stress --cases 9 --shrink-time 0s --time-limit 1m -- make -s run";
        sandbox.run(wrong).exits(1).says("wrong-count");
    }
}

#[test]
fn a_script_may_compile_java_first() {
    if !has("javac") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write(
        "Main.java",
        "class Main { public static void main(String[] a) { System.out.println(0); } }",
    );
    sandbox.script(
        "run",
        "[ -d out ] || { echo Compiling; javac -d out *.java; }; exec java -cp out Main",
    );
    sandbox.run(&format!("{NOBODY} --time-limit 1m -- ./run")).exits(0);
}

#[test]
fn a_program_that_is_slow_to_start_every_time_still_times_out() {
    let sandbox = Sandbox::new();
    sandbox.script("sol", "sleep 1; echo 0");
    sandbox.run(&format!("{NOBODY} --time-limit 200ms -- ./sol")).exits(1).says("timeout");
}

#[test]
fn a_program_gets_the_user_s_files_but_no_stale_input() {
    let sandbox = Sandbox::new();
    sandbox.write("in.txt", SAMPLE).write("verb.txt", "solve");
    sandbox
        .script("sol", "[ -f in.txt ] && exec < in.txt; cat > seen; hiring $(cat verb.txt) seen");
    sandbox.run(&format!("{NOBODY} -- ./sol")).exits(0);
    sandbox.script("sol", "hiring solve in.txt");
    sandbox.run(&format!("{NOBODY} -- ./sol")).exits(2).says("cannot start").says("in.txt");
}

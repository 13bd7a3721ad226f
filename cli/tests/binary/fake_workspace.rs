//! A tiny fake workspace with the layout of the real one, which cargo builds in a second.
//!
//! Its `hiring` prints `answer N` and exits with N, where N comes from its solver. A test can
//! therefore tell which sources the binary that ran was built from.

use std::process::Command;

use hiring_checkout::Checkout;

use crate::sandbox::{Ran, Sandbox};

/// The checkout's folder in the sandbox. The space in its name tests quoting.
pub const ROOT: &str = "my checkout";

const WORKSPACE: &str = r#"
[workspace]
resolver = "3"
members = ["cli", "solver", "fuzz"]
default-members = ["cli"]

[profile.release]
opt-level = 0
"#;

const MAIN: &str = r#"
fn main() {
    println!("answer {}", hiring_solver::answer());
    std::process::exit(hiring_solver::answer());
}
"#;

pub struct FakeWorkspace {
    pub sandbox: Sandbox,
}

impl FakeWorkspace {
    /// Creates the workspace. Its solver returns the constant `ANSWER` of the crate `inner`, at
    /// first 0.
    pub fn new() -> Self {
        let this = Self { sandbox: Sandbox::new() };
        this.write("Cargo.toml", WORKSPACE).write(".gitignore", "/target\n/findings\n");
        this.package("cli", "hiring", "hiring-solver = { path = '../solver' }");
        this.package("solver", "hiring-solver", "inner = { path = '../inner' }");
        this.package("inner", "inner", "");
        this.package("fuzz", "hiring-fuzz", "");
        this.write("cli/src/main.rs", MAIN).write("fuzz/src/lib.rs", "");
        this.write("solver/src/lib.rs", "pub fn answer() -> i32 { inner::ANSWER }");
        this.write("inner/src/lib.rs", &answer(0));
        // Copy the real cargo settings, since rebuild detection depends on them.
        let real = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
        let copy = "cp -r \"$REAL/.cargo\" . && cp \"$REAL/fuzz/instrument\" fuzz";
        let copied = this.command(copy).env("REAL", real).status().unwrap();
        assert!(copied.success());
        // Whatever the user's own configuration says, nothing is built outside the sandbox.
        this.sandbox.write(".cargo/config.toml", format!("build.target-dir = '{ROOT}/target'\n"));
        this
    }

    pub fn package(&self, folder: &str, name: &str, dependencies: &str) -> &Self {
        let manifest = format!(
            "[package]\nname = \"{name}\"\nversion = '0.1.0'\nedition = '2024'\n\
             [dependencies]\n{dependencies}\n"
        );
        self.write(&format!("{folder}/Cargo.toml"), &manifest)
    }

    pub fn write(&self, name: &str, content: &str) -> &Self {
        self.sandbox.write(&format!("{ROOT}/{name}"), content);
        self
    }

    /// Puts a file in place with an old date, as `mv`, `cp -p` and rsync do.
    pub fn write_backdated(&self, name: &str, content: &str) -> &Self {
        self.write("../replacement", content);
        self.run(&format!("touch -t 200908100000 ../replacement && mv ../replacement {name}"))
            .exits(0);
        self
    }

    fn command(&self, line: &str) -> Command {
        let mut command = self.sandbox.command(&format!("cd '{ROOT}' && {{ {line}\n}}"));
        for variable in ["CARGO_TARGET_DIR", "RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS"] {
            command.env_remove(variable);
        }
        command.env("GIT_CONFIG_GLOBAL", "/dev/null");
        command
    }

    /// Runs a shell command line at the top of the checkout.
    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// Checks that `hiring verify` is answered by a build whose solver says `expected`.
    #[track_caller]
    pub fn answers(&self, expected: i32) -> Ran {
        self.run("hiring verify").exits(expected).says(&format!("answer {expected}"))
    }

    /// Commits all that git does not ignore, and returns the commit.
    pub fn commit(&self) -> String {
        let commit = "git -c user.name=Test -c user.email=test@example.invalid commit -qm change";
        let line = format!(
            "cargo generate-lockfile --offline && git init -q . && git add -A && {commit} && git rev-parse HEAD"
        );
        self.run(&line).exits(0).stdout.trim().to_owned()
    }

    pub fn checkout(&self) -> Checkout {
        Checkout::around(&self.sandbox.path(ROOT)).unwrap()
    }
}

/// The source of the crate `inner`.
pub fn answer(value: i32) -> String {
    format!("pub const ANSWER: i32 = {value};\n")
}

/// If `CARGO_TARGET_DIR` is set, reruns the current test in a child process without it, and returns
/// true. Tests that build through the library inherit this process's environment, and in a shared
/// target folder the fake `hiring` would overwrite the real binary.
pub fn ran_in_a_clean_process() -> bool {
    if std::env::var_os("CARGO_TARGET_DIR").is_none() {
        return false;
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args(["--exact", std::thread::current().name().unwrap()])
        .env_remove("CARGO_TARGET_DIR");
    Ran::from(command.output().unwrap()).exits(0).says("1 passed");
    true
}

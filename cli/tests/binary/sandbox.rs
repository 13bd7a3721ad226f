//! A temporary folder to run `hiring` in.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const HIRING: &str = env!("CARGO_BIN_EXE_hiring");
pub const SAMPLE: &str = "4 100\n5 1000\n10 100\n8 10\n20 1\n";

/// Whether a tool is installed. If not, the test says that it is skipped, and in CI it fails.
pub fn has(tool: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let is_there = std::env::split_paths(&folders).any(|folder| folder.join(tool).is_file());
    if !is_there {
        assert!(std::env::var_os("CI").is_none(), "{tool} is missing");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Not `eprintln!`, whose text the test runner would hide.
        let _ = writeln!(std::io::stderr(), "SKIPPED, as {tool} is missing: {test}");
    }
    is_there
}

pub struct Sandbox(tempfile::TempDir);

/// The exit code and output of a finished command.
#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in {}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The only finding of a run with `--json`.
    #[track_caller]
    pub fn finding(self) -> Value {
        let findings = self.exits(1).json()["findings"].take();
        assert_eq!(findings.as_array().unwrap().len(), 1, "{findings}");
        findings[0].clone()
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn fixture(&self, name: &str) -> &Self {
        self.write(
            name,
            fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name))
                .unwrap(),
        )
    }

    /// An executable shell script. It finds this folder in `$SANDBOX`.
    pub fn script(&self, name: &str, body: &str) -> &Self {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        self
    }

    /// A shell command line, in which `hiring` is the binary under test.
    pub fn command(&self, line: &str) -> Command {
        let folders = [self.path("bin"), Path::new(HIRING).parent().unwrap().to_owned()];
        let path = std::env::var_os("PATH").unwrap();
        let path =
            std::env::join_paths(folders.into_iter().chain(std::env::split_paths(&path))).unwrap();
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("SANDBOX", self.0.path());
        // Under a git hook these variables point to the user's repository, where a test would
        // commit.
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"GIT_") {
                command.env_remove(name);
            }
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.feed(line, "")
    }

    pub fn feed(&self, line: &str, stdin: &str) -> Ran {
        let mut child = self.command(line).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
        child.wait_with_output().unwrap().into()
    }

    /// Starts a command, and sends it a signal once the file `cue` has a line in it.
    pub fn signal_on(&self, cue: &str, signal: Signal, line: &str) -> Ran {
        // A test run in the background ignores some signals, and its children would inherit that.
        let line = format!("exec env --default-signal {line}");
        let child: Child = self.command(&line).spawn().unwrap();
        wait_until(|| fs::read(self.path(cue)).is_ok_and(|text| text.ends_with(b"\n")));
        kill_process(Pid::from_child(&child), signal).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Waits for the end of every process whose id is in this file.
    #[track_caller]
    pub fn assert_all_gone(&self, name: &str) {
        let pids = self.read(name);
        assert!(!pids.is_empty());
        for pid in pids.split_whitespace() {
            wait_until(|| {
                fs::read_to_string(format!("/proc/{pid}/stat"))
                    .map_or(true, |stat| stat.contains(") Z "))
            });
        }
    }
}

#[track_caller]
pub fn wait_until(mut is_done: impl FnMut() -> bool) {
    let mut polls = (0..3000).inspect(|_| std::thread::sleep(Duration::from_millis(20)));
    assert!(polls.any(|_| is_done()), "gave up waiting");
}

//! Tests that every verdict names the revision it tested, and that `git bisect` can find a bug.

use std::path::Path;

use hiring_checkout::{Changes, Code, Product};

use crate::fake_workspace::{FakeWorkspace, answer, ran_in_a_clean_process};
use crate::sandbox::{Sandbox, has};

const MANUAL: &str = include_str!("../../../docs/reference/findings.md");

fn code_of(workspace: &FakeWorkspace) -> Code {
    workspace.checkout().build(Product::Hiring, &|| false).unwrap().code(&|| false).unwrap()
}

#[test]
fn the_documented_bisect_command_finds_the_bug_and_skips_what_does_not_build() {
    if !has("git") {
        return;
    }
    let workspace = FakeWorkspace::new();
    let mut commits = Vec::new();
    // Bisection tries the typo first. If that commit counted as bad, it would get the blame.
    let history =
        [answer(0), answer(0), answer(0), "a typo".into(), answer(0), answer(1), answer(1)];
    for (number, source) in history.iter().enumerate() {
        workspace.write("inner/src/lib.rs", &format!("// {number}\n{source}"));
        commits.push(workspace.commit());
    }
    workspace.write("findings/wrong-count-0123456789ab", "1 1\n1 1\n");
    workspace.run(&format!("git bisect start HEAD {}", commits[0])).exits(0);

    let line = MANUAL.lines().find(|line| line.starts_with("git bisect run")).unwrap();
    workspace.run(line).exits(0).says(&format!("{} is the first bad commit", commits[5]));
    workspace.run("git bisect log").says(&format!("git bisect skip {}", commits[3]));
}

#[test]
fn a_tree_is_unchanged_only_if_its_commit_holds_every_source() {
    if !has("git") || ran_in_a_clean_process() {
        return;
    }
    let workspace = FakeWorkspace::new();
    assert_eq!(code_of(&workspace).revision.commit, None);

    let commit = workspace.commit();
    workspace.write("notes.txt", "no source");
    let clean = code_of(&workspace).revision;
    assert_eq!(clean.to_string(), format!("commit {}, with nothing uncommitted", &commit[..10]));

    workspace.write("inner/src/lib.rs", "mod secret; pub use secret::ANSWER;");
    workspace.write("inner/src/secret.rs", &answer(0)).write("inner/.gitignore", "secret.rs");
    let edited = code_of(&workspace).revision;
    assert!(edited.changed);
    assert_eq!(edited.commit, Some(commit));
    assert_ne!(edited.sources, clean.sources);

    workspace.commit();
    assert!(code_of(&workspace).revision.changed, "git ignores a module");
}

#[test]
fn an_edit_is_a_change_though_git_was_told_not_to_look_at_the_file() {
    if !has("git") || ran_in_a_clean_process() {
        return;
    }
    for mark in ["skip-worktree", "assume-unchanged"] {
        let workspace = FakeWorkspace::new();
        workspace.commit();
        workspace.run(&format!("git update-index --{mark} inner/src/lib.rs")).exits(0);
        assert!(!code_of(&workspace).revision.changed, "{mark}");
        workspace.write("inner/src/lib.rs", &answer(7));
        assert!(code_of(&workspace).revision.changed, "{mark}");
    }
}

#[test]
fn git_s_refusal_of_the_folder_is_an_error_with_its_remedy() {
    if !has("git") {
        return;
    }
    let sandbox = crate::campaign::checkout("");
    sandbox.run("git init -q .").exits(0);
    let as_a_stranger = "GIT_TEST_ASSUME_DIFFERENT_OWNER=1 GIT_CONFIG_NOSYSTEM=1 \
                         GIT_CONFIG_GLOBAL=/dev/null hiring verify --cases 1";
    for flags in ["", "--against HEAD"] {
        sandbox.run(&format!("{as_a_stranger} {flags}")).exits(2).says("safe.directory");
    }
}

#[test]
fn constants_are_read_from_all_that_the_solver_is_compiled_from_and_no_more() {
    if ran_in_a_clean_process() {
        return;
    }
    let workspace = FakeWorkspace::new();
    let source = "#[cfg(test)] mod checks; pub const ANSWER: i32 = include!(\"../../limit.txt\");";
    workspace.write("inner/src/lib.rs", source).write("limit.txt", "0");
    workspace.write("inner/src/checks.rs", "").write("solver/src/unused.rs", "");
    workspace.run("cargo test --release --package inner --lib --no-run").exits(0);
    let sources = code_of(&workspace).solver_sources;
    let paths: Vec<&Path> = sources.iter().map(|source| source.path.as_path()).collect();
    assert_eq!(paths, ["inner/src/lib.rs", "limit.txt", "solver/src/lib.rs"].map(Path::new));
}

#[test]
fn a_copy_follows_its_original_and_finds_a_dependency_outside_it() {
    if ran_in_a_clean_process() {
        return;
    }
    let workspace = FakeWorkspace::new();
    workspace.package("solver", "hiring-solver", "inner = { path = '../../outside' }");
    workspace.write("gone/file", "").run("mv inner ../outside").exits(0);
    let run_copy = |changes: &Changes| {
        let copy = workspace.checkout().copy_work_tree("copy", changes, &|| false).unwrap();
        let build = copy.checkout().build(Product::Hiring, &|| false).unwrap();
        let output = std::process::Command::new(build.executable()).output().unwrap();
        (output.status.code(), copy.checkout().root().join("gone").exists())
    };
    assert_eq!(run_copy(&Changes::default()), (Some(0), true));

    let mut changes = Changes::default();
    changes.files.insert("solver/src/lib.rs".into(), b"pub fn answer() -> i32 { 7 }".into());
    workspace.run("rm -r gone").exits(0);
    assert_eq!(run_copy(&changes), (Some(7), false));
}

#[test]
fn a_summary_names_its_code_and_probes_the_constants_of_that_code() {
    let code = r#"{
        "revision": {"commit": "0123456789abcdef", "changed": true, "sources": "fedcba9876543210"},
        "solver_sources": [{"path": "new/src/lib.rs", "text": "const LIMIT: u32 = 41;\n"}]
    }"#;
    let sandbox = Sandbox::new();
    sandbox.write("code.json", code);
    let verify = "HIRING_AS_BUILT=1 HIRING_CODE=code.json \
                  hiring verify --family limit --max-n 63 --cases 3000";
    sandbox.run(verify).exits(0).says("commit 0123456789 with changes, sources fedcba9876");
    let json = sandbox.run(&format!("{verify} --json")).exits(0).json();
    assert_eq!(json["revision"]["commit"], "0123456789abcdef");
    assert_eq!(json["revision"]["changed"], true);
    assert_eq!(json["constants_probed"], 1);

    sandbox.write("code.json", code.replace("41", "LATER"));
    sandbox.run(verify).exits(0).says("no constant was probed");
}

#[test]
fn the_variables_of_a_hook_in_another_repository_change_nothing() {
    if !has("git") {
        return;
    }
    let sandbox = Sandbox::new();
    let commit = "git -c user.name=Test -c user.email=test@example.invalid commit -qm first";
    sandbox
        .write("Cargo.toml", "")
        .run(&format!("git init -q . && git add . && {commit}"))
        .exits(0);
    let files = || sandbox.run("find .git -type f | sort | xargs cksum").stdout;
    let before = files();
    let tests = std::env::current_exe().unwrap();
    let variables = "GIT_DIR=$PWD/.git GIT_INDEX_FILE=$PWD/.git/index";
    sandbox
        .run(&format!(
            "{variables} {tests:?} an_edit_is_a_change_though_git_was_told_not_to_look_at_the_file"
        ))
        .exits(0)
        .says("1 passed");
    assert_eq!(files(), before);
}

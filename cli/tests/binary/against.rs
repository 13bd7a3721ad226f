//! Tests `verify --against` on fake workspaces whose regressions are far larger than any noise.

use std::time::Duration;

use hiring_harness::{Finding, HarnessError, Instance, Origin, Rival, Selection, Session};

use crate::fake_workspace::{FakeWorkspace, answer, ran_in_a_clean_process};
use crate::sandbox::has;

/// A fake benchmark. It reports `1 + answer()` microseconds without measuring anything.
const STOPWATCH: &str = r#"
fn main() {
    let nanoseconds = 1000 * (1 + hiring_solver::answer());
    for line in std::io::stdin().lines() {
        if line.unwrap() == "0" {
            println!("nanoseconds {nanoseconds} {nanoseconds}");
        }
    }
    println!("done");
}
"#;

/// Source of a fake `hiring` that does `work` and then sleeps, so that start-up time is negligible.
fn command(work: &str, sleep: Duration) -> String {
    format!(
        r#"#![allow(unused)]
        use std::time::Duration;
        fn spin() {{
            for step in 0..1_000_000 {{ std::hint::black_box(step); }}
        }}
        fn main() {{
            {work};
            std::thread::sleep(Duration::from_millis({}));
            println!("0");
        }}"#,
        sleep.as_millis()
    )
}

const USUAL_TIME: Duration = Duration::from_millis(20);

fn committed(work: &str) -> Option<FakeWorkspace> {
    if !has("git") || ran_in_a_clean_process() {
        return None;
    }
    let workspace = FakeWorkspace::new();
    workspace.write("solver/examples/stopwatch.rs", STOPWATCH);
    workspace.write("cli/src/main.rs", &command(work, USUAL_TIME)).commit();
    Some(workspace)
}

fn examine(workspace: &FakeWorkspace) -> Result<Option<Finding>, HarnessError> {
    let instance = Instance::from_pairs(1, &[(1, 1)]).unwrap();
    let rival = Rival::find(&workspace.checkout(), "HEAD").unwrap();
    rival.examine(&Session::default(), &instance, Origin::new("a test"))
}

#[track_caller]
fn assert_finds(workspace: &FakeWorkspace, words: &str) {
    let reason = examine(workspace).unwrap().expect("no finding").reason;
    assert!(reason.contains(words), "{reason}");
}

#[test]
fn a_slowdown_in_another_crate_is_found_every_time() {
    let Some(workspace) = committed("") else { return };
    workspace.write("inner/src/lib.rs", &answer(8));
    for _ in 0..2 {
        assert_finds(&workspace, "library takes 9.00 times as long");
    }
}

#[test]
fn the_revision_is_built_with_its_own_flags_for_a_configured_platform() {
    let Some(workspace) = committed("") else { return };
    workspace.run("echo \"target = '$(rustc --print host-tuple)'\" >> .cargo/config.toml").exits(0);
    workspace.write("inner/src/lib.rs", "pub const ANSWER: i32 = if cfg!(slow) { 8 } else { 0 };");
    workspace.commit();
    workspace.run("echo \"rustflags = ['--cfg=slow']\" >> .cargo/config.toml").exits(0);
    assert_finds(&workspace, "9.00 times as long");
}

#[test]
fn a_slower_command_is_found_though_the_library_is_as_fast() {
    let Some(workspace) = committed("") else { return };
    workspace.write("cli/src/main.rs", &command("", 4 * USUAL_TIME));
    assert_finds(&workspace, "`hiring solve");
}

#[test]
#[cfg(target_os = "linux")]
fn more_memory_is_found() {
    // Pad the work to a fixed time, so that only memory differs.
    let within_a_sleep = |work: &str| {
        format!(
            "let end = std::time::Instant::now() + Duration::from_millis(60); {work};
             std::thread::sleep(end.saturating_duration_since(std::time::Instant::now()))"
        )
    };
    let Some(workspace) = committed(&within_a_sleep("")) else { return };
    let allocating = within_a_sleep("drop(std::hint::black_box(vec![1_u8; 20 << 20]))");
    workspace.write("cli/src/main.rs", &command(&allocating, USUAL_TIME));
    assert_finds(&workspace, "times as much memory");
}

#[test]
#[cfg(target_os = "linux")]
fn a_lost_thread_is_found_though_the_clock_does_not_show_it() {
    // The two threads run in turn, so that both versions take the same time on any machine.
    let Some(workspace) = committed("std::thread::spawn(spin).join().unwrap(); spin()") else {
        return;
    };
    workspace.write("cli/src/main.rs", &command("spin(); spin()", USUAL_TIME));
    assert_finds(&workspace, "lost the second thread");
}

#[test]
fn a_small_selection_is_timed_at_its_largest_size_and_an_empty_one_is_an_error() {
    let Some(workspace) = committed("") else { return };
    workspace.write("cli/src/main.rs", &command("", Duration::ZERO)).commit();
    let rival = Rival::find(&workspace.checkout(), "HEAD").unwrap();
    let mut selection = Selection::default();
    selection.max_workers = 30;
    let timings = rival.compare(&Session::default(), &selection).unwrap().timings;
    assert!(timings.len() > 17 && timings.iter().all(|timing| timing.recipe.n() == 30));

    selection.max_workers = 0;
    let error = rival.compare(&Session::default(), &selection).unwrap_err();
    assert!(error.to_string().contains("nothing was timed"), "{error}");
}

#[test]
fn a_module_that_git_ignores_is_timed_and_named() {
    let Some(workspace) = committed("") else { return };
    workspace.write("inner/src/lib.rs", "mod secret; pub use secret::ANSWER;");
    workspace.write("inner/src/secret.rs", &answer(8)).write("inner/.gitignore", "secret.rs");
    assert_finds(&workspace, "9.00 times as long");

    workspace.commit();
    let error = examine(&workspace).unwrap_err().to_string();
    assert!(error.starts_with("the revision did not build"), "{error}");
    assert!(
        error.ends_with("git ignores, and that no commit holds: inner/src/secret.rs"),
        "{error}"
    );
}

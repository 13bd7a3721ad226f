//! Tests that commands which test the checkout always run its current code, or else exit 3.

use hiring_checkout::Sanitizer;

use crate::fake_workspace::{FakeWorkspace, answer, ran_in_a_clean_process};
use crate::sandbox::has;

const BUILDING: &str = "building it";
const BY_FLAG: &str = "pub const ANSWER: i32 = if cfg!(flagged) { 7 } else { 0 };";
/// A line that makes cargo rebuild a crate when it is built from another checkout.
const CHECKOUT_DEPENDENCY: &str = r#"const _: Option<&str> = option_env!("HIRING_CHECKOUT");"#;

fn built() -> FakeWorkspace {
    let workspace = FakeWorkspace::new();
    workspace.answers(0).says(BUILDING);
    workspace
}

#[test]
fn an_edit_in_any_crate_is_built_and_nothing_else_is() {
    let workspace = built();
    workspace.write("inner/src/lib.rs", &answer(7)).answers(7).says(BUILDING);
    workspace.run("ln -s user@host.1 'solver/src/.#lib.rs'; chmod +x solver/src/lib.rs").exits(0);
    assert_eq!(workspace.answers(7).stderr, "");

    workspace.write("inner/src/lib.rs", &answer(8)).run("cargo build --release").exits(0);
    assert_eq!(workspace.answers(8).stderr, "", "the user's own build was done again");
}

#[test]
fn every_command_that_tests_the_checkout_exits_3_if_it_does_not_build() {
    let workspace = built();
    workspace.write_backdated("inner/src/lib.rs", "a typo").write("case.in", "1 1\n1 1\n");
    let corpus = ["corpus check", "corpus regen", "corpus add case.in", "corpus new --out new"];
    for words in ["verify", "replay case.in", "shrink case.in"].into_iter().chain(corpus) {
        let ran = workspace.run(&format!("hiring {words}"));
        ran.exits(3).says("nothing was tested").says("a typo");
    }
    workspace.run("hiring solve case.in").exits(0);
    workspace.write_backdated("inner/src/lib.rs", &answer(7)).answers(7);
    workspace.run("rm inner/src/lib.rs; hiring verify").exits(3);
}

#[test]
fn the_user_s_own_build_does_not_hide_a_file_with_an_old_date() {
    // The user builds first, before `hiring` has ever built this checkout.
    let workspace = FakeWorkspace::new();
    workspace.run("cargo build --release").exits(0);
    workspace.write_backdated("inner/src/lib.rs", &answer(7));
    workspace.run("touch cli/src/main.rs; cargo run --release").exits(0).says("answer 0");
    workspace.answers(7);

    // The user builds a change, then undoes it by copying back the old file with its old date.
    workspace.write("inner/src/lib.rs", &answer(8)).run("cargo build --release").exits(0);
    workspace.write_backdated("inner/src/lib.rs", &answer(7)).answers(7);
}

#[test]
fn a_folder_that_is_moved_into_place_is_built() {
    let workspace = FakeWorkspace::new();
    workspace.write("../other/lib.rs", &answer(7)).run("cargo build --release").exits(0);
    workspace.run("mv inner/src ../first && mv ../other inner/src").exits(0);
    workspace.answers(7);
    workspace.run("rm -r inner/src && ln -s ../../first inner/src").exits(0);
    workspace.answers(0);
}

#[test]
fn flags_count_wherever_they_are_set() {
    let workspace = FakeWorkspace::new();
    workspace.write("inner/src/lib.rs", BY_FLAG).answers(0);
    workspace.run("RUSTFLAGS=--cfg=flagged hiring verify").exits(7);
    for config in [".cargo/config.toml", "../.cargo/config.toml"] {
        let flags = "[target.'cfg(all())']\nrustflags = ['--cfg=flagged']\n";
        workspace.answers(0);
        workspace
            .write("../flags", flags)
            .run(&format!("cp {config} ../saved; cat ../flags >> {config}"));
        workspace.answers(7);
        workspace.run(&format!("mv ../saved {config}")).exits(0);
    }
    workspace.answers(0);
    workspace.write("fuzz/instrument", "#!/bin/sh\nexec \"$@\" --cfg=flagged\n").answers(7);
}

#[test]
fn a_profile_and_a_lock_file_count_whatever_their_dates() {
    let workspace = FakeWorkspace::new();
    workspace.write("inner/src/lib.rs", "pub const ANSWER: i32 = cfg!(debug_assertions) as i32;");
    workspace.answers(0);
    workspace.run("echo 'debug-assertions = true' >> Cargo.toml; touch -t 200908100000 Cargo.toml");
    workspace.answers(1);
    workspace.write_backdated("Cargo.lock", "no lock file").run("hiring verify").exits(3);
}

#[test]
fn what_a_build_script_reads_and_what_a_macro_includes_are_sources() {
    let script = |scale: i32| {
        format!(
            r#"fn main() {{
                println!("cargo::rerun-if-changed=data");
                let read: i32 = std::fs::read_to_string("data/number").unwrap().parse().unwrap();
                let out = std::env::var("OUT_DIR").unwrap() + "/made.rs";
                std::fs::write(out, (read * {scale}).to_string()).unwrap();
            }}"#
        )
    };
    let source = r#"pub const ANSWER: i32 =
        include!(concat!(env!("OUT_DIR"), "/made.rs")) + include_str!("../../a note").len() as i32;"#;
    let workspace = FakeWorkspace::new();
    workspace.write("inner/build.rs", &script(1)).write("inner/src/lib.rs", source);
    workspace.write("inner/data/number", "10").write("a note", "").answers(10);
    workspace.write_backdated("'a note'", "four").answers(14);
    workspace.write("inner/data/number", "20").run("touch -t 200908100000 inner/data/number");
    workspace.answers(24);
    workspace.write_backdated("inner/build.rs", &script(2)).answers(44);
}

#[test]
fn a_dependency_outside_the_workspace_is_a_source() {
    let workspace = FakeWorkspace::new();
    workspace.package("solver", "hiring-solver", "inner = { path = '../../outside' }");
    workspace.run("mv inner ../outside").exits(0);
    workspace.answers(0);
    workspace.write_backdated("../outside/src/lib.rs", &answer(7)).answers(7);
}

#[test]
fn two_checkouts_that_share_a_target_folder_do_not_share_a_solver() {
    let workspace = FakeWorkspace::new();
    workspace.run("cp -r . ../other").exits(0);
    workspace.write("inner/src/lib.rs", &(answer(0) + CHECKOUT_DEPENDENCY));
    workspace.write("../other/inner/src/lib.rs", &(answer(7) + CHECKOUT_DEPENDENCY));
    let shared = "export CARGO_TARGET_DIR=$SANDBOX/shared";
    workspace.run(&format!("{shared}; cd ../other; cargo run --release")).exits(7);
    workspace.run(&format!("{shared}; hiring verify")).exits(0).says("answer 0");
}

#[test]
fn every_leaf_crate_is_rebuilt_when_the_checkout_differs() {
    let mut tied = 0;
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folders = [root.join("crates"), root].map(|parent| std::fs::read_dir(parent).unwrap());
    for folder in folders.into_iter().flatten() {
        let folder = folder.unwrap().path();
        let read = |name: &str| std::fs::read_to_string(folder.join(name));
        if read("Cargo.toml").is_ok_and(|manifest| !manifest.contains("\nhiring-")) {
            assert!(
                read("src/lib.rs").unwrap().contains(CHECKOUT_DEPENDENCY),
                "{}",
                folder.display()
            );
            tied += 1;
        }
    }
    assert!(tied > 0);
}

#[test]
fn a_compiler_cache_is_handed_rustc_itself() {
    let workspace = FakeWorkspace::new();
    workspace.sandbox.script("bin/cache", "case $1 in *rustc) exec \"$@\" ;; *) exit 1 ;; esac");
    workspace.run("RUSTC_WRAPPER=cache cargo build --release").exits(0);
    workspace.run("RUSTC_WRAPPER=cache hiring verify").exits(0).says("answer 0");
}

#[test]
fn a_target_folder_above_the_checkout_hides_no_change() {
    let workspace = FakeWorkspace::new();
    let verify = "CARGO_TARGET_DIR=$SANDBOX hiring verify";
    workspace.run(verify).exits(0);
    workspace.write_backdated("inner/src/lib.rs", &answer(7)).run(verify).exits(7);
}

#[test]
fn a_configured_platform_and_build_folder_are_followed() {
    let workspace = FakeWorkspace::new();
    let verify = "CARGO_BUILD_TARGET=$(rustc --print host-tuple) \
                  CARGO_BUILD_BUILD_DIR=$SANDBOX/apart hiring verify";
    workspace.run(verify).exits(0);
    workspace.write_backdated("inner/src/lib.rs", &answer(7)).run(verify).exits(7);
}

#[test]
fn a_fuzz_target_is_built_from_a_file_with_an_old_date_and_with_the_flags_that_ship() {
    if !has("cargo-fuzz") || ran_in_a_clean_process() {
        return;
    }
    // This fake target does not link libFuzzer, so drop the instrumentation that would call it.
    let workspace = FakeWorkspace::new();
    let plain = "#!/bin/sh\nfor word; do shift; case $word in -Cpasses=*) ;; \
                 *) set -- \"$@\" \"$word\";; esac; done\nexec \"$@\"\n";
    let dependencies = "hiring-solver = { path = '../solver' }\n\
                        [package.metadata]\ncargo-fuzz = true\n\
                        [[bin]]\nname = 'small'\npath = '../cli/src/main.rs'";
    workspace.write("fuzz/instrument", plain).package("fuzz", "hiring-fuzz", dependencies);
    let exit_code = || {
        let built =
            workspace.checkout().build_fuzz_targets(Sanitizer::None, &["small".into()], &|| false);
        std::process::Command::new(&built.unwrap()[0]).output().unwrap().status.code()
    };
    assert_eq!(exit_code(), Some(0));
    workspace.write_backdated("inner/src/lib.rs", &answer(7));
    assert_eq!(exit_code(), Some(7));

    workspace.write("inner/src/lib.rs", &BY_FLAG.replace('7', "8"));
    workspace.write("../flags", "[target.'cfg(unix)']\nrustflags = ['--cfg', 'flagged']\n");
    workspace.run("cat ../flags >> .cargo/config.toml").exits(0);
    assert_eq!(exit_code(), Some(8));
}

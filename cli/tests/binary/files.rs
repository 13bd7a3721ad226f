//! Tests `solve` and `gen`, and how the binary treats files, pipes and terminals.

use crate::sandbox::{SAMPLE, Sandbox};

#[test]
fn solve_prints_the_contest_format_an_explanation_or_json() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.feed("hiring solve", SAMPLE).exits(0).stdout, "2\n2\n3\n");
    let explained = sandbox.feed("hiring solve - --explain", SAMPLE).exits(0);
    explained
        .says("rate    4/5 for")
        .says("left    12 of 100")
        .says("2         10           100  80\n");
    let json = r#"{"version":1,"count":2,"cost":"88/1","rate":"4/5","left":"12/1","team":[2,3]}"#;
    assert_eq!(sandbox.feed("hiring solve --json", SAMPLE).stdout.trim(), json);
}

#[test]
fn what_powershell_writes_reads_as_the_clean_file_does() {
    let text = format!("\u{FEFF}{}", SAMPLE.replace('\n', "\r\n"));
    let sandbox = Sandbox::new();
    sandbox.write("case.in", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(sandbox.run("hiring solve case.in").stdout, "2\n2\n3\n");
    sandbox.run("hiring validate case.in").exits(3).says("case.in:1:1");
}

#[test]
fn bad_input_exits_2_with_file_line_and_column() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.in", "2 10\n1 1\n1 -3\n");
    for command in
        ["solve bad.in", "replay bad.in", "shrink bad.in -- cat", "corpus add bad.in --dir corpus"]
    {
        sandbox
            .run(&format!("hiring {command}"))
            .exits(2)
            .says("bad.in:3:3: the qualification of worker 2");
    }
    sandbox.run("hiring solve absent.in").exits(2).says("cannot read absent.in");
    sandbox.run("hiring solve .").exits(2).says("is a directory");
    sandbox.run("hiring solve /dev/zero").exits(2);
    sandbox
        .feed("ulimit -v 60000; hiring solve", "10000000 5\n1 1\n")
        .exits(2)
        .says("<stdin>:3:1: too few");
    sandbox.run("hiring gen uniform --seed 1 --n 500001").exits(2).says("allow 1 to 500000");
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("{ hiring gen uniform --seed 1 --n 500000; echo $? >&2; } | head -c 6");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("500000", "0\n"));
    for command in ["solve", "gen --list", "completions bash", "verify --cases 1"] {
        sandbox
            .feed(&format!("hiring {command} > /dev/full"), SAMPLE)
            .exits(3)
            .says("No space left");
    }
}

#[test]
fn every_help_has_examples_and_no_color_is_respected() {
    let sandbox = Sandbox::new();
    let commands = ",solve,gen,verify,stress,shrink,replay,corpus,corpus new,corpus audit,corpus regen,corpus check,corpus add,corpus export,fuzz,check,validate,completions";
    for command in commands.split(',') {
        sandbox
            .run(&format!("hiring {command} --help"))
            .exits(0)
            .says(format!("  hiring {command}").trim_end());
    }
    sandbox.run("hiring --version").exits(0).says(env!("CARGO_PKG_VERSION"));
    sandbox.run("hiring completions zsh").exits(0).says("--keep-going");
    let is_coloured = |variables| {
        sandbox.run(&format!("{variables} hiring verify --cases 1")).stdout.contains('\x1b')
    };
    assert!(
        is_coloured("NO_COLOR= CLICOLOR_FORCE=1") && !is_coloured("NO_COLOR=1 CLICOLOR_FORCE=1")
    );
}

#[test]
fn outside_a_checkout_the_corpus_is_read_only_and_fuzz_names_the_remedy() {
    let sandbox = Sandbox::new();
    sandbox.run("hiring corpus regen").exits(2).says("run this in a checkout");
    sandbox.run("hiring corpus check --dir .").exits(1).says("manifest.json is missing");
    sandbox.run("hiring fuzz").exits(3).says("clone the hiring repository");
}

#[test]
fn an_artifact_that_is_too_long_is_refused_and_not_cut_off() {
    let sandbox = Sandbox::new();
    sandbox.write("long", vec![0; (16 << 20) + 1]);
    sandbox.run("hiring replay long --target overflow").exits(2).says("at most 16 MiB");
}

//! Tests that endless input and exhausted memory give a clear error, and no verdict.

use crate::sandbox::{SAMPLE, Sandbox};

#[test]
fn a_reader_refuses_a_stream_past_the_limit() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.in", SAMPLE)
        .run("mkdir c f; ln -s /dev/zero c/manifest.json; ln -s /dev/zero f/finding.json");
    for line in [
        "{ echo 1 5; yes ''; } | hiring replay -",
        "{ echo 1 5 1 1; yes ''; } | hiring solve",
        "{ echo 2 2 3; yes ''; } | hiring check a.in -",
        "hiring corpus --dir c check",
        "hiring replay f",
    ] {
        sandbox.run(&format!("ulimit -v 4000000; {line}")).exits(2).says("larger than 512 MiB");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_the_harness_s_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("team", "0\n");
    for command in ["solve", "check - team", "check --protocol cms - team team"] {
        let line = format!("{{ echo 10000000 0; yes 1 1; }} | (ulimit -v 70000; hiring {command})");
        assert_eq!(sandbox.run(&line).exits(3).says("memory allocation of").stdout, "");
    }
}

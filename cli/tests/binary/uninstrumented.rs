//! The uninstrumented component of a campaign, beside stand-ins for the fuzz targets.

use serde_json::Value;

use crate::campaign::{FUZZ, RUNS, checkout};
use crate::sandbox::{HIRING, Sandbox};

fn all_targets() -> String {
    FUZZ.replace(" --target large", "")
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

/// A checkout whose `hiring` first runs this shell code, if its command is `uninstrumented`.
fn with_component(code: &str) -> Sandbox {
    let sandbox = checkout(RUNS);
    sandbox.script(
        "built",
        &format!("if [ $1 = uninstrumented ]; then {code}; fi\nexec {HIRING} \"$@\""),
    );
    sandbox.script(
        "bin/cargo",
        r#"[ "$2" = list ] && exit; echo "{\"executable\":\"$SANDBOX/built\"}""#,
    );
    sandbox
}

#[test]
fn lists_and_instances_are_counted_apart_and_the_small_lists_resume() {
    let sandbox = with_component("echo \"$*\" >> $SANDBOX/calls");
    let first = sandbox.run(&all_targets()).exits(0).json();
    assert!(number(&first["instances"]) > 2 * number(&first["uninstrumented"]["lists"]));
    assert!(number(&first["lists"]) > number(&first["uninstrumented"]["lists"]));
    assert!(sandbox.read("findings/report.html").contains("has passed all lists of up to"));

    let position = number(&first["enumeration"]["position"]);
    let second = sandbox.run(&all_targets()).exits(0).json();
    assert!(position > 0 && number(&second["enumeration"]["position"]) > position);
    assert!(sandbox.read("calls").contains(&format!("--position={position}\n")));
}

#[test]
fn a_campaign_is_not_clean_if_the_component_dies_or_judges_nothing() {
    with_component("exit 0")
        .run(&all_targets())
        .exits(3)
        .says("`hiring uninstrumented` judged nothing");
    with_component("echo broken; exit 9")
        .run(&all_targets())
        .exits(3)
        .says("`hiring uninstrumented` stopped without a result, saying: broken");
}

#[test]
fn the_input_at_which_the_component_fails_becomes_a_finding_of_its_target() {
    let check = |target: &str| {
        let fails =
            format!(r"printf '\002\0\0\0x' > $2.{target}; echo 'hiring cause: a bug'; exit 101");
        let finding = with_component(&fails).run(&all_targets()).finding();
        assert_eq!(finding["target"], target);
    };
    // A campaign gives each component a second, so these run side by side.
    std::thread::scope(|scope| {
        for target in ["differential", "large", "overflow", "parse", "recipe"] {
            scope.spawn(move || check(target));
        }
    });
}

//! Makes sure that the solver under test is the checkout's, and not one built from other sources.

use std::env;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use hiring_harness::Checkout;

use crate::exit::Stop;
use crate::{fingerprint, input, output};

const BUILT_FROM: &str = env!("HIRING_SOURCES");
/// Set for a binary that was just rebuilt, which must not try that again.
const REBUILT_VARIABLE: &str = "HIRING_REBUILT";

/// This binary, even if a build has replaced its file since it started.
pub fn own_executable() -> Result<PathBuf, Stop> {
    let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    let found = if running.exists() { Ok(running) } else { env::current_exe() };
    found.map_err(|error| Stop::broken(format!("cannot find this program: {error}")))
}

/// Says which solver is built in. In a checkout with other sources it does not return, but builds
/// those and has that binary take over the command.
pub fn solver() -> Result<String, Stop> {
    let Some(checkout) = input::checkout() else {
        let hash = BUILT_FROM.get(..10).map(|hash| format!(", sources {hash}")).unwrap_or_default();
        let version = env!("CARGO_PKG_VERSION");
        return Ok(format!(
            "the solver built into this binary ({version}{hash}); no checkout is here"
        ));
    };
    if env::var_os(hiring_campaign::AS_BUILT_VARIABLE).is_some() {
        return Ok("the solver built into this binary, whatever the checkout has".to_owned());
    }
    if fingerprint::of(checkout.root()) == BUILT_FROM && checkout.has_the_built_in_solver() {
        return Ok(format!("the solver of the checkout {}", input::name(checkout.root())));
    }
    if env::var_os(REBUILT_VARIABLE).is_some() {
        return Err(stale(
            "cargo sees no change in them, or they are still changing",
            "touch */src/lib.rs cli/build.rs",
        ));
    }
    output::remark("This binary was built from other sources than the checkout's: building those.");
    let mut command = Command::new(rebuild(&checkout)?);
    let error = command.args(env::args_os().skip(1)).env(REBUILT_VARIABLE, "1").exec();
    Err(stale(&format!("their build does not start ({error})"), "cargo build --release"))
}

fn stale(cause: &str, remedy: &str) -> Stop {
    Stop::broken(format!(
        "nothing was tested: the checkout's sources are not this binary's, and {cause}. \
         Run `{remedy}` at the top of the checkout, and try again"
    ))
}

fn rebuild(checkout: &Checkout) -> Result<PathBuf, Stop> {
    let mut cargo = Command::new("cargo");
    cargo.args(Checkout::BUILD_HIRING).current_dir(checkout.root());
    let built = cargo.stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    let messages = built.ok().filter(|built| built.status.success()).map(|built| built.stdout);
    let executable =
        messages.and_then(|text| Checkout::built(String::from_utf8_lossy(&text).lines()));
    executable.ok_or_else(|| stale("they do not build", "cargo build --release"))
}

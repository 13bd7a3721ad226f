//! Makes sure that a command tests the checkout's current code, and not an outdated binary.
//!
//! Inside a checkout, [`solver`] builds `hiring` first. If the result differs from the running
//! binary, the command is executed again by the new build.

use std::io::{self, IsTerminal};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Once, OnceLock};
use std::{env, fs};

use hiring_checkout::{AS_BUILT_VARIABLE, Build, Checkout, Code, InstrumentedBuild, Product};
use hiring_problem::HarnessError;
use hiring_runner::Cancel;

use crate::exit::CommandError;
use crate::{clock, input, output};

/// Set for the re-executed binary, so that re-execution cannot loop.
const REBUILT_VARIABLE: &str = "HIRING_REBUILT";

static UNDER_TEST: OnceLock<UnderTest> = OnceLock::new();

/// The solver in this binary.
pub struct UnderTest {
    /// Where the solver comes from, as shown to the user.
    pub description: String,
    pub code: Code,
    /// The build of the checkout that produced this binary. `None` outside a checkout.
    build: Option<Build>,
}

impl UnderTest {
    /// Whether a fuzzing campaign started this process. Only a campaign supplies the instrumented
    /// build in advance.
    pub fn is_in_a_campaign(&self) -> bool {
        self.code.instrumented_build.is_some()
    }

    pub fn is_in_a_checkout(&self) -> bool {
        self.build.is_some()
    }

    /// Whether the checkout's sources have changed since this binary was built from them.
    pub fn is_outdated(&self) -> bool {
        self.build.as_ref().is_some_and(|build| build.is_outdated(&self.code))
    }

    /// Builds the same code with coverage instrumentation, and diffs it against the revision `base`
    /// or the default branch. With no checkout, returns the build that a campaign supplied, if any.
    pub fn instrumented_build(
        &self,
        base: Option<&str>,
        stop: Cancel<'_>,
    ) -> Result<Option<InstrumentedBuild>, HarnessError> {
        let Some(build) = &self.build else { return Ok(self.code.instrumented_build.clone()) };
        build.build_instrumented(&self.code, base, stop)
    }
}

/// A path to the running binary, valid even if a rebuild has since replaced the file on disk.
pub fn own_executable() -> Result<PathBuf, CommandError> {
    let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    let found = if running.exists() { Ok(running) } else { env::current_exe() };
    found.map_err(|error| CommandError::broken(format!("cannot find this program: {error}")))
}

/// Describes the solver in this binary. Inside a checkout, rebuilds `hiring` first. If the result
/// is a different binary, this function does not return: the new binary takes over the command.
pub fn solver() -> Result<&'static UnderTest, CommandError> {
    if let Some(under_test) = UNDER_TEST.get() {
        return Ok(under_test);
    }
    let mut build = None;
    let (origin, code) = if env::var_os(AS_BUILT_VARIABLE).is_some() {
        (
            "built into this binary, whatever the checkout has".to_owned(),
            Code::given()?.unwrap_or_else(Code::built_in),
        )
    } else if let Some(checkout) = input::checkout() {
        let code = build.insert(rebuild_and_re_execute(&checkout)?).code(&|| false)?;
        (format!("of the checkout {}", input::name(checkout.root())), code)
    } else {
        let version = env!("CARGO_PKG_VERSION");
        (
            format!("built into this binary, version {version}; no checkout is here"),
            Code::built_in(),
        )
    };
    let description = format!("the solver {origin} ({})", code.revision);
    Ok(UNDER_TEST.get_or_init(|| UnderTest { description, code, build }))
}

/// The code under test. `None` if [`solver`] was not called, as when testing a user's program.
pub fn code() -> Option<&'static Code> {
    UNDER_TEST.get().map(|under_test| &under_test.code)
}

/// Returns only if this binary is, byte for byte, what the checkout builds.
fn rebuild_and_re_execute(checkout: &Checkout) -> Result<Build, CommandError> {
    let announcement = Once::new();
    let on_progress = |line: &str| {
        announcement.call_once(|| output::to_stderr("The checkout has changed: building it."));
        if io::stderr().is_terminal() {
            output::to_stderr(line);
        }
    };
    let build = checkout.build_with_progress(Product::Hiring, &on_progress, &|| false);
    let build = build.map_err(|error| untested(&error.to_string()))?;
    if is_this_binary(build.executable())? {
        return Ok(build);
    }
    if env::var_os(REBUILT_VARIABLE).is_some() {
        return Err(untested("the checkout changed again as soon as it was built"));
    }
    let mut command = Command::new(build.executable());
    clock::hand_over(&mut command);
    let error = command.args(env::args_os().skip(1)).env(REBUILT_VARIABLE, "1").exec();
    Err(untested(&format!("the checkout's build does not start: {error}")))
}

fn is_this_binary(path: &Path) -> Result<bool, CommandError> {
    let own = fs::read(own_executable()?);
    let own =
        own.map_err(|error| CommandError::broken(format!("cannot read this program: {error}")))?;
    Ok(fs::read(path).is_ok_and(|built| built == own))
}

fn untested(cause: &str) -> CommandError {
    CommandError::broken(format!(
        "nothing was tested, since {cause}\n\
         Try again once `cargo build --release` works at the top of the checkout."
    ))
}

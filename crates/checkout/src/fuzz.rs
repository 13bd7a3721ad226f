//! Builds the fuzz targets, with cargo-fuzz.

use std::fs;
use std::path::{Path, PathBuf};

use hiring_problem::HarnessError;
use hiring_problem::file::{self, FileError};
use hiring_runner::Cancel;

use crate::cargo::{Cargo, build_in};
use crate::checkout::CheckoutKind;
use crate::files::lock;
use crate::{Checkout, tool};

/// The wrapper of rustc that decides which crates are instrumented.
pub(crate) const INSTRUMENT_SCRIPT: &str = "fuzz/instrument";
const FAILURE: &str = "the fuzz targets did not build";

/// What the fuzz targets are built with, besides overflow checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sanitizer {
    /// None, on the checkout's own toolchain.
    None,
    /// AddressSanitizer, on nightly.
    Address,
}

impl Sanitizer {
    fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Address => "address",
        }
    }

    /// The arguments to cargo or rustc that select this sanitizer's toolchain.
    fn toolchain(self) -> &'static [&'static str] {
        match self {
            Self::None => &[],
            Self::Address => &["+nightly"],
        }
    }
}

impl Checkout {
    /// Whether this sanitizer's toolchain is installed. Returns an error if cargo-fuzz is missing.
    pub fn can_fuzz_with(
        &self,
        sanitizer: Sanitizer,
        stop: Cancel<'_>,
    ) -> Result<bool, HarnessError> {
        let cargo = Cargo::new(self, FAILURE, stop);
        match tool::run(cargo.tool("cargo").args(["fuzz", "--version"]), stop) {
            Ok(version) if version.status.success() => {}
            Err(HarnessError::Cancelled) => return Err(HarnessError::Cancelled),
            _ => {
                let remedy = "install it with `cargo install cargo-fuzz --locked`";
                return Err(HarnessError::Broken(format!("cargo-fuzz is missing: {remedy}")));
            }
        }
        if sanitizer == Sanitizer::None {
            return Ok(true);
        }
        let version = tool::run(cargo.tool("rustc").args(sanitizer.toolchain()).arg("-V"), stop)?;
        Ok(version.status.success())
    }

    /// The names of all fuzz targets, as cargo-fuzz lists them.
    pub fn fuzz_target_names(&self, stop: Cancel<'_>) -> Result<Vec<String>, HarnessError> {
        let mut command = Cargo::new(self, FAILURE, stop).tool("cargo");
        command.args(["fuzz", "list", "--fuzz-dir"]).arg(self.root.join("fuzz"));
        let names = tool::stdout(&mut command, FAILURE, stop)?;
        Ok(String::from_utf8_lossy(&names).lines().map(str::to_owned).collect())
    }

    /// Builds the fuzz targets from the current files. Returns the executable of each of `names`.
    pub fn build_fuzz_targets(
        &self,
        sanitizer: Sanitizer,
        names: &[String],
        stop: Cancel<'_>,
    ) -> Result<Vec<PathBuf>, HarnessError> {
        let _lock = lock(&self.root, stop)?;
        let cargo = Cargo::new(self, FAILURE, stop);
        let host = host(&cargo, sanitizer)?;
        let builds = self.builds(&format!("fuzz-{}", sanitizer.name()));
        let folder = cargo.folder(builds, &["hiring-fuzz"])?;
        let instrument = folder.root.join(INSTRUMENT_SCRIPT);
        let flags = shipped_flags(&cargo, &folder.path)?;
        let built = folder.build_fresh(&|| {
            let mut command = cargo.tool("cargo");
            build_in(&mut command, &folder.path);
            // cargo-fuzz adds its flags to RUSTFLAGS, which overrides the flags in cargo's config.
            command.env("RUSTFLAGS", &flags).env_remove("CARGO_ENCODED_RUSTFLAGS");
            // Set explicitly, or a user's wrapper such as sccache would replace the configured one.
            if instrument.is_file() {
                command.env("RUSTC_WRAPPER", &instrument);
            }
            command.args(sanitizer.toolchain());
            command.args(["fuzz", "build", "-O", "-a", "-s", sanitizer.name(), "--target", &host]);
            command.arg("--target-dir").arg(&folder.path);
            if matches!(self.kind, CheckoutKind::CopyOfCommit { .. }) {
                command.arg("--fuzz-dir").arg(self.root.join("fuzz"));
            }
            tool::lines(&mut command, FAILURE, &|_| {}, stop)?;
            let release = folder.path.join(&host).join("release");
            Ok(names.iter().map(|name| release.join(name)).collect())
        })?;
        Ok(built.executables)
    }
}

/// The flags that an ordinary build gives rustc, wherever they are set. Stable cargo reveals them
/// only to a build script, so this runs `cargo check` on an empty package with such a script.
fn shipped_flags(cargo: &Cargo<'_>, builds: &Path) -> Result<String, HarnessError> {
    const MANIFEST: &str = "[workspace]\n[package]\nname = 'flags'\nedition = '2024'\n";
    const SCRIPT: &str = r#"fn main() {
        println!("cargo::rustc-env=FLAGS={}", std::env::var("CARGO_ENCODED_RUSTFLAGS").unwrap());
    }"#;
    fs::create_dir_all(builds).map_err(FileError::during("create", builds))?;
    let package = tempfile::tempdir_in(builds).map_err(FileError::during("write to", builds))?;
    for (name, text) in [("Cargo.toml", MANIFEST), ("build.rs", SCRIPT), ("src/lib.rs", "")] {
        file::write(&package.path().join(name), text.as_bytes())?;
    }
    let mut command = cargo.tool("cargo");
    build_in(&mut command, &package.path().join("target"));
    command.args(["check", "--message-format=json-render-diagnostics", "--manifest-path"]);
    command.arg(package.path().join("Cargo.toml"));
    let messages = tool::lines(&mut command, FAILURE, &|_| {}, cargo.stop)?;
    let encoded = messages.iter().find_map(|line| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        message["env"][0][1].as_str().map(str::to_owned)
    });
    let encoded = encoded.unwrap_or_default();
    let flags: Vec<&str> = encoded.split('\x1f').collect();
    if let Some(flag) = flags.iter().find(|flag| flag.contains(' ')) {
        let cause = format!("cargo-fuzz cannot pass on the flag {flag:?}, which has a space");
        return Err(HarnessError::Broken(format!("{FAILURE}: {cause}")));
    }
    Ok(flags.join(" "))
}

/// This machine's target triple.
fn host(cargo: &Cargo<'_>, sanitizer: Sanitizer) -> Result<String, HarnessError> {
    let mut command = cargo.tool("rustc");
    let version =
        tool::stdout(command.args(sanitizer.toolchain()).arg("-vV"), FAILURE, cargo.stop)?;
    let version = String::from_utf8_lossy(&version);
    match version.lines().find_map(|line| line.strip_prefix("host: ")) {
        Some(host) => Ok(host.to_owned()),
        None => Err(HarnessError::Broken("rustc does not name its host".to_owned())),
    }
}

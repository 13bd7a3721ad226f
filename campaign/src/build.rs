//! Builds the fuzz targets, and the `hiring` that judges their crashes, from the checkout as it is.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use hiring_harness::fuzzing::Target;
use hiring_harness::{Cancel, Checkout, HarnessError};
use hiring_problem::file::FileError;

use crate::process::{Transcript, transcript};
use crate::workplace::Workplace;

pub(crate) struct Builder<'a> {
    pub checkout: &'a Checkout,
    pub stop: Cancel<'a>,
}

impl Builder<'_> {
    /// Builds every target. Returns the toolchain in words.
    pub fn targets(&self, stable_only: bool) -> Result<String, HarnessError> {
        let remedy = "install it with `cargo install cargo-fuzz --locked`";
        match self.tool("cargo", &["fuzz", "--version"]) {
            Ok(version) if version.has_succeeded() => {}
            Err(HarnessError::Cancelled) => return Err(HarnessError::Cancelled),
            _ => return Err(HarnessError::Broken(format!("cargo-fuzz is missing: {remedy}"))),
        }
        let has_nightly = !stable_only && self.tool("rustc", &["+nightly", "-V"])?.has_succeeded();
        if has_nightly && self.build_targets(&["+nightly"], "address")?.has_succeeded() {
            return Ok("nightly with AddressSanitizer and overflow checks".to_owned());
        }
        let build = self.build_targets(&[], "none")?;
        if !build.has_succeeded() {
            return Err(did_not_build("the fuzz targets", &build));
        }
        let why = if has_nightly { " (the nightly build failed)" } else { "" };
        Ok(format!("stable with overflow checks and no sanitizer{why}"))
    }

    /// The running binary may be older than the checkout, and would then not see the faults that
    /// the targets do. Returns where cargo put the new one.
    pub fn judge(&self) -> Result<PathBuf, HarnessError> {
        let build = self.tool("cargo", &Checkout::BUILD_HIRING)?;
        let built = Checkout::built(build.lines.iter().map(String::as_str));
        let built = built
            .filter(|_| build.has_succeeded())
            .ok_or_else(|| did_not_build("hiring", &build))?;
        self.keep(&built, "hiring")?;
        Ok(built)
    }

    fn host(&self, toolchain: &[&str]) -> Result<String, HarnessError> {
        let version = self.tool("rustc", &[toolchain, &["-vV"]].concat())?;
        let host = version.lines.iter().find_map(|line| line.strip_prefix("host: "));
        host.map(str::to_owned)
            .ok_or_else(|| HarnessError::Broken("rustc does not name its host".into()))
    }

    fn build_targets(
        &self,
        toolchain: &[&str],
        sanitizer: &str,
    ) -> Result<Transcript, HarnessError> {
        let (host, builds) =
            (self.host(toolchain)?, self.checkout.builds(&format!("fuzz-{sanitizer}")));
        let places = ["--target", &host, "--target-dir", &builds.to_string_lossy()];
        let command = ["fuzz", "build", "-O", "-a", "-s", sanitizer];
        let build = self.tool("cargo", &[toolchain, &command, &places].concat())?;
        for name in Target::all().filter(|_| build.has_succeeded()).map(|target| target.to_string())
        {
            self.keep(&builds.join(&host).join("release").join(&name), &name)?;
        }
        Ok(build)
    }

    /// A private copy, so that work in the checkout does not change the night's subject.
    fn keep(&self, built: &Path, name: &str) -> Result<(), HarnessError> {
        let copy = self.checkout.work(name);
        let _ = fs::remove_file(&copy);
        fs::copy(built, copy).map_err(FileError::during("copy", built))?;
        Ok(())
    }

    fn tool(&self, name: &str, arguments: &[&str]) -> Result<Transcript, HarnessError> {
        let mut command = Command::new(name);
        command.args(arguments).current_dir(self.checkout.root()).env("RUSTUP_AUTO_INSTALL", "0");
        transcript(&mut command, &self.checkout.work("build.log"), self.stop)
    }
}

fn did_not_build(what: &str, build: &Transcript) -> HarnessError {
    let errors = build.lines.iter().skip_while(|line| !line.to_lowercase().starts_with("error"));
    let errors: Vec<&str> =
        errors.filter(|line| !line.starts_with('{')).take(30).map(String::as_str).collect();
    HarnessError::Broken(format!("{what} did not build:\n{}", errors.join("\n")))
}

//! Builds the fuzz targets, and the `hiring` that judges their crashes, from the checkout as it is.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use hiring_harness::fuzzing::Target;
use hiring_harness::{Cancel, HarnessError};
use hiring_problem::file::FileError;

use crate::Checkout;
use crate::process::lines_of;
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
            Ok(Ok(_)) => {}
            Err(HarnessError::Cancelled) => return Err(HarnessError::Cancelled),
            _ => return Err(HarnessError::Broken(format!("cargo-fuzz is missing: {remedy}"))),
        }
        let has_nightly = !stable_only && self.tool("rustc", &["+nightly", "-V"])?.is_ok();
        if has_nightly && self.build_targets(&["+nightly"], "address")?.is_ok() {
            return Ok("nightly with AddressSanitizer and overflow checks".to_owned());
        }
        self.build_targets(&[], "none")?.map_err(|log| did_not_build("the fuzz targets", &log))?;
        let why = if has_nightly { " (the nightly build failed)" } else { "" };
        Ok(format!("stable with overflow checks and no sanitizer{why}"))
    }

    /// The running binary may be older than the checkout, and would then not see the faults that
    /// the targets do. Returns where cargo put the new one.
    pub fn judge(&self) -> Result<PathBuf, HarnessError> {
        let arguments =
            ["build", "--release", "--package=hiring", "--message-format=json-render-diagnostics"];
        let mut log =
            self.tool("cargo", &arguments)?.map_err(|log| did_not_build("hiring", &log))?;
        let executable = |line: &String| {
            let message: serde_json::Value = serde_json::from_str(line).ok()?;
            message["executable"].as_str().map(PathBuf::from)
        };
        log.reverse();
        let built = log.iter().find_map(executable).ok_or_else(|| did_not_build("hiring", &[]))?;
        self.keep(&built, "hiring")?;
        Ok(built)
    }

    fn build_targets(
        &self,
        toolchain: &[&str],
        sanitizer: &str,
    ) -> Result<Result<(), Vec<String>>, HarnessError> {
        let version = self.tool("rustc", &[toolchain, &["-vV"]].concat())?.unwrap_or_default();
        let host = version.iter().find_map(|line| line.strip_prefix("host: "));
        let host =
            host.ok_or_else(|| HarnessError::Broken("rustc does not name its host".to_owned()))?;
        let builds = env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
        let builds = self.checkout.root().join(builds).join(format!("fuzz-{sanitizer}"));
        let folder = builds.to_string_lossy();
        let flags = [
            "fuzz",
            "build",
            "-O",
            "-a",
            "-s",
            sanitizer,
            "--target",
            host,
            "--target-dir",
            &folder,
        ];
        if let Err(log) = self.tool("cargo", &[toolchain, &flags].concat())? {
            return Ok(Err(log));
        }
        for name in Target::all().map(|target| target.to_string()) {
            self.keep(&builds.join(host).join("release").join(&name), &name)?;
        }
        Ok(Ok(()))
    }

    /// A private copy, so that work in the checkout does not change the night's subject.
    fn keep(&self, built: &Path, name: &str) -> Result<(), HarnessError> {
        let copy = self.checkout.work(name);
        let _ = fs::remove_file(&copy);
        fs::copy(built, copy).map_err(FileError::during("copy", built))?;
        Ok(())
    }

    fn tool(
        &self,
        name: &str,
        arguments: &[&str],
    ) -> Result<Result<Vec<String>, Vec<String>>, HarnessError> {
        let mut command = Command::new(name);
        command.args(arguments).current_dir(self.checkout.root()).env("RUSTUP_AUTO_INSTALL", "0");
        lines_of(&mut command, &self.checkout.work("build.log"), self.stop)
    }
}

fn did_not_build(what: &str, log: &[String]) -> HarnessError {
    let errors = log.iter().skip_while(|line| !line.to_lowercase().starts_with("error"));
    let errors: Vec<&str> =
        errors.filter(|line| !line.starts_with('{')).take(30).map(String::as_str).collect();
    HarnessError::Broken(format!("{what} did not build:\n{}", errors.join("\n")))
}

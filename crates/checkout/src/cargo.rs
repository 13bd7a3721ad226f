//! Starts cargo for a checkout, and asks it about the workspace's packages.

use std::path::{Path, PathBuf};
use std::process::Command;

use hiring_problem::HarnessError;
use hiring_runner::Cancel;

use crate::checkout::CheckoutKind;
use crate::{Checkout, tool};

/// Cargo's configuration files, in order of precedence.
pub(crate) const CONFIG_FILES: [&str; 2] = [".cargo/config", ".cargo/config.toml"];
/// The files in which rustup looks for a folder's toolchain.
pub(crate) const TOOLCHAIN_FILES: [&str; 2] = ["rust-toolchain", "rust-toolchain.toml"];

/// A package whose sources are in a local folder, not in a registry.
pub(crate) struct LocalPackage {
    pub name: String,
    pub folder: PathBuf,
}

/// Starts cargo for one checkout.
pub(crate) struct Cargo<'a> {
    pub checkout: &'a Checkout,
    /// The prefix of the error if cargo fails, such as "the checkout did not build".
    pub failure: &'a str,
    pub stop: Cancel<'a>,
    /// For a copy of a commit, the toolchain that the commit pins, if any.
    toolchain: Option<String>,
}

impl<'a> Cargo<'a> {
    pub fn new(checkout: &'a Checkout, failure: &'a str, stop: Cancel<'a>) -> Self {
        Self { checkout, failure, stop, toolchain: toolchain_of_commit(checkout, stop) }
    }

    /// A command for a Rust toolchain program, started in the folder that gives it the right
    /// settings.
    ///
    /// Cargo and rustup read settings from the current folder and its ancestors. A copy of a commit
    /// lies inside the work tree, so it would inherit the work tree's flags, and comparing the two
    /// would miss a slowdown caused by those flags. For a commit, the tools therefore start in the
    /// work tree's parent folder, and get the commit's own settings explicitly.
    pub fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.env("RUSTUP_AUTO_INSTALL", "0").env("CARGO_TERM_COLOR", "never");
        match &self.checkout.kind {
            CheckoutKind::CopyOfCommit { work_tree } => {
                command.current_dir(work_tree.parent().unwrap_or(work_tree))
            }
            CheckoutKind::WorkTree | CheckoutKind::CopyOfWorkTree => {
                command.current_dir(&self.checkout.root)
            }
        };
        if !matches!(self.checkout.kind, CheckoutKind::WorkTree) {
            build_in(&mut command, &self.checkout.root.join("target"));
        }
        if let Some(toolchain) = &self.toolchain {
            command.env("RUSTUP_TOOLCHAIN", toolchain);
        }
        command
    }

    /// A cargo command. `words` are a built-in subcommand and its first arguments.
    pub fn command(&self, words: &[&str]) -> Command {
        let root = &self.checkout.root;
        let mut command = self.tool("cargo");
        command.args(words);
        if matches!(self.checkout.kind, CheckoutKind::CopyOfCommit { .. }) {
            command.arg("--manifest-path").arg(root.join("Cargo.toml"));
            let mut configs = CONFIG_FILES.iter().map(|name| root.join(name));
            if let Some(config) = configs.find(|path| path.is_file()) {
                command.arg("--config").arg(config);
            }
        }
        command
    }

    /// The folder in which cargo keeps its intermediate results.
    pub fn build_folder(&self) -> Result<PathBuf, HarnessError> {
        let metadata = self.metadata()?;
        // `build_directory` is missing before Rust 1.91.
        let folder = metadata["build_directory"].as_str().or(metadata["target_directory"].as_str());
        Ok(folder.map_or_else(|| self.checkout.builds(""), PathBuf::from))
    }

    /// The members of the workspace. This reads only their manifests, and resolves nothing.
    pub fn members(&self) -> Result<Vec<LocalPackage>, HarnessError> {
        let member = |package: &serde_json::Value| {
            let folder = Path::new(package["manifest_path"].as_str()?).parent()?;
            Some(LocalPackage { name: package["name"].as_str()?.to_owned(), folder: folder.into() })
        };
        let metadata = self.metadata()?;
        Ok(metadata["packages"].as_array().into_iter().flatten().filter_map(member).collect())
    }

    fn metadata(&self) -> Result<serde_json::Value, HarnessError> {
        let mut command = self.command(&["metadata", "--no-deps", "--format-version=1"]);
        let json = tool::stdout(&mut command, self.failure, self.stop)?;
        serde_json::from_slice(&json)
            .map_err(HarnessError::failed_to("understand `cargo metadata`"))
    }

    /// The named packages and all their transitive local dependencies.
    ///
    /// `cargo metadata` would download the dependencies of the whole workspace, and so fail offline
    /// if only some packages were built. `cargo tree` needs only these packages' dependencies.
    pub fn local_packages(&self, names: &[&str]) -> Result<Vec<LocalPackage>, HarnessError> {
        let mut command =
            self.command(&["tree", "--edges=normal,build", "--all-features", "--prefix=none"]);
        command.args(names.iter().map(|name| format!("--package={name}")));
        let listing = tool::stdout(&mut command, self.failure, self.stop)?;
        Ok(String::from_utf8_lossy(&listing).lines().filter_map(local_package).collect())
    }
}

/// Makes any cargo that `command` starts build in `folder`, whatever the user has configured.
pub fn build_in(command: &mut Command, folder: &Path) {
    command.env("CARGO_TARGET_DIR", folder).env("CARGO_BUILD_BUILD_DIR", folder);
}

/// Parses a `cargo tree` line such as `name v1.0.0 (proc-macro) (/its/folder)`. A repeated package
/// ends in ` (*)`.
fn local_package(line: &str) -> Option<LocalPackage> {
    let (name, _) = line.split_once(' ')?;
    let folder = &line[line.find(" (/")? + 2..];
    let folder = folder.trim_end_matches(" (*)").strip_suffix(')')?;
    Some(LocalPackage { name: name.to_owned(), folder: folder.into() })
}

fn toolchain_of_commit(checkout: &Checkout, stop: Cancel<'_>) -> Option<String> {
    let has_file = TOOLCHAIN_FILES.iter().any(|name| checkout.root.join(name).is_file());
    if !has_file || !matches!(checkout.kind, CheckoutKind::CopyOfCommit { .. }) {
        return None;
    }
    let mut command = Command::new("rustup");
    command.args(["show", "active-toolchain"]).current_dir(&checkout.root);
    // Under `cargo run`, this variable names the work tree's toolchain.
    command.env_remove("RUSTUP_TOOLCHAIN").env("RUSTUP_AUTO_INSTALL", "0");
    // Fall back to the current toolchain if rustup or the pinned toolchain is not installed.
    let output = tool::stdout(&mut command, "", stop).ok()?;
    String::from_utf8_lossy(&output).split_whitespace().next().map(str::to_owned)
}

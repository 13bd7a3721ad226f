//! How cargo is started for a checkout, and what it says about the workspace.

use std::path::{Path, PathBuf};
use std::process::Command;

use hiring_problem::HarnessError;
use hiring_runner::Cancel;

use crate::checkout::Kind;
use crate::{Checkout, tool};

/// The files in which cargo looks for a folder's configuration, the first choice first.
pub(crate) const CONFIG_FILES: [&str; 2] = [".cargo/config", ".cargo/config.toml"];
/// The files in which rustup looks for a folder's toolchain.
pub(crate) const TOOLCHAIN_FILES: [&str; 2] = ["rust-toolchain", "rust-toolchain.toml"];

/// A package whose sources are in a folder of the user's, and not in a registry.
pub(crate) struct Package {
    pub name: String,
    pub folder: PathBuf,
}

/// Starts cargo for one checkout.
pub(crate) struct Cargo<'a> {
    pub checkout: &'a Checkout,
    /// How an error begins if cargo fails, such as "the checkout did not build".
    pub failure: &'a str,
    pub stop: Cancel<'a>,
    /// A copied commit's own choice of toolchain, if it makes one.
    toolchain: Option<String>,
}

impl<'a> Cargo<'a> {
    pub fn new(checkout: &'a Checkout, failure: &'a str, stop: Cancel<'a>) -> Self {
        Self { checkout, failure, stop, toolchain: toolchain_of_commit(checkout, stop) }
    }

    /// A tool of the Rust toolchain, in the folder from which it finds the right settings.
    ///
    /// Cargo and rustup take their settings from the current folder and all above it. A copy lies
    /// within the work tree, so an old commit would be built with today's flags, and a slowdown
    /// that these cause would show on both sides. For a commit, they therefore start just above the
    /// work tree and are told of the commit's own settings.
    pub fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.env("RUSTUP_AUTO_INSTALL", "0").env("CARGO_TERM_COLOR", "never");
        match &self.checkout.kind {
            Kind::CopyOfCommit { work_tree } => {
                command.current_dir(work_tree.parent().unwrap_or(work_tree))
            }
            Kind::WorkTree | Kind::CopyOfWorkTree => command.current_dir(&self.checkout.root),
        };
        if !matches!(self.checkout.kind, Kind::WorkTree) {
            build_in(&mut command, &self.checkout.root.join("target"));
        }
        if let Some(toolchain) = &self.toolchain {
            command.env("RUSTUP_TOOLCHAIN", toolchain);
        }
        command
    }

    /// One of cargo's own subcommands, with its first arguments.
    pub fn command(&self, words: &[&str]) -> Command {
        let root = &self.checkout.root;
        let mut command = self.tool("cargo");
        command.args(words);
        if matches!(self.checkout.kind, Kind::CopyOfCommit { .. }) {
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
        // Before Rust 1.91 there is only the second.
        let folder = metadata["build_directory"].as_str().or(metadata["target_directory"].as_str());
        Ok(folder.map_or_else(|| self.checkout.builds(""), PathBuf::from))
    }

    /// The members of the workspace. This reads only their manifests, and resolves nothing.
    pub fn members(&self) -> Result<Vec<Package>, HarnessError> {
        let member = |package: &serde_json::Value| {
            let folder = Path::new(package["manifest_path"].as_str()?).parent()?;
            Some(Package { name: package["name"].as_str()?.to_owned(), folder: folder.into() })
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

    /// These packages, and the local ones that they depend on, however indirectly.
    pub fn local_packages(&self, names: &[&str]) -> Result<Vec<Package>, HarnessError> {
        let mut command =
            self.command(&["tree", "--edges=normal,build", "--all-features", "--prefix=none"]);
        command.args(names.iter().map(|name| format!("--package={name}")));
        let listing = tool::stdout(&mut command, self.failure, self.stop)?;
        Ok(String::from_utf8_lossy(&listing).lines().filter_map(local_package).collect())
    }
}

/// Has any cargo that a command starts keep its results in one folder, whatever the user has set.
pub fn build_in(command: &mut Command, folder: &Path) {
    command.env("CARGO_TARGET_DIR", folder).env("CARGO_BUILD_BUILD_DIR", folder);
}

/// Reads a line such as `name v1.0.0 (proc-macro) (/its/folder)`. A repetition ends in ` (*)`.
fn local_package(line: &str) -> Option<Package> {
    let (name, _) = line.split_once(' ')?;
    let folder = &line[line.find(" (/")? + 2..];
    let folder = folder.trim_end_matches(" (*)").strip_suffix(')')?;
    Some(Package { name: name.to_owned(), folder: folder.into() })
}

fn toolchain_of_commit(checkout: &Checkout, stop: Cancel<'_>) -> Option<String> {
    let has_file = TOOLCHAIN_FILES.iter().any(|name| checkout.root.join(name).is_file());
    if !has_file || !matches!(checkout.kind, Kind::CopyOfCommit { .. }) {
        return None;
    }
    let mut command = Command::new("rustup");
    command.args(["show", "active-toolchain"]).current_dir(&checkout.root);
    // Under `cargo run` this names the work tree's toolchain.
    command.env_remove("RUSTUP_TOOLCHAIN").env("RUSTUP_AUTO_INSTALL", "0");
    // Without rustup the file means nothing, and a toolchain that is not installed cannot be had.
    let output = tool::stdout(&mut command, "", stop).ok()?;
    String::from_utf8_lossy(&output).split_whitespace().next().map(str::to_owned)
}

//! Builds `hiring` or an example from a checkout, and says which sources went into it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use hiring_problem::HarnessError;
use hiring_problem::file::FileError;
use hiring_runner::Cancel;

use crate::cargo::{CONFIG_FILES, Cargo, TOOLCHAIN_FILES};
use crate::checkout::CheckoutKind;
use crate::files::{expand, fingerprint, lock, resolve};
use crate::freshness::{BuildFolder, BuildOutput, RUSTC_WRAPPERS};
use crate::{Checkout, Code, Revision, Source, git, tool};

/// The module of `hiring solve`, as a file or as a folder.
const SOLVE_COMMAND: &str = "cli/src/commands/solve";

/// A program to build, always in the release profile.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Product<'a> {
    /// The `hiring` binary.
    Hiring,
    /// A cargo example, linked against the same library builds as the `hiring` binary.
    Example {
        /// The package that holds the example.
        package: &'a str,
        /// The example's name.
        name: &'a str,
    },
}

/// A program that was compiled from the files as they are now.
pub struct Build {
    pub(crate) checkout: Checkout,
    pub(crate) folder: BuildFolder,
    pub(crate) built: BuildOutput,
}

impl Checkout {
    /// Cargo arguments that build the `hiring` binary and print its path as JSON.
    pub const BUILD_HIRING: [&str; 4] =
        ["build", "--release", "--package=hiring", "--message-format=json-render-diagnostics"];

    /// Finds the executable's path in cargo's JSON output.
    pub fn built<'a>(lines: impl DoubleEndedIterator<Item = &'a str>) -> Option<PathBuf> {
        lines.rev().find_map(|line| {
            let message: serde_json::Value = serde_json::from_str(line).ok()?;
            message["executable"].as_str().map(PathBuf::from)
        })
    }

    /// Builds a program. Staleness is decided by the content of the sources, not by their dates.
    pub fn build(&self, product: Product<'_>, stop: Cancel<'_>) -> Result<Build, HarnessError> {
        self.build_with_progress(product, &|_| {}, stop)
    }

    /// The same as [`Checkout::build`]. `on_progress` gets a line for each crate that is compiled.
    pub fn build_with_progress(
        &self,
        product: Product<'_>,
        on_progress: &dyn Fn(&str),
        stop: Cancel<'_>,
    ) -> Result<Build, HarnessError> {
        let failure = match self.kind {
            CheckoutKind::WorkTree => "the checkout did not build",
            CheckoutKind::CopyOfWorkTree => "the copy of the checkout did not build",
            CheckoutKind::CopyOfCommit { .. } => "the revision did not build",
        };
        let mut packages = vec!["hiring"];
        let mut more_arguments = Vec::new();
        if let Product::Example { package, name } = product {
            packages.push(package);
            more_arguments = vec![format!("--package={package}"), format!("--example={name}")];
        }

        // Keep another `hiring` process from deleting files that this build is reading.
        let _lock = lock(&self.root, stop)?;
        let cargo = Cargo::new(self, failure, stop);
        let folder = cargo.folder(cargo.build_folder()?, &packages)?;
        let on_line = |line: &str| {
            if line.trim_start().starts_with("Compiling ") {
                on_progress(line);
            }
        };
        let built = folder.build_fresh(&|| {
            let mut command = cargo.command(&Self::BUILD_HIRING);
            let lines = tool::lines(command.args(&more_arguments), failure, &on_line, stop)?;
            match Self::built(lines.iter().map(String::as_str)) {
                Some(executable) => Ok(vec![executable]),
                None => Err(HarnessError::Broken(format!("{failure}: cargo names no executable"))),
            }
        })?;
        Ok(Build { checkout: self.clone(), folder, built })
    }
}

impl Cargo<'_> {
    /// Describes the build folder at `path`, for a build of the named packages.
    pub(crate) fn folder(
        &self,
        path: PathBuf,
        names: &[&str],
    ) -> Result<BuildFolder, HarnessError> {
        let root = &self.checkout.root;
        let root = root.canonicalize().map_err(FileError::during("find", root))?;
        let path = resolve(&root, &path);
        Ok(BuildFolder { path, root, packages: self.local_packages(names)? })
    }
}

impl Build {
    /// The program's path in cargo's target folder. The next build replaces this file.
    pub fn executable(&self) -> &Path {
        &self.built.executables[0]
    }

    /// Identifies the revision that the program was built from, and reads the solver's sources.
    pub fn code(&self, stop: Cancel<'_>) -> Result<Code, HarnessError> {
        let root = &self.folder.root;
        let sources = self.sources();
        let commit = git::head(root, stop)?;
        let changed = commit.is_none() || git::has_changes(root, &sources, stop)?;
        let revision = Revision { commit, changed, sources: fingerprint(&sources, root) };
        Ok(Code { revision, solver_sources: self.solver_sources(stop)?, instrumented_build: None })
    }

    /// Whether any source has changed since [`Build::code`] returned `code`.
    pub fn is_outdated(&self, code: &Code) -> bool {
        fingerprint(&self.sources(), &self.folder.root) != code.revision.sources
    }

    /// The sources that git ignores, relative to the checkout. A commit would lack these files.
    pub fn ignored_sources(&self, stop: Cancel<'_>) -> Result<Vec<PathBuf>, HarnessError> {
        git::ignored(&self.folder.root, &self.sources(), stop)
    }

    /// The user's files that affect the program: sources, manifests and toolchain settings.
    fn sources(&self) -> BTreeSet<PathBuf> {
        let BuildFolder { root, packages, .. } = &self.folder;
        let mut paths: Vec<PathBuf> = self.built.inputs.iter().cloned().collect();
        paths.retain(|path| !self.folder.is_generated(path));
        paths.extend(packages.iter().map(|package| package.folder.join("Cargo.toml")));
        let settings =
            [&["Cargo.toml", "Cargo.lock"], &CONFIG_FILES, &TOOLCHAIN_FILES, RUSTC_WRAPPERS];
        paths.extend(settings.concat().iter().map(|name| root.join(name)));
        expand(paths)
    }

    /// The files that rustc read for the solver, its local dependencies and `hiring solve`.
    fn solver_sources(&self, stop: Cancel<'_>) -> Result<Vec<Source>, HarnessError> {
        let cargo = Cargo::new(&self.checkout, "cannot list the solver's crates", stop);
        let packages = cargo.local_packages(&["hiring-solver"])?;
        let mut paths = BTreeSet::new();
        for unit in self.built.units_of_the_program() {
            let root_file = &unit.inputs[0];
            if packages.iter().any(|each| root_file.starts_with(&each.folder)) {
                paths.extend(&unit.inputs);
            }
        }
        let is_of_the_command = |path: &&PathBuf| {
            path.ancestors().any(|it| it.with_extension("") == self.folder.root.join(SOLVE_COMMAND))
        };
        paths.extend(self.built.inputs.iter().filter(is_of_the_command));
        let mut sources = Vec::new();
        for path in paths {
            let bytes = fs::read(path).map_err(FileError::during("read", path))?;
            // Skip binary files, such as tables from `include_bytes!`: they have no constants.
            if let Ok(text) = String::from_utf8(bytes) {
                let within = path.strip_prefix(&self.folder.root).unwrap_or(path);
                sources.push(Source { path: within.to_owned(), text });
            }
        }
        Ok(sources)
    }
}

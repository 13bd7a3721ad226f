//! Builds one side of a benchmark (the work tree, or the revision it is compared with): the
//! `hiring` binary, and a stopwatch program that times the solver's library.

use std::fs;
use std::path::{Path, PathBuf};

use hiring_checkout::{Changes, Checkout, Product, Source};
use hiring_problem::HarnessError;
use hiring_problem::file::{self, FileError};
use hiring_runner::Cancel;
use tempfile::TempDir;

const STOPWATCH: Product<'_> = Product::Example { package: "hiring-solver", name: "stopwatch" };
const STOPWATCH_SOURCE: &str = "solver/examples/stopwatch.rs";

/// The programs of the work tree or the revision, as private copies that no later build replaces.
pub struct Side {
    /// For errors: "the work tree" or "the revision".
    name: &'static str,
    pub(crate) hiring: PathBuf,
    pub(crate) stopwatch: PathBuf,
    /// The solver's source files.
    pub sources: Vec<Source>,
    /// A warning that lists the source files that git ignores, if there are any.
    pub warning: Option<String>,
    _folder: TempDir,
}

impl Side {
    /// Builds in place, so that the timed binary is the one that users get.
    pub(crate) fn of_work_tree(
        checkout: &Checkout,
        stop: Cancel<'_>,
    ) -> Result<Self, HarnessError> {
        Self::build(checkout, true, stop)
    }

    /// Builds in a copy of `commit`. Only the stopwatch's source comes from the work tree.
    pub(crate) fn of_commit(
        checkout: &Checkout,
        commit: &str,
        stop: Cancel<'_>,
    ) -> Result<Self, HarnessError> {
        let mut changes = Changes::default();
        let stopwatch = file::read(&checkout.root().join(STOPWATCH_SOURCE))?;
        changes.files.insert(STOPWATCH_SOURCE.into(), stopwatch);
        let copy = checkout.copy_commit(commit, "against", &changes, stop)?;
        Self::build(copy.checkout(), false, stop)
    }

    fn build(tree: &Checkout, is_work_tree: bool, stop: Cancel<'_>) -> Result<Self, HarnessError> {
        let folder = tempfile::Builder::new().prefix("hiring-against-").tempdir();
        let folder = folder.map_err(HarnessError::failed_to("make a temporary folder"))?;
        let keep = |built: &Path, name: &str| -> Result<PathBuf, FileError> {
            let copy = folder.path().join(name);
            fs::copy(built, &copy).map_err(FileError::during("copy", built))?;
            Ok(copy)
        };
        let build = tree.build(Product::Hiring, stop)?;
        let hiring = keep(build.executable(), "hiring")?;
        let sources = build.code(stop)?.solver_sources;
        let ignored = if is_work_tree { build.ignored_sources(stop)? } else { Vec::new() };
        let stopwatch = keep(tree.build(STOPWATCH, stop)?.executable(), "stopwatch")?;
        Ok(Self {
            name: if is_work_tree { "the work tree" } else { "the revision" },
            hiring,
            stopwatch,
            sources,
            warning: warning_about(&ignored),
            _folder: folder,
        })
    }

    /// The error for a failed measurement of `program`.
    pub(crate) fn failed(&self, program: &str, error: &std::io::Error) -> HarnessError {
        HarnessError::Broken(format!("cannot measure {program} of {}: {error}", self.name))
    }
}

fn warning_about(ignored: &[PathBuf]) -> Option<String> {
    if ignored.is_empty() {
        return None;
    }
    let names: Vec<String> = ignored.iter().map(|path| path.display().to_string()).collect();
    Some(format!(
        "the build uses files that git ignores, and that no commit holds: {}",
        names.join(", ")
    ))
}

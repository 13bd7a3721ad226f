//! Makes cargo's builds depend on the content of files, and not only on their dates.
//!
//! Cargo detects changed flags, profiles, toolchains, manifests and lock files by their content.
//! But it rebuilds a [`Unit`] (a crate, or a run of a build script) only if an input is newer than
//! the last build. So it misses a file to which `mv`, `cp -p`, `tar` or rsync gave an old date.
//!
//! We therefore keep a *record* beside each unit: when it was built, and a hash of its inputs.
//! Before and after each build, every unit is checked:
//!
//! - If the record has the unit's current build time, the unit is fresh if the hashes match.
//! - Otherwise cargo has built the unit since the last check. The unit is fresh, and gets a record,
//!   if no input has changed since that build. The test is the ctime of each input and of its
//!   parent folders, which the kernel sets on every write, rename or change of date.
//!
//! A stale unit's outputs are deleted, so cargo rebuilds the unit and its dependents. The user's
//! own files are never touched.
//!
//! Two checkouts that share a target folder would also reuse each other's units. `HIRING_CHECKOUT`
//! in `.cargo/config.toml` prevents that.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use hiring_problem::HarnessError;
use hiring_problem::file::{self, FileError};
use serde::{Deserialize, Serialize};

use crate::cargo::LocalPackage;
use crate::dep_info;
use crate::files::{expand, fingerprint, resolve};
use crate::fuzz::INSTRUMENT_SCRIPT;
use crate::unit::{self, Unit};

/// The wrapper of rustc that adds the flags of the instrumented build.
pub(crate) const COVERAGE_WRAPPER: &str = ".cargo/observe";
/// The instrumented build's copy of the sources, relative to the build folder.
pub(crate) const PROBED_COPY: &str = "observed/tree";
/// The rustc wrappers, and an assembly file that one of them links in. Editing any of these can
/// change any unit, but cargo does not track them.
pub(crate) const RUSTC_WRAPPERS: &[&str] =
    &[INSTRUMENT_SCRIPT, "fuzz/plain_hooks.s", COVERAGE_WRAPPER];
/// Give up if the sources change during this many builds in a row.
const MAX_BUILDS: usize = 3;

/// Seconds and nanoseconds, as the file system gives them.
type Timestamp = (i64, i64);

#[derive(PartialEq, Serialize, Deserialize)]
struct FreshnessRecord {
    built_at: Timestamp,
    fingerprint: String,
}

/// The place where cargo builds a workspace.
pub(crate) struct BuildFolder {
    pub path: PathBuf,
    /// The workspace root, with symlinks resolved.
    pub root: PathBuf,
    /// The local packages that take part in the build.
    pub packages: Vec<LocalPackage>,
}

/// The executables of a fresh build, and their inputs.
pub(crate) struct BuildOutput {
    pub executables: Vec<PathBuf>,
    /// Every local file and folder that went into the executables.
    pub inputs: BTreeSet<PathBuf>,
    /// All units in the build folder, including leftovers of other builds.
    pub units: Vec<Unit>,
}

impl BuildOutput {
    /// The crates compiled for these executables. A unit with an input outside `self.inputs` is a
    /// test, or is left over from another build.
    pub fn units_of_the_program(&self) -> impl Iterator<Item = &Unit> {
        let is_of_the_program =
            |unit: &&Unit| unit.inputs.iter().all(|it| self.inputs.contains(it));
        self.units.iter().filter(|unit| !unit.is_script_run).filter(is_of_the_program)
    }
}

impl BuildFolder {
    /// Calls `build`, which runs cargo and returns the executables, until no unit is stale.
    pub fn build_fresh(
        &self,
        build: &dyn Fn() -> Result<Vec<PathBuf>, HarnessError>,
    ) -> Result<BuildOutput, HarnessError> {
        self.remove_stale(&self.units())?;
        for _ in 0..MAX_BUILDS {
            let executables = build()?;
            let units = self.units();
            if !self.remove_stale(&units)? {
                let inputs = self.inputs_of(&executables, &units)?;
                return Ok(BuildOutput { executables, inputs, units });
            }
        }
        Err(HarnessError::Broken("the sources keep changing while they are built".to_owned()))
    }

    /// Whether `path` is a build script's output, or lies in the instrumented build's copy.
    pub fn is_generated(&self, path: &Path) -> bool {
        self.is_script_output(path) || path.starts_with(self.path.join(PROBED_COPY))
    }

    /// Maps a path in the instrumented build's copy to the original. Other paths are unchanged.
    pub fn original_of(&self, path: &Path) -> PathBuf {
        let within = path.strip_prefix(self.path.join(PROBED_COPY));
        within.map_or_else(|_| path.to_owned(), |within| self.root.join(within))
    }

    /// Whether `path` is a build script's output, under `release/build/` of some platform. Being in
    /// the build folder is not enough, since the checkout itself may be inside that folder.
    pub fn is_script_output(&self, path: &Path) -> bool {
        let Ok(within) = path.strip_prefix(&self.path) else { return false };
        let without_platform: PathBuf = within.iter().skip(1).collect();
        within.starts_with("release/build") || without_platform.starts_with("release/build")
    }

    fn units(&self) -> Vec<Unit> {
        unit::find(&self.path, &self.root, &self.packages, &self.path.join(PROBED_COPY))
    }

    /// Deletes the outputs of stale units. Returns whether there were any.
    fn remove_stale(&self, units: &[Unit]) -> Result<bool, HarnessError> {
        let mut has_removed = false;
        for unit in units {
            if self.is_fresh(unit)? {
                continue;
            }
            has_removed = true;
            for output in unit.outputs() {
                match fs::remove_file(&output) {
                    Err(error) if error.kind() != ErrorKind::NotFound => {
                        return Err(FileError::during("remove", &output)(error).into());
                    }
                    _ => {}
                }
            }
        }
        Ok(has_removed)
    }

    fn is_fresh(&self, unit: &Unit) -> Result<bool, HarnessError> {
        let Ok(listing) = fs::metadata(&unit.listing) else { return Ok(false) };
        // Generated files need no hash. A build script's run is checked as its own unit, and a file
        // in the instrumented copy gets a new date whenever its content changes.
        let inputs: Vec<&PathBuf> =
            unit.inputs.iter().filter(|input| !self.is_generated(input)).collect();
        let files = expand(&inputs);
        let wrappers = expand(RUSTC_WRAPPERS.iter().map(|name| self.root.join(name)));
        let now = FreshnessRecord {
            built_at: (listing.mtime(), listing.mtime_nsec()),
            // Hash absolute paths, so that a record is valid for this checkout only.
            fingerprint: fingerprint(&(&files | &wrappers), Path::new("")),
        };

        let path = unit.listing.with_extension("record");
        let stored = fs::read(&path).unwrap_or_default();
        if let Ok(record) = serde_json::from_slice::<FreshnessRecord>(&stored)
            && record.built_at == now.built_at
        {
            return Ok(record == now);
        }

        let mut watched = wrappers;
        for input in inputs.into_iter().chain(&files) {
            watched.extend(self.with_folders_above(input));
        }
        if watched.iter().any(|path| has_changed_since(path, now.built_at)) {
            return Ok(false);
        }
        let json = serde_json::to_vec(&now).map_err(HarnessError::failed_to("record a build"))?;
        file::write(&path, &json)?;
        Ok(true)
    }

    /// `path` and its parent folders, since moving a folder leaves its files' ctimes unchanged. The
    /// workspace root and its ancestors are left out, since writing findings changes their ctimes.
    fn with_folders_above(&self, path: &Path) -> Vec<PathBuf> {
        let behind_links = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let both = path.ancestors().chain(behind_links.ancestors());
        both.filter(|folder| !self.root.starts_with(folder)).map(Path::to_owned).collect()
    }

    /// Reads the local inputs from the `.d` file beside each executable. An input that belongs to
    /// no checked unit is an error: cargo must be using a layout that this crate does not know.
    fn inputs_of(
        &self,
        executables: &[PathBuf],
        units: &[Unit],
    ) -> Result<BTreeSet<PathBuf>, HarnessError> {
        let unknown = |path: &Path| {
            HarnessError::Broken(format!(
                "cannot tell whether the build is fresh: {} has no record of {}",
                self.path.display(),
                path.display()
            ))
        };
        let mut inputs = BTreeSet::new();
        for executable in executables {
            let names = dep_info::read(&executable.with_extension("d")).unwrap_or_default();
            if names.is_empty() && !self.packages.is_empty() {
                return Err(unknown(executable));
            }
            inputs.extend(names.iter().map(|name| resolve(&self.root, name)));
        }
        let checked: BTreeSet<&PathBuf> = units.iter().flat_map(|unit| &unit.inputs).collect();
        match inputs.iter().find(|input| !checked.contains(input)) {
            Some(unchecked) => Err(unknown(unchecked)),
            None => Ok(inputs),
        }
    }
}

fn has_changed_since(path: &Path, time: Timestamp) -> bool {
    let is_later = |status: Metadata| (status.ctime(), status.ctime_nsec()) >= time;
    // A deleted file shows as a change to its parent folder.
    fs::symlink_metadata(path).is_ok_and(is_later)
}

//! Finds the units (crates and build script runs) in cargo's build folder, and their input files.
//! `freshness` uses them to notice a unit that cargo wrongly takes to be up to date.

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::cargo::LocalPackage;
use crate::dep_info;
use crate::files::resolve;

/// Cargo ends the name of each unit with a hash of this many hexadecimal digits.
const HASH_DIGITS: usize = 16;
/// How deep in a profile's folder a `Unit::listing` file can be, in any of cargo's layouts.
const MAX_DEPTH: usize = 5;

/// One step of a build: a crate compiled by rustc, or a run of a build script.
pub(crate) struct Unit {
    /// The file that lists the inputs: rustc's `.d` file, or the build script's output. Every build
    /// rewrites this file, so its date tells when the inputs were read.
    pub listing: PathBuf,
    /// The input files and folders. A crate's root file comes first.
    pub inputs: Vec<PathBuf>,
    pub is_script_run: bool,
}

impl Unit {
    /// Whether this unit compiles a build script, as opposed to running one.
    pub fn is_build_script(&self) -> bool {
        self.listing.file_name().unwrap_or_default().to_string_lossy().starts_with("build_script_")
    }

    /// The files to delete to make cargo rebuild this unit and its dependents.
    pub fn outputs(&self) -> Vec<PathBuf> {
        let mut outputs = Vec::new();
        if !self.is_script_run {
            // Beside `name-hash.d` lie `libname-hash.rlib`, `name-hash` and the like.
            let stem = self.listing.file_stem().unwrap_or_default().to_string_lossy();
            let siblings = fs::read_dir(self.listing.with_file_name("")).into_iter().flatten();
            for path in siblings.flatten().map(|entry| entry.path()) {
                let is_named =
                    path.file_name().unwrap_or_default().to_string_lossy().contains(&*stem);
                if is_named && path.is_file() && path != self.listing {
                    outputs.push(path);
                }
            }
        }
        // Delete the listing last, so that the unit is still found after an interrupted removal.
        outputs.push(self.listing.clone());
        outputs
    }
}

/// The release units of the workspace at `root` and of `packages`, for all target platforms.
/// Includes units compiled from `copy`, the instrumented build's copy of the sources.
pub(crate) fn find(
    build_folder: &Path,
    root: &Path,
    packages: &[LocalPackage],
    copy: &Path,
) -> Vec<Unit> {
    let platforms = fs::read_dir(build_folder).into_iter().flatten().flatten();
    let mut profiles = vec![build_folder.join("release")];
    profiles.extend(platforms.map(|platform| platform.path().join("release")));

    let is_searched = |entry: &walkdir::DirEntry| {
        entry.file_name() != "incremental" && entry.file_name() != ".fingerprint"
    };
    let mut units = Vec::new();
    for profile in profiles {
        let entries = WalkDir::new(profile).max_depth(MAX_DEPTH).into_iter();
        for entry in entries.filter_entry(is_searched).flatten() {
            units.extend(compiled_crate(entry.path(), root, packages, copy));
            units.extend(script_run(entry.path(), packages));
        }
    }
    units
}

fn compiled_crate(
    path: &Path,
    root: &Path,
    packages: &[LocalPackage],
    copy: &Path,
) -> Option<Unit> {
    // Accept only rustc's `.d` files: `name-hash.d`, or `hash/out/name.d` in cargo's newer layout.
    let stem = path.file_name()?.to_str()?.strip_suffix(".d")?;
    let has_own_folder = name_of_ancestor(path, 1)? == "out" && is_hash(name_of_ancestor(path, 2)?);
    if without_hash(stem).is_none() && !has_own_folder {
        return None;
    }
    let names = dep_info::read(path)?;
    // Paths inside the workspace are relative to its root. All other paths are absolute.
    let root_file = names.first()?;
    let is_local = root_file.is_relative()
        || root_file.starts_with(copy)
        || packages.iter().any(|package| root_file.starts_with(&package.folder));
    if !is_local {
        return None;
    }
    let inputs = names.iter().map(|name| resolve(root, name)).collect();
    Some(Unit { listing: path.to_owned(), inputs, is_script_run: false })
}

fn script_run(path: &Path, packages: &[LocalPackage]) -> Option<Unit> {
    let package_name = if path.ends_with("output") {
        // `build/name-hash/output`
        without_hash(name_of_ancestor(path, 1)?)?
    } else if path.ends_with("run/stdout") {
        // `build/name/hash/run/stdout`, in cargo's newer layout
        name_of_ancestor(path, 3)?
    } else {
        return None;
    };
    let package = packages.iter().find(|package| package.name == package_name)?;

    let mut inputs = Vec::new();
    let mut has_conditions = false;
    for line in String::from_utf8_lossy(&fs::read(path).ok()?).lines() {
        let Some(instruction) = line.trim().strip_prefix("cargo:") else { continue };
        let instruction = instruction.trim_start_matches(':');
        has_conditions |= instruction.starts_with("rerun-if-");
        if let Some(name) = instruction.strip_prefix("rerun-if-changed=") {
            inputs.push(resolve(&package.folder, name.as_ref()));
        }
    }
    // Like cargo, assume that a script without `rerun-if` lines reads its whole package.
    if !has_conditions {
        inputs.push(package.folder.clone());
    }
    Some(Unit { listing: path.to_owned(), inputs, is_script_run: true })
}

/// The `name` of `name-hash`.
fn without_hash(text: &str) -> Option<&str> {
    let (name, hash) = text.rsplit_once('-')?;
    is_hash(hash).then_some(name)
}

fn is_hash(text: &str) -> bool {
    text.len() == HASH_DIGITS && text.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn name_of_ancestor(path: &Path, levels: usize) -> Option<&str> {
    path.ancestors().nth(levels)?.file_name()?.to_str()
}

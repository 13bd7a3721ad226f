//! Finds what cargo has built from the user's files, and which files each piece was built from.

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::cargo::Package;
use crate::dep_info;
use crate::files::resolve;

/// Cargo ends the name of each unit with a hash of this many hexadecimal digits.
const HASH_DIGITS: usize = 16;
/// No record lies deeper in the folder of a profile, in any layout of cargo's.
const MAX_DEPTH: usize = 5;

/// One step of a build: a crate compiled by rustc, or a run of a build script.
pub(crate) struct Unit {
    /// The file that names its inputs: rustc's `.d` file, or what the build script printed. It is
    /// written anew each time, so its date is when the inputs were read.
    pub listing: PathBuf,
    /// The files and folders that it was made from. A crate's root file comes first.
    pub inputs: Vec<PathBuf>,
    pub is_script_run: bool,
}

impl Unit {
    /// Whether it is the compilation of a build script, by the name that cargo gives such a crate.
    pub fn is_build_script(&self) -> bool {
        self.listing.file_name().unwrap_or_default().to_string_lossy().starts_with("build_script_")
    }

    /// The files without which cargo does this step again, and every step that depends on it.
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
        // Last, so that a removal that is cut short leaves a unit that is still found.
        outputs.push(self.listing.clone());
        outputs
    }
}

/// The release units of the workspace at `root` and of these packages, for any platform. Those
/// that were compiled from the `copy` of the workspace are among them.
pub(crate) fn find(
    build_folder: &Path,
    root: &Path,
    packages: &[Package],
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

fn compiled_crate(path: &Path, root: &Path, packages: &[Package], copy: &Path) -> Option<Unit> {
    // `name-hash.d`, or `hash/out/name.d` in cargo's newer layout. Any other is not rustc's own.
    let stem = path.file_name()?.to_str()?.strip_suffix(".d")?;
    let has_own_folder = name_of_ancestor(path, 1)? == "out" && is_hash(name_of_ancestor(path, 2)?);
    if without_hash(stem).is_none() && !has_own_folder {
        return None;
    }
    let names = dep_info::read(path)?;
    // Cargo runs rustc at the top of the workspace for what lies within, and names all else in full.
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

fn script_run(path: &Path, packages: &[Package]) -> Option<Unit> {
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
    // Cargo's rule for a script that does not say what it reads.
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

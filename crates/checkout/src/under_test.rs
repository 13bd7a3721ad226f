//! Collects the source files of `hiring`, both as they are now and at the base commit (the one that
//! a change is measured from). `verify` compares the two to learn which lines must run. A file's
//! [`Scope`] says which part of the program it belongs to.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use hiring_coverage::{Cfg, Scope, SourceFile, Sources};
use hiring_problem::HarnessError;
use hiring_problem::file::FileError;
use hiring_runner::Cancel;

use crate::cargo::{Cargo, LocalPackage};
use crate::checkout::CheckoutKind;
use crate::files::{files_in, temporary_folder};
use crate::freshness::{BuildFolder, BuildOutput};
use crate::{Checkout, git};

/// The coverage runtime, which is not itself instrumented.
const TRACE_PACKAGE: &str = "hiring-trace";
/// The files of a package that decide which of its features and custom options are on.
const OPTION_FILES: [&str; 2] = ["Cargo.toml", "build.rs"];

/// The local packages of a build.
pub(crate) struct BuildPackages<'a> {
    pub root: &'a Path,
    pub all: &'a [LocalPackage],
    /// The solver, and the packages that it depends on.
    pub library: &'a [LocalPackage],
}

impl BuildPackages<'_> {
    /// The innermost package that holds `path`, which is relative to the root.
    pub fn holding(&self, path: &Path) -> Option<&LocalPackage> {
        let path = self.root.join(path);
        let holders = self.all.iter().filter(|package| path.starts_with(&package.folder));
        holders.max_by_key(|package| package.folder.components().count())
    }

    fn is_of_the_library(&self, package: &LocalPackage) -> bool {
        self.library.iter().any(|it| it.name == package.name)
    }

    /// The files that rustc read for a build, each with its crate's scope. Skips build scripts.
    fn compiled<'b>(
        &self,
        folder: &BuildFolder,
        built: &'b BuildOutput,
    ) -> BTreeMap<&'b Path, Scope> {
        let mut files = BTreeMap::new();
        for unit in built.units_of_the_program() {
            let Some(package) = self.holding(&folder.original_of(&unit.inputs[0])) else {
                continue;
            };
            if unit.is_build_script() || package.name == TRACE_PACKAGE {
                continue;
            }
            for input in &unit.inputs {
                let scope = files.entry(&**input).or_insert(Scope::Command);
                *scope = if self.is_of_the_library(package) { Scope::Library } else { *scope };
            }
        }
        files
    }

    /// The release build's source files, any solver files that it did not compile, and each
    /// package's manifest, build script and build script inputs.
    pub fn files_of(&self, folder: &BuildFolder, release: &BuildOutput) -> Vec<SourceFile> {
        let mut scopes: BTreeMap<PathBuf, Scope> = BTreeMap::new();
        let mut others: Vec<PathBuf> = vec![self.root.join("Cargo.toml")];
        for package in self.library {
            others.extend(rust_files(Path::new(""), &package.folder));
        }
        for package in self.all.iter().filter(|package| package.name != TRACE_PACKAGE) {
            others.extend(OPTION_FILES.map(|name| package.folder.join(name)));
            let read_by_its_script =
                release.inputs.iter().filter(|it| it.starts_with(&package.folder));
            others.extend(read_by_its_script.filter(|path| path.is_file()).cloned());
        }
        scopes.extend(others.into_iter().map(|path| (path, Scope::NotCompiled)));
        scopes
            .extend(self.compiled(folder, release).into_iter().map(|(path, it)| (path.into(), it)));
        scopes.retain(|path, _| !folder.is_generated(path));
        scopes.into_iter().filter_map(|(path, scope)| self.read(&path, scope)).collect()
    }

    /// Adds the files that build scripts generated. The base commit's scripts are not run, so a
    /// generated file counts as changed if any file that a script may read has changed.
    pub fn add_generated(&self, folder: &BuildFolder, built: &BuildOutput, sources: &mut Sources) {
        let read = sources.changed_files().filter(|file| file.scope != Scope::Command);
        let (of_the_library, of_others): (Vec<_>, Vec<_>) = read
            .map(|file| self.holding(&file.path))
            .partition(|package| package.is_none_or(|it| self.is_of_the_library(it)));
        for (path, scope) in self.compiled(folder, built) {
            if folder.is_script_output(path)
                && let Some(file) = self.read(path, scope)
            {
                if (if scope == Scope::Library { &of_the_library } else { &of_others }).is_empty() {
                    sources.before.iter_mut().for_each(|before| before.push(file.clone()));
                }
                sources.now.push(file);
            }
        }
    }

    /// Sets each file's `cfg` options to those of the package that the file was compiled for.
    pub fn set_options(
        &self,
        (folder, built): (&BuildFolder, &BuildOutput),
        sources: &mut Sources,
        options_of: &dyn Fn(&LocalPackage) -> Cfg,
    ) {
        let options: BTreeMap<&Path, Cfg> =
            self.all.iter().map(|package| (&*package.folder, options_of(package))).collect();
        let mut compiled_for: BTreeMap<PathBuf, BTreeSet<&Path>> = BTreeMap::new();
        for unit in built.units_of_the_program().filter(|unit| !unit.is_build_script()) {
            let package = self.holding(&folder.original_of(&unit.inputs[0]));
            for input in &unit.inputs {
                let path = self.root.join(folder.original_of(input));
                compiled_for.entry(path).or_default().extend(package.map(|it| &*it.folder));
            }
        }
        // rustc also lists a file that a crate only reads with `include_str!`, as some crates do
        // with the solver's files. Such a file takes its options from the library packages alone.
        let is_of_the_library =
            |folder: &&Path| self.library.iter().any(|it| it.folder == **folder);
        for packages in compiled_for.values_mut().filter(|all| all.iter().any(is_of_the_library)) {
            packages.retain(is_of_the_library);
        }
        let decides_options =
            |file: &&SourceFile| OPTION_FILES.iter().any(|it| file.path.ends_with(it));
        // A change to any package's manifest or build script can switch the solver's features too.
        let reconfigured: Vec<PathBuf> = (sources.changed_files().filter(decides_options))
            .map(|file| self.root.join(&file.path).with_file_name(""))
            .collect();
        let cfg_of = |file: &SourceFile| {
            let packages = compiled_for.get(&self.root.join(&file.path));
            let holder = self.holding(&file.path).or(self.library.first()).map(|it| &*it.folder);
            let Some(package) = packages.and_then(BTreeSet::first).copied().or(holder) else {
                return Cfg::default();
            };
            let cfg = options[package].clone();
            if packages.is_some_and(|all| all.len() > 1) {
                cfg.with_unknown_features()
            } else {
                cfg
            }
        };
        for file in &mut sources.now {
            file.cfg = cfg_of(file);
        }
        for file in sources.before.iter_mut().flatten() {
            let is_within = |folder: &PathBuf| self.root.join(&file.path).starts_with(folder);
            let is_unknown =
                reconfigured.iter().any(|it| file.scope == Scope::Library || is_within(it));
            file.cfg = if is_unknown { cfg_of(file).with_unknown_features() } else { cfg_of(file) };
        }
    }

    fn read(&self, path: &Path, scope: Scope) -> Option<SourceFile> {
        read(path, path.strip_prefix(self.root).unwrap_or(path), scope)
    }
}

/// The text at `commit` of each file in `now`, and of source files deleted since. A crate may have
/// moved, so each file is returned under the path that it would have in the work tree.
pub(crate) fn files_at(
    commit: &str,
    now: &[SourceFile],
    packages: &BuildPackages<'_>,
    stop: Cancel<'_>,
) -> Result<Vec<SourceFile>, HarnessError> {
    let root = packages.root;
    let folder = temporary_folder("hiring-base-")?;
    let tree = folder.path().canonicalize().map_err(FileError::during("find", folder.path()))?;
    git::export(root, commit, &tree, stop)?;

    let base = Checkout {
        root: tree.clone(),
        kind: CheckoutKind::CopyOfCommit { work_tree: root.into() },
    };
    // If cargo cannot read the commit, assume that no crate has moved. At worst, more code then
    // counts as changed.
    let members = Cargo::new(&base, "", stop).members().unwrap_or_default();
    let old_place = |path: &Path| {
        let package = packages.holding(path)?;
        let member = members.iter().find(|member| member.name == package.name)?;
        Some(member.folder.join(root.join(path).strip_prefix(&package.folder).ok()?))
    };

    let mut scopes: BTreeMap<PathBuf, Scope> = BTreeMap::new();
    for package in packages.all.iter().filter(|package| package.name != TRACE_PACKAGE) {
        let Ok(place) = package.folder.strip_prefix(root) else { continue };
        let old_folder = old_place(place).unwrap_or_else(|| tree.join(place));
        let scope =
            if packages.is_of_the_library(package) { Scope::Library } else { Scope::Command };
        let paths = rust_files(&old_folder, &old_folder).into_iter().map(|it| place.join(it));
        // Keep only deleted files. A file that still exists is either in `now` or not compiled.
        scopes.extend(paths.filter(|path| !root.join(path).exists()).map(|path| (path, scope)));
    }
    // The history of a package outside the checkout is not known, so all of it counts as changed.
    let within = now.iter().filter(|file| file.path.is_relative());
    scopes.extend(within.map(|file| (file.path.clone(), file.scope)));
    let read_old = |(path, scope): (PathBuf, Scope)| {
        read(&old_place(&path).unwrap_or_else(|| tree.join(&path)), &path, scope)
    };
    Ok(scopes.into_iter().filter_map(read_old).collect())
}

/// The `.rs` files under `folder/src`, relative to `base`.
pub(crate) fn rust_files(base: &Path, folder: &Path) -> BTreeSet<PathBuf> {
    let all = files_in(&folder.join("src"), &|_| false).into_iter();
    let rust = all.filter(|path| path.extension().is_some_and(|ending| ending == "rs"));
    rust.filter_map(|path| Some(path.strip_prefix(base).ok()?.to_owned())).collect()
}

/// Reads the file at `place` and names it `path`. Invalid UTF-8 is escaped, so that edits show.
fn read(place: &Path, path: &Path, scope: Scope) -> Option<SourceFile> {
    let text = String::from_utf8(fs::read(place).ok()?).unwrap_or_else(|error| {
        format!("{}{}", char::REPLACEMENT_CHARACTER, error.as_bytes().escape_ascii())
    });
    Some(SourceFile { path: path.to_owned(), text, scope, cfg: Cfg::default() })
}

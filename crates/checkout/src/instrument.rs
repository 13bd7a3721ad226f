//! Makes the instrumented build: the code under test with coverage counters and debug assertions.
//!
//! The build has two executables: `hiring` with only its `solve` command, and a driver through
//! which the harness calls the solver's library. Whatever the linker keeps in them is the code
//! under test. Both are compiled from a copy of the sources with [coverage probes](ProbedSource)
//! inserted. `Scope::Library` marks the files of the solver and its dependencies.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use hiring_coverage::{BuildArtifacts, Cfg, CoverageMap, ProbedSource, Scope, SourceFile, Sources};
use hiring_problem::HarnessError;
use hiring_problem::file;
use hiring_runner::Cancel;

use crate::base::Base;
use crate::cargo::{Cargo, LocalPackage};
use crate::copy::replace_files;
use crate::files::lock;
use crate::freshness::{BuildOutput, COVERAGE_WRAPPER, PROBED_COPY};
use crate::under_test::{BuildPackages, files_at, rust_files};
use crate::{Build, Checkout, Code, InstrumentedBuild, InstrumentedExecutables, tool};

const FAILURE: &str = "the instrumented build failed";
/// The package and name of each executable, in the order of `hiring_coverage::Executable`.
const EXECUTABLES: [(&str, &str); 2] = [("hiring", "hiring"), ("hiring-harness", "hiring-library")];

/// What is inserted into the copied sources. If a variant does not compile, the next is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Insertions {
    ProbesAndComparisons,
    Probes,
    /// Branches inside macros then have no counters, and are reported as not run.
    None,
}

/// A library or an executable that cargo has made.
struct Artifact {
    root_file: PathBuf,
    path: PathBuf,
    /// The file in which `.cargo/observe` saved the crate's `cfg` options.
    cfg_file: PathBuf,
}

impl Build {
    /// Makes the instrumented build of the same sources, diffed against the commit `base` or else
    /// the default branch. `None` for an old checkout without the rustc wrapper `.cargo/observe`.
    pub fn build_instrumented(
        &self,
        code: &Code,
        base: Option<&str>,
        stop: Cancel<'_>,
    ) -> Result<Option<InstrumentedBuild>, HarnessError> {
        let root = &self.folder.root;
        if !root.join(COVERAGE_WRAPPER).exists() {
            return Ok(None);
        }
        let cargo = Cargo::new(&self.checkout, FAILURE, stop);
        let library = cargo.local_packages(&["hiring-solver"])?;
        let packages = BuildPackages { root, all: &self.folder.packages, library: &library };
        let base = match base {
            Some(commit) => Some(Base::named(commit)),
            None => Base::find(root, stop)?,
        };
        let now = packages.files_of(&self.folder, &self.built);
        let mut before = None;
        if let Some(base) = &base {
            before = Some(files_at(&base.commit, &now, &packages, stop)?);
        }
        let mut sources = Sources { now, before, processor: processor_options(&cargo)? };

        let _lock = lock(root, stop)?;
        let instrumented = match self.instrument(&cargo, &packages, &mut sources) {
            Ok(instrumented) => Ok(instrumented),
            Err(HarnessError::Broken(why)) => Err(why),
            Err(error) => return Err(error),
        };
        // After an edit to the sources, the coverage would not match the release build's lines.
        if self.is_outdated(code) {
            return Err(HarnessError::Broken("the sources changed while they were built".into()));
        }
        Ok(Some(InstrumentedBuild { instrumented, sources, base, root: root.clone() }))
    }

    /// Builds the executables. Adds generated files and each crate's `cfg` options to `sources`.
    fn instrument(
        &self,
        cargo: &Cargo<'_>,
        packages: &BuildPackages<'_>,
        sources: &mut Sources,
    ) -> Result<InstrumentedExecutables, HarnessError> {
        let mut attempts = [Insertions::Probes, Insertions::None].into_iter();
        let mut insertions = Insertions::ProbesAndComparisons;
        let mut why_no_probes = None;
        let (probed, (built, artifacts)) = loop {
            let probed = probe(sources, packages, insertions);
            self.write_copy(sources, &probed)?;
            match (self.build_copy(cargo, packages.library), attempts.next()) {
                (Err(HarnessError::Broken(errors)), Some(next)) => {
                    insertions = next;
                    why_no_probes = (next == Insertions::None).then_some(errors);
                }
                (result, _) => break (probed, result?),
            }
        };
        packages.add_generated(&self.folder, &built, sources);
        packages.set_options((&self.folder, &built), sources, &|package| {
            let artifact = artifacts.iter().find(|it| it.root_file.starts_with(&package.folder));
            let printed = artifact.and_then(|artifact| fs::read_to_string(&artifact.cfg_file).ok());
            Cfg::parse(&printed.unwrap_or_default())
        });

        let wanted = sources.now.iter().filter(|file| file.scope == Scope::Library);
        let wanted: BTreeSet<&Path> = (wanted.chain(sources.changed_files()))
            .filter_map(|file| Some(&*packages.holding(&file.path)?.folder))
            .collect();
        let mut archives = Vec::new();
        for Artifact { root_file, path, .. } in &artifacts {
            if path.extension().is_some_and(|ending| ending == "rlib")
                && wanted.iter().any(|folder| root_file.starts_with(folder))
            {
                archives.push(file::read(path)?);
            }
        }
        let executables = [file::read(&built.executables[0])?, file::read(&built.executables[1])?];
        let executables = executables.each_ref().map(Vec::as_slice);
        let compiled = BuildArtifacts {
            executables,
            archives: &archives,
            probed: &probed,
            root: packages.root,
        };
        let map = CoverageMap::read(&compiled, sources).map_err(HarnessError::Broken)?;
        // Avoid the system's temporary folder, which may be mounted `noexec`.
        let mut stored = InstrumentedExecutables::store(
            &built.executables[0].with_file_name(""),
            executables,
            map,
        )?;
        stored.why_no_probes = why_no_probes;
        Ok(stored)
    }

    fn write_copy(
        &self,
        sources: &Sources,
        probed: &BTreeMap<PathBuf, ProbedSource>,
    ) -> Result<(), HarnessError> {
        let root = &self.folder.root;
        // The instrumented build may compile modules that the release build leaves out.
        let modules = self.folder.packages.iter().flat_map(|it| rust_files(root, &it.folder));
        let mut files = BTreeMap::new();
        for path in sources.now.iter().map(|file| file.path.clone()).chain(modules) {
            if path.is_absolute() || files.contains_key(&path) {
                continue;
            }
            let content = match probed.get(&path) {
                Some(probed) => probed.text.clone().into_bytes(),
                None => file::read(&root.join(&path))?,
            };
            files.insert(path, content);
        }
        Ok(replace_files(&self.folder.path.join(PROBED_COPY), &files)?)
    }

    /// Builds the copied sources in the release build's folder, to share the compiled dependencies.
    /// The rustc wrapper gives the workspace's crates different hashes, so the builds do not clash.
    /// Only the executables go to a separate folder.
    fn build_copy(
        &self,
        cargo: &Cargo<'_>,
        library: &[LocalPackage],
    ) -> Result<(BuildOutput, Vec<Artifact>), HarnessError> {
        let crates: Vec<String> = library.iter().map(|it| it.name.replace('-', "_")).collect();
        let target = self.folder.path.join(PROBED_COPY).with_file_name("");
        let artifacts = std::cell::RefCell::new(Vec::new());
        let built = self.folder.build_fresh(&|| {
            let mut command = cargo.command(&Checkout::BUILD_HIRING);
            for (package, name) in EXECUTABLES {
                command.args([format!("--package={package}"), format!("--bin={name}")]);
            }
            // A cache such as sccache would reject our wrapper as an unknown compiler.
            command.env_remove("RUSTC_WRAPPER").env_remove("CARGO_BUILD_RUSTC_WRAPPER");
            command.env("RUSTC_WORKSPACE_WRAPPER", self.folder.root.join(COVERAGE_WRAPPER));
            command.env("HIRING_OBSERVED_CRATES", crates.join(" "));
            command.env("CARGO_BUILD_BUILD_DIR", &self.folder.path);
            command.env("CARGO_TARGET_DIR", target.components().as_path());
            let messages = tool::lines(&mut command, FAILURE, &|_| {}, cargo.stop)?;
            let made: Vec<Artifact> =
                messages.iter().filter_map(|it| artifact(it, &target)).collect();
            let executable = |(_, name): (&str, &str)| {
                let found = made.iter().find(|artifact| artifact.path.ends_with(name));
                let unnamed = || HarnessError::Broken(format!("{FAILURE}: cargo names no {name}"));
                found.map(|artifact| artifact.path.clone()).ok_or_else(unnamed)
            };
            let executables = EXECUTABLES.into_iter().map(executable).collect();
            artifacts.replace(made);
            executables
        })?;
        Ok((built, artifacts.into_inner()))
    }
}

/// Parses one JSON message from cargo. Skips build scripts.
fn artifact(message: &str, target: &Path) -> Option<Artifact> {
    let message: serde_json::Value = serde_json::from_str(message).ok()?;
    let path = PathBuf::from(message["filenames"][0].as_str()?);
    let cfg_file = match message["target"]["kind"][0].as_str()? {
        "custom-build" => return None,
        "bin" => target.join(path.file_name()?.to_str()?.replace('-', "_") + ".cfg"),
        // For a library named on the command line, cargo reports a copy in another folder. The last
        // file listed, the library's metadata, is always beside the `.cfg` file.
        _ => Path::new(message["filenames"].as_array()?.last()?.as_str()?).with_extension("cfg"),
    };
    Some(Artifact { root_file: message["target"]["src_path"].as_str()?.into(), path, cfg_file })
}

/// Inserts probes into the files of the solver and of the `hiring` package, and all changed files.
/// Unchanged `hiring` code needs probes too, since it must run if it uses something that changed.
fn probe(
    sources: &Sources,
    packages: &BuildPackages<'_>,
    insertions: Insertions,
) -> BTreeMap<PathBuf, ProbedSource> {
    let mut probed = BTreeMap::new();
    if insertions == Insertions::None {
        return probed;
    }
    let mut old_lines = BTreeSet::new();
    for file in sources.before.iter().flatten().filter(|file| file.scope == Scope::Library) {
        old_lines.extend(file.text.lines());
    }
    let is_shipped = |file: &&SourceFile| {
        file.scope == Scope::Library
            || packages.holding(&file.path).is_some_and(|package| package.name == "hiring")
    };
    let shipped = sources.now.iter().filter(is_shipped);
    for SourceFile { path, text, scope, .. } in shipped.chain(sources.changed_files()) {
        let is_rust = *scope != Scope::NotCompiled && path.extension() == Some("rs".as_ref());
        if !is_rust || path.is_absolute() || probed.contains_key(path) {
            continue;
        }
        let traces_comparisons = insertions == Insertions::ProbesAndComparisons
            && *scope == Scope::Library
            && sources.before.is_some();
        let is_changed = |line: &str| traces_comparisons && !old_lines.contains(line);
        probed.insert(path.clone(), ProbedSource::of(text, &is_changed));
    }
    probed
}

/// The `cfg` options of this machine's processor, which list the features that it has.
fn processor_options(cargo: &Cargo<'_>) -> Result<Cfg, HarnessError> {
    let print = |flags: &[&str]| -> Result<String, HarnessError> {
        let output = tool::run(cargo.tool("rustc").args(flags), cargo.stop)?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    };
    // After a heading, this lists one feature per line, up to the first blank line.
    let list = print(&["--print=target-features"])?;
    let names = list.lines().skip(1).map_while(|line| line.split_whitespace().next());
    let all: Vec<String> = names.map(|name| format!("+{name}")).collect();
    let possible = print(&["--print=cfg", &format!("-Ctarget-feature={}", all.join(","))])?;
    Ok(Cfg::parse(&print(&["--print=cfg", "-Ctarget-cpu=native"])?)
        .with_possible_features(&possible))
}

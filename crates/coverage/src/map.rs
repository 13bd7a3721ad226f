//! The coverage map of an instrumented build: which source ranges have machine code, and which
//! counters belong to each. Ranges refer to the original sources, without the probes (calls that
//! `source/probes.rs` inserts to count extra branches).

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::llvm::{self, Position};
use crate::source::branches::Probe;
use crate::{ProbedSource, Scope, Sources};

/// The two executables of the instrumented build. Each has counters of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Executable {
    /// `hiring solve`, without the binary's other commands.
    Command,
    /// The driver through which the harness calls the solver's library.
    Library,
}

/// A run count as a sum of (counter index, factor) terms, for each [`Executable`]. The list is
/// empty if that executable has no machine code for the region.
pub(crate) type Formulas = [Vec<(usize, i64)>; 2];

/// Whether any executable has machine code for a region.
pub(crate) fn is_linked(formulas: &Formulas) -> bool {
    formulas.iter().any(|terms| !terms.is_empty())
}

/// The regions of each source file. With the default map, which is empty, nothing counts as run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CoverageMap {
    /// Keyed by index in [`Sources::now`]. Holds only files that may have code under test.
    pub(crate) files: BTreeMap<usize, Vec<SourceRegion>>,
}

/// A piece of source that runs as a whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SourceRegion {
    /// Byte offsets in the original file.
    pub range: Range<usize>,
    /// Set if the region is an inserted probe.
    pub probe: Option<Probe>,
    pub formulas: Formulas,
}

/// The files that the instrumented build produced.
pub struct BuildArtifacts<'a> {
    /// In the order of [`Executable`].
    pub executables: [&'a [u8]; 2],
    /// The `.rlib` files of the solver's crates and of crates with changed files.
    pub archives: &'a [Vec<u8>],
    /// The source files that were compiled with probes inserted.
    pub probed: &'a BTreeMap<PathBuf, ProbedSource>,
    /// The checkout's root.
    pub root: &'a Path,
}

impl CoverageMap {
    /// Reads the map from the executables. The error says why the map is unreadable.
    pub fn read(compiled: &BuildArtifacts<'_>, sources: &Sources) -> Result<Self, String> {
        let mut all: BTreeMap<llvm::Region, Formulas> = BTreeMap::new();
        for (index, executable) in compiled.executables.into_iter().enumerate() {
            for (region, formula) in llvm::read_executable(executable)? {
                let terms = formula.into_iter().filter(|&(_, factor)| factor != 0);
                all.entry(region).or_default()[index] = terms.collect();
            }
        }
        for archive in compiled.archives {
            for region in llvm::read_archive(archive)? {
                all.entry(region).or_default();
            }
        }
        let mut by_name: BTreeMap<Rc<str>, Vec<(llvm::Region, Formulas)>> = BTreeMap::new();
        for (region, formulas) in all {
            by_name.entry(Rc::clone(&region.file)).or_default().push((region, formulas));
        }

        let changed: BTreeSet<&Path> = sources.changed_files().map(|file| &*file.path).collect();
        let mut files: BTreeMap<usize, Vec<SourceRegion>> = BTreeMap::new();
        for (name, regions) in by_name {
            let named = without_dots(Path::new(&*name));
            let path = named.strip_prefix(compiled.root).unwrap_or(&named);
            let Some(index) = sources.now.iter().position(|it| it.path == path) else { continue };
            let file = &sources.now[index];
            let is_in_the_command = regions.iter().any(|(_, formulas)| !formulas[0].is_empty());
            if file.scope == Scope::Library || is_in_the_command || changed.contains(path) {
                // An absolute path means that rustc read the original file, which has no probes.
                let as_it_is = ProbedSource::without_probes(&file.text);
                let probed = compiled.probed.get(path).filter(|_| named.is_relative());
                let translated = in_the_original(regions, probed.unwrap_or(&as_it_is));
                files.entry(index).or_default().extend(translated);
            }
        }
        Ok(Self { files })
    }
}

/// Converts line and column in the probed text to byte offsets in the original file.
fn in_the_original(
    regions: Vec<(llvm::Region, Formulas)>,
    probed: &ProbedSource,
) -> Vec<SourceRegion> {
    let later_lines = probed.text.match_indices('\n').map(|(at, _)| at + 1);
    let line_starts: Vec<usize> = [0].into_iter().chain(later_lines).collect();
    let offset = |Position { line, column }: Position| {
        let line_start = line_starts.get(line.saturating_sub(1)).copied();
        line_start.map_or(probed.text.len(), |start| start + column.saturating_sub(1))
    };
    let mut translated: Vec<SourceRegion> = Vec::new();
    let mut previous = None;
    for (region, formulas) in regions {
        let [start, end] = [region.start, region.end].map(offset);
        let probe = probed.probe_at(start);
        // Add up the instances of a generic function, but keep a probe's macro expansions separate.
        if previous.replace((start, end)) == Some((start, end))
            && probe.is_none()
            && let Some(same) = translated.last_mut()
        {
            same.formulas.iter_mut().zip(formulas).for_each(|(sum, terms)| sum.extend(terms));
            continue;
        }
        let range = probed.original_offset(start)..probed.original_offset(end);
        translated.push(SourceRegion { range, probe, formulas });
    }
    translated
}

/// Removes `.` and `..`, which the compiler keeps from a `#[path]` attribute.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            Component::CurDir => {}
            other => plain.push(other),
        }
    }
    plain
}

//! Finds a finding's program after its project has been copied or moved.

use std::path::{Component, Path, PathBuf};

use crate::{Finding, ProgramSpec};

/// The program that a finding refers to, now that the finding is in `folder`.
///
/// A finding records its own path, and the directory that the program ran in. If the finding now
/// has the same relative path under another directory, then that directory is a copy of the
/// project, and the program in the copy is used.
pub(super) fn program(
    finding: &Finding,
    mut spec: ProgramSpec,
    folder: &Path,
    here: &Path,
) -> ProgramSpec {
    let recorded = spec.directory.clone();
    let has_the_files = |base: &PathBuf| {
        let files = spec.command.iter().map(|word| within(Path::new(word), &recorded));
        let mut named =
            files.filter(|file| recorded.join(file).is_file() || base.join(file).is_file());
        named.next().is_some_and(|first| base.join(first).is_file())
    };
    let folder = folder.canonicalize().unwrap_or_else(|_| here.join(folder));
    let copy = finding.folder.as_deref().and_then(|old| base_of(&folder, within(old, &recorded)));
    // A finding that was fetched from elsewhere belongs to the project that now contains it.
    let holder = Some(here.to_owned())
        .filter(|here| folder.starts_with(here) && !recorded.starts_with(here));
    let moved = (!recorded.is_dir()).then(|| here.to_owned());
    if let Some(base) = copy.into_iter().chain(holder).find(has_the_files).or(moved) {
        for word in &mut spec.command {
            if let Ok(file) = Path::new(word).strip_prefix(&recorded) {
                *word = base.join(file).to_string_lossy().into_owned();
            }
        }
        spec.directory = base;
    }
    spec
}

fn within<'a>(path: &'a Path, folder: &Path) -> &'a Path {
    path.strip_prefix(folder).unwrap_or(path)
}

/// `folder` without the suffix `tail`, or `None` if it does not end in `tail`.
fn base_of(folder: &Path, tail: &Path) -> Option<PathBuf> {
    let tail: PathBuf = tail.components().filter(|part| *part != Component::CurDir).collect();
    if !tail.is_relative() || !folder.ends_with(&tail) {
        return None;
    }
    folder.ancestors().nth(tail.components().count()).map(Path::to_owned)
}

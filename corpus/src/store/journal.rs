//! Replaces many files of a corpus so that a crash leaves the old corpus or the new, never a mix.
//!
//! The manifest defines the corpus, and is replaced atomically. New case files are written before
//! that step, and old files are removed after it. Throughout, a *journal* file lists both sets with
//! their hashes. A file that is in the journal but not in the manifest is a *leftover*: readers
//! ignore it, and the next update removes it.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use hiring_problem::file::{self, DRAFT_PREFIX, FileError};

use super::{Corpus, Files, MANIFEST, answer_path, input_path};
use crate::manifest::{self, Manifest};
use crate::{Entry, sha256};

fn journal_in(folder: &Path) -> PathBuf {
    folder.join(format!("{DRAFT_PREFIX}journal"))
}

fn line(path: &str, content: &[u8]) -> String {
    format!("{} {path}", sha256(content))
}

impl Corpus {
    /// The files that an interrupted update left in `folder`. `entries` are the manifest's cases.
    pub fn leftovers_in(folder: &Path, entries: &[Entry]) -> Vec<PathBuf> {
        let Ok(journal) = file::read(&journal_in(folder)) else { return Vec::new() };
        let journal = String::from_utf8_lossy(&journal);
        let listed: HashSet<&str> = journal.lines().collect();
        let wanted: HashSet<String> =
            entries.iter().flat_map(|it| [input_path(&it.name), answer_path(&it.name)]).collect();
        let mut paths = file::list(&folder.join("cases")).unwrap_or_default();
        paths.retain(|path| {
            let within = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
            !wanted.contains(&*within)
                && file::read(path).is_ok_and(|content| listed.contains(&*line(&within, &content)))
        });
        paths
    }

    /// Swaps the `old` files for the `new` ones and writes `manifest`. The folder must be locked.
    pub(super) fn commit(
        &self,
        old: &Files,
        new: &Files,
        manifest: &Manifest,
    ) -> Result<(), FileError> {
        let folder = &self.folder;
        remove_leftovers(folder, self.entries())?;
        let lines: Vec<String> = old.iter().chain(new).map(|(path, it)| line(path, it)).collect();
        file::write(&journal_in(folder), lines.join("\n").as_bytes())?;
        for (path, content) in new.iter().filter(|(path, it)| self.files.get(*path) != Some(it)) {
            file::write(&folder.join(path), content)?;
        }
        file::write(&folder.join(MANIFEST), &manifest::render(manifest))?;
        remove_leftovers(folder, &manifest.cases)
    }
}

/// Removes leftovers, then *drafts* (temporary files). The journal is a draft, and must go last
/// because it identifies the leftovers.
fn remove_leftovers(folder: &Path, entries: &[Entry]) -> Result<(), FileError> {
    let mut drafts = [file::list(&folder.join("cases"))?, file::list(folder)?].concat();
    drafts.retain(|path| file::is_draft(path));
    for path in Corpus::leftovers_in(folder, entries).iter().chain(&drafts) {
        fs::remove_file(path).map_err(FileError::during("remove", path))?;
    }
    Ok(())
}

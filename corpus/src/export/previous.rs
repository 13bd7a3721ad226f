//! Finds the files that a previous export left in the output folder.
//!
//! Each export lists its files in a *record*, `exported-files.txt`. The next export uses the record
//! to tell outdated exported files from the user's files.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use hiring_gen::Family;
use hiring_problem::file::{self, FileError};

use super::{Changed, Format};
use crate::{Corpus, CorpusError};

/// What is already in the output folder. Paths are relative to `out`.
pub(super) struct PreviousExport<'a> {
    out: &'a Path,
    format: Format,
    /// The files that the new export writes.
    wanted: BTreeSet<String>,
    /// Files that a previous export of this format wrote, and the new export does not.
    pub outdated: Vec<String>,
    /// Case files that no export wrote.
    pub foreign: Vec<String>,
    /// The lines of the record that are about other formats in the same folder.
    other_lines: Vec<String>,
}

impl<'a> PreviousExport<'a> {
    pub fn find(
        out: &'a Path,
        format: Format,
        wanted: BTreeSet<String>,
    ) -> Result<Self, CorpusError> {
        let record = out.join(record_of(format));
        let record = if record.exists() { file::read(&record)? } else { Vec::new() };
        let mut outdated = BTreeSet::new();
        let mut other_lines = Vec::new();
        for line in String::from_utf8_lossy(&record).lines() {
            if let Some((label, path)) = line.split_once(' ')
                && label == label_of(format)
            {
                outdated.insert(path.to_owned());
            } else {
                other_lines.push(line.to_owned());
            }
        }
        // Anyone can edit the record, so ignore paths that are absolute or contain `..`.
        let stays_inside =
            |path: &str| Path::new(path).components().all(|it| matches!(it, Component::Normal(_)));
        outdated.retain(|path| stays_inside(path) && out.join(path).is_file());

        // Early releases wrote no record. Their cases are recognised by name.
        let committed = Corpus::embedded()?;
        let is_recorded = !record.is_empty();
        let mut foreign = Vec::new();
        for path in case_files(out, format)? {
            if !is_recorded && is_named_by_us(&path, &committed) {
                outdated.insert(path);
            } else if !wanted.contains(&path) && !outdated.contains(&path) {
                foreign.push(path);
            }
        }
        let outdated = outdated.difference(&wanted).cloned().collect();
        Ok(Self { out, format, wanted, outdated, foreign, other_lines })
    }

    /// Fails if outdated files would stay mixed into the new package. If not, writes the record
    /// before any other file, so that the record also covers an export that gets interrupted.
    pub fn make_room(&self, policy: Changed) -> Result<(), CorpusError> {
        if let Some(first) = self.outdated.first()
            && policy == Changed::Keep
            && self.format != Format::Oj
        {
            return Err(CorpusError::Invalid(format!(
                "{} holds an earlier export with other files, such as {first}: --force replaces it",
                self.out.display()
            )));
        }
        self.write_record(&self.outdated)
    }

    /// Removes the outdated files if `policy` allows it. Call this once the new export is complete.
    pub fn finish(&self, policy: Changed) -> Result<(), CorpusError> {
        if policy == Changed::Keep {
            return Ok(());
        }
        for path in self.outdated.iter().map(|path| self.out.join(path)) {
            fs::remove_file(&path).map_err(FileError::during("remove", &path))?;
            // Remove the folder too if it is empty, or a contest system would see an empty group.
            let _ = fs::remove_dir(path.parent().unwrap_or(self.out));
        }
        self.write_record(&[])
    }

    fn write_record(&self, outdated: &[String]) -> Result<(), CorpusError> {
        let own = self.wanted.iter().chain(outdated);
        let own = own.map(|path| format!("{} {path}", label_of(self.format)));
        let lines: Vec<String> = self.other_lines.iter().cloned().chain(own).collect();
        Ok(file::write(
            &self.out.join(record_of(self.format)),
            (lines.join("\n") + "\n").as_bytes(),
        )?)
    }
}

/// Whether `path` has the name of an export's record, the list of files that the export wrote.
pub fn is_export_record(path: &Path) -> bool {
    [Format::Oj, Format::Kattis].into_iter().any(|format| path.ends_with(record_of(format)))
}

/// The record's file name. `oj` allows only hidden extra files; problemtools refuses hidden files.
fn record_of(format: Format) -> &'static str {
    if format == Format::Oj { ".exported-files.txt" } else { "exported-files.txt" }
}

/// The label of a format's lines in the record. The two Kattis formats use the same folders, so
/// they share a label and replace each other.
fn label_of(format: Format) -> &'static str {
    match format {
        Format::Oj => "oj",
        Format::Kattis | Format::Kattis2025 => "kattis",
        Format::Cms => "cms",
    }
}

/// The files in `out` that a contest system would read as test inputs or answers.
fn case_files(out: &Path, format: Format) -> Result<Vec<String>, FileError> {
    let (mut folders, endings): (Vec<PathBuf>, &[&str]) = match format {
        Format::Oj => (vec![out.to_owned()], &["in", "out"]),
        Format::Kattis | Format::Kattis2025 => {
            (vec![out.join("data/sample"), out.join("data/secret")], &["in", "ans"])
        }
        Format::Cms => (vec![out.join("input"), out.join("output")], &["txt"]),
    };
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for path in file::list(&folder)? {
            if path.is_dir() && !path.is_symlink() && format != Format::Oj {
                folders.push(path);
            } else if endings.iter().any(|ending| path.extension() == Some(ending.as_ref())) {
                files.push(path.strip_prefix(out).unwrap_or(&path).to_string_lossy().into_owned());
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Whether `path` is named like a generated case or a case of the committed corpus. Samples do not
/// count, since users also call their own files `sample-1`.
fn is_named_by_us(path: &str, committed: &Corpus) -> bool {
    let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
    let is_generated = stem.split_once("-contest-n").or(stem.split_once("-wide-n"));
    is_generated.is_some_and(|(family, _)| family.parse::<Family>().is_ok())
        || committed.entries().iter().any(|entry| entry.name == stem && !super::is_sample(entry))
}

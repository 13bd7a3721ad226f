//! Exports the cases within contest limits for other contest systems: Kattis, CMS and `oj`.

mod groups;
mod package;
mod previous;

use std::path::{Path, PathBuf};

use hiring_oracle::ranked;
use hiring_oracle::text::{instance_bytes, team_bytes};
use hiring_problem::{Limits, file};

pub use self::groups::SMALL_GROUP_WORKERS;
use self::groups::TestGroup;
use self::previous::PreviousExport;
pub use self::previous::is_export_record;
use crate::{Corpus, CorpusError, Entry};

/// The format of an export: which contest system its files are laid out for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `NAME.in` and `NAME.out`, as online-judge-tools reads them.
    Oj,
    /// A Kattis problem package in the legacy format. The package runs without this project.
    Kattis,
    /// A Kattis problem package in the 2025-09 format, with wrong submissions.
    Kattis2025,
    /// A task folder for CMS, with wrong submissions. A right count alone earns half the points.
    Cms,
}

/// What to do with an existing file whose content differs from the export's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Changed {
    /// Leave it as it is.
    Keep,
    /// Overwrite it. Files left over from an earlier export are removed, too.
    Replace,
}

/// What an export did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exported {
    /// How many cases the export holds.
    pub cases: usize,
    /// The existing files whose content differed from the export's.
    pub changed: Vec<PathBuf>,
    /// The files of an earlier export that the new export lacks. [`Changed::Replace`] removes them.
    pub outdated: Vec<PathBuf>,
    /// Case files in the folder that no export wrote. They are always kept.
    pub foreign: Vec<PathBuf>,
    /// The names of the cases that were left out, since they are beyond contest limits.
    pub left_out: Vec<String>,
}

/// Writes every contest-limit case under `out`, and returns how many there are. Existing files with
/// different content are kept.
#[deprecated(note = "use `export_with`, which also says which files were kept")]
pub fn export(corpus: &Corpus, format: Format, out: &Path) -> Result<usize, CorpusError> {
    Ok(export_with(corpus, format, out, Changed::Keep)?.cases)
}

/// Writes every contest-limit case under `out`. `policy` applies to existing files that differ.
pub fn export_with(
    corpus: &Corpus,
    format: Format,
    out: &Path,
    policy: Changed,
) -> Result<Exported, CorpusError> {
    let (mut entries, wide): (Vec<&Entry>, Vec<&Entry>) =
        corpus.entries().iter().partition(|it| it.limits == Limits::Contest);
    if entries.is_empty() {
        return Err(CorpusError::Invalid(
            "the corpus has no case within contest limits".to_owned(),
        ));
    }
    // CMS defines each group as a range of consecutive test numbers.
    entries.sort_by_key(|entry| TestGroup::of(entry));
    let numbered = entries.iter().enumerate();
    let case_paths: Vec<[String; 2]> =
        numbered.map(|(number, entry)| case_paths(format, entry, number)).collect();
    let other_files = package::files(format, &entries);
    let paths = case_paths.iter().flatten().chain(other_files.iter().map(|(path, _)| path));
    let previous = PreviousExport::find(out, format, paths.cloned().collect())?;
    previous.make_room(policy)?;

    let mut folder = ExportFolder { out, policy, changed: Vec::new() };
    for (entry, [input, answer]) in entries.iter().zip(&case_paths) {
        let instance = corpus.instance(entry)?;
        let optimum = ranked(&instance);
        if !entry.is_answered_by(&optimum) {
            let cause = format!("case {} has drifted: run `hiring corpus check`", entry.name);
            return Err(CorpusError::Invalid(cause));
        }
        // Skip the answer if the user's edited input was kept, since the two would not match.
        if folder.put(input, &instance_bytes(&instance))? {
            folder.put(answer, &team_bytes(&optimum.team))?;
        }
    }
    for (path, text) in &other_files {
        folder.put(path, text.as_bytes())?;
    }
    previous.finish(policy)?;
    let whole = |paths: &[String]| paths.iter().map(|path| out.join(path)).collect();
    Ok(Exported {
        cases: entries.len(),
        changed: folder.changed,
        outdated: whole(&previous.outdated),
        foreign: whole(&previous.foreign),
        left_out: wide.iter().map(|entry| entry.name.clone()).collect(),
    })
}

fn is_sample(entry: &Entry) -> bool {
    entry.name.starts_with("sample-")
}

/// The paths of a case's input and answer within the export.
fn case_paths(format: Format, entry: &Entry, number: usize) -> [String; 2] {
    let name = &entry.name;
    match format {
        Format::Oj => ["in", "out"].map(|ending| format!("{name}.{ending}")),
        Format::Kattis | Format::Kattis2025 => {
            let folder =
                if is_sample(entry) { "data/sample" } else { TestGroup::of(entry).folder() };
            ["in", "ans"].map(|ending| format!("{folder}/{name}.{ending}"))
        }
        Format::Cms => ["input", "output"].map(|side| format!("{side}/{side}{number}.txt")),
    }
}

struct ExportFolder<'a> {
    out: &'a Path,
    policy: Changed,
    changed: Vec<PathBuf>,
}

impl ExportFolder<'_> {
    /// Writes a file, unless the policy keeps an edited copy. Returns false if that copy was kept.
    fn put(&mut self, within: &str, content: &[u8]) -> Result<bool, CorpusError> {
        let path = self.out.join(within);
        if path.exists() {
            if file::read(&path)? == content {
                return Ok(true);
            }
            self.changed.push(path.clone());
            if self.policy == Changed::Keep {
                return Ok(false);
            }
        }
        Ok(file::write(&path, content).map(|()| true)?)
    }
}

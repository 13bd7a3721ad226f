//! Writes every case of a corpus to one flat folder, the large ones included.

use std::path::Path;

use hiring_problem::file;

use super::{Corpus, Files, MANIFEST};
use crate::manifest::sha256;
use crate::{CorpusError, Entry};

impl Corpus {
    /// Writes every case to `out`, and returns the files that `self.folder` should hold.
    pub(super) fn rebuild_and_copy_to(&self, out: &Path) -> Result<Files, CorpusError> {
        if !file::list(out)?.is_empty() {
            self.check_room_in(out)?;
        }
        let wanted = self.rebuild(|name, input, answer| {
            file::write(&out.join(format!("{name}.in")), input)?;
            Ok(file::write(&out.join(format!("{name}.ans")), answer)?)
        })?;
        file::write(&out.join(MANIFEST), &wanted[MANIFEST])?;
        Ok(wanted)
    }

    /// Fails if copying would overwrite anything in `out` except an earlier copy of this corpus.
    fn check_room_in(&self, out: &Path) -> Result<(), CorpusError> {
        let earlier = self.earlier_copy_in(out)?;
        self.rebuild(|name, input, answer| {
            let [input_path, answer_path] =
                ["in", "ans"].map(|end| out.join(format!("{name}.{end}")));
            let copied = earlier.iter().find(|entry| entry.name == name);
            if input_path.exists() {
                let found = file::read(&input_path)?;
                if found != input && copied.is_none_or(|entry| entry.sha256 != sha256(&found)) {
                    return Err(refusal(&input_path, "is there already, and differs"));
                }
            }
            if copied.is_none() && answer_path.exists() && file::read(&answer_path)? != answer {
                return Err(refusal(&answer_path, "is there already, and differs"));
            }
            Ok(())
        })?;
        Ok(())
    }

    /// The cases of an earlier copy in `out`. Fails if `out` holds another corpus's manifest.
    fn earlier_copy_in(&self, out: &Path) -> Result<Vec<Entry>, CorpusError> {
        if !out.join(MANIFEST).exists() {
            return Ok(Vec::new());
        }
        let is_own_folder = out.canonicalize().ok() == self.folder.canonicalize().ok();
        let names: Vec<String> = self.sources()?.into_iter().map(|(name, _)| name).collect();
        match Corpus::entries_in(out) {
            Ok(entries)
                if entries.iter().all(|entry| names.contains(&entry.name))
                    && (is_own_folder || !out.join("cases").exists()) =>
            {
                Ok(entries)
            }
            _ => Err(refusal(&out.join(MANIFEST), "belongs to another corpus")),
        }
    }
}

fn refusal(path: &Path, cause: &str) -> CorpusError {
    CorpusError::Invalid(format!("{} {cause}: name a new or empty folder", path.display()))
}

//! What the fuzzer has learned about one target: how it is seeded, kept and minimised.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use hiring_corpus::{Corpus, sha256};
use hiring_harness::fuzzing::{ARTIFACT_FILE, Target};
use hiring_harness::{Cancel, Finding, HarnessError};
use hiring_problem::file::{self, FileError};

use crate::process::lines_of;
use crate::workplace::Workplace;
use crate::{Checkout, libfuzzer};

pub(crate) struct Inputs<'a> {
    checkout: &'a Checkout,
    target: Target,
    /// Where cargo-fuzz looks too, so that a run by hand shares it.
    pub learned: PathBuf,
    /// Where libFuzzer leaves a crash until it has become a finding.
    pub artifacts: PathBuf,
}

impl<'a> Inputs<'a> {
    pub fn open(checkout: &'a Checkout, target: Target) -> Result<Self, HarnessError> {
        let learned = checkout.root().join(format!("fuzz/corpus/{target}"));
        let artifacts = checkout.work(&format!("artifacts/{target}"));
        for folder in [&learned, &artifacts] {
            fs::create_dir_all(folder).map_err(FileError::during("create", folder))?;
        }
        Ok(Self { checkout, target, learned, artifacts })
    }

    pub fn count(&self) -> Result<usize, HarnessError> {
        Ok(file::list(&self.learned)?.len())
    }

    /// Adds copies of the committed seeds and the corpus, and whatever failed in earlier runs: the
    /// crashes that one left unjudged, and its findings. A fault that is still there is met again.
    pub fn seed(&self, out: &Path) -> Result<(), HarnessError> {
        let unjudged = file::list(&self.artifacts)?;
        let is_ours = |folder: &PathBuf| {
            Finding::load(folder).is_ok_and(|found| found.origin.target == Some(self.target))
        };
        let found =
            file::list(out)?.into_iter().filter(is_ours).map(|folder| folder.join(ARTIFACT_FILE));
        let committed =
            file::list(&self.checkout.root().join(format!("fuzz/seeds/{}", self.target)))?;
        let paths = committed
            .into_iter()
            .chain(found)
            .chain(unjudged.clone())
            .filter(|path| path.is_file());
        let mut seeds = paths.map(|path| file::read(&path)).collect::<Result<Vec<_>, _>>()?;

        let corpus = Corpus::open(&self.checkout.corpus())
            .map_err(|error| HarnessError::Usage(error.to_string()))?;
        for entry in corpus.entries().iter().filter(|entry| entry.workers <= 10_000) {
            seeds.extend(self.target.seed(&corpus.instance(entry)?));
        }
        let mut present: HashSet<Vec<u8>> =
            self.contents()?.into_iter().map(|(_, bytes)| bytes).collect();
        for bytes in seeds {
            // No need for an atomic write: half a seed is as valid as a whole one.
            let path = self.learned.join(&sha256(&bytes)[..40]);
            if present.insert(bytes.clone()) {
                fs::write(&path, bytes).map_err(FileError::during("write", &path))?;
            }
        }
        unjudged.iter().try_for_each(|path| remove(path))
    }

    /// Takes a failing input out, or every restart would stop at it.
    pub fn forget(&self, failing: &[u8]) -> Result<(), HarnessError> {
        let contents = self.contents()?.into_iter();
        let is_it = |bytes: &[u8]| bytes[..bytes.len().min(self.target.max_len())] == *failing;
        contents.filter(|(_, bytes)| is_it(bytes)).try_for_each(|(path, _)| remove(&path))
    }

    /// Merges into an empty folder and only then deletes, one by one, what the merge left out. A
    /// failed or killed merge so loses nothing. Returns whether it worked.
    pub fn minimise(&self, known: &[String], stop: Cancel<'_>) -> Result<bool, HarnessError> {
        let scratch = self.checkout.work("merge");
        let merged = scratch.join("merged");
        let _ = fs::remove_dir_all(&scratch);
        fs::create_dir_all(&merged).map_err(FileError::during("create", &merged))?;
        let before = self.contents()?;
        let mut merge = libfuzzer::command(self.checkout, self.target, &self.artifacts, known);
        merge
            .arg("-merge=1")
            .arg(format!("-merge_control_file={}", scratch.join("control").display()));
        let log = lines_of(merge.arg(&merged).arg(&self.learned), &scratch.join("log"), stop)?;

        let kept = file::list(&merged)?
            .iter()
            .map(|path| file::read(path))
            .collect::<Result<HashSet<_>, _>>()?;
        let is_finished =
            |line: &String| line.starts_with("MERGE-OUTER: ") && line.contains(" new files with ");
        if kept.is_empty() || !log.is_ok_and(|lines| lines.iter().any(is_finished)) {
            return Ok(false);
        }
        before
            .iter()
            .filter(|(_, bytes)| !kept.contains(bytes))
            .try_for_each(|(path, _)| remove(path))?;
        Ok(true)
    }

    fn contents(&self) -> Result<Vec<(PathBuf, Vec<u8>)>, HarnessError> {
        // A running fuzzer may replace a file between the listing and the reading.
        let read = |path: PathBuf| fs::read(&path).ok().map(|bytes| (path, bytes));
        Ok(file::list(&self.learned)?.into_iter().filter_map(read).collect())
    }
}

pub(crate) fn remove(path: &Path) -> Result<(), HarnessError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            Err(FileError::during("remove", path)(error).into())
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    /// Minimises inputs `a` and `b` with a stand-in for libFuzzer, and returns what is left.
    fn minimise_with(script: &str) -> (bool, usize) {
        let root = tempfile::tempdir().unwrap();
        file::write(&root.path().join("fuzz/Cargo.toml"), b"name = \"hiring-fuzz\"").unwrap();
        let checkout = Checkout::around(root.path()).unwrap();
        let inputs = Inputs::open(&checkout, Target::Parse).unwrap();
        for name in ["a", "b"] {
            fs::write(inputs.learned.join(name), name).unwrap();
        }
        let merged = checkout.work("merge/merged");
        fs::write(
            checkout.work("parse"),
            format!("#!/bin/sh\ncd '{}'\n{script}\n", merged.display()),
        )
        .unwrap();
        fs::set_permissions(checkout.work("parse"), fs::Permissions::from_mode(0o755)).unwrap();
        (inputs.minimise(&[], &|| false).unwrap(), inputs.count().unwrap())
    }

    #[test]
    fn only_a_finished_merge_deletes_anything() {
        let finished = "echo 'MERGE-OUTER: 1 new files with 5 new features added'";
        assert_eq!(minimise_with(&format!("printf a > 1; {finished}")), (true, 1));
        assert_eq!(minimise_with(&format!("printf a > 1; {finished}; exit 1")), (false, 2));
        assert_eq!(minimise_with("printf a > 1"), (false, 2));
        assert_eq!(minimise_with(finished), (false, 2));
    }
}

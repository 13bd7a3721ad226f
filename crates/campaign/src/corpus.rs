//! One target's fuzz corpus: how it is seeded, stored and minimised.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hiring_checkout::tool::Transcript;
use hiring_corpus::{Corpus, sha256};
use hiring_gen::encoding::EditedRecipe;
use hiring_harness::fuzzing::Target;
use hiring_harness::{Cancel, Cause, Checkout, HarnessError};
use hiring_problem::file::{self, FileError};

use crate::libfuzzer::{self, Fuzzer};
use crate::work_folder::{WORK, WorkFolder};

/// Larger cases of `corpus/` are not used as seeds, since they would slow every start of a fuzzer.
const MAX_SEED_WORKERS: usize = 10_000;

pub(crate) struct TargetCorpus<'a> {
    checkout: &'a Checkout,
    target: Target,
    folder: PathBuf,
    artifacts: PathBuf,
    /// Seeds made from `corpus/`. Minimising keeps them for their values, which coverage misses.
    seeds: OnceLock<HashSet<Vec<u8>>>,
}

pub(crate) struct Input {
    path: PathBuf,
    pub bytes: Vec<u8>,
}

pub(crate) struct MinimiseOutcome {
    pub has_finished: bool,
    /// Inputs that crashed the target. libFuzzer's merge skips them and reports success.
    pub fatal_inputs: Vec<Vec<u8>>,
}

fn read_all(paths: impl IntoIterator<Item = PathBuf>) -> Result<Vec<Vec<u8>>, FileError> {
    paths.into_iter().filter(|path| path.is_file()).map(|path| file::read(&path)).collect()
}

impl<'a> TargetCorpus<'a> {
    pub fn open(checkout: &'a Checkout, target: Target) -> Result<Self, HarnessError> {
        let folder = checkout.root().join(libfuzzer::corpus_folder(target));
        let artifacts = checkout.root().join(libfuzzer::artifacts(target));
        for path in [&folder, &artifacts] {
            fs::create_dir_all(path).map_err(FileError::during("create", path))?;
        }
        Ok(Self { checkout, target, folder, artifacts, seeds: OnceLock::new() })
    }

    pub fn count(&self) -> Result<usize, HarnessError> {
        Ok(file::list(&self.folder)?.len())
    }

    /// Adds the inputs that failed in earlier campaigns, so that an unfixed bug is found again.
    /// These are the crashes that were never triaged, and the `artifacts` of findings.
    pub fn add_earlier_failures(&self, artifacts: Vec<PathBuf>) -> Result<(), HarnessError> {
        let unjudged = file::list(&self.artifacts)?;
        self.add(read_all([artifacts, unjudged.clone()].concat())?)?;
        unjudged.iter().try_for_each(|path| remove(path))
    }

    /// Adds the files of `fuzz/seeds/`, and the small cases of `corpus/` in the target's encoding.
    pub fn add_seeds(&self) -> Result<(), HarnessError> {
        let committed = self.checkout.root().join(format!("fuzz/seeds/{}", self.target));
        let mut seeds = read_all(file::list(&committed)?)?;
        let corpus = Corpus::open(&self.checkout.corpus())
            .map_err(|error| HarnessError::Usage(error.to_string()))?;
        let mut constructed = HashSet::new();
        for entry in corpus.entries().iter().filter(|entry| entry.workers <= MAX_SEED_WORKERS) {
            constructed.extend(match entry.recipe {
                Some(recipe) if self.target == Target::Recipe => {
                    Some(EditedRecipe { recipe, edits: Vec::new() }.encode())
                }
                _ => self.target.seed(&corpus.instance(entry)?),
            });
        }
        seeds.extend(self.seeds.get_or_init(|| constructed).iter().cloned());
        self.add(seeds)
    }

    pub fn add(&self, inputs: Vec<Vec<u8>>) -> Result<(), HarnessError> {
        let mut present: HashSet<Vec<u8>> =
            self.contents()?.into_iter().map(|it| it.bytes).collect();
        for bytes in inputs {
            // No need for an atomic write: half an input is as valid as a whole one.
            let path = self.folder.join(&sha256(&bytes)[..40]);
            if present.insert(bytes.clone()) {
                fs::write(&path, bytes).map_err(FileError::during("write", &path))?;
            }
        }
        Ok(())
    }

    /// Removes a failing input from the corpus, so that a restarted fuzzer does not stop at it.
    pub fn forget(&self, failing: &[u8]) -> Result<(), HarnessError> {
        let contents = self.contents()?.into_iter();
        let is_it = |bytes: &[u8]| bytes[..bytes.len().min(self.target.max_len())] == *failing;
        contents.filter(|input| is_it(&input.bytes)).try_for_each(|input| remove(&input.path))
    }

    /// Runs libFuzzer's merge into an empty folder, and only then deletes the inputs that the merge
    /// left out. So a failed or killed merge loses nothing.
    pub fn minimise(
        &self,
        known: &[Cause],
        stop: Cancel<'_>,
    ) -> Result<MinimiseOutcome, HarnessError> {
        let scratch = self.checkout.work("merge");
        let merged = scratch.join("merged");
        let _ = fs::remove_dir_all(&scratch);
        fs::create_dir_all(&merged).map_err(FileError::during("create", &merged))?;
        let before = self.contents()?;
        // The corpus can be empty: with no seeds, the fuzzer keeps no input for branch-free code.
        if before.is_empty() {
            return Ok(MinimiseOutcome { has_finished: true, fatal_inputs: Vec::new() });
        }
        let mut merge = libfuzzer::command(self.checkout, Fuzzer::plain(self.target), known);
        merge.args(["-merge=1", &format!("-merge_control_file={WORK}/merge/control")]);
        merge.arg(format!("{WORK}/merge/merged")).arg(libfuzzer::corpus_folder(self.target));
        let log = Transcript::of(&mut merge, &|_| {}, stop)?;
        let control = fs::read_to_string(scratch.join("control")).unwrap_or_default();
        let deaths = libfuzzer::deaths_in_merge(&control).into_iter();
        let fatal_inputs = read_all(deaths.map(|path| self.checkout.root().join(path)))?;

        let kept: HashSet<Vec<u8>> = read_all(file::list(&merged)?)?.into_iter().collect();
        let is_finished =
            |line: &String| line.starts_with("MERGE-OUTER: ") && line.contains(" new files with ");
        if kept.is_empty() || !log.status.success() || !log.lines.iter().any(is_finished) {
            return Ok(MinimiseOutcome { has_finished: false, fatal_inputs });
        }
        let stays = |bytes: &Vec<u8>| {
            let is_seed = self.seeds.get().is_some_and(|seeds| seeds.contains(bytes));
            kept.contains(bytes) || is_seed || fatal_inputs.contains(bytes)
        };
        let mut dropped = before.iter().filter(|input| !stays(&input.bytes));
        dropped.try_for_each(|input| remove(&input.path))?;
        Ok(MinimiseOutcome { has_finished: true, fatal_inputs })
    }

    pub fn contents(&self) -> Result<Vec<Input>, HarnessError> {
        // A running fuzzer may replace a file between the listing and the reading.
        let read = |path: PathBuf| fs::read(&path).ok().map(|bytes| Input { path, bytes });
        Ok(file::list(&self.folder)?.into_iter().filter_map(read).collect())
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

    fn minimise_with(script: &str) -> (bool, usize) {
        minimise(&["a", "b"], script)
    }

    /// Minimises with `script` as libFuzzer. Returns whether it finished, and the corpus size.
    fn minimise(names: &[&str], script: &str) -> (bool, usize) {
        let root = tempfile::tempdir().unwrap();
        file::write(&root.path().join("fuzz/Cargo.toml"), b"name = \"hiring-fuzz\"").unwrap();
        let checkout = Checkout::around(root.path()).unwrap();
        let inputs = TargetCorpus::open(&checkout, Target::Parse).unwrap();
        for name in names {
            fs::write(inputs.folder.join(name), name).unwrap();
        }
        let merged = checkout.work("merge/merged");
        fs::write(
            checkout.work("parse"),
            format!("#!/bin/sh\ncd '{}'\n{script}\n", merged.display()),
        )
        .unwrap();
        fs::set_permissions(checkout.work("parse"), fs::Permissions::from_mode(0o755)).unwrap();
        (inputs.minimise(&[], &|| false).unwrap().has_finished, inputs.count().unwrap())
    }

    #[test]
    fn only_a_finished_merge_deletes_anything() {
        let finished = "echo 'MERGE-OUTER: 1 new files with 5 new features added'";
        assert_eq!(minimise_with(&format!("printf a > 1; {finished}")), (true, 1));
        assert_eq!(minimise_with(&format!("printf a > 1; {finished}; exit 1")), (false, 2));
        assert_eq!(minimise_with("printf a > 1"), (false, 2));
        assert_eq!(minimise_with(finished), (false, 2));
    }

    #[test]
    fn having_no_inputs_is_no_failure() {
        assert_eq!(minimise(&[], "true"), (true, 0));
    }
}

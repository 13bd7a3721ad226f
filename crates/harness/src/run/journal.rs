//! What a run leaves in a folder as it goes, so that a process that watches it can tell which cases
//! were in hand when it died.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::MmapMut;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::HarnessError;

/// A subject at work on a case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Work {
    pub index: u64,
    pub subject: usize,
}

/// Three words: the work in hand, the last that failed, and the last case that was begun. Zero is none.
type Words = [[u8; 8]; 3];

impl Work {
    fn to_word(work: Option<Self>) -> [u8; 8] {
        work.map_or(0, |work| (work.index + 1) << 8 | work.subject as u64).to_le_bytes()
    }

    fn from_word(word: [u8; 8]) -> Option<Self> {
        let bits = u64::from_le_bytes(word);
        Some(Self { index: (bits >> 8).checked_sub(1)?, subject: bits as u8 as usize })
    }
}

/// Shows what one job is doing, at the cost of a store to memory.
pub(super) struct JobStatus(Mutex<MmapMut>);

impl JobStatus {
    pub fn unrecorded() -> io::Result<Self> {
        Ok(Self(MmapMut::map_anon(size_of::<Words>())?.into()))
    }

    fn words(&self) -> MutexGuard<'_, MmapMut> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn show(&self, work: Option<Work>) {
        self.words().as_chunks_mut().0[0] = Work::to_word(work);
    }

    /// The subject is called again while a failure is confirmed and shrunk, and may die then.
    pub fn show_failure(&self, work: Work) {
        self.words().as_chunks_mut().0[1] = Work::to_word(Some(work));
    }

    /// The generators and the oracles come first, and may die too.
    pub fn show_case(&self, index: u64) {
        self.words().as_chunks_mut().0[2] = Work::to_word(Some(Work { index, subject: 0 }));
    }

    pub fn work(&self) -> Option<Work> {
        Work::from_word(self.words().as_chunks().0[0])
    }
}

/// A folder that is private to one run and its watcher.
pub(super) struct Journal(pub PathBuf);

impl Journal {
    pub fn at(folder: &Path) -> Self {
        Self(folder.to_owned())
    }

    #[allow(unsafe_code)]
    pub fn status(&self, job: usize) -> io::Result<JobStatus> {
        let file = File::create_new(self.0.join(format!("status-{job}")))?;
        file.set_len(size_of::<Words>() as u64)?;
        // SAFETY: a mapping is sound while nobody else changes the file. This one was just made, in
        // a private folder, and the watcher only reads it.
        Ok(JobStatus(unsafe { MmapMut::map_mut(&file) }?.into()))
    }

    /// These words of each job's status.
    fn recorded(&self, places: Range<usize>) -> Vec<Work> {
        let mut recorded = Vec::new();
        for bytes in (0..).map_while(|job| fs::read(self.0.join(format!("status-{job}"))).ok()) {
            let words = places.clone().filter_map(|place| bytes.as_chunks().0.get(place));
            recorded.extend(words.copied().filter_map(Work::from_word));
        }
        recorded
    }

    /// The last case that each job had begun.
    pub fn last_cases(&self) -> Vec<u64> {
        self.recorded(2..3).into_iter().map(|work| work.index).collect()
    }

    /// All work that was in hand or had failed, the earliest first.
    pub fn suspects(&self) -> Vec<Work> {
        let mut suspects = self.recorded(0..2);
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }

    /// Replaces a note in one step. It need not survive the machine, so nothing is synced.
    pub fn write(&self, name: &str, note: &impl Serialize) -> Result<(), HarnessError> {
        let draft = self.0.join("draft");
        let json = serde_json::to_vec(note).map_err(io::Error::other);
        let written = json.and_then(|json| fs::write(&draft, json));
        let replaced = written.and_then(|()| fs::rename(draft, self.0.join(name)));
        replaced.map_err(HarnessError::failed_to("keep the run's journal"))
    }

    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        serde_json::from_slice(&fs::read(self.0.join(name)).ok()?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_status_shows_is_in_its_file_at_once() {
        let folder = tempfile::tempdir().unwrap();
        let journal = Journal::at(folder.path());
        let [first, second] = [0, 1].map(|job| journal.status(job).unwrap());
        let [early, late] = [0, 1 << 40].map(|index| Work { index, subject: 6 });
        first.show(Some(late));
        second.show_failure(early);
        assert!(journal.suspects() == [early, late] && second.work().is_none());
        first.show(None);
        first.show_case(9);
        assert!(journal.suspects() == [early] && journal.last_cases() == [9]);
    }
}

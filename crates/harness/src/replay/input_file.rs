//! A user's input file. Its exact bytes are kept, so that a program gets the file unchanged.

use std::io::{self, Read};
use std::sync::Arc;

use hiring_oracle::text::{instance_bytes, read_instance};
use hiring_problem::Instance;

use crate::fuzzing::{Target, triage};
use crate::{Finding, HarnessError, Origin, Session, Subject, Variation};

/// The error message for a file that [`is_unfetched`] recognises.
pub const UNFETCHED: &str = "a Git LFS pointer that was never fetched: run `git lfs pull`";

/// Whether a text is a Git LFS pointer in place of the real file.
pub fn is_unfetched(text: &[u8]) -> bool {
    text.starts_with(b"version https://git-lfs") || text.starts_with(b"version https://hawser")
}

/// An instance, and the text that it was parsed from.
pub struct InputFile {
    /// The parsed instance.
    pub instance: Instance,
    /// The original bytes. `None` if the instance did not come from a file.
    pub text: Option<Vec<u8>>,
}

impl InputFile {
    /// Parses and records the bytes in one pass, so `source` may be a pipe, and endless junk is
    /// refused early. Error messages begin with `name`.
    pub fn read(source: &mut dyn Read, name: &str) -> Result<Self, HarnessError> {
        let mut recording = Recording { source, text: Vec::new() };
        match read_instance(&mut recording) {
            Ok(instance) => Ok(Self { instance, text: Some(recording.text) }),
            Err(_) if is_unfetched(&recording.text) => {
                Err(HarnessError::Usage(format!("{name}: {UNFETCHED}")))
            }
            Err(error) => Err(HarnessError::Usage(format!("{name}:{error}"))),
        }
    }

    /// Runs the solutions under test on the input in its original formatting, since the bug may be
    /// in parsing. A program that is given as source is also run in its sanitizer build.
    pub fn examine(
        &self,
        session: &Session,
        subjects: &[Arc<dyn Subject>],
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let unusual_text =
            self.text.as_ref().filter(|&text| *text != instance_bytes(&self.instance));
        let mut all = subjects.to_vec();
        all.extend(subjects.iter().filter_map(|subject| subject.varied(Variation::SanitizerBuild)));
        if let Some(text) = unusual_text {
            all = all.iter().map(|subject| Variation::FormattedLike(text).of(subject)).collect();
        }
        if let Some(finding) = session.examine(&all, &self.instance, origin)? {
            return Ok(Some(finding));
        }
        let is_our_solver = subjects.iter().all(|subject| subject.program().is_none());
        match unusual_text {
            Some(text) if is_our_solver => triage(session, Target::Parse, text),
            _ => Ok(None),
        }
    }
}

/// A reader that keeps a copy of all that it reads.
struct Recording<'a> {
    source: &'a mut dyn Read,
    text: Vec<u8>,
}

impl Read for Recording<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer)?;
        self.text.extend_from_slice(&buffer[..len]);
        Ok(len)
    }
}

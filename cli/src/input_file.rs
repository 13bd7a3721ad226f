//! An input together with its bytes, which are what a program is to get.

use std::io::{self, Read};
use std::path::Path;

use hiring_problem::Instance;
use hiring_suite::{UNFETCHED, is_unfetched};

use crate::exit::Stop;
use crate::input::{open, refused};

/// An input as the user has it.
pub struct InputFile {
    pub instance: Instance,
    /// `None` if it came from no file.
    pub text: Option<Vec<u8>>,
}

impl InputFile {
    /// The bytes are kept as they are read, so a pipe serves too, and endless junk is soon refused.
    pub fn read(path: &Path) -> Result<Self, Stop> {
        let mut recording = Recording { source: open(path)?, text: Vec::new() };
        match hiring_oracle::text::read_instance(&mut recording) {
            Ok(instance) => Ok(Self { instance, text: Some(recording.text) }),
            Err(_) if is_unfetched(&recording.text) => Err(refused(path, format!(" {UNFETCHED}"))),
            Err(error) => Err(refused(path, error)),
        }
    }

    /// The same, for a command that also takes a fuzzer's bytes. A service may have renamed those.
    pub fn read_unless_an_artifact(path: &Path) -> Result<Self, Stop> {
        Self::read(path).map_err(|stop| {
            if !path.is_file() || path.extension().is_some_and(|ending| ending == "in") {
                return stop;
            }
            Stop::usage(format!(
                "{}\nIf a fuzz target wrote it, name that with --target.",
                stop.message
            ))
        })
    }
}

struct Recording {
    source: Box<dyn Read>,
    text: Vec<u8>,
}

impl Read for Recording {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer)?;
        self.text.extend_from_slice(&buffer[..len]);
        Ok(len)
    }
}

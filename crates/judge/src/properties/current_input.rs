//! Keeps the current fuzz input in a memory-mapped file, for a campaign to recover after a crash.
//!
//! libFuzzer cannot save the input if the process dies abruptly, as on a stack overflow in a second
//! thread or a call of `_exit`. The file holds a little-endian `u32`, the input's length plus one,
//! and then the input. Between inputs the `u32` is zero.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use memmap2::MmapMut;

/// The environment variable with the path of a process's [`CurrentInput`] file.
pub const CURRENT_INPUT_VARIABLE: &str = "HIRING_FUZZ_IN_HAND";
const LENGTH_BYTES: usize = size_of::<u32>();

/// The file that holds one process's current input.
pub struct CurrentInput(Mutex<MmapMut>);

impl CurrentInput {
    /// The input that a process was running when it ended, if any.
    pub fn left_in(path: &Path) -> Option<Vec<u8>> {
        let content = std::fs::read(path).ok()?;
        let (length, input) = content.split_first_chunk()?;
        let length = u32::from_le_bytes(*length).checked_sub(1)?;
        Some(input.get(..length as usize)?.to_vec())
    }

    /// Creates the file, which must not exist yet.
    #[allow(unsafe_code)]
    pub fn create(path: &Path, max_len: usize) -> io::Result<Self> {
        let file = File::create_new(path)?;
        file.set_len((LENGTH_BYTES + max_len) as u64)?;
        // SAFETY: a mapping is sound while nobody else changes the file. This one was just made, and
        // the campaign reads it only once this process has ended.
        Ok(Self(unsafe { MmapMut::map_mut(&file) }?.into()))
    }

    /// Runs `work` with `input` in the file. The input stays there if `work` panics.
    pub fn during<T>(&self, input: &[u8], work: impl FnOnce() -> T) -> T {
        let mut map = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (length, room) = map.split_at_mut(LENGTH_BYTES);
        let kept = input.len().min(room.len());
        room[..kept].copy_from_slice(&input[..kept]);
        length.copy_from_slice(&(kept as u32 + 1).to_le_bytes());
        // Keep the compiler from removing those stores as dead.
        std::hint::black_box(&mut *length);
        let result = work();
        length.fill(0);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_holds_an_input_just_while_it_runs() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("input");
        let current = CurrentInput::create(&path, 4).unwrap();
        assert_eq!(current.during(b"abc", || CurrentInput::left_in(&path)).unwrap(), b"abc");
        assert_eq!(CurrentInput::left_in(&path), None);
    }
}

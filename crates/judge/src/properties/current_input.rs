//! Keeps the input that is running in a file, at the cost of a copy in memory.
//!
//! libFuzzer saves an input only if it lives to do so. After a stack overflow on a second thread, or
//! a call of `_exit`, the campaign finds the input here.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use memmap2::MmapMut;

const LENGTH_BYTES: usize = size_of::<u32>();

pub(crate) struct InHand(Mutex<MmapMut>);

impl InHand {
    #[allow(unsafe_code)]
    pub fn create(path: &Path, max_len: usize) -> io::Result<Self> {
        let file = File::create_new(path)?;
        file.set_len((LENGTH_BYTES + max_len) as u64)?;
        // SAFETY: a mapping is sound while nobody else changes the file. This one was just made, and
        // the campaign reads it only once this process has ended.
        Ok(Self(unsafe { MmapMut::map_mut(&file) }?.into()))
    }

    pub fn during<T>(&self, input: &[u8], work: impl FnOnce() -> T) -> T {
        let mut map = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (length, room) = map.split_at_mut(LENGTH_BYTES);
        let kept = input.len().min(room.len());
        room[..kept].copy_from_slice(&input[..kept]);
        length.copy_from_slice(&(kept as u32 + 1).to_le_bytes());
        // The compiler must not take those stores for unused.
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
        let path = folder.path().join("in-hand");
        let in_hand = InHand::create(&path, 4).unwrap();
        let read = || std::fs::read(&path).unwrap();
        assert_eq!(in_hand.during(b"abc", read), b"\x04\0\0\0abc\0");
        assert_eq!(read()[..4], [0; 4]);
    }
}

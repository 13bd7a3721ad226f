//! Chunking: simulates short reads, short writes and interrupted calls. A file gives all that is
//! asked for, but a pipe or a terminal gives what it has, and a signal can interrupt any call.

use std::fmt;
use std::io::{self, ErrorKind, Read, Write};

use serde::{Deserialize, Serialize};

use crate::rng::Rng;
use crate::space::scramble;

/// Twice the largest buffer that a reader is likely to have.
const MAX_PIECE_BYTES: u64 = 1 << 17;
/// The least piece size grows by a byte per this many lines, to keep a text to about 10,000 calls.
const LINES_PER_PIECE_BYTE: u64 = 1000;

/// The chunking of a text: how reads and writes are cut up. By default each is served in full.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Delivery {
    /// The most bytes that one call reads or writes.
    piece_bytes: Option<u32>,
    /// Each piece has a random length up to `piece_bytes`, rather than exactly that length.
    is_uneven: bool,
    /// About one call in four fails with [`ErrorKind::Interrupted`], and must be made again.
    is_interrupted: bool,
    /// A smaller buffer for the reader. Short reads never fill a buffer; this tests a full one.
    buffer_bytes: Option<u32>,
    seed: u32,
}

impl Delivery {
    /// A random chunking for a text of `lines` lines.
    pub fn draw(seed: u64, lines: usize) -> Self {
        let mut rng = Rng::new([seed, 4, 0, 0]);
        let mut chunking = Self::default();
        let least = 1 + lines as u64 / LINES_PER_PIECE_BYTE;
        let most = (12 * lines as u64).clamp(least, MAX_PIECE_BYTES);
        if rng.one_in(3) {
            chunking.buffer_bytes = Some(8 + rng.any_magnitude(least, most) as u32);
        }
        if rng.one_in(2) {
            return chunking;
        }
        chunking.piece_bytes = Some(rng.any_magnitude(least, most) as u32);
        chunking.is_uneven = !rng.one_in(3);
        chunking.is_interrupted = rng.one_in(3);
        chunking.seed = rng.between(0, u32::MAX.into()) as u32;
        chunking
    }

    /// Keeps only the piece sizes, which is all that a pipe to another process can reproduce.
    #[must_use]
    pub fn only_pieces(self) -> Self {
        Self { is_interrupted: false, buffer_bytes: None, ..self }
    }

    /// The size of the reader's buffer, unless it is the default.
    pub fn buffer_bytes(self) -> Option<usize> {
        self.buffer_bytes.map(|bytes| bytes as usize)
    }

    /// Candidates for shrinking, each one step simpler. Smaller pieces count as simpler, since with
    /// them even a short text has a token split across two reads.
    pub fn simpler(self) -> Vec<Self> {
        let mut simpler = vec![
            Self::default(),
            Self { piece_bytes: None, ..self },
            Self { buffer_bytes: None, ..self },
            Self { is_interrupted: false, ..self },
            Self { is_uneven: false, ..self },
            Self { seed: 0, ..self },
        ];
        for bytes in fewer(self.piece_bytes) {
            simpler.push(Self { piece_bytes: Some(bytes), ..self });
        }
        for bytes in fewer(self.buffer_bytes) {
            simpler.push(Self { buffer_bytes: Some(bytes), ..self });
        }
        simpler.retain(|other| *other != self);
        simpler
    }

    /// Short labels for this chunking, which the summary of a run counts.
    pub fn features(self) -> Vec<&'static str> {
        let mut features = vec![match self.piece_bytes {
            None => "whole",
            Some(1) => "byte by byte",
            Some(_) if self.is_uneven => "uneven pieces",
            Some(_) => "even pieces",
        }];
        if self.is_interrupted {
            features.push("interrupted calls");
        }
        if self.buffer_bytes.is_some() {
            features.push("small buffer");
        }
        features
    }

    /// The most bytes for read or write number `call`, counted from 0. `None` if it is interrupted.
    pub fn bytes_for(self, call: u64) -> Option<usize> {
        let random = scramble(u64::from(self.seed) << 32 ^ call);
        if self.is_interrupted && random.is_multiple_of(4) {
            return None;
        }
        let Some(most) = self.piece_bytes else { return Some(usize::MAX) };
        let most = u64::from(most.max(1));
        if !self.is_uneven {
            return Some(most as usize);
        }
        // One piece in eight is tiny, such as half a character or half a line end.
        let is_tiny = (random >> 8).is_multiple_of(8);
        let most = if is_tiny { most.min(4) } else { most };
        Some(1 + ((random >> 16) % most) as usize)
    }

    /// Wraps a reader or a writer so that it follows this chunking.
    pub fn apply<T>(self, inner: T) -> Delivered<T> {
        Delivered { chunking: self, calls: 0, inner }
    }
}

/// Some sizes below `bytes`, the smallest first.
fn fewer(bytes: Option<u32>) -> impl Iterator<Item = u32> {
    let bytes = bytes.unwrap_or(0);
    [1, bytes / 2, bytes.saturating_sub(1)]
        .into_iter()
        .filter(move |fewer| (1..bytes).contains(fewer))
}

/// A reader or a writer with the chunking of a [`Delivery`].
pub struct Delivered<T> {
    chunking: Delivery,
    calls: u64,
    inner: T,
}

impl<T> Delivered<T> {
    fn next_len(&mut self, wanted: usize) -> io::Result<usize> {
        let most = self.chunking.bytes_for(self.calls);
        self.calls += 1;
        Ok(most.ok_or(ErrorKind::Interrupted)?.min(wanted))
    }
}

impl<T: Read> Read for Delivered<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.next_len(out.len())?;
        self.inner.read(&mut out[..len])
    }
}

impl<T: Write> Write for Delivered<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.next_len(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl fmt::Display for Delivery {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.piece_bytes {
            None => write!(out, "whole")?,
            Some(1) => write!(out, "byte by byte")?,
            Some(bytes) if self.is_uneven => write!(out, "in pieces of 1 to {bytes} bytes")?,
            Some(bytes) => write!(out, "in pieces of {bytes} bytes")?,
        }
        if self.is_interrupted {
            write!(out, ", with some calls interrupted")?;
        }
        if let Some(bytes) = self.buffer_bytes {
            write!(out, ", into a buffer of {bytes} bytes")?;
        }
        Ok(())
    }
}

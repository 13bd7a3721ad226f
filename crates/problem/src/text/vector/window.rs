//! Helpers that both vector readers share, for searching a 64-byte window of text.

use std::arch::x86_64::{
    __m128i, _mm_set_epi64x, _mm256_cmpeq_epi8, _mm256_movemask_epi8, _mm256_set_m128i,
    _mm256_set1_epi8,
};

use crate::Worker;

/// The 64 bytes that are searched, plus room for a 16-byte load from any offset up to 65.
pub(super) const WINDOW: usize = 64 + 17;

#[inline]
#[target_feature(enable = "avx2,bmi1")]
pub(super) fn load(bytes: &[u8]) -> __m128i {
    let bits = bytes.first_chunk().map_or(0, |&bytes| i128::from_le_bytes(bytes));
    _mm_set_epi64x((bits >> 64) as i64, bits as i64)
}

/// A bit mask of where `byte` occurs in the first 64 bytes of `window`.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
pub(super) fn places_in_window(byte: u8, window: &[u8; WINDOW]) -> u64 {
    let half = |at: usize| {
        let bytes = _mm256_set_m128i(load(&window[at + 16..]), load(&window[at..]));
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8))) as u32
    };
    u64::from(half(0)) | u64::from(half(32)) << 32
}

/// Unpacks S from the low 32 bits, and Q from the high 32 bits.
#[inline]
pub(super) fn worker_in(lane: i64) -> Worker {
    Worker::new(lane as u32, (lane >> 32) as u32)
}

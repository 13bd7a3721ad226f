//! An AVX2 reader for `S Q` lines with numbers of up to ten digits. It takes two lines at a time,
//! with half a register for each number.

use std::arch::x86_64::{
    __m128i, __m256i, _mm_set1_epi8, _mm_shuffle_epi8, _mm_sub_epi8, _mm256_add_epi64,
    _mm256_extract_epi64, _mm256_madd_epi16, _mm256_maddubs_epi16, _mm256_max_epu8,
    _mm256_mul_epu32, _mm256_or_si256, _mm256_packus_epi32, _mm256_set_m128i, _mm256_set1_epi8,
    _mm256_set1_epi16, _mm256_set1_epi32, _mm256_shuffle_epi32, _mm256_srli_epi64,
    _mm256_subs_epu8, _mm256_testz_si256,
};

use super::window::{WINDOW, load, places_in_window, worker_in};
use crate::Worker;

/// Shuffle masks that right-align a number's digits in 16 bytes, indexed by its length less one.
static RIGHT_ALIGNED: [[u8; 16]; 10] = {
    let (mut table, mut index) = ([[0x80; 16]; 10], 0);
    while index < 10 * 16 {
        let (len, place) = (index / 16 + 1, index % 16);
        if place + len >= 16 {
            table[len - 1][place] = (place + len - 16) as u8;
        }
        index += 1;
    }
    table
};

#[target_feature(enable = "avx2,bmi1")]
pub(super) fn read_lines(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    let mut rest = text;
    for _ in 0..wanted / 2 {
        let Some(window) = rest.first_chunk::<WINDOW>() else { break };
        let feeds = first_two(places_in_window(b'\n', window));
        let gaps = first_two(places_in_window(b' ', window));
        let Some(pair) = two_lines(window, gaps, feeds) else { break };
        workers.extend_from_slice(&pair);
        rest = &rest[feeds[1] + 1..];
    }
    text.len() - rest.len()
}

/// The indices of the lowest two set bits. A missing bit gives 63, which no valid line reaches.
#[inline]
fn first_two(places: u64) -> [usize; 2] {
    [places, places & places.wrapping_sub(1)].map(|bits| (bits | 1 << 63).trailing_zeros() as usize)
}

/// The workers of two lines with spaces at `gaps` and line feeds at `feeds`, if both are valid.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn two_lines(window: &[u8; WINDOW], gaps: [usize; 2], feeds: [usize; 2]) -> Option<[Worker; 2]> {
    let end =
        |feed: usize| feed.wrapping_sub(usize::from(window[feed.wrapping_sub(1) % 64] == b'\r'));
    let salaries =
        _mm256_set_m128i(digits(window, feeds[0] + 1, gaps[1])?, digits(window, 0, gaps[0])?);
    let qualifications = _mm256_set_m128i(
        digits(window, gaps[1] + 1, end(feeds[1]))?,
        digits(window, gaps[0] + 1, end(feeds[0]))?,
    );
    let not_digits =
        _mm256_subs_epu8(_mm256_max_epu8(salaries, qualifications), _mm256_set1_epi8(9));
    let numbers = join_digits(salaries, qualifications);
    let faults = _mm256_or_si256(not_digits, _mm256_srli_epi64::<32>(numbers));
    let lines = _mm256_shuffle_epi32::<0b1000>(numbers);
    let pair =
        [worker_in(_mm256_extract_epi64::<0>(lines)), worker_in(_mm256_extract_epi64::<2>(lines))];
    (_mm256_testz_si256(faults, faults) == 1).then_some(pair)
}

/// The bytes from `from` to `to` as right-aligned digit values. `None` for a bad length or a
/// leading zero.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn digits(window: &[u8; WINDOW], from: usize, to: usize) -> Option<__m128i> {
    let places = RIGHT_ALIGNED.get(to.wrapping_sub(from).wrapping_sub(1))?;
    let values = _mm_sub_epi8(load(&window[from..]), _mm_set1_epi8(b'0' as i8));
    (window[from] != b'0').then(|| _mm_shuffle_epi8(values, load(places)))
}

/// Joins digits into pairs, fours, eights, and then 64-bit numbers: S and Q of each line in turn.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn join_digits(salaries: __m256i, qualifications: __m256i) -> __m256i {
    let fours = |digits: __m256i| {
        let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
        _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100))
    };
    let fours = _mm256_packus_epi32(fours(salaries), fours(qualifications));
    let eights = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10_000));
    let upper = _mm256_mul_epu32(eights, _mm256_set1_epi32(100_000_000));
    _mm256_add_epi64(upper, _mm256_srli_epi64::<32>(eights))
}

//! Reads tidy lines with vector instructions, where the processor has them.
//!
//! A line of up to 16 bytes fits one register. Its length and the place of its space select a
//! shape, which says what every byte must be and where each digit goes. A longer line takes a
//! register for each number.

use std::arch::x86_64::{
    __m128i, _mm_cmpeq_epi8, _mm_cvtsi128_si64, _mm_extract_epi64, _mm_madd_epi16,
    _mm_maddubs_epi16, _mm_max_epu8, _mm_movemask_epi8, _mm_or_si128, _mm_packus_epi32,
    _mm_set_epi64x, _mm_set1_epi8, _mm_set1_epi16, _mm_set1_epi32, _mm_setzero_si128,
    _mm_shuffle_epi8, _mm_sub_epi8, _mm_subs_epu8, _mm_testz_si128, _mm256_cmpeq_epi8,
    _mm256_movemask_epi8, _mm256_set_m128i, _mm256_set1_epi8,
};

use crate::Worker;

/// Lines are found four at a time, so that none has to wait for the end of the one before.
const GROUP: usize = 4;
/// Four lines, and room for a load from wherever a line feed might be.
const WINDOW: usize = 64 + 17;

#[derive(Clone, Copy)]
struct Shape {
    /// The least value of each byte.
    least: [u8; 16],
    /// How far above that it may be.
    spread: [u8; 16],
    /// For each of twice eight decimal places, the byte that holds it.
    places: [u8; 16],
}

/// Only sixteen line feeds fit this, and those select another shape: see [`SHAPES`].
const NO_SHAPE: Shape = Shape { least: [b'\n'; 16], spread: [0; 16], places: [0x80; 16] };

/// By whether lines end in CRLF, the place of the line feed, and the place of the first space.
static SHAPES: [[[Shape; 16]; 16]; 2] = {
    let mut shapes = [[[NO_SHAPE; 16]; 16]; 2];
    let mut index = 0;
    while index < 2 * 16 * 16 {
        let (returns, feed, gap) = (index / 256, index / 16 % 16, index % 16);
        if 1 <= gap && gap <= 8 && gap + 2 + returns <= feed && feed <= gap + 9 + returns {
            shapes[returns][feed][gap] = shape(gap, feed - returns, feed);
        } else if feed == 0 {
            // What an empty line selects, and does not fit.
            shapes[returns][feed][gap] = shape(1, 3, 3);
        }
        index += 1;
    }
    shapes
};

/// Digits before `gap`, a space, digits before `end`, and a line ending up to `feed`.
const fn shape(gap: usize, end: usize, feed: usize) -> Shape {
    let mut shape = Shape { least: [0; 16], spread: [0xFF; 16], places: [0x80; 16] };
    let mut at = 0;
    while at <= feed {
        (shape.least[at], shape.spread[at]) = match at {
            _ if at == feed => (b'\n', 0),
            _ if at == end => (b'\r', 0),
            _ if at == gap => (b' ', 0),
            _ if at == 0 || at == gap + 1 => (b'1', 8),
            _ => (b'0', 9),
        };
        if at < gap {
            shape.places[8 + at - gap] = at as u8;
        } else if gap < at && at < end {
            shape.places[16 + at - end] = at as u8;
        }
        at += 1;
    }
    shape
}

/// Appends workers from lines, up to `wanted`. Returns the bytes used.
#[allow(unsafe_code)]
pub(super) fn read_lines(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1")) {
        return 0;
    }
    // SAFETY: the function is safe but for needing AVX2 and BMI1, which were detected just above.
    unsafe { read_short_then_long(text, wanted, workers) }
}

/// Long lines are read only where short ones are not the rule, since their reader is slower.
#[target_feature(enable = "avx2,bmi1")]
fn read_short_then_long(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    match read_groups(text, wanted / GROUP, workers) {
        0 => read_long_lines(text, wanted, workers),
        used => used,
    }
}

/// By its length less one, where each digit of a number goes so that it ends in the last place.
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
fn read_long_lines(text: &[u8], wanted: usize, workers: &mut Vec<Worker>) -> usize {
    let mut rest = text;
    for _ in 0..wanted / 2 {
        let Some(window) = rest.first_chunk::<WINDOW>() else { break };
        let [first_feed, second_feed] = first_two(places_in_window(b'\n', window));
        let [first_gap, second_gap] = first_two(places_in_window(b' ', window));
        let Some(first) = long_line(window, 0, first_gap, first_feed) else { break };
        let Some(second) = long_line(window, first_feed + 1, second_gap, second_feed) else {
            break;
        };
        workers.extend_from_slice(&[first, second]);
        rest = &rest[second_feed + 1..];
    }
    text.len() - rest.len()
}

/// The places of the lowest two bits. One that is missing is at 63, where no line can reach.
#[inline]
fn first_two(places: u64) -> [usize; 2] {
    [places, places & places.wrapping_sub(1)].map(|bits| (bits | 1 << 63).trailing_zeros() as usize)
}

/// The worker on a line with numbers of any length, if all is as its space and line feed suggest.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn long_line(window: &[u8; WINDOW], start: usize, gap: usize, feed: usize) -> Option<Worker> {
    let end = feed.wrapping_sub(usize::from(window[feed.wrapping_sub(1) % 64] == b'\r'));
    let digits = |from: usize, to: usize| {
        let places = RIGHT_ALIGNED.get(to.wrapping_sub(from).wrapping_sub(1))?;
        let values = _mm_sub_epi8(load(&window[from..]), _mm_set1_epi8(b'0' as i8));
        (window[from] != b'0').then(|| _mm_shuffle_epi8(values, load(places)))
    };
    let (salary, qualification) = (digits(start, gap)?, digits(gap + 1, end)?);
    let faults = _mm_subs_epu8(_mm_max_epu8(salary, qualification), _mm_set1_epi8(9));
    if _mm_testz_si128(faults, faults) == 0 {
        return None;
    }
    let halves = join_eights(join_fours(salary), join_fours(qualification));
    let whole =
        |halves: i64| u32::try_from(i64::from(halves as u32) * 100_000_000 + (halves >> 32)).ok();
    Some(Worker::new(whole(_mm_cvtsi128_si64(halves))?, whole(_mm_extract_epi64::<1>(halves))?))
}

#[target_feature(enable = "avx2,bmi1")]
fn read_groups(text: &[u8], groups: usize, workers: &mut Vec<Worker>) -> usize {
    let shapes = &SHAPES[usize::from(text[..text.len().min(16)].contains(&b'\r'))];
    let mut rest = text;
    for _ in 0..groups {
        let Some(window) = rest.first_chunk::<WINDOW>() else { break };
        let mut feeds = places_in_window(b'\n', window);
        let (mut group, mut start, mut faults) =
            ([Worker::new(0, 0); GROUP], 0, _mm_setzero_si128());
        for worker in &mut group {
            let (line, feed) = (load(&window[start..]), feeds.trailing_zeros() as usize);
            let gap = places_of(b' ', line).trailing_zeros() as usize;
            // A line that is too long gets the shape of another, and does not fit it.
            let shape = &shapes[feed.wrapping_sub(start) % 16][gap % 16];
            let above_least = _mm_sub_epi8(line, load(&shape.least));
            faults = _mm_or_si128(faults, _mm_subs_epu8(above_least, load(&shape.spread)));
            *worker = join_digits(_mm_shuffle_epi8(
                _mm_sub_epi8(line, _mm_set1_epi8(b'0' as i8)),
                load(&shape.places),
            ));
            (start, feeds) = (feed + 1, feeds & feeds.wrapping_sub(1));
        }
        if _mm_testz_si128(faults, faults) == 0 {
            break;
        }
        workers.extend_from_slice(&group);
        rest = &rest[start..];
    }
    text.len() - rest.len()
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn load(bytes: &[u8]) -> __m128i {
    let bits = bytes.first_chunk().map_or(0, |&bytes| i128::from_le_bytes(bytes));
    _mm_set_epi64x((bits >> 64) as i64, bits as i64)
}

/// A bit for each place that holds `byte`.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn places_of(byte: u8, bytes: __m128i) -> u16 {
    _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8))) as u16
}

/// The same for the first 64 bytes of a window.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn places_in_window(byte: u8, window: &[u8; WINDOW]) -> u64 {
    let half = |at: usize| {
        let bytes = _mm256_set_m128i(load(&window[at + 16..]), load(&window[at..]));
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8))) as u32
    };
    u64::from(half(0)) | u64::from(half(32)) << 32
}

/// Sixteen digit values: into pairs, and then into fours.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn join_fours(digits: __m128i) -> __m128i {
    let pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
    _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100))
}

/// Two numbers of eight digits from each.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn join_eights(first: __m128i, second: __m128i) -> __m128i {
    _mm_madd_epi16(_mm_packus_epi32(first, second), _mm_set1_epi32(1 << 16 | 10_000))
}

/// Twice eight digit values into S and Q.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn join_digits(digits: __m128i) -> Worker {
    let fours = join_fours(digits);
    let both = _mm_cvtsi128_si64(join_eights(fours, fours));
    Worker::new(both as u32, (both >> 32) as u32)
}

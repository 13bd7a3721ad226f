//! Reads and prints decimal numbers eight bytes at a time.
//!
//! The reader takes only tidy lines. It leaves all else, every error included, to the scanner.

use crate::Worker;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const ZEROS: u64 = EACH_BYTE * b'0' as u64;
/// Holds the longest tidy line, and the overshoot of the last load.
const WINDOW: usize = 48;

/// Appends up to `wanted` workers from lines of the form `S Q`. Returns bytes and lines used.
pub(super) fn read_tidy_lines(
    text: &[u8],
    wanted: usize,
    workers: &mut Vec<Worker>,
) -> (usize, usize) {
    let (mut rest, mut lines) = (text, 0);
    while lines < wanted {
        let Some((worker, len)) = rest.first_chunk().and_then(tidy_line) else { break };
        workers.push(worker);
        rest = &rest[len..];
        lines += 1;
    }
    (text.len() - rest.len(), lines)
}

#[inline(always)]
fn tidy_line(window: &[u8; WINDOW]) -> Option<(Worker, usize)> {
    let (salary, gap) = positive_number(window, 0)?;
    let (qualification, end) = positive_number(window, gap + 1)?;
    let len = match (window[gap], window[end]) {
        (b' ' | b'\t', b'\n') => end + 1,
        (b' ' | b'\t', b'\r') if window[end + 1] == b'\n' => end + 2,
        _ => return None,
    };
    Some((Worker::new(salary, qualification), len))
}

/// The number that starts at `at`, and where it ends.
#[inline(always)]
fn positive_number(window: &[u8; WINDOW], at: usize) -> Option<(u32, usize)> {
    let digits = u64::from_le_bytes(*window[at..].first_chunk()?) ^ ZEROS;
    if !(1..=9).contains(&(digits as u8)) {
        return None;
    }
    let others = (digits.wrapping_add(EACH_BYTE * 0x76) | digits) & (EACH_BYTE * 0x80);
    if others != 0 {
        let len = others.trailing_zeros() / 8;
        return Some((eight_digits(digits.wrapping_shl(64 - 8 * len)), at + len as usize));
    }
    let (mut value, mut end) = (eight_digits(digits), at + 8);
    // A valid number has at most two more digits; after a third, no separator follows.
    for _ in 0..2 {
        if window[end].is_ascii_digit() {
            value = value.checked_mul(10)?.checked_add(u32::from(window[end] - b'0'))?;
            end += 1;
        }
    }
    Some((value, end))
}

/// Joins eight digit values, the first in the lowest byte: into pairs, then fours, then one.
#[inline(always)]
fn eight_digits(digits: u64) -> u32 {
    let pairs = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(1 + (10_000 << 32)) >> 32) as u32
}

/// The four digit values of each number below 10,000, the first in the lowest byte.
static FOUR_DIGITS: [u32; 10_000] = {
    let mut table = [0; 10_000];
    let mut n = 0;
    while n < 10_000 {
        table[n as usize] = (n / 1000) | (n / 100 % 10) << 8 | (n / 10 % 10) << 16 | (n % 10) << 24;
        n += 1;
    }
    table
};

const PRINT_BATCH: usize = 8192;
/// Ten digits and a separator.
const MAX_PRINTED: usize = 11;

/// Writes each number followed by its separator.
pub(super) fn write_numbers(
    mut numbers: impl Iterator<Item = (u32, u8)>,
    out: &mut impl std::io::Write,
) -> std::io::Result<()> {
    let batch = numbers.size_hint().1.unwrap_or(PRINT_BATCH).min(PRINT_BATCH);
    let mut buffer = vec![0; batch * MAX_PRINTED];
    loop {
        let mut len = 0;
        for (number, separator) in numbers.by_ref().take(batch) {
            len += print(number, separator, &mut buffer[len..len + MAX_PRINTED]);
        }
        if len == 0 {
            return Ok(());
        }
        out.write_all(&buffer[..len])?;
    }
}

#[inline(always)]
fn print(number: u32, separator: u8, out: &mut [u8]) -> usize {
    let len = if (1..100_000_000).contains(&number) {
        let (high, low) = (number as usize / 10_000, number as usize % 10_000);
        let digits = u64::from(FOUR_DIGITS[high]) | u64::from(FOUR_DIGITS[low]) << 32;
        let padding = digits.trailing_zeros() / 8;
        out[..8].copy_from_slice(&((digits | ZEROS) >> (8 * padding)).to_le_bytes());
        8 - padding as usize
    } else {
        let text = number.to_string();
        out[..text.len()].copy_from_slice(text.as_bytes());
        text.len()
    };
    out[len] = separator;
    len + 1
}

//! Corrupts a valid input in one place, to test how a reader rejects bad input.

use crate::rng::Rng;

/// Tokens that are just outside some allowed range, or are not plain decimal numbers.
#[rustfmt::skip]
const BAD_WORDS: [&str; 14] = [
    "0", "00", "007", "-1", "+1", "1.5", "1,000", "1,", "10000001", "4294967296", "4294967297", "9999999999",
    "18446744073709551616", "123456789012345678901234567890123456789",
];
/// The ASCII neighbours of the digits, and other bytes that a fast digit test may let through.
const BAD_BYTES: [u8; 8] = [b'/', b':', b'a', 0, 0x1F, 0xB1, 0xA0, 0xFF];

/// Changes, drops or repeats one number of the text, or cuts the text off at that number. Returns
/// the new text, which may still be legal, and a description of the change.
pub fn damaged(text: &[u8], seed: u64) -> (Vec<u8>, String) {
    let mut rng = Rng::new([seed, 10, 0, 0]);
    let last = text.iter().rposition(u8::is_ascii_digit).unwrap_or(0);
    let anywhere = rng.between(0, last as u64) as usize;
    let early = anywhere.min(rng.between(0, 12) as usize);
    let from = rng.pick(&[early, last, anywhere, anywhere]);
    let digit = from + text[from..].iter().position(u8::is_ascii_digit).unwrap_or(0);
    let start = digit - text[..digit].iter().rev().take_while(|it| it.is_ascii_digit()).count();
    let end = digit + text[digit..].iter().take_while(|it| it.is_ascii_digit()).count();
    let word = &text[start..end];

    let new_word = match rng.between(0, 7) {
        0 => return (text[..start].to_vec(), format!("it ends after {start} bytes")),
        1 => Vec::new(),
        2 => [word, &[rng.pick(b" \n;")], word].concat(),
        3..=5 => rng.pick(&BAD_WORDS).into(),
        _ => {
            [&text[start..digit], &[rng.pick(&BAD_BYTES)], &text[end.min(digit + 1)..end]].concat()
        }
    };
    let (old, new) = (word.escape_ascii(), new_word.escape_ascii());
    let what = format!("`{old}` at byte {} is `{new}`", start + 1);
    ([&text[..start], &new_word, &text[end..]].concat(), what)
}

/// The same as [`damaged`], but copies of the damaged line also replace up to 63 lines after it.
pub fn damaged_in_a_row(text: &[u8], seed: u64) -> (Vec<u8>, String) {
    let (once, what) = damaged(text, seed);
    let mut lines: Vec<&[u8]> = once.split_inclusive(|&byte| byte == b'\n').collect();
    let intact = text.split_inclusive(|&byte| byte == b'\n');
    let first = lines.iter().zip(intact).take_while(|(line, intact)| *line == intact).count();
    let copies = Rng::new([seed, 12, 0, 0]).between(2, 64) as usize;
    if let Some(&line) = lines.get(first) {
        lines.iter_mut().skip(first).take(copies).for_each(|other| *other = line);
    }
    (lines.concat(), format!("{what}, and that line occurs at most {copies} times in a row"))
}

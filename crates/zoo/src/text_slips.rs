//! Slips of the reader and the writer that show only on large text.

use std::borrow::Cow;

/// Their names.
pub const TEXT_SLIPS: [&str; 4] =
    ["split-number", "signed-lane", "six-digit-writer", "odd-last-line"];

fn digits(number: u32) -> usize {
    number.ilog10() as usize + 1
}

/// What a faulty reader makes of S and Q in turn.
pub fn misread<'a>(slip: &str, numbers: impl Iterator<Item = &'a mut u32>) {
    let mut offset = 0;
    for number in numbers {
        let end = offset + digits(*number);
        match slip {
            // Large text is read in blocks, and a number across their edge loses its end.
            "split-number" if offset < 3_000_000 && 3_000_000 < end => *number /= 10,
            "signed-lane" if offset > 200_000 => *number = (*number).min(i32::MAX as u32),
            _ => {}
        }
        offset = end + 1;
    }
}

/// What a faulty writer prints for a team.
pub fn miswritten<'a>(slip: &str, team: &'a [u32]) -> Cow<'a, [u32]> {
    match slip {
        "six-digit-writer" if team.len() >= 20_500 => {
            team.iter().map(|it| it % 1_000_000).collect()
        }
        "odd-last-line" if team.len() >= 45_000 => team[..team.len() / 2 * 2].into(),
        _ => team.into(),
    }
}

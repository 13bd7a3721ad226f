//! Parser and writer bugs that show only on large text. Deprecated: `slips` has the same bugs.

use std::borrow::Cow;

/// The names of the bugs.
pub const TEXT_SLIPS: [&str; 4] =
    ["split-number", "signed-lane", "six-digit-writer", "odd-last-line"];

fn digits(number: u32) -> usize {
    number.ilog10() as usize + 1
}

/// Changes `numbers`, which alternate S and Q, as the parser with the named bug would misread them.
pub fn misread<'a>(bug: &str, numbers: impl Iterator<Item = &'a mut u32>) {
    let mut offset = 0;
    for number in numbers {
        let end = offset + digits(*number);
        match bug {
            // Large text is read in blocks, and a number that spans two loses its last digit.
            "split-number" if offset < 3_000_000 && 3_000_000 < end => *number /= 10,
            "signed-lane" if offset > 200_000 => *number = (*number).min(i32::MAX as u32),
            _ => {}
        }
        offset = end + 1;
    }
}

/// The team that the writer with the named bug would print.
pub fn miswritten<'a>(bug: &str, team: &'a [u32]) -> Cow<'a, [u32]> {
    match bug {
        "six-digit-writer" if team.len() >= 20_500 => {
            team.iter().map(|it| it % 1_000_000).collect()
        }
        "odd-last-line" if team.len() >= 45_000 => team[..team.len() / 2 * 2].into(),
        _ => team.into(),
    }
}

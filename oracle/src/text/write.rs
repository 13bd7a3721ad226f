//! Writes inputs and answers, with one space between two numbers and a line feed after every line.

use hiring_problem::Instance;

const PIECE_WORKERS: usize = 4096;
const MAX_DIGITS: usize = u64::MAX.ilog10() as usize + 1;

/// Appends a number in decimal.
#[inline]
pub fn push_number(text: &mut Vec<u8>, mut number: u64) {
    let start = text.len();
    let digits = number.max(1).ilog10() as usize + 1;
    // `hiring verify` writes hundreds of millions of numbers. A fixed-length append avoids a call
    // of `memcpy`, and taking two digits at a time halves the chain of divisions.
    text.extend_from_slice(&[b'0'; MAX_DIGITS]);
    text.truncate(start + digits);
    let mut pairs = text[start..].rchunks_exact_mut(2);
    for pair in &mut pairs {
        let last_two = (number % 100) as u8;
        pair[0] = b'0' + last_two / 10;
        pair[1] = b'0' + last_two % 10;
        number /= 100;
    }
    if let [first] = pairs.into_remainder() {
        *first = b'0' + number as u8;
    }
}

fn push_pair(text: &mut Vec<u8>, first: u64, second: u64) {
    push_number(text, first);
    text.push(b' ');
    push_number(text, second);
    text.push(b'\n');
}

/// Passes an instance's text to `take` in pieces, so that a large text is never held in memory.
pub fn instance_pieces(instance: &Instance, take: &mut dyn FnMut(&[u8])) {
    let mut piece = Vec::new();
    push_pair(&mut piece, instance.workers().len() as u64, instance.budget());
    take(&piece);
    for workers in instance.workers().chunks(PIECE_WORKERS) {
        piece.clear();
        // The largest inputs are mostly long runs of one worker.
        for run in workers.chunk_by(PartialEq::eq) {
            let start = piece.len();
            push_pair(&mut piece, run[0].salary.into(), run[0].qualification.into());
            let line = start..piece.len();
            for _ in 1..run.len() {
                piece.extend_from_within(line.clone());
            }
        }
        take(&piece);
    }
}

/// An instance as an input file.
pub fn instance_bytes(instance: &Instance) -> Vec<u8> {
    let mut text = Vec::new();
    instance_pieces(instance, &mut |piece| text.extend_from_slice(piece));
    text
}

/// A team as an output file: the count, and then one worker number a line.
pub fn team_bytes(team: &[u32]) -> Vec<u8> {
    let mut text = Vec::new();
    push_number(&mut text, team.len() as u64);
    text.push(b'\n');
    for &number in team {
        push_number(&mut text, number.into());
        text.push(b'\n');
    }
    text
}

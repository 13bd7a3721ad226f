//! Writes the strict layout: one space between two numbers, and a line feed after every line.

use hiring_problem::Instance;

const PIECE_WORKERS: usize = 4096;

/// Appends a number in decimal.
#[inline]
pub fn push_number(text: &mut Vec<u8>, number: u64) {
    let mut digits = itoa::Buffer::new();
    // Nearly every number fits the narrower type, which is formatted much sooner.
    let digits = match u32::try_from(number) {
        Ok(narrow) => digits.format(narrow),
        Err(_) => digits.format(number),
    };
    text.extend_from_slice(digits.as_bytes());
}

fn push_pair(text: &mut Vec<u8>, first: u64, second: u64) {
    push_number(text, first);
    text.push(b' ');
    push_number(text, second);
    text.push(b'\n');
}

/// Hands an instance's text to `take` piece by piece, so that a large one needs no memory.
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

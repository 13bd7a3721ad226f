//! Texts for the `parse` fuzz target that are legal, or nearly so. A fuzzer's own changes to single
//! bytes seldom build the dozens of good lines that a reader's fast paths need.

use hiring_oracle::text::read_instance;
use hiring_problem::Instance;

use super::separator::Separator;
use super::{Spelling, damaged};
use crate::mutation::sample_instance;
use crate::rng::Rng;

/// About as many workers as fit in the `parse` target's input if every line is at its longest.
const MAX_WORKERS: usize = 90;
/// The most bytes that a vectorised reader looks at in one step.
const MAX_SHIFT_BYTES: u64 = 64;

/// A custom mutator for input text. `None` means that the fuzzer should use its own mutations.
pub fn mutate_text(bytes: &[u8], seed: u64) -> Option<Vec<u8>> {
    let mut rng = Rng::new([seed, 7, 0, 0]);
    match rng.between(0, 7) {
        0 => Some(formatted(&sample_instance(MAX_WORKERS, &mut rng), &mut rng)),
        1 => Some(formatted(&read_instance(bytes).ok()?, &mut rng)),
        2 => {
            let mut separator = Vec::new();
            rng.pick(&Separator::ALL).push_to(&mut separator, rng.between(0, u64::MAX));
            with_one_separator(bytes, &separator, &mut rng)
        }
        // Shifts all later text relative to the reader's vector loads and buffer refills.
        3 => {
            let spaces = vec![b' '; rng.any_magnitude(1, MAX_SHIFT_BYTES) as usize];
            with_one_separator(bytes, &spaces, &mut rng)
        }
        _ => None,
    }
}

/// A random legal text, then corrupted in one place. A reader stays on its fast paths up to the
/// fault, and must notice the fault there.
pub fn random_damaged_text(rng: &mut Rng) -> Vec<u8> {
    let mut text = formatted(&sample_instance(MAX_WORKERS, rng), rng);
    if rng.one_in(2) {
        return damaged(&text, rng.between(0, u64::MAX)).0;
    }
    // Write a random byte at a random place, for the faults that `damaged` does not produce.
    let place = rng.between(0, text.len() as u64 - 1) as usize;
    text[place] = rng.between(0, 255) as u8;
    text
}

fn formatted(instance: &Instance, rng: &mut Rng) -> Vec<u8> {
    let lines = instance.workers().len() + 1;
    Spelling::draw(rng.between(0, u64::MAX), lines).instance_bytes(instance)
}

/// Puts `separator` in place of one run of ASCII white space.
fn with_one_separator(bytes: &[u8], separator: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let from = rng.between(0, bytes.len() as u64) as usize;
    let start = from + bytes[from..].iter().position(u8::is_ascii_whitespace)?;
    Some([bytes[..start].trim_ascii_end(), separator, bytes[start..].trim_ascii_start()].concat())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_byte_comes_to_stand_within_a_number_of_a_damaged_text() {
        let mut rng = Rng::new([1; 4]);
        let mut between_digits = BTreeSet::new();
        for _ in 0..30_000 {
            for three in random_damaged_text(&mut rng).windows(3) {
                if three[0].is_ascii_digit() && three[2].is_ascii_digit() {
                    between_digits.insert(three[1]);
                }
            }
        }
        assert_eq!(between_digits.len(), 256);
    }
}

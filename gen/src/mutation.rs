//! Mutations and crossovers of a fuzzer's bytes that know the task. None of this is stored, so all
//! of it may change. Each returns `None` to leave the turn to the fuzzer's own byte mutations.

use std::ops::Range;

use hiring_problem::{Instance, Limits};

use crate::dice::Dice;
use crate::encoding::{self, Edit, EditedRecipe};
use crate::space::Space;

/// One mutation in so many changes how the solver is called.
const NEW_CALL_ONE_IN: u64 = 8;

/// How a target's bytes stand for an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// [`encoding::decode_small`].
    Small,
    /// [`encoding::decode_runs`].
    Runs,
    /// [`EditedRecipe`].
    Recipe,
}

impl Encoding {
    /// The instance that some bytes stand for.
    pub fn decode(self, bytes: &[u8]) -> Instance {
        match self {
            Self::Small => encoding::decode_small(bytes),
            Self::Runs => encoding::decode_runs(bytes),
            Self::Recipe => EditedRecipe::decode(bytes).build(),
        }
    }

    /// Bytes for an instance, if the encoding can hold it.
    pub fn encode(self, instance: &Instance) -> Option<Vec<u8>> {
        match self {
            Self::Small => encoding::encode_small(instance),
            Self::Runs => encoding::encode_runs(instance),
            Self::Recipe => None,
        }
    }

    /// The number that chooses how the solver is called. It lies in bits that the instance does not
    /// depend on, so a mutation can change either and keep the other.
    pub fn call_number(self, bytes: &[u8]) -> u64 {
        let (places, shift) = self.spare_bits();
        let mut number = 0;
        for place in places.rev() {
            let byte = bytes.get(place).copied().unwrap_or(0);
            number = number << (u8::BITS - shift) | u64::from(byte >> shift);
        }
        number
    }

    /// Bytes for the same instance, with as many low bits of the number as there is room for.
    fn with_call_number(self, mut bytes: Vec<u8>, mut number: u64) -> Vec<u8> {
        let (places, shift) = self.spare_bits();
        // Bytes that are missing read as zero.
        bytes.resize(bytes.len().max(places.end), 0);
        for byte in &mut bytes[places] {
            *byte = (number << shift) as u8 | (*byte % (1 << shift));
            number >>= u8::BITS - shift;
        }
        bytes
    }

    /// Some bytes, and how many low bits of each belong to the instance.
    fn spare_bits(self) -> (Range<usize>, u32) {
        match self {
            Self::Small | Self::Runs => (0..2, 2),
            Self::Recipe => (21..25, 0),
        }
    }

    /// Another call of the solver, an edit of the instance, or a fresh draw from the space.
    pub fn mutate(self, bytes: &[u8], seed: u64) -> Option<Vec<u8>> {
        let mut dice = Dice::new([seed, 1, 0, 0]);
        if dice.one_in(NEW_CALL_ONE_IN) {
            return Some(self.with_call_number(bytes.to_vec(), dice.between(0, u64::MAX)));
        }
        let mutated = self.mutate_instance(bytes, dice)?;
        Some(self.with_call_number(mutated, self.call_number(bytes)))
    }

    fn mutate_instance(self, bytes: &[u8], mut dice: Dice) -> Option<Vec<u8>> {
        match (self, dice.between(0, 7)) {
            (Self::Recipe, 0..=2) | (Self::Small | Self::Runs, 0..=3) => None,
            (Self::Recipe, _) => Some(mutate_recipe(EditedRecipe::decode(bytes), &mut dice)),
            (Self::Small, 4) => self.encode(&draw_instance(encoding::SMALL_MAX_WORKERS, &mut dice)),
            (Self::Runs, 4) => self.encode(&draw_instance(encoding::RUNS_MAX_WORKERS, &mut dice)),
            _ => self.encode(&any_edit(&mut dice).apply(self.decode(bytes))),
        }
    }

    /// Workers of both, under a budget that is aimed anew; for recipes, some axes of each. The call
    /// is that of the first.
    pub fn cross_over(self, first: &[u8], second: &[u8], seed: u64) -> Option<Vec<u8>> {
        let joined = self.join_instances(first, second, seed)?;
        Some(self.with_call_number(joined, self.call_number(first)))
    }

    fn join_instances(self, first: &[u8], second: &[u8], seed: u64) -> Option<Vec<u8>> {
        let mut dice = Dice::new([seed, 2, 0, 0]);
        if self == Self::Recipe {
            let [first, second] = [first, second].map(EditedRecipe::decode);
            return Some(mix(&first, &second, || dice.one_in(2)));
        }
        let [first, second] = [first, second].map(|bytes| self.decode(bytes));
        let kept = dice.between(0, first.workers().len() as u64) as usize;
        let skipped = dice.between(0, second.workers().len() as u64) as usize;
        let workers = [&first.workers()[..kept], &second.workers()[skipped..]].concat();
        let joined =
            Instance::verbatim(first.budget().saturating_add(second.budget() / 2), workers);
        let aim = Edit { kind: dice.between(0, 1) as u8, argument: seed };
        self.encode(&aim.apply(joined.ok()?))
    }
}

fn space(max_workers: usize, dice: &mut Dice) -> Space {
    let space = Space::new(dice.between(0, u64::MAX), Limits::Wide);
    // Large draws are the fuzzer's only way to large sizes, so they are not made as rare as usual.
    Space { max_workers, overhead_workers: 4096, ..space }
}

pub(crate) fn draw_instance(max_workers: usize, dice: &mut Dice) -> Instance {
    let space = space(max_workers, dice);
    let nth = dice.between(0, u32::MAX.into());
    if dice.one_in(3) { space.draw_composed(nth) } else { space.draw(nth) }.build()
}

fn draw_recipe(dice: &mut Dice) -> EditedRecipe {
    let recipe = space(EditedRecipe::MAX_WORKERS, dice).draw(dice.between(0, u32::MAX.into()));
    EditedRecipe { recipe, edits: Vec::new() }
}

fn any_edit(dice: &mut Dice) -> Edit {
    let kind = dice.between(0, u64::from(Edit::KINDS) - 1) as u8;
    let most = if kind == 7 || dice.one_in(2) { u64::MAX } else { u32::MAX.into() };
    Edit { kind, argument: dice.any_magnitude(1, most) }
}

fn mutate_recipe(mut own: EditedRecipe, dice: &mut Dice) -> Vec<u8> {
    let fresh = draw_recipe(dice);
    match dice.between(0, 7) {
        0 | 1 => fresh.encode(),
        2 => {
            own.edits.truncate(dice.between(0, EditedRecipe::MAX_EDITS as u64 - 1) as usize);
            own.edits.push(any_edit(dice));
            own.encode()
        }
        // Another shape in the same cell: the cell selects the code, and the shape shows its fault.
        3..=5 => {
            let mut bytes = own.encode();
            bytes[..9].copy_from_slice(&fresh.encode()[..9]);
            bytes
        }
        _ => mix(&own, &fresh, || dice.one_in(3)),
    }
}

/// Each axis, and the edits, from one or the other.
fn mix(
    first: &EditedRecipe,
    second: &EditedRecipe,
    mut is_second: impl FnMut() -> bool,
) -> Vec<u8> {
    let both = [first.encode(), second.encode()];
    let mut bytes = Vec::new();
    for end in [9, 17, 25, 33, 41, usize::MAX] {
        let from = &both[usize::from(is_second())];
        bytes.extend_from_slice(&from[bytes.len()..end.min(from.len())]);
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENCODINGS: [Encoding; 3] = [Encoding::Small, Encoding::Runs, Encoding::Recipe];

    fn any_bytes(dice: &mut Dice) -> Vec<u8> {
        (0..dice.between(0, 60)).map(|_| dice.between(0, 251) as u8).collect()
    }

    #[test]
    fn the_call_number_is_stored_beside_the_instance_and_never_changes_it() {
        let mut dice = Dice::new([1; 4]);
        for encoding in ENCODINGS {
            for _ in 0..150 {
                let (bytes, number) = (any_bytes(&mut dice), dice.between(0, 4095));
                let changed = encoding.with_call_number(bytes.clone(), number);
                assert_eq!(encoding.call_number(&changed), number);
                assert!(encoding.decode(&changed) == encoding.decode(&bytes), "{bytes:?}");
            }
        }
    }

    #[test]
    fn most_mutations_keep_the_call_and_some_change_it() {
        for encoding in ENCODINGS {
            let bytes = encoding.with_call_number(vec![1; 12], 2009);
            let mutants = (0..400).filter_map(|seed| encoding.mutate(&bytes, seed));
            let (kept, changed): (Vec<_>, Vec<_>) =
                mutants.partition(|mutant| encoding.call_number(mutant) == 2009);
            assert!(kept.len() > 2 * changed.len() && changed.len() > 20, "{encoding:?}");
            let joined = encoding.cross_over(&bytes, &changed[0], 1).unwrap();
            assert_eq!(encoding.call_number(&joined), 2009);
        }
    }
}

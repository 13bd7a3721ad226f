//! Mutations and crossovers of a fuzzer's bytes that know the task. None of this is stored, so all
//! of it may change. Each returns `None` to leave the turn to the fuzzer's own byte mutations.

use hiring_problem::{Instance, Limits};

use crate::dice::Dice;
use crate::encoding::{self, Edit, EditedRecipe};
use crate::space::Space;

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

    /// An edit of the instance, or a fresh draw from the space.
    pub fn mutate(self, bytes: &[u8], seed: u64) -> Option<Vec<u8>> {
        let mut dice = Dice::new([seed, 1, 0, 0]);
        match (self, dice.between(0, 7)) {
            (Self::Recipe, 0..=2) | (Self::Small | Self::Runs, 0..=3) => None,
            (Self::Recipe, _) => Some(mutate_recipe(EditedRecipe::decode(bytes), &mut dice)),
            (Self::Small, 4) => self.encode(&draw_instance(encoding::SMALL_MAX_WORKERS, &mut dice)),
            (Self::Runs, 4) => self.encode(&draw_instance(encoding::RUNS_MAX_WORKERS, &mut dice)),
            _ => self.encode(&any_edit(&mut dice).apply(self.decode(bytes))),
        }
    }

    /// Workers of both, under a budget that is aimed anew; for recipes, some axes of each.
    pub fn cross_over(self, first: &[u8], second: &[u8], seed: u64) -> Option<Vec<u8>> {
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

fn draw_instance(max_workers: usize, dice: &mut Dice) -> Instance {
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

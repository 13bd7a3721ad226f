//! The bytes of the `recipe` fuzz target: a cell of the space, and a few edits.

use std::ops::Range;

use hiring_problem::{Instance, Limits};

use crate::edit::Edit;
use crate::encoding::Bytes;
use crate::{Family, Recipe};

/// The families of this format. Later ones are not reached through it.
const FAMILIES: usize = 27;
/// Where each part lies in the bytes.
pub(crate) const FAMILY_AND_SEED: Range<usize> = 0..9;
pub(crate) const SIZE: Range<usize> = 9..17;
pub(crate) const SCALE: Range<usize> = 17..25;
/// The half of the scale's bytes that it does not use.
pub(crate) const CALL: Range<usize> = 21..25;
pub(crate) const CEILING: Range<usize> = 25..33;
pub(crate) const DECIDER: Range<usize> = 33..41;
const HEADER_BYTES: usize = DECIDER.end;
const EDIT_BYTES: usize = 9;

/// A recipe and edits to what it builds.
///
/// | bytes | meaning |
/// |---|---|
/// | 0 | the family, modulo 27 |
/// | 1 to 8 | the seed |
/// | 9 to 16 | N; past 400,000, its remainder by 4,096 |
/// | 17 to 24 | the largest value: the low 32 bits, with 0 for 1; the others choose how the solver is called |
/// | 25 to 32 | the budget ceiling |
/// | 33 to 40 | the deciding worker's place; 0 for none, and past N the last |
/// | 9 for each of up to 3 edits | its kind and its argument |
///
/// Each number stands for itself, so that a fuzzer can put in what the code compares it with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EditedRecipe {
    /// Builds the instance.
    pub recipe: Recipe,
    /// Applied in order.
    pub edits: Vec<Edit>,
}

impl EditedRecipe {
    /// The most workers that the recipe has.
    pub const MAX_WORKERS: usize = 400_000;
    /// The most edits.
    pub const MAX_EDITS: usize = 3;
    /// Bytes past this many are ignored.
    pub const MAX_BYTES: usize = HEADER_BYTES + Self::MAX_EDITS * EDIT_BYTES;

    /// What some bytes stand for.
    pub fn decode(bytes: &[u8]) -> Self {
        let mut bytes = Bytes(bytes);
        let family = Family::all().nth(bytes.take(1) as usize % FAMILIES);
        let [seed, n, max_value, max_budget, decider] = [(); 5].map(|()| bytes.take(8));
        let n = if n > Self::MAX_WORKERS as u64 { n % 4096 } else { n };
        let recipe = Recipe::new(
            family.expect("families are never removed"),
            seed,
            n as usize,
            Limits::Wide,
        )
        .and_then(|recipe| recipe.with_max_value((max_value as u32).max(1)))
        .and_then(|recipe| recipe.with_max_budget(max_budget))
        .expect("within wide limits");
        let mut edits = Vec::new();
        while !bytes.0.is_empty() && edits.len() < Self::MAX_EDITS {
            edits.push(Edit { kind: bytes.take(1) as u8, argument: bytes.take(8) });
        }
        Self { recipe: recipe.with_decider(decider.min(n) as usize).unwrap_or(recipe), edits }
    }

    /// Bytes for the same family, seed, cell and edits, under wide limits.
    pub fn encode(&self) -> Vec<u8> {
        let recipe = self.recipe;
        let numbers = [
            recipe.seed(),
            recipe.n() as u64,
            recipe.max_value().into(),
            recipe.max_budget(),
            recipe.decider().unwrap_or(0) as u64,
        ];
        let mut bytes = vec![recipe.family().index() as u8];
        bytes.extend(numbers.into_iter().flat_map(u64::to_le_bytes));
        for edit in &self.edits {
            bytes.push(edit.kind);
            bytes.extend(edit.argument.to_le_bytes());
        }
        bytes
    }

    /// Generates the instance.
    pub fn build(&self) -> Instance {
        self.edits.iter().fold(self.recipe.build(), |instance, edit| edit.apply(instance))
    }
}

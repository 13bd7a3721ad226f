//! Encodes and decodes the inputs of the `recipe` fuzz target. Each holds a recipe (the generator's
//! parameters for one instance) and a few mutations.

use std::ops::Range;

use hiring_problem::{Instance, Limits};

use crate::edit::Edit;
use crate::encoding::Bytes;
use crate::{Family, Recipe, Transformation};

/// The first byte selects one of the first 27 generator families. The text suffix names later ones.
const NUMBERED_FAMILIES: usize = 27;
/// The byte range of each field.
pub(crate) const FAMILY_AND_SEED: Range<usize> = 0..9;
pub(crate) const SIZE: Range<usize> = 9..17;
pub(crate) const MAX_VALUE: Range<usize> = 17..25;
/// Seeds the choice of how the solver is called. It is the unused upper half of `MAX_VALUE`.
pub(crate) const CALL_SEED: Range<usize> = 21..25;
pub(crate) const MAX_BUDGET: Range<usize> = 25..33;
pub(crate) const DECIDER: Range<usize> = 33..41;
const HEADER_BYTES: usize = DECIDER.end;
const EDIT_BYTES: usize = 9;
/// Where the text suffix begins. Saved inputs that have no suffix are at most this long.
const SUFFIX_START: usize = HEADER_BYTES + EditedRecipe::MAX_EDITS * EDIT_BYTES;

/// A recipe, and mutations (edits) of the instance that it builds.
///
/// | bytes | meaning |
/// |---|---|
/// | 0 | the generator family, modulo 27 |
/// | 1 to 8 | the seed |
/// | 9 to 16 | N; a number above 400,000 is taken modulo 4,096 |
/// | 17 to 24 | low 32 bits: the largest value (0 means 1); high 32: how the solver is called |
/// | 25 to 32 | the largest budget |
/// | 33 to 40 | the position given to `Recipe::with_decider`; 0 means none, and above N means N |
/// | 9 for each of up to 3 mutations | its kind and its argument |
/// | from 68 on | a text suffix, such as `edits=1 family=lattice factor-q:10 reverse` |
///
/// The suffix says how many of the mutations apply, and may override the family and add up to four
/// transformations. It gives them by name, so the fuzzer can reach a new family or transformation
/// as soon as that is added. If any word of the suffix is invalid, the whole suffix is ignored.
///
/// Numbers are stored as plain little-endian integers, so that a fuzzer can paste in the operands
/// of comparisons that it has traced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EditedRecipe {
    /// Builds the instance.
    pub recipe: Recipe,
    /// The mutations, applied in order.
    pub edits: Vec<Edit>,
}

impl EditedRecipe {
    /// The largest N of a decoded recipe.
    pub const MAX_WORKERS: usize = 400_000;
    /// The largest number of mutations.
    pub const MAX_EDITS: usize = 3;
    /// Bytes past this many are ignored.
    pub const MAX_BYTES: usize = 320;

    /// Decodes a fuzz input. Any bytes are valid.
    pub fn decode(bytes: &[u8]) -> Self {
        let text = bytes.get(SUFFIX_START..bytes.len().min(Self::MAX_BYTES));
        let suffix = text.and_then(TextSuffix::read).unwrap_or(TextSuffix::NONE);
        let mut bytes = Bytes(bytes);
        let numbered = Family::all().nth(bytes.take(1) as usize % NUMBERED_FAMILIES);
        let family = suffix.family.or(numbered);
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
        while !bytes.0.is_empty() && edits.len() < suffix.edits {
            edits.push(Edit { kind: bytes.take(1) as u8, argument: bytes.take(8) });
        }
        let mut recipe = recipe.with_decider(decider.min(n) as usize).unwrap_or(recipe);
        for transformation in suffix.transformations {
            recipe = recipe.then(transformation).unwrap_or(recipe);
        }
        Self { recipe, edits }
    }

    /// Bytes that decode to the same recipe and mutations, except that the limits become `Wide`.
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
        let mut words = String::new();
        if recipe.family().index() >= NUMBERED_FAMILIES {
            words += &format!(" family={}", recipe.family());
        }
        for transformation in recipe.transformations() {
            words += &format!(" {transformation}");
        }
        if !words.is_empty() {
            bytes.resize(SUFFIX_START, 0);
            bytes.extend(format!("edits={}{words}", self.edits.len()).bytes());
        }
        bytes
    }

    /// Generates the instance.
    pub fn build(&self) -> Instance {
        self.edits.iter().fold(self.recipe.build(), |instance, edit| edit.apply(instance))
    }
}

/// The parsed text suffix of a fuzz input.
struct TextSuffix {
    edits: usize,
    family: Option<Family>,
    transformations: Vec<Transformation>,
}

impl TextSuffix {
    const NONE: Self =
        Self { edits: EditedRecipe::MAX_EDITS, family: None, transformations: Vec::new() };

    fn read(text: &[u8]) -> Option<Self> {
        let mut words = str::from_utf8(text).ok()?.split(' ');
        let edits: usize = words.next()?.strip_prefix("edits=")?.parse().ok()?;
        let mut this = Self { edits: edits.min(EditedRecipe::MAX_EDITS), ..Self::NONE };
        for word in words {
            match word.strip_prefix("family=") {
                Some(name) => this.family = Some(name.parse().ok()?),
                None => this.transformations.push(word.parse().ok()?),
            }
        }
        Some(this)
    }
}

//! Structure-aware mutations and crossovers of fuzz inputs. No saved input depends on them, so they
//! may change freely. Each returns `None` to defer to the fuzzer's own byte mutations.

use std::ops::Range;

use hiring_problem::{Instance, Limits, Worker};

use crate::Recipe;
use crate::edit::EditKind;
use crate::edited_recipe::{CALL_SEED, DECIDER, FAMILY_AND_SEED, MAX_BUDGET, MAX_VALUE, SIZE};
use crate::encoding::{self, Edit, EditedRecipe, Operands};
use crate::mutation_chain::mutated_once;
use crate::rng::Rng;
use crate::space::Space;

/// One in this many mutations changes how the solver is called, and leaves the instance alone.
const NEW_CALL_ONE_IN: u64 = 8;

/// How a target's bytes encode an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// [`encoding::decode_small`].
    Small,
    /// [`encoding::decode_runs`].
    Runs,
    /// [`EditedRecipe`]: a recipe (the generator's parameters for one instance) and mutations.
    Recipe,
}

impl Encoding {
    /// The instance that `bytes` encode.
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

    /// The *call number*, which selects how the solver is called and with which options. It is kept
    /// in bits that the instance does not use, so a mutation can change either without the other.
    pub fn call_number(self, bytes: &[u8]) -> u64 {
        let (places, shift) = self.spare_bits();
        let mut number = 0;
        for place in places.rev() {
            let byte = bytes.get(place).copied().unwrap_or(0);
            number = number << (u8::BITS - shift) | u64::from(byte >> shift);
        }
        number
    }

    /// Sets the call number, truncated to the spare bits. The instance does not change.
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

    /// The bytes that hold the call number, and how many low bits of each belong to the instance.
    fn spare_bits(self) -> (Range<usize>, u32) {
        match self {
            Self::Small | Self::Runs => (0..2, 2),
            Self::Recipe => (CALL_SEED, 0),
        }
    }

    /// Changes the call number, mutates the instance, or samples a fresh instance.
    pub fn mutate(self, bytes: &[u8], seed: u64) -> Option<Vec<u8>> {
        let mut rng = Rng::new([seed, 1, 0, 0]);
        if rng.one_in(NEW_CALL_ONE_IN) {
            return Some(self.with_call_number(bytes.to_vec(), rng.between(0, u64::MAX)));
        }
        let mutated = self.mutate_instance(bytes, rng)?;
        Some(self.with_call_number(mutated, self.call_number(bytes)))
    }

    fn mutate_instance(self, bytes: &[u8], mut rng: Rng) -> Option<Vec<u8>> {
        match (self, rng.between(0, 7)) {
            (Self::Recipe, 0..=2) | (Self::Small | Self::Runs, 0..=3) => None,
            (Self::Recipe, _) => Some(mutate_recipe(EditedRecipe::decode(bytes), &mut rng)),
            (Self::Small, 4) => {
                self.encode(&sample_instance(encoding::SMALL_MAX_WORKERS, &mut rng))
            }
            (Self::Runs, 4) => self.encode(&sample_instance(encoding::RUNS_MAX_WORKERS, &mut rng)),
            (_, 5) => {
                let instance = self.decode(bytes);
                let space =
                    space(instance.workers().len().max(encoding::SMALL_MAX_WORKERS), &mut rng);
                self.encode(&mutated_once(instance, &space, &mut rng))
            }
            _ => self.encode(&any_edit(&mut rng).apply(self.decode(bytes))),
        }
    }

    /// Writes one of the `thresholds`, give or take 1, into the input: as N or a divisor of N, the
    /// largest value, W, an S or a Q, or S and Q packed into one word.
    pub fn aim_at(self, bytes: &[u8], thresholds: &[u64], seed: u64) -> Option<Vec<u8>> {
        if thresholds.is_empty() {
            return None;
        }
        let mut rng = Rng::new([seed, 3, 0, 0]);
        let number = rng.pick(thresholds).wrapping_add_signed(rng.pick(&[0, 0, -1, 1]));
        let aimed = match self {
            Self::Recipe => aim_recipe(EditedRecipe::decode(bytes), number, &mut rng),
            _ => self.encode(&aim_instance(self.decode(bytes), number, &mut rng)?)?,
        };
        Some(self.with_call_number(aimed, self.call_number(bytes)))
    }

    /// Joins workers from both inputs and picks a new budget. For recipes, takes each field from
    /// either input at random. The call number comes from `first`.
    pub fn cross_over(self, first: &[u8], second: &[u8], seed: u64) -> Option<Vec<u8>> {
        let joined = self.join_instances(first, second, seed)?;
        Some(self.with_call_number(joined, self.call_number(first)))
    }

    fn join_instances(self, first: &[u8], second: &[u8], seed: u64) -> Option<Vec<u8>> {
        let mut rng = Rng::new([seed, 2, 0, 0]);
        if self == Self::Recipe {
            let [first, second] = [first, second].map(EditedRecipe::decode);
            return Some(mix(&first, &second, || rng.one_in(2)));
        }
        let [first, second] = [first, second].map(|bytes| self.decode(bytes));
        let kept = rng.between(0, first.workers().len() as u64) as usize;
        let skipped = rng.between(0, second.workers().len() as u64) as usize;
        let workers = [&first.workers()[..kept], &second.workers()[skipped..]].concat();
        let joined =
            Instance::verbatim(first.budget().saturating_add(second.budget() / 2), workers);
        let aim = rng.pick(&EditKind::BUDGET_ONLY).with(seed);
        self.encode(&aim.apply(joined.ok()?))
    }
}

/// Half the time, fresh bytes for [`encoding::decode_operands`]. Arithmetic has almost no branches,
/// so a fuzzer keeps only one or two 1-byte inputs, and mutating those gives numbers near zero.
pub fn draw_operands(seed: u64) -> Option<Vec<u8>> {
    let mut rng = Rng::new([seed, 4, 0, 0]);
    if rng.one_in(2) { None } else { Some(random_operands(&mut rng)) }
}

/// Random bytes for [`encoding::decode_operands`], with numbers of every magnitude.
#[doc(hidden)]
pub fn random_operands(rng: &mut Rng) -> Vec<u8> {
    let mut number = |most: u64| match rng.between(0, 3) {
        0 => rng.between(1, most),
        1 => {
            let power: u64 = 1 << rng.between(1, most.ilog2().into());
            (power - 1 + rng.between(0, 2)).min(most)
        }
        _ => rng.any_magnitude(1, most),
    };
    let teams = [(); 2].map(|()| {
        let [salary, qualification] = [(); 2].map(|()| number(u32::MAX.into()) as u32);
        (Worker::new(salary, qualification), number(encoding::MAX_TOTAL))
    });
    let mut bytes = encoding::encode_operands(&Operands { teams, budget: number(u64::MAX) });
    // The mode byte can set the budget, and the second team's cost, next to the first team's cost.
    bytes[0] = rng.between(0, 15) as u8;
    bytes
}

/// Encodes the recipe in `bytes`, or half the time a fresh recipe, with N set to one of `sizes`.
#[doc(hidden)]
pub fn resize_recipe(bytes: &[u8], sizes: &[u64], seed: u64) -> Option<Vec<u8>> {
    let mut sizes = sizes.to_vec();
    sizes.retain(|&size| size <= EditedRecipe::MAX_WORKERS as u64);
    if sizes.is_empty() {
        return None;
    }
    let mut rng = Rng::new([seed, 5, 0, 0]);
    let recipe = own_or_fresh(EditedRecipe::decode(bytes), &mut rng);
    let resized = with_size(&recipe, rng.pick(&sizes));
    Some(Encoding::Recipe.with_call_number(resized, Encoding::Recipe.call_number(bytes)))
}

/// A random instance for [`encoding::encode_small`]. Most have uniform values below a random bound,
/// which cost almost nothing to make. The rest come from the generator families.
#[doc(hidden)]
pub fn random_small_instance(rng: &mut Rng) -> Instance {
    if rng.one_in(8) {
        return sample_instance(encoding::SMALL_MAX_WORKERS, rng);
    }
    let most = rng.any_magnitude(2, u32::MAX.into());
    // Each worker doubles the exhaustive oracle's time, so make the largest N rarer.
    let longest = if rng.one_in(8) { encoding::SMALL_MAX_WORKERS as u64 } else { 8 };
    let mut workers = Vec::new();
    for _ in 0..rng.between(2, longest) {
        workers.push(Worker::new(rng.between(1, most) as u32, rng.between(1, most) as u32));
    }
    Instance::verbatim(rng.any_magnitude(1, u64::MAX), workers).expect("no value is zero")
}

/// The bytes of a random [`EditedRecipe`], weighted so that most of the run time goes to sizes that
/// a fuzzer is too slow for.
#[doc(hidden)]
pub fn random_large_recipe(rng: &mut Rng) -> Vec<u8> {
    let space = Space { overhead_workers: 32_768, ..space(EditedRecipe::MAX_WORKERS, rng) };
    EditedRecipe { recipe: sample_from(&space, rng), edits: Vec::new() }.encode()
}

fn space(max_workers: usize, rng: &mut Rng) -> Space {
    let space = Space::new(rng.between(0, u64::MAX), Limits::Wide);
    // The fuzzer gets large cases only from these samples, so make them less rare than usual.
    Space { max_workers, overhead_workers: 4096, ..space }
}

pub(crate) fn sample_instance(max_workers: usize, rng: &mut Rng) -> Instance {
    sample_recipe(max_workers, rng).build()
}

fn sample_recipe(max_workers: usize, rng: &mut Rng) -> Recipe {
    sample_from(&space(max_workers, rng), rng)
}

fn sample_from(space: &Space, rng: &mut Rng) -> Recipe {
    let nth = rng.between(0, u32::MAX.into());
    if rng.one_in(3) { space.draw_composed(nth) } else { space.draw(nth) }
}

fn sample_unedited(rng: &mut Rng) -> EditedRecipe {
    EditedRecipe { recipe: sample_recipe(EditedRecipe::MAX_WORKERS, rng), edits: Vec::new() }
}

fn any_edit(rng: &mut Rng) -> Edit {
    let kind = rng.pick(&EditKind::ALL);
    let most =
        if kind == EditKind::SetBudget || rng.one_in(2) { u64::MAX } else { u32::MAX.into() };
    kind.with(rng.any_magnitude(1, most))
}

fn mutate_recipe(mut own: EditedRecipe, rng: &mut Rng) -> Vec<u8> {
    let fresh = sample_unedited(rng);
    match rng.between(0, 7) {
        0 | 1 => fresh.encode(),
        2 => {
            own.edits.truncate(rng.between(0, EditedRecipe::MAX_EDITS as u64 - 1) as usize);
            own.edits.push(any_edit(rng));
            own.encode()
        }
        // Keep the size and value range, which select the code path. Vary the family and the seed,
        // since a bug on that path may show only for another shape of input.
        3..=5 => {
            let size_and_values = SIZE.start..DECIDER.end;
            let mut bytes = EditedRecipe { edits: own.edits.clone(), ..fresh }.encode();
            bytes[size_and_values.clone()].copy_from_slice(&own.encode()[size_and_values]);
            bytes
        }
        _ => mix(&own, &fresh, || rng.one_in(3)),
    }
}

/// Half the time a fresh recipe, since a bug on `own`'s code path may need another shape of input.
fn own_or_fresh(own: EditedRecipe, rng: &mut Rng) -> EditedRecipe {
    if rng.one_in(2) { sample_unedited(rng) } else { own }
}

/// Encodes the recipe with N set to `size`. A `decider` position of N becomes the new N.
fn with_size(own: &EditedRecipe, size: u64) -> Vec<u8> {
    let mut bytes = own.encode();
    if own.recipe.decider() == Some(own.recipe.n()) {
        bytes[DECIDER].copy_from_slice(&size.to_le_bytes());
    }
    bytes[SIZE].copy_from_slice(&size.to_le_bytes());
    bytes
}

fn aim_recipe(own: EditedRecipe, mut number: u64, rng: &mut Rng) -> Vec<u8> {
    let own = own_or_fresh(own, rng);
    if number <= EditedRecipe::MAX_WORKERS as u64 && rng.one_in(2) {
        // The number may be a chunk length, so also try N at a multiple of it, or one off.
        if number > 0 && rng.one_in(2) {
            let chunks = rng.any_magnitude(1, EditedRecipe::MAX_WORKERS as u64 / number);
            number = (chunks * number).saturating_add_signed(rng.pick(&[-1, 0, 1]));
        }
        return with_size(&own, number);
    }
    let axis = if number <= u32::MAX.into() && !rng.one_in(3) { MAX_VALUE } else { MAX_BUDGET };
    let mut bytes = own.encode();
    bytes[axis].copy_from_slice(&number.to_le_bytes());
    bytes
}

fn aim_instance(instance: Instance, number: u64, rng: &mut Rng) -> Option<Instance> {
    if rng.one_in(3) {
        return Some(instance.with_budget(number));
    }
    let mut workers = instance.workers().to_vec();
    let place = rng.between(0, workers.len().checked_sub(1)? as u64) as usize;
    let Worker { salary, qualification } = workers[place];
    let (high, low) = ((number >> u32::BITS) as u32, number as u32);
    workers[place] = match (high, rng.one_in(2)) {
        (0, true) => Worker::new(low, qualification),
        (0, false) => Worker::new(salary, low),
        (_, true) => Worker::new(high, low),
        (_, false) => Worker::new(low, high),
    };
    // The old budget seldom suits the new worker.
    let aim = rng.pick(&EditKind::BUDGET_ONLY).with(rng.between(0, u64::MAX));
    Some(aim.apply(Instance::verbatim(instance.budget(), workers).ok()?))
}

/// Takes each field of the recipe, and the list of mutations, from either `first` or `second`.
fn mix(
    first: &EditedRecipe,
    second: &EditedRecipe,
    mut is_second: impl FnMut() -> bool,
) -> Vec<u8> {
    let both = [first.encode(), second.encode()];
    let mut bytes = Vec::new();
    for end in
        [FAMILY_AND_SEED.end, SIZE.end, MAX_VALUE.end, MAX_BUDGET.end, DECIDER.end, usize::MAX]
    {
        let from = &both[usize::from(is_second())];
        bytes.extend_from_slice(&from[bytes.len()..end.min(from.len())]);
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENCODINGS: [Encoding; 3] = [Encoding::Small, Encoding::Runs, Encoding::Recipe];

    fn any_bytes(rng: &mut Rng) -> Vec<u8> {
        (0..rng.between(0, 60)).map(|_| rng.between(0, 251) as u8).collect()
    }

    #[test]
    fn the_call_number_is_stored_beside_the_instance_and_never_changes_it() {
        let mut rng = Rng::new([1; 4]);
        for encoding in ENCODINGS {
            for _ in 0..150 {
                let (bytes, number) = (any_bytes(&mut rng), rng.between(0, 4095));
                let changed = encoding.with_call_number(bytes.clone(), number);
                assert_eq!(encoding.call_number(&changed), number);
                assert!(encoding.decode(&changed) == encoding.decode(&bytes), "{bytes:?}");
            }
        }
    }

    #[test]
    fn a_threshold_reaches_each_place_where_it_fits() {
        let reaches = |encoding: Encoding, number: u64, is_there: &dyn Fn(&Instance) -> bool| {
            let bytes = encoding.with_call_number(vec![1; 24], 2009);
            let mut aimed = (0..200).filter_map(|seed| encoding.aim_at(&bytes, &[number], seed));
            aimed.any(|it| is_there(&encoding.decode(&it)) && encoding.call_number(&it) == 2009)
        };
        for encoding in [Encoding::Small, Encoding::Runs] {
            for packed in [Worker::new(5, 7), Worker::new(7, 5)] {
                assert!(reaches(encoding, 5 << 32 | 7, &|it| it.workers().contains(&packed)));
            }
            assert!(reaches(encoding, 777, &|it| it.budget() == 776));
            assert!(reaches(encoding, 777, &|it| it.max_value() == 778));
        }
        assert!(reaches(Encoding::Recipe, 777, &|it| it.workers().len() == 777));
        let is_one_short = |n: usize| n > 40_000 && n % 19_001 == 19_000;
        assert!(reaches(Encoding::Recipe, 19_001, &|it| is_one_short(it.workers().len())));
        assert!(reaches(Encoding::Recipe, 777, &|it| it.max_value() == 777));
        assert_eq!(Encoding::Small.aim_at(&[1; 24], &[], 0), None);
    }

    #[test]
    fn a_resized_recipe_has_one_of_the_sizes_that_it_can_hold() {
        for seed in 0..20 {
            let bytes = resize_recipe(&[1; 24], &[777, 1 << 40], seed).unwrap();
            assert_eq!(EditedRecipe::decode(&bytes).recipe.n(), 777);
        }
        assert_eq!(resize_recipe(&[1; 24], &[1 << 40], 0), None);
    }

    #[test]
    fn random_operands_reach_every_width_of_a_cost() {
        let sampled = (0..4000).filter_map(draw_operands).map(|it| encoding::decode_operands(&it));
        let bits = |Operands { teams: [(rate, total), _], .. }| {
            (u128::from(rate.salary) * u128::from(total)).ilog2()
        };
        let widths: std::collections::BTreeSet<u32> = sampled.map(bits).collect();
        assert!((8..=86).all(|width| widths.contains(&width)), "{widths:?}");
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

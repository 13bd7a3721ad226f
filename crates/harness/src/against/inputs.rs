//! The inputs on which two revisions are timed.

use std::collections::BTreeSet;

use hiring_gen::space::Constants;
use hiring_gen::{Family, Recipe, Variant};
use hiring_problem::Limits;
use hiring_solver::DESCRIPTION;

use crate::Selection;

pub(super) const SIZES: [usize; 5] = [31, 701, 12_001, 150_001, 1_200_001];
/// Random, nearly equal, sorted and repeated values.
const VARIANTS: [Variant; 4] = [
    Variant::UniformFullRange,
    Variant::Clustered,
    Variant::OrderedRateRising,
    Variant::Duplicates,
];
/// From this N on, each pair of N and largest value gets only one of the generators, in rotation.
const COSTLY_WORKERS: usize = 100_000;
/// From this N on, only one in three of the bounds on S and Q is timed.
const COSTLIEST_WORKERS: usize = 1_000_000;
const MAX_WORKERS: u64 = 2_000_000;
/// A rewrite changes too many constants to time them all. The largest are the likeliest thresholds.
const MAX_NEW_CONSTANTS: usize = 12;

/// The inputs to time, as recipes (generator parameters): `SIZES` crossed with a range of largest
/// values, the smallest N of each solver method, and both sides of each constant that is in `new`
/// but not in `old`. An entry of `SIZES` above the selection's limit is lowered to that limit.
pub(super) fn recipes(selection: &Selection, old: &Constants, new: &Constants) -> Vec<Recipe> {
    let limits = selection.limits.unwrap_or(Limits::Wide);
    let largest = selection.max_workers.min(*limits.workers().end());
    let max_values = (1..=16).map(|step| (1 << (2 * step)) - 1).chain([20_000]);
    let mut sizes_and_values = BTreeSet::new();
    for (index, max_value) in max_values.enumerate() {
        let sizes = SIZES.into_iter().filter(|&n| n < COSTLIEST_WORKERS || index % 3 == 1);
        sizes_and_values.extend(sizes.map(|n| (n.min(largest), max_value)));
    }
    for info in DESCRIPTION.methods.iter().filter(|info| info.from_workers > 0) {
        sizes_and_values.insert((info.from_workers, u64::from(info.from_value).max(20_000)));
    }
    let is_new = |&&constant: &&u64| old.between(constant, constant).is_empty();
    let changed = new.between(16, u32::MAX.into()).iter().rev().filter(is_new);
    for &constant in changed.take(MAX_NEW_CONSTANTS) {
        for near in [constant - 1, constant + 1] {
            sizes_and_values.extend([SIZES[1], SIZES[2], SIZES[3]].map(|n| (n, near)));
            if near <= MAX_WORKERS {
                sizes_and_values
                    .extend([20_000, u32::MAX.into()].map(|max_value| (near as usize, max_value)));
            }
        }
    }

    let families: Vec<Family> = match selection.family {
        Some(only) => vec![only],
        None => VARIANTS.map(Variant::family).into(),
    };
    let mut recipes = Vec::new();
    for (index, (n, max_value)) in sizes_and_values.into_iter().enumerate() {
        let count = if n < COSTLY_WORKERS { families.len() } else { 1 };
        recipes.extend(families.iter().cycle().skip(index).take(count).filter_map(|&family| {
            // A multiple of the number of variants selects the generator's first, simplest variant.
            let seed = (selection.seed >> 8) * family.variants();
            if n > selection.max_workers {
                return None;
            }
            let recipe = Recipe::new(family, seed, n, limits).ok()?;
            recipe.with_max_value(u32::try_from(max_value).ok()?).ok()?.with_decider(1).ok()
        }));
    }
    recipes
}

//! Fixed lists of recipes (generator parameters) that cover every generator variant or every
//! transformation. Random sampling may miss some.

use hiring_problem::Limits;

use super::{Space, scramble};
use crate::transformation::Effect;
use crate::{Recipe, Rng, Transformation};

/// Nearly every variant can be built with this many workers.
const ONE_OF_EACH_WORKERS: usize = 9;
/// A fast path that depends on the data is often tried only above some N. It then applies at all
/// larger N too, so one N can test all the thresholds within each of these ranges.
const THRESHOLD_RANGES: [(u64, u64); 3] = [(1000, 4096), (4097, 32_768), (32_769, 250_000)];

impl Space {
    /// A recipe for every transformation of the values or their order, with N just past the
    /// thresholds in the code under test. Random sampling gives too few cases that large to try all
    /// transformations.
    #[deprecated(note = "`hiring verify` finds such inputs by coverage-guided search")]
    pub fn composed_probes(&self) -> Vec<Recipe> {
        let mut rng = Rng::new([self.seed, 0, 0, 2]);
        let mut recipes = Vec::new();
        for (low, high) in THRESHOLD_RANGES {
            let constants = self.constants.between(low, high).iter().copied();
            let thresholds = constants.filter(|&constant| self.constants.is_threshold(constant));
            // Three more workers leave a tail after chunks of four or eight.
            let past = thresholds.map(|threshold| threshold as usize + 3);
            let Some(workers) = past.filter(|&size| size <= self.most_workers()).max() else {
                continue;
            };
            for kind in Transformation::all().filter(|kind| kind.effect() != Effect::SetsBudget) {
                let most = u64::from(self.limits.max_value());
                let max_value = rng.any_magnitude(most.min(256), most) as u32;
                let recipe = self.any_variant(workers, max_value, &mut rng);
                recipes.push(self.followed_by(recipe, &[kind], &mut rng));
            }
        }
        recipes
    }

    /// A small case of each variant of each family under each set of limits, once with its own
    /// budget and once with the largest. These are few enough even for a program slow to start.
    pub fn one_of_each(&self) -> Vec<Recipe> {
        let workers = ONE_OF_EACH_WORKERS.min(self.most_workers());
        let mut recipes = Vec::new();
        for &family in &self.families {
            let first_seed = (scramble(self.seed) >> 32) * family.variants();
            for seed in first_seed..first_seed + family.variants() {
                for limits in Limits::ALL {
                    if limits == Limits::Wide && self.limits == Limits::Contest {
                        continue;
                    }
                    let recipe = Recipe::new(family, seed, workers, limits).expect("few workers");
                    let richest = Transformation::SET_BUDGET.with_argument(recipe.max_budget());
                    recipes.extend([recipe, recipe.then(richest).expect("it is the first")]);
                }
            }
        }
        recipes
    }
}

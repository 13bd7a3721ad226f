//! The space of inputs: size, scale, budget ceiling and variant, and the sampler that draws from it.
//!
//! A fast path is chosen by size and by the largest value, and its arithmetic depends on the budget.
//! So a fault lives in a cell, and shows only when the right variant is built in that cell.

mod compose;
mod constants;
mod grid;
mod lists;
mod probes;
mod sampler;

use hiring_problem::Limits;

pub use self::constants::Constants;
pub use self::grid::{Band, Grid};
pub use self::probes::{MethodSize, Probes};
pub use self::sampler::scramble;
use crate::{Dice, Family, Recipe};

/// A part of the space, and a repeatable way through it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Space {
    /// Decides every draw.
    pub seed: u64,
    /// Never empty.
    pub families: Vec<Family>,
    /// Every draw is within these.
    pub limits: Limits,
    /// No draw has more workers.
    pub max_workers: usize,
    /// What a case costs before its first worker, in workers. Sizes up to this are drawn equally
    /// often, and larger ones the less the more they cost, so that each gets the same time.
    pub overhead_workers: usize,
    /// Those of the code under test, which are favoured on each axis.
    pub constants: Constants,
}

impl Space {
    /// All of the space within `limits`, for a function that is quick to call.
    pub fn new(seed: u64, limits: Limits) -> Self {
        Self {
            seed,
            families: Family::all().collect(),
            limits,
            max_workers: usize::MAX,
            overhead_workers: 1024,
            constants: Constants::default(),
        }
    }

    /// No draw has more workers.
    #[doc(hidden)]
    pub fn most_workers(&self) -> usize {
        self.max_workers.min(*self.limits.workers().end()).max(1)
    }

    /// The size nearest to this one that the space has.
    pub(crate) fn nearest_size(&self, workers: usize) -> usize {
        workers.clamp(*self.limits.workers().start(), self.most_workers())
    }

    /// The same variant at another size, without the recipe's transformations.
    pub(crate) fn resized(&self, recipe: Recipe, workers: usize) -> Recipe {
        let cell = Coordinates {
            workers,
            max_value: recipe.max_value(),
            max_budget: recipe.max_budget(),
            decider: recipe.decider().map(|_| workers),
        };
        self.recipe(recipe.family(), recipe.seed(), cell)
    }

    /// Any variant of any family, at this size and scale.
    pub(crate) fn any_variant(&self, workers: usize, max_value: u32, dice: &mut Dice) -> Recipe {
        let decider = dice.pick(&[None, Some(1), Some(workers), Some(workers)]);
        let cell = Coordinates { workers, max_value, max_budget: u64::MAX, decider };
        self.recipe(dice.pick(&self.families), dice.between(0, u32::MAX.into()), cell)
    }

    /// The recipe nearest to a cell, under the narrowest limits that hold it.
    fn recipe(&self, family: Family, seed: u64, cell: Coordinates) -> Recipe {
        let n = self.nearest_size(cell.workers);
        let max_value = cell.max_value.clamp(1, self.limits.max_value());
        let max_budget = self.limits.nearest_budget(cell.max_budget.into());
        let within = |limits: Limits| {
            let recipe = Recipe::new(family, seed, n, limits).ok()?;
            recipe.with_max_value(max_value).ok()?.with_max_budget(max_budget).ok()
        };
        let recipe = Limits::ALL.into_iter().find_map(within).expect("wide limits hold any cell");
        cell.decider.and_then(|place| recipe.with_decider(place.min(n)).ok()).unwrap_or(recipe)
    }
}

#[derive(Clone, Copy)]
struct Coordinates {
    workers: usize,
    max_value: u32,
    max_budget: u64,
    /// Counted from 1.
    decider: Option<usize>,
}

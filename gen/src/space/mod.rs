//! The input space, and a sampler that picks recipes (the generator's parameters for one input)
//! from it. The axes are N, the largest S or Q, the largest budget, and the generator variant.
//!
//! A fast path is chosen by N and by the largest value, and its arithmetic depends on the budget.
//! So a bug often shows only when the right variant is built at one combination of those three.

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
use crate::{Family, Recipe, Rng};

/// A part of the input space, and the seed for sampling it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Space {
    /// The seed, which determines every sampled recipe.
    pub seed: u64,
    /// The generator families to sample from. Never empty.
    pub families: Vec<Family>,
    /// Every recipe is within these limits.
    pub limits: Limits,
    /// No recipe has more workers.
    pub max_workers: usize,
    /// The fixed cost of running a case, as a number of workers. Sizes up to this are sampled
    /// equally often, and larger sizes less often, so that each doubling of N gets the same time.
    pub overhead_workers: usize,
    /// The constants of the code under test, which the sampler favours on each axis.
    pub constants: Constants,
}

impl Space {
    /// All of the space within `limits`, with an overhead that suits an in-process function call.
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

    /// The largest N: `max_workers`, clamped to the limits.
    #[doc(hidden)]
    pub fn most_workers(&self) -> usize {
        self.max_workers.min(*self.limits.workers().end()).max(1)
    }

    /// Clamps a number of workers to the space.
    pub(crate) fn nearest_size(&self, workers: usize) -> usize {
        workers.clamp(*self.limits.workers().start(), self.most_workers())
    }

    /// The same variant at another size, without the recipe's transformations.
    pub(crate) fn resized(&self, recipe: Recipe, workers: usize) -> Recipe {
        let shape = RecipeShape {
            workers,
            max_value: recipe.max_value(),
            max_budget: recipe.max_budget(),
            decider: recipe.decider().map(|_| workers),
        };
        self.recipe(recipe.family(), recipe.seed(), shape)
    }

    /// A random variant of a random family, with this N and largest value.
    pub(crate) fn any_variant(&self, workers: usize, max_value: u32, rng: &mut Rng) -> Recipe {
        let decider = rng.pick(&[None, Some(1), Some(workers), Some(workers)]);
        let shape = RecipeShape { workers, max_value, max_budget: u64::MAX, decider };
        self.recipe(rng.pick(&self.families), rng.between(0, u32::MAX.into()), shape)
    }

    /// The recipe nearest to `shape` within the space, under the narrowest limits that allow it.
    fn recipe(&self, family: Family, seed: u64, shape: RecipeShape) -> Recipe {
        let n = self.nearest_size(shape.workers);
        let max_value = shape.max_value.clamp(1, self.limits.max_value());
        let max_budget = self.limits.nearest_budget(shape.max_budget.into());
        let within = |limits: Limits| {
            let recipe = Recipe::new(family, seed, n, limits).ok()?;
            recipe.with_max_value(max_value).ok()?.with_max_budget(max_budget).ok()
        };
        let recipe = Limits::ALL.into_iter().find_map(within).expect("wide limits allow any shape");
        shape.decider.and_then(|place| recipe.with_decider(place.min(n)).ok()).unwrap_or(recipe)
    }
}

/// The numbers of a recipe besides its family and seed, before they are clamped to the space.
#[derive(Clone, Copy)]
struct RecipeShape {
    workers: usize,
    max_value: u32,
    max_budget: u64,
    /// The position, counted from 1, of the deciding worker, on whom the answer depends.
    decider: Option<usize>,
}

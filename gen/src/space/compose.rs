//! Draws the transformations that follow a recipe.
//!
//! # Why
//!
//! A fault in a shortcut needs two things at once. The input must *enter* the shortcut, say by having
//! one Q for all. And it must be *sharp*, say by having a team that costs exactly W. A family makes an
//! input sharp, but knows nothing of such conditions. A transformation adds one to any family, so no
//! generator is needed for each pair of the two.
//!
//! # Keeping an input sharp
//!
//! Most families aim the budget at the cost of some team. A transformation has one of three
//! [`Effect`]s on that aim: it only reorders the workers and keeps the aim, it changes costs and loses
//! the aim, or it sets the budget itself. So only the last one that does more than reorder matters. If
//! that has changed costs, `aim-budget` is added, which puts W on a team's cost again:
//!
//! ```text
//! drawn                          what is built
//! sort-rate                      sort-rate
//! equal-q, reverse               equal-q, reverse, aim-budget
//! factor-s, add-rival            factor-s, add-rival
//! ```
//!
//! Up to three are drawn, which leaves room for that one among the four that a recipe can hold.
//!
//! # Their numbers
//!
//! Many take a number: a factor, a largest value, a length. A shortcut tests for particular ones, so
//! a third are constants of the code under test, a third powers of two, and the rest of any magnitude.
//! A number of workers is as often N divided by such a number, since a sample of the input may have a
//! fixed size or a fixed stride.

use hiring_problem::Limits;

use super::{Space, scramble};
use crate::dice::Dice;
use crate::transformation::{Argument, Effect};
use crate::{Recipe, Transformation};

/// A transformation sorts or solves once more, which a larger draw has no time for.
const MAX_COMPOSED_WORKERS: usize = 400_000;
/// A shortcut that is chosen by the data is often tried only from some size on. It then applies at
/// all larger sizes too, so one size serves all the thresholds in each of these ranges.
const THRESHOLD_RANGES: [(u64, u64); 3] = [(1000, 4096), (4097, 32_768), (32_769, 250_000)];
/// Enough for nearly every construction.
const ONE_OF_EACH_WORKERS: usize = 9;

impl Space {
    /// The `nth` draw, followed by one to three transformations. If they change any cost, one more
    /// aims the budget at a team's cost again. The very largest draws stay as they are.
    pub fn draw_composed(&self, nth: u64) -> Recipe {
        let recipe = self.draw(nth);
        if recipe.n() > MAX_COMPOSED_WORKERS {
            return recipe;
        }
        let mut dice = Dice::new([self.seed, nth, 0, 1]);
        let all: Vec<Transformation> = Transformation::all().collect();
        let kinds: Vec<Transformation> =
            (0..dice.pick(&[1, 1, 2, 2, 3])).map(|_| dice.pick(&all)).collect();
        self.followed_by(recipe, &kinds, &mut dice)
    }

    /// Every transformation of the values or their order, just past the sizes that the code compares
    /// something with. Draws of such sizes are too few to meet them all.
    #[deprecated(note = "the gate's search finds the properties that a change asks for")]
    pub fn composed_probes(&self) -> Vec<Recipe> {
        let mut dice = Dice::new([self.seed, 0, 0, 2]);
        let mut recipes = Vec::new();
        for (low, high) in THRESHOLD_RANGES {
            let constants = self.constants.between(low, high).iter().copied();
            let thresholds = constants.filter(|&constant| self.constants.is_threshold(constant));
            // Three more leave a tail after chunks of four or eight.
            let past = thresholds.map(|threshold| threshold as usize + 3);
            let Some(workers) = past.filter(|&size| size <= self.most_workers()).max() else {
                continue;
            };
            for kind in Transformation::all().filter(|kind| kind.effect() != Effect::SetsBudget) {
                let most = u64::from(self.limits.max_value());
                let max_value = dice.any_magnitude(most.min(256), most) as u32;
                let recipe = self.any_variant(workers, max_value, &mut dice);
                recipes.push(self.followed_by(recipe, &[kind], &mut dice));
            }
        }
        recipes
    }

    /// A small case of each variant of each family under each limits, once with its own budget and
    /// once with the largest. That is few enough for a subject that is slow to start.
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
                    recipes.extend([recipe, chained(recipe, [richest])]);
                }
            }
        }
        recipes
    }

    /// Draws an argument for each kind, and aims the budget anew if they leave it unaimed.
    fn followed_by(&self, recipe: Recipe, kinds: &[Transformation], dice: &mut Dice) -> Recipe {
        let mut kinds = kinds.to_vec();
        let last_effect =
            kinds.iter().map(|kind| kind.effect()).rfind(|&it| it != Effect::Reorders);
        if last_effect == Some(Effect::ChangesCosts) {
            kinds.push(Transformation::AIM_BUDGET);
        }
        let chain = kinds
            .into_iter()
            .map(|kind| kind.with_argument(self.argument(kind.takes(), recipe, dice)));
        chained(recipe, chain)
    }

    fn argument(&self, kind: Argument, recipe: Recipe, dice: &mut Dice) -> u64 {
        let n = recipe.n().max(1) as u64;
        let max_value = u64::from(recipe.max_value());
        match kind {
            Argument::None => 0,
            Argument::Seed => dice.between(0, 99_999),
            Argument::Value => self.notable_number(max_value, dice),
            Argument::Budget => self.notable_number(recipe.max_budget(), dice),
            Argument::Factor if dice.one_in(3) => {
                dice.pick(&[2, 3, 6, 10, 100, 1000]).min(max_value)
            }
            Argument::Factor => self.notable_number(max_value / 2, dice).max(2),
            Argument::Workers if dice.one_in(2) => self.notable_number(n, dice),
            Argument::Workers => n.div_ceil(self.notable_number(n, dice)),
        }
    }

    /// From 1 to `most`: a constant of the code, a power of two, or any number.
    fn notable_number(&self, most: u64, dice: &mut Dice) -> u64 {
        let most = most.max(1);
        let constants = self.constants.between(2, most);
        match dice.between(0, 2) {
            0 if !constants.is_empty() => dice.pick(constants),
            1 => 1 << dice.between(0, most.ilog2().into()),
            _ => dice.any_magnitude(1, most),
        }
    }
}

fn chained(recipe: Recipe, chain: impl IntoIterator<Item = Transformation>) -> Recipe {
    chain.into_iter().try_fold(recipe, Recipe::then).expect("a recipe has room for four")
}

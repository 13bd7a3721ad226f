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
//! A factor may also be a round number. A length is such a number, or else N divided by one: a shortcut
//! that samples 64 workers of 6,400 takes every 100th.

use super::Space;
use crate::dice::Dice;
use crate::transformation::{Argument, Effect};
use crate::{Recipe, Transformation};

/// A transformation sorts or solves once more, which a larger draw has no time for.
const MAX_COMPOSED_WORKERS: usize = 400_000;

impl Space {
    /// The `nth` draw, followed by one to three transformations. If they leave the budget unaimed, one
    /// more aims it at a team's cost again. The very largest draws stay as they are.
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

    /// Draws an argument for each kind, and aims the budget anew if they leave it unaimed.
    pub(super) fn followed_by(
        &self,
        recipe: Recipe,
        kinds: &[Transformation],
        dice: &mut Dice,
    ) -> Recipe {
        let mut kinds = kinds.to_vec();
        let last_effect =
            kinds.iter().map(|kind| kind.effect()).rfind(|&it| it != Effect::Reorders);
        if last_effect == Some(Effect::ChangesCosts) {
            kinds.push(Transformation::AIM_BUDGET);
        }
        let mut chain = kinds
            .into_iter()
            .map(|kind| kind.with_argument(self.argument(kind.takes(), recipe, dice)));
        chain.try_fold(recipe, Recipe::then).expect("a recipe has room for four")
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

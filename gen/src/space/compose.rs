//! Picks random transformations to append to a recipe (the generator's parameters for one input).
//!
//! # Why
//!
//! A bug in a fast path needs two things at once. The input must *enter* the path, say by having
//! one Q for all. And any small error must change the answer, say because a team costs exactly W. A
//! generator family provides the second, but knows nothing of entry conditions. A transformation
//! adds an entry condition to any family, so no combination needs a generator of its own.
//!
//! # Keeping the budget at a team's cost
//!
//! Most families set the budget to the cost of some team. A transformation has one of three
//! [`Effect`]s: it only reorders the workers, it changes costs, or it sets the budget itself. If
//! the last transformation that does more than reorder has changed costs, `aim-budget` is appended,
//! which sets W to a team's cost again:
//!
//! ```text
//! sampled                        what is built
//! sort-rate                      sort-rate
//! equal-q, reverse               equal-q, reverse, aim-budget
//! factor-s, add-rival            factor-s, add-rival
//! ```
//!
//! At most three are sampled, since a recipe holds four and `aim-budget` may need the last place.
//!
//! # Arguments
//!
//! Many transformations take a number: a factor, a largest value, a length. Fast paths test for
//! particular numbers, so a third are constants of the code under test, a third are powers of two,
//! and the rest are log-uniform. A factor may also be a round number. A length may also be N
//! divided by such a number: code that samples 64 workers of 6,400 takes every 100th.

use super::Space;
use crate::rng::Rng;
use crate::transformation::{Argument, Effect};
use crate::{Recipe, Transformation};

/// Larger recipes get no transformation, since its extra sort or solve would take too long.
const MAX_COMPOSED_WORKERS: usize = 400_000;

impl Space {
    /// The `nth` sampled recipe, followed by one to three transformations. If they change costs,
    /// one more sets the budget to a team's cost again. The largest recipes get no transformation.
    pub fn draw_composed(&self, nth: u64) -> Recipe {
        let recipe = self.draw(nth);
        if recipe.n() > MAX_COMPOSED_WORKERS {
            return recipe;
        }
        let mut rng = Rng::new([self.seed, nth, 0, 1]);
        let all: Vec<Transformation> = Transformation::all().collect();
        let kinds: Vec<Transformation> =
            (0..rng.pick(&[1, 1, 2, 2, 3])).map(|_| rng.pick(&all)).collect();
        self.followed_by(recipe, &kinds, &mut rng)
    }

    /// Appends each of `kinds` with a random argument, and then `aim-budget` if costs have changed.
    pub(super) fn followed_by(
        &self,
        recipe: Recipe,
        kinds: &[Transformation],
        rng: &mut Rng,
    ) -> Recipe {
        let mut kinds = kinds.to_vec();
        let last_effect =
            kinds.iter().map(|kind| kind.effect()).rfind(|&it| it != Effect::Reorders);
        if last_effect == Some(Effect::ChangesCosts) {
            kinds.push(Transformation::AIM_BUDGET);
        }
        let mut chain = kinds
            .into_iter()
            .map(|kind| kind.with_argument(self.argument(kind.takes(), recipe, rng)));
        chain.try_fold(recipe, Recipe::then).expect("a recipe has room for four")
    }

    fn argument(&self, kind: Argument, recipe: Recipe, rng: &mut Rng) -> u64 {
        let n = recipe.n().max(1) as u64;
        let max_value = u64::from(recipe.max_value());
        match kind {
            Argument::None => 0,
            Argument::Seed => rng.between(0, 99_999),
            Argument::Value => self.interesting_number(max_value, rng),
            Argument::Budget => self.interesting_number(recipe.max_budget(), rng),
            Argument::Factor if rng.one_in(3) => rng.pick(&[2, 3, 6, 10, 100, 1000]).min(max_value),
            Argument::Factor => self.interesting_number(max_value / 2, rng).max(2),
            Argument::Workers if rng.one_in(2) => self.interesting_number(n, rng),
            Argument::Workers => n.div_ceil(self.interesting_number(n, rng)),
        }
    }

    /// From 1 to `most`: a constant of the code under test, a power of two, or any number.
    fn interesting_number(&self, most: u64, rng: &mut Rng) -> u64 {
        let most = most.max(1);
        let constants = self.constants.between(2, most);
        match rng.between(0, 2) {
            0 if !constants.is_empty() => rng.pick(constants),
            1 => 1 << rng.between(0, most.ilog2().into()),
            _ => rng.any_magnitude(1, most),
        }
    }
}

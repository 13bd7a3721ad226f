//! Draws the transformations that follow a recipe.

use super::Space;
use crate::dice::Dice;
use crate::transformation::{Argument, Effect};
use crate::{Recipe, Transformation};

/// A transformation sorts or solves once more, which a larger draw has no time for.
const MAX_COMPOSED_WORKERS: usize = 400_000;

impl Space {
    /// The `nth` draw, followed by one to three transformations. If they change any cost, one more
    /// aims the budget at a team's cost again. The very largest draws stay as they are.
    pub fn draw_composed(&self, nth: u64) -> Recipe {
        let mut recipe = self.draw(nth);
        if recipe.n() > MAX_COMPOSED_WORKERS {
            return recipe;
        }
        let mut dice = Dice::new([self.seed, nth, 0, 1]);
        let kinds: Vec<Transformation> = Transformation::all().collect();
        let mut chain = Vec::new();
        let mut is_aimed = true;
        for _ in 0..dice.pick(&[1, 1, 2, 2, 3]) {
            let kind = dice.pick(&kinds);
            chain.push(kind.with_argument(self.argument(kind.takes(), recipe, &mut dice)));
            match kind.effect() {
                Effect::Reorders => {}
                Effect::ChangesCosts => is_aimed = false,
                Effect::SetsBudget => is_aimed = true,
            }
        }
        if !is_aimed {
            chain.push(Transformation::aim_budget(self.argument(
                Argument::Seed,
                recipe,
                &mut dice,
            )));
        }
        for transformation in chain {
            recipe = recipe.then(transformation).expect("a recipe has room for four");
        }
        recipe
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
            // A sample has a fixed size or a fixed stride, and either gives the other.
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

//! Draws the transformations that follow a recipe.

use hiring_problem::Limits;

use super::{Coordinates, Space, scramble};
use crate::dice::Dice;
use crate::transformation::{Argument, Effect};
use crate::{Recipe, Transformation, Variant};

/// A transformation sorts or solves once more, which a larger draw has no time for.
const MAX_COMPOSED_WORKERS: usize = 400_000;
/// A shortcut that is chosen by the data is often tried only from some size on. It then applies at
/// all larger sizes too, so one size serves all the thresholds in each of these ranges.
const THRESHOLD_RANGES: [(u64, u64); 3] = [(1000, 4096), (4097, 32_768), (32_769, 250_000)];
/// The workers of all cases at one such size, though every transformation gets a case.
const WORKERS_PER_SIZE: usize = 2_500_000;
/// The properties of the values by which a shortcut is most likely to be chosen.
#[rustfmt::skip]
const SHORTCUT_PROPERTIES: [&str; 10] = [
    "equal-q", "equal-s", "equal-rate", "low-q", "low-s", "factor-q", "factor-s", "factor-both",
    "rise-together", "repeat",
];
/// The workers of all further cases with those properties, at one size.
const SHORTCUT_WORKERS_PER_SIZE: usize = 4_000_000;
const MAX_SHORTCUT_ROUNDS: usize = 96;
/// The transformations that sort, each of which is tried this many times at a size if there is room.
const SORTS: [&str; 5] = ["sort-rate", "sort-s", "sort-q", "rise-together", "rise-and-fall"];
const MAX_ROUNDS_OF_SORTS: usize = 6;
/// The most cases of a few large groups at one size, and how many near twins each group has.
const MAX_CASES_OF_GROUPS: usize = 40;
const TWINS_PER_GROUP: u64 = 12;
/// Thresholds up to this may count the kinds of workers, and so may a byte.
const MAX_KINDS: u64 = 4096;
const KINDS_IN_A_BYTE: u64 = 256;
/// Enough for nearly every construction.
const ONE_OF_EACH_WORKERS: usize = 9;

fn named(name: &str) -> Transformation {
    Transformation::named(name).expect("a released transformation keeps its name")
}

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
    pub fn composed_probes(&self) -> Vec<Recipe> {
        let mut dice = Dice::new([self.seed, 0, 0, 2]);
        let mut sizes = Vec::new();
        for (low, high) in THRESHOLD_RANGES {
            // Three more leave a tail after chunks of four or eight.
            let past = self.thresholds(low, high).map(|threshold| threshold as usize + 3);
            sizes.extend(past.filter(|&size| size <= self.most_workers()).max());
        }
        let mut recipes = Vec::new();
        for &size in &sizes {
            recipes.extend(self.each_transformation(size, &mut dice));
            recipes.extend(self.sorted_with_ties(size, &mut dice));
            recipes.extend(self.groups_with_twins(size, &mut dice));
        }
        if let Some(&largest) = sizes.last() {
            recipes.extend(self.counts_of_kinds(largest, &mut dice));
        }
        for &size in &sizes {
            recipes.extend(self.within_shortcuts(size, &mut dice));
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
                    let richest = named("set-budget").with_argument(recipe.max_budget());
                    recipes.extend([recipe, chained(recipe, [richest])]);
                }
            }
        }
        recipes
    }

    fn thresholds(&self, low: u64, high: u64) -> impl Iterator<Item = u64> {
        let constants = self.constants.between(low, high).iter().copied();
        constants.filter(|&constant| self.constants.is_threshold(constant))
    }

    /// In the first round each stands alone. In later ones an outlier or any other may follow it.
    fn each_transformation(&self, workers: usize, dice: &mut Dice) -> Vec<Recipe> {
        let kinds: Vec<Transformation> =
            Transformation::all().filter(|kind| kind.effect() != Effect::SetsBudget).collect();
        let mut recipes = Vec::new();
        for round in 0..(WORKERS_PER_SIZE / workers / kinds.len()).max(1) {
            for &kind in &kinds {
                let chain = match round % 4 {
                    1 | 3 => vec![kind, named("outlier")],
                    2 => vec![kind, dice.pick(&kinds)],
                    _ => vec![kind],
                };
                let most = u64::from(self.limits.max_value());
                let max_value = dice.any_magnitude(most.min(256), most) as u32;
                recipes.push(self.followed_by(
                    self.scattered(workers, max_value, dice),
                    &chain,
                    dice,
                ));
            }
        }
        recipes
    }

    /// A case or two show whether a shortcut is entered rightly. But behind that test stands a whole
    /// solver, which can have any slip of its own, and is often for small values alone. So these cases
    /// keep their property unbroken, mostly have small values, and differ in their budgets.
    fn within_shortcuts(&self, workers: usize, dice: &mut Dice) -> Vec<Recipe> {
        let rounds = SHORTCUT_WORKERS_PER_SIZE / workers / SHORTCUT_PROPERTIES.len();
        let scales = [u8::MAX.into(), Limits::Contest.max_value(), self.limits.max_value()];
        let mut recipes = Vec::new();
        for round in 0..rounds.min(MAX_SHORTCUT_ROUNDS) {
            for property in SHORTCUT_PROPERTIES.map(named) {
                let most = u64::from(scales[round % scales.len()]);
                let max_value = dice.any_magnitude(most.isqrt(), most) as u32;
                let recipe = self.scattered(workers, max_value, dice);
                let aim = named(if round % 2 == 0 { "aim-next-rate" } else { "aim-budget" });
                recipes.push(self.followed_by(recipe, &[property, aim], dice));
            }
        }
        recipes
    }

    /// Each order, rising and falling, with so few values that most workers have equals. Where all
    /// values differ, the best team of a sorted input is nearly always a run at one end of it, and a
    /// shortcut that takes this for granted goes unseen.
    fn sorted_with_ties(&self, workers: usize, dice: &mut Dice) -> Vec<Recipe> {
        let rounds = WORKERS_PER_SIZE / workers / (2 * SORTS.len());
        let mut recipes = Vec::new();
        for _ in 0..rounds.clamp(1, MAX_ROUNDS_OF_SORTS) {
            for sort in SORTS.map(named) {
                for chain in [&[sort][..], &[sort, named("reverse")]] {
                    let max_value = dice.any_magnitude(8, workers.isqrt() as u64) as u32;
                    let recipe = self.scattered(workers, max_value, dice);
                    recipes.push(self.followed_by(recipe, chain, dice));
                }
            }
        }
        recipes
    }

    /// A few large groups of equal workers, each with some near twins at the very end. An outlier
    /// breaks what the whole input has in common, and these break what each part of it has.
    fn groups_with_twins(&self, workers: usize, dice: &mut Dice) -> Vec<Recipe> {
        let most = u64::from(self.limits.max_value());
        let mut recipes = Vec::new();
        for _ in 0..(WORKERS_PER_SIZE / 4 / workers).min(MAX_CASES_OF_GROUPS) {
            let groups = dice.between(2, 6);
            let chain = [
                named("repeat").with_argument(groups),
                named("nudge-last").with_argument(groups * TWINS_PER_GROUP),
                named("aim-budget").with_argument(dice.between(0, 99_999)),
            ];
            let max_value = dice.any_magnitude(most.min(1024), most) as u32;
            recipes.push(chained(self.scattered(workers, max_value, dice), chain));
        }
        recipes
    }

    /// Exactly as many different workers as each threshold, and one more, who are all hired.
    fn counts_of_kinds(&self, workers: usize, dice: &mut Dice) -> Vec<Recipe> {
        let mut counts: Vec<u64> = self.thresholds(1, MAX_KINDS).collect();
        if !counts.contains(&KINDS_IN_A_BYTE) {
            counts.push(KINDS_IN_A_BYTE);
        }
        let mut recipes = Vec::new();
        for count in counts.into_iter().flat_map(|count| [count, count + 1]) {
            let recipe = self.scattered(workers, u16::MAX.into(), dice);
            let chain = [
                named("repeat").with_argument(count),
                named("set-budget").with_argument(recipe.max_budget()),
            ];
            recipes.push(chained(recipe, chain));
        }
        recipes
    }

    /// Values with no pattern of their own, where the space has such a family.
    fn scattered(&self, workers: usize, max_value: u32, dice: &mut Dice) -> Recipe {
        let uniform = Variant::UniformFullRange.family();
        let family = if self.families.contains(&uniform) { uniform } else { self.families[0] };
        let first_variant = dice.between(0, u32::MAX.into()) * family.variants();
        let cell = Coordinates { workers, max_value, max_budget: u64::MAX, decider: None };
        self.recipe(family, first_variant, cell)
    }

    /// Draws an argument for each kind, and aims the budget anew if they leave it unaimed.
    fn followed_by(&self, recipe: Recipe, kinds: &[Transformation], dice: &mut Dice) -> Recipe {
        let mut kinds = kinds.to_vec();
        let last_effect =
            kinds.iter().map(|kind| kind.effect()).rfind(|&it| it != Effect::Reorders);
        if last_effect == Some(Effect::ChangesCosts) {
            kinds.push(named("aim-budget"));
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

fn chained(recipe: Recipe, chain: impl IntoIterator<Item = Transformation>) -> Recipe {
    chain.into_iter().try_fold(recipe, Recipe::then).expect("a recipe has room for four")
}

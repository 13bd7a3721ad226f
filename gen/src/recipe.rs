//! Recipes: the few parameters from which an instance is generated, reproducibly to the byte.

use std::fmt;

use hiring_problem::{Instance, Limits};
use serde::{Deserialize, Serialize};

use crate::draft::Draft;
use crate::rng::Rng;
use crate::{Family, RecipeError, Transformation};

const MAX_TRANSFORMATIONS: usize = 4;

/// The parameters of a generated instance. They give the same bytes on every platform and release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "RecipeJson", into = "RecipeJson")]
pub struct Recipe {
    family: Family,
    seed: u64,
    n: usize,
    limits: Limits,
    max_value: u32,
    max_budget: u64,
    decider: Option<usize>,
    /// Filled from the front.
    transformations: [Option<Transformation>; MAX_TRANSFORMATIONS],
}

/// The stored form of a recipe. Fields at their defaults are left out.
#[derive(Serialize, Deserialize)]
struct RecipeJson {
    family: String,
    seed: u64,
    n: usize,
    limits: Limits,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_value: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_budget: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    decider: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    then: Vec<Transformation>,
}

impl Recipe {
    /// Fails if `limits` do not allow `n` workers.
    pub fn new(family: Family, seed: u64, n: usize, limits: Limits) -> Result<Self, RecipeError> {
        if !limits.workers().contains(&n) {
            return Err(RecipeError::Size(n, limits));
        }
        let (max_value, max_budget) = (limits.max_value(), *limits.budget().end());
        let transformations = [None; MAX_TRANSFORMATIONS];
        Ok(Self { family, seed, n, limits, max_value, max_budget, decider: None, transformations })
    }

    /// The same family and variant, with S and Q up to `max_value`.
    pub fn with_max_value(self, max_value: u32) -> Result<Self, RecipeError> {
        if (1..=self.limits.max_value()).contains(&max_value) {
            Ok(Self { max_value, ..self })
        } else {
            Err(RecipeError::Value(max_value, self.limits))
        }
    }

    /// The same family and variant, with W up to `max_budget`.
    pub fn with_max_budget(self, max_budget: u64) -> Result<Self, RecipeError> {
        if self.limits.budget().contains(&max_budget) {
            Ok(Self { max_budget, ..self })
        } else {
            Err(RecipeError::Budget(max_budget, self.limits))
        }
    }

    /// Puts the deciding worker at position `place`, counted from 1. The deciding worker is one on
    /// whom the answer depends, such as the winner of a near tie. A later transformation may move
    /// them again.
    pub fn with_decider(self, place: usize) -> Result<Self, RecipeError> {
        if (1..=self.n).contains(&place) {
            Ok(Self { decider: Some(place), ..self })
        } else {
            Err(RecipeError::Decider { place, workers: self.n })
        }
    }

    /// Appends a transformation. None changes N, or exceeds the largest value or budget.
    pub fn then(mut self, transformation: Transformation) -> Result<Self, RecipeError> {
        let free = self.transformations.iter_mut().find(|place| place.is_none());
        *free.ok_or(RecipeError::TooManyTransformations(MAX_TRANSFORMATIONS))? =
            Some(transformation);
        Ok(self)
    }

    /// The transformations that follow the family's construction, in order.
    pub fn transformations(self) -> impl Iterator<Item = Transformation> {
        self.transformations.into_iter().flatten()
    }

    /// The generator that builds the instance.
    pub fn family(self) -> Family {
        self.family
    }

    /// The seed. Taken modulo [`Family::variants`], it selects the family's variant.
    pub fn seed(self) -> u64 {
        self.seed
    }

    /// The exact number of workers.
    pub fn n(self) -> usize {
        self.n
    }

    /// The limits that the instance keeps to.
    pub fn limits(self) -> Limits {
        self.limits
    }

    /// No S or Q is above this.
    pub fn max_value(self) -> u32 {
        self.max_value
    }

    /// W is not above this.
    pub fn max_budget(self) -> u64 {
        self.max_budget
    }

    /// The deciding worker's position, if the recipe sets one.
    pub fn decider(self) -> Option<usize> {
        self.decider
    }

    /// Generates the instance.
    pub fn build(self) -> Instance {
        // `bounds` only seeds the RNG. It must equal `max_value` unless the largest budget is
        // lowered, or released recipes would change their bytes.
        let lowered_by = self.limits.budget().end() - self.max_budget;
        let bounds = u64::from(self.max_value) ^ (lowered_by << 32);
        let key = [self.seed, self.n as u64, bounds, self.family.salt()];
        let mut draft = Draft {
            rng: Rng::new(key),
            n: self.n as u64,
            max: self.max_value.into(),
            max_budget: self.max_budget,
            has_custom_bounds: self.has_custom_bounds(),
            variant: self.seed % self.family.variants(),
            workers: Vec::with_capacity(self.n),
            // The family names the deciding worker, and `finish` moves them into position.
            decider: None,
            limits: self.limits,
        };
        let budget = match self.n {
            0 => draft.rng.any_magnitude(1, self.max_budget).into(),
            _ => self.family.fill(&mut draft),
        };
        let mut instance = draft.finish(budget, self.decider);
        for transformation in self.transformations() {
            instance = transformation.apply(instance, self);
        }
        instance
    }

    /// Whether the recipe lowers the largest value or budget, or places the deciding worker.
    ///
    /// This chooses between a family's two constructions. The *original* picks its own range of
    /// values within the limits, and is kept because a released recipe's bytes must never change.
    /// The *bounded* construction goes as near as it can to the recipe's largest value and budget.
    /// For example, under contest limits:
    ///
    /// | flags | construction |
    /// |---|---|
    /// | none, or `--max-value 20000` | original |
    /// | `--max-value 19999`, or `--decider last` | bounded |
    ///
    /// Transformations apply after either construction.
    pub(crate) fn has_custom_bounds(self) -> bool {
        self.max_value != self.limits.max_value()
            || self.max_budget != *self.limits.budget().end()
            || self.decider.is_some()
    }
}

/// The arguments of `hiring gen` that print this instance.
impl fmt::Display for Recipe {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let RecipeJson { family, seed, n, limits, max_value, max_budget, decider, then } =
            (*self).into();
        write!(out, "{family} --seed {seed} --n {n} --limits {limits}")?;
        max_value.iter().try_for_each(|value| write!(out, " --max-value {value}"))?;
        max_budget.iter().try_for_each(|budget| write!(out, " --max-budget {budget}"))?;
        decider.iter().try_for_each(|place| write!(out, " --decider {place}"))?;
        then.iter().try_for_each(|transformation| write!(out, " --then {transformation}"))
    }
}

impl TryFrom<RecipeJson> for Recipe {
    type Error = RecipeError;

    fn try_from(stored: RecipeJson) -> Result<Self, RecipeError> {
        let plain = Self::new(stored.family.parse()?, stored.seed, stored.n, stored.limits)?;
        let recipe = plain
            .with_max_value(stored.max_value.unwrap_or(plain.max_value))?
            .with_max_budget(stored.max_budget.unwrap_or(plain.max_budget))?;
        let recipe = stored.decider.map_or(Ok(recipe), |place| recipe.with_decider(place))?;
        stored.then.into_iter().try_fold(recipe, Self::then)
    }
}

impl From<Recipe> for RecipeJson {
    fn from(recipe: Recipe) -> Self {
        let Recipe { family, seed, n, limits, max_value, max_budget, decider, .. } = recipe;
        Self {
            family: family.to_string(),
            seed,
            n,
            limits,
            max_value: (max_value != limits.max_value()).then_some(max_value),
            max_budget: (max_budget != *limits.budget().end()).then_some(max_budget),
            decider,
            then: recipe.transformations().collect(),
        }
    }
}

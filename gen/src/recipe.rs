//! The four values that name a generated instance for good.

use std::fmt;

use hiring_problem::{Instance, Limits};
use serde::{Deserialize, Serialize};

use crate::Family;
use crate::dice::Dice;
use crate::draft::Draft;

/// Why a recipe cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecipeError {
    /// No family has this name.
    #[error("no family is called {0:?} (`hiring gen --list` names them)")]
    UnknownFamily(String),
    /// The limits do not allow this many workers.
    #[error("N is {0}, but {1} limits allow {fewest} to {most}", fewest = .1.workers().start(), most = .1.workers().end())]
    Size(usize, Limits),
}

/// A generated instance by name: the same bytes on every platform and in every release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Recipe {
    family: Family,
    seed: u64,
    n: usize,
    limits: Limits,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    family: String,
    seed: u64,
    n: usize,
    limits: Limits,
}

impl Recipe {
    /// Fails if `limits` do not allow `n` workers.
    pub fn new(family: Family, seed: u64, n: usize, limits: Limits) -> Result<Self, RecipeError> {
        if !limits.workers().contains(&n) {
            return Err(RecipeError::Size(n, limits));
        }
        Ok(Self { family, seed, n, limits })
    }

    /// The kind of instance.
    pub fn family(self) -> Family {
        self.family
    }

    /// The seed. Its remainder by [`Family::variants`] selects the variant.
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

    /// Generates the instance.
    pub fn build(self) -> Instance {
        let key = [self.seed, self.n as u64, self.limits.max_value().into(), self.family.salt()];
        let variant = self.seed % self.family.variants();
        let mut draft = Draft::new(Dice::new(key), self.n, self.limits, variant);
        let budget = match self.n {
            0 => draft.dice.any_magnitude(1, u64::MAX).into(),
            _ => self.family.fill(&mut draft),
        };
        draft.finish(budget)
    }
}

/// The arguments of `hiring gen` that print this instance.
impl fmt::Display for Recipe {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} --seed {} --n {} --limits {}", self.family, self.seed, self.n, self.limits)
    }
}

impl TryFrom<Stored> for Recipe {
    type Error = RecipeError;

    fn try_from(stored: Stored) -> Result<Self, RecipeError> {
        Self::new(stored.family.parse()?, stored.seed, stored.n, stored.limits)
    }
}

impl From<Recipe> for Stored {
    fn from(Recipe { family, seed, n, limits }: Recipe) -> Self {
        Self { family: family.to_string(), seed, n, limits }
    }
}

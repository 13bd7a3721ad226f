//! Transformations: named changes, such as a sort, applied to an instance after it is generated.
//!
//! A generator family targets one kind of bug. A fast path that depends on the data also has an
//! entry condition, such as a common factor or a sorted input, and a transformation adds that
//! condition to any family. Saved recipes (generator parameters) refer to transformations by name,
//! so a released transformation never changes.

mod changes;
mod table;

use std::fmt;
use std::str::FromStr;

use hiring_problem::Instance;
use serde::{Deserialize, Serialize};

pub(crate) use self::table::{Argument, Effect};
use self::table::{DEFINITIONS, Definition};
use crate::{Recipe, RecipeError};

/// A change to an instance, with its argument. It is written `NAME:NUMBER`, or `NAME` alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Transformation {
    kind: &'static Definition,
    argument: u64,
}

impl Transformation {
    pub(crate) const AIM_BUDGET: Self = Self { kind: &table::AIM_BUDGET, argument: 0 };
    pub(crate) const SET_BUDGET: Self = Self { kind: &table::SET_BUDGET, argument: 0 };

    /// One of each kind, with an argument of 0.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        DEFINITIONS.iter().map(|kind| Self { kind, argument: 0 })
    }

    /// The transformation's syntax, such as `factor-s:F`.
    pub fn usage(self) -> String {
        match self.kind.argument.placeholder() {
            Some(placeholder) => format!("{}:{placeholder}", self.kind.name),
            None => self.kind.name.to_owned(),
        }
    }

    /// What the transformation does, in one line.
    pub fn purpose(self) -> &'static str {
        self.kind.purpose
    }

    pub(crate) fn with_argument(self, argument: u64) -> Self {
        Self { argument, ..self }
    }

    pub(crate) fn takes(self) -> Argument {
        self.kind.argument
    }

    pub(crate) fn effect(self) -> Effect {
        self.kind.effect
    }

    /// Returns `instance` unchanged if the result would break the recipe's N or bounds.
    pub(crate) fn apply(self, instance: Instance, recipe: Recipe) -> Instance {
        if instance.workers().is_empty() {
            return instance;
        }
        let mut case = changes::TransformedCase {
            workers: instance.workers().to_vec(),
            budget: instance.budget(),
            max_budget: recipe.max_budget(),
        };
        (self.kind.change)(&mut case, self.argument);
        let fits = |changed: &Instance| {
            changed.workers().len() == recipe.n()
                && changed.max_value() <= recipe.max_value()
                && changed.budget() <= recipe.max_budget()
        };
        let budget = recipe.limits().nearest_budget(case.budget.into());
        Instance::verbatim(budget, case.workers).ok().filter(fits).unwrap_or(instance)
    }
}

impl FromStr for Transformation {
    type Err = RecipeError;

    fn from_str(text: &str) -> Result<Self, RecipeError> {
        let (name, argument) = match text.split_once(':') {
            Some((name, argument)) => (name, Some(argument)),
            None => (text, None),
        };
        let named = Self::all().find(|each| each.kind.name == name);
        let named = named.ok_or_else(|| RecipeError::UnknownTransformation(name.to_owned()))?;
        let misspelt = || RecipeError::TransformationArgument(named.usage());
        match (named.takes(), argument) {
            (Argument::None, None) => Ok(named),
            (Argument::None, Some(_)) | (_, None) => Err(misspelt()),
            (_, Some(number)) => Ok(named.with_argument(number.parse().map_err(|_| misspelt())?)),
        }
    }
}

impl fmt::Display for Transformation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.kind.name;
        match self.takes() {
            Argument::None => write!(out, "{name}"),
            _ => write!(out, "{name}:{}", self.argument),
        }
    }
}

impl TryFrom<String> for Transformation {
    type Error = RecipeError;

    fn try_from(text: String) -> Result<Self, RecipeError> {
        text.parse()
    }
}

impl From<Transformation> for String {
    fn from(transformation: Transformation) -> Self {
        transformation.to_string()
    }
}

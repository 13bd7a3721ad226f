//! Errors in a recipe, the generator's parameters for one instance.

use hiring_problem::Limits;

/// Why a recipe cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecipeError {
    /// No generator family has this name.
    #[error("no family is called {0:?} (`hiring gen --list` names them)")]
    UnknownFamily(String),
    /// The limits do not allow this many workers.
    #[error("N is {0}, but {1} limits allow {fewest} to {most}", fewest = .1.workers().start(), most = .1.workers().end())]
    Size(usize, Limits),
    /// The limits do not allow this largest value.
    #[error("the largest value is {0}, but {1} limits allow 1 to {most}", most = .1.max_value())]
    Value(u32, Limits),
    /// The limits do not allow this largest budget.
    #[error("the largest budget is {0}, but {1} limits allow {least} to {most}", least = .1.budget().start(), most = .1.budget().end())]
    Budget(u64, Limits),
    /// No transformation has this name.
    #[error("no transformation is called {0:?} (`hiring gen --list-transformations` names them)")]
    UnknownTransformation(String),
    /// A transformation's number is missing, invalid or not expected. Holds the correct syntax.
    #[error("this transformation is written {0}")]
    TransformationArgument(String),
    /// A recipe has more transformations than this.
    #[error("a recipe takes at most {0} transformations")]
    TooManyTransformations(usize),
    /// The position given to `Recipe::with_decider` is not between 1 and N.
    #[error("the deciding worker cannot be number {place} of {workers}")]
    Decider {
        /// Counted from 1.
        place: usize,
        /// N.
        workers: usize,
    },
}

//! Seeded input generators. Each generator (a `Family`) targets one kind of bug, and a `Recipe`
//! holds the parameters from which it builds one input.
//!
//! ```
//! use hiring_gen::Recipe;
//! use hiring_problem::Limits;
//!
//! let recipe = Recipe::new("near-tie".parse()?, 7, 100, Limits::Contest)?;
//! assert_eq!(recipe.build().workers().len(), 100);
//! # Ok::<(), hiring_gen::RecipeError>(())
//! ```

mod aim;
mod column;
mod draft;
mod edit;
mod edited_recipe;
#[doc(hidden)]
pub mod encoding;
mod error;
mod families;
#[doc(hidden)]
pub mod mutation;
#[doc(hidden)]
pub mod mutation_chain;
mod recipe;
mod rng;
#[doc(hidden)]
pub mod small_lists;
mod small_world;
mod soft_float;
#[doc(hidden)]
pub mod space;
#[cfg(feature = "proptest")]
pub mod strategies;
mod team_cost;
#[doc(hidden)]
pub mod text;
mod transformation;

pub use error::RecipeError;
pub use families::Family;
pub use recipe::Recipe;
pub use transformation::Transformation;
#[doc(hidden)]
pub use {families::Variant, rng::Rng, small_world::SmallWorld, team_cost::cheapest_of_size};

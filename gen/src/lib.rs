//! Inputs: seeded families, the space that they are drawn from, every instance of a small world, and instances from a fuzzer's bytes.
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
mod dice;
mod draft;
mod edit;
mod edited_recipe;
pub mod encoding;
mod error;
mod families;
pub mod mutation;
mod recipe;
mod small_world;
mod soft_float;
pub mod space;
#[cfg(feature = "proptest")]
pub mod strategies;
mod team_cost;
pub mod text;
mod transformation;
#[doc(hidden)]
pub mod vary;

#[doc(hidden)]
pub use dice::Dice;
pub use error::RecipeError;
pub use families::{Family, Variant};
pub use recipe::Recipe;
pub use small_world::SmallWorld;
pub use team_cost::cheapest_of_size;
pub use transformation::Transformation;

//! Three oracles: simple solvers that share no code with the solver under test.
//!
//! [`exhaustive()`] tries every subset. [`reference()`] and [`ranked()`] handle any N, by different
//! algorithms. [`least_costs()`] and [`Ranking`] answer many budgets for one list of workers.
//!
//! The solver compares fractions by cross-multiplying in signed integers. The oracles instead
//! divide, and compare the quotients (see [`Price`]).

mod exhaustive;
mod least_costs;
mod price;
mod ranked;
mod reference;
#[doc(hidden)]
pub mod text;

pub use exhaustive::{EXHAUSTIVE_MAX_WORKERS, TooLarge, exhaustive, least_costs};
pub use least_costs::{LeastCosts, budgets_around};
pub use price::Price;
pub use ranked::{Ranking, ranked};
pub use reference::reference;

/// A best team according to an oracle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// Worker numbers, counted from 1, in rising order.
    pub team: Vec<u32>,
    /// What the team costs.
    pub price: Price,
}

impl Optimum {
    /// Whether both have the same count and cost. Their members may differ.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.team.len() == other.team.len() && self.price == other.price
    }
}

//! The answer to every budget, for one list of workers.

use crate::Price;

/// The least cost of a team of each size, from [`least_costs`](crate::least_costs).
///
/// These costs rise with the size, and do not depend on the budget. The best team for a budget has
/// the largest size whose least cost fits. So the answer changes only at N budgets, the *steps*.
#[derive(Clone, Debug)]
pub struct LeastCosts {
    /// Indexed by size, from the empty team to everybody.
    pub(crate) by_size: Vec<Price>,
}

impl LeastCosts {
    /// The cost of a cheapest team of this size, or `None` if there are too few workers.
    pub fn of_size(&self, size: usize) -> Option<Price> {
        self.by_size.get(size).copied()
    }

    /// The size and the cost of a best team within this budget.
    pub fn best_within(&self, budget: u64) -> (usize, Price) {
        // The empty team always fits.
        let size = self.by_size.partition_point(|cost| cost.ceil() <= budget.into()) - 1;
        (size, self.by_size[size])
    }

    /// Each budget at which the answer changes, and the budget one below it. Sorted and distinct.
    pub fn budgets(&self) -> Vec<u64> {
        budgets_around(&self.by_size[1..])
    }
}

/// For each cost, the least budget that covers it and the largest that does not, clamped to `u64`.
/// The result is sorted and has no duplicates.
#[doc(hidden)]
pub fn budgets_around(costs: &[Price]) -> Vec<u64> {
    let mut budgets = Vec::with_capacity(2 * costs.len());
    for cost in costs {
        for budget in [cost.ceil().saturating_sub(1), cost.ceil()] {
            budgets.push(u64::try_from(budget).unwrap_or(u64::MAX));
        }
    }
    budgets.sort_unstable();
    budgets.dedup();
    budgets
}

//! The oracles' arithmetic: exact amounts compared by long division.

use std::cmp::Ordering;

use hiring_problem::{Cost, Worker};

/// An exact amount, held as a whole part and a proper fraction.
///
/// Denominators are below 2^32, so two different fractions are more than 2^-64 apart, and their
/// first 64 binary places order them exactly.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    whole: u128,
    places: u64,
    remainder: u32,
    denominator: u32,
}

impl Price {
    /// What the empty team costs.
    pub const ZERO: Self = Self::whole(0);

    /// A whole amount, such as a budget.
    pub const fn whole(amount: u64) -> Self {
        Self { whole: amount as u128, places: 0, remainder: 0, denominator: 1 }
    }

    /// The cost of `units` of qualification at the rate S/Q of `worker`, whose Q must not be zero.
    #[inline]
    pub fn of_units(worker: Worker, units: u64) -> Self {
        Self::divide(u128::from(worker.salary) * u128::from(units), worker.qualification)
    }

    /// A team's cost, by the definition: its highest rate times its sum of Q.
    pub fn of_team(members: impl IntoIterator<Item = Worker>) -> Self {
        let mut units = 0;
        let members =
            members.into_iter().inspect(|member| units += u64::from(member.qualification));
        let highest_rate = members.max_by_key(|&member| Self::rate_order(member));
        highest_rate.map_or(Self::ZERO, |member| Self::of_units(member, units))
    }

    /// A sort key that orders workers exactly by their rate S/Q.
    #[inline]
    pub fn rate_order(worker: Worker) -> u128 {
        // Long division in two 32-bit steps, which avoids a slow 128-bit division.
        let (salary, by) = (u64::from(worker.salary) << 32, u64::from(worker.qualification));
        u128::from(salary / by) << 32 | u128::from(((salary % by) << 32) / by)
    }

    /// The largest whole amount that is not above this one.
    pub fn floor(self) -> u128 {
        self.whole
    }

    /// The least budget that covers this amount.
    pub fn ceil(self) -> u128 {
        self.whole + u128::from(self.remainder != 0)
    }

    #[inline]
    fn divide(numerator: u128, denominator: u32) -> Self {
        let divisor = u128::from(denominator);
        let whole = numerator / divisor;
        let remainder = numerator - whole * divisor;
        let places = ((remainder << 64) / divisor) as u64;
        Self { whole, places, remainder: remainder as u32, denominator }
    }
}

/// The most units of qualification that `budget` pays for at the rate of `worker`.
#[inline]
pub(crate) fn allowance(budget: u64, worker: Worker) -> u64 {
    let units = u128::from(budget) * u128::from(worker.qualification) / u128::from(worker.salary);
    u64::try_from(units).unwrap_or(u64::MAX)
}

impl From<Cost> for Price {
    fn from(cost: Cost) -> Self {
        Self::divide(cost.numerator(), cost.denominator())
    }
}

impl From<Price> for Cost {
    fn from(price: Price) -> Self {
        let numerator = price.whole * u128::from(price.denominator) + u128::from(price.remainder);
        Self::new(numerator, price.denominator).expect("the denominator is not zero")
    }
}

impl Ord for Price {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.whole, self.places).cmp(&(other.whole, other.places))
    }
}

impl PartialOrd for Price {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Price {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Price {}

/// In lowest terms, and without a denominator of 1.
impl std::fmt::Display for Price {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:#}", Cost::from(*self))
    }
}

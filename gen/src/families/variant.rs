//! Names for the variants of each generator family, so that other code can ask for a specific one.

use hiring_problem::Limits;

use super::{Family, ROWS};
use crate::{Recipe, RecipeError};

/// One of the ways in which a family builds an input. The seed selects it: see [`Variant::seed`].
///
/// Where two teams compete, *the lower rate wins* means that the team at the lower rate is cheaper.
/// A recipe (the parameters for one input) has *custom bounds* if it lowers the largest value or
/// budget, or sets the position of the *deciding worker*, on whom the answer depends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Variant {
    /// S and Q up to the largest value.
    UniformFullRange,
    /// Q up to 10. So is S, unless the recipe has custom bounds.
    UniformSmallQ,
    /// S and Q up to 300. With custom bounds, S up to 10.
    UniformSmallS,
    /// S and Q up to two random bounds.
    UniformAnyScale,

    /// Misleads `S/Q·ΣQ > W` in double.
    FloatBudgetRateTimesUnits,
    /// Misleads `S/Q·ΣQ > W` in long double.
    FloatBudgetRateTimesUnitsLong,
    /// Misleads `ΣQ > W/(S/Q)` in double.
    FloatBudgetBudgetOverRate,
    /// Misleads `ΣQ > W/(S/Q)` in long double.
    FloatBudgetBudgetOverRateLong,
    /// Misleads `ΣQ > Q/S·W` in double.
    FloatBudgetInverseTimesBudget,
    /// Misleads `ΣQ > Q/S·W` in long double.
    FloatBudgetInverseTimesBudgetLong,
    /// Misleads `ΣQ > W/S·Q` in double.
    FloatBudgetBudgetOverSalary,
    /// Misleads `ΣQ > W/S·Q` in long double.
    FloatBudgetBudgetOverSalaryLong,
    /// Misleads `ΣQ/(Q/S) > W` in double.
    FloatBudgetUnitsOverInverse,
    /// Misleads `ΣQ/(Q/S) > W` in long double.
    FloatBudgetUnitsOverInverseLong,
    /// Misleads `ΣQ/Q·S > W` in double.
    FloatBudgetUnitsOverQ,
    /// Misleads `ΣQ/Q·S > W` in long double.
    FloatBudgetUnitsOverQLong,

    /// S and Q are near the largest value, which makes the relative overrun smallest.
    LeastOverrunLargeValues,
    /// S and Q are of any magnitude.
    LeastOverrunAnyValues,

    /// W is one less than a team's cost.
    BudgetEdgeUnder,
    /// W is a team's cost.
    BudgetEdgeOn,
    /// W is one more than a team's cost.
    BudgetEdgeOver,

    /// The team at the lower rate is the cheaper.
    NearTieLowerWins,
    /// The team at the higher rate is the cheaper.
    NearTieHigherWins,

    /// Misleads `S/Q·ΣQ` in double; the lower rate wins.
    FloatTieRateTimesUnitsLowerWins,
    /// Misleads `S/Q·ΣQ` in double; the higher rate wins.
    FloatTieRateTimesUnitsHigherWins,
    /// Misleads `S·ΣQ/Q` in double; the lower rate wins.
    FloatTieProductOverQLowerWins,
    /// Misleads `S·ΣQ/Q` in double; the higher rate wins.
    FloatTieProductOverQHigherWins,
    /// Misleads `ΣQ/Q·S` in double; the lower rate wins.
    FloatTieUnitsOverQLowerWins,
    /// Misleads `ΣQ/Q·S` in double; the higher rate wins.
    FloatTieUnitsOverQHigherWins,
    /// Misleads `S·ΣQ·Q'` in double; the lower rate wins.
    FloatTieCrossProductLowerWins,
    /// Misleads `S·ΣQ·Q'` in double; the higher rate wins.
    FloatTieCrossProductHigherWins,

    /// For the best team, ΣQ is at a power of two.
    WidthCountUnits,
    /// For the best team, the cost is at a power of two.
    WidthCountCost,
    /// For the best team, `S·ΣQ` is at a power of two.
    WidthCountProduct,
    /// `W·Q/S` is just past a power of two.
    WidthCountQuotient,

    /// In ΣQ, the teams lie either side of a power of two; the lower rate wins.
    WidthChoiceUnitsAstrideLowerWins,
    /// In ΣQ, the teams lie either side of a power of two; the higher rate wins.
    WidthChoiceUnitsAstrideHigherWins,
    /// In ΣQ, both teams are past a power of two; the lower rate wins.
    WidthChoiceUnitsPastLowerWins,
    /// In ΣQ, both teams are past a power of two; the higher rate wins.
    WidthChoiceUnitsPastHigherWins,
    /// In the cost, the teams lie either side of a power of two; the lower rate wins.
    WidthChoiceCostAstrideLowerWins,
    /// In the cost, the teams lie either side of a power of two; the higher rate wins.
    WidthChoiceCostAstrideHigherWins,
    /// In the cost, both teams are past a power of two; the lower rate wins.
    WidthChoiceCostPastLowerWins,
    /// In the cost, both teams are past a power of two; the higher rate wins.
    WidthChoiceCostPastHigherWins,
    /// In `S·ΣQ`, the teams lie either side of a power of two; the lower rate wins.
    WidthChoiceProductAstrideLowerWins,
    /// In `S·ΣQ`, the teams lie either side of a power of two; the higher rate wins.
    WidthChoiceProductAstrideHigherWins,
    /// In `S·ΣQ`, both teams are past a power of two; the lower rate wins.
    WidthChoiceProductPastLowerWins,
    /// In `S·ΣQ`, both teams are past a power of two; the higher rate wins.
    WidthChoiceProductPastHigherWins,

    /// The two rates are next to 1. With custom bounds, the deciding worker has the lower rate.
    NeighboursNearOne,
    /// S is uniform. With custom bounds, the deciding worker has the higher rate.
    NeighboursAnySalary,
    /// S is log-uniform. With custom bounds, the deciding worker has the lower rate.
    NeighboursAnyMagnitude,

    /// The only variant of `team-edge`.
    TeamEdge,

    /// Every S and Q is the largest value, and everybody just fits.
    LimitAllAtMax,
    /// Every Q is 1, and the last worker has the largest S.
    LimitHighestRateLast,
    /// Every S is 1 and every Q the largest value, and everybody just fits.
    LimitAllAtLowestRate,
    /// W is 1, which only the last worker accepts.
    LimitBudgetOfOne,
    /// The last worker is `1 1`, and all others have the largest values.
    LimitSmallestWorkerLast,
    /// The last worker has the largest Q, and all others have a small Q.
    LimitLargestQLast,
    /// Teams with the last worker cost less than those without, by the least step.
    LimitCheaperByLeastStep,
    /// Large salaries under the largest W.
    LimitLargestBudget,

    /// The only variant of `nobody`.
    Nobody,

    /// W just pays for all.
    EverybodyBarely,
    /// W is anything that pays for all.
    EverybodyAmply,
    /// W is the largest allowed.
    EverybodyLargestBudget,

    /// The cheapest team has the lowest of the rates.
    PlateauCheapestFirst,
    /// The cheapest team has the highest of the rates.
    PlateauCheapestLast,
    /// The cheapest team has a middle rate.
    PlateauCheapestBetween,

    /// The only variant of `peaks`.
    Peaks,

    /// Every newcomer displaces someone.
    EvictionOneByOne,
    /// One jump in the rate evicts all workers hired so far.
    EvictionAllAtOnce,

    /// By rate, rising.
    OrderedRateRising,
    /// By rate, falling.
    OrderedRateFalling,
    /// By rate, rising and then falling.
    OrderedRateOrganPipe,
    /// By rate, so as to defeat a median-of-three pivot.
    OrderedRateAgainstMedian,
    /// By Q, rising.
    OrderedQRising,
    /// By Q, falling.
    OrderedQFalling,
    /// By Q, rising and then falling.
    OrderedQOrganPipe,
    /// By Q, so as to defeat a median-of-three pivot.
    OrderedQAgainstMedian,
    /// By S, rising.
    OrderedSRising,
    /// By S, falling.
    OrderedSFalling,
    /// By S, rising and then falling.
    OrderedSOrganPipe,
    /// By S, so as to defeat a median-of-three pivot.
    OrderedSAgainstMedian,

    /// Q falls as the rate rises.
    MonotoneQFalls,
    /// Q rises with the rate.
    MonotoneQRises,

    /// The only variant of `equal-rates`.
    EqualRates,

    /// The only variant of `duplicates`.
    Duplicates,

    /// The only variant of `clustered`.
    Clustered,

    /// The only variant of `extremes`.
    Extremes,

    /// The only variant of `powers`.
    Powers,

    /// The only variant of `swarm`.
    Swarm,

    /// The team at the lower rate is the cheaper.
    WidthCrossLowerWins,
    /// The team at the higher rate is the cheaper.
    WidthCrossHigherWins,

    /// W is just past a power of two.
    AmpleBudget,
    /// `W·Q` is just past a power of two.
    AmpleProduct,
    /// `W·Q/S` is just past a power of two.
    AmpleQuotient,

    /// W just pays for all.
    BrimEverybody,
    /// The workers with the largest values set the rate, and not all of them fit.
    BrimLastToFit,
    /// W is random.
    BrimAnyBudget,

    /// Rates lie exactly on the edges of buckets.
    LatticeRatesOnEdges,
    /// Half of the rates are the nearest fractions beside a bucket's edge.
    LatticeRatesBesideEdges,
    /// Each Q is on or next to a bucket's edge.
    LatticeQOnEdges,
}

impl Variant {
    /// The family that this variant belongs to.
    pub fn family(self) -> Family {
        self.place().0
    }

    /// The `nth` seed that selects this variant, counted from 0.
    pub fn seed(self, nth: u64) -> u64 {
        let (family, number) = self.place();
        nth * family.variants() + number
    }

    /// A recipe for this variant, with the `nth` seed that selects it.
    #[doc(hidden)]
    pub fn recipe(self, nth: u64, workers: usize, limits: Limits) -> Result<Recipe, RecipeError> {
        Recipe::new(self.family(), self.seed(nth), workers, limits)
    }

    /// The variant's family, and its index within that family.
    fn place(self) -> (Family, u64) {
        for (index, row) in ROWS.iter().enumerate() {
            if let Some(number) = row.variants.iter().position(|&variant| variant == self) {
                return (Family(index), number as u64);
            }
        }
        unreachable!("a test shows that every variant is in a row")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_list_every_variant_once_and_in_order_under_the_name_of_its_family() {
        let listed: Vec<Variant> = ROWS.iter().flat_map(|row| row.variants).copied().collect();
        let declared = include_str!("variant.rs").split("pub enum Variant {").nth(1).unwrap();
        let declared = declared.split("\n}").next().unwrap().lines();
        let declared: Vec<&str> = declared.filter_map(|it| it.trim().strip_suffix(',')).collect();
        assert_eq!(listed.iter().map(|it| format!("{it:?}")).collect::<Vec<_>>(), declared);
        for variant in listed {
            let family = variant.family().name().replace('-', "");
            assert!(format!("{variant:?}").to_lowercase().starts_with(&family), "{variant:?}");
        }
    }
}

//! The recipes (generator arguments) for the standard corpus, the one committed to this repository.
//! The cases are run in this order, so those most likely to expose a bug come first.

use hiring_gen::Variant::{self, *};
use hiring_gen::{Recipe, RecipeError};
use hiring_problem::Limits::{self, Contest, Wide};
use serde::{Deserialize, Serialize};

/// Which of the recipe tables below a corpus must include, besides any other cases that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RequiredRecipes {
    /// Only [`FIRST`]. This is the default, since manifests without the field predate [`LATER`].
    #[default]
    First,
    /// Every table, including recipes that later releases add.
    All,
    None,
}

/// One generated case of the standard corpus.
struct RecipeRow {
    variant: Variant,
    /// An index into the seeds that produce `variant`. High ones come from a search for hard cases.
    nth_seed: u64,
    n: usize,
    limits: Limits,
    /// If set, the largest S or Q. The worker on whom the answer depends is then placed last.
    max_value: Option<u32>,
}

const fn row(variant: Variant, nth_seed: u64, n: usize, limits: Limits) -> RecipeRow {
    RecipeRow { variant, nth_seed, n, limits, max_value: None }
}

impl RecipeRow {
    const fn up_to(self, max_value: u32) -> Self {
        Self { max_value: Some(max_value), ..self }
    }

    fn recipe(&self) -> Result<Recipe, RecipeError> {
        let recipe = self.variant.recipe(self.nth_seed, self.n, self.limits)?;
        match self.max_value {
            Some(max_value) => recipe.with_max_value(max_value)?.with_decider(self.n),
            None => Ok(recipe),
        }
    }
}

/// The recipes of the first release. Do not extend this table: new recipes go in [`LATER`].
#[rustfmt::skip]
const FIRST: &[RecipeRow] = &[
    row(NeighboursNearOne, 0, 4, Contest),
    row(NeighboursNearOne, 1, 4, Contest),
    row(NeighboursNearOne, 2, 4, Contest),
    row(NeighboursNearOne, 3, 4, Contest),
    row(NeighboursNearOne, 0, 30, Contest),
    row(LeastOverrunLargeValues, 0, 4, Contest),
    row(NearTieLowerWins, 1, 5, Contest),
    row(NearTieHigherWins, 1, 5, Contest),
    row(TeamEdge, 0, 8, Contest),
    row(FloatTieRateTimesUnitsHigherWins, 0, 424, Contest),
    row(FloatTieRateTimesUnitsLowerWins, 0, 424, Contest),
    row(FloatBudgetBudgetOverRate, 0, 3, Contest),
    row(FloatBudgetBudgetOverRateLong, 0, 3, Contest),
    row(FloatBudgetInverseTimesBudget, 0, 3, Contest),
    row(FloatBudgetInverseTimesBudgetLong, 0, 3, Contest),
    row(FloatBudgetBudgetOverSalary, 0, 3, Contest),
    row(FloatBudgetBudgetOverSalaryLong, 0, 3, Contest),
    row(FloatBudgetUnitsOverInverse, 0, 3, Contest),
    row(FloatBudgetUnitsOverInverseLong, 0, 3, Contest),
    row(FloatBudgetUnitsOverQ, 0, 3, Contest),
    row(FloatBudgetUnitsOverQLong, 0, 3, Contest),
    row(PlateauCheapestFirst, 0, 8, Contest),
    row(PlateauCheapestLast, 0, 8, Contest),
    row(PlateauCheapestBetween, 0, 8, Contest),
    row(WidthCountProduct, 0, 30, Contest),
    row(WidthCountQuotient, 0, 30, Contest),
    row(WidthChoiceProductAstrideLowerWins, 0, 30, Contest),
    row(WidthChoiceProductAstrideHigherWins, 0, 30, Contest),
    row(Peaks, 0, 40, Contest),
    row(EvictionAllAtOnce, 0, 40, Contest),
    row(EqualRates, 0, 100, Contest),
    row(FloatTieProductOverQLowerWins, 0, 1200, Contest),
    row(FloatTieProductOverQHigherWins, 0, 1200, Contest),
    row(FloatTieUnitsOverQLowerWins, 0, 1200, Contest),
    row(FloatTieUnitsOverQHigherWins, 0, 1200, Contest),
    row(FloatTieCrossProductLowerWins, 0, 1200, Contest),
    row(FloatTieCrossProductHigherWins, 0, 1200, Contest),
    // Together with the large cases below, these defeat each floating-point budget check, even with
    // an epsilon of up to 1e-7 in double or 1e-10 in long double.
    row(FloatBudgetUnitsOverQ, 12, 200, Contest),
    row(FloatBudgetBudgetOverSalaryLong, 15, 200, Contest),
    row(FloatBudgetUnitsOverQLong, 13, 200, Contest),
    row(FloatBudgetBudgetOverSalary, 0, 200, Contest),
    row(FloatBudgetUnitsOverQ, 4, 200, Contest),
    row(FloatBudgetRateTimesUnits, 0, 2000, Contest),
    row(FloatBudgetBudgetOverRate, 0, 2000, Contest),
    row(FloatBudgetBudgetOverSalary, 0, 2000, Contest),
    row(FloatBudgetBudgetOverSalaryLong, 0, 2000, Contest),
    row(FloatBudgetInverseTimesBudgetLong, 10, 2000, Contest),

    row(WidthCountUnits, 0, 120_000, Contest),
    row(LimitAllAtMax, 0, 500_000, Contest),
    row(WidthCountUnits, 0, 220_000, Contest),
    row(WidthChoiceUnitsAstrideLowerWins, 0, 220_000, Contest),
    row(WidthChoiceUnitsAstrideHigherWins, 0, 220_000, Contest),
    row(WidthChoiceUnitsPastLowerWins, 0, 220_000, Contest),
    row(WidthChoiceUnitsPastHigherWins, 0, 220_000, Contest),
    row(OrderedRateRising, 0, 200_000, Contest),
    row(OrderedRateFalling, 0, 200_000, Contest),
    row(NearTieHigherWins, 0, 500_000, Contest),
    row(NearTieLowerWins, 0, 500_000, Contest),
    row(MonotoneQFalls, 0, 500_000, Contest),
    row(MonotoneQRises, 0, 500_000, Contest),
    row(WidthChoiceCostAstrideLowerWins, 0, 220_000, Contest),
    row(WidthChoiceCostAstrideHigherWins, 0, 220_000, Contest),
    row(UniformFullRange, 0, 500_000, Contest),
    row(LeastOverrunLargeValues, 0, 500_000, Contest),
    row(LimitHighestRateLast, 0, 500_000, Contest),
    row(LimitBudgetOfOne, 0, 500_000, Contest),
    row(LimitCheaperByLeastStep, 0, 500_000, Contest),
    row(WidthChoiceUnitsAstrideHigherWins, 0, 120_000, Contest),
    row(WidthChoiceCostAstrideHigherWins, 0, 120_000, Contest),
    row(WidthCountCost, 0, 220_000, Contest),
    row(FloatBudgetBudgetOverRate, 0, 500_000, Contest),
    row(FloatBudgetBudgetOverSalary, 0, 500_000, Contest),
    row(FloatBudgetBudgetOverSalaryLong, 0, 500_000, Contest),
    row(FloatBudgetRateTimesUnits, 2, 500_000, Contest),
    row(FloatBudgetRateTimesUnits, 0, 100_000, Contest),
    row(OrderedRateOrganPipe, 0, 200_000, Contest),
    row(OrderedRateAgainstMedian, 0, 200_000, Contest),
    row(OrderedQRising, 0, 200_000, Contest),
    row(OrderedQFalling, 0, 200_000, Contest),
    row(EvictionOneByOne, 0, 300_000, Contest),
    row(EvictionAllAtOnce, 0, 300_000, Contest),
    row(EverybodyLargestBudget, 0, 300_000, Contest),
    row(EqualRates, 0, 150_000, Contest),
    row(PlateauCheapestBetween, 0, 150_000, Contest),
    row(Clustered, 0, 70_000, Contest),

    row(LimitAllAtMax, 0, 3, Wide),
    row(LimitHighestRateLast, 0, 3, Wide),
    row(LimitLargestBudget, 0, 3, Wide),
    row(NearTieLowerWins, 0, 6, Wide),
    row(NearTieHigherWins, 0, 6, Wide),
    row(NearTieLowerWins, 1, 6, Wide),
    row(NearTieHigherWins, 1, 6, Wide),
    row(LeastOverrunLargeValues, 0, 6, Wide),
    row(NeighboursNearOne, 0, 4, Wide),
    row(Extremes, 0, 12, Wide),
    row(WidthCountProduct, 0, 20_000, Wide),
    row(NearTieLowerWins, 0, 100_000, Wide),
    row(NearTieHigherWins, 0, 100_000, Wide),
    row(UniformFullRange, 0, 200_000, Wide),
    row(LimitCheaperByLeastStep, 0, 1_000_000, Wide),
];

/// The recipes added after the first release. Append new recipes at the end.
#[rustfmt::skip]
const LATER: &[RecipeRow] = &[
    // The largest cases, for integer types that overflow only past a million workers. With Q up to
    // 2^32 - 1, ΣQ passes 2^53.
    row(BrimLastToFit, 0, 1_100_009, Wide).up_to(65_535),
    row(NearTieHigherWins, 0, 1_300_021, Wide).up_to(1_000_000),
    row(LimitAllAtMax, 0, 2_400_001, Wide).up_to(500_009),
    row(LimitAllAtMax, 0, 2_200_013, Wide).up_to(150_000_001),
    row(LeastOverrunLargeValues, 1, 2_300_003, Wide).up_to(u32::MAX),
    row(FloatBudgetBudgetOverRate, 0, 2_500_009, Wide).up_to(u32::MAX),
    row(LimitCheaperByLeastStep, 0, 4_194_305, Wide).up_to(u32::MAX),
    row(LimitAllAtMax, 0, 4_500_007, Wide).up_to(1000),
    row(LimitAllAtMax, 0, 8_700_001, Wide).up_to(250),
];

impl RequiredRecipes {
    /// The name and recipe of each required case.
    pub(crate) fn recipes(self) -> Vec<(String, Recipe)> {
        let tables: &[&[RecipeRow]] = match self {
            Self::First => &[FIRST],
            Self::All => &[FIRST, LATER],
            Self::None => &[],
        };
        let cases = tables.iter().copied().flatten();
        let recipes = cases.map(|case| case.recipe().expect("the tables are tested"));
        recipes.map(|recipe| (case_name(recipe), recipe)).collect()
    }
}

/// The name of the corpus case that `recipe` generates.
pub fn case_name(recipe: Recipe) -> String {
    let (family, limits, n, seed) = (recipe.family(), recipe.limits(), recipe.n(), recipe.seed());
    let max_value = Some(recipe.max_value()).filter(|&value| value != limits.max_value());
    format!(
        "{family}-{limits}-n{n}{}-s{seed}",
        max_value.map(|it| format!("-v{it}")).unwrap_or_default()
    )
}

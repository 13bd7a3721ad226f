//! Boundary-value cases (probes) for the constants of the code under test.
//!
//! A fast path begins at some number in the source, and its bugs lie within 1 of that number, where
//! random samples hardly ever land. So each constant c is tried as c − 1, c and c + 1 on each axis:
//! N, the largest value and the largest budget.
//!
//! A *site* is one choice of those three numbers. It decides which code runs. Whether a bug there
//! shows in the answer depends on which generator *variant* is built at the site, such as a near
//! tie or a team that costs exactly W. A site therefore gets as many cases as it has time for,
//! one for each of the [`VARIANTS`] in order.
//!
//! # Which sites there are
//!
//! Take a fast path that begins `if n >= 40_000 && max <= 1000`. Both numbers are *thresholds*,
//! since something is compared with them, and they are *partners*, since they stand within a line
//! or two of each other.
//!
//! - [`Space::on_each_axis`] gives sites for every constant by itself: N of 39,999 to 40,001 at a
//!   few usual largest values, a largest value of 999 to 1,001 at a few usual sizes, and so on.
//! - [`Space::corners`] combines partners, since the path needs both. The source is not parsed, so
//!   the direction of each comparison is unknown, and so is which number is the size. Both
//!   assignments are tried. Here is one, with each site's weight (its share of the time):
//!
//!   ```text
//!                        N = 39,999    40,000    40,001
//!   largest value   999           8         8        32
//!                 1,000           8         8       128
//!                 1,001                              32
//!   ```
//!
//!   Most fast paths are for large N and small values. So the highest weight goes to the site that
//!   enters such a path under both `>` and `>=`, with the largest value that the path admits. The
//!   two blank sites would enter no such path.
//! - [`Space::overflows`] assumes that the values are bounded so that something fits a narrow type.
//!   With values up to V, a sum reaches N·V, a budget check N·V² and a comparison of costs N·V³. A
//!   site is added at each N up to 400,000 where one of these is 1.5 times what a type can hold.
//!   With that margin it overflows even if the values are somewhat below V. For V = 1,000, N·V²
//!   reaches 1.5 × 2^32 at about 6,400 workers.
//!
//! # How the time is shared
//!
//! Time is counted in workers, and a case costs its N plus a fixed overhead. Each site has a
//! weight: 1 at a constant that is not a threshold, 8 at a threshold, up to 128 in a corner, and
//! 128 at an overflow. A site of weight `w` may spend `w × share` workers on whole cases: at least
//! one case, and at most one per variant. A site that probes the budget has weight 0, so one case.
//!
//! [`Space::probes`] lowers `share` by an eighth at a time until all sites together fit the total.
//! So sites of small N get every variant, and sites of large N only the first few. The share has a
//! floor, so code with very many constants takes more than the total.
//!
//! Say that the overhead is 1,000 workers and the share is 5,000. The site of weight 128 above then
//! has 640,000 workers to spend, which buys 15 cases of N = 40,001: the first 15 variants. Its
//! neighbours of weight 8 have 40,000, and get only the minimum of one case. A threshold's site at
//! N = 7 has the same 40,000, which pays for all 28 variants.

use std::collections::BTreeMap;

use super::{RecipeShape, Space, scramble};
use crate::Recipe;
use crate::Variant::{self, *};

/// The likeliest to expose a bug come first, since a large site has time for only a few.
const VARIANTS: &[Variant] = &[
    BrimLastToFit,
    LimitAllAtMax,
    NeighboursNearOne,
    AmpleProduct,
    NearTieHigherWins,
    LeastOverrunLargeValues,
    FloatBudgetRateTimesUnits,
    NeighboursAnySalary,
    NearTieLowerWins,
    BrimAnyBudget,
    WidthCountProduct,
    WidthCrossHigherWins,
    Nobody,
    TeamEdge,
    OrderedRateRising,
    AmpleQuotient,
    WidthCountUnits,
    WidthCrossLowerWins,
    EqualRates,
    BrimEverybody,
    PlateauCheapestBetween,
    UniformFullRange,
    AmpleBudget,
    WidthChoiceUnitsAstrideHigherWins,
    OrderedRateFalling,
    LimitAllAtLowestRate,
    EvictionAllAtOnce,
    Extremes,
];
/// This variant is quick to generate and to sort, and hires every worker.
const ONLY_VARIANT_OF_MILLIONS: &[Variant] = &[LimitAllAtMax];
/// The variants whose answers go wrong if `N·V`, `N·V²` or `N·V³` overflows, for a largest value V.
const OVERFLOW_VARIANTS: [&[Variant]; 3] = [
    &[WidthCountUnits, WidthChoiceUnitsAstrideHigherWins],
    &[
        WidthCountProduct,
        LeastOverrunLargeValues,
        LeastOverrunAnyValues,
        FloatBudgetRateTimesUnits,
        WidthChoiceProductAstrideHigherWins,
    ],
    &[WidthCrossHigherWins, WidthCrossLowerWins, NearTieHigherWins, NearTieLowerWins],
];
/// The value bits of 32 and 64-bit integers, signed or not, and the 53 of a double.
const OVERFLOW_BITS: [u32; 5] = [31, 32, 53, 63, 64];
/// A larger N gets a single case at a single largest value, and is paired with no other constant.
/// That case counts as only this many workers, so that a few of them do not starve all other sites.
const MAX_COMBINED_WORKERS: u64 = 1_000_000;
const MAX_OVERFLOW_WORKERS: u64 = 400_000;

/// Weights of sites: for a budget, a constant that is not a threshold, a threshold, and a pair.
const BUDGET: u64 = 0;
const PLAIN: u64 = 1;
const THRESHOLD: u64 = 8;
const CORNER: u64 = 128;

/// The recipes (generator parameters) of the cases that probe the constants.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Probes {
    /// The recipes most likely to expose a bug come first.
    pub recipes: Vec<Recipe>,
    /// How many constants lie within the space, and are probed.
    pub constants: usize,
}

/// An N at which the code under test switches to one of its methods (algorithms).
#[derive(Clone, Copy, Debug)]
pub struct MethodSize {
    /// N.
    pub workers: u64,
    /// This N selects the method only if the largest value is at least `from_value`.
    pub from_value: u64,
}

impl MethodSize {
    /// A size that selects its method whatever the largest value (the scale) is.
    pub const fn at_any_scale(workers: u64) -> Self {
        Self { workers, from_value: 1 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    workers: u64,
    max_value: u64,
    max_budget: u64,
    variants: &'static [Variant],
}

/// Sites with their weights.
type Sites = Vec<(Site, u64)>;

impl Space {
    /// Returns probes with about `total_workers` workers in all, though every site gets at least
    /// one case. `sizes` and `max_values` hold the N and the largest values that select each method
    /// of the code under test. Every constant is combined with them.
    pub fn probes(&self, sizes: &[MethodSize], max_values: &[u64], total_workers: u64) -> Probes {
        let (mut sites, mut constants) = (BTreeMap::<Site, u64>::new(), 0);
        for &constant in self.constants.between(1, u64::MAX) {
            let mut own = self.on_each_axis(constant, sizes, max_values);
            if self.constants.is_threshold(constant) {
                own.extend(self.corners(constant).into_iter().chain(self.overflows(constant)));
            }
            own.retain(|(site, _)| self.holds(site));
            constants += usize::from(!own.is_empty());
            for (site, weight) in own {
                sites.entry(site).and_modify(|most| *most = weight.max(*most)).or_insert(weight);
            }
        }
        let share = self.share_within(&sites, total_workers);

        let mut sites: Sites = sites.into_iter().collect();
        sites.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        let mut recipes = Vec::new();
        for (site, weight) in sites {
            recipes.extend((0..self.cases(&site, weight * share)).map(|nth| self.probe(site, nth)));
        }
        Probes { recipes, constants }
    }

    /// The workers that each unit of weight gets.
    fn share_within(&self, sites: &BTreeMap<Site, u64>, total_workers: u64) -> u64 {
        // However many constants there are, a site of weight `CORNER` keeps a 32nd of the total.
        let least = total_workers / 32 / CORNER;
        let mut share = total_workers;
        while share > least {
            let time = |(site, weight)| self.cases(site, weight * share) * self.cost(site);
            if sites.iter().map(time).sum::<u64>() <= total_workers {
                return share;
            }
            share = share * 7 / 8;
        }
        least
    }

    /// The cost of one case at a site, in workers.
    fn cost(&self, site: &Site) -> u64 {
        site.workers.min(MAX_COMBINED_WORKERS) + self.overhead_workers as u64
    }

    fn cases(&self, site: &Site, time: u64) -> u64 {
        (time / self.cost(site)).clamp(1, site.variants.len() as u64)
    }

    fn site(&self, workers: u64, max_value: u64) -> Site {
        let variants =
            if workers > MAX_COMBINED_WORKERS { ONLY_VARIANT_OF_MILLIONS } else { VARIANTS };
        Site { workers, max_value, max_budget: *self.limits.budget().end(), variants }
    }

    fn holds(&self, site: &Site) -> bool {
        (*self.limits.workers().start() as u64..=self.most_workers() as u64).contains(&site.workers)
            && (1..=self.limits.max_value().into()).contains(&site.max_value)
            && self.limits.budget().contains(&site.max_budget)
    }

    /// Sites that use `constant`, give or take 1, as N, as the largest value and as the budget.
    fn on_each_axis(&self, constant: u64, sizes: &[MethodSize], max_values: &[u64]) -> Sites {
        let weight = if self.constants.is_threshold(constant) { THRESHOLD } else { PLAIN };
        let max_values =
            max_values.iter().map(|&max_value| max_value.min(self.limits.max_value().into()));
        let mut sites = Sites::new();
        for (side, near) in (constant - 1..=constant.saturating_add(1)).enumerate() {
            // If there is time for only one largest value, the three sizes get different values.
            let count = if near > MAX_COMBINED_WORKERS { 1 } else { max_values.len() };
            sites.extend(
                max_values
                    .clone()
                    .cycle()
                    .skip(side)
                    .take(count)
                    .map(|max_value| (self.site(near, max_value), weight)),
            );
            for &MethodSize { workers, from_value } in sizes {
                let size = workers.min(self.most_workers() as u64);
                // With this largest value, total wages are near the budget, so the budget matters.
                let max_value = (near / size).clamp(1, self.limits.max_value().into());
                let both = [
                    (self.site(size, near), weight),
                    (Site { max_budget: near, ..self.site(size, max_value) }, BUDGET),
                ];
                sites.extend(both.into_iter().filter(|(site, _)| site.max_value >= from_value));
            }
        }
        sites
    }

    /// Sites with `threshold` as the largest value and each of its partners as N. Either number may
    /// be an upper or a lower bound, and strict or not.
    fn corners(&self, threshold: u64) -> Sites {
        let mut sites = Sites::new();
        for size in self.constants.partners(threshold).filter(|&size| size < MAX_COMBINED_WORKERS) {
            for n in [size - 1, size] {
                sites.push((self.site(n, threshold - 1), THRESHOLD));
                sites.push((self.site(n, threshold), THRESHOLD));
            }
            sites.push((self.site(size + 1, threshold), CORNER));
            sites.push((self.site(size + 1, threshold - 1), CORNER / 4));
            sites.push((self.site(size + 1, threshold.saturating_add(1)), CORNER / 4));
        }
        sites
    }

    /// The sizes at which sums and products of values up to a threshold just outgrow a type.
    fn overflows(&self, threshold: u64) -> Sites {
        let mut sites = Sites::new();
        for (power, variants) in (1..).zip(OVERFLOW_VARIANTS) {
            // 3 << (bits - 1) is 1.5 × 2^bits. Six more workers leave room for non-members, an odd
            // N leaves a partial last chunk, and `threshold - 1` passes `<` as well as `<=`.
            let per_worker = u128::from(threshold).saturating_pow(power);
            let sizes = OVERFLOW_BITS
                .into_iter()
                .filter_map(|bits| u64::try_from((3 << (bits - 1)) / per_worker).ok());
            let sizes = sizes.filter(|size| (2..MAX_OVERFLOW_WORKERS).contains(size));
            sites.extend(sizes.map(|size| {
                (Site { variants, ..self.site((size + 6) | 1, threshold - 1) }, CORNER)
            }));
        }
        sites
    }

    fn probe(&self, site: Site, nth: u64) -> Recipe {
        // 36 bits keep the seed short to type, and exact in JSON.
        let random = scramble(scramble(self.seed) ^ site.workers << 32 ^ site.max_value) >> 28;
        let variant = site.variants[nth as usize];
        let mut family = variant.family();
        let mut seed = variant.seed(random + nth);
        if !self.families.contains(&family) {
            // The user has excluded this family, so the allowed families take turns in its place.
            family = self.families[nth as usize % self.families.len()];
            seed = (random + nth) * family.variants() + nth;
        }
        let shape = RecipeShape {
            workers: site.workers as usize,
            max_value: site.max_value as u32,
            max_budget: site.max_budget,
            // The answer depends on the last worker, which exposes a loop that ends one early.
            decider: Some(site.workers as usize),
        };
        self.recipe(family, seed, shape)
    }
}

//! Tries each constant of the code under test, and one either side, on each axis.
//!
//! Most of the time goes to *thresholds*: constants that something is compared with. A condition
//! such as `n >= 40_000 && max <= 1000` names a corner, where every shape is tried.

use std::collections::BTreeMap;

use super::{Cell, Space, scramble};
use crate::{Family, Recipe};

/// A variant of a family.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    family: &'static str,
    variant: u64,
}

const fn shape(family: &'static str, variant: u64) -> Shape {
    Shape { family, variant }
}

/// A site that has time for only a few takes the first.
#[rustfmt::skip]
const SHAPES: &[Shape] = &[
    shape("brim", 1), shape("limit", 0), shape("neighbours", 0), shape("ample", 1),
    shape("near-tie", 1), shape("least-overrun", 0), shape("float-budget", 0), shape("neighbours", 1),
    shape("near-tie", 0), shape("brim", 2), shape("width-count", 2), shape("width-cross", 1),
    shape("nobody", 0), shape("team-edge", 0), shape("ordered", 0), shape("ample", 2),
    shape("width-count", 0), shape("width-cross", 0), shape("equal-rates", 0), shape("brim", 0),
    shape("plateau", 2), shape("uniform", 0), shape("ample", 0), shape("width-choice", 1),
    shape("ordered", 1), shape("limit", 2), shape("eviction", 1), shape("extremes", 0),
];
/// It is quick to make and to sort, and everybody counts.
const GIANT_SHAPE: &[Shape] = &[shape("limit", 0)];
/// The shapes that need `N·V`, `N·V²` and `N·V³` exactly, for a largest value V.
#[rustfmt::skip]
const OVERFLOW_SHAPES: [&[Shape]; 3] = [
    &[shape("width-count", 0), shape("width-choice", 1)],
    &[shape("width-count", 2), shape("least-overrun", 0), shape("least-overrun", 1), shape("float-budget", 0), shape("width-choice", 9)],
    &[shape("width-cross", 1), shape("width-cross", 0), shape("near-tie", 1), shape("near-tie", 0)],
];
const OVERFLOW_BITS: [u32; 5] = [31, 32, 53, 63, 64];
/// A larger size is tried in one case, and is combined with nothing.
const MAX_COMBINED_WORKERS: u64 = 1_000_000;
const MAX_OVERFLOW_WORKERS: u64 = 400_000;

/// Shares of the time for a site at a plain constant, at a threshold, and in a corner.
const PLAIN: u64 = 1;
const THRESHOLD: u64 = 8;
const CORNER: u64 = 128;

/// The recipes that probe the constants.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Probes {
    /// The most telling first.
    pub recipes: Vec<Recipe>,
    /// How many constants lie within the space, and are probed.
    pub constants: usize,
}

/// A size that selects a method of the code under test.
#[derive(Clone, Copy, Debug)]
pub struct MethodSize {
    /// N.
    pub workers: u64,
    /// It does so only where the largest value is at least this.
    pub from_value: u64,
}

impl MethodSize {
    /// One that selects its method whatever the values.
    pub const fn at_any_scale(workers: u64) -> Self {
        Self { workers, from_value: 1 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    workers: u64,
    max_value: u64,
    max_budget: u64,
    shapes: &'static [Shape],
}

/// Sites with their shares of the time.
type Sites = Vec<(Site, u64)>;

impl Space {
    /// Probes of about `total_workers` workers in all, though every site gets a case. `sizes` and
    /// `scales` select each method of the code, and every constant is combined with them.
    pub fn probes(&self, sizes: &[MethodSize], scales: &[u64], total_workers: u64) -> Probes {
        let (mut sites, mut constants) = (BTreeMap::<Site, u64>::new(), 0);
        for &constant in self.constants.between(1, u64::MAX) {
            let mut own = self.on_each_axis(constant, sizes, scales);
            if self.constants.is_threshold(constant) {
                own.extend(self.corners(constant).into_iter().chain(self.overflows(constant)));
            }
            own.retain(|(site, _)| self.holds(site));
            constants += usize::from(!own.is_empty());
            for (site, shares) in own {
                sites.entry(site).and_modify(|most| *most = shares.max(*most)).or_insert(shares);
            }
        }
        let cost =
            |site: &Site| site.workers.min(MAX_COMBINED_WORKERS) + self.overhead_workers as u64;
        let cases = |site: &Site, time: u64| (time / cost(site)).clamp(1, site.shapes.len() as u64);
        let total = |share: u64| {
            sites.iter().map(|(site, shares)| cases(site, share * shares) * cost(site)).sum()
        };
        let shares = std::iter::successors(Some(total_workers), |share| Some(share * 7 / 8));
        // However many constants there are, a corner keeps several shapes.
        let least = total_workers / 32 / CORNER;
        let mut shares = shares.take_while(|&share| share > least);
        let share = shares.find(|&share| total_workers >= total(share)).unwrap_or(least);

        let mut sites: Sites = sites.into_iter().collect();
        sites.sort_by_key(|&(_, shares)| std::cmp::Reverse(shares));
        let of_site = |&(site, shares): &(Site, u64)| {
            (0..cases(&site, share * shares)).map(move |nth| self.probe(site, nth))
        };
        Probes { recipes: sites.iter().flat_map(of_site).collect(), constants }
    }

    fn site(&self, workers: u64, max_value: u64) -> Site {
        let shapes = if workers > MAX_COMBINED_WORKERS { GIANT_SHAPE } else { SHAPES };
        Site { workers, max_value, max_budget: *self.limits.budget().end(), shapes }
    }

    fn holds(&self, site: &Site) -> bool {
        (*self.limits.workers().start() as u64..=self.most_workers() as u64).contains(&site.workers)
            && (1..=self.limits.max_value().into()).contains(&site.max_value)
            && self.limits.budget().contains(&site.max_budget)
    }

    /// As N, as the largest value and as the budget ceiling.
    fn on_each_axis(&self, constant: u64, sizes: &[MethodSize], scales: &[u64]) -> Sites {
        let shares = if self.constants.is_threshold(constant) { THRESHOLD } else { PLAIN };
        let scales = scales.iter().map(|&scale| scale.min(self.limits.max_value().into()));
        let mut sites = Sites::new();
        for (side, near) in (constant - 1..=constant.saturating_add(1)).enumerate() {
            let count = if near > MAX_COMBINED_WORKERS { 1 } else { scales.len() };
            sites.extend(
                scales
                    .clone()
                    .cycle()
                    .skip(side)
                    .take(count)
                    .map(|scale| (self.site(near, scale), shares)),
            );
            for &MethodSize { workers, from_value } in sizes {
                let size = workers.min(self.most_workers() as u64);
                let scale = (near / size).clamp(1, self.limits.max_value().into());
                let both = [
                    (self.site(size, near), shares),
                    (Site { max_budget: near, ..self.site(size, scale) }, 0),
                ];
                sites.extend(both.into_iter().filter(|(site, _)| site.max_value >= from_value));
            }
        }
        sites
    }

    /// As the largest value, with each partner as N. Either may be a bound from above or from
    /// below, and strict or not.
    fn corners(&self, threshold: u64) -> Sites {
        let mut sites = Sites::new();
        for size in self.constants.partners(threshold).filter(|&size| size < MAX_COMBINED_WORKERS) {
            for (n, scale) in (size - 1..=size + 1)
                .zip([threshold - 1; 3])
                .chain([(size - 1, threshold), (size, threshold)])
            {
                sites.push((self.site(n, scale), THRESHOLD));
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
        for (power, shapes) in (1..).zip(OVERFLOW_SHAPES) {
            let per_worker = u128::from(threshold).saturating_pow(power);
            let sizes = OVERFLOW_BITS
                .into_iter()
                .filter_map(|bits| u64::try_from((3 << (bits - 1)) / per_worker).ok());
            let sizes = sizes.filter(|size| (2..MAX_OVERFLOW_WORKERS).contains(size));
            sites.extend(
                sizes.map(|size| {
                    (Site { shapes, ..self.site((size + 6) | 1, threshold - 1) }, CORNER)
                }),
            );
        }
        sites
    }

    fn probe(&self, site: Site, nth: u64) -> Recipe {
        let luck = scramble(scramble(self.seed) ^ site.workers << 32 ^ site.max_value) >> 28;
        let Shape { family, variant } = site.shapes[nth as usize];
        let wanted = family.parse().ok().filter(|family| self.families.contains(family));
        let family: Family = wanted.unwrap_or(self.families[nth as usize % self.families.len()]);
        let seed = (luck + nth) * family.variants() + if wanted.is_some() { variant } else { nth };
        let cell = Cell {
            workers: site.workers as usize,
            max_value: site.max_value as u32,
            max_budget: site.max_budget,
            decider: Some(site.workers as usize),
        };
        self.recipe(family, seed, cell)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_is_a_variant_of_a_family() {
        for &Shape { family, variant } in OVERFLOW_SHAPES.concat().iter().chain(SHAPES) {
            assert!(variant < family.parse::<Family>().unwrap().variants(), "{family}");
        }
    }
}

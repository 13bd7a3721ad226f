//! Aims cases at the constants of the code under test.
//!
//! A fast path begins at some number in the source, and its slips lie within one of that number,
//! where random draws hardly ever land. So each constant, and one either side, is tried as N, as the
//! largest value and as the budget.
//!
//! A *site* is one such choice of the three. It says where the code is entered, and not whether a
//! fault there shows in the answer: that depends on the *shape* of the input, such as a near tie or a
//! team that costs exactly W. A site therefore gets several cases, which take the [`SHAPES`] in order.
//!
//! # Which sites there are
//!
//! Take a fast path that begins `if n >= 40_000 && max <= 1000`. Both numbers are *thresholds*, since
//! something is compared with them, and they are *partners*, since they stand together.
//!
//! - [`Space::on_each_axis`] gives sites for every constant by itself: N of 39,999 to 40,001 at a few
//!   usual scales, a largest value of 999 to 1,001 at a few usual sizes, and so on.
//! - [`Space::corners`] combines partners, since only both together enter the path. The source is not
//!   parsed, so neither the direction of a comparison is known nor which number is the size. Each
//!   way round is tried. The weights are explained below:
//!
//!   ```text
//!                        N = 39,999    40,000    40,001
//!   largest value   999           8         8        32
//!                 1,000           8         8       128
//!                 1,001                              32
//!   ```
//!
//!   Most paths are for large N and small values, so most goes to the site that is in the path
//!   whether the test of N is strict or not, and has the largest value that the path admits.
//! - [`Space::overflows`] asks why the values are bounded: usually so that something fits a narrow
//!   type. With values up to V, a sum reaches N·V, a budget check N·V² and a comparison of costs N·V³.
//!   It adds a site at each N where one of these is half as much again as a type can hold. For
//!   V = 1,000, N·V² is that far past 2^32 at about 6,400 workers.
//!
//! # How the time is shared
//!
//! Time is counted in workers. Each site has a weight: 1 at a plain constant, 8 at a threshold, and
//! up to 128 in a corner. A site of weight `w` gets `w × share` workers, in as many whole cases as that
//! pays for: at least one, and at most one of each shape. [`Space::probes`] lowers `share` by an eighth
//! at a time until all sites together fit the total. So small sites get every shape, and large ones
//! only the most telling few.

use std::collections::BTreeMap;

use super::{Coordinates, Space, scramble};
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

/// The most telling first, since a site that has time for only a few takes them in this order.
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
const ONLY_SHAPE_OF_MILLIONS: &[Shape] = &[shape("limit", 0)];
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

/// The weight of a site at a plain constant, at a threshold, and in a corner.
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
        // However many constants there are, a corner keeps a 32nd of the total, and so several shapes.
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
        let shapes = if workers > MAX_COMBINED_WORKERS { ONLY_SHAPE_OF_MILLIONS } else { SHAPES };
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
                // At this scale the wages of all workers come to about the budget, which then binds.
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
            // 3 << (bits - 1) is 1.5 × 2^bits. The size is then raised a little and made odd.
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
        let random = scramble(scramble(self.seed) ^ site.workers << 32 ^ site.max_value) >> 28;
        let Shape { family, variant } = site.shapes[nth as usize];
        let wanted = family.parse().ok().filter(|family| self.families.contains(family));
        let family: Family = wanted.unwrap_or(self.families[nth as usize % self.families.len()]);
        let seed =
            (random + nth) * family.variants() + if wanted.is_some() { variant } else { nth };
        let cell = Coordinates {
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

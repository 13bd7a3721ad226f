//! Tries each constant of the code under test, and one either side, on each axis.
//!
//! A condition such as `n >= 40_000 && max <= 1000` names a corner, so each constant is also
//! combined with those that stand next to it in the source.

use std::collections::BTreeSet;

use super::{Cell, Space, scramble};
use crate::{Family, Recipe};

/// The shapes for a site, as family and variant. One that has time for few takes the first.
#[rustfmt::skip]
const SHAPES: &[(&str, u64)] = &[
    ("brim", 1), ("brim", 0), ("neighbours", 0), ("ample", 1), ("near-tie", 1), ("least-overrun", 0),
    ("width-count", 2), ("float-budget", 0), ("near-tie", 0), ("width-cross", 1), ("brim", 2),
    ("width-count", 0), ("ordered", 0), ("limit", 0), ("ample", 2), ("ample", 0), ("width-choice", 1),
    ("width-cross", 0), ("team-edge", 0), ("uniform", 0), ("equal-rates", 0), ("limit", 2),
    ("ordered", 1), ("nobody", 0), ("plateau", 2), ("eviction", 1), ("limit", 1), ("extremes", 0),
];
/// A larger constant is tried as N alone: in one case, of a shape that is quick to make and to sort.
const MAX_COMBINED_WORKERS: u64 = 1_000_000;
const GIANT_SHAPE: (&str, u64) = ("limit", 0);

/// The recipes that probe the constants.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Probes {
    /// The smallest first.
    pub recipes: Vec<Recipe>,
    /// How many constants lie within the space, and are probed.
    pub constants: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    workers: u64,
    max_value: u64,
    max_budget: u64,
    /// A corner that the source itself names gets several shares of the time.
    shares: u64,
}

impl Space {
    /// Probes of about `total_workers` workers in all, though every site gets a case. `sizes` and
    /// `scales` select each method of the code, and every constant is combined with them.
    pub fn probes(&self, sizes: &[u64], scales: &[u64], total_workers: u64) -> Probes {
        let (mut sites, mut constants) = (BTreeSet::new(), 0);
        for &constant in self.constants.between(1, u64::MAX) {
            let own = self.sites_of(constant, sizes, scales);
            constants += usize::from(!own.is_empty());
            sites.extend(own);
        }
        let cost =
            |site: &Site| site.workers.min(MAX_COMBINED_WORKERS) + self.overhead_workers as u64;
        let cases = |site: &Site, share: u64| {
            (share * site.shares / cost(site)).clamp(1, SHAPES.len() as u64)
        };
        let total = |share: u64| sites.iter().map(|site| cases(site, share) * cost(site)).sum();
        let shares = std::iter::successors(Some(total_workers), |share| Some(share * 7 / 8));
        let mut shares = shares.take_while(|&share| share > 0);
        let share = shares.find(|&share| total_workers >= total(share)).unwrap_or(0);

        let of_site = |&site: &Site| (0..cases(&site, share)).map(move |nth| self.probe(site, nth));
        Probes { recipes: sites.iter().flat_map(of_site).collect(), constants }
    }

    fn sites_of(&self, constant: u64, sizes: &[u64], scales: &[u64]) -> Vec<Site> {
        let (most_value, most_budget) =
            (self.limits.max_value().into(), *self.limits.budget().end());
        let site = |workers: u64, max_value: u64, shares: u64| Site {
            workers,
            max_value,
            max_budget: most_budget,
            shares,
        };
        let partners = self.constants.partners(constant);
        let mut sites = Vec::new();
        for (side, near) in (constant - 1..=constant.saturating_add(1)).enumerate() {
            if near <= MAX_COMBINED_WORKERS {
                sites.extend(scales.iter().map(|&scale| site(near, scale.min(most_value), 1)));
            } else {
                sites.extend(scales.iter().cycle().nth(side).map(|&scale| site(near, scale, 0)));
            }
            for size in sizes.iter().map(|&size| size.min(self.most_workers() as u64)) {
                sites.push(site(size, near, 1));
                let scale = (near / size).clamp(1, most_value);
                sites.push(Site { max_budget: near, ..site(size, scale, 0) });
            }
            // The partner may be a bound from above or from below, and strict or not.
            for &partner in partners.iter().filter(|&&size| size <= MAX_COMBINED_WORKERS) {
                sites.push(site(partner + 1, near, if side == 1 { 8 } else { 2 }));
                sites.push(site(partner - 1, near, 1));
            }
            if near == constant && constant <= MAX_COMBINED_WORKERS {
                sites.extend(partners.iter().map(|&scale| site(near, scale - 1, 1)));
            }
        }
        sites.retain(|site| {
            let (fewest, most) =
                (*self.limits.workers().start() as u64, self.most_workers() as u64);
            (fewest..=most).contains(&site.workers)
                && (1..=most_value).contains(&site.max_value)
                && self.limits.budget().contains(&site.max_budget)
        });
        sites
    }

    fn probe(&self, site: Site, nth: u64) -> Recipe {
        let luck = scramble(scramble(self.seed) ^ site.workers << 32 ^ site.max_value) >> 28;
        let (name, variant) =
            if site.workers > MAX_COMBINED_WORKERS { GIANT_SHAPE } else { SHAPES[nth as usize] };
        let wanted = name.parse().ok().filter(|family| self.families.contains(family));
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
        for &(name, variant) in SHAPES {
            assert!(variant < name.parse::<Family>().unwrap().variants(), "{name}");
        }
    }
}

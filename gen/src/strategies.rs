//! Strategies for property tests.

use hiring_problem::{Instance, Limits};
use proptest::prelude::{Strategy, any};
use proptest::sample::select;

use crate::{Family, Recipe};

/// Instances of every family, with 1 to `max_workers` workers.
pub fn instances(max_workers: usize, limits: Limits) -> impl Strategy<Value = Instance> {
    let families: Vec<Family> = Family::all().collect();
    (select(families), any::<u64>(), 1..=max_workers)
        .prop_filter_map("more workers than the limits allow", move |(family, seed, n)| {
            Recipe::new(family, seed, n, limits).ok().map(Recipe::build)
        })
}

//! Strategies for property tests.

use hiring_problem::{Instance, Limits};
use proptest::prelude::{Strategy, any};

use crate::space::Space;

/// Instances from all over the [space](crate::space), with 1 to `max_workers` workers.
pub fn instances(max_workers: usize, limits: Limits) -> impl Strategy<Value = Instance> {
    let draw = move |(seed, nth): (u64, u32)| {
        let space = Space { max_workers, ..Space::new(seed, limits) };
        let recipe =
            if seed % 4 == 0 { space.draw_composed(nth.into()) } else { space.draw(nth.into()) };
        (recipe.n() > 0).then(|| recipe.build())
    };
    any::<(u64, u32)>().prop_filter_map("no workers", draw)
}

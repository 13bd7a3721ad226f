//! Features of the domain. Edges of code cannot see arithmetic, so a fuzzer is shown these too.

use hiring_oracle::{Optimum, Price, ranked};
use hiring_problem::{Cost, Instance};

/// Features are numbered from 0 to below this.
pub const FEATURES: usize = 2048;

fn bits(number: u128) -> usize {
    (u128::BITS - number.leading_zeros()) as usize
}

pub(super) fn of(instance: &Instance, optimum: &Optimum, reach: &mut dyn FnMut(usize)) {
    static MASK: std::sync::LazyLock<String> =
        std::sync::LazyLock::new(|| std::env::var("FEATURES").unwrap_or("c".into()));
    let cost = Cost::from(optimum.price);
    if MASK.contains('c') {
        reach(bits(instance.workers().len() as u128) * 33 + bits(instance.max_value().into()));
    }
    if MASK.contains('p') {
        reach(1024 + bits(cost.numerator() * u128::from(cost.denominator())));
    }
    if MASK.contains('s') {
        let slack =
            u128::from(instance.budget()) * u128::from(cost.denominator()) - cost.numerator();
        reach(1200 + bits(cost.numerator()).saturating_sub(bits(slack)));
    }
    if MASK.contains('g') {
        let mut workers = instance.workers().to_vec();
        if let Some(&captain) =
            optimum.team.iter().max_by_key(|&&n| Price::rate_order(workers[n as usize - 1]))
        {
            workers.swap_remove(captain as usize - 1);
            let second = ranked(&Instance::new(instance.budget(), workers).unwrap());
            if second.team.len() == optimum.team.len() {
                let other = Cost::from(second.price);
                let own = cost.numerator() * u128::from(other.denominator());
                let gap = other.numerator() * u128::from(cost.denominator()) - own;
                reach(1400 + bits(own).saturating_sub(bits(gap)));
            }
        }
    }
}

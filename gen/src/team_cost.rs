//! Computes the cheapest cost of a team of a given size. The answer changes at such budgets.

use std::collections::BinaryHeap;

use hiring_oracle::Price;
use hiring_problem::Worker;

/// The cost of the cheapest team of `size` workers, or of everybody if there are fewer.
pub fn cheapest_of_size(workers: &[Worker], size: usize) -> Price {
    if size >= workers.len() || size == 0 {
        return Price::of_team(workers.iter().copied().take(size));
    }
    let mut by_rate = workers.to_vec();
    let compare = |left: &Worker, right: &Worker| {
        let scaled = |of: &Worker, by: &Worker| u64::from(of.salary) * u64::from(by.qualification);
        scaled(left, right).cmp(&scaled(right, left))
    };
    // The first team need not be sorted: only its highest-rate member must come last.
    let (_, _, later) = by_rate.select_nth_unstable_by(size - 1, compare);
    later.sort_unstable_by(compare);
    let (first, rest) = by_rate.split_at(size);
    let mut team: BinaryHeap<u32> = first.iter().map(|worker| worker.qualification).collect();
    let mut units = team.iter().copied().map(u64::from).sum();
    let mut cheapest = Team { highest_rate: first[size - 1], units };
    for &worker in rest {
        if let Some(mut largest) = team.peek_mut().filter(|top| **top > worker.qualification) {
            units -= u64::from(*largest - worker.qualification);
            *largest = worker.qualification;
            let team = Team { highest_rate: worker, units };
            if team.cost_times(cheapest) < cheapest.cost_times(team) {
                cheapest = team;
            }
        }
    }
    Price::of_units(cheapest.highest_rate, cheapest.units)
}

#[derive(Clone, Copy)]
struct Team {
    highest_rate: Worker,
    units: u64,
}

impl Team {
    /// This team's cost times both teams' denominators, for comparing by cross-multiplication.
    fn cost_times(self, other: Self) -> u128 {
        let factor =
            u64::from(self.highest_rate.salary) * u64::from(other.highest_rate.qualification);
        u128::from(factor) * u128::from(self.units)
    }
}

//! The oracle that looks at every subset.
//!
//! Each subset is the union of two subsets, one from each half of the workers. The subsets of both
//! halves are listed in advance, so each union takes constant time, and none is skipped.

use hiring_problem::{Instance, Worker};

use crate::price::{Price, allowance};
use crate::{LeastCosts, Optimum};

/// The most workers that [`exhaustive`] takes.
pub const EXHAUSTIVE_MAX_WORKERS: usize = 24;

/// An instance with too many subsets to visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the exhaustive oracle takes at most {EXHAUSTIVE_MAX_WORKERS} workers, not {0}")]
pub struct TooLarge(pub usize);

#[derive(Clone, Copy)]
struct Subset {
    /// ΣQ, the members' total units of qualification.
    units: u64,
    /// The most units that the budget pays for at a rate which every member accepts.
    allowance: u64,
    members: u32,
    size: u8,
    /// How many workers ask a lower rate than the highest-rate member.
    rate_rank: u8,
}

impl Subset {
    const EMPTY: Self = Self { units: 0, allowance: u64::MAX, members: 0, size: 0, rate_rank: 0 };

    #[inline]
    fn union(&self, other: &Self) -> Self {
        Self {
            units: self.units + other.units,
            allowance: self.allowance.min(other.allowance),
            members: self.members | other.members,
            size: self.size + other.size,
            rate_rank: self.rate_rank.max(other.rate_rank),
        }
    }
}

/// The best of all subsets.
pub fn exhaustive(instance: &Instance) -> Result<Optimum, TooLarge> {
    let workers = instance.workers();
    if workers.len() > EXHAUSTIVE_MAX_WORKERS {
        return Err(TooLarge(workers.len()));
    }
    let singles = singles(workers, instance.budget());
    let (front, back) = singles.split_at(workers.len() / 2);
    let (front, back) = (all_unions(front), all_unions(back));

    // Among the affordable subsets of the largest size so far: the fewest units at each rate.
    const UNSEEN: (u64, u32) = (u64::MAX, 0);
    let mut fewest_units = [UNSEEN; EXHAUSTIVE_MAX_WORKERS];
    let mut largest = 1;
    // Large subsets first, so that the size test soon rejects most of the rest.
    for left in front.iter().rev() {
        for right in back.iter().rev() {
            let subset = left.union(right);
            if subset.size >= largest && subset.units <= subset.allowance {
                if subset.size > largest {
                    largest = subset.size;
                    fewest_units = [UNSEEN; EXHAUSTIVE_MAX_WORKERS];
                }
                let slot = &mut fewest_units[usize::from(subset.rate_rank)];
                if subset.units < slot.0 {
                    *slot = (subset.units, subset.members);
                }
            }
        }
    }

    let finalists = fewest_units[..workers.len()].iter().filter(|&&slot| slot != UNSEEN).map(
        |&(_, members)| (Price::of_team(indices(members).map(|index| workers[index])), members),
    );
    let (price, members) = finalists.min().unwrap_or((Price::ZERO, 0));
    let mut team = Vec::with_capacity(workers.len());
    team.extend(indices(members).map(|index| index as u32 + 1));
    Ok(Optimum { team, price })
}

/// The least cost of each team size, which answers every budget, from one pass over all subsets.
pub fn least_costs(workers: &[Worker]) -> Result<LeastCosts, TooLarge> {
    if workers.len() > EXHAUSTIVE_MAX_WORKERS {
        return Err(TooLarge(workers.len()));
    }
    // No budget applies, so the allowances are not used.
    let singles = singles(workers, 0);
    let (front, back) = singles.split_at(workers.len() / 2);
    let (front, back) = (all_unions(front), all_unions(back));

    // The fewest units of any subset, indexed by the subset's size and then by its `rate_rank`.
    let mut fewest_units = vec![[u64::MAX; EXHAUSTIVE_MAX_WORKERS]; workers.len() + 1];
    for left in &front {
        for right in &back {
            let subset = left.union(right);
            let slot = &mut fewest_units[usize::from(subset.size)][usize::from(subset.rate_rank)];
            *slot = subset.units.min(*slot);
        }
    }

    let mut by_size = Vec::with_capacity(workers.len() + 1);
    by_size.push(Price::ZERO);
    for units_by_rank in &fewest_units[1..] {
        let cost_at_rate = |(&worker, single): (&Worker, &Subset)| {
            let units = units_by_rank[usize::from(single.rate_rank)];
            (units != u64::MAX).then(|| Price::of_units(worker, units))
        };
        let least = workers.iter().zip(&singles).filter_map(cost_at_rate).min();
        by_size.push(least.expect("every size up to N has a subset"));
    }
    Ok(LeastCosts { by_size })
}

fn indices(mut members: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = members.trailing_zeros();
        members &= members.checked_sub(1)?;
        Some(lowest as usize)
    })
}

fn singles(workers: &[Worker], budget: u64) -> Vec<Subset> {
    let mut rates = [0; EXHAUSTIVE_MAX_WORKERS];
    let rates = &mut rates[..workers.len()];
    rates.iter_mut().zip(workers).for_each(|(rate, &worker)| *rate = Price::rate_order(worker));
    let single = |(index, &worker): (usize, &Worker)| Subset {
        units: worker.qualification.into(),
        allowance: allowance(budget, worker),
        members: 1 << index,
        size: 1,
        rate_rank: rates.iter().filter(|&&rate| rate < rates[index]).count() as u8,
    };
    workers.iter().enumerate().map(single).collect()
}

fn all_unions(singles: &[Subset]) -> Vec<Subset> {
    let mut subsets = Vec::with_capacity(1 << singles.len());
    subsets.push(Subset::EMPTY);
    for single in singles {
        for index in 0..subsets.len() {
            subsets.push(subsets[index].union(single));
        }
    }
    subsets
}

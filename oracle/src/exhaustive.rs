//! The oracle that looks at every subset.
//!
//! A subset is a pair of subsets, one from each half of the workers. Listing the halves once
//! makes each visit one addition and one comparison, and skips none.

use hiring_problem::{Instance, Worker};

use crate::Optimum;
use crate::price::{Price, allowance};

/// The most workers that [`exhaustive`] takes.
pub const EXHAUSTIVE_MAX_WORKERS: usize = 24;

/// An instance with too many subsets to visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the exhaustive oracle takes at most {EXHAUSTIVE_MAX_WORKERS} workers, not {0}")]
pub struct TooLarge(pub usize);

#[derive(Clone, Copy)]
struct Subset {
    /// ΣQ.
    units: u64,
    /// The most units that the budget pays for at a rate which every member accepts.
    allowance: u64,
    members: u32,
    size: u8,
    /// How many workers ask a lower rate than the dearest member.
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
    let mut leanest = [UNSEEN; EXHAUSTIVE_MAX_WORKERS];
    let mut largest = 1;
    // Large subsets first, so that the test of size soon settles most visits.
    for left in front.iter().rev() {
        for right in back.iter().rev() {
            let subset = left.union(right);
            if subset.size >= largest && subset.units <= subset.allowance {
                if subset.size > largest {
                    largest = subset.size;
                    leanest = [UNSEEN; EXHAUSTIVE_MAX_WORKERS];
                }
                let slot = &mut leanest[usize::from(subset.rate_rank)];
                if subset.units < slot.0 {
                    *slot = (subset.units, subset.members);
                }
            }
        }
    }

    let finalists =
        leanest[..workers.len()].iter().filter(|&&slot| slot != UNSEEN).map(|&(_, members)| {
            (Price::of_team(indices(members).map(|index| workers[index])), members)
        });
    let (price, members) = finalists.min().unwrap_or((Price::ZERO, 0));
    let mut team = Vec::with_capacity(workers.len());
    team.extend(indices(members).map(|index| index as u32 + 1));
    Ok(Optimum { team, price })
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

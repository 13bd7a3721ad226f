//! Chooses the budget of a mutated instance, mostly at a value where the answer changes.

use hiring_oracle::Price;
use hiring_problem::Worker;

use super::biased_rng::BiasedRng;
use super::case::MutatedCase;
use super::outliers::MOST_UNDERCUTTING;
use crate::{Rng, cheapest_of_size};

/// What the budget is set to. A budget that aims at a cost equals that cost, give or take 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum BudgetTarget {
    Keep,
    Exactly(u64),
    /// A random number, unrelated to any team's cost.
    Number,
    /// The cost of the cheapest team of some size.
    Team,
    /// The cost of the cheapest team of only a few workers.
    SmallTeam,
    /// The cost of all workers who accept one worker's rate and whose Q is at most some cutoff.
    Offer,
    Everybody,
    /// The lowest salary, or a small multiple of it.
    FewWages,
    /// A fraction of the cost of hiring everybody, which is seldom the cost of any team.
    Share,
}

impl BudgetTarget {
    pub fn any(rng: &mut Rng) -> Self {
        match rng.between(0, 15) {
            0..6 => Self::Team,
            6..9 => Self::Offer,
            9 | 10 => Self::Share,
            11 | 12 => Self::Number,
            13 | 14 => Self::Everybody,
            _ => Self::FewWages,
        }
    }
}

fn accepts(worker: Worker, rate: Worker) -> bool {
    let scaled = |of: Worker, by: Worker| u64::from(of.salary) * u64::from(by.qualification);
    scaled(worker, rate) <= scaled(rate, worker)
}

impl MutatedCase {
    pub fn aim_budget(&mut self, target: BudgetTarget, biased: &mut BiasedRng<'_>) {
        let budget = match target {
            BudgetTarget::Keep => return,
            BudgetTarget::Exactly(budget) => budget.into(),
            _ if target == BudgetTarget::Number || self.workers.is_empty() => {
                biased.number(0, *self.limits.budget().end()).into()
            }
            _ => {
                let cost = self.cost_at(target, biased);
                cost.saturating_add_signed(biased.rng.pick(&[0, 0, 0, -1, -1, -1, 1]))
            }
        };
        self.budget = self.limits.nearest_budget(budget);
    }

    fn cost_at(&self, target: BudgetTarget, biased: &mut BiasedRng<'_>) -> u128 {
        let len = self.workers.len() as u64;
        match target {
            BudgetTarget::Team => {
                let size = match biased.rng.between(0, 3) {
                    0 => biased.inner_number(1, len),
                    1 => len - biased.rng.any_magnitude(1, len) + 1,
                    _ => biased.rng.between(1, len),
                };
                cheapest_of_size(&self.workers, size as usize).ceil()
            }
            BudgetTarget::SmallTeam => {
                let size = biased.rng.between(1, MOST_UNDERCUTTING);
                cheapest_of_size(&self.workers, size as usize).ceil()
            }
            BudgetTarget::Offer => self.cost_of_an_offer(biased),
            BudgetTarget::FewWages => {
                let least = self.workers.iter().map(|worker| worker.salary).min().unwrap_or(0);
                u128::from(least) * biased.rng.pick(&[1, 1, 1, 2, 2, 3, 10])
            }
            BudgetTarget::Share => {
                let all = self.cost_of_everybody() >> biased.rng.any_magnitude(1, 32) << 1;
                all * u128::from(biased.rng.between(512, 1024)) / 1024
            }
            _ => self.cost_of_everybody(),
        }
    }

    fn cost_of_everybody(&self) -> u128 {
        let higher = |left: Worker, right: Worker| if accepts(left, right) { right } else { left };
        let highest_rate = self.workers.iter().copied().fold(self.workers[0], higher);
        let units = self.workers.iter().map(|worker| u64::from(worker.qualification)).sum();
        Price::of_units(highest_rate, units).ceil()
    }

    /// The cost for `BudgetTarget::Offer`. The latest outlier, if any, usually sets the rate. The
    /// team may leave out the other workers at that rate, and so end just where the rate changes:
    /// if many workers share each rate, a team of random size nearly always misses that boundary.
    fn cost_of_an_offer(&self, biased: &mut BiasedRng<'_>) -> u128 {
        let [any, other] = [(); 2].map(|()| self.workers[biased.index(self.workers.len())]);
        let is_about_the_outlier = !biased.rng.one_in(4);
        let rate_setter = self.outlier.filter(|_| is_about_the_outlier).unwrap_or(any);
        let cutoff = biased.rng.pick(&[u32::MAX, rate_setter.qualification, other.qualification]);
        let has_peers = !biased.rng.one_in(3);
        let is_member = |&&worker: &&Worker| {
            let is_cheap = if has_peers {
                accepts(worker, rate_setter)
            } else {
                !accepts(rate_setter, worker)
            };
            is_cheap && worker.qualification <= cutoff
        };
        let members = self.workers.iter().filter(is_member);
        let units: u64 = members.map(|worker| u64::from(worker.qualification)).sum();
        let own_units = if has_peers { 0 } else { rate_setter.qualification.into() };
        Price::of_units(rate_setter, units + own_units).ceil()
    }
}

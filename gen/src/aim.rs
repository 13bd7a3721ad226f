//! Finishes a generated instance: chooses its budget, and positions its deciding worker (a worker
//! whose removal changes the answer).

use hiring_oracle::{Price, ranked};
use hiring_problem::{Instance, Worker};

use crate::cheapest_of_size;
use crate::draft::{Draft, scaled};

/// Estimates for a large instance use a sample of about this many workers.
const SAMPLE_WORKERS: usize = 256;

impl Draft {
    /// Builds the instance, with the deciding worker moved to position `place`, counted from 1.
    pub fn finish(mut self, budget: u128, place: Option<usize>) -> Instance {
        assert_eq!(self.missing(), 0, "a family makes as many workers as its recipe says");
        let budget = self.limits.nearest_budget(budget).min(self.max_budget);
        if let Some(place) = place {
            let decider = self.decider.or_else(|| likely_member(&self.workers, budget));
            let from = self.workers.iter().position(|&worker| Some(worker) == decider);
            self.workers.swap(from.unwrap_or(0), place - 1);
        }
        Instance::verbatim(budget, self.workers).expect("values are clamped")
    }

    /// A budget at which a random number of workers is hired, from nobody to everybody.
    pub fn any_budget(&mut self) -> u128 {
        if self.has_custom_bounds {
            self.reach_max();
            return self.rough_budget().into();
        }
        let size = self.rng.between(0, self.n);
        let least = cheapest_of_size(&self.workers, size.max(1) as usize).ceil();
        let wage = u64::try_from(least / u128::from(size.max(1))).unwrap_or(u64::MAX);
        let extra = u128::from(self.rng.between(1, wage));
        if size == 0 { least - extra } else { least + extra - 1 }
    }

    /// The least budget that hires a team of a random size.
    pub fn tight_budget(&mut self) -> u128 {
        if self.has_custom_bounds {
            let instance = Instance::verbatim(self.rough_budget(), self.workers.clone());
            return ranked(&instance.expect("values are clamped")).price.ceil();
        }
        let size = self.rng.between(1, self.n);
        cheapest_of_size(&self.workers, size as usize).ceil()
    }

    /// [`Self::any_budget`], [`Self::tight_budget`], or one less than a tight budget.
    pub fn any_or_edge_budget(&mut self) -> u128 {
        if self.has_custom_bounds {
            self.reach_max();
        }
        match self.rng.between(0, 3) {
            0 => self.tight_budget(),
            1 => self.tight_budget().saturating_sub(1),
            _ => self.any_budget(),
        }
    }

    /// Roughly the cost of a team of a random size, at most `max_budget`. Sorts only a sample.
    fn rough_budget(&mut self) -> u64 {
        let sample = sample_of(&self.workers);
        let size = self.rng.between(1, sample.len() as u64);
        let least = u64::try_from(cheapest_of_size(&sample, size as usize).ceil());
        let least = scaled(least.unwrap_or(u64::MAX), self.n, sample.len() as u64);
        let budget = match self.rng.between(0, 7) {
            0 => self.rng.any_magnitude(1, least),
            _ => least.saturating_add(self.rng.between(0, least / size)),
        };
        budget.min(self.max_budget)
    }

    /// If no S or Q equals `max`, sets one worker's S or Q to `max`, so that the instance really
    /// has the largest value that was asked for.
    fn reach_max(&mut self) {
        let max = self.max as u32;
        if self.workers.iter().all(|worker| worker.salary.max(worker.qualification) < max) {
            let worker = &mut self.workers[self.rng.between(0, self.n - 1) as usize];
            *if self.rng.one_in(2) { &mut worker.salary } else { &mut worker.qualification } = max;
        }
    }
}

fn sample_of(workers: &[Worker]) -> Vec<Worker> {
    workers.iter().step_by(workers.len().div_ceil(SAMPLE_WORKERS).max(1)).copied().collect()
}

/// A probable member of the best team. For a large instance, solves only a sample, and picks the
/// least Q in the lower-rate half of the sample's team. If the instance or that team is small,
/// solves the whole instance and picks the member with the highest rate.
fn likely_member(workers: &[Worker], budget: u64) -> Option<Worker> {
    if workers.len() > SAMPLE_WORKERS {
        let sample = sample_of(workers);
        let share = scaled(budget, sample.len() as u64, workers.len() as u64);
        let members = members_by_rate(sample, share);
        if members.len() >= SAMPLE_WORKERS / 16 {
            return members[..members.len() / 2]
                .iter()
                .copied()
                .min_by_key(|each| each.qualification);
        }
    }
    members_by_rate(workers.to_vec(), budget).pop().or_else(|| workers.iter().copied().min())
}

fn members_by_rate(workers: Vec<Worker>, budget: u64) -> Vec<Worker> {
    let instance = Instance::verbatim(budget, workers).expect("values are clamped");
    let member = |number: &u32| instance.workers()[*number as usize - 1];
    let mut members: Vec<Worker> = ranked(&instance).team.iter().map(member).collect();
    members.sort_by_cached_key(|&member| Price::rate_order(member));
    members
}

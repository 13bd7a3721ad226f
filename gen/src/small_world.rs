//! Every instance with a few workers and tiny values.

use hiring_oracle::Price;
use hiring_problem::{Instance, Worker};

const MAX_WORKERS: u32 = 4;
const MAX_VALUE: u32 = 4;
const KINDS: u32 = MAX_VALUE * MAX_VALUE;

/// Every list of up to 4 workers with S and Q up to 4, in every order, under every budget from 0
/// to one more than everybody costs.
#[derive(Clone, Debug)]
pub struct SmallWorld {
    /// For each list of workers, how many instances there are up to and including its own.
    ends: Vec<u64>,
}

impl Default for SmallWorld {
    fn default() -> Self {
        let lists: u32 = (0..=MAX_WORKERS).map(|len| KINDS.pow(len)).sum();
        let mut end = 0;
        let ends = (0..lists).map(|list| {
            end += Price::of_team(workers(list)).ceil() as u64 + 2;
            end
        });
        Self { ends: ends.collect() }
    }
}

impl SmallWorld {
    /// How many instances there are.
    pub fn size(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }

    /// The instance with this index, shorter lists first.
    pub fn get(&self, index: u64) -> Option<Instance> {
        let list = self.ends.partition_point(|&end| end <= index);
        let budget = self.ends.get(list)? - 1 - index;
        Instance::verbatim(budget, workers(list as u32).collect()).ok()
    }
}

/// The digits of `list` in bijective base 16, so that every list has exactly one number.
fn workers(mut list: u32) -> impl Iterator<Item = Worker> {
    std::iter::from_fn(move || {
        let rest = list.checked_sub(1)?;
        list = rest / KINDS;
        Some(Worker::new(rest % MAX_VALUE + 1, rest % KINDS / MAX_VALUE + 1))
    })
}

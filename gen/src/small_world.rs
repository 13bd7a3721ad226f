//! Enumerates every instance with a few workers and tiny values, for exhaustive testing.

use hiring_oracle::Price;
use hiring_problem::Instance;

use crate::small_lists::ListBounds;

const BOUNDS: ListBounds = ListBounds { workers: 4, value: 4 };

/// Every list of up to 4 workers with S and Q up to 4, in every order, under every budget from 0 to
/// one more than the cost of hiring everybody.
#[derive(Clone, Debug)]
pub struct SmallWorld {
    /// For each list of workers, the index just past its last instance.
    ends: Vec<u64>,
}

impl Default for SmallWorld {
    fn default() -> Self {
        let mut end = 0;
        let ends = (0..BOUNDS.lists()).map(|list| {
            end += Price::of_team(BOUNDS.list(list)).ceil() as u64 + 2;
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
        Instance::verbatim(budget, BOUNDS.list(list as u64).collect()).ok()
    }
}

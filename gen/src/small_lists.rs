//! Enumerates all small lists of workers in a fixed order, so campaigns can test them exhaustively.
//!
//! The lists come in stages. Each stage raises either the most workers or the largest value, in
//! turn: up to 1 worker with values up to 1, then 2 and 1, 2 and 2, 3 and 2, and so on. Campaigns
//! save their position in this order, so it must not change.

use hiring_problem::Worker;

/// The most workers, and the largest value, in the last stage. No machine will get that far.
const LAST_BOUND: u32 = 8;

/// Bounds on a list's length and values. Lists in different orders count as different lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListBounds {
    /// The most workers.
    pub workers: u32,
    /// The largest S or Q.
    pub value: u32,
}

impl ListBounds {
    /// How many lists there are.
    pub fn lists(self) -> u64 {
        (0..=self.workers).map(|len| self.different_workers().pow(len)).sum()
    }

    /// The list with this number, shorter lists first. Its workers are the digits of the number in
    /// a bijective base, so every list has exactly one number.
    pub(crate) fn list(self, mut number: u64) -> impl Iterator<Item = Worker> {
        std::iter::from_fn(move || {
            let rest = number.checked_sub(1)?;
            number = rest / self.different_workers();
            let digit = (rest % self.different_workers()) as u32;
            Some(Worker::new(digit % self.value + 1, digit / self.value + 1))
        })
    }

    fn different_workers(self) -> u64 {
        u64::from(self.value).pow(2)
    }

    fn holds(self, list: &[Worker]) -> bool {
        list.len() <= self.workers as usize
            && list.iter().all(|worker| worker.salary.max(worker.qualification) <= self.value)
    }
}

/// Yields each small list once, from any position on.
#[derive(Clone, Debug)]
pub struct SmallLists {
    /// Counted from 0.
    stage: u32,
    /// The number of the next list within its stage.
    number: u64,
    position: u64,
}

fn bounds_of(stage: u32) -> ListBounds {
    ListBounds { workers: stage.div_ceil(2) + 1, value: stage / 2 + 1 }
}

impl SmallLists {
    /// Resumes at a position that [`SmallLists::next_position`] returned. Pass 0 to start afresh.
    pub fn from_position(position: u64) -> Self {
        let mut lists = Self { stage: 0, number: position, position };
        lists.leave_finished_stages();
        lists
    }

    /// The position of the next list.
    pub fn next_position(&self) -> u64 {
        self.position
    }

    /// The bounds of the last completed stage: every list within them precedes the position.
    pub fn finished(&self) -> Option<ListBounds> {
        self.stage.checked_sub(1).map(bounds_of)
    }

    /// The bounds of the current stage, and the percentage of it that is done.
    pub fn under_way(&self) -> Option<(ListBounds, u64)> {
        let bounds = Some(bounds_of(self.stage)).filter(|bounds| bounds.workers <= LAST_BOUND)?;
        Some((bounds, self.number * 100 / bounds.lists()))
    }

    fn leave_finished_stages(&mut self) {
        while bounds_of(self.stage).workers <= LAST_BOUND
            && let Some(rest) = self.number.checked_sub(bounds_of(self.stage).lists())
        {
            self.number = rest;
            self.stage += 1;
        }
    }
}

impl Iterator for SmallLists {
    type Item = Vec<Worker>;

    fn next(&mut self) -> Option<Vec<Worker>> {
        loop {
            let (bounds, _) = self.under_way()?;
            let list: Vec<Worker> = bounds.list(self.number).collect();
            let is_new = !self.finished().is_some_and(|earlier| earlier.holds(&list));
            self.number += 1;
            self.position += 1;
            self.leave_finished_stages();
            if is_new {
                return Some(list);
            }
        }
    }
}

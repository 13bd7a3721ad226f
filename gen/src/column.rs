//! Helpers that let mutations and transformations change a column of an input: S, Q or both.

use hiring_problem::Worker;

/// Which numbers of a worker a change applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    S,
    Q,
    Both,
}

impl Column {
    /// The least and the largest value in this column.
    pub fn range(self, workers: &[Worker]) -> (u64, u64) {
        let mut least = u32::MAX;
        let mut most = 0;
        for worker in workers {
            let first = if self == Self::Q { worker.qualification } else { worker.salary };
            let second = if self == Self::S { worker.salary } else { worker.qualification };
            least = least.min(first).min(second);
            most = most.max(first).max(second);
        }
        (least.into(), most.into())
    }

    /// Changes this column of one worker, and clamps the result to `1..=max`.
    pub fn change(self, worker: &mut Worker, max: u64, mut change: impl FnMut(u64) -> u64) {
        if self != Self::Q {
            worker.salary = change(worker.salary.into()).clamp(1, max) as u32;
        }
        if self != Self::S {
            worker.qualification = change(worker.qualification.into()).clamp(1, max) as u32;
        }
    }
}

/// Sorts the S and the Q independently, so that S rises and Q rises or falls.
pub(crate) fn sort_separately(workers: &mut [Worker], does_q_fall: bool) {
    let mut qualifications: Vec<u32> = workers.iter().map(|each| each.qualification).collect();
    qualifications.sort_unstable();
    if does_q_fall {
        qualifications.reverse();
    }
    workers.sort_unstable_by_key(|worker| worker.salary);
    for (worker, qualification) in workers.iter_mut().zip(qualifications) {
        worker.qualification = qualification;
    }
}

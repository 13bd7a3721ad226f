//! Shrinking passes that make the numbers smaller.

use std::collections::BTreeSet;

use hiring_problem::Worker;

use super::{Done, Kept, Shrinker};

/// With more distinct workers than this, lowering them one by one would take all the time.
const MAX_DISTINCT_WORKERS: usize = 40;
/// Nobody works through a larger input by hand, so fewer runs are spent on lowering its values.
const MAX_WORKERS_READ_BY_HAND: usize = 40;

fn change(shrinker: &mut Shrinker<'_>, change: impl Fn(Worker) -> Worker) -> Kept {
    let workers = shrinker.workers().iter().copied().map(change).collect();
    shrinker.attempt_workers(workers, shrinker.hired())
}

/// Divides every S, every Q, or both.
pub(super) fn scale_down(shrinker: &mut Shrinker<'_>) -> Done {
    for by in [256, 16, 3, 2] {
        for (s_by, q_by) in [(by, by), (by, 1), (1, by)] {
            let divide = |old: Worker| {
                Worker::new(old.salary.div_ceil(s_by), old.qualification.div_ceil(q_by))
            };
            while change(shrinker, divide)? {}
        }
    }
    Ok(())
}

/// Which of a worker's values a step lowers.
#[derive(Clone, Copy)]
enum Lowered {
    Salary,
    Qualification,
    Both,
}

impl Lowered {
    /// The largest step that leaves every value positive.
    fn room(self, worker: Worker) -> u32 {
        match self {
            Self::Salary => worker.salary - 1,
            Self::Qualification => worker.qualification - 1,
            Self::Both => worker.salary.min(worker.qualification) - 1,
        }
    }

    fn by(self, step: u32, Worker { salary, qualification }: Worker) -> Worker {
        match self {
            Self::Salary => Worker::new(salary - step, qualification),
            Self::Qualification => Worker::new(salary, qualification - step),
            Self::Both => Worker::new(salary - step, qualification - step),
        }
    }
}

/// Lowers each distinct worker, all copies together: S, then Q, then both.
pub(super) fn lower_each(shrinker: &mut Shrinker<'_>) -> Done {
    let distinct: BTreeSet<Worker> = shrinker.workers().iter().copied().collect();
    if distinct.len() > MAX_DISTINCT_WORKERS {
        return Ok(());
    }
    let descent = Descent::fitting(shrinker);
    for mut worker in distinct {
        for lowered in [Lowered::Salary, Lowered::Qualification, Lowered::Both] {
            descend(lowered.room(worker).into(), descent, |step| {
                let lower = lowered.by(step as u32, worker);
                let is_kept = change(shrinker, |each| if each == worker { lower } else { each })?;
                if is_kept {
                    worker = lower;
                }
                Ok(is_kept)
            })?;
        }
    }
    Ok(())
}

pub(super) fn lower_budget(shrinker: &mut Shrinker<'_>) -> Done {
    let least = shrinker.limits.nearest_budget(shrinker.best.optimum.price.ceil());
    let lower_by = |shrinker: &mut Shrinker<'_>, step: u64| {
        let instance = shrinker.best.instance.clone();
        let budget = instance.budget() - step;
        shrinker.attempt(instance.with_budget(budget))
    };
    let descent = Descent::fitting(shrinker);
    let slack = shrinker.best.instance.budget() - least;
    descend(slack, descent, |step| lower_by(shrinker, step))?;
    let budget = shrinker.best.instance.budget();
    descend(budget, descent, |step| lower_by(shrinker, step))
}

/// How hard to try on a value that resists being lowered.
#[derive(Clone, Copy, PartialEq)]
enum Descent {
    /// Every step size is tried, since a bug may show only at scattered values.
    Thorough,
    /// Gives up if both the largest step and a step of 1 lose the failure.
    Quick,
}

impl Descent {
    fn fitting(shrinker: &Shrinker<'_>) -> Self {
        if shrinker.workers().len() > MAX_WORKERS_READ_BY_HAND {
            Self::Quick
        } else {
            Self::Thorough
        }
    }
}

/// Lowers a value by at most `room` in all. Tries the whole amount first, and halves the step each
/// time that `take` loses the failure.
fn descend(mut room: u64, descent: Descent, mut take: impl FnMut(u64) -> Kept) -> Done {
    if descent == Descent::Quick && room > 1 {
        if take(room)? || !take(1)? {
            return Ok(());
        }
        room -= 1;
    }
    let mut step = room;
    while step > 0 {
        if take(step)? {
            room -= step;
            step = step.min(room);
        } else {
            step /= 2;
        }
    }
    Ok(())
}

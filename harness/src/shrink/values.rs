//! Passes that make the numbers smaller.

use std::collections::BTreeSet;

use hiring_problem::Worker;

use super::{Kept, Shrinker};

/// With more distinct workers than this, lowering them one by one would take all the time.
const MAX_DISTINCT_WORKERS: usize = 40;

fn change(shrinker: &mut Shrinker<'_>, change: impl Fn(Worker) -> Worker) -> Kept {
    let workers = shrinker.workers().iter().copied().map(change).collect();
    shrinker.attempt_workers(workers, shrinker.hired())
}

/// Divides every S, every Q, or both.
pub(super) fn scale_down(shrinker: &mut Shrinker<'_>) -> Kept {
    let mut is_smaller = false;
    for by in [256, 16, 3, 2] {
        for (s_by, q_by) in [(by, by), (by, 1), (1, by)] {
            let divide = |old: Worker| {
                Worker::new(old.salary.div_ceil(s_by), old.qualification.div_ceil(q_by))
            };
            while change(shrinker, divide)? {
                is_smaller = true;
            }
        }
    }
    Ok(is_smaller)
}

/// Lowers each distinct worker, all copies together: S, then Q, then both.
pub(super) fn lower_each(shrinker: &mut Shrinker<'_>) -> Kept {
    let distinct: BTreeSet<Worker> = shrinker.workers().iter().copied().collect();
    if distinct.len() > MAX_DISTINCT_WORKERS {
        return Ok(false);
    }
    let mut is_smaller = false;
    for mut worker in distinct {
        for (lowers_s, lowers_q) in [(1, 0), (0, 1), (1, 1)] {
            let room_in =
                |value: u32, is_lowered: u32| if is_lowered == 1 { value - 1 } else { u32::MAX };
            let room =
                room_in(worker.salary, lowers_s).min(room_in(worker.qualification, lowers_q));
            is_smaller |= descend(room.into(), |step| {
                let (s, q) = (lowers_s * step as u32, lowers_q * step as u32);
                let lower = Worker::new(worker.salary - s, worker.qualification - q);
                let is_kept = change(shrinker, |each| if each == worker { lower } else { each })?;
                worker = if is_kept { lower } else { worker };
                Ok(is_kept)
            })?;
        }
    }
    Ok(is_smaller)
}

pub(super) fn lower_budget(shrinker: &mut Shrinker<'_>) -> Kept {
    let least = shrinker.limits.nearest_budget(shrinker.best.optimum.price.ceil());
    let lower_by = |shrinker: &mut Shrinker<'_>, step: u64| {
        let instance = shrinker.best.instance.clone();
        let budget = instance.budget() - step;
        shrinker.attempt(instance.with_budget(budget))
    };
    let slack = shrinker.best.instance.budget() - least;
    let is_smaller = descend(slack, |step| lower_by(shrinker, step))?;
    Ok(descend(shrinker.best.instance.budget(), |step| lower_by(shrinker, step))? || is_smaller)
}

/// Takes steps that add up to at most `room`: all of it first, then halving the step on each miss.
fn descend(mut room: u64, mut take: impl FnMut(u64) -> Kept) -> Kept {
    let (start, mut step) = (room, room);
    while step > 0 {
        if take(step)? {
            room -= step;
            step = step.min(room);
        } else {
            step /= 2;
        }
    }
    Ok(room < start)
}

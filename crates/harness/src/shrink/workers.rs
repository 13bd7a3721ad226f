//! Shrinking passes that remove, merge or sort workers.

use hiring_oracle::Price;
use hiring_problem::Worker;

use super::{Done, Kept, Shrinker};

/// How many chunk removals may lose the failure before the chunk size is halved.
const MAX_MISSES: usize = 24;

/// For each worker: whether they are in the best team, and whether they are in the wrong team.
fn memberships(shrinker: &Shrinker<'_>) -> Vec<[bool; 2]> {
    let mut is_in = vec![[false; 2]; shrinker.workers().len()];
    let actual = shrinker.best.reply.answer.as_ref().map_or(&[][..], |answer| &answer.team);
    for (side, team) in [&shrinker.best.optimum.team[..], actual].into_iter().enumerate() {
        for &number in team {
            if let Some(worker) = is_in.get_mut((number as usize).wrapping_sub(1)) {
                worker[side] = true;
            }
        }
    }
    is_in
}

/// Tries the input with only the workers for whom `is_kept(index, memberships)` holds.
fn keep(shrinker: &mut Shrinker<'_>, is_kept: impl Fn(usize, [bool; 2]) -> bool) -> Kept {
    let all = shrinker.workers().iter().zip(memberships(shrinker)).enumerate();
    let kept = all.filter(|&(index, (_, is_in))| is_kept(index, is_in)).map(|(_, kept)| kept);
    let hired = kept.clone().filter(|(_, is_in)| is_in[0]).count();
    shrinker.attempt_workers(kept.map(|(&worker, _)| worker).collect(), hired)
}

/// Tries keeping only the members of the best or the wrong team, then only those in exactly one.
pub(super) fn drop_outsiders(shrinker: &mut Shrinker<'_>) -> Done {
    keep(shrinker, |_, [best, actual]| best || actual)?;
    keep(shrinker, |_, [best, actual]| best != actual).map(drop)
}

/// Delta debugging: removes runs of consecutive workers, of ever smaller length.
pub(super) fn drop_chunks(shrinker: &mut Shrinker<'_>) -> Done {
    let mut size = shrinker.workers().len() / 2;
    while size > 0 {
        let max_misses = if shrinker.workers().len() > 10_000 { 2 } else { MAX_MISSES };
        let (mut start, mut misses) = (0, 0);
        while start < shrinker.workers().len() && misses < max_misses {
            if !keep(shrinker, |index, _| !(start..start + size).contains(&index))? {
                // Spreads the few tries over the whole input.
                start += size.max(shrinker.workers().len() / max_misses);
                misses += 1;
            }
        }
        size /= 2;
    }
    Ok(())
}

/// *Filler* workers are in both teams and set the rate of neither. Only their ΣQ matters, so this
/// pass spreads that sum evenly over as few workers as possible, each with a salary of 1.
pub(super) fn repack_filler(shrinker: &mut Shrinker<'_>) -> Done {
    let all: Vec<(Worker, [bool; 2])> =
        shrinker.workers().iter().copied().zip(memberships(shrinker)).collect();
    let has_actual = all.iter().any(|(_, is_in)| is_in[1]);
    let rate_setters = [0, 1].map(|side| {
        let members = (0..all.len()).filter(|&index| all[index].1[side]);
        members.max_by_key(|&index| Price::rate_order(all[index].0))
    });
    let is_filler = |index: &usize| {
        let is_in = all[*index].1;
        is_in[0] && (is_in[1] || !has_actual) && !rate_setters.contains(&Some(*index))
    };
    let (filler, others): (Vec<usize>, Vec<usize>) = (0..all.len()).partition(is_filler);
    let qualification = |&index: &usize| all[index].0.qualification;
    let total_q: u64 = filler.iter().map(qualification).map(u64::from).sum();
    let Some(widest_filler) = filler.iter().map(qualification).max() else { return Ok(()) };

    // A filler worker with a higher Q than the other workers would be evicted first, so lower caps
    // on Q are tried too.
    let widest_other = others.iter().map(qualification).max().unwrap_or(widest_filler);
    for cap in [shrinker.limits.max_value(), widest_other, widest_filler] {
        let count = total_q.div_ceil(cap.into());
        if count > filler.len() as u64 {
            continue;
        }
        let even = (0..count).map(|index| total_q / count + u64::from(index < total_q % count));
        let mut workers: Vec<Worker> = even.map(|q| Worker::new(1, q as u32)).collect();
        workers.extend(others.iter().map(|&index| all[index].0));
        if shrinker.attempt_workers(workers, shrinker.hired() - filler.len() + count as usize)? {
            break;
        }
    }
    Ok(())
}

/// Merges two workers into one with their ΣQ and about the higher of their rates, if the values
/// fit.
pub(super) fn merge_pairs(shrinker: &mut Shrinker<'_>) -> Done {
    let count = shrinker.workers().len();
    if count > 12 {
        return Ok(());
    }
    for (first, second) in
        (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        let mut workers = shrinker.workers().to_vec();
        let pair = [workers[first], workers.remove(second)];
        let salary = u32::try_from(Price::of_team(pair).floor());
        let (Ok(salary), Some(sum)) =
            (salary, pair[0].qualification.checked_add(pair[1].qualification))
        else {
            continue;
        };
        workers[first] = Worker::new(salary, sum);
        if shrinker.attempt_workers(workers, shrinker.hired().saturating_sub(1))? {
            break;
        }
    }
    Ok(())
}

pub(super) fn sort(shrinker: &mut Shrinker<'_>) -> Done {
    let mut workers = shrinker.workers().to_vec();
    workers.sort_unstable();
    shrinker.attempt_workers(workers, shrinker.hired()).map(drop)
}

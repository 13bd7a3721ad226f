//! Sorts workers by rate, correctly or with one of the sorting bugs.

use std::cmp::Ordering;

use hiring_problem::Instance;

use super::{Fault, Steps, TooSlow};

#[derive(Clone, Copy)]
pub(crate) struct Applicant {
    pub s: i64,
    pub q: i64,
    pub number: u32,
}

pub(crate) fn by_rate(
    instance: &Instance,
    fault: Fault,
    steps: &mut Steps,
) -> Result<Vec<Applicant>, TooSlow> {
    let numbered = instance.workers().iter().zip(1..);
    let mut all: Vec<Applicant> = numbered
        .map(|(worker, number)| Applicant {
            s: worker.salary.into(),
            q: worker.qualification.into(),
            number,
        })
        .collect();
    match fault {
        Fault::LosesLastWorker => all.truncate(499_999),
        Fault::LosesTopValue => all.retain(|each| each.q < 20_000),
        _ => {}
    }
    match fault {
        Fault::RateFloat => all.sort_by_key(|each| (each.s as f32 / each.q as f32).to_bits()),
        Fault::RateEpsilon => all.sort_by_key(|each| each.s * 100_000_000 / each.q),
        Fault::RateWhole => all.sort_by_key(|each| each.s / each.q),
        Fault::PivotFirst => sort_naively(&mut all, |_| 0, steps)?,
        Fault::PivotMiddle => sort_naively(&mut all, |len| (len - 1) / 2, steps)?,
        _ => all.sort_by(compare_rates),
    }
    Ok(all)
}

fn compare_rates(left: &Applicant, right: &Applicant) -> Ordering {
    (left.s * right.q).cmp(&(right.s * left.q))
}

fn sort_naively(
    all: &mut [Applicant],
    pivot_of: fn(usize) -> usize,
    steps: &mut Steps,
) -> Result<(), TooSlow> {
    if !steps.are_counted() {
        return quicksort(all, pivot_of, compare_rates, steps);
    }
    // To count steps, sort the rates' integer ranks: the same comparisons, but each far cheaper.
    let mut ranks = vec![0_u32; all.len()];
    all.sort_by(compare_rates);
    for (rank, peers) in (0..).zip(all.chunk_by(|left, right| compare_rates(left, right).is_eq())) {
        peers.iter().for_each(|each| ranks[each.number as usize - 1] = rank);
    }
    quicksort(&mut ranks, pivot_of, u32::cmp, steps)
}

/// Quicksort with a three-way partition, so that bad pivots make it quadratic but equal keys don't.
fn quicksort<T: Copy>(
    mut rest: &mut [T],
    pivot_of: fn(usize) -> usize,
    compare: impl Fn(&T, &T) -> Ordering + Copy,
    steps: &mut Steps,
) -> Result<(), TooSlow> {
    while rest.len() > 1 {
        steps.compare(rest.len())?;
        let pivot = rest[pivot_of(rest.len())];
        let (mut low, mut next, mut high) = (0, 0, rest.len());
        while next < high {
            // Keep the item in a register while swapping, which saves a store and a load each time.
            let mut item = rest[next];
            while compare(&item, &pivot).is_gt() && high > next + 1 {
                high -= 1;
                std::mem::swap(&mut item, &mut rest[high]);
            }
            rest[next] = item;
            match compare(&item, &pivot) {
                Ordering::Greater => high -= 1,
                Ordering::Equal => next += 1,
                Ordering::Less => {
                    let run = lesser_run(&rest[next..high], &pivot, compare);
                    if next - low <= run {
                        rest[low..next + run].rotate_left(next - low);
                    } else {
                        (0..run).for_each(|step| rest.swap(low + step, next + step));
                    }
                    low += run;
                    next += run;
                }
            }
        }
        let (left, right) = rest.split_at_mut(high);
        let left = &mut left[..low];
        // Recurse into the shorter part, so that bad pivots cannot overflow the stack.
        let (shorter, longer) =
            if left.len() < right.len() { (left, right) } else { (right, left) };
        quicksort(shorter, pivot_of, compare, steps)?;
        rest = longer;
    }
    Ok(())
}

/// How many items at the start are less than the pivot. Whole chunks are tested first, since the
/// compiler can vectorise that test.
fn lesser_run<T>(items: &[T], pivot: &T, compare: impl Fn(&T, &T) -> Ordering) -> usize {
    const CHUNK: usize = 16;
    let is_less = |item: &T| compare(item, pivot).is_lt();
    let is_all_less = |chunk: &&[T]| chunk.iter().fold(true, |all, item| all & is_less(item));
    let whole = CHUNK * items.chunks_exact(CHUNK).take_while(is_all_less).count();
    whole + items[whole..].iter().take_while(|item| is_less(item)).count()
}

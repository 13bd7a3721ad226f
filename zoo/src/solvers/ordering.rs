//! Workers by rate, rightly or not.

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
        Fault::PivotFirst => quicksort(&mut all, |_| 0, steps)?,
        Fault::PivotMiddle => quicksort(&mut all, |len| (len - 1) / 2, steps)?,
        _ => all.sort_by(|left, right| (left.s * right.q).cmp(&(right.s * left.q))),
    }
    Ok(all)
}

/// Three-way, so that only the choice of pivot is at fault.
fn quicksort(
    mut rest: &mut [Applicant],
    pivot_of: fn(usize) -> usize,
    steps: &mut Steps,
) -> Result<(), TooSlow> {
    while rest.len() > 1 {
        steps.compare(rest.len())?;
        let pivot = rest[pivot_of(rest.len())];
        let (mut low, mut next, mut high) = (0, 0, rest.len());
        while next < high {
            let difference = rest[next].s * pivot.q - pivot.s * rest[next].q;
            if difference > 0 {
                high -= 1;
                rest.swap(next, high);
                continue;
            }
            if difference < 0 {
                rest.swap(low, next);
                low += 1;
            }
            next += 1;
        }
        let (left, right) = rest.split_at_mut(high);
        let left = &mut left[..low];
        // Into the shorter part, so that the stack is not what gives out.
        let (shorter, longer) =
            if left.len() < right.len() { (left, right) } else { (right, left) };
        quicksort(shorter, pivot_of, steps)?;
        rest = longer;
    }
    Ok(())
}

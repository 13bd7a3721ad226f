//! Boundary values: the minimum and maximum of N, S, Q and W, which a set of tests should reach.
//! The largest N of the contest's easier subtask counts as one too.

use std::collections::BTreeSet;

use hiring_corpus::SMALL_GROUP_WORKERS;
use hiring_problem::{Instance, Limits};

/// One boundary value, such as `N = 500000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Boundary {
    letter: char,
    value: u64,
}

impl std::fmt::Display for Boundary {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} = {}", self.letter, self.value)
    }
}

pub(crate) fn all(limits: Limits, max_workers: usize) -> BTreeSet<Boundary> {
    let (fewest, most) = limits.workers().into_inner();
    let values = [1, limits.max_value().into()];
    let ends = [
        ('N', [fewest as u64, most.min(max_workers) as u64]),
        ('S', values),
        ('Q', values),
        ('W', [*limits.budget().start(), *limits.budget().end()]),
    ];
    let ends =
        ends.into_iter().flat_map(|(letter, ends)| ends.map(|value| Boundary { letter, value }));
    let mut ends: BTreeSet<Boundary> = ends.collect();
    if limits == Limits::Contest && SMALL_GROUP_WORKERS <= max_workers {
        ends.insert(Boundary { letter: 'N', value: SMALL_GROUP_WORKERS as u64 });
    }
    ends
}

/// The boundary values in `among` that occur in `instance`.
pub(crate) fn reached(instance: &Instance, among: &BTreeSet<Boundary>) -> BTreeSet<Boundary> {
    let workers = instance.workers();
    let is_reached = |&Boundary { letter, value }: &Boundary| match letter {
        'N' => workers.len() as u64 == value,
        'S' => workers.iter().any(|worker| u64::from(worker.salary) == value),
        'Q' => workers.iter().any(|worker| u64::from(worker.qualification) == value),
        _ => instance.budget() == value,
    };
    among.iter().copied().filter(is_reached).collect()
}

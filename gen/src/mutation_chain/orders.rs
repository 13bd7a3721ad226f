//! Mutations that duplicate or reorder workers.

use hiring_oracle::Price;
use hiring_problem::Worker;

use super::biased_rng::BiasedRng;
use super::case::MutatedCase;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Repeat {
    /// Every worker is a copy of one of the first few, chosen at random.
    Kinds,
    /// The first few workers repeat periodically.
    Period,
    /// Equal workers come in consecutive runs.
    Runs,
}

impl Repeat {
    pub const ALL: [Self; 3] = [Self::Kinds, Self::Period, Self::Runs];
}

/// What workers are sorted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum SortKey {
    Rate,
    S,
    Q,
}

impl SortKey {
    pub const ALL: [Self; 4] = [Self::Rate, Self::Rate, Self::S, Self::Q];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Order {
    Rising(SortKey),
    Falling(SortKey),
    /// Each piece of some length is sorted by itself.
    SortedPieces,
    /// Some workers move from the front to the end.
    Rotated,
    /// A prefix or a suffix is reversed.
    PieceReversed,
    Shuffled,
}

impl Order {
    pub const UNSORTED: [Self; 4] =
        [Self::SortedPieces, Self::Rotated, Self::PieceReversed, Self::Shuffled];
}

impl MutatedCase {
    pub fn repeat(&mut self, repeat: Repeat, biased: &mut BiasedRng<'_>) {
        let len = self.workers.len();
        let count = biased.inner_number(1, len as u64) as usize;
        for index in 0..len {
            let model = match repeat {
                Repeat::Kinds if index < count => index,
                Repeat::Kinds => biased.index(count),
                Repeat::Period => index % count,
                Repeat::Runs => index / count * count,
            };
            self.workers[index] = self.workers[model];
        }
    }

    pub fn reorder(&mut self, order: Order, biased: &mut BiasedRng<'_>) {
        let len = self.workers.len();
        let count = biased.inner_number(1, len as u64) as usize;
        let count = if biased.rng.one_in(2) { count } else { len.div_ceil(count) };
        match order {
            Order::Rising(key) => sort(&mut self.workers, key, biased),
            Order::Falling(key) => {
                sort(&mut self.workers, key, biased);
                self.workers.reverse();
            }
            Order::SortedPieces => {
                let key = biased.rng.pick(&SortKey::ALL);
                for piece in self.workers.chunks_mut(count) {
                    sort(piece, key, biased);
                }
            }
            Order::Rotated if biased.rng.one_in(2) => self.workers.rotate_left(count),
            Order::Rotated => self.workers.rotate_right(count),
            Order::PieceReversed if biased.rng.one_in(2) => self.workers[..count].reverse(),
            Order::PieceReversed => self.workers[len - count..].reverse(),
            Order::Shuffled => biased.rng.shuffle(&mut self.workers),
        }
    }
}

/// Sorts by `key`. Ties go by the worker's other value, rising or falling, or keep their order.
fn sort(workers: &mut [Worker], key: SortKey, biased: &mut BiasedRng<'_>) {
    let tie_factor = biased.rng.pick(&[0, 1, u32::MAX]);
    let with_tie = |first: u32, other: u32| (first, other.wrapping_mul(tie_factor));
    match key {
        SortKey::Rate => workers.sort_by_cached_key(|&worker| {
            (Price::rate_order(worker) << 32) | u128::from(with_tie(0, worker.qualification).1)
        }),
        SortKey::S => workers.sort_by_key(|it| with_tie(it.salary, it.qualification)),
        SortKey::Q => workers.sort_by_key(|it| with_tie(it.qualification, it.salary)),
    }
}

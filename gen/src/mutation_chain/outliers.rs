//! Mutations that make some workers unlike the rest. These outliers go where a solver that checks
//! all workers may fail to look, or exactly where a solver that samples the workers does look.

use hiring_problem::Worker;

use super::biased_rng::BiasedRng;
use super::case::MutatedCase;
use crate::column::Column;
use crate::draft::{Pair, inverse, worker_within};

/// The most workers whom `undercut` makes cheap.
pub(super) const MOST_UNDERCUTTING: u64 = 6;
/// The most operand pairs to try. Each takes a pass over all workers.
const MOST_PAIRS_TRIED: usize = 8;

/// Which workers are changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subset {
    /// One worker: at an end, at the edge of a chunk, or anywhere.
    One,
    /// Workers at random positions.
    Scattered,
    Head,
    Tail,
    /// Every k-th worker, from the first on.
    Stride,
    /// All workers except every k-th.
    BetweenStrides,
}

impl Subset {
    pub const ALL: [Self; 6] =
        [Self::One, Self::Scattered, Self::Head, Self::Tail, Self::Stride, Self::BetweenStrides];

    fn follows_a_stride(self) -> bool {
        matches!(self, Self::Stride | Self::BetweenStrides)
    }

    fn places(self, len: usize, biased: &mut BiasedRng<'_>) -> Vec<usize> {
        // A solver's sample has either a fixed size or a fixed stride, so try the number as both.
        let number = if self.follows_a_stride() && !biased.rng.one_in(4) {
            biased.stride(len as u64)
        } else {
            biased.inner_number(2, len as u64)
        };
        let number = number.min(len as u64) as usize;
        let count = if biased.rng.one_in(4) { len.div_ceil(number) } else { number };
        match self {
            Self::One => {
                let chunk_start = biased.index(len.div_ceil(count)) * count;
                let last_chunk_start = (len - 1) / count * count;
                let edge = biased.rng.pick(&[chunk_start, last_chunk_start, len / 2]);
                let [before_edge, anywhere] = [edge.saturating_sub(1), biased.index(len)];
                vec![biased.rng.pick(&[len - 1, len - 1, len - 1, 0, edge, before_edge, anywhere])]
            }
            Self::Scattered => (0..count).map(|_| biased.index(len)).collect(),
            Self::Head => (0..count).collect(),
            Self::Tail if biased.rng.one_in(2) => ((len - 1) / count * count..len).collect(),
            Self::Tail => (len - count..len).collect(),
            Self::Stride => (0..len).step_by(count).collect(),
            Self::BetweenStrides => (0..len).filter(|place| place % count != 0).collect(),
        }
    }
}

impl MutatedCase {
    pub fn make_outliers(&mut self, subset: Subset, biased: &mut BiasedRng<'_>) {
        let len = self.workers.len();
        let places = subset.places(len, biased);
        let column = biased.rng.pick(&[Column::S, Column::Q, Column::Both]);
        // A new largest value may select another path for the whole input, so it is rare.
        let most = column.range(&self.workers).1.max(2);
        let max = if biased.rng.one_in(3) { self.max_value() } else { most };
        let factor = biased.inner_number(2, most);
        let mut change_each = |change: &mut dyn FnMut(u64) -> u64, max: u64| {
            for &place in &places {
                column.change(&mut self.workers[place], max, &mut *change);
            }
        };
        // A sample misleads a solver if the values inside it, or those outside, are far lower.
        let misleads_a_sample = subset.follows_a_stride() && biased.rng.one_in(2);
        match biased.rng.between(0, 12) {
            _ if misleads_a_sample => change_each(&mut |value| value / factor, max),
            0..=2 => {
                let mut values = [biased.number(1, max), biased.number(1, max)];
                let mut next_value = |_| {
                    values.rotate_left(usize::from(column == Column::Both));
                    values[0]
                };
                change_each(&mut next_value, max);
            }
            3 => change_each(&mut |_| biased.rng.between(1, max), max),
            4 | 5 => change_each(&mut |value| value / factor, max),
            6 => change_each(&mut |value| value.saturating_mul(factor), max),
            7 | 8 => change_each(&mut |value| value + biased.rng.pick(&[0, 2]) - 1, max),
            9 => {
                for &place in &places {
                    let any = biased.index(len);
                    let other = biased.rng.pick(&[place.saturating_sub(1), (place + 1) % len, any]);
                    self.workers.swap(place, other);
                }
            }
            choice => {
                let model = self.workers[biased.index(len)];
                let max = max.max(model.salary.max(model.qualification).into());
                let twin = if choice == 10 {
                    same_rate(model, max, biased)
                } else {
                    next_rate(model, max, biased)
                };
                for &place in &places {
                    self.workers[place] = twin;
                }
            }
        }
        self.outlier = places.last().map(|&place| self.workers[place]);
    }

    /// Gives a few workers a far smaller Q at about their old rate. Under a small budget only those
    /// few compete, as in a small case, where logic bugs show most often. The other workers keep
    /// the case on its fast path.
    pub fn undercut(&mut self, biased: &mut BiasedRng<'_>) {
        if biased.rng.one_in(2) {
            self.multiply_up_to(Column::Both, biased.number(1, self.max_value()));
        }
        let (least, _) = Column::Q.range(&self.workers);
        let top = biased.rng.any_magnitude(4, (least / 4).max(4));
        for _ in 0..biased.rng.between(2, MOST_UNDERCUTTING) {
            let place = biased.index(self.workers.len());
            let Pair { s, q } = Pair::from(self.workers[place]).lowest_terms();
            let wanted = biased.rng.between(1, top);
            // The rate stays exact where that is possible.
            let new_q = if q <= least / 4 { wanted.next_multiple_of(q) } else { wanted };
            let new_s = (new_q * s).div_ceil(q) + biased.rng.pick(&[0, 0, 1]);
            self.workers[place] = worker_within(new_s, new_q, self.max_value());
        }
    }

    /// The dictionary holds pairs of traced operands. If an operand equals some worker's S, Q or
    /// rate rounded down, that value moves to the other operand or next to it.
    pub fn move_to_boundary(&mut self, biased: &mut BiasedRng<'_>) {
        let mut pairs: Vec<[u64; 2]> = biased.dictionary.as_chunks().0.to_vec();
        pairs.extend(pairs.clone().into_iter().map(|[first, second]| [second, first]));
        pairs.retain(|&[own, other]| {
            own.abs_diff(other) > 1 && own.max(other) <= self.max_value() + 1
        });
        biased.rng.shuffle(&mut pairs);
        for [own, other] in pairs.into_iter().take(MOST_PAIRS_TRIED) {
            // The compiler turns `a <= 9` into `a < 10`, so the boundary is often 1 from `other`.
            let one_short = if own < other { other - 1 } else { other + 1 };
            let edge = biased.rng.pick(&[one_short, one_short, other]);
            for worker in &mut self.workers {
                let (s, q) = (u64::from(worker.salary), u64::from(worker.qualification));
                let (s, q) = match own {
                    _ if s / q == own => (edge.saturating_mul(q), q),
                    _ if s == own => (edge, q),
                    _ if q == own => (s, edge),
                    _ => continue,
                };
                *worker = worker_within(s, q, self.limits.max_value().into());
                self.outlier = Some(*worker);
                return;
            }
        }
    }
}

fn same_rate(model: Worker, max: u64, biased: &mut BiasedRng<'_>) -> Worker {
    let Pair { s, q } = Pair::from(model).lowest_terms();
    let times = biased.number(1, max / s.max(q));
    worker_within(s * times, q * times, max)
}

/// The nearest rate above or below `model`'s rate, with S and Q up to `max`. If `max` is large, a
/// double cannot tell the two rates apart.
fn next_rate(model: Worker, max: u64, biased: &mut BiasedRng<'_>) -> Worker {
    let Pair { s, q } = Pair::from(model).lowest_terms();
    let Some(inverse) = inverse(s, q) else { return model };
    // S'·Q − S·Q' is 1 or −1, and stays so when `model`'s S and Q are added to S' and Q'.
    let (near_s, near_q) = if biased.rng.one_in(2) {
        ((s * (q - inverse) + 1) / q, q - inverse)
    } else {
        let near_q = inverse.max(1);
        ((s * near_q - 1) / q, near_q)
    };
    let times = (max.saturating_sub(near_s) / s).min(max.saturating_sub(near_q) / q);
    worker_within(near_s + s * times, near_q + q * times, max)
}

#[cfg(test)]
mod tests {
    use hiring_problem::Limits;

    use super::*;

    #[test]
    fn outliers_often_mislead_a_sample_whose_stride_is_a_constant_of_the_code() {
        const STRIDE: usize = 25;
        let dictionary = [3, STRIDE as u64, 1000];
        let misleads = |&seed: &u64| {
            let mut case = MutatedCase::new(vec![Worker::new(9000, 9000); 1000], 1, Limits::Wide);
            case.make_outliers(Subset::Stride, &mut BiasedRng::new(seed, &dictionary));
            let units = |stride: usize| -> u64 {
                case.workers.iter().step_by(stride).map(|it| u64::from(it.qualification)).sum()
            };
            units(STRIDE) * STRIDE as u64 * 2 < units(1)
        };
        let misleading = (0..2000).filter(misleads).count();
        assert!(misleading >= 110, "{misleading}");
    }
}

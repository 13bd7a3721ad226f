//! Mutations of a whole column of the input: all salaries, all qualifications, or both.

use num_integer::Integer;

use super::biased_rng::BiasedRng;
use super::case::MutatedCase;
use crate::column::{Column, sort_separately};
use crate::draft::worker_within;
use crate::space::scramble;

/// The most distinct values or rates that `Few` and `FewRates` produce.
const MAX_FEW: u64 = 4096;

/// How the values of a column are distributed within its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Distribution {
    Uniform,
    Equal,
    /// Only a few distinct values, which may be far apart.
    Few,
    /// Most workers have the same value.
    Mostly,
    /// An arithmetic progression.
    Steps,
    /// No two are equal, if the range has room.
    Distinct,
    PowersOfTwo,
    AnyMagnitude,
}

impl Distribution {
    #[rustfmt::skip]
    pub const ALL: [Self; 11] = [
        Self::Uniform, Self::Uniform, Self::Uniform, Self::Equal, Self::Equal, Self::Few,
        Self::Mostly, Self::Steps, Self::Distinct, Self::PowersOfTwo, Self::AnyMagnitude,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rescale {
    Multiply,
    Divide,
    /// Adds the same amount to every value, chosen to give a random new maximum.
    Shift,
    /// Rounds to multiples of a factor.
    Round,
}

impl Rescale {
    pub const ALL: [Self; 4] = [Self::Multiply, Self::Divide, Self::Shift, Self::Round];
}

/// How S and Q depend on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Correlation {
    /// One of S and Q is a multiple of the other.
    Multiple,
    OneRate,
    FewRates,
    /// All rates are nearly the same.
    CloseRates,
    /// Rates differ as little as the limits allow, which is less than a double can resolve.
    NeighbouringRates,
    /// S + Q is the same for all workers.
    Sum,
    /// S ≥ Q for all workers, or Q ≥ S for all.
    OneIsLarger,
    /// S is a function of Q: workers with equal Q have equal S.
    Function,
    /// A higher S goes with a higher Q.
    Together,
    Opposite,
}

impl Correlation {
    #[rustfmt::skip]
    pub const ALL: [Self; 10] = [
        Self::Multiple, Self::OneRate, Self::FewRates, Self::CloseRates, Self::NeighbouringRates,
        Self::Sum, Self::OneIsLarger, Self::Function, Self::Together, Self::Opposite,
    ];
}

impl MutatedCase {
    fn change_all(&mut self, column: Column, mut change: impl FnMut(u64) -> u64) {
        let max = self.max_value();
        for worker in &mut self.workers {
            column.change(worker, max, &mut change);
        }
    }

    fn change_both(&mut self, mut change: impl FnMut(u64, u64) -> (u64, u64)) {
        let max = self.max_value();
        for worker in &mut self.workers {
            let (s, q) = change(worker.salary.into(), worker.qualification.into());
            *worker = worker_within(s, q, max);
        }
    }

    pub fn generate_column(
        &mut self,
        column: Column,
        distribution: Distribution,
        biased: &mut BiasedRng<'_>,
    ) {
        let len = self.workers.len() as u64;
        let least_top = match distribution {
            Distribution::Equal => 1,
            Distribution::Steps | Distribution::Distinct => len.min(self.max_value()),
            _ => 2,
        };
        let top = biased.number(least_top, self.max_value());
        let width = if biased.rng.one_in(3) { biased.inner_number(least_top, top) } else { top };
        let low = top - width + 1;
        let mut index = 0;
        match distribution {
            Distribution::Uniform => self.change_all(column, |_| biased.rng.between(low, top)),
            Distribution::Equal => self.change_all(column, |_| top),
            Distribution::Few => {
                let count = biased.inner_number(2, MAX_FEW.min(width));
                let mut values = vec![top, low];
                let step = (width / count).max(1);
                values.extend(
                    (2..count).map(|nth| low + (nth - 1) * step + biased.rng.between(0, step - 1)),
                );
                self.change_all(column, |_| biased.rng.pick(&values));
            }
            Distribution::Mostly => {
                let usual = biased.number(low, top);
                let one_in = biased.inner_number(2, len / 2);
                let rng = &mut biased.rng;
                self.change_all(column, |_| {
                    if rng.one_in(one_in) { rng.between(low, top) } else { usual }
                });
            }
            Distribution::Steps => {
                let step = biased.number(1, width / len);
                let first =
                    if biased.rng.one_in(2) { low } else { top.saturating_sub(step * (len - 1)) };
                self.change_all(column, |_| {
                    index += 1;
                    first + (index - 1) * step
                });
            }
            Distribution::Distinct => {
                // A step that is coprime to the width visits every value once.
                let step = (width * 5 / 8..).find(|step| step.gcd(&width) == 1).unwrap_or(1);
                self.change_all(column, |_| {
                    index = (index + step) % width;
                    low + index
                });
            }
            Distribution::PowersOfTwo => {
                self.change_all(column, |_| 1 << biased.rng.between(0, top.ilog2().into()));
            }
            Distribution::AnyMagnitude => {
                self.change_all(column, |_| biased.rng.any_magnitude(1, top))
            }
        }
    }

    pub fn rescale(&mut self, column: Column, rescale: Rescale, biased: &mut BiasedRng<'_>) {
        let (least, most) = column.range(&self.workers);
        match rescale {
            Rescale::Multiply => self.multiply_up_to(column, biased.number(most, self.max_value())),
            Rescale::Divide => {
                let new_most = biased.inner_number(1, most);
                self.change_all(column, |value| (value * new_most).div_ceil(most));
            }
            Rescale::Shift => {
                let new_most = biased.number(most - least + 1, self.max_value());
                self.change_all(column, |value| new_most - (most - value));
            }
            Rescale::Round => {
                let factor = biased.inner_number(2, most / 2);
                self.change_all(column, |value| (value / factor).max(1) * factor);
            }
        }
    }

    /// Multiplies a column by the largest whole factor that takes no value above `top`.
    pub fn multiply_up_to(&mut self, column: Column, top: u64) {
        let (_, most) = column.range(&self.workers);
        let factor = (top / most).max(1);
        self.change_all(column, |value| value * factor);
    }

    pub fn correlate(&mut self, correlation: Correlation, biased: &mut BiasedRng<'_>) {
        let (_, most) = Column::Both.range(&self.workers);
        let is_mirrored = biased.rng.one_in(3);
        let mirrored = |s: u64, q: u64| if is_mirrored { (q, s) } else { (s, q) };
        match correlation {
            Correlation::Multiple => {
                let top = biased.number(most, self.max_value());
                let most_times = biased.number(2, top);
                self.change_both(|s, q| {
                    let (multiple, base) = mirrored(s, q);
                    let base = (base - 1) % (top / 2).max(1) + 1;
                    let times = (multiple - 1) % most_times.min(top / base).max(1) + 1;
                    mirrored(base * times, base)
                });
            }
            Correlation::OneRate => self.give_rates(1, biased),
            Correlation::FewRates => {
                let count = biased.inner_number(2, MAX_FEW);
                self.give_rates(count, biased);
            }
            Correlation::CloseRates => {
                let (above, below) = any_rate(most, biased);
                let spread = biased.inner_number(1, 1000);
                let is_one_sided = biased.rng.one_in(2);
                self.change_both(|s, q| {
                    let q = if above > below { (q * below / above).max(1) } else { q };
                    let offset = if is_one_sided { 2 * spread } else { s % (2 * spread + 1) };
                    ((q * above / below + offset).saturating_sub(spread), q)
                });
            }
            Correlation::NeighbouringRates => {
                // The rates (k·above + 1) / (k·below) for the largest few k.
                let (above, below) = any_rate(most.min(MAX_FEW), biased);
                let most_times = (self.max_value() - 1) / above.max(below);
                let count = biased.inner_number(2, MAX_FEW).min(most_times);
                self.change_both(|_, q| {
                    let times = most_times - q % count;
                    mirrored(times * above + 1, times * below)
                });
            }
            Correlation::Sum => self.change_both(|_, q| (most + 1 - q, q)),
            Correlation::OneIsLarger => self.change_both(|s, q| mirrored(s.max(q), s.min(q))),
            Correlation::Function => {
                let (least, most) = Column::S.range(&self.workers);
                self.change_both(|_, q| (least + scramble(q) % (most - least + 1), q));
            }
            Correlation::Together | Correlation::Opposite => {
                sort_separately(&mut self.workers, correlation == Correlation::Opposite);
            }
        }
    }

    /// Makes each worker a multiple of one of `count` random pairs, keeping their magnitude.
    fn give_rates(&mut self, count: u64, biased: &mut BiasedRng<'_>) {
        let (_, most) = Column::Both.range(&self.workers);
        let rates: Vec<(u64, u64)> = (0..count).map(|_| any_rate(most, biased)).collect();
        self.change_both(|s, q| {
            let (above, below) = biased.rng.pick(&rates);
            let times = (s.max(q) / above.max(below)).max(1);
            (above * times, below * times)
        });
    }
}

/// A random rate, often a whole number, whose terms are small enough to multiply within `most`.
fn any_rate(most: u64, biased: &mut BiasedRng<'_>) -> (u64, u64) {
    let top = if biased.rng.one_in(2) { most.isqrt() } else { (most / 4).max(1) };
    // Only a fraction with a large numerator and denominator has close neighbours.
    if biased.rng.one_in(4) {
        return (biased.rng.between(1, top), biased.rng.between(1, top));
    }
    let below = if biased.rng.one_in(3) { 1 } else { biased.rng.any_magnitude(1, top) };
    let above = if biased.rng.one_in(4) { 1 } else { biased.rng.any_magnitude(1, top) };
    (above, below)
}

//! Mutations of a whole column of the input: all salaries, all qualifications, or both.

use hiring_problem::Worker;
use num_integer::Integer;

use super::draw::Draw;
use super::edit::{Work, worker_within};
use crate::space::scramble;

/// The most distinct values, or distinct rates, that a mutation to "few" of them produces.
const MAX_FEW: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Field {
    S,
    Q,
    Both,
}

/// How the values of a column are distributed within its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Spread {
    Even,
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

impl Spread {
    #[rustfmt::skip]
    pub const ALL: [Self; 11] = [
        Self::Even, Self::Even, Self::Even, Self::Equal, Self::Equal, Self::Few, Self::Mostly,
        Self::Steps, Self::Distinct, Self::PowersOfTwo, Self::AnyMagnitude,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rescale {
    Multiply,
    Divide,
    /// Adds a constant, so that the largest value becomes a random one.
    Shift,
    /// Rounds to multiples of a factor.
    Round,
}

impl Rescale {
    pub const ALL: [Self; 4] = [Self::Multiply, Self::Divide, Self::Shift, Self::Round];
}

/// How S and Q depend on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Link {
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
    /// Whoever has the same Q has the same S.
    Function,
    /// A higher S goes with a higher Q.
    Together,
    Opposite,
}

impl Link {
    #[rustfmt::skip]
    pub const ALL: [Self; 10] = [
        Self::Multiple, Self::OneRate, Self::FewRates, Self::CloseRates, Self::NeighbouringRates,
        Self::Sum, Self::OneIsLarger, Self::Function, Self::Together, Self::Opposite,
    ];
}

impl Field {
    /// The least and the largest value of these workers.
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

    /// The result is brought within 1 and `max`.
    pub fn change(self, worker: &mut Worker, max: u64, mut change: impl FnMut(u64) -> u64) {
        if self != Self::Q {
            worker.salary = change(worker.salary.into()).clamp(1, max) as u32;
        }
        if self != Self::S {
            worker.qualification = change(worker.qualification.into()).clamp(1, max) as u32;
        }
    }
}

impl Work {
    fn change_all(&mut self, field: Field, mut change: impl FnMut(u64) -> u64) {
        let max = self.max_value();
        for worker in &mut self.workers {
            field.change(worker, max, &mut change);
        }
    }

    fn change_both(&mut self, mut change: impl FnMut(u64, u64) -> (u64, u64)) {
        let max = self.max_value();
        for worker in &mut self.workers {
            let (s, q) = change(worker.salary.into(), worker.qualification.into());
            *worker = worker_within(s, q, max);
        }
    }

    pub fn draw_column(&mut self, field: Field, spread: Spread, draw: &mut Draw<'_>) {
        let len = self.workers.len() as u64;
        let least_top = match spread {
            Spread::Equal => 1,
            Spread::Steps | Spread::Distinct => len.min(self.max_value()),
            _ => 2,
        };
        let top = draw.number(least_top, self.max_value());
        let width = if draw.dice.one_in(3) { draw.inner_number(least_top, top) } else { top };
        let low = top - width + 1;
        let mut index = 0;
        match spread {
            Spread::Even => self.change_all(field, |_| draw.dice.between(low, top)),
            Spread::Equal => self.change_all(field, |_| top),
            Spread::Few => {
                let count = draw.inner_number(2, MAX_FEW.min(width));
                let mut values = vec![top, low];
                let step = (width / count).max(1);
                values.extend(
                    (2..count).map(|nth| low + (nth - 1) * step + draw.dice.between(0, step - 1)),
                );
                self.change_all(field, |_| draw.dice.pick(&values));
            }
            Spread::Mostly => {
                let usual = draw.number(low, top);
                let one_in = draw.inner_number(2, len / 2);
                let dice = &mut draw.dice;
                self.change_all(field, |_| {
                    if dice.one_in(one_in) { dice.between(low, top) } else { usual }
                });
            }
            Spread::Steps => {
                let step = draw.number(1, width / len);
                let first =
                    if draw.dice.one_in(2) { low } else { top.saturating_sub(step * (len - 1)) };
                self.change_all(field, |_| {
                    index += 1;
                    first + (index - 1) * step
                });
            }
            Spread::Distinct => {
                // A step that is coprime to the width visits every value once.
                let step = (width * 5 / 8..).find(|step| step.gcd(&width) == 1).unwrap_or(1);
                self.change_all(field, |_| {
                    index = (index + step) % width;
                    low + index
                });
            }
            Spread::PowersOfTwo => {
                self.change_all(field, |_| 1 << draw.dice.between(0, top.ilog2().into()));
            }
            Spread::AnyMagnitude => self.change_all(field, |_| draw.dice.any_magnitude(1, top)),
        }
    }

    pub fn rescale(&mut self, field: Field, rescale: Rescale, draw: &mut Draw<'_>) {
        let (least, most) = field.range(&self.workers);
        match rescale {
            Rescale::Multiply => self.multiply_up_to(field, draw.number(most, self.max_value())),
            Rescale::Divide => {
                let new_most = draw.inner_number(1, most);
                self.change_all(field, |value| (value * new_most).div_ceil(most));
            }
            Rescale::Shift => {
                let new_most = draw.number(most - least + 1, self.max_value());
                self.change_all(field, |value| new_most - (most - value));
            }
            Rescale::Round => {
                let factor = draw.inner_number(2, most / 2);
                self.change_all(field, |value| (value / factor).max(1) * factor);
            }
        }
    }

    /// Multiplies a column by the largest whole factor that takes no value above `top`.
    pub fn multiply_up_to(&mut self, field: Field, top: u64) {
        let (_, most) = field.range(&self.workers);
        let factor = (top / most).max(1);
        self.change_all(field, |value| value * factor);
    }

    pub fn link(&mut self, link: Link, draw: &mut Draw<'_>) {
        let (_, most) = Field::Both.range(&self.workers);
        let is_mirrored = draw.dice.one_in(3);
        let mirrored = |s: u64, q: u64| if is_mirrored { (q, s) } else { (s, q) };
        match link {
            Link::Multiple => {
                let top = draw.number(most, self.max_value());
                let most_times = draw.number(2, top);
                self.change_both(|s, q| {
                    let (multiple, base) = mirrored(s, q);
                    let base = (base - 1) % (top / 2).max(1) + 1;
                    let times = (multiple - 1) % most_times.min(top / base).max(1) + 1;
                    mirrored(base * times, base)
                });
            }
            Link::OneRate => self.give_rates(1, draw),
            Link::FewRates => {
                let count = draw.inner_number(2, MAX_FEW);
                self.give_rates(count, draw);
            }
            Link::CloseRates => {
                let (above, below) = any_rate(most, draw);
                let spread = draw.inner_number(1, 1000);
                let is_one_sided = draw.dice.one_in(2);
                self.change_both(|s, q| {
                    let q = if above > below { (q * below / above).max(1) } else { q };
                    let offset = if is_one_sided { 2 * spread } else { s % (2 * spread + 1) };
                    ((q * above / below + offset).saturating_sub(spread), q)
                });
            }
            Link::NeighbouringRates => {
                // The rates (k·above + 1) / (k·below) for the largest few k.
                let (above, below) = any_rate(most.min(MAX_FEW), draw);
                let most_times = (self.max_value() - 1) / above.max(below);
                let count = draw.inner_number(2, MAX_FEW).min(most_times);
                self.change_both(|_, q| {
                    let times = most_times - q % count;
                    mirrored(times * above + 1, times * below)
                });
            }
            Link::Sum => self.change_both(|_, q| (most + 1 - q, q)),
            Link::OneIsLarger => self.change_both(|s, q| mirrored(s.max(q), s.min(q))),
            Link::Function => {
                let (least, most) = Field::S.range(&self.workers);
                self.change_both(|_, q| (least + scramble(q) % (most - least + 1), q));
            }
            Link::Together | Link::Opposite => {
                let mut sorted: Vec<u32> = self.workers.iter().map(|it| it.qualification).collect();
                sorted.sort_unstable();
                if link == Link::Opposite {
                    sorted.reverse();
                }
                self.workers.sort_unstable_by_key(|worker| worker.salary);
                for (worker, qualification) in self.workers.iter_mut().zip(sorted) {
                    worker.qualification = qualification;
                }
            }
        }
    }

    /// Makes each worker a multiple of one of `count` random pairs, of about the worker's old
    /// magnitude.
    fn give_rates(&mut self, count: u64, draw: &mut Draw<'_>) {
        let (_, most) = Field::Both.range(&self.workers);
        let rates: Vec<(u64, u64)> = (0..count).map(|_| any_rate(most, draw)).collect();
        self.change_both(|s, q| {
            let (above, below) = draw.dice.pick(&rates);
            let times = (s.max(q) / above.max(below)).max(1);
            (above * times, below * times)
        });
    }
}

/// A fraction with room for some multiples below `most`, and often a whole number.
fn any_rate(most: u64, draw: &mut Draw<'_>) -> (u64, u64) {
    let top = if draw.dice.one_in(2) { most.isqrt() } else { (most / 4).max(1) };
    // Only a fraction of large terms has close neighbours.
    if draw.dice.one_in(4) {
        return (draw.dice.between(1, top), draw.dice.between(1, top));
    }
    let below = if draw.dice.one_in(3) { 1 } else { draw.dice.any_magnitude(1, top) };
    let above = if draw.dice.one_in(4) { 1 } else { draw.dice.any_magnitude(1, top) };
    (above, below)
}

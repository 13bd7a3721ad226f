//! The sampler: an endless, seeded sequence of recipes (the generator's parameters for one input)
//! from all over the input space.
//!
//! Large cases are few, so little about them is left to chance. [`Space::turn`] visits each
//! *octave* (doubling) of N on a fixed schedule. Within an octave, the samples cycle through the
//! generator families, and spread evenly over the largest values. Only the exact numbers are
//! random, and they favour the places where code changes its path: powers of two, and the constants
//! of the code under test.

use hiring_problem::Limits;

use super::{RecipeShape, Space};
use crate::Recipe;
use crate::rng::Rng;

/// 2^64 divided by the golden ratio. Its multiples fill a range as evenly as any sequence can.
const GOLDEN_STEP: u64 = 0x9E37_79B9_7F4A_7C15;

/// A sample's octave of N, and its sequence number among the scheduled samples of that octave.
struct OctaveSample {
    octave: u32,
    count: u64,
}

impl Space {
    /// The `nth` sampled recipe. Random numbers that exceed the space's limits are clamped.
    pub fn draw(&self, nth: u64) -> Recipe {
        let OctaveSample { octave, count } = self.turn(nth);
        let mut rng = Rng::new([self.seed, nth, octave.into(), 0]);
        let offset = scramble(scramble(self.seed) ^ u64::from(octave));
        let families = self.families.len() as u64;
        let family = self.families[((offset >> 32).wrapping_add(count) % families) as usize];
        // Consecutive seeds go through the variants. 40 bits are short to type, and exact in JSON.
        let seed = (scramble(offset) >> 24) + count / families;

        let workers = self.size_in(octave, &mut rng);
        let spread = offset.wrapping_add(count.wrapping_mul(GOLDEN_STEP));
        // Some samples take the largest value and budget that a set of limits allows. Under contest
        // limits half do, since programs are written for those bounds and mostly fail there.
        let ends = match self.limits {
            Limits::Contest => rng.one_in(2).then_some(Limits::Contest),
            Limits::Wide => rng.one_in(8).then(|| rng.pick(&Limits::ALL)),
        };
        let shape = RecipeShape {
            workers,
            max_value: ends.map_or_else(|| self.max_value_at(spread, &mut rng), Limits::max_value),
            max_budget: ends.map_or_else(|| self.max_budget(&mut rng), |all| *all.budget().end()),
            decider: self.decider(workers, &mut rng),
        };
        self.recipe(family, seed, shape)
    }

    /// Assigns samples to the octaves of N, so that each octave gets about the same time. Octave
    /// `k` holds the sizes from 2^k to just under 2^(k+1).
    ///
    /// Up to the octave of `overhead_workers`, a case costs about the same whatever its size. Each
    /// of those *cheap* octaves has a slot in every round. Each higher octave costs twice as much
    /// as the one before, so they all share one last slot: the lowest gets it every second round,
    /// the next every fourth, and so on. The trailing zeros of a counter give that pattern.
    ///
    /// With an overhead of 4, octaves 0 to 2 are cheap:
    ///
    /// ```text
    /// round              0        1        2        3        4        5        6        7
    /// cheap slots      0 1 2    0 1 2    0 1 2    0 1 2    0 1 2    0 1 2    0 1 2    0 1 2
    /// the last slot      3        4        3        5        3        4        3        6
    /// ```
    ///
    /// Each seed starts the last slot's pattern at a different round. Without that, the largest
    /// octave would always come last, and no short run would reach it. If the pattern calls for an
    /// octave above the largest allowed N, the highest cheap octave gets the slot.
    fn turn(&self, nth: u64) -> OctaveSample {
        let top = self.most_workers().ilog2();
        let last_cheap = self.overhead_workers.max(1).ilog2().min(top);
        let slots = u64::from(last_cheap) + 1 + u64::from(top > last_cheap);
        let round = nth / slots;
        let slot = (nth % slots) as u32;
        if slot <= last_cheap {
            return OctaveSample { octave: slot, count: round };
        }
        let round = round + (scramble(self.seed) >> 32);
        let octaves_up = (round + 1).trailing_zeros() + 1;
        let octave = last_cheap + octaves_up;
        if octave <= top {
            OctaveSample { octave, count: round >> octaves_up }
        } else {
            // A random count, so that this sample does not repeat a scheduled one of that octave.
            OctaveSample { octave: last_cheap, count: scramble(round) >> 32 }
        }
    }

    /// A random N in an octave. A quarter are made odd and a quarter prime, so that the last chunk
    /// is partial whatever the chunk size. An N next to a power of two or a constant is kept.
    fn size_in(&self, octave: u32, rng: &mut Rng) -> usize {
        let size = self.number_in(octave, self.most_workers() as u64, rng);
        let size = match rng.between(0, 7) {
            _ if octave == 0 || is_next_to_power(size) || self.constants.is_next_to(size) => size,
            0 | 1 => size | 1,
            2 | 3 => (2..=size).rev().find(|&size| is_prime(size)).unwrap_or(size),
            _ => size,
        };
        size as usize
    }

    /// A random largest value. `spread`, as a fraction of 2^64, selects its octave.
    fn max_value_at(&self, spread: u64, rng: &mut Rng) -> u32 {
        let most = self.limits.max_value();
        let octave = ((u128::from(spread) * u128::from(most.ilog2() + 1)) >> 64) as u32;
        self.number_in(octave, most.into(), rng).min(most.into()) as u32
    }

    /// A random largest budget. Half of the samples take the most that the limits allow, so that
    /// the budget can grow with N and the values.
    fn max_budget(&self, rng: &mut Rng) -> u64 {
        let most = *self.limits.budget().end();
        let octave = rng.between(0, most.ilog2().into()) as u32;
        if rng.one_in(2) { most } else { self.number_in(octave, most, rng) }
    }

    /// A number from about `2^octave` to twice that. It is within 1 of the low end with probability
    /// 1/8, of the high end with 1/8, and of a constant in that range, if there is any, with 2/8.
    /// Otherwise it is uniform.
    fn number_in(&self, octave: u32, most: u64, rng: &mut Rng) -> u64 {
        let (low, high) = (1 << octave, (u64::MAX >> (63 - octave)).min(most));
        let constants = self.constants.between(low, high);
        let landmark = match rng.between(0, 7) {
            0 => low,
            1 => high.saturating_add(1),
            2 | 3 if !constants.is_empty() => rng.pick(constants),
            _ => return rng.between(low, high),
        };
        (landmark - 1).saturating_add(rng.between(0, 2))
    }

    /// A position for the deciding worker, on whom the answer depends. The odds are 2/8 for `None`
    /// (the family decides), 1/8 for first, and 3/8 for last, which a faulty loop may skip. Another
    /// 1/8 is at or just after the end of the last whole chunk, and 1/8 the same for any chunk. A
    /// chunk's length is a constant of the code under test, half of N, or a power of two.
    fn decider(&self, workers: usize, rng: &mut Rng) -> Option<usize> {
        let workers = workers.max(1) as u64;
        let constants = self.constants.between(2, workers);
        let chunk = match rng.between(0, 3) {
            0 if !constants.is_empty() => rng.pick(constants),
            1 => workers.div_ceil(2),
            _ => 1 << rng.between(0, workers.ilog2().into()),
        };
        let chunks = workers / chunk;
        let place = match rng.between(0, 7) {
            0 | 1 => return None,
            2 => 1,
            3..=5 => workers,
            6 => chunk * chunks + rng.between(0, 1),
            _ => chunk * rng.between(1, chunks) + rng.between(0, 1),
        };
        Some(place as usize)
    }
}

fn is_next_to_power(number: u64) -> bool {
    (number.saturating_sub(1)..=number + 1).any(u64::is_power_of_two)
}

fn is_prime(number: u64) -> bool {
    (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}

/// A bijection in which every bit of the input affects every bit of the output.
pub fn scramble(mut value: u64) -> u64 {
    for _ in 0..3 {
        value = (value ^ value >> 31).wrapping_mul(GOLDEN_STEP).wrapping_add(1);
    }
    value ^ value >> 31
}

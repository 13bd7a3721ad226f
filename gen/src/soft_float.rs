//! Software floating point, to predict where a program's floats go wrong. It gives the same result
//! on every platform, and has the 64-bit precision of `long double`, which Rust lacks.

use std::ops::{Div, Mul};

/// Bits of precision in a `double`.
pub(crate) const DOUBLE: u32 = 53;
/// Bits of precision in an x87 `long double`.
pub(crate) const LONG_DOUBLE: u32 = 64;

/// A positive number `mantissa × 2^exponent`, with the top bit of the mantissa set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Float {
    exponent: i32,
    mantissa: u64,
    precision: u32,
}

impl Float {
    /// `value` must not be zero.
    pub fn new(value: u64, precision: u32) -> Self {
        Self::rounded(value.into(), 0, precision)
    }

    /// Rounds to nearest, ties to even.
    #[inline]
    fn rounded(value: u128, exponent: i32, precision: u32) -> Self {
        let aligned = value << value.leading_zeros();
        let (kept, dropped) = (aligned >> (128 - precision), aligned << precision);
        let half = 1 << 127;
        let kept = kept + u128::from(dropped > half || (dropped == half && kept & 1 == 1));
        let carry = (kept >> precision) as u32;
        Self {
            exponent: exponent + 64 + carry as i32 - value.leading_zeros() as i32,
            mantissa: ((kept >> carry) << (64 - precision)) as u64,
            precision,
        }
    }
}

impl Mul for Float {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.mantissa) * u128::from(other.mantissa);
        Self::rounded(product, self.exponent + other.exponent, self.precision)
    }
}

impl Div for Float {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (dividend, divisor) = (u128::from(self.mantissa) << 64, u128::from(other.mantissa));
        // Two guard bits and a sticky bit decide the rounding.
        let rest = (dividend % divisor) << 2;
        let bits = (dividend / divisor) << 3 | (rest / divisor) << 1;
        let quotient = bits | u128::from(!rest.is_multiple_of(divisor));
        Self::rounded(quotient, self.exponent - other.exponent - 67, self.precision)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;

    #[test]
    fn doubles_round_as_the_hardware_does() {
        let mut rng = Rng::new([1; 4]);
        for _ in 0..20_000 {
            let [a, b, c] = [(); 3].map(|()| rng.any_magnitude(1, u64::MAX));
            let soft = Float::new(a, DOUBLE) / Float::new(b, DOUBLE) * Float::new(c, DOUBLE);
            let soft = soft.mantissa as f64 * 2f64.powi(soft.exponent);
            assert_eq!(soft, a as f64 / b as f64 * c as f64, "{a} / {b} * {c}");
        }
    }

    #[test]
    fn each_precision_fails_on_its_own_values() {
        let overshoots = |s, q, precision| {
            let [s, q] = [s, q].map(|value| Float::new(value, precision));
            s / q * q > s
        };
        assert!(overshoots(7, 25, DOUBLE) && !overshoots(7, 13, DOUBLE));
        assert!(overshoots(7, 13, LONG_DOUBLE) && !overshoots(7, 16, LONG_DOUBLE));
    }
}

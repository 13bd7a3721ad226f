//! An exact amount of money. It has no arithmetic, so that the solver and the oracles share none.

use std::fmt;
use std::num::NonZeroU32;

/// A fraction. It prints in lowest terms, and two costs are equal when their values are.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    numerator: u128,
    denominator: NonZeroU32,
}

impl Cost {
    /// `numerator / denominator`, or `None` for a denominator of zero.
    pub fn new(numerator: u128, denominator: u32) -> Option<Self> {
        Some(Self { numerator, denominator: NonZeroU32::new(denominator)? })
    }

    /// The numerator as it was given.
    pub fn numerator(self) -> u128 {
        self.numerator
    }

    /// The denominator as it was given; never zero.
    pub fn denominator(self) -> u32 {
        self.denominator.get()
    }

    fn lowest_terms(self) -> (u128, u128) {
        let denominator = u128::from(self.denominator());
        let (mut divisor, mut rest) = (denominator, self.numerator % denominator);
        while rest != 0 {
            let remainder = divisor % rest;
            divisor = rest;
            rest = remainder;
        }
        (self.numerator / divisor, denominator / divisor)
    }
}

impl PartialEq for Cost {
    fn eq(&self, other: &Self) -> bool {
        self.lowest_terms() == other.lowest_terms()
    }
}

impl Eq for Cost {}

/// Always `numerator/denominator`; the alternate form `{:#}` leaves out a denominator of 1.
impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.lowest_terms() {
            (whole, 1) if out.alternate() => write!(out, "{whole}"),
            (numerator, denominator) => write!(out, "{numerator}/{denominator}"),
        }
    }
}

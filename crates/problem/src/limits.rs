//! The two sets of bounds on an instance: the contest's, and the widest that is supported.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Bounds on the number of workers, their values and the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Limits {
    /// The bounds of the original task.
    Contest,
    /// Everything that an [`Instance`](crate::Instance) can hold.
    Wide,
}

impl Limits {
    /// Both sets, the narrower first.
    pub const ALL: [Self; 2] = [Self::Contest, Self::Wide];

    /// The allowed values of N.
    pub const fn workers(self) -> RangeInclusive<usize> {
        match self {
            Self::Contest => 1..=500_000,
            Self::Wide => 0..=10_000_000,
        }
    }

    /// The largest S or Q. The least is always 1.
    pub const fn max_value(self) -> u32 {
        match self {
            Self::Contest => 20_000,
            Self::Wide => u32::MAX,
        }
    }

    /// The allowed values of W.
    pub const fn budget(self) -> RangeInclusive<u64> {
        match self {
            Self::Contest => 1..=10_000_000_000,
            Self::Wide => 0..=u64::MAX,
        }
    }

    /// The allowed budget that is nearest to `wanted`.
    pub fn nearest_budget(self, wanted: u128) -> u64 {
        let allowed = self.budget();
        u64::try_from(wanted).unwrap_or(u64::MAX).clamp(*allowed.start(), *allowed.end())
    }
}

impl fmt::Display for Limits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Contest => "contest",
            // unreachable: neither the parsers nor `hiring solve` ever print this name.
            Self::Wide => "wide",
        })
    }
}

impl FromStr for Limits {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let named = Self::ALL.into_iter().find(|limits| limits.to_string() == name);
        named.ok_or_else(|| "the limits are `contest` or `wide`".to_owned())
    }
}

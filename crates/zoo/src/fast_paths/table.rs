//! The table of buggy fast paths.

use super::FastPath;
use super::sweep::Bug::{self, *};

const ANY: usize = usize::MAX;
const TOP: u32 = u32::MAX;

const fn path(
    name: &'static str,
    workers: std::ops::RangeInclusive<usize>,
    values: std::ops::RangeInclusive<u32>,
    bug: Bug,
) -> FastPath {
    FastPath { name, workers, values, bug }
}

/// The fast paths that a default `verify` must catch: name, range of N, range of the largest value,
/// and bug.
#[rustfmt::skip]
pub static FAST_PATHS: &[FastPath] = &[
    // Workers left over after the last whole chunk are lost.
    path("odd-tail", 5000..=ANY, 1..=TOP, LosesTail { chunk: 2 }),
    path("lane-tail", 700..=ANY, 1..=60_000, LosesTail { chunk: 8 }),
    path("lone-tail", 40_000..=ANY, 1..=TOP, LosesLoneTail { chunk: 1000 }),
    path("middle-of-halves", 150_000..=ANY, 1..=TOP, LosesMiddle),
    path("member-tail", 300_000..=ANY, 70_000..=TOP, ListsWholeGroups { group: 4 }),
    // An integer or float type is too narrow once N is large.
    path("number-20-bits", 100_000..=ANY, 1..=TOP, NumberBits(20)),
    path("number-23-bits", 2500..=ANY, 1..=60_000, NumberBits(23)),
    path("tally-16-bits", 3000..=ANY, 1..=5000, TallyBits(16)),
    path("total-in-double", 2000..=ANY, 1..=TOP, TotalInDouble),
    path("total-48-bits", 10_000..=ANY, 1..=TOP, TotalBits(48)),
    path("total-32-bits", 1..=ANY, 1..=1500, TotalBits(32)),
    // A type is too narrow for mid-range values, or for a huge budget.
    path("key-16-places", 600..=ANY, 1..=4000, KeyPlaces(16)),
    path("key-in-single", 1..=ANY, 1..=9000, KeyInSingle),
    path("key-32-places", 25_000..=ANY, 1..=1_000_000, KeyPlaces(32)),
    path("rates-32-bits", 200..=ANY, 1..=70_000, RateProductBits(32)),
    path("rates-31-bits", 1..=ANY, 1..=50_000, RateProductBits(31)),
    path("funds-64-bits", 100..=ANY, 1..=250, FundsBits(64)),
    path("allowance-32-bits", 1200..=ANY, 1..=300, AllowanceBits(32)),
    path("cross-64-bits", 1..=ANY, 1..=200_000, CrossBits(64)),
    path("cross-63-bits", 50_000..=ANY, 1..=65_535, CrossBits(63)),
    path("cost-in-double", 90..=ANY, 1..=3_000_000, CostInDouble),
    path("pay-64-bits", 1..=ANY, 1..=100_000_000, PayBits(64)),
    // Off by one at the fast path's own limit on N or on the values.
    path("value-16-bits", 900..=ANY, 1..=65_536, ValueBits(16)),
    path("table-one-short", 12_000..=ANY, 1..=1000, LosesValue(1000)),
    path("array-one-short", 1..=3500, 1..=TOP, Capacity(3499)),
    path("number-16-bits", 1..=65_536, 1..=777, NumberBits(16)),
    path("between-two-paths", 75_000..=75_000, 1..=TOP, Capacity(0)),
    // Miscellaneous bugs.
    path("last-chunk-start", 33_333..=ANY, 1..=TOP, LosesLastChunkStart { chunk: 4096 }),
    path("salary-24-bits", 450..=ANY, 1..=20_000_000, ValueBits(24)),
    path("key-20-places", 2222..=ANY, 1..=1100, KeyPlaces(20)),
    path("funds-63-bits", 18_000..=ANY, 1..=12_345, FundsBits(63)),
    path("budget-in-double", 64..=ANY, 1..=250_000, BudgetInDouble),
    path("strict-in-a-band", 222_222..=ANY, 100..=5000, BudgetIsStrict),
    path("first-best-when-large", 90_000..=ANY, 40_000..=TOP, KeepsFirstBest),
    path("total-40-bits", 5..=ANY, 1..=700_000, TotalBits(40)),
    path("count-17-bits", 1000..=ANY, 1..=90, CountBits(17)),
    path("triples-in-a-window", 7777..=8100, 1_000_000_000..=TOP, LosesTail { chunk: 3 }),
    path("zero-checksum", 3..=ANY, 70_000..=TOP, TrustsZeroChecksum),
    // The team is right, but the rate is wrong or state leaks between calls.
    path("rate-of-the-last", 9000..=ANY, 1..=TOP, RateOfTheLast),
    path("scratch-left-over", 500..=ANY, 1..=30_000, KeepsScratch),
    path("cached-by-header", 1500..=ANY, 1..=TOP, CachesByHeader),
    // Crashes and exhausted memory.
    path("deep-recursion", 60_000..=ANY, 1..=TOP, RecursesOnRuns),
    path("table-of-all-values", 350..=ANY, 2_000_000_000..=TOP, FillsTableOfValues),
    path("abort-on-nobody", 7000..=ANY, 1..=TOP, AbortsOnNobody),
];

/// Bugs that need a coincidence too rare for `verify`. A fuzzing campaign should find them.
#[rustfmt::skip]
pub static RARE_PATHS: &[FastPath] = &[
    path("longest-tail", 20_000..=ANY, 1..=TOP, LosesLongestTail { chunk: 1021 }),
    path("empty-slot-marker", 2..=ANY, 1..=TOP, LosesMarker(0x5EED_1234_7A3B_9C01)),
];

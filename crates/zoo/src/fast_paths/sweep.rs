//! The heap algorithm for 32-bit S and Q and 64-bit W, exact except for the one [`Bug`] that is on.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashMap};
use std::hint::black_box;

use hiring_problem::{Cost, Instance};

use super::Found;

/// A bug of a fast path. Each `...Bits(n)` variant truncates the named quantity to `n` bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bug {
    LosesTail {
        chunk: usize,
    },
    /// The workers after the last whole chunk are lost, but only if there is exactly one.
    LosesLoneTail {
        chunk: usize,
    },
    /// The workers after the last whole chunk are lost, but only if they are one short of a chunk.
    LosesLongestTail {
        chunk: usize,
    },
    LosesMiddle,
    LosesLastChunkStart {
        chunk: usize,
    },
    ListsWholeGroups {
        group: usize,
    },
    Capacity(usize),
    LosesValue(u128),
    /// A worker whose packed S and Q equal this empty-slot marker is dropped.
    LosesMarker(u64),
    /// Answers are cached by a checksum, and an input with checksum 0 hits an empty cache entry.
    TrustsZeroChecksum,
    ValueBits(u32),
    NumberBits(u32),
    /// The count of workers with one Q.
    TallyBits(u32),
    TotalBits(u32),
    TotalInDouble,
    /// Rates are sorted by a fixed-point key with this many fractional bits.
    KeyPlaces(u32),
    KeyInSingle,
    /// `S·Q'`, where Q' belongs to the other worker in a comparison of rates.
    RateProductBits(u32),
    /// `W·Q`.
    FundsBits(u32),
    /// `W·Q/S`.
    AllowanceBits(u32),
    /// `S·ΣQ`.
    PayBits(u32),
    /// `S·ΣQ·Q'`, where Q' belongs to the other team in a comparison of costs.
    CrossBits(u32),
    CostInDouble,
    BudgetInDouble,
    BudgetIsStrict,
    KeepsFirstBest,
    CountBits(u32),
    RateOfTheLast,
    KeepsScratch,
    CachesByHeader,
    RecursesOnRuns,
    FillsTableOfValues,
    AbortsOnNobody,
}

#[derive(Clone, Copy)]
struct Applicant {
    s: u32,
    q: u32,
    number: u32,
}

#[derive(Clone, Copy)]
struct Team {
    s: u128,
    q: u128,
    total: u128,
    count: usize,
    /// How many workers, in rate order, accept the team's rate.
    accepting: usize,
}

thread_local! {
    static LEFT_OVER: Cell<u128> = const { Cell::new(0) };
    static CACHE: RefCell<Option<((usize, u64), Found)>> = const { RefCell::new(None) };
}

fn packed(applicant: &Applicant) -> u64 {
    u64::from(applicant.q) << u32::BITS | u64::from(applicant.s)
}

fn low(value: u128, bits: u32) -> u128 {
    value % (1 << bits)
}

pub(super) fn solve(instance: &Instance, bug: Bug) -> Found {
    let header = (instance.workers().len(), instance.budget());
    if let Some((_, found)) = CACHE.take().filter(|(key, _)| *key == header) {
        return found;
    }
    let mut all = applicants(instance, bug);
    use_resources(&all, instance, bug);
    order(&mut all, bug);
    let is_cached = bug == Bug::TrustsZeroChecksum
        && all.iter().fold(instance.budget(), |sum, each| sum ^ packed(each).rotate_left(7)) == 0;
    let best = best_team(&all, if is_cached { 0 } else { instance.budget().into() }, bug);
    if bug == Bug::AbortsOnNobody && best.count == 0 {
        std::process::abort();
    }
    let paid_at = match all.last() {
        Some(last) if bug == Bug::RateOfTheLast => Cost::new(last.s.into(), last.q),
        _ => Cost::new(best.s, best.q as u32),
    };
    let total = if let Bug::TotalBits(bits) = bug { low(best.total, bits) } else { best.total };
    let found = Found {
        team: members(all, best, bug),
        cost: Cost::new(best.s * total, best.q as u32).expect("a Q is never zero"),
        rate: paid_at.expect("a Q is never zero"),
    };
    CACHE.set((bug == Bug::CachesByHeader).then(|| (header, found.clone())));
    found
}

fn applicants(instance: &Instance, bug: Bug) -> Vec<Applicant> {
    let numbered = instance.workers().iter().zip(1..);
    let mut all: Vec<Applicant> = numbered
        .map(|(worker, number)| Applicant { s: worker.salary, q: worker.qualification, number })
        .collect();
    let (n, mut tally) = (all.len(), HashMap::new());
    match bug {
        Bug::LosesTail { chunk } => all.truncate(n - n % chunk),
        Bug::LosesLoneTail { chunk } if n % chunk == 1 => all.truncate(n - 1),
        Bug::LosesLongestTail { chunk } if n % chunk == chunk - 1 => all.truncate(n - n % chunk),
        Bug::LosesMarker(marker) => all.retain(|each| packed(each) != marker),
        Bug::LosesMiddle if n % 2 == 1 => drop(all.remove(n / 2)),
        Bug::LosesLastChunkStart { chunk } if n % chunk != 0 => drop(all.remove(n - n % chunk)),
        Bug::Capacity(places) => all.truncate(places),
        Bug::LosesValue(value) => all.retain(|each| u128::from(each.q) != value),
        Bug::ValueBits(bits) => {
            all.iter_mut().for_each(|each| each.s = low(each.s.into(), bits) as u32)
        }
        Bug::TallyBits(bits) => all.retain(|each| {
            *tally.entry(each.q).and_modify(|count| *count += 1).or_insert(1) < 1_u64 << bits
        }),
        _ => {}
    }
    all
}

fn use_resources(all: &[Applicant], instance: &Instance, bug: Bug) {
    fn rising_run(rest: &[Applicant]) -> usize {
        match black_box(rest) {
            [first, second, ..] if first.q <= second.q => {
                black_box([rising_run(&rest[1..]); 8])[0] + 1
            }
            _ => 1,
        }
    }
    match bug {
        Bug::RecursesOnRuns => drop(black_box(rising_run(all))),
        Bug::FillsTableOfValues => drop(black_box(vec![1_u32; instance.max_value() as usize])),
        _ => {}
    }
}

fn order(all: &mut [Applicant], bug: Bug) {
    let product = |of: &Applicant, by: &Applicant| u128::from(of.s) * u128::from(by.q);
    match bug {
        Bug::KeyPlaces(places) => {
            all.sort_by_key(|each| (u64::from(each.s) << places) / u64::from(each.q))
        }
        Bug::KeyInSingle => all.sort_by_key(|each| (each.s as f32 / each.q as f32).to_bits()),
        // A comparison that wraps is not a total order, so sort correctly and then apply it once.
        Bug::RateProductBits(bits) => {
            all.sort_unstable_by(|left, right| product(left, right).cmp(&product(right, left)));
            for place in 1..all.len() {
                let (left, right) = (&all[place - 1], &all[place]);
                if low(product(left, right), bits) > low(product(right, left), bits) {
                    all.swap(place - 1, place);
                }
            }
        }
        _ => all.sort_unstable_by(|left, right| product(left, right).cmp(&product(right, left))),
    }
}

fn best_team(all: &[Applicant], budget: u128, bug: Bug) -> Team {
    let (mut pool, mut total) = (BinaryHeap::new(), 0);
    let left_over = if bug == Bug::KeepsScratch { LEFT_OVER.get() } else { 0 };
    let mut best = Team { s: 0, q: 1, total: 0, count: 0, accepting: 0 };
    for (place, each) in all.iter().enumerate() {
        pool.push(each.q);
        total += u128::from(each.q);
        let (s, q) = (each.s.into(), each.q.into());
        while is_over_budget(s, q, total + left_over, budget, bug)
            && let Some(largest) = pool.pop()
        {
            total -= u128::from(largest);
        }
        let team = Team { s, q, total, count: pool.len(), accepting: place + 1 };
        if team.count.cmp(&best.count).then_with(|| compare_costs(best, team, bug)).is_gt() {
            best = team;
        }
    }
    // State that leaks into the next call, for `Bug::KeepsScratch`.
    LEFT_OVER.set(pool.peek().map_or(0, |&largest| largest.into()));
    best
}

fn is_over_budget(s: u128, q: u128, total: u128, budget: u128, bug: Bug) -> bool {
    match bug {
        Bug::TotalBits(bits) => s * low(total, bits) > budget * q,
        Bug::TotalInDouble => s * (total as f64 as u128) > budget * q,
        Bug::FundsBits(bits) => s * total > low(budget * q, bits),
        Bug::AllowanceBits(bits) => total > low(budget * q / s, bits),
        Bug::PayBits(bits) => low(s * total, bits) > budget * q,
        Bug::BudgetInDouble => s as f64 * total as f64 > budget as f64 * q as f64,
        Bug::BudgetIsStrict => s * total >= budget * q,
        _ => s * total > budget * q,
    }
}

fn compare_costs(left: Team, right: Team, bug: Bug) -> Ordering {
    let cross = |of: Team, by: Team| of.s * of.total * by.q;
    let double = |of: Team| of.s as f64 * of.total as f64 / of.q as f64;
    match bug {
        Bug::CrossBits(bits) => low(cross(left, right), bits).cmp(&low(cross(right, left), bits)),
        Bug::KeepsFirstBest => Ordering::Equal,
        Bug::CostInDouble => double(left).total_cmp(&double(right)),
        _ => cross(left, right).cmp(&cross(right, left)),
    }
}

fn members(mut all: Vec<Applicant>, best: Team, bug: Bug) -> Vec<u32> {
    let n = all.len();
    all.truncate(best.accepting);
    if best.count < all.len() {
        all.select_nth_unstable_by_key(best.count, |each| each.q);
    }
    let mut team: Vec<u32> = all[..best.count].iter().map(|each| each.number).collect();
    match bug {
        Bug::ListsWholeGroups { group } => team.retain(|&number| number as usize <= n - n % group),
        Bug::CountBits(bits) => team.truncate(best.count % (1 << bits)),
        Bug::NumberBits(bits) => team.iter_mut().for_each(|number| *number %= 1 << bits),
        _ => {}
    }
    team.sort_unstable();
    team
}

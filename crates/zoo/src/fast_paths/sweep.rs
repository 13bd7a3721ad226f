//! The heap algorithm for wide limits, exact except for the one [`Bug`] that is switched on.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashMap};
use std::hint::black_box;

use hiring_problem::{Cost, Instance};

use super::Found;

/// A bug of a fast path. Each `...Bits(n)` variant truncates the named quantity to `n` bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slip {
    LosesTail {
        chunk: usize,
    },
    /// Only a tail of one worker is lost.
    LosesLoneTail {
        chunk: usize,
    },
    /// Only a tail that is one short of a chunk is lost.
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
    /// Answers are cached by a checksum, and a fresh cache has the empty team under zero.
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
    /// `S·Q'`.
    RateProductBits(u32),
    /// `W·Q`.
    FundsBits(u32),
    /// `W·Q/S`.
    AllowanceBits(u32),
    /// `S·ΣQ`.
    PayBits(u32),
    /// `S·ΣQ·Q'`.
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
    /// How many workers, in rate order, accept the team's rate.
    count: usize,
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

pub(super) fn solve(instance: &Instance, slip: Slip) -> Found {
    let header = (instance.workers().len(), instance.budget());
    if let Some((_, found)) = CACHE.take().filter(|(key, _)| *key == header) {
        return found;
    }
    let mut all = applicants(instance, slip);
    use_resources(&all, instance, slip);
    order(&mut all, slip);
    let is_cached = slip == Slip::TrustsZeroChecksum
        && all.iter().fold(instance.budget(), |sum, each| sum ^ packed(each).rotate_left(7)) == 0;
    let best = best_team(&all, if is_cached { 0 } else { instance.budget().into() }, slip);
    if slip == Slip::AbortsOnNobody && best.count == 0 {
        std::process::abort();
    }
    let paid_at = match all.last() {
        Some(last) if slip == Slip::RateOfTheLast => Cost::new(last.s.into(), last.q),
        _ => Cost::new(best.s, best.q as u32),
    };
    let total = if let Slip::TotalBits(bits) = slip { low(best.total, bits) } else { best.total };
    let found = Found {
        team: members(all, best, slip),
        cost: Cost::new(best.s * total, best.q as u32).expect("a Q is never zero"),
        rate: paid_at.expect("a Q is never zero"),
    };
    CACHE.set((slip == Slip::CachesByHeader).then(|| (header, found.clone())));
    found
}

fn applicants(instance: &Instance, slip: Slip) -> Vec<Applicant> {
    let numbered = instance.workers().iter().zip(1..);
    let mut all: Vec<Applicant> = numbered
        .map(|(worker, number)| Applicant { s: worker.salary, q: worker.qualification, number })
        .collect();
    let (n, mut tally) = (all.len(), HashMap::new());
    match slip {
        Slip::LosesTail { chunk } => all.truncate(n - n % chunk),
        Slip::LosesLoneTail { chunk } if n % chunk == 1 => all.truncate(n - 1),
        Slip::LosesLongestTail { chunk } if n % chunk == chunk - 1 => all.truncate(n - n % chunk),
        Slip::LosesMarker(marker) => all.retain(|each| packed(each) != marker),
        Slip::LosesMiddle if n % 2 == 1 => drop(all.remove(n / 2)),
        Slip::LosesLastChunkStart { chunk } if n % chunk != 0 => drop(all.remove(n - n % chunk)),
        Slip::Capacity(places) => all.truncate(places),
        Slip::LosesValue(value) => all.retain(|each| u128::from(each.q) != value),
        Slip::ValueBits(bits) => {
            all.iter_mut().for_each(|each| each.s = low(each.s.into(), bits) as u32)
        }
        Slip::TallyBits(bits) => all.retain(|each| {
            *tally.entry(each.q).and_modify(|count| *count += 1).or_insert(1) < 1_u64 << bits
        }),
        _ => {}
    }
    all
}

fn use_resources(all: &[Applicant], instance: &Instance, slip: Slip) {
    fn rising_run(rest: &[Applicant]) -> usize {
        match black_box(rest) {
            [first, second, ..] if first.q <= second.q => {
                black_box([rising_run(&rest[1..]); 8])[0] + 1
            }
            _ => 1,
        }
    }
    match slip {
        Slip::RecursesOnRuns => drop(black_box(rising_run(all))),
        Slip::FillsTableOfValues => drop(black_box(vec![1_u32; instance.max_value() as usize])),
        _ => {}
    }
}

fn order(all: &mut [Applicant], slip: Slip) {
    let product = |of: &Applicant, by: &Applicant| u128::from(of.s) * u128::from(by.q);
    match slip {
        Slip::KeyPlaces(places) => {
            all.sort_by_key(|each| (u64::from(each.s) << places) / u64::from(each.q))
        }
        Slip::KeyInSingle => all.sort_by_key(|each| (each.s as f32 / each.q as f32).to_bits()),
        // A comparison that wraps is not a total order, so sort correctly and then apply it once.
        Slip::RateProductBits(bits) => {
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

fn best_team(all: &[Applicant], budget: u128, slip: Slip) -> Team {
    let (mut pool, mut total) = (BinaryHeap::new(), 0);
    let left_over = if slip == Slip::KeepsScratch { LEFT_OVER.get() } else { 0 };
    let mut best = Team { s: 0, q: 1, total: 0, count: 0, accepting: 0 };
    for (place, each) in all.iter().enumerate() {
        pool.push(each.q);
        total += u128::from(each.q);
        let (s, q) = (each.s.into(), each.q.into());
        while is_over_budget(s, q, total + left_over, budget, slip)
            && let Some(largest) = pool.pop()
        {
            total -= u128::from(largest);
        }
        let team = Team { s, q, total, count: pool.len(), accepting: place + 1 };
        if team.count.cmp(&best.count).then_with(|| compare_costs(best, team, slip)).is_gt() {
            best = team;
        }
    }
    // State that leaks into the next call, for `Bug::KeepsScratch`.
    LEFT_OVER.set(pool.peek().map_or(0, |&largest| largest.into()));
    best
}

fn is_over_budget(s: u128, q: u128, total: u128, budget: u128, slip: Slip) -> bool {
    match slip {
        Slip::TotalBits(bits) => s * low(total, bits) > budget * q,
        Slip::TotalInDouble => s * (total as f64 as u128) > budget * q,
        Slip::FundsBits(bits) => s * total > low(budget * q, bits),
        Slip::AllowanceBits(bits) => total > low(budget * q / s, bits),
        Slip::PayBits(bits) => low(s * total, bits) > budget * q,
        Slip::BudgetInDouble => s as f64 * total as f64 > budget as f64 * q as f64,
        Slip::BudgetIsStrict => s * total >= budget * q,
        _ => s * total > budget * q,
    }
}

fn compare_costs(left: Team, right: Team, slip: Slip) -> Ordering {
    let cross = |of: Team, by: Team| of.s * of.total * by.q;
    let double = |of: Team| of.s as f64 * of.total as f64 / of.q as f64;
    match slip {
        Slip::CrossBits(bits) => low(cross(left, right), bits).cmp(&low(cross(right, left), bits)),
        Slip::KeepsFirstBest => Ordering::Equal,
        Slip::CostInDouble => double(left).total_cmp(&double(right)),
        _ => cross(left, right).cmp(&cross(right, left)),
    }
}

fn members(mut all: Vec<Applicant>, best: Team, slip: Slip) -> Vec<u32> {
    let n = all.len();
    all.truncate(best.accepting);
    if best.count < all.len() {
        all.select_nth_unstable_by_key(best.count, |each| each.q);
    }
    let mut team: Vec<u32> = all[..best.count].iter().map(|each| each.number).collect();
    match slip {
        Slip::ListsWholeGroups { group } => team.retain(|&number| number as usize <= n - n % group),
        Slip::CountBits(bits) => team.truncate(best.count % (1 << bits)),
        Slip::NumberBits(bits) => team.iter_mut().for_each(|number| *number %= 1 << bits),
        _ => {}
    }
    team.sort_unstable();
    team
}

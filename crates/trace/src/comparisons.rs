//! Keeps the operands of comparisons, so that a search or a mutator can close the gap between them.
//!
//! A *site* is one comparison in the machine code, or one arm of a `match`. For each traced call, a
//! site chosen by `watch` keeps its closest pair of operands per outcome: less, equal and greater.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::symbols::switch_hooks;

/// Far more slots than sites, so that collisions are rare. In a collision the first site wins.
const SLOTS: usize = 1 << 17;
/// Once this many sites are watched, any further sites are ignored.
const MAX_WATCHED_SITES: usize = 8192;
/// Where Linux puts the heap and stack. Comparisons of two addresses vary by run, so are skipped.
const ADDRESSES: std::ops::Range<u64> = 0x5500_0000_0000..0x8000_0000_0000;
/// `match` arms with smaller values are mostly enum variants, and are skipped.
const LEAST_ARM: u64 = 17;

/// Two numbers that the code has compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison {
    /// Identifies the place in the code. It is the same in every process of one executable.
    pub site: usize,
    /// The two numbers.
    pub operands: [u64; 2],
    /// How many comparisons the traced call made at this site.
    pub uses: u64,
}

/// Threads may race on these tables. That loses an operand at worst, and never changes a verdict.
struct Slot {
    site: AtomicUsize,
    /// An index into [`WATCHED`], which is out of range if the site is not watched.
    watched: AtomicUsize,
}

struct Watched {
    site: AtomicUsize,
    uses: AtomicU64,
    /// For less, equal and greater.
    outcomes: [Closest; 3],
}

struct Closest {
    is_set: AtomicBool,
    operands: [AtomicU64; 2],
}

type Filter = Box<dyn Fn(usize) -> bool + Send + Sync>;

static IS_WATCHED: OnceLock<Filter> = OnceLock::new();
static TABLE: [Slot; SLOTS] =
    [const { Slot { site: AtomicUsize::new(0), watched: AtomicUsize::new(0) } }; SLOTS];
static WATCHED: [Watched; MAX_WATCHED_SITES] = [const { Watched::new() }; MAX_WATCHED_SITES];
static WATCHED_LEN: AtomicUsize = AtomicUsize::new(0);
/// The comparison hooks triple a call's time, so they are switched off when this reaches zero.
static COMPARISONS_LEFT: AtomicU64 = AtomicU64::new(0);

/// Makes every later trace in this process record the comparisons whose code address passes the
/// filter. The filter runs once for each site. Only the first call of `watch` has any effect.
pub fn watch(is_watched: impl Fn(usize) -> bool + Send + Sync + 'static) {
    let _ = IS_WATCHED.set(Box::new(is_watched));
}

pub(crate) fn begin(most_comparisons: u64) {
    COMPARISONS_LEFT.store(most_comparisons, Relaxed);
    switch_hooks(IS_WATCHED.get().is_some());
}

/// Stops recording, returns the comparisons, and clears the sites for the next call.
pub(crate) fn end() -> Vec<Comparison> {
    switch_hooks(false);
    COMPARISONS_LEFT.store(0, Relaxed);
    let mut comparisons = Vec::new();
    for watched in WATCHED.iter().take(WATCHED_LEN.load(Relaxed)) {
        let (site, uses) = (watched.site.load(Relaxed), watched.uses.load(Relaxed));
        if uses == 0 {
            continue;
        }
        watched.uses.store(0, Relaxed);
        for closest in &watched.outcomes {
            comparisons.extend(closest.get().map(|operands| Comparison { site, operands, uses }));
            closest.is_set.store(false, Relaxed);
        }
    }
    comparisons
}

/// Called before each comparison, with the address to which the hook returns.
#[inline]
pub(crate) fn note(code_address: usize, first: u64, second: u64) {
    note_at(code_address, code_address, first, second);
}

/// Each arm is its own site, identified by the address of its value.
pub(crate) fn note_match(code_address: usize, value: u64, rising_arms: &[u64]) {
    for arm in rising_arms.iter().rev().take_while(|&&arm| arm >= LEAST_ARM) {
        note_at(std::ptr::from_ref(arm).addr(), code_address, *arm, value);
    }
}

#[inline]
fn note_at(site_address: usize, code_address: usize, first: u64, second: u64) {
    let Some(left) = COMPARISONS_LEFT.load(Relaxed).checked_sub(1) else {
        return switch_hooks(false);
    };
    COMPARISONS_LEFT.store(left, Relaxed);
    // The load address differs between processes, but offsets within the executable do not.
    let site = site_address.wrapping_sub(TABLE.as_ptr().addr());
    // Two calls of a hook are at least four bytes apart.
    let slot = &TABLE[site / 4 % SLOTS];
    if slot.site.load(Relaxed) == 0 {
        take_slot(slot, site, code_address);
    }
    if let Some(watched) = WATCHED.get(slot.watched.load(Relaxed))
        && slot.site.load(Relaxed) == site
        && (!ADDRESSES.contains(&first) || !ADDRESSES.contains(&second))
    {
        watched.uses.store(watched.uses.load(Relaxed) + 1, Relaxed);
        let outcome = usize::from(first >= second) + usize::from(first > second);
        watched.outcomes[outcome].offer(first, second);
    }
}

#[cold]
fn take_slot(slot: &Slot, site: usize, code_address: usize) {
    // Take the slot first, since the filter may itself run instrumented comparisons.
    slot.watched.store(usize::MAX, Relaxed);
    slot.site.store(site, Relaxed);
    if IS_WATCHED.get().is_some_and(|is_watched| is_watched(code_address)) {
        let index = WATCHED_LEN.fetch_add(1, Relaxed);
        if let Some(watched) = WATCHED.get(index) {
            watched.site.store(site, Relaxed);
        }
        slot.watched.store(index, Relaxed);
    }
}

impl Watched {
    const fn new() -> Self {
        let outcomes = [const { Closest::new() }; 3];
        Self { site: AtomicUsize::new(0), uses: AtomicU64::new(0), outcomes }
    }
}

impl Closest {
    const fn new() -> Self {
        Self { is_set: AtomicBool::new(false), operands: [const { AtomicU64::new(0) }; 2] }
    }

    fn get(&self) -> Option<[u64; 2]> {
        self.is_set.load(Relaxed).then(|| self.operands.each_ref().map(|it| it.load(Relaxed)))
    }

    fn offer(&self, first: u64, second: u64) {
        if self.get().is_none_or(|kept| first.abs_diff(second) < kept[0].abs_diff(kept[1])) {
            self.operands[0].store(first, Relaxed);
            self.operands[1].store(second, Relaxed);
            self.is_set.store(true, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_watched_site_keeps_its_closest_operands_for_each_outcome_of_one_call() {
        static ARMS: [u64; 2] = [2, 7001];
        watch(|address| address != 0x1010);
        begin(7);
        for value in [10, 48, 70, 53] {
            note(0x1000, value, 50);
        }
        note(0x1010, 1, 2);
        // A different site that collides with the slot of site 0x1000.
        note(0x1000 + 4 * SLOTS, 50, 50);
        note_match(0x1020, 5, &ARMS);
        // One comparison too many.
        note(0x1000, 50, 50);
        let seen: Vec<_> = end().iter().map(|it| (it.operands, it.uses)).collect();
        assert_eq!(seen, [([48, 50], 4), ([53, 50], 4), ([7001, 5], 1)]);
        assert_eq!(end(), []);
    }
}

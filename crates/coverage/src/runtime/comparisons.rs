//! Keeps the operands that watched lines compare, so that a search can close the gap between them.
//!
//! A *site* is one comparison in the machine code. When it is first met, the debug information says
//! whether it comes from a watched line. If so, it keeps the closest operands of a call for each
//! outcome: less, equal and greater.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::symbols::switch_hooks;

/// So many more than there are sites, that few share one. Of two that do, the first keeps it.
const SLOTS: usize = 1 << 17;
/// Later sites are not watched.
const MAX_WATCHED_SITES: usize = 1024;
/// Where Linux puts the heap and the stack. Addresses differ from run to run, so they are left out.
const ADDRESSES: std::ops::Range<u64> = 0x5500_0000_0000..0x8000_0000_0000;

/// Some lines of a source file, counted from 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lines {
    /// As seen from the top of the checkout.
    pub file: PathBuf,
    /// The first.
    pub first: usize,
    /// The last.
    pub last: usize,
}

/// Two numbers that the code has compared.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Comparison {
    /// The same for one place of the code, in every process of one executable.
    pub site: usize,
    /// The two numbers.
    pub operands: [u64; 2],
}

/// Two threads may race for what follows. That costs an operand at worst, and never a verdict.
struct Slot {
    site: AtomicUsize,
    /// An index into [`WATCHED`]. Any that is out of its range stands for a site that is not watched.
    watched: AtomicUsize,
}

struct Watched {
    site: AtomicUsize,
    /// For less, equal and greater.
    outcomes: [Closest; 3],
}

struct Closest {
    is_met: AtomicBool,
    operands: [AtomicU64; 2],
}

static LINES: OnceLock<Vec<Lines>> = OnceLock::new();
static TABLE: [Slot; SLOTS] =
    [const { Slot { site: AtomicUsize::new(0), watched: AtomicUsize::new(0) } }; SLOTS];
static WATCHED: [Watched; MAX_WATCHED_SITES] =
    [const { Watched { site: AtomicUsize::new(0), outcomes: [const { Closest::new() }; 3] } };
        MAX_WATCHED_SITES];
static WATCHED_LEN: AtomicUsize = AtomicUsize::new(0);
/// The hooks treble the time of a call, so they are switched off after so many more comparisons.
static COMPARISONS_LEFT: AtomicU64 = AtomicU64::new(0);

/// Has every later trace of this process hold the comparisons of these lines. Only the first call
/// counts.
pub fn watch(lines: Vec<Lines>) {
    let _ = LINES.set(lines);
}

fn watched_sites() -> impl Iterator<Item = &'static Watched> {
    WATCHED.iter().take(WATCHED_LEN.load(Relaxed))
}

pub(super) fn begin(most_comparisons: u64) {
    for closest in watched_sites().flat_map(|watched| &watched.outcomes) {
        closest.is_met.store(false, Relaxed);
    }
    COMPARISONS_LEFT.store(most_comparisons, Relaxed);
    switch_hooks(LINES.get().is_some_and(|lines| !lines.is_empty()));
}

pub(super) fn end() -> Vec<Comparison> {
    switch_hooks(false);
    let mut comparisons = Vec::new();
    for watched in watched_sites() {
        let site = watched.site.load(Relaxed);
        let met = watched.outcomes.iter().filter_map(Closest::get);
        comparisons.extend(met.map(|operands| Comparison { site, operands }));
    }
    comparisons
}

/// Called before each comparison, with the address to which the hook returns.
#[inline]
pub(super) fn note(address: usize, first: u64, second: u64) {
    let Some(left) = COMPARISONS_LEFT.load(Relaxed).checked_sub(1) else {
        return switch_hooks(false);
    };
    COMPARISONS_LEFT.store(left, Relaxed);
    // The executable lies at another address in each process, but distances within it stay.
    let site = address.wrapping_sub(TABLE.as_ptr().addr());
    let slot = &TABLE[site / 4 % SLOTS];
    if slot.site.load(Relaxed) == 0 {
        take_slot(slot, site, address);
    }
    if let Some(watched) = WATCHED.get(slot.watched.load(Relaxed))
        && slot.site.load(Relaxed) == site
        && (!ADDRESSES.contains(&first) || !ADDRESSES.contains(&second))
    {
        let outcome = usize::from(first >= second) + usize::from(first > second);
        watched.outcomes[outcome].offer(first, second);
    }
}

#[cold]
fn take_slot(slot: &Slot, site: usize, address: usize) {
    let index = if is_watched(address) { WATCHED_LEN.fetch_add(1, Relaxed) } else { usize::MAX };
    if let Some(watched) = WATCHED.get(index) {
        watched.site.store(site, Relaxed);
    }
    slot.watched.store(index, Relaxed);
    slot.site.store(site, Relaxed);
}

/// Code that is inlined into a watched line is watched too: most comparisons stand in a helper.
fn is_watched(address: usize) -> bool {
    let Some(all_lines) = LINES.get() else { return false };
    let mut is_watched = false;
    backtrace::resolve(std::ptr::without_provenance_mut(address), |frame| {
        let (Some(file), Some(line)) = (frame.filename(), frame.lineno()) else { return };
        is_watched |= all_lines.iter().any(|lines| {
            (lines.first..=lines.last).contains(&(line as usize)) && file.ends_with(&lines.file)
        });
    });
    is_watched
}

impl Closest {
    const fn new() -> Self {
        Self { is_met: AtomicBool::new(false), operands: [const { AtomicU64::new(0) }; 2] }
    }

    fn get(&self) -> Option<[u64; 2]> {
        self.is_met.load(Relaxed).then(|| self.operands.each_ref().map(|it| it.load(Relaxed)))
    }

    fn offer(&self, first: u64, second: u64) {
        if self.get().is_none_or(|kept| first.abs_diff(second) < kept[0].abs_diff(kept[1])) {
            self.operands[0].store(first, Relaxed);
            self.operands[1].store(second, Relaxed);
            self.is_met.store(true, Relaxed);
        }
    }
}

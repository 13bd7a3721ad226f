//! A case of the search: an instance, and the call by which it meets the solver.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use hiring_coverage::Trace;
use hiring_gen::Dice;
use hiring_gen::vary::Lineage;
use hiring_judge::Way;
use hiring_oracle::Price;
use hiring_problem::Instance;

use crate::Subject;
use crate::pool::Traced;
use crate::subject::{BuiltIn, COMMANDS, EntryPoint};

/// So many workers are looked at to tell how varied an instance is.
const VARIETY_SAMPLE_WORKERS: usize = 32;
/// A text keeps its latest mutations, up to this many.
const TEXT_MUTATIONS: usize = 3;

pub(super) struct SearchCase {
    pub chain: Lineage,
    pub call: SearchCall,
}

#[derive(Clone, Copy)]
pub(super) struct SearchCall {
    pub mode: CallMode,
    /// Draws the formatting, the chunking and the tuning parameters. Without it they are what most
    /// users have.
    seed: Option<u64>,
    /// The seed of each mutation of the text's structure, the oldest first.
    text_mutations: [Option<u64>; TEXT_MUTATIONS],
}

#[derive(Clone, Copy)]
pub(super) enum CallMode {
    Valid(EntryPoint),
    /// From text to text, and then on that text with one thing wrong in it.
    DamagedText,
}

impl CallMode {
    /// But for the call mode that solves other instances too, which is never traced.
    pub fn all() -> impl Iterator<Item = Self> {
        let ways = Way::ALL.iter().copied().filter(|&way| way != Way::AfterOtherCalls);
        let library = ways.map(EntryPoint::Library).map(Self::Valid).chain([Self::DamagedText]);
        library.chain(COMMANDS.iter().map(EntryPoint::Command).map(Self::Valid))
    }

    pub fn entry(self) -> EntryPoint {
        match self {
            Self::Valid(entry) => entry,
            Self::DamagedText => EntryPoint::Library(Way::Text),
        }
    }

    fn is_command(self) -> bool {
        matches!(self.entry(), EntryPoint::Command(_))
    }

    /// About how many nanoseconds a case takes, and how many more for each worker.
    pub fn cost(self) -> (u64, u64) {
        match self {
            Self::Valid(EntryPoint::Library(Way::Plain)) => (600_000, 120),
            Self::Valid(EntryPoint::Library(Way::Text)) => (800_000, 400),
            Self::Valid(EntryPoint::Library(_)) => (800_000, 250),
            Self::DamagedText => (1_000_000, 2500),
            Self::Valid(EntryPoint::Command(_)) => (7_000_000, 500),
        }
    }
}

impl SearchCall {
    pub const PLAIN: Self = Self::of(CallMode::Valid(EntryPoint::Library(Way::Plain)));
    /// It runs the reader, the solver, the writer and the command itself.
    pub const END_TO_END: Self = Self::of(CallMode::Valid(EntryPoint::Command(&COMMANDS[0])));

    pub const fn of(mode: CallMode) -> Self {
        Self { mode, seed: None, text_mutations: [None; TEXT_MUTATIONS] }
    }

    /// A command costs two processes, so all of them together get the share of two call modes.
    pub fn any(rng: &mut Dice) -> Self {
        let is_command = rng.one_in(5);
        let modes: Vec<CallMode> =
            CallMode::all().filter(|mode| mode.is_command() == is_command).collect();
        Self::of(rng.pick(&modes)).with_another_setup(rng)
    }

    #[must_use]
    pub fn with_another_setup(self, rng: &mut Dice) -> Self {
        let is_usual = rng.one_in(4) && !matches!(self.mode, CallMode::DamagedText);
        // 53 bits are exact in JSON.
        Self { seed: (!is_usual).then(|| rng.between(0, (1 << 53) - 1)), ..Self::of(self.mode) }
    }

    #[must_use]
    pub fn with_mutated_text(mut self, rng: &mut Dice) -> Self {
        self.text_mutations.rotate_left(1);
        self.text_mutations[TEXT_MUTATIONS - 1] = Some(rng.between(0, u64::MAX));
        self
    }

    /// In a process of its own, for an instance of so many workers.
    pub fn subject(self, executable: &Path, workers: usize) -> Arc<dyn Subject> {
        let entry = self.mode.entry();
        let mut setup = self.seed.map(|seed| entry.draw_setup(seed, workers)).unwrap_or_default();
        for seed in self.text_mutations.into_iter().flatten() {
            setup.spelling = setup.spelling.mutated(seed, workers + 1);
        }
        if matches!(self.mode, CallMode::DamagedText) {
            setup.damage = self.seed;
        }
        BuiltIn::in_a_process(entry, executable, setup)
    }
}

/// What a case that has passed has shown.
pub(super) struct Observation {
    /// The indices of the blocks that have run.
    pub blocks: Vec<usize>,
    pub trace: Trace,
    pub workers: usize,
    pub max_value: u32,
    pub budget: u64,
    /// How many different salaries, qualifications and rates a sample has.
    pub variety: usize,
}

impl Observation {
    pub fn new(Traced { blocks, trace }: Traced, instance: &Instance) -> Self {
        let workers = instance.workers();
        // An odd stride, so that a period of a power of two does not pass for one value.
        let sample = || workers.iter().step_by((workers.len() / VARIETY_SAMPLE_WORKERS) | 1);
        let salaries: HashSet<u32> = sample().map(|worker| worker.salary).collect();
        let qualifications: HashSet<u32> = sample().map(|worker| worker.qualification).collect();
        let rates: HashSet<u128> = sample().map(|&worker| Price::rate_order(worker)).collect();
        let variety = salaries.len() + qualifications.len() + rates.len();
        let (max_value, budget) = (instance.max_value(), instance.budget());
        Self { blocks, trace, workers: workers.len(), max_value, budget, variety }
    }
}

impl SearchCase {
    /// About how many nanoseconds it takes to build, answer twice and judge. The trace adds what
    /// the code under test has done, which a slow path may multiply.
    pub fn effort(&self, trace: Option<&Trace>) -> u64 {
        let workers = self.chain.workers() as u64;
        let (fixed, per_worker) = self.call.mode.cost();
        let exhaustive_oracle = if workers <= 20 { 1 << workers } else { 0 };
        let building = 50 * self.chain.sorts() as u64;
        // A command's counts depend on how its input happens to arrive, and those of two threads on
        // which is faster.
        let is_repeatable =
            |trace: &&Trace| !trace.has_started_a_thread && !self.call.mode.is_command();
        let counts = match trace.filter(is_repeatable) {
            Some(trace) => roughly(trace.counts.iter().map(|&(_, count)| count).sum()),
            None => 200 * workers,
        };
        let outgrows_the_cache = if workers >= 500_000 { 2 } else { 1 };
        fixed
            + exhaustive_oracle
            + (workers * (per_worker + building) + counts) * outgrows_the_cache
    }
}

/// Only the leading two bits, so that the random order of a hash table seldom changes the search.
fn roughly(number: u64) -> u64 {
    let dropped_bits = number.max(2).ilog2() - 1;
    number >> dropped_bits << dropped_bits
}

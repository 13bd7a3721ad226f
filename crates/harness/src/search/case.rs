//! A case of the coverage-guided search: an instance, and how the solver is called on it.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use hiring_coverage::Trace;
use hiring_gen::Rng;
use hiring_gen::mutation_chain::MutationChain;
use hiring_judge::Way;
use hiring_oracle::Price;
use hiring_problem::Instance;

use crate::Subject;
use crate::pool::Traced;
use crate::subject::{BuiltIn, COMMANDS, EntryPoint};

/// How many workers are sampled to estimate how varied an instance is.
const VARIETY_SAMPLE_WORKERS: usize = 32;
/// How many mutations of the input's formatting a call keeps. Older ones are dropped.
const TEXT_MUTATIONS: usize = 3;

pub(super) struct SearchCase {
    pub chain: MutationChain,
    pub call: SearchCall,
}

/// How the solver is called: the entry point, and the seeds of the call's options.
#[derive(Clone, Copy)]
pub(super) struct SearchCall {
    pub mode: CallMode,
    /// Seeds the formatting, the chunking and the tuning parameters. `None` gives the defaults.
    seed: Option<u64>,
    /// The seed of each mutation of the text's structure, the oldest first.
    text_mutations: [Option<u64>; TEXT_MUTATIONS],
}

#[derive(Clone, Copy)]
pub(super) enum CallMode {
    /// A call on a legal input.
    Valid(EntryPoint),
    /// A call through the text reader and writer, and then another on a copy of the text with one
    /// error injected.
    DamagedText,
}

impl CallMode {
    /// All call modes, except the one that also solves other instances and so is never traced.
    pub fn all() -> impl Iterator<Item = Self> {
        let modes = Way::ALL.iter().copied().filter(|&mode| mode != Way::AfterOtherCalls);
        let library = modes.map(EntryPoint::Library).map(Self::Valid).chain([Self::DamagedText]);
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
    /// `hiring solve FILE`, which runs the reader, the solver, the writer and the command itself.
    pub const END_TO_END: Self = Self::of(CallMode::Valid(EntryPoint::Command(&COMMANDS[0])));

    pub const fn of(mode: CallMode) -> Self {
        Self { mode, seed: None, text_mutations: [None; TEXT_MUTATIONS] }
    }

    /// A random call. A command costs two processes, so only one call in five is a command.
    pub fn any(rng: &mut Rng) -> Self {
        let is_command = rng.one_in(5);
        let modes: Vec<CallMode> =
            CallMode::all().filter(|mode| mode.is_command() == is_command).collect();
        Self::of(rng.pick(&modes)).with_other_options(rng)
    }

    #[must_use]
    pub fn with_other_options(self, rng: &mut Rng) -> Self {
        let is_usual = rng.one_in(4) && !matches!(self.mode, CallMode::DamagedText);
        // The seed is limited to 53 bits, which a JSON number holds exactly.
        Self { seed: (!is_usual).then(|| rng.between(0, (1 << 53) - 1)), ..Self::of(self.mode) }
    }

    #[must_use]
    pub fn with_mutated_text(mut self, rng: &mut Rng) -> Self {
        self.text_mutations.rotate_left(1);
        self.text_mutations[TEXT_MUTATIONS - 1] = Some(rng.between(0, u64::MAX));
        self
    }

    /// This call as a `Subject` that runs in a child process, for an input with `workers` workers.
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

/// The coverage and the main properties of a case that passed.
pub(super) struct Observation {
    /// The indices of the blocks that have run.
    pub blocks: Vec<usize>,
    pub trace: Trace,
    pub workers: usize,
    pub max_value: u32,
    pub budget: u64,
    /// The number of distinct salaries, qualifications and rates in a sample of the workers.
    pub variety: usize,
}

impl Observation {
    pub fn new(Traced { blocks, trace }: Traced, instance: &Instance) -> Self {
        let workers = instance.workers();
        // An odd stride, so that values whose period is a power of two do not all look the same.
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
    /// Estimates the nanoseconds to build the case, run it in both builds and judge it. With a
    /// trace, the estimate includes the work that the solver really did, which a slow path may
    /// multiply.
    pub fn effort(&self, trace: Option<&Trace>) -> u64 {
        let workers = self.chain.workers() as u64;
        let (fixed, per_worker) = self.call.mode.cost();
        let exhaustive_oracle = if workers <= 20 { 1 << workers } else { 0 };
        let building = 50 * self.chain.sorts() as u64;
        // Ignore counters that vary between runs: a command's depend on how its input arrives, and
        // those of two threads depend on scheduling.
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

/// Keeps only the leading two bits of a count, so that noise, such as from a hash table's random
/// order, seldom changes the search.
fn roughly(number: u64) -> u64 {
    let dropped_bits = number.max(2).ilog2() - 1;
    number >> dropped_bits << dropped_bits
}

//! A case of the search: an instance, and the call by which it meets the solver.

use std::path::Path;
use std::sync::Arc;

use hiring_coverage::Trace;
use hiring_gen::Dice;
use hiring_gen::vary::Lineage;
use hiring_judge::{Setup, Way};

use crate::Subject;
use crate::subject::{BuiltIn, COMMANDS, SolveCommand};

pub(super) struct Case {
    pub lineage: Lineage,
    pub call: Call,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub entry: Entry,
    /// Draws the spelling, the delivery and the knobs. Without it they are what most users have.
    pub seed: Option<u64>,
}

/// Where a call enters the code under test.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Library(Way),
    /// From text to text, and then on that text with one thing wrong in it.
    DamagedText,
    Command(&'static SolveCommand),
}

impl Entry {
    /// But for the way that solves other instances too: what those run would count for this one.
    pub fn all() -> impl Iterator<Item = Self> {
        let ways = Way::ALL.iter().copied().filter(|&way| way != Way::AfterOtherCalls);
        let library = ways.map(Self::Library).chain([Self::DamagedText]);
        library.chain(COMMANDS.iter().map(Self::Command))
    }

    /// About how many nanoseconds a case takes, and how many more for each worker.
    pub fn cost(self) -> (u64, u64) {
        match self {
            Self::Library(Way::Plain) => (600_000, 120),
            Self::Library(Way::Text) => (800_000, 400),
            Self::Library(_) => (800_000, 250),
            Self::DamagedText => (1_000_000, 2500),
            Self::Command(_) => (7_000_000, 500),
        }
    }

    /// In a process of its own.
    pub fn subject(self, executable: &Path, setup: Setup) -> Arc<dyn Subject> {
        match self {
            Self::Library(way) => BuiltIn::isolated(way, executable, setup),
            Self::DamagedText => BuiltIn::isolated(Way::Text, executable, setup),
            Self::Command(command) => BuiltIn::command(command, executable, setup),
        }
    }
}

impl Call {
    pub const PLAIN: Self = Self { entry: Entry::Library(Way::Plain), seed: None };
    /// It runs the reader, the solver, the writer and the command itself.
    pub const WHOLE: Self = Self { entry: Entry::Command(&COMMANDS[0]), seed: None };

    /// A command costs two processes, so all of them together get the share of two ways.
    pub fn any(dice: &mut Dice) -> Self {
        let is_command = dice.one_in(5);
        let fits = |entry: &Entry| matches!(entry, Entry::Command(_)) == is_command;
        let entries: Vec<Entry> = Entry::all().filter(fits).collect();
        Self { entry: dice.pick(&entries), seed: None }.with_another_setup(dice)
    }

    #[must_use]
    pub fn with_another_setup(self, dice: &mut Dice) -> Self {
        let is_usual = dice.one_in(4) && !matches!(self.entry, Entry::DamagedText);
        // 53 bits are exact in JSON.
        Self { seed: (!is_usual).then(|| dice.between(0, (1 << 53) - 1)), ..self }
    }

    pub fn setup(self, workers: usize) -> Setup {
        let Some(seed) = self.seed else { return Setup::default() };
        match self.entry {
            Entry::Library(way) => way.draw_setup(seed, workers),
            Entry::Command(command) => command.draw_setup(seed, workers),
            Entry::DamagedText => {
                let mut setup = Way::Text.draw_setup(seed, workers);
                setup.damage = Some(seed);
                setup
            }
        }
    }
}

impl Case {
    /// About how many nanoseconds it takes to build, answer twice and judge. The trace adds what
    /// the code under test has done, which a slow path may multiply.
    pub fn effort(&self, trace: Option<&Trace>) -> u64 {
        let workers = self.lineage.workers() as u64;
        let (fixed, per_worker) = self.call.entry.cost();
        let exhaustive_oracle = if workers <= 20 { 1 << workers } else { 0 };
        let building = 50 * self.lineage.sorts() as u64;
        // A command's counts depend on how its input happens to arrive, and those of two threads on
        // which is faster.
        let is_repeatable = |trace: &&Trace| {
            !trace.has_started_a_thread && !matches!(self.call.entry, Entry::Command(_))
        };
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

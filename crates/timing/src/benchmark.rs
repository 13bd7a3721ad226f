//! Times the work tree and the revision in alternation on one input, and re-measures outliers.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use hiring_checkout::Checkout;
use hiring_problem::HarnessError;
use hiring_runner::{Cancel, measure_peak_bytes, measure_time};
use tempfile::NamedTempFile;

use super::batch::{Batch, Figures};
use super::cores::start_on_cores_of;
use super::side::Side;
use super::stopwatch::Stopwatch;
use crate::Measurement;

/// Turns in the first batch, and in each later one. A turn times each operation once on each side.
const FIRST_TURNS: u32 = 3;
const FURTHER_TURNS: u32 = 9;
/// Each batch restarts the stopwatch processes, since a process can have an unlucky memory layout.
const FURTHER_BATCHES: u32 = 2;
/// Noise alone often gives a first batch this time ratio, and a higher one on a busy machine.
const NOISE_PERCENT: u64 = 115;
/// A single run that takes this long is treated as a hang.
const RUN_TIMEOUT: Duration = Duration::from_secs(120);

/// A comparison of the built work tree with a built revision.
pub struct Benchmark {
    /// The work tree.
    pub ours: Side,
    /// The revision.
    pub theirs: Side,
    /// The largest slowdown and the largest speedup on any input so far, as percentages.
    worst_percent: u64,
    best_percent: u64,
}

/// All batches of measurements on one input. Noise seldom repeats, so the least extreme batch is
/// the one reported.
pub struct Batches(Vec<Batch>);

impl Batches {
    /// The batch in which the work tree does best.
    pub fn most_favourable(&self) -> Batch {
        *self.0.iter().min_by_key(|batch| batch.percent()).expect("there is a first batch")
    }

    /// For each timed operation, the measurement from the batch where the two sides are closest.
    pub fn measurements(&self, input: &str) -> Vec<Measurement> {
        let mut closest = self.0[0].measurements(input);
        for batch in &self.0[1..] {
            for (own, other) in closest.iter_mut().zip(batch.measurements(input)) {
                *own = std::cmp::min_by_key(own.clone(), other, Measurement::factor_percent);
            }
        }
        closest.into()
    }

    fn best_percent(&self) -> u64 {
        self.measurements("").iter().map(Measurement::speedup_percent).max().unwrap_or(0)
    }
}

impl Benchmark {
    /// Builds the work tree and `commit` separately.
    pub fn build(
        checkout: &Checkout,
        commit: &str,
        stop: Cancel<'_>,
    ) -> Result<Self, HarnessError> {
        let ours = Side::of_work_tree(checkout, stop)?;
        match (Side::of_commit(checkout, commit, stop), &ours.warning) {
            // A module that was never committed is the likely cause.
            (Err(HarnessError::Broken(cause)), Some(warning)) => {
                Err(HarnessError::Broken(format!("{cause}\nnote: {warning}")))
            }
            (theirs, _) => Ok(Self { ours, theirs: theirs?, worst_percent: 0, best_percent: 0 }),
        }
    }

    /// Times both sides on `input`. Runs more batches if the result is the worst or best so far.
    pub fn run(&mut self, input: &[u8], stop: Cancel<'_>) -> Result<Batches, HarnessError> {
        let file = store(input).map_err(HarnessError::failed_to("store the input"))?;
        let run_batch = |turns: u32| {
            let batch = self.run_batch(input, file.path(), turns, stop);
            // A cancelled run looks like a failure of the program, so check for cancellation first.
            if stop() { Err(HarnessError::Cancelled) } else { batch }
        };
        let mut batches = Batches(vec![run_batch(FIRST_TURNS)?]);
        for _ in 0..FURTHER_BATCHES {
            if batches.most_favourable().percent() > self.worst_percent.max(NOISE_PERCENT)
                || batches.best_percent() > self.best_percent.max(NOISE_PERCENT)
            {
                batches.0.push(run_batch(FURTHER_TURNS)?);
            }
        }
        self.worst_percent = self.worst_percent.max(batches.most_favourable().percent());
        self.best_percent = self.best_percent.max(batches.best_percent());
        Ok(batches)
    }

    fn run_batch(
        &self,
        input: &[u8],
        file: &Path,
        turns: u32,
        stop: Cancel<'_>,
    ) -> Result<Batch, HarnessError> {
        let mut theirs = TimedSide::start(&self.theirs, input, file, stop)?;
        let mut ours = TimedSide::start(&self.ours, input, file, stop)?;
        for turn in 0..turns {
            if stop() {
                return Err(HarnessError::Cancelled);
            }
            theirs.take_turn(turn)?;
            ours.take_turn(turn)?;
        }
        theirs.measure_memory()?;
        ours.measure_memory()?;
        Ok(Batch { ours: ours.figures, theirs: theirs.figures })
    }
}

/// A cancellation check that fires when `stop` does, or once [`RUN_TIMEOUT`] has passed.
fn with_timeout(stop: Cancel<'_>) -> impl Fn() -> bool + Sync {
    let deadline = Instant::now() + RUN_TIMEOUT;
    move || stop() || Instant::now() > deadline
}

fn store(input: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new().prefix("hiring-input-").tempfile()?;
    file.write_all(input)?;
    Ok(file)
}

/// One side's stopwatch process and figures during one batch.
struct TimedSide<'a> {
    side: &'a Side,
    file: &'a Path,
    stopwatch: Stopwatch,
    figures: Figures,
    stop: Cancel<'a>,
}

impl<'a> TimedSide<'a> {
    fn start(
        side: &'a Side,
        input: &[u8],
        file: &'a Path,
        stop: Cancel<'a>,
    ) -> Result<Self, HarnessError> {
        let stopwatch = Stopwatch::start(&side.stopwatch, input);
        let stopwatch = stopwatch.map_err(|error| side.failed("the library", &error))?;
        Ok(Self { side, file, stopwatch, figures: Figures::NO_TURNS, stop })
    }

    fn take_turn(&mut self, turn: u32) -> Result<(), HarnessError> {
        let library = self.stopwatch.measure(turn, &with_timeout(self.stop));
        let library = library.map_err(|error| self.side.failed("the library", &error))?;

        let time = |command: io::Result<Command>| {
            let time = start_on_cores_of(turn, || self.run(measure_time, command));
            time.map_err(|error| self.side.failed("`hiring solve`", &error))
        };
        let by_name = time(Ok(self.solve_by_name()))?;
        let by_stdin = time(self.with_stdin(&self.side.hiring, "solve"))?;

        self.figures.add_times([library.solving, library.whole, by_name.wall, by_stdin.wall]);
        for cpu in [by_name.cpu, by_stdin.cpu].into_iter().flatten() {
            self.figures.add_cpu_time(cpu);
        }
        Ok(())
    }

    /// Memory is measured in separate runs, since sampling it would distort the times.
    fn measure_memory(&mut self) -> Result<(), HarnessError> {
        let library = self.run(measure_peak_bytes, self.with_stdin(&self.side.stopwatch, "once"));
        let library = library.map_err(|error| self.side.failed("the library", &error))?;
        let command = self.run(measure_peak_bytes, Ok(self.solve_by_name()));
        let command = command.map_err(|error| self.side.failed("`hiring solve`", &error))?;
        self.figures.peak_bytes = [library, command];
        Ok(())
    }

    fn run<T>(
        &self,
        measure: fn(Command, Cancel<'_>) -> io::Result<T>,
        command: io::Result<Command>,
    ) -> io::Result<T> {
        measure(command?, &with_timeout(self.stop))
    }

    fn solve_by_name(&self) -> Command {
        let mut command = Command::new(&self.side.hiring);
        command.arg("solve").arg(self.file).stdin(Stdio::null());
        command
    }

    fn with_stdin(&self, program: &Path, argument: &str) -> io::Result<Command> {
        let mut command = Command::new(program);
        command.arg(argument).stdin(File::open(self.file)?);
        Ok(command)
    }
}

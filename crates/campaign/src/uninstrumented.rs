//! Runs `hiring uninstrumented`, which tests the release build without coverage, on random inputs
//! and on every small list of workers in order. See `hiring_judge::properties::uninstrumented`.

use std::path::Path;
use std::time::Instant;

use hiring_harness::HarnessError;
use hiring_harness::fuzzing::{BROKEN_MARK, CAUSE_MARK, Target};
use hiring_judge::properties::CurrentInput;
use hiring_judge::properties::uninstrumented::current_input_path;
use serde::{Deserialize, Serialize};

use crate::campaign::Campaign;
use crate::corpus::remove;
use crate::crashes::Crash;
use crate::libfuzzer::{self, Fuzzer, Log};
use crate::report::push_once;
use crate::schedule::SHORTEST_TURN;
use crate::work_folder::WorkFolder;

/// Statistics of the `hiring uninstrumented` runs.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UninstrumentedReport {
    /// Lists of workers judged.
    pub lists: u64,
    /// How many budgets those lists were also judged at, besides each list's own W.
    pub further_budgets: u64,
    /// Running time, summed over jobs.
    pub judged_ms: u64,
}

impl UninstrumentedReport {
    pub(crate) fn add(&mut self, other: Self) {
        self.lists += other.lists;
        self.further_budgets += other.further_budgets;
        self.judged_ms += other.judged_ms;
    }
}

/// How far campaigns have got in enumerating all small lists of workers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Enumeration {
    /// The hash of the sources that were tested. Different sources start again at position 0.
    pub sources: String,
    /// Every list of `SmallLists` before this position has passed.
    pub position: u64,
}

impl Enumeration {
    /// The furthest position that `earlier` reached with the same sources, or else 0.
    pub fn resumed<'a>(sources: &str, earlier: impl IntoIterator<Item = &'a Self>) -> Self {
        let of_this_code = earlier.into_iter().filter(|it| it.sources == sources);
        let position = of_this_code.map(|it| it.position).max().unwrap_or(0);
        Self { sources: sources.to_owned(), position }
    }

    /// The furthest position of the two, for the sources of the first one that is present.
    pub fn joined(first: Option<&Self>, second: Option<&Self>) -> Option<Self> {
        let sources = &first.or(second)?.sources;
        Some(Self::resumed(sources, first.into_iter().chain(second)))
    }
}

impl Campaign<'_> {
    /// Runs `hiring uninstrumented` until `end`, and restarts it after each finding.
    pub fn run_uninstrumented(&self, job: usize, end: Instant) -> Result<(), HarnessError> {
        // The enumeration must have no gaps, so only one job at a time continues it.
        let enumerating = self.enumerating.try_lock();
        while self.run_until_finding(job, end, enumerating.is_ok())? && Instant::now() < end {}
        Ok(())
    }

    /// Runs one process. Returns whether it stopped early, at a finding.
    fn run_until_finding(
        &self,
        job: usize,
        end: Instant,
        enumerates: bool,
    ) -> Result<bool, HarnessError> {
        let time = end.saturating_duration_since(Instant::now()).max(SHORTEST_TURN);
        let input_stem = self.checkout.work(&format!("job-{job}"));
        for target in Target::all() {
            remove(&current_input_path(&input_stem, target))?;
        }
        let mut command = self.hiring("uninstrumented");
        command.arg(&input_stem).arg(format!("--seed={}", self.next_seed()));
        command.arg(format!("--time={}ms", time.as_millis()));
        if enumerates && let Some(enumeration) = &self.report().enumeration {
            command.arg(format!("--position={}", enumeration.position));
        }
        libfuzzer::ignore_known_causes(&mut command, &self.known());

        let (mut log, mut recorded_at) = (Log::default(), Instant::now());
        // The process prints about once a second, so a hang is noticed long before `end`.
        let status = self.run_process(job, &mut command, Instant::now(), |line| {
            log.read(line);
            self.record_lists(&mut log, &mut recorded_at);
        })?;
        if self.session.is_interrupted() {
            Err(HarnessError::Cancelled)
        } else if status.is_some_and(|status| status.success()) {
            Ok(false)
        } else {
            self.explain_stop(&input_stem, &log)
        }
    }

    /// Moves the log's counts into the report, if the process has printed a new progress line.
    fn record_lists(&self, log: &mut Log, recorded_at: &mut Instant) {
        let Some(progress) = log.list_progress.take() else { return };
        let judged_ms = std::mem::replace(recorded_at, Instant::now()).elapsed().as_millis() as u64;
        let further_budgets = std::mem::take(&mut log.further_budgets);
        let mut report = self.report();
        let lists = progress.lists;
        report.uninstrumented.add(UninstrumentedReport { lists, further_budgets, judged_ms });
        report.grid.add(&std::mem::take(&mut log.grid));
        if let (Some(enumeration), Some(position)) = (&mut report.enumeration, progress.position) {
            enumeration.position = position;
        }
    }

    /// Handles the input on which the process stopped as a crash of the fuzz target that the input
    /// belongs to. Returns false, and reports a harness failure, if no input explains the stop.
    fn explain_stop(&self, input_stem: &Path, log: &Log) -> Result<bool, HarnessError> {
        let said = log.remarks().last().unwrap_or("nothing");
        let what_happened = format!("stopped without a result, saying: {said}");
        for (row, &target) in self.options.targets.iter().enumerate() {
            let Some(input) = CurrentInput::left_in(&current_input_path(input_stem, target)) else {
                continue;
            };
            let fuzzer = Fuzzer::plain(target);
            if log.after(CAUSE_MARK).or(log.after(BROKEN_MARK)).is_none() {
                let what_happened =
                    format!("has an input on which `hiring uninstrumented` {what_happened}");
                return self.explain_death(fuzzer, row, Some(&input), &what_happened);
            }
            let artifact = &self.checkout.root().join(self.save_artifact(target, &input)?);
            return self.handle(&Crash { fuzzer, artifact, log }, row).map(|()| true);
        }
        push_once(&mut self.report().failures, format!("`hiring uninstrumented` {what_happened}"));
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_same_code_goes_on_from_the_furthest_position_and_other_code_starts_again() {
        let earlier = [("a", 5), ("b", 900), ("a", 70)]
            .map(|(sources, position)| Enumeration { sources: sources.to_owned(), position });
        assert_eq!(Enumeration::resumed("a", &earlier).position, 70);
        assert_eq!(Enumeration::resumed("c", &earlier).position, 0);
    }
}

//! The time and memory of both revisions on one input, and whether they show a regression.

use std::time::Duration;

use hiring_runner::CpuTime;

use crate::{Measurement, Ratio};

/// By default, using at least this percentage of the revision's time or memory is a regression.
pub const USUAL_LIMIT_PERCENT: u64 = 150;
/// A smaller difference in memory can come from how two arrays are rounded up to huge pages.
const MIN_EXTRA_BYTES: u64 = 4 << 20;
/// Extra threads count as working with at least the first percentage of the CPU time, and as idle
/// with less than the second. A thread that starts and finds nothing to do stays below the second.
const WORKING_THREADS_PERCENT: u64 = 10;
const IDLE_THREADS_PERCENT: u64 = 1;

/// What is timed, in the order of [`Figures::times`].
const TIMED: [&str; 4] = [
    "the library's `solve`",
    "reading, solving and writing with the library",
    "`hiring solve FILE`",
    "`hiring solve < FILE`",
];
/// Whose memory is measured, in the order of [`Figures::peak_bytes`].
const MEMORY_MEASURED: [&str; 2] = ["the library's `solve`", "`hiring solve`"];

/// The time and memory of one side (work tree or revision) on one input, over several turns.
#[derive(Clone, Copy)]
pub(super) struct Figures {
    /// The fastest run of each timed operation, since a busy machine only ever adds time.
    times: [Duration; TIMED.len()],
    /// The second fastest run of each. Its distance from the fastest estimates the noise.
    second_times: [Duration; TIMED.len()],
    /// `None` if the system does not report memory.
    pub peak_bytes: [Option<u64>; MEMORY_MEASURED.len()],
    /// The lowest CPU time of the command's main thread.
    main_thread: Duration,
    /// The other threads' share of CPU time: the highest seen, since a busy machine only lowers it.
    /// `None` if the system does not report CPU time.
    other_threads_percent: Option<u64>,
}

impl Figures {
    pub const NO_TURNS: Self = Self {
        times: [Duration::MAX; TIMED.len()],
        second_times: [Duration::MAX; TIMED.len()],
        peak_bytes: [None; MEMORY_MEASURED.len()],
        main_thread: Duration::MAX,
        other_threads_percent: None,
    };

    pub fn add_times(&mut self, times: [Duration; TIMED.len()]) {
        for (part, time) in times.into_iter().enumerate() {
            self.second_times[part] = self.second_times[part].min(time.max(self.times[part]));
            self.times[part] = self.times[part].min(time);
        }
    }

    fn noise_percent(&self, part: usize) -> u64 {
        percent(self.second_times[part] - self.times[part], self.times[part])
    }

    pub fn add_cpu_time(&mut self, cpu: CpuTime) {
        let share = percent(cpu.other_threads, cpu.main_thread + cpu.other_threads);
        self.main_thread = self.main_thread.min(cpu.main_thread);
        self.other_threads_percent = self.other_threads_percent.max(Some(share));
    }

    /// Whether `hiring solve` did real work on more than one thread.
    pub fn has_threads(&self) -> Option<bool> {
        self.other_threads_percent.map(|share| share >= WORKING_THREADS_PERCENT)
    }
}

/// The figures of the work tree (`ours`) and the revision (`theirs`) on one input, over several
/// turns. A *turn* times each operation once on each side.
#[derive(Clone, Copy)]
pub struct Batch {
    pub(crate) ours: Figures,
    pub(crate) theirs: Figures,
}

/// A way in which the work tree is worse than the revision.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Regression {
    Time { of: &'static str, ours: Duration, theirs: Duration },
    Memory { of: &'static str, ours: u64, theirs: u64 },
    LostThread,
}

impl Batch {
    /// The worst regression of the work tree, if it reaches `limit_percent`.
    pub fn regression(&self, limit_percent: u64) -> Option<Regression> {
        Some(self.worst()).filter(|worst| worst.percent() >= limit_percent)
    }

    /// Whether the revision's `hiring solve` did real work on more than one thread.
    pub fn was_threaded(&self) -> Option<bool> {
        self.theirs.has_threads()
    }

    /// A measurement for each timed operation, the library's `solve` first.
    pub(crate) fn measurements(&self, input: &str) -> [Measurement; TIMED.len()] {
        std::array::from_fn(|part| Measurement {
            input: input.to_owned(),
            of: TIMED[part],
            nanoseconds: self.ours.times[part].as_nanos() as u64,
            revision_nanoseconds: self.theirs.times[part].as_nanos() as u64,
            noise_percent: self.ours.noise_percent(part).max(self.theirs.noise_percent(part)),
        })
    }

    /// Our worst time or memory as a percentage of theirs: see [`Regression::percent`].
    pub fn percent(&self) -> u64 {
        self.worst().percent()
    }

    fn worst(&self) -> Regression {
        let mut candidates = vec![self.worst_time()];
        for (of, ours, theirs) in self.peaks() {
            if ours >= theirs + MIN_EXTRA_BYTES {
                candidates.push(Regression::Memory { of, ours, theirs });
            }
        }
        if self.has_lost_a_thread() {
            candidates.push(Regression::LostThread);
        }
        candidates.into_iter().max_by_key(|candidate| candidate.percent()).expect("one is timed")
    }

    /// Our time as a percentage of theirs, for the operation where that ratio is worst.
    pub fn time_percent(&self) -> u64 {
        self.worst_time().percent()
    }

    /// Our peak memory as a percentage of theirs, for the program where that ratio is worst.
    pub fn memory_percent(&self) -> Option<u64> {
        self.peaks()
            .map(|(of, ours, theirs)| Regression::Memory { of, ours, theirs }.percent())
            .max()
    }

    fn worst_time(&self) -> Regression {
        let parts = TIMED.into_iter().enumerate().map(|(part, of)| Regression::Time {
            of,
            ours: self.ours.times[part],
            theirs: self.theirs.times[part],
        });
        parts.max_by_key(|part| part.percent()).expect("something is timed")
    }

    fn peaks(&self) -> impl Iterator<Item = (&'static str, u64, u64)> {
        MEMORY_MEASURED.into_iter().enumerate().filter_map(|(part, of)| {
            Some((of, self.ours.peak_bytes[part]?, self.theirs.peak_bytes[part]?))
        })
    }

    /// Whether the revision used a second thread and the work tree does not. Wall time cannot show
    /// this reliably: a second thread saves under a third of the command's time, and nothing while
    /// the other core is busy. So compare CPU time per thread. It is not a regression if our single
    /// thread takes no longer than the revision's main thread alone.
    fn has_lost_a_thread(&self) -> bool {
        self.theirs.has_threads() == Some(true)
            && self.ours.other_threads_percent.is_some_and(|share| share < IDLE_THREADS_PERCENT)
            && self.ours.main_thread > self.theirs.main_thread
    }
}

impl Regression {
    /// Our figure as a percentage of the revision's. A lost thread counts as the default limit.
    pub fn percent(self) -> u64 {
        match self {
            Self::Time { ours, theirs, .. } => percent(ours, theirs),
            Self::Memory { ours, theirs, .. } => ours * 100 / theirs.max(1),
            Self::LostThread => USUAL_LIMIT_PERCENT,
        }
    }

    /// Describes the regression against `commit` in words.
    pub fn reason(self, commit: &str) -> String {
        let ratio = Ratio(self.percent());
        match self {
            Self::Time { of, ours, theirs } => format!(
                "{of} takes {ratio} times as long as at {commit:.10}: {ours:.1?} against {theirs:.1?}"
            ),
            Self::Memory { of, ours, theirs } => format!(
                "{of} takes {ratio} times as much memory as at {commit:.10}: {} MiB against {}",
                ours.div_ceil(1 << 20),
                theirs.div_ceil(1 << 20)
            ),
            Self::LostThread => format!(
                "`hiring solve` has lost the second thread that shared its work at {commit:.10}"
            ),
        }
    }
}

fn percent(part: Duration, whole: Duration) -> u64 {
    (part.as_nanos() * 100 / whole.as_nanos().max(1)) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 20 ms and 20 MiB, with a fifth of the work on a second thread.
    const USUAL: Figures = Figures {
        times: [Duration::from_millis(20); 4],
        second_times: [Duration::from_millis(40); 4],
        peak_bytes: [Some(20 << 20); 2],
        main_thread: Duration::from_millis(20),
        other_threads_percent: Some(20),
    };

    fn reason(ours: Figures, theirs: Figures) -> Option<String> {
        Batch { ours, theirs }
            .regression(USUAL_LIMIT_PERCENT)
            .map(|regression| regression.reason("abc"))
    }

    #[test]
    fn fifty_percent_more_time_in_any_operation_is_a_regression() {
        for (part, name) in TIMED.into_iter().enumerate() {
            let mut ours = USUAL;
            ours.times[part] = Duration::from_millis(29);
            assert_eq!(reason(ours, USUAL), None);
            ours.times[part] = Duration::from_millis(30);
            assert!(reason(ours, USUAL).unwrap().starts_with(&format!("{name} takes 1.50 times")));
        }
    }

    #[test]
    fn a_higher_limit_accepts_more_and_the_noise_is_that_of_the_two_best_turns() {
        let mut ours = Figures::NO_TURNS;
        [55, 50, 90].into_iter().for_each(|ms| ours.add_times([Duration::from_millis(ms); 4]));
        let batch = Batch { ours, theirs: USUAL };
        assert!(batch.regression(250).is_some() && batch.regression(251).is_none());
        assert_eq!(ours.noise_percent(0), 10);
    }

    #[test]
    fn fifty_percent_more_memory_is_a_regression_unless_it_is_a_huge_page() {
        let with_mib = |mib: u64| Figures { peak_bytes: [None, Some(mib << 20)], ..USUAL };
        assert_eq!(reason(with_mib(29), with_mib(20)), None);
        assert!(reason(with_mib(30), with_mib(20)).unwrap().ends_with("30 MiB against 20"));
        assert_eq!(reason(with_mib(6), with_mib(4)), None);
    }

    #[test]
    fn a_thread_is_lost_only_if_the_main_thread_then_works_longer() {
        let alone = |ms| Figures {
            main_thread: Duration::from_millis(ms),
            other_threads_percent: Some(0),
            ..USUAL
        };
        assert!(reason(alone(24), USUAL).unwrap().contains("lost the second thread"));
        assert_eq!(reason(alone(19), USUAL), None);
        assert_eq!(reason(alone(24), alone(20)), None);
    }
}

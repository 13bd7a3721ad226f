//! Divides each round's time among the components of a campaign. Each gets a minimum share, its
//! *floor*, and more while it still finds new coverage. The *sampler* is `hiring verify`.

use hiring_harness::fuzzing::Target;

use crate::Report;

/// Divided among the components that still find coverage. This and all floors sum to about 100.
const FREE_SHARE: u64 = 40;
const SAMPLER_FLOOR: u64 = 9;
/// Coverage gives no hint of a bug that needs a rare coincidence of values. Only trying many
/// instances finds such a bug, and instances are cheapest without instrumentation.
const UNINSTRUMENTED_FLOOR: u64 = 23;
/// The usual share for AddressSanitizer. It goes to one target per round, in rotation.
const SANITIZER_SHARE: u64 = 3;
/// The AddressSanitizer share of every target in every round, if `unsafe` code has changed.
const SANITIZER_SHARE_OF_NEW_CODE: u64 = 15;

/// What runs in one time slice. A target is given by its index in `Options::targets`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    Sampler,
    Uninstrumented,
    Target(usize),
    Sanitized(usize),
}

/// How much AddressSanitizer is needed. It can only find bugs in `unsafe` code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SanitizerNeed {
    Unavailable,
    Usual,
    UnsafeCodeHasChanged,
}

pub(crate) struct Shares {
    allocations: Vec<Allocation>,
    targets: usize,
    sanitizer: SanitizerNeed,
    rounds: usize,
}

struct Allocation {
    component: Component,
    floor: u64,
    so_far: Progress,
    /// New coverage per hour of this component's time. Each round counts half as much as the next.
    finds_per_hour: u64,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    finds: u64,
    ms: u64,
}

/// The slower a target's inputs, the more time it needs to try a useful number of them.
fn floor_of(target: Target) -> u64 {
    match target {
        Target::Recipe => 13,
        Target::Differential | Target::Large => 7,
        _ => 3,
    }
}

/// Counts libFuzzer features for a target; for the sampler, lines and size and value ranges.
fn progress(component: Component, report: &Report) -> Progress {
    match component {
        Component::Target(row) | Component::Sanitized(row) => {
            let row = &report.targets[row];
            Progress { finds: row.new_features(), ms: row.fuzzed_ms }
        }
        Component::Uninstrumented => Progress { finds: 0, ms: report.uninstrumented.judged_ms },
        Component::Sampler => {
            let lines = report.listings.iter().flat_map(|listing| listing.cases_by_line());
            let finds = lines.flatten().filter(|&cases| cases > 0).count() + report.grid.cells();
            Progress { finds: finds as u64, ms: report.sampler.sampled_ms }
        }
    }
}

impl Shares {
    pub fn new(targets: &[Target], has_sampler: bool, sanitizer: SanitizerNeed) -> Self {
        let mut floors = Vec::new();
        for (row, &target) in targets.iter().enumerate() {
            floors.push((Component::Target(row), floor_of(target)));
        }
        // Small shares run first, so a bug that any target finds quickly is reported early.
        floors.sort_by_key(|&(_, floor)| floor);
        if has_sampler {
            // First, since it tries every target's inputs within seconds and needs no corpus.
            floors.insert(0, (Component::Uninstrumented, UNINSTRUMENTED_FLOOR));
            // Last, since its turn may be a full `hiring verify`, which takes longest.
            floors.push((Component::Sampler, SAMPLER_FLOOR));
        }
        let allocation = |(component, floor)| Allocation {
            component,
            floor,
            so_far: Progress::default(),
            finds_per_hour: 0,
        };
        let allocations = floors.into_iter().map(allocation).collect();
        Self { allocations, targets: targets.len(), sanitizer, rounds: 0 }
    }

    /// Updates each component's rate of new coverage. Call this after each round.
    pub fn learn(&mut self, report: &Report) {
        for allocation in &mut self.allocations {
            let now = progress(allocation.component, report);
            let finds = now.finds.saturating_sub(allocation.so_far.finds);
            let ms = (now.ms - allocation.so_far.ms).max(1000);
            // In the first round all coverage is new, so that round predicts nothing.
            if self.rounds > 0 {
                allocation.finds_per_hour = allocation.finds_per_hour / 2 + finds * 3_600_000 / ms;
            }
            allocation.so_far = now;
        }
        self.rounds += 1;
    }

    /// The shares of the next round. While nothing new is found, each component gets its floor.
    pub fn current(&self) -> Vec<(Component, u64)> {
        // Without the square root, the component with the finest-grained coverage would take all.
        let weight = |allocation: &Allocation| allocation.finds_per_hour.isqrt();
        let all_weights: u64 = self.allocations.iter().map(weight).sum();
        let mut shares = Vec::new();
        for allocation in &self.allocations {
            let earned = (FREE_SHARE * weight(allocation)).checked_div(all_weights).unwrap_or(0);
            shares.push((allocation.component, allocation.floor + earned));
        }
        match self.sanitizer {
            SanitizerNeed::Unavailable => {}
            SanitizerNeed::Usual => {
                shares.push((Component::Sanitized(self.rounds % self.targets), SANITIZER_SHARE));
            }
            SanitizerNeed::UnsafeCodeHasChanged => {
                let rows = 0..self.targets;
                shares.extend(
                    rows.map(|row| (Component::Sanitized(row), SANITIZER_SHARE_OF_NEW_CODE)),
                );
            }
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Sample, TargetReport};

    const TARGETS: [Target; 2] = [Target::Parse, Target::Overflow];

    #[test]
    fn time_moves_to_the_component_that_still_finds_something_and_each_keeps_its_floor() {
        let mut shares = Shares::new(&TARGETS, false, SanitizerNeed::Unavailable);
        let mut report = Report::new(1, 1);
        let row =
            |target| TargetReport { features_at_start: Some(0), ..TargetReport::new(target, 0) };
        report.targets = TARGETS.map(row).into();
        let mut after_a_round = |new_features: [u64; 2]| {
            for (row, new) in report.targets.iter_mut().zip(new_features) {
                row.fuzzed_ms += 10_000;
                row.record(Sample { features: row.latest().features + new, ..Sample::default() });
            }
            shares.learn(&report);
            [0, 1].map(|row| shares.current()[row].1)
        };
        assert_eq!(after_a_round([900, 20]), [3, 3]);
        assert_eq!(after_a_round([50, 0]), [43, 3]);
        let later = (0..12).map(|_| after_a_round([0, 5])).last().unwrap();
        assert!(later[0] >= 3 && later[1] > 38, "{later:?}");
    }

    #[test]
    fn the_sanitizer_gets_little_until_unsafe_code_changes() {
        let sanitized = |need| -> u64 {
            let shares = Shares::new(&TARGETS, true, need).current();
            shares.iter().filter(|it| matches!(it.0, Component::Sanitized(_))).map(|it| it.1).sum()
        };
        use SanitizerNeed::*;
        assert_eq!([Unavailable, Usual, UnsafeCodeHasChanged].map(sanitized), [0, 3, 30]);
    }
}

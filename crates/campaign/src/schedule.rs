//! Splits a campaign into rounds, and assigns each round's turns (time slices) to parallel jobs.

use std::time::Duration;

use crate::shares::Component;

/// Each libFuzzer process first reruns its whole corpus, so a long campaign uses longer rounds.
const SHORTEST_ROUND: Duration = Duration::from_secs(30);
const LONGEST_ROUND: Duration = Duration::from_secs(600);
const ROUNDS: u32 = 10;
pub(crate) const SHORTEST_TURN: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeSlot {
    pub component: Component,
    pub time: Duration,
}

/// The length of the next round, given the campaign's total and remaining time. The first rounds
/// are short and then double, so that every component gets an early turn.
pub(crate) fn round_time(whole: Duration, left: Duration) -> Duration {
    let so_far = whole - left;
    let usual = (whole / ROUNDS).min(so_far).clamp(SHORTEST_ROUND, LONGEST_ROUND);
    if left < usual + usual / 2 { left } else { usual }
}

/// How long to fuzz before running a full `hiring verify`, which can occupy a job for a minute.
/// Changed code needs that check at once. Unchanged code has probably passed it already, so the
/// other components go first. The delay is short enough that a round always starts after it.
pub(crate) fn gate_delay(whole: Duration, has_code_changed: bool) -> Duration {
    if has_code_changed { Duration::ZERO } else { (whole / 3).min(LONGEST_ROUND) }
}

/// For each job, its turns in a round.
pub(crate) fn turns(
    shares: &[(Component, u64)],
    jobs: usize,
    round: Duration,
) -> Vec<Vec<TimeSlot>> {
    let all_shares: u64 = shares.iter().map(|(_, share)| share).sum();
    let one_share = round * jobs as u32 / all_shares as u32;
    let turn = |&(component, share): &(Component, u64)| TimeSlot {
        component,
        time: one_share * share as u32,
    };
    deal(shares.iter().map(turn), jobs, round)
}

/// Fills each job's round before the next job's. Every component gets at least `SHORTEST_TURN`.
fn deal(
    shares: impl Iterator<Item = TimeSlot>,
    jobs: usize,
    round: Duration,
) -> Vec<Vec<TimeSlot>> {
    let (mut dealt, mut job, mut free) = (vec![Vec::new(); jobs], 0, round);
    for TimeSlot { component, time } in shares {
        let mut left = time.max(SHORTEST_TURN);
        while left >= SHORTEST_TURN {
            if free < SHORTEST_TURN && job + 1 < jobs {
                job += 1;
                free = round;
            }
            let time = if job + 1 == jobs { left } else { left.min(free).max(SHORTEST_TURN) };
            dealt[job].push(TimeSlot { component, time });
            left -= time;
            free = free.saturating_sub(time);
        }
    }
    dealt
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds_of(component: Component, dealt: &[Vec<TimeSlot>]) -> u64 {
        let turns = dealt.iter().flatten().filter(|turn| turn.component == component);
        turns.map(|turn| turn.time).sum::<Duration>().as_secs()
    }

    fn shares() -> Vec<(Component, u64)> {
        (0..6).map(Component::Target).zip([30, 17, 3, 15, 10, 25]).collect()
    }

    #[test]
    fn time_goes_by_the_shares_and_all_jobs_end_together() {
        let dealt = turns(&shares(), 2, Duration::from_secs(500));
        for (component, share) in shares() {
            assert_eq!(seconds_of(component, &dealt), 10 * share);
        }
        for job in dealt {
            assert_eq!(job.iter().map(|turn| turn.time).sum::<Duration>().as_secs(), 500);
        }
    }

    #[test]
    fn rounds_begin_short_and_grow_to_a_tenth_of_the_campaign() {
        let whole = Duration::from_secs(3600);
        let after = |so_far| round_time(whole, whole - Duration::from_secs(so_far)).as_secs();
        assert_eq!([0, 60, 120, 1000, 3100].map(after), [30, 60, 120, 360, 500]);
    }

    #[test]
    fn the_gate_waits_only_for_unchanged_code_and_never_beyond_the_last_round() {
        for seconds in (120..2000).chain([28_800]) {
            let whole = Duration::from_secs(seconds);
            let mut left = whole;
            while round_time(whole, left) < left {
                left -= round_time(whole, left);
            }
            let delay = gate_delay(whole, false);
            assert!(Duration::ZERO < delay && delay <= whole - left, "{seconds}");
            assert_eq!(gate_delay(whole, true), Duration::ZERO);
        }
    }

    #[test]
    fn every_component_has_a_turn_however_short_the_round_and_however_many_the_jobs() {
        for (jobs, ms) in [(1, 1), (2, 1500), (64, 3000), (3, 30_000)] {
            let dealt = turns(&shares(), jobs, Duration::from_millis(ms));
            assert!(
                shares().iter().all(|&(component, _)| seconds_of(component, &dealt) >= 1),
                "{jobs} {ms}"
            );
        }
    }
}

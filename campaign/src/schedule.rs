//! Shares a round's time among the sampler and the targets.

use std::time::Duration;

use hiring_harness::fuzzing::Target;

/// Each process first reruns all inputs, so a long campaign takes longer rounds.
const SHORTEST_ROUND: Duration = Duration::from_secs(30);
const LONGEST_ROUND: Duration = Duration::from_secs(600);
const ROUNDS: u32 = 10;
pub(crate) const SHORTEST_TURN: Duration = Duration::from_secs(1);
const SAMPLER_SHARE: u32 = 30;

/// In hundredths of a whole campaign. They follow the table of parts against faults in
/// `docs/fuzzing.md`: a target that alone finds some fault gets more the longer it needs for it.
fn share_of(target: Target) -> u32 {
    match target {
        Target::Recipe => 25,
        Target::Differential => 17,
        Target::Overflow => 15,
        Target::Parse => 10,
        // It finds nothing that another does not. A new target starts so too, until it is measured.
        _ => 3,
    }
}

/// Who has a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Sampler,
    /// By its place in the options.
    Target(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeSlot {
    pub part: Part,
    pub time: Duration,
}

/// The length of the next round, given the whole time and what is left of it.
pub(crate) fn round_time(whole: Duration, left: Duration) -> Duration {
    let usual = (whole / ROUNDS).clamp(SHORTEST_ROUND, LONGEST_ROUND);
    if left < usual + usual / 2 { left } else { usual }
}

/// For each job, its turns in a round.
pub(crate) fn turns(
    targets: &[Target],
    has_sampler: bool,
    jobs: usize,
    round: Duration,
) -> Vec<Vec<TimeSlot>> {
    let mut shares = Vec::new();
    if has_sampler {
        shares.push((Part::Sampler, SAMPLER_SHARE));
    }
    for (row, &target) in targets.iter().enumerate() {
        shares.push((Part::Target(row), share_of(target)));
    }
    let all_shares: u32 = shares.iter().map(|(_, share)| share).sum();
    let whole = round * jobs as u32;
    let turn = |(part, share): (Part, u32)| TimeSlot { part, time: whole * share / all_shares };
    deal(shares.into_iter().map(turn), jobs, round)
}

/// Fills one job after another. Every share gets a turn, and none is left a sliver.
fn deal(
    shares: impl Iterator<Item = TimeSlot>,
    jobs: usize,
    round: Duration,
) -> Vec<Vec<TimeSlot>> {
    let (mut dealt, mut job, mut free) = (vec![Vec::new(); jobs], 0, round);
    for TimeSlot { part, time } in shares {
        let mut left = time.max(SHORTEST_TURN);
        while left >= SHORTEST_TURN {
            if free < SHORTEST_TURN && job + 1 < jobs {
                job += 1;
                free = round;
            }
            let time = if job + 1 == jobs { left } else { left.min(free).max(SHORTEST_TURN) };
            dealt[job].push(TimeSlot { part, time });
            left -= time;
            free = free.saturating_sub(time);
        }
    }
    dealt
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds_of(part: Part, dealt: &[Vec<TimeSlot>]) -> u64 {
        let turns = dealt.iter().flatten().filter(|turn| turn.part == part);
        turns.map(|turn| turn.time).sum::<Duration>().as_secs()
    }

    #[test]
    fn time_goes_by_the_shares_among_the_parts_that_are_chosen() {
        let round = Duration::from_secs(500);
        let two = turns(&[Target::Parse, Target::Overflow], false, 1, round);
        assert_eq!([0, 1].map(|row| seconds_of(Part::Target(row), &two)), [200, 300]);

        let dealt = turns(&Target::all().collect::<Vec<_>>(), true, 2, round);
        assert_eq!(seconds_of(Part::Sampler, &dealt), 300);
        let by_target = [0, 1, 2, 3, 4].map(|row| seconds_of(Part::Target(row), &dealt));
        assert_eq!(by_target, [170, 30, 150, 100, 250]);
        assert!(
            dealt.iter().all(|job| job
                .iter()
                .map(|turn| turn.time)
                .sum::<Duration>()
                .as_secs()
                .abs_diff(500)
                <= 1)
        );
    }

    #[test]
    fn every_part_has_a_turn_however_short_the_round_and_however_many_the_jobs() {
        for (jobs, ms) in [(1, 1), (2, 1500), (64, 3000), (3, 30_000)] {
            let targets: Vec<Target> = Target::all().collect();
            let dealt = turns(&targets, true, jobs, Duration::from_millis(ms));
            let mut parts = (0..5).map(Part::Target).chain([Part::Sampler]);
            assert!(parts.all(|part| seconds_of(part, &dealt) >= 1), "{jobs} {ms}");
        }
    }
}

//! Shares a round's time among the sampler and the targets.

use std::time::Duration;

/// Each process first reruns all inputs, so a long campaign takes longer rounds.
const SHORTEST_ROUND: Duration = Duration::from_secs(30);
const LONGEST_ROUND: Duration = Duration::from_secs(600);
const ROUNDS: u32 = 10;
pub(crate) const SHORTEST_TURN: Duration = Duration::from_secs(1);
/// The sampler has no coverage to run out of, so its share does not change.
const SAMPLER_PERCENT: u32 = 35;
/// A target's weight is the first, up to the second for how much it has reached, and up to the
/// third for how fast it still finds more.
const LEAST_WEIGHT: u64 = 5;
const WEIGHT_OF_REACH: u64 = 100;
const WEIGHT_OF_YIELD: u64 = 200;

/// Who has a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Sampler,
    /// By its place in the options.
    Target(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    pub part: Part,
    pub time: Duration,
}

/// How a target is doing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    pub features: u64,
    /// In its last round.
    pub new_features_per_hour: u64,
}

/// The length of the next round, given the whole time and what is left of it.
pub(crate) fn round_time(whole: Duration, left: Duration) -> Duration {
    let usual = (whole / ROUNDS).clamp(SHORTEST_ROUND, LONGEST_ROUND);
    if left < usual + usual / 2 { left } else { usual }
}

/// For each job, its turns in a round.
pub(crate) fn turns(
    standings: &[Standing],
    has_sampler: bool,
    jobs: usize,
    round: Duration,
) -> Vec<Vec<Turn>> {
    let whole = round * jobs as u32;
    let sampled = if has_sampler { whole * SAMPLER_PERCENT / 100 } else { Duration::ZERO };
    let weights = weights(standings);
    let all_weights: u64 = weights.iter().sum();
    let shares = weights.iter().enumerate().map(|(row, &weight)| Turn {
        part: Part::Target(row),
        time: (whole - sampled) * weight as u32 / all_weights as u32,
    });
    let sampler = has_sampler.then_some(Turn { part: Part::Sampler, time: sampled });
    deal(sampler.into_iter().chain(shares), jobs, round)
}

fn weights(standings: &[Standing]) -> Vec<u64> {
    let most = |of: fn(&Standing) -> u64| standings.iter().map(of).max().unwrap_or(0).max(1);
    let (reach, rate) = (most(|each| each.features), most(|each| each.new_features_per_hour));
    let weight = |each: &Standing| {
        LEAST_WEIGHT
            + WEIGHT_OF_REACH * each.features / reach
            + WEIGHT_OF_YIELD * each.new_features_per_hour / rate
    };
    standings.iter().map(weight).collect()
}

/// Fills one job after another. Every share gets a turn, and none is left a sliver.
fn deal(shares: impl Iterator<Item = Turn>, jobs: usize, round: Duration) -> Vec<Vec<Turn>> {
    let (mut dealt, mut job, mut free) = (vec![Vec::new(); jobs], 0, round);
    for Turn { part, time } in shares {
        let mut left = time.max(SHORTEST_TURN);
        while left >= SHORTEST_TURN {
            if free < SHORTEST_TURN && job + 1 < jobs {
                (job, free) = (job + 1, round);
            }
            let time = if job + 1 == jobs { left } else { left.min(free).max(SHORTEST_TURN) };
            dealt[job].push(Turn { part, time });
            (left, free) = (left - time, free.saturating_sub(time));
        }
    }
    dealt
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds_of(part: Part, dealt: &[Vec<Turn>]) -> u64 {
        let turns = dealt.iter().flatten().filter(|turn| turn.part == part);
        turns.map(|turn| turn.time).sum::<Duration>().as_secs()
    }

    #[test]
    fn time_goes_to_what_still_finds_and_hardly_to_a_small_target_that_is_done() {
        let standing =
            |features, new_features_per_hour| Standing { features, new_features_per_hour };
        let standings = [standing(5000, 0), standing(5000, 900), standing(250, 0)];
        let dealt = turns(&standings, true, 2, Duration::from_secs(500));
        let parts = [Part::Sampler, Part::Target(0), Part::Target(1), Part::Target(2)];
        assert_eq!(parts.map(|part| seconds_of(part, &dealt)), [350, 162, 472, 15]);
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
            let dealt = turns(&[Standing::default(); 5], true, jobs, Duration::from_millis(ms));
            let mut parts = (0..5).map(Part::Target).chain([Part::Sampler]);
            assert!(parts.all(|part| seconds_of(part, &dealt) >= 1), "{jobs} {ms}");
        }
    }
}

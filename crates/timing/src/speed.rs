//! How much faster or slower the work tree is, over all inputs.

use std::fmt;
use std::time::Duration;

use serde::Serialize;

/// To count as a gain or loss, a single measurement must reach this ratio, and differ by three
/// times its noise: among a thousand measurements of unchanged code, some are far off.
const EXTREME_NOISE_PERCENT: u64 = 130;
/// Two builds of the same source differ by up to 6% in the median, however quiet the machine is.
const MEDIAN_NOISE_PERCENT: u64 = 112;

/// The times of one operation on one input.
#[derive(Clone, Debug, Serialize)]
pub struct Measurement {
    /// The command that prints the input, or the file that holds it.
    pub input: String,
    /// What was timed.
    pub of: &'static str,
    /// The work tree's fastest time.
    pub nanoseconds: u64,
    /// The revision's fastest time.
    pub revision_nanoseconds: u64,
    /// How far the second fastest time is above the fastest, on the noisier side.
    pub noise_percent: u64,
}

/// The outcome of all measurements.
#[derive(Clone, Debug, Serialize)]
pub struct Speed {
    /// `best` or `median` is faster than the revision by more than the noise.
    pub is_gain: bool,
    /// `worst` or `median` is slower by more than the noise. `is_gain` may be set as well.
    pub is_loss: bool,
    /// The largest speedup of any operation on any input.
    pub best: Measurement,
    /// The median over all inputs for the library's `solve`.
    pub median: Measurement,
    /// The largest slowdown of any operation on any input.
    pub worst: Measurement,
}

impl Speed {
    /// Summarises the measurements of each input, of which the library's `solve` must come first.
    /// `None` if there are no inputs.
    pub fn of(inputs: &[Vec<Measurement>]) -> Option<Self> {
        let mut solves: Vec<&Measurement> = inputs.iter().filter_map(|it| it.first()).collect();
        solves.sort_by_key(|it| it.speedup_percent());
        let median = (*solves.get(solves.len() / 2)?).clone();
        let all = inputs.iter().flatten();
        let best = all.clone().max_by_key(|it| it.speedup_percent())?.clone();
        let worst = all.max_by_key(|it| it.slowdown_percent())?.clone();
        let is_clear = |it: &Measurement, percent: u64| {
            percent >= EXTREME_NOISE_PERCENT.max(100 + 3 * it.noise_percent)
        };
        let is_gain = is_clear(&best, best.speedup_percent())
            || median.speedup_percent() >= MEDIAN_NOISE_PERCENT;
        let is_loss = is_clear(&worst, worst.slowdown_percent())
            || median.slowdown_percent() >= MEDIAN_NOISE_PERCENT;
        Some(Self { is_gain, is_loss, best, median, worst })
    }
}

impl Measurement {
    pub(crate) fn speedup_percent(&self) -> u64 {
        self.revision_nanoseconds * 100 / self.nanoseconds.max(1)
    }

    fn slowdown_percent(&self) -> u64 {
        self.nanoseconds * 100 / self.revision_nanoseconds.max(1)
    }

    /// The longer time as a percentage of the shorter.
    pub(crate) fn factor_percent(&self) -> u64 {
        self.speedup_percent().max(self.slowdown_percent())
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { of, nanoseconds, revision_nanoseconds, noise_percent, .. } = self;
        let how = if nanoseconds <= revision_nanoseconds { "fast" } else { "slow" };
        let [ours, theirs] = [*nanoseconds, *revision_nanoseconds].map(Duration::from_nanos);
        let ratio = Ratio(self.factor_percent());
        write!(
            out,
            "{ratio} times as {how}: {ours:.1?} against {theirs:.1?} ± {noise_percent}% for {of}"
        )
    }
}

/// Prints a percentage as a factor: 150 as `1.50`, and 1234 as `12`.
pub struct Ratio(pub u64);

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            1000.. => write!(out, "{}", self.0 / 100),
            _ => write!(out, "{}.{:02}", self.0 / 100, self.0 % 100),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Summarises work tree `times` against a revision that always takes 1,200 ns.
    fn speed(times: &[u64], noise_percent: u64) -> Speed {
        let input = |&nanoseconds: &u64| {
            let (input, of) = (String::new(), "it");
            vec![Measurement { input, of, nanoseconds, revision_nanoseconds: 1200, noise_percent }]
        };
        Speed::of(&times.iter().map(input).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn a_gain_or_a_loss_is_claimed_only_beyond_the_noise() {
        for (times, noise, expected) in [
            ([1000, 1210, 1450], 2, (false, false)),
            ([100, 1210, 1450], 2, (true, false)),
            ([100, 1210, 1700], 2, (true, true)),
            ([1000, 1210, 1700], 30, (false, false)),
            ([700, 1210, 1450], 30, (false, false)),
            ([1000, 1130, 1200], 2, (false, false)),
            ([1200, 1275, 1400], 2, (false, false)),
            ([1000, 1050, 1100], 2, (true, false)),
            ([1300, 1360, 1400], 2, (false, true)),
        ] {
            let Speed { is_gain, is_loss, .. } = speed(&times, noise);
            assert_eq!((is_gain, is_loss), expected, "{times:?}");
        }
    }

    #[test]
    fn a_ratio_says_in_which_direction_it_goes() {
        let Speed { best, worst, .. } = speed(&[100, 1210, 1500], 2);
        assert_eq!(best.to_string(), "12 times as fast: 100.0ns against 1.2µs ± 2% for it");
        assert!(worst.to_string().starts_with("1.25 times as slow"));
    }
}

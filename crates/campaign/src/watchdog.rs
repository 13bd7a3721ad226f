//! Decides when a campaign's child process has hung.
//!
//! A fixed deadline would not do: libFuzzer runs its whole corpus before it checks the clock, which
//! on a busy machine can outlast its time slice. So only a silent process counts as hung.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a process may be silent. This leaves room for one input to hit libFuzzer's timeout.
const MOST_SILENCE: Duration = Duration::from_secs(60);

/// Holds the time from which silence counts.
pub(crate) struct Watchdog(Mutex<Instant>);

impl Watchdog {
    /// A watchdog for a process that need not print anything before `quiet_until`.
    pub fn new(quiet_until: Instant) -> Self {
        Self(Mutex::new(quiet_until))
    }

    pub fn saw_output(&self, now: Instant) {
        let mut silent_since = self.silent_since();
        *silent_since = now.max(*silent_since);
    }

    pub fn has_expired(&self, now: Instant) -> bool {
        now > *self.silent_since() + MOST_SILENCE
    }

    fn silent_since(&self) -> MutexGuard<'_, Instant> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_process_may_outlast_its_turn_for_as_long_as_it_prints() {
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let watchdog = Watchdog::new(at(100));
        // Early output does not shorten the quiet time.
        watchdog.saw_output(at(1));
        assert!(!watchdog.has_expired(at(160)) && watchdog.has_expired(at(161)));
        watchdog.saw_output(at(150));
        assert!(!watchdog.has_expired(at(210)) && watchdog.has_expired(at(211)));
    }
}

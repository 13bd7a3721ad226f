//! Measures how long the user has waited for this command, builds included.

use std::process::Command;
use std::sync::LazyLock;
use std::time::Instant;

/// Holds the milliseconds that an outdated binary spent before re-executing in a fresh build.
const EARLIER_VARIABLE: &str = "HIRING_EARLIER_MS";

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

pub fn start() {
    LazyLock::force(&STARTED);
}

pub fn total_ms() -> u64 {
    let earlier = std::env::var(EARLIER_VARIABLE).ok().and_then(|ms| ms.parse::<u64>().ok());
    earlier.unwrap_or(0).saturating_add(STARTED.elapsed().as_millis() as u64)
}

/// Passes the time so far to the rebuilt binary that `command` starts.
pub fn hand_over(command: &mut Command) {
    command.env(EARLIER_VARIABLE, total_ms().to_string());
}

//! Where findings go, how long to shrink them, and whom to tell.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hiring_checkout::Observed;
use serde::{Deserialize, Serialize};

use crate::{Revision, Subject, solver_subjects};

/// What a session is doing now.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Progress {
    /// Trying cases.
    Running {
        /// Cases judged so far.
        cases: u64,
        /// How much of the run is done, from 0 to 1000.
        permille: u64,
        /// Findings so far.
        findings: usize,
    },
    /// Varying the cases that run changed or seldom-run code.
    Searching {
        /// Cases so far.
        cases: u64,
        /// How much of the search is done, from 0 to 1000. It falls if the search is prolonged.
        permille: u64,
    },
    /// Shrinking a finding.
    Shrinking {
        /// Workers in the smallest failing input so far.
        workers: usize,
        /// How much of the time for it is spent, from 0 to 1000.
        permille: u64,
    },
}

/// Settings that hold for all the work that is done with it.
#[non_exhaustive]
pub struct Session {
    /// The folder under which findings are saved. With `None`, nothing is written.
    pub out: Option<PathBuf>,
    /// The longest time spent shrinking one finding.
    pub shrink_time: Duration,
    /// How the `hiring` binary is invoked, for the replay command in a finding.
    pub executable: String,
    /// Set this, from any thread or a signal handler, to wind up and keep what was found.
    pub interrupt: Arc<AtomicBool>,
    /// Called many times a second.
    pub on_progress: Box<dyn Fn(Progress) + Send + Sync>,
    /// Our solver, wherever a fuzzer's bytes are tried on it again.
    pub solver: Vec<Arc<dyn Subject>>,
    /// The code under test, if it is ours and is known. Summaries and findings then name it.
    pub revision: Option<Revision>,
    /// Its instrumented build, with which a finding names the likeliest lines.
    pub observed: Option<Observed>,
}

impl Default for Session {
    fn default() -> Self {
        Self {
            out: None,
            shrink_time: Duration::from_secs(8),
            executable: "hiring".to_owned(),
            interrupt: Arc::default(),
            on_progress: Box::new(|_| {}),
            solver: solver_subjects(),
            revision: None,
            observed: None,
        }
    }
}

impl Session {
    /// Whether [`Session::interrupt`] is set.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(crate) fn report(&self, progress: Progress) {
        (self.on_progress)(progress);
    }
}

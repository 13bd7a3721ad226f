//! A session holds the settings that all runs share: where findings go, how long they are shrunk,
//! and how progress is reported.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hiring_checkout::InstrumentedBuild;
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
    /// Running the coverage-guided search, which mutates cases that run changed or rare code.
    Searching {
        /// Cases so far.
        cases: u64,
        /// How much of the search is done, from 0 to 1000. It drops if the search is extended.
        permille: u64,
    },
    /// Shrinking a finding.
    Shrinking {
        /// Workers in the smallest failing input so far.
        workers: usize,
        /// How much of the time for shrinking is spent, from 0 to 1000.
        permille: u64,
    },
}

/// Settings that are shared by runs, shrinking and replays.
#[non_exhaustive]
pub struct Session {
    /// The folder under which findings are saved. With `None`, nothing is written.
    pub out: Option<PathBuf>,
    /// The longest time spent shrinking one finding.
    pub shrink_time: Duration,
    /// How the `hiring` binary is invoked, for the replay command in a finding.
    pub executable: String,
    /// Set this, from any thread or a signal handler, to stop early and keep what was found.
    pub interrupt: Arc<AtomicBool>,
    /// Called many times a second.
    pub on_progress: Box<dyn Fn(Progress) + Send + Sync>,
    /// The ways in which crash triage and replays call our solver.
    pub solver: Vec<Arc<dyn Subject>>,
    /// The revision under test, if the code is ours and the revision is known. Summaries and
    /// findings then name it.
    pub revision: Option<Revision>,
    /// The instrumented build of our solver, which lets a finding name suspicious lines.
    pub instrumented_build: Option<InstrumentedBuild>,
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
            instrumented_build: None,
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

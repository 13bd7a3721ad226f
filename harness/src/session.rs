//! The entry point: where findings go, how long to shrink them, and whom to tell.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hiring_problem::{Answer, Instance};

use crate::finding::Draft;
use crate::trial::examine;
use crate::{
    Finding, Function, HarnessError, Origin, Plan, RunOptions, Selection, Subject, Summary,
};

/// What a session is doing now.
#[derive(Clone, Copy, Debug)]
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
}

impl Default for Session {
    fn default() -> Self {
        Self {
            out: None,
            shrink_time: Duration::from_secs(8),
            executable: "hiring".to_owned(),
            interrupt: Arc::default(),
            on_progress: Box::new(|_| {}),
        }
    }
}

impl Session {
    /// Tries the plan's cases on the subjects. The first subject meets every case. Any others are
    /// variants of it, and skip most of the tiniest seeded cases.
    pub fn run(
        &self,
        plan: Plan,
        subjects: Vec<Arc<dyn Subject>>,
        options: RunOptions,
    ) -> Result<Summary, HarnessError> {
        crate::run::run(self, plan, subjects, options)
    }

    /// Tries one instance on each subject. The first failure is saved, shrunk and returned.
    pub fn examine(
        &self,
        subjects: &[Arc<dyn Subject>],
        instance: &Instance,
        origin: Origin,
    ) -> Result<Option<Finding>, HarnessError> {
        let cancel = || self.is_interrupted();
        for subject in subjects {
            if let Some(mut failure) = examine(subject, instance, &cancel)? {
                failure.confirm(subject, &cancel)?;
                return Draft::open(self, subject, failure, origin).shrink(self).map(Some);
            }
        }
        Ok(None)
    }

    /// Whether [`Session::interrupt`] is set.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(crate) fn report(&self, progress: Progress) {
        (self.on_progress)(progress);
    }
}

/// Tests a function on the corpus and thousands of seeded cases, within contest limits. It returns
/// an [`Answer`], or just the numbers of the workers hired, counted from 1.
///
/// # Panics
///
/// With a shrunk input and the reason, if the function is ever wrong.
///
/// ```should_panic
/// hiring_harness::assert_solves(|_| Vec::new());
/// ```
#[track_caller]
pub fn assert_solves<A: Into<Answer>>(function: impl Fn(&Instance) -> A + Send + Sync + 'static) {
    let subject =
        Arc::new(Function::new("the function", move |instance| function(instance).into()));
    let summary = Plan::stress(Selection::default()).and_then(|plan| {
        let options =
            RunOptions { cases: Some(plan.opening_len() + 5000), ..RunOptions::default() };
        Session::default().run(plan, vec![subject], options)
    });
    match summary.as_ref().map(|summary| summary.findings.first()) {
        Ok(None) => {}
        Ok(Some(finding)) => panic!("\n{}", finding.report),
        Err(error) => panic!("the harness failed: {error}"),
    }
}

//! Shows progress on standard error: a bar on a terminal, and a line for each phase in a log.

use std::sync::{Arc, Mutex, PoisonError};

use hiring_harness::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::clock;
use crate::output::{self, counted};

#[derive(Clone)]
pub struct Bar {
    bar: ProgressBar,
    /// The phases that have been logged so far. `None` if phases are not logged.
    logged: Option<Arc<Mutex<Vec<&'static str>>>>,
}

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("[{bar:30}] {elapsed:>3}  {wide_msg}");
        let style = style.expect("the template is constant").progress_chars("=> ");
        let bar = ProgressBar::new(1000).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, logged: None }
    }

    /// Like `new`, but if standard error is not a terminal, logs a line for each phase instead.
    pub fn with_log() -> Self {
        let bar = Self::new();
        Self { logged: bar.bar.is_hidden().then(Arc::default), ..bar }
    }

    /// Begins a phase of unknown length.
    pub fn start(&self, phase: &'static str) {
        self.log(phase);
        self.set(0, phase.to_owned());
    }

    /// Logs the name of a phase, unless that phase has been logged before.
    pub fn log(&self, phase: &'static str) {
        let Some(logged) = &self.logged else { return };
        let mut logged = logged.lock().unwrap_or_else(PoisonError::into_inner);
        if !logged.contains(&phase) {
            logged.push(phase);
            output::to_stderr(&format!("[{:>3} s] {phase}", clock::total_ms() / 1000));
        }
    }

    pub fn set(&self, permille: u64, message: String) {
        self.bar.set_position(permille);
        self.bar.set_message(message);
    }

    pub fn show(&self, progress: Progress) {
        match progress {
            Progress::Running { cases, permille, findings, .. } => {
                self.log("running the sampled cases");
                self.set(
                    permille,
                    format!("{}, {}", counted(cases, "case"), counted(findings as u64, "finding")),
                );
            }
            Progress::Searching { cases, permille } => {
                self.log("running the coverage-guided search");
                self.set(permille, format!("searching: {}", counted(cases, "case")));
            }
            Progress::Shrinking { workers, permille, .. } => {
                self.log("shrinking a finding");
                self.set(permille, format!("shrinking: {}", counted(workers as u64, "worker")));
            }
            _ => {}
        }
    }

    /// Hides the bar while something else is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

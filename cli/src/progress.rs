//! The progress bar. It draws on standard error, and only if that is a terminal.

use hiring_harness::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::output::counted;

#[derive(Clone)]
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("[{bar:30}] {elapsed:>3}  {wide_msg}");
        let style = style.expect("the template is constant").progress_chars("=> ");
        Self(ProgressBar::new(1000).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn set(&self, permille: u64, message: String) {
        self.0.set_position(permille);
        self.0.set_message(message);
    }

    pub fn show(&self, progress: Progress) {
        match progress {
            Progress::Running { cases, permille, findings, .. } => {
                self.set(
                    permille,
                    format!("{}, {}", counted(cases, "case"), counted(findings as u64, "finding")),
                );
            }
            Progress::Searching { cases, permille } => {
                self.set(permille, format!("searching: {}", counted(cases, "case")));
            }
            Progress::Shrinking { workers, permille, .. } => {
                self.set(permille, format!("shrinking: {}", counted(workers as u64, "worker")));
            }
            _ => {}
        }
    }

    /// Hides the bar while something else is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.0.suspend(print);
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

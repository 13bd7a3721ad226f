//! Optional methods that help to explain and replay failures of a subject (a solution under test).

use std::sync::Arc;

use hiring_problem::Instance;

use super::Subject;
use crate::{Cancel, Setup};

/// The defaults suit a Rust function, which offers no diagnostics.
pub trait Diagnostics {
    /// The formatting, chunking and tuning parameters that a replay needs. `None` for the defaults.
    fn unusual_setup(&self) -> Option<Setup> {
        None
    }

    /// Whether a replay needs the instrumented build.
    fn is_instrumented(&self) -> bool {
        false
    }

    /// The same subject, but given inputs with single spaces and line feeds, as at the contest.
    /// `None` unless this subject's inputs copy the formatting of a user's file.
    fn with_strict_layout(&self) -> Option<Arc<dyn Subject>> {
        None
    }

    /// What to look for if the subject is flaky.
    fn likely_cause_of_flakiness(&self) -> &'static str {
        "look for state that outlives a call, or a race"
    }

    /// Finds an assignment that truncates an integer on this instance, as `file:line: what`. This
    /// is slow.
    fn find_narrowing(&self, _instance: &Instance, _cancel: Cancel<'_>) -> Option<String> {
        None
    }
}

pub(super) struct NoDiagnostics;

impl Diagnostics for NoDiagnostics {}

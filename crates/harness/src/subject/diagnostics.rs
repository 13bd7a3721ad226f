//! Optional methods with which a subject helps to explain and replay its failures.

use std::sync::Arc;

use hiring_problem::Instance;

use super::Subject;
use crate::{Cancel, Setup};

/// The defaults suit a Rust function, which offers no diagnostics.
pub trait Diagnostics {
    /// The call options that a replay needs, unless they are the defaults.
    fn unusual_setup(&self) -> Option<Setup> {
        None
    }

    /// Whether a replay needs the instrumented build.
    fn is_instrumented(&self) -> bool {
        false
    }

    /// The same subject with inputs in the contest's strict layout. `None` unless it now gets a
    /// user's own white space.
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

//! What a subject can tell about a failure of its own. Running a subject needs none of this.

use std::sync::Arc;

use hiring_problem::Instance;

use super::Subject;
use crate::{Cancel, Setup};

/// The defaults are those of a Rust function, which can tell nothing.
pub trait Diagnostics {
    /// The options that a replay must call it with, unless they are the default ones.
    fn unusual_setup(&self) -> Option<Setup> {
        None
    }

    /// Whether a replay needs the instrumented build.
    fn is_instrumented(&self) -> bool {
        false
    }

    /// The same subject on inputs in the strict layout, if it now gets a user's own white space.
    fn with_strict_layout(&self) -> Option<Arc<dyn Subject>> {
        None
    }

    /// What to look for if it fails on an input only now and then.
    fn likely_cause_of_flakiness(&self) -> &'static str {
        "look for state that outlives a call, or a race"
    }

    /// `file:line: what` of an assignment that loses digits on this instance. It is slow to tell.
    fn find_narrowing(&self, _instance: &Instance, _cancel: Cancel<'_>) -> Option<String> {
        None
    }
}

pub(super) struct NoDiagnostics;

impl Diagnostics for NoDiagnostics {}

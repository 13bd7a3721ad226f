//! Our solver as subjects, one for each way to call it.

use std::sync::Arc;
use std::time::Duration;

use hiring_judge::Way;
use hiring_problem::Instance;

use super::{Reply, Subject, Turn, function};
use crate::{Cancel, HarnessError, Verdict};

/// What `hiring solve` has, so that what overflows its stack overflows here.
pub(super) const STACK_BYTES: usize = 8 << 20;
/// Up to this size every way meets every case. Above it they take turns.
const ALL_WAYS_UP_TO_WORKERS: usize = 1000;
/// Above this, only the ways that users take are worth their time.
const FORCED_UP_TO_WORKERS: usize = 1_000_000;

/// First the solver as users call it, then each path that only some input or caller would select.
pub fn solver_subjects() -> Vec<Arc<dyn Subject>> {
    Way::ALL.iter().map(|&way| -> Arc<dyn Subject> { Arc::new(Solver(way)) }).collect()
}

struct Solver(Way);

impl Subject for Solver {
    fn name(&self) -> String {
        self.0.name().to_owned()
    }

    fn answer(&self, instance: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        Ok(Reply::new(self.0.answer(instance)))
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        Some(function::patience(instance))
    }

    fn cause(&self, instance: &Instance, verdict: &Verdict) -> Option<String> {
        Some(self.0.cause(instance, verdict).to_string())
    }

    fn takes(&self, Turn { workers, is_aimed, luck }: Turn) -> bool {
        let is_its_turn = |period: u64| luck % period == self.0 as u64 % period;
        match self.0 {
            Way::Text => is_aimed || workers <= ALL_WAYS_UP_TO_WORKERS || is_its_turn(3),
            _ if workers > FORCED_UP_TO_WORKERS => false,
            // Its grid costs as much as thousands of workers.
            Way::Window => is_its_turn(if workers <= 4 { 256 } else { 16 }),
            // It solves seven times.
            Way::AfterOtherCalls if workers <= ALL_WAYS_UP_TO_WORKERS => is_its_turn(16),
            Way::AfterOtherCalls => is_its_turn(32),
            _ => workers <= ALL_WAYS_UP_TO_WORKERS || is_its_turn(12),
        }
    }

    fn stack_bytes(&self) -> usize {
        STACK_BYTES
    }
}

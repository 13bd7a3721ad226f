//! Our solver as subjects: as users call it, and with each of its methods forced.

use std::sync::Arc;
use std::time::Duration;

use hiring_problem::Instance;
use hiring_solver::{Method, solve, solve_with};

use super::{Cancel, Function, Reply, Subject, panics};
use crate::fuzzing::arithmetic;
use crate::{HarnessError, Verdict, VerdictKind};

/// First the solver as users call it, then each path that only a large input would select.
pub fn solver_subjects() -> Vec<Arc<dyn Subject>> {
    let forced = |name: &str, method: Method| -> Arc<dyn Subject> {
        let solve = move |instance: &Instance| solve_with(instance, method);
        Arc::new(Audited(Function::new(format!("the solver ({name})"), solve)))
    };
    vec![
        Arc::new(Audited(Function::new("the solver", solve))),
        forced("heap", Method::Heap),
        forced("shelves", Method::Shelves),
        forced("buckets, all sorted", Method::Buckets { sort_up_to: usize::MAX }),
        forced("buckets, split down to 2", Method::Buckets { sort_up_to: 2 }),
    ]
}

/// One slip in the arithmetic shows as several verdicts. Naming the slip groups them.
struct Audited<S>(S);

impl<S: Subject> Subject for Audited<S> {
    fn name(&self) -> String {
        self.0.name()
    }

    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        self.0.answer(instance, cancel)
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        self.0.patience(instance)
    }

    /// Only the workspace's own profile turns the checks on, and another build may lack them.
    fn warnings(&self) -> Vec<String> {
        let wraps = panics::catch(|| std::hint::black_box(u8::MAX) + 1).is_ok();
        Vec::from_iter(
            wraps.then(|| {
                "this build has no overflow checks, so an overflow may go unseen".to_owned()
            }),
        )
    }

    fn cause(&self, instance: &Instance, verdict: &Verdict) -> Option<String> {
        let audit = || match verdict.kind {
            // The audit might hang in the same place.
            VerdictKind::Timeout => None,
            _ => arithmetic::audit(instance),
        };
        self.0.cause(instance, verdict).or_else(audit).or_else(|| Some(verdict.kind.to_string()))
    }
}

//! Our solver as subjects: as users call it, and with each of its methods forced.

use std::sync::Arc;
use std::time::Duration;

use hiring_problem::Instance;
use hiring_solver::arithmetic::Own;
use hiring_solver::{Method, solve, solve_with};

use super::blame::blame;
use super::{Cancel, Reply, Subject, function, panics};
use crate::{HarnessError, Verdict, VerdictKind};

/// This many of [`solver_subjects`] come before those that force buckets.
pub(crate) const SUBJECTS_WITHOUT_BUCKETS: usize = 3;

/// First the solver as users call it, then each path that only a large input would select.
pub fn solver_subjects() -> Vec<Arc<dyn Subject>> {
    let solvers = [
        ("the solver", None),
        ("the solver (heap)", Some(Method::Heap)),
        ("the solver (shelves)", Some(Method::Shelves)),
        ("the solver (buckets, all sorted)", Some(Method::Buckets { sort_up_to: usize::MAX })),
        ("the solver (buckets, split down to 2)", Some(Method::Buckets { sort_up_to: 2 })),
    ];
    solvers.map(|(name, forced)| -> Arc<dyn Subject> { Arc::new(Solver { name, forced }) }).into()
}

struct Solver {
    name: &'static str,
    forced: Option<Method>,
}

impl Subject for Solver {
    fn name(&self) -> String {
        self.name.to_owned()
    }

    fn answer(&self, instance: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        let solve =
            || self.forced.map_or_else(|| solve(instance), |method| solve_with(instance, method));
        Ok(Reply::new(panics::catch(|| solve().into())))
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        Some(function::patience(instance))
    }

    fn cause(&self, instance: &Instance, verdict: &Verdict) -> Option<String> {
        let method = self.forced.unwrap_or_else(|| Method::fastest_for(instance));
        // Solving again would hang again.
        let blamed =
            || (verdict.kind != VerdictKind::Timeout).then(|| blame(instance, method, Own))?;
        Some(
            panics::cause(verdict)
                .or_else(|| blamed().map(str::to_owned))
                .unwrap_or_else(|| verdict.kind.to_string()),
        )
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
}

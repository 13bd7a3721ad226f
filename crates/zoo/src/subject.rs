//! Wraps one of this crate's solutions as a [`Subject`], a program that the harness can test. Its
//! time limit counts steps, so it is the same on every machine.

use std::sync::Arc;

use hiring_harness::{Cancel, HarnessError, Reply, Subject, Verdict, VerdictKind};
use hiring_judge::panics;
use hiring_problem::Instance;

use crate::solvers::{Steps, TooSlow, solve_within};

/// The wrong or correct solution of this name, for inputs within contest limits.
pub fn subject(name: &'static str) -> Arc<dyn Subject> {
    Arc::new(ZooSolution(name))
}

struct ZooSolution(&'static str);

impl Subject for ZooSolution {
    fn name(&self) -> String {
        self.0.to_owned()
    }

    fn answer(&self, instance: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        let mut steps = Steps::OF_A_CONTEST;
        Ok(Reply::new(match panics::catch(|| solve_within(self.0, instance, &mut steps)) {
            Ok(Some(Ok(team))) => Ok(team.into()),
            Ok(Some(Err(TooSlow))) => Err(Verdict::new(VerdictKind::Timeout, "too many steps")),
            Ok(None) => return Err(HarnessError::Usage(format!("the zoo has no {}", self.0))),
            Err(panic) => Err(panic),
        }))
    }
}

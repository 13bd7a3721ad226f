//! A run ends, and says why, when its subject hangs.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use hiring_harness::*;

/// Answers correctly, but hangs on inputs with millions of workers.
struct HangsOnVeryLargeCases;

impl Subject for HangsOnVeryLargeCases {
    fn name(&self) -> String {
        "hangs on very large cases".into()
    }

    fn answer(&self, instance: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        while instance.workers().len() > 2_000_000 {
            std::thread::park();
        }
        Ok(Reply::new(Ok(hiring_solver::solve(instance).into())))
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        Some(Duration::from_secs(if instance.workers().len() > 2_000_000 { 1 } else { 600 }))
    }
}

#[test]
fn a_hang_on_a_very_large_case_ends_the_run_while_other_jobs_wait_for_memory() {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut selection = Selection::default();
        selection.family = Some("limit".parse().unwrap());
        selection.max_workers = 2_500_000;
        let plan = Plan::verify(selection).unwrap();
        let mut options = RunOptions::default();
        options.cases = Some(plan.opening_len());
        options.jobs = 3.try_into().unwrap();
        let mut session = Session::default();
        session.shrink_time = Duration::ZERO;
        sender
            .send(session.run(plan, vec![Arc::new(HangsOnVeryLargeCases)], options).unwrap())
            .unwrap();
    });
    let summary = receiver.recv_timeout(Duration::from_secs(120)).expect("the run never ended");
    assert_eq!(summary.findings[0].verdict, VerdictKind::Timeout);
}

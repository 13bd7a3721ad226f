//! A run ends, and says why, when its solver hangs or dies.

use std::os::unix::fs::PermissionsExt;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use hiring_harness::*;

/// Right at once, but for inputs of millions of workers, which run one at a time.
struct HangsOnGiants;

impl Subject for HangsOnGiants {
    fn name(&self) -> String {
        "hangs on giants".into()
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
fn a_hang_on_a_giant_ends_the_run_though_other_jobs_wait_for_their_giants() {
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
        sender.send(session.run(plan, vec![Arc::new(HangsOnGiants)], options).unwrap()).unwrap();
    });
    let summary = receiver.recv_timeout(Duration::from_secs(120)).expect("the run never ended");
    assert_eq!(summary.findings[0].verdict, VerdictKind::Timeout);
}

#[test]
fn in_a_run_that_keeps_going_an_earlier_failure_does_not_hide_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("hiring");
    // As the worker it dies on case 2, having failed on case 1. Alone, each fails in its own way.
    let body = r#"#!/bin/sh
if [ $1 = work ]; then printf '\0\2\0\0\0\0\0\0\0\1\0\0\0\0\0\0' > $2/status-0; exit 9; fi
if mkdir $0.seen 2> /dev/null; then exit 7; else exit 9; fi
"#;
    std::fs::write(&script, body).unwrap();
    std::fs::set_permissions(&script, std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut session = Session::default();
    session.shrink_time = Duration::ZERO;
    for (keep_going, expected) in [(false, &[1][..]), (true, &[1, 2])] {
        let mut options = RunOptions::default();
        options.keep_going = keep_going;
        let mut selection = Selection::default();
        selection.max_workers = 9;
        let summary = Gate::new(selection, options).run(&session, &script).unwrap();
        let cases: Vec<_> = summary.findings.iter().flat_map(|it| it.origin.case).collect();
        assert_eq!(cases, expected);
        std::fs::remove_dir(folder.path().join("hiring.seen")).unwrap();
    }
}

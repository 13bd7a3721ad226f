//! Tests runs of Rust functions: what is found, and that it does not depend on jobs or shards.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hiring_harness::*;
use hiring_solver::solve;

fn run<A: Into<Answer>>(
    function: impl Fn(&Instance) -> A + Send + Sync + 'static,
    adjust: impl FnOnce(&mut RunOptions, &mut Session),
) -> Result<Summary, HarnessError> {
    let (mut selection, mut options, mut session) =
        (Selection::default(), RunOptions::default(), Session::default());
    selection.max_workers = 60;
    options.cases = Some(20_000);
    adjust(&mut options, &mut session);
    let subject = Function::new("f", move |instance: &Instance| function(instance).into());
    session.run(Plan::verify(selection)?, vec![Arc::new(subject)], options)
}

#[test]
fn shards_are_disjoint_and_together_are_the_whole_run() {
    let seen = |shards: &[&str]| {
        let seen = Arc::new(Mutex::new(BTreeMap::new()));
        for shard in shards {
            let seen = Arc::clone(&seen);
            let record = move |instance: &Instance| {
                *seen
                    .lock()
                    .unwrap()
                    .entry((instance.budget(), instance.workers().to_vec()))
                    .or_insert(0) += 1;
                solve(instance)
            };
            let summary = run(record, |options, _| options.shard = shard.parse().unwrap()).unwrap();
            assert!(summary.cases.abs_diff(20_000 / shards.len() as u64) <= 1);
        }
        std::mem::take(&mut *seen.lock().unwrap())
    };
    let whole = seen(&["1/1"]);
    assert_eq!(whole.values().sum::<u32>(), 20_000);
    assert!(seen(&["1/3", "2/3", "3/3"]) == whole);
}

#[test]
fn the_cases_and_the_first_finding_do_not_depend_on_jobs() {
    let rarely_wrong = |instance: &Instance| match instance.budget() {
        w if w > 1000 && w % 13 == 7 && instance.workers().len() == 11 => Vec::new(),
        _ => solve(instance).team,
    };
    let with = |jobs: usize| {
        let summary = run(rarely_wrong, |options, session| {
            // How far a finding shrinks in a given time depends on the machine.
            options.jobs = jobs.try_into().unwrap();
            session.shrink_time = Duration::ZERO;
        });
        let summary = summary.unwrap();
        (summary.cases, summary.sources, summary.findings)
    };
    let alone = with(1);
    assert!(alone.0 > 1024 && alone.2[0].origin.case == Some(alone.0), "{}", alone.0);
    assert_eq!([with(2), with(7)], [alone.clone(), alone]);
}

#[test]
fn keep_going_reports_each_bug_once_and_shrinks_it() {
    let thrice_wrong = |instance: &Instance| {
        assert!(instance.workers().len() != 5, "five workers, W = {}", instance.budget());
        assert!(instance.workers().len() != 7, "seven workers");
        let mut team = solve(instance).team;
        team.truncate(2);
        team
    };
    let findings = run(thrice_wrong, |options, _| options.keep_going = true).unwrap().findings;
    let mut found: Vec<_> =
        findings.iter().map(|found| (found.shrunk.unwrap().workers, found.verdict)).collect();
    found.sort_by_key(|found| found.0);
    assert_eq!(
        found,
        [(3, VerdictKind::WrongCount), (5, VerdictKind::Panic), (7, VerdictKind::Panic)]
    );
    assert!(
        findings.iter().any(|found| found.reason.contains("runs.rs")
            && found.reason.ends_with("five workers, W = 1"))
    );
    // A team that is too small is not praised for its lower cost.
    assert!(findings.iter().all(|found| !found.report.contains("less than the best team")));
}

#[test]
fn a_hang_is_a_saved_finding() {
    let out = tempfile::tempdir().unwrap();
    let hangs = |instance: &Instance| {
        while instance.workers().len() == 3 {
            std::thread::park();
        }
        solve(instance)
    };
    let summary = run(hangs, |_, session| {
        session.out = Some(out.path().into());
        session.shrink_time = Duration::ZERO;
    });
    let findings = summary.unwrap().findings;
    assert_eq!(findings.len(), 1);
    let saved = Finding::load(findings[0].folder.as_ref().unwrap()).unwrap();
    assert_eq!((saved.verdict, saved.original.unwrap().workers), (VerdictKind::Timeout, 3));
}

#[test]
fn a_run_of_no_cases_is_a_failure_of_the_harness() {
    assert!(matches!(
        run(solve, |options, _| options.cases = Some(0)),
        Err(HarnessError::Broken(_))
    ));
}

#[test]
fn filler_is_merged_while_its_sum_is_kept() {
    let narrow_sum = |instance: &Instance| {
        let total_q: u32 = instance.workers().iter().map(|worker| worker.qualification).sum();
        if total_q == 50_001 { Vec::new() } else { solve(instance).team }
    };
    let instance = Instance::from_pairs(100_000, &[(2, 21); 2381]).unwrap();
    let subject: Arc<dyn Subject> = Arc::new(Function::new("f", narrow_sum));
    let finding =
        Session::default().examine(&[subject], &instance, Origin::new("a test")).unwrap().unwrap();
    let shrunk = finding.shrunk.unwrap();
    assert_eq!((shrunk.workers, shrunk.limits), (3, Limits::Contest));
}

#[test]
fn a_version_1_finding_opens_and_a_later_one_is_refused() {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/finding-v1");
    let finding = Finding::load(&stored).unwrap();
    assert_eq!(
        finding.origin.recipe.unwrap().to_string(),
        "float-tie --seed 1 --n 424 --limits contest"
    );
    let text = std::fs::read_to_string(stored.join(Finding::FILE)).unwrap();
    let (before, now): (serde_json::Value, _) =
        (serde_json::from_str(&text).unwrap(), serde_json::to_value(&finding).unwrap());
    assert!(before.as_object().unwrap().iter().all(|(key, value)| now[key] == *value));

    let later = tempfile::tempdir().unwrap();
    std::fs::write(
        later.path().join(Finding::FILE),
        text.replace("\"version\": 1", "\"version\": 2"),
    )
    .unwrap();
    assert!(Finding::load(later.path()).unwrap_err().to_string().contains("format version 2"));
}

/// Uses a fake `hiring solve` that is right on one worker, unless a line ends in CRLF.
#[test]
fn a_finding_keeps_only_the_formatting_that_it_needs_to_fail_again() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("hiring");
    let body = "#!/bin/sh\nif tr -d '\\0' < \"$2\" | grep -aq '\r'; then echo 0; else printf '1\\n1\\n'; fi\n";
    std::fs::write(&script, body).unwrap();
    std::fs::set_permissions(&script, std::fs::Permissions::from_mode(0o755)).unwrap();

    let setup = r#"{"spelling": {"encoding": "utf16-le", "leading_spaces": 40, "seed": 7,
        "usual": {"gap": "wide-space", "line_end": "crlf"}}}"#;
    let by_file = &command_subjects(&script)[0];
    let subject = with_setup(by_file, serde_json::from_str(setup).unwrap());
    let mut session = Session::default();
    session.out = Some(folder.path().into());
    let instance = Instance::from_pairs(900, &[(70, 30)]).unwrap();
    let finding = session.examine(&[subject], &instance, Origin::new("a test")).unwrap().unwrap();

    let saved = finding.folder.unwrap();
    assert_eq!(std::fs::read(saved.join("shrunk.in")).unwrap(), b"1 1\r\n1 1\r\n");
    assert!(std::fs::read(saved.join("original.in")).unwrap().starts_with(b" \0 \0"));
    assert!(
        finding.report.contains("format    UTF-8; one space within a line and CRLF after it\n")
    );
    let stored = Finding::load(&saved).unwrap();
    let optimum = consult_oracles(&instance).unwrap();
    let verdict = |setup: Setup| {
        verdict_of(&with_setup(by_file, setup), &instance, &optimum, &|| false).unwrap()
    };
    assert!(verdict(stored.setup.unwrap()).is_some() && verdict(Setup::default()).is_none());
}

#[test]
fn shrinking_a_long_input_lowers_what_it_can_and_soon_gives_up_on_other_values() {
    let calls = Arc::new(Mutex::new(0));
    let counted = Arc::clone(&calls);
    let is_wrong = |instance: &Instance| {
        let count =
            |is_it: fn(&Worker) -> bool| instance.workers().iter().copied().filter(is_it).count();
        count(|it| *it == Worker::new(19_997, 19_993)) >= 50
            && count(|it| it.salary == 7 && it.qualification >= 777) == 1
    };
    let subject = Function::new("f", move |instance: &Instance| {
        let team = if is_wrong(instance) { vec![0] } else { solve(instance).team };
        let is_a_new_value = |it: &Worker| it.salary != 7 && *it != Worker::new(19_997, 19_993);
        let is_lowered =
            instance.workers().len() == 51 && instance.workers().iter().any(is_a_new_value);
        *counted.lock().unwrap() += u32::from(is_lowered);
        team
    });
    let mut workers = vec![Worker::new(19_997, 19_993); 50];
    workers.insert(0, Worker::new(7, 15_000));
    let mut session = Session::default();
    session.shrink_time = Duration::from_secs(600);
    let instance = Instance::verbatim(1, workers).unwrap();
    let finding = session.examine(&[Arc::new(subject)], &instance, Origin::new("a test"));
    let report = finding.unwrap().unwrap().report;
    assert!(report.contains("7 777"), "{report}");
    assert!(*calls.lock().unwrap() < 60, "{calls:?}");
}

#[test]
fn a_report_shows_a_cost_that_was_stated_wrongly_and_says_where_a_long_input_is() {
    let misstates = |instance: &Instance| Answer {
        team: solve(instance).team,
        cost: hiring_problem::Cost::new(7, 2),
    };
    let pairs: Vec<(u32, u32)> = (1..20).map(|salary| (salary, 1)).collect();
    let mut session = Session::default();
    let out = tempfile::tempdir().unwrap();
    session.out = Some(out.path().to_owned());
    session.shrink_time = Duration::ZERO;
    let subject: Arc<dyn Subject> = Arc::new(Function::new("f", misstates));
    let instance = Instance::from_pairs(9, &pairs).unwrap();
    let report =
        session.examine(&[subject], &instance, Origin::new("a test")).unwrap().unwrap().report;
    assert!(report.contains("stated    a cost of 7/2") && report.contains("shrunk.in"), "{report}");
}

#[test]
fn triage_calls_a_failure_flaky_if_it_does_not_repeat() {
    let calls = Mutex::new(0);
    let fails_once = move |instance: &Instance| {
        let mut calls = calls.lock().unwrap();
        *calls += 1;
        if *calls == 1 { Vec::new() } else { solve(instance).team }
    };
    let mut session = Session::default();
    session.solver = vec![Arc::new(Function::new("f", fails_once))];
    let instance = Instance::from_pairs(9, &[(1, 1)]).unwrap();
    let bytes = hiring_gen::encoding::encode_small(&instance).unwrap();
    let finding = fuzzing::triage(&session, fuzzing::Target::Differential, &bytes).unwrap();
    assert_eq!(finding.unwrap().verdict, VerdictKind::Flaky);
}

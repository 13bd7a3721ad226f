//! `hiring-harness`.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use hiring_corpus::CorpusError;
use hiring_gen::{Family, Recipe};
use hiring_harness::fuzzing::{self, Target, Violation};
use hiring_harness::*;
use hiring_oracle::Optimum;
use hiring_problem::file::FileError;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{fields, implement, typed};

type Subjects = Vec<Arc<dyn Subject>>;
type Checked<T> = Result<Option<T>, HarnessError>;

struct Mine;

impl Subject for Mine {
    fn name(&self) -> String {
        String::new()
    }

    fn answer(&self, _: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        Ok(Reply::new(Ok(Answer::default())))
    }
}

fn judging() {
    use VerdictKind::*;
    typed! {
        [Malformed, OverBudget, WrongCount, NotCheapest, WrongCost, Panic] => [VerdictKind; 6];
        [Crash, Timeout, MemoryLimit, OutputLimit, Flaky, BrokenProperty] => [VerdictKind; 6];
        Verdict::new => fn(VerdictKind, String) -> Verdict;
        [HarnessError::Usage, HarnessError::Broken] => [fn(String) -> HarnessError; 2];
        [HarnessError::Cancelled, HarnessError::failed_to("")(1)] => [HarnessError; 2];
        consult_oracles => fn(&Instance) -> Result<Optimum, HarnessError>;
        judge => fn(&Instance, &Optimum, &Answer) -> Checked<Verdict>;
        printable => fn(&str) -> String;
        Worker::new(1, 1) => hiring_problem::Worker;
    }
    fields!(Verdict { kind: VerdictKind, reason: String });
    implement!(Verdict, VerdictKind => [Clone + Debug + Display + Eq]);
    implement!(HarnessError => [Error + Send + Sync + From<FileError> + From<CorpusError>]);
}

fn subjects() {
    typed! {
        Arc::new(Function::new("", |_: &Instance| vec![1_u32])) => Arc<dyn Subject>;
        solver_subjects => fn() -> Subjects;
        raise_stack_limit => fn();
        Program::prepare => fn(ProgramSpec) -> Result<Program, HarnessError>;
        ProgramSpec::new => fn(Vec<String>, PathBuf) -> ProgramSpec;
        Mine::patience => fn(&Mine, &Instance) -> Option<Duration>;
        Mine::cause => fn(&Mine, &Instance, &Verdict) -> Option<String>;
        Mine::program => fn(&Mine) -> Option<&ProgramSpec>;
        Mine::warnings => fn(&Mine) -> Vec<String>;
    }
    fields!(Reply { answer: Result<Answer, Verdict>, stdout: Option<Vec<u8>>, stderr: Vec<u8> });
    fields!(ProgramSpec { command: Vec<String>, directory: PathBuf });
    fields!(ProgramSpec { time_limit_ms: Option<u64>, memory_limit_bytes: Option<u64> });
    implement!(Program => [Subject + std::panic::UnwindSafe + std::panic::RefUnwindSafe]);
}

fn runs() {
    typed! {
        DEFAULT_SEED => u64;
        assert_solves => fn(fn(&Instance) -> Vec<u32>);
        [Plan::verify, Plan::stress] => [fn(Selection) -> Result<Plan, HarnessError>; 2];
        [Plan::opening_len, Plan::gate_len] => [fn(&Plan) -> u64; 2];
        Session::run => fn(&Session, Plan, Subjects, RunOptions) -> Result<Summary, HarnessError>;
        Session::examine => fn(&Session, &[Arc<dyn Subject>], &Instance, Origin) -> Checked<Finding>;
        Session::is_interrupted => fn(&Session) -> bool;
        Progress::Running { cases: 0_u64, permille: 0_u64, findings: 0_usize } => Progress;
        Progress::Shrinking { workers: 0_usize, permille: 0_u64 } => Progress;
        Tally::add => fn(&mut Tally, Tally);
    }
    fields!(Selection { seed: u64, family: Option<Family>, limits: Option<Limits>, max_workers: usize });
    fields!(RunOptions { jobs: NonZeroUsize, cases: Option<u64>, time: Option<Duration> });
    fields!(RunOptions { finish_opening: bool, shard: Shard, keep_going: bool });
    fields!(Session { out: Option<PathBuf>, shrink_time: Duration, executable: String });
    fields!(Session { interrupt: Arc<AtomicBool>, on_progress: Box<dyn Fn(Progress) + Send + Sync> });
    fields!(Summary { version: u32, seed: u64, cases: u64, elapsed_ms: u64, interrupted: bool });
    fields!(Summary { sources: BTreeMap<String, Tally>, findings: Vec<Finding>, warnings: Vec<String> });
    fields!(Tally { cases: u64, exhaustive: u64, reference: u64, max_workers: usize });
    implement!(Selection, RunOptions, Session, Tally => [Default + Send + Sync]);
    implement!(Shard, Target => [Copy + Debug + Eq + FromStr<Err = String>]);
    implement!(Summary, Tally => [Clone + Debug + Serialize]);
}

fn findings() {
    typed! {
        Finding::FILE => &str;
        Finding::load => fn(&Path) -> Result<Finding, HarnessError>;
        Origin::new => fn(String) -> Origin;
        |instance| Size::from(instance) => fn(&Instance) -> Size;
    }
    fields!(Finding {
        version: u32,
        verdict: VerdictKind,
        reason: String,
        cause: String,
        subject: String
    });
    fields!(Finding { program: Option<ProgramSpec>, origin: Origin, original: Option<Size>, shrunk: Option<Size> });
    fields!(Finding { expected: Option<TeamSummary>, actual: Option<TeamSummary>, folder: Option<PathBuf> });
    fields!(Finding { save_error: Option<String>, command: Option<String>, report: String });
    fields!(Origin { source: String, case: Option<u64>, recipe: Option<Recipe>, target: Option<Target> });
    fields!(Size { workers: usize, budget: u64, limits: Limits });
    fields!(TeamSummary { count: usize, cost: String });
    implement!(Finding, Origin, Size, TeamSummary, ProgramSpec, Target, VerdictKind => [Clone + Debug + Eq + Serialize + DeserializeOwned]);
}

fn properties() {
    use fuzzing::{ARTIFACT_FILE, BROKEN_MARK, CAUSE_MARK, KNOWN_CAUSES_VARIABLE};
    typed! {
        [ARTIFACT_FILE, BROKEN_MARK, CAUSE_MARK, KNOWN_CAUSES_VARIABLE] => [&str; 4];
        [Target::Differential, Target::Large, Target::Overflow, Target::Parse] => [Target; 4];
        Target::all().clone().len() => usize;
        Target::max_len => fn(Target) -> usize;
        Target::check => fn(Target, &[u8]) -> Checked<Violation>;
        Target::instance => fn(Target, &[u8]) -> Option<Instance>;
        Target::seed => fn(Target, &Instance) -> Option<Vec<u8>>;
        fuzzing::check_instance => fn(&[Arc<dyn Subject>], &Instance) -> Checked<Violation>;
        fuzzing::fuzz => fn(Target, &[u8]) -> bool;
        fuzzing::triage => fn(&Session, Target, &[u8]) -> Checked<Finding>;
        fuzzing::record_unexplained => fn(&Session, Target, &[u8], (Verdict, String), &str) -> Finding;
    }
    fields!(Violation { verdict: Verdict, cause: String, instance: Option<Instance> });
    implement!(Target => [Display + Ord]);
}

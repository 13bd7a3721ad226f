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

/// A user's `Subject` that defines only the required methods.
struct UserSubject;

impl Subject for UserSubject {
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
        UserSubject::patience => fn(&UserSubject, &Instance) -> Option<Duration>;
        UserSubject::cause => fn(&UserSubject, &Instance, &Verdict) -> Option<String>;
        UserSubject::program => fn(&UserSubject) -> Option<&ProgramSpec>;
        UserSubject::warnings => fn(&UserSubject) -> Vec<String>;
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

fn reexports() {
    typed! {
        |cause: Cause| cause => fn(hiring_judge::Cause) -> Cause;
        Diagnose::Ahead => hiring_runner::Diagnose;
        Limits::Wide => hiring_problem::Limits;
        fuzzing::CELLS_MARK => &str;
    }
}

fn subject_additions() {
    use hiring_runner::Diagnosis;
    typed! {
        UserSubject::takes => fn(&UserSubject, Turn) -> bool;
        UserSubject::stack_bytes => fn(&UserSubject) -> usize;
        UserSubject::expect_diagnosis => fn(&UserSubject);
        UserSubject::diagnose => fn(&UserSubject, &Instance, Cancel<'_>) -> Diagnosis;
        Program::prepare_to => fn(ProgramSpec, Diagnose) -> Result<Program, HarnessError>;
        Program::constants => fn(&Program) -> hiring_gen::space::Constants;
        isolated_solver_subjects => fn(&Path) -> Subjects;
        serve_answer => fn(std::io::StdinLock<'static>, std::io::Sink) -> Result<(), HarnessError>;
        verdict_of => fn(&Arc<dyn Subject>, &Instance, &Optimum, Cancel<'_>) -> Checked<Verdict>;
    }
    fields!(Reply { usage: Option<Usage> });
    fields!(Turn { workers: usize, is_aimed: bool, luck: u64 });
    fields!(Usage { time: Duration, peak_bytes: u64 });
    implement!(Reply, Turn, Usage => [Clone + Debug + Send + Sync]);
    implement!(Turn => [Copy]);
    implement!(Usage => [Copy + Default + Eq]);
    implement!(Arc<dyn Subject> => [Send + Sync]);
}

fn run_additions() {
    use hiring_gen::space::{Constants, Grid};
    typed! {
        Gate::new => fn(Selection, RunOptions) -> Gate;
        Gate::run => fn(&Gate, &Session, &Path) -> Result<Summary, HarnessError>;
        Plan::sampled => fn(Selection) -> Result<Plan, HarnessError>;
        Plan::stress_around => fn(Selection, Constants) -> Result<Plan, HarnessError>;
        serve_run => fn(&Path, Session) -> Result<(), HarnessError>;
        Session::examine_repeatedly => fn(&Session, &Arc<dyn Subject>, &Instance, Origin, &dyn Fn(Repeats) -> bool)
            -> Result<(Repeats, Option<Finding>), HarnessError>;
    }
    fields!(Extreme { value: u64, source: String, recipe: Option<Recipe> });
    fields!(Gate { selection: Selection, options: RunOptions, is_sampled_only: bool });
    fields!(Repeats { runs: u32, failures: u32 });
    fields!(Session { solver: Subjects });
    fields!(Summary { grid: Grid, constants_probed: usize });
    fields!(Summary { slowest_ms: Option<Extreme>, peak_memory_bytes: Option<Extreme> });
    implement!(Extreme, Gate, Progress, RunOptions, Selection, Shard, Summary, Tally
        => [Clone + Debug + Send + Sync + Serialize + DeserializeOwned]);
    implement!(Repeats, Tally => [Copy + Debug + Default + Eq + Send + Sync]);
    implement!(Extreme => [Eq]);
    implement!(Progress => [Copy]);
    implement!(Plan => [Send + Sync]);
}

fn finding_additions() {
    typed! {
        Finding::copy => fn(&Path, &Session) -> Result<Finding, HarnessError>;
        Finding::is_about_our_code => fn(&Finding) -> bool;
    }
    fields!(Finding { hint: Option<String>, diagnosis: Vec<String>, against: Option<String> });
    implement!(Finding, Origin, Size, TeamSummary => [Send + Sync]);
    implement!(Size => [Copy]);
}

fn revisions() {
    typed! {
        Checkout::BUILD_HIRING => [&str; 4];
        Checkout::around => fn(&Path) -> Option<Checkout>;
        Checkout::built => fn(std::str::Lines<'static>) -> Option<PathBuf>;
        Checkout::builds => fn(&Checkout, &str) -> PathBuf;
        Checkout::has_the_built_in_solver => fn(&Checkout) -> bool;
        Checkout::root => fn(&Checkout) -> &Path;
        Rival::find => fn(&Checkout, &str) -> Result<Rival, HarnessError>;
        Rival::compare => fn(&Rival, &Session, &Selection) -> Result<Comparison, HarnessError>;
        Rival::examine => fn(&Rival, &Session, &Instance, Origin) -> Checked<Finding>;
        Comparison::worst => fn(&Comparison) -> BTreeMap<u32, BTreeMap<usize, u64>>;
        Comparison::usual_sizes => fn() -> &'static [usize];
        // This release did not export the type of a timing, but users could reach its fields and traits.
        |comparison| comparison.timings[0].recipe => fn(Comparison) -> Recipe;
        |comparison| comparison.timings[0].percent => fn(Comparison) -> u64;
    }
    fn timings(comparison: Comparison) -> Vec<impl Clone + Debug + Serialize> {
        comparison.timings
    }
    fields!(Comparison { commit: String, finding: Option<Finding> });
    implement!(Checkout, Comparison => [Clone + Debug + Send + Sync]);
    implement!(Comparison => [Serialize]);
    implement!(Rival => [Send + Sync]);
}

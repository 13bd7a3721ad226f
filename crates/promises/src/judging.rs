//! `hiring-runner` and `hiring-judge`.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use hiring_gen::mutation::Encoding;
use hiring_judge::properties::{self, Target, Violation};
use hiring_judge::{Cause, Decision, HarnessError, Standard, Verdict, VerdictKind, Way};
use hiring_oracle::{Optimum, Price};
use hiring_problem::{Answer, Instance};
use hiring_runner::{
    Bounds, Cancel, Diagnose, Diagnosis, Failing, FileNames, Outcome, ProgramSpec, Ran, RunError,
    Runner, Runtime, Tethered, Written,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{fields, implement, literal, typed, variants};

type Checked<T> = Result<Option<T>, HarnessError>;

fn processes() {
    typed! {
        hiring_runner::STACK_BYTES => usize;
        hiring_runner::excerpt => fn(&[u8]) -> Vec<String>;
        hiring_runner::peak_bytes => fn(u32) -> Option<u64>;
        hiring_runner::printable => fn(&str) -> String;
        hiring_runner::raise_stack_limit => fn();
        hiring_runner::run => fn(Command, &[u8], Bounds, Cancel<'_>) -> Result<Ran, RunError>;
        |cancel| cancel => fn(&(dyn Fn() -> bool + Sync)) -> Cancel<'_>;
        |cancel| cancel => fn(Cancel<'_>) -> &(dyn Fn() -> bool + Sync);
        Tethered::spawn => fn(&mut Command) -> io::Result<Tethered>;
        Tethered::id => fn(&Tethered) -> u32;
        Tethered::child => fn(&mut Tethered) -> &mut Child;
        Tethered::has_exited => fn(&Tethered) -> io::Result<bool>;
        Tethered::interrupt => fn(&Tethered);
        Tethered::finish => fn(Tethered) -> io::Result<ExitStatus>;
    }
    literal!(Bounds { time: Duration, memory_bytes: u64, output_bytes: usize });
    literal!(Ran { failing: Option<Failing>, stdout: Vec<u8>, stderr: Vec<u8>, time: Duration, peak_bytes: u64 });
    variants!(Failing { Time, Memory, Output, Crash(String) });
    variants!(RunError { Usage(String), Broken(String), Cancelled });
    implement!(Bounds, Failing, Ran, RunError => [Clone + Debug + Send + Sync]);
    implement!(Bounds => [Copy]);
    implement!(Failing => [Eq]);
    implement!(RunError => [Error]);
    implement!(Tethered => [Send + Sync]);
}

fn programs() {
    typed! {
        ProgramSpec::new => fn(Vec<String>, PathBuf) -> ProgramSpec;
        ProgramSpec::name => fn(&ProgramSpec) -> String;
        Runner::prepare => fn(ProgramSpec, FileNames, Diagnose) -> Result<Runner, RunError>;
        Runner::spec => fn(&Runner) -> &ProgramSpec;
        Runner::runtime => fn(&Runner) -> Runtime;
        Runner::sources => fn(&Runner) -> Vec<String>;
        Runner::expect_diagnosis => fn(&Runner);
        Runner::diagnose => fn(&Runner, &[u8], Bounds, Cancel<'_>) -> Diagnosis;
        Runner::run => fn(&Runner, &[u8], Bounds, Cancel<'_>) -> Result<Outcome, RunError>;
        ProgramSpec::new => fn(Vec<String>, PathBuf) -> hiring_harness::ProgramSpec;
    }
    fields!(ProgramSpec { input_file: Option<String>, output_file: Option<String> });
    fields!(ProgramSpec { build_variables: BTreeMap<String, String> });
    literal!(Diagnosis { fault: Option<String>, warnings: Vec<String> });
    literal!(FileNames { inputs: Vec<String>, outputs: Vec<String> });
    literal!(Outcome { ran: Ran, written: Vec<Written> });
    literal!(Written { name: String, output: Option<Vec<u8>> });
    variants!(Diagnose { OnFailure, Ahead });
    variants!(Runtime { Native, Jvm, Interpreter });
    implement!(Diagnosis, FileNames, Outcome, ProgramSpec, Written => [Clone + Debug + Send + Sync]);
    implement!(Diagnose, Runtime => [Copy + Debug + Eq + Send + Sync]);
    implement!(Diagnosis, FileNames => [Default]);
    implement!(Diagnosis => [Eq]);
    implement!(Runner => [Send + Sync]);
}

fn rulings() {
    typed! {
        HarnessError::Cancelled => hiring_problem::HarnessError;
        Verdict::new => fn(VerdictKind, String) -> hiring_harness::Verdict;
        Verdict::new => fn(VerdictKind, &'static str) -> Verdict;
        [VerdictKind::WrongRate, VerdictKind::Slower] => [hiring_harness::VerdictKind; 2];
        hiring_judge::ask_exhaustive => fn(&Instance) -> Option<Optimum>;
        hiring_judge::consult_oracles => fn(&Instance) -> Result<Optimum, HarnessError>;
        hiring_judge::suits_exhaustive => fn(&Instance) -> bool;
        hiring_judge::judge => fn(&Instance, &Optimum, &Answer) -> Checked<Verdict>;
        hiring_judge::price_of => fn(&Instance, &[u32]) -> Result<Price, String>;
        hiring_judge::panics::catch(|| 1_u8) => Result<u8, Verdict>;
        Standard::judge => fn(Standard, &Instance, &Answer) -> Checked<Verdict>;
    }
    literal!(Standard { count: usize, price: Price });
    implement!(Standard => [Copy + Debug + Eq + Send + Sync + for<'a> From<&'a Optimum>]);
    implement!(Verdict, VerdictKind => [Send + Sync + Serialize + DeserializeOwned]);
    implement!(VerdictKind => [Copy + Hash]);
}

fn causes() {
    typed! {
        Cause::ExactBudget => Cause;
        Cause::Verdict => fn(VerdictKind) -> Cause;
        Cause::Arithmetic => fn(Decision) -> Cause;
        [Cause::Panic, Cause::Other] => [fn(String) -> Cause; 2];
        Cause::UnderFuzzer => fn(Box<Cause>) -> Cause;
        Cause::of_panic => fn(&Verdict) -> Option<Cause>;
        Cause::under_fuzzer => fn(Cause) -> Cause;
        [Way::Plain, Way::Heap, Way::Shelves, Way::SortedBuckets] => [Way; 4];
        [Way::SplitBuckets, Way::Window, Way::Text, Way::AfterOtherCalls] => [Way; 4];
        Way::ALL => &[Way];
        Way::name => fn(Way) -> &'static str;
        Way::answer => fn(Way, &Instance) -> Result<Answer, Verdict>;
        Way::cause => fn(Way, &Instance, &Verdict) -> Cause;
    }
    variants!(Decision { BudgetCheck, CostComparison, RateComparison });
    implement!(Cause => [Clone + Debug + Display + Eq + Hash + Send + Sync + for<'a> From<&'a str>]);
    implement!(Decision => [Copy + Debug + Eq + Hash + Send + Sync]);
    implement!(Way => [Copy + Debug + Eq + Send + Sync + Serialize + DeserializeOwned]);
}

fn targets() {
    use properties::{BROKEN_MARK, CAUSE_MARK, CELLS_MARK, KNOWN_CAUSES_VARIABLE};
    typed! {
        [BROKEN_MARK, CAUSE_MARK, CELLS_MARK, KNOWN_CAUSES_VARIABLE] => [&str; 4];
        Target::Recipe => hiring_harness::fuzzing::Target;
        Target::all().next() => Option<Target>;
        Target::encoding => fn(Target) -> Option<Encoding>;
        Target::describe => fn(Target, &[u8]) -> String;
        Violation::new => fn(Verdict, &Cause, Option<Instance>) -> hiring_harness::fuzzing::Violation;
        properties::check_ways => fn(&[Way], &Instance) -> Checked<Violation>;
        properties::fuzz => fn(Target, &[u8]) -> bool;
    }
    implement!(Target, Violation => [Clone + Debug + Send + Sync]);
}

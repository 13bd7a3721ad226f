//! `hiring-campaign` and `hiring-zoo`.

use std::fmt::Debug;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use hiring_campaign::{Checkout, Options, Report, Sample, Stage, State, TargetReport};
use hiring_harness::fuzzing::Target;
use hiring_harness::{Cancel, Finding, HarnessError, Instance, Selection, Session, Summary};
use hiring_zoo::Fault;

use crate::{fields, implement, typed};

fn campaign() {
    typed! {
        Checkout::around => fn(&Path) -> Option<Checkout>;
        Checkout::corpus => fn(&Checkout) -> PathBuf;
        Options::new => fn(Duration, NonZeroUsize, PathBuf, u32) -> Options;
        hiring_campaign::run => fn(&Checkout, &Options, &(dyn Fn(Stage<'_>) + Sync)) -> Result<Report, HarnessError>;
        hiring_campaign::needs_fuzzer => fn(&Finding) -> bool;
        hiring_campaign::fails_under_fuzzer => fn(&Checkout, Target, &Path, Cancel<'_>) -> Result<bool, HarnessError>;
        [Stage::Building, Stage::Minimising(Target::Parse)] => [Stage<'_>; 2];
        Stage::Fuzzing => fn(&'static Report) -> Stage<'static>;
        [State::Running, State::Interrupted, State::Finished] => [State; 3];
        Report::PAGE => &str;
        Report::headline => fn(&Report) -> String;
        TargetReport::latest => fn(&TargetReport) -> Sample;
    }
    fields!(Options { time: Duration, jobs: NonZeroUsize, targets: Vec<Target>, out: PathBuf });
    fields!(Options { stable_only: bool, seed: u32, interrupt: Arc<AtomicBool> });
    fields!(Report {
        version: u32,
        seed: u64,
        cases: u64,
        state: State,
        toolchain: String,
        jobs: usize
    });
    fields!(Report { elapsed_ms: u64, targets: Vec<TargetReport>, findings: Vec<Finding> });
    fields!(Report { failures: Vec<String>, warnings: Vec<String> });
    fields!(TargetReport {
        target: Target,
        executions: u64,
        fuzzed_ms: u64,
        resumed_inputs: usize
    });
    fields!(TargetReport { inputs: usize, peak_mib: u64, samples: Vec<Sample> });
    fields!(Sample { elapsed_ms: u64, edges: u64, features: u64, peak_mib: u64 });
    implement!(Report, TargetReport, Sample, State => [Clone + Debug + serde::Serialize]);
}

fn zoo() {
    typed! {
        hiring_zoo::CORRECT => [&str; 2];
        hiring_zoo::FAULTS => &[(Fault, &str, &str)];
        [Fault::None, Fault::BudgetDouble, Fault::LosesTopValue] => [Fault; 3];
        hiring_zoo::solve => fn(&str, &Instance) -> Option<Vec<u32>>;
        hiring_zoo::trials::stress => fn(&Session, &Path, &str, Selection, Option<u64>) -> Result<Summary, HarnessError>;
    }
}

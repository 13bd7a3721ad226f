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
use crate::{literal, variants};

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

fn campaign_additions() {
    use hiring_campaign::SamplerReport;
    use hiring_gen::space::Grid;
    typed! {
        hiring_campaign::AS_BUILT_VARIABLE => &str;
        hiring_campaign::merge => fn(&[PathBuf], &Session, Option<&Checkout>) -> Result<Report, HarnessError>;
        Checkout::around => fn(&Path) -> Option<hiring_harness::Checkout>;
        [Report::DATA, Report::INPUTS] => [&str; 2];
        TargetReport::new_features => fn(&TargetReport) -> u64;
    }
    fields!(Options { uses_seeds: bool });
    fields!(Report { sampler: SamplerReport, grid: Grid, merged_seeds: Vec<u64> });
    fields!(Report { earlier_nights: u64, earlier_grid: Grid });
    fields!(SamplerReport { cases: u64, sampled_ms: u64, max_workers: usize });
    fields!(TargetReport { features_at_start: Option<u64>, last_new_feature_ms: Option<u64> });
    implement!(Report, TargetReport, Sample, SamplerReport, State => [Send + Sync + serde::de::DeserializeOwned]);
    implement!(Sample, SamplerReport => [Copy + Debug + Default + serde::Serialize]);
    implement!(Sample, State => [Copy + Eq]);
    implement!(Options, Stage<'_> => [Clone + Debug + Send + Sync]);
    implement!(Stage<'_> => [Copy]);
}

fn zoo_additions() {
    use std::borrow::Cow;

    use hiring_harness::Subject;
    use hiring_problem::Cost;
    use hiring_zoo::fast_paths::{self, FastPath, Found};
    use hiring_zoo::planting::{self, Planted};
    use hiring_zoo::{text_slips, trials};
    typed! {
        [fast_paths::FAST_PATHS, fast_paths::RARE_PATHS] => [&[FastPath]; 2];
        FastPath::solve => fn(&FastPath, &Instance) -> Option<Found>;
        planting::FAULT_VARIABLE => &str;
        Planted::build => fn(&Checkout) -> anyhow::Result<Planted>;
        Planted::hiring => fn(&Planted, &str) -> std::process::Command;
        text_slips::TEXT_SLIPS => [&str; 4];
        text_slips::misread => fn(&str, std::slice::IterMut<'static, u32>);
        text_slips::miswritten => for<'a> fn(&str, &'a [u32]) -> Cow<'a, [u32]>;
        trials::stress_subject => fn(&Session, Arc<dyn Subject>, Selection, Option<u64>) -> Result<Summary, HarnessError>;
        trials::is_true_of => fn(&str, Fault) -> bool;
        hiring_zoo::subject => fn(&'static str) -> Arc<dyn Subject>;
    }
    fields!(FastPath { name: &'static str });
    literal!(Found { team: Vec<u32>, cost: Cost, rate: Cost });
    literal!(Planted { root: PathBuf });
    variants! { Fault {
        None, BudgetDouble, BudgetQuotient, BudgetInverse, BudgetEpsilon, BudgetRelative,
        BudgetStrict, BudgetFloor, EvictsNewcomer, ProductI32, AllowanceI32, BudgetI32, BudgetU32,
        TotalI32, TotalU32, RateFloat, RateEpsilon, RateWhole, PivotFirst, PivotMiddle, CostDouble,
        CostRounded, CostCrossed, CostEpsilon, CostFloor, CostNumerator, FirstBest, LastBest,
        BestTotalI32, NewTotalU32, CostCapped, StopsAtPeak, CopiesTeam, SortedArray,
        TakesCheapestRates, RecoversTooWide, DistinctOnly, NeverEmpty, NumberU16, LosesLastWorker,
        LosesTopValue,
    }}
    implement!(FastPath, Fault, Found, Planted => [Send + Sync]);
    implement!(Fault => [Copy + Eq]);
    implement!(Found => [Clone]);
}

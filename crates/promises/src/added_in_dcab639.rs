//! The items that release `dcab639` added.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::io::{self, PipeWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Output, Stdio};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use hiring_checkout::Revision;
use hiring_gen::Recipe;
use hiring_gen::text::{Delivery, Spelling};
use hiring_harness::Session;
use hiring_problem::{Answer, HarnessError, Instance};
use hiring_runner::Cancel;
use hiring_solver::{Knobs, Method};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{fields, implement, literal, typed, variants};

fn campaign() {
    use hiring_campaign::*;
    typed! {
        merge_expecting => fn(&[PathBuf], usize, &Session, Option<&Checkout>) -> Result<Report, HarnessError>;
        Report::instances_judged => fn(&Report) -> u64;
        |report| report.revisions().next() => fn(&Report) -> Option<&Revision>;
        CODE_VARIABLE => &str;
    }
    fields!(Options { resume: Option<PathBuf> });
    fields!(Report { revision: Option<Revision>, other_revisions: Vec<Revision> });
    fields!(Report { started: Option<String> });
}

fn checkout() {
    use hiring_checkout::*;
    typed! {
        Build::executable => fn(&Build) -> &Path;
        Build::code => fn(&Build, Cancel<'_>) -> Result<Code, HarnessError>;
        Build::ignored_sources => fn(&Build, Cancel<'_>) -> Result<Vec<PathBuf>, HarnessError>;
        Product::Example { package: "", name: "" } => Product<'_>;
        build_in => fn(&mut Command, &Path);
        Checkout::BUILD_HIRING => [&str; 4];
        Checkout::build => fn(&Checkout, Product<'_>, Cancel<'_>) -> Result<Build, HarnessError>;
        Checkout::build_with_progress => fn(&Checkout, Product<'_>, &dyn Fn(&str), Cancel<'_>) -> Result<Build, HarnessError>;
        Checkout::around => fn(&Path) -> Option<Checkout>;
        Checkout::root => fn(&Checkout) -> &Path;
        Checkout::corpus => fn(&Checkout) -> PathBuf;
        Checkout::builds => fn(&Checkout, &str) -> PathBuf;
        Checkout::has_the_built_in_solver => fn(&Checkout) -> bool;
        Checkout::copy_work_tree => fn(&Checkout, &str, &Changes, Cancel<'_>) -> Result<TreeCopy, HarnessError>;
        Checkout::copy_commit => fn(&Checkout, &str, &str, &Changes, Cancel<'_>) -> Result<TreeCopy, HarnessError>;
        Checkout::can_fuzz_with => fn(&Checkout, Sanitizer, Cancel<'_>) -> Result<bool, HarnessError>;
        Checkout::build_fuzz_targets => fn(&Checkout, Sanitizer, &[String], Cancel<'_>) -> Result<Vec<PathBuf>, HarnessError>;
        Checkout::find_commit => fn(&Checkout, &str) -> Result<String, HarnessError>;
        Code::built_in => fn() -> Code;
        TreeCopy::checkout => fn(&TreeCopy) -> &Checkout;
        Product::Hiring => Product<'_>;
        [Sanitizer::None, Sanitizer::Address] => [Sanitizer; 2];
    }
    fields!(Code { revision: Revision, solver_sources: Vec<Source> });
    fields!(Revision { commit: Option<String>, changed: bool, sources: String });
    literal!(Source { path: PathBuf, text: String });
    fields!(Changes { files: BTreeMap<PathBuf, Vec<u8>>, left_out: Vec<PathBuf> });
    implement!(Build, TreeCopy => [Send + Sync]);
    implement!(Product<'_> => [Copy + Debug + Send + Sync]);
    implement!(Checkout => [Clone + Debug + Send + Sync]);
    implement!(Code, Source => [Clone + Debug + DeserializeOwned + Send + Serialize + Sync]);
    implement!(Revision => [Clone + Debug + DeserializeOwned + Display + Eq + Send + Serialize + Sync]);
    implement!(Changes => [Clone + Debug + Default + Send + Sync]);
    implement!(Sanitizer => [Copy + Debug + Eq + Send + Sync]);
}

fn corpus() {
    use hiring_corpus::*;
    typed! {
        SMALL_GROUP_WORKERS => usize;
        Corpus::create_provisional => fn(&Path, &[(String, Recipe)]) -> Result<Corpus, CorpusError>;
        Corpus::make_final => fn(&mut Corpus) -> Result<(), CorpusError>;
        Corpus::is_provisional => fn(&Corpus) -> bool;
        Corpus::is_as_created => fn(&Corpus) -> bool;
        Corpus::entries_in => fn(&Path) -> Result<Vec<Entry>, CorpusError>;
        Corpus::pinned_instance => fn(&Corpus, &Entry) -> Result<Instance, CorpusError>;
    }
    fields!(Exported { outdated: Vec<PathBuf>, foreign: Vec<PathBuf> });
}

fn generators() {
    use hiring_gen::Variant::*;
    use hiring_gen::mutation::*;
    use hiring_gen::space::*;
    use hiring_gen::text::*;
    use hiring_gen::*;
    typed! {
        Encoding::call_number => fn(Encoding, &[u8]) -> u64;
        Encoding::aim_at => fn(Encoding, &[u8], &[u64], u64) -> Option<Vec<u8>>;
        draw_operands => fn(u64) -> Option<Vec<u8>>;
        Space::draw_composed => fn(&Space, u64) -> Recipe;
        Space::composed_probes => fn(&Space) -> Vec<Recipe>;
        Space::one_of_each => fn(&Space) -> Vec<Recipe>;
        Delivery::draw => fn(u64, usize) -> Delivery;
        Delivery::only_pieces => fn(Delivery) -> Delivery;
        Delivery::buffer_bytes => fn(Delivery) -> Option<usize>;
        Delivery::simpler => fn(Delivery) -> Vec<Delivery>;
        Delivery::features => fn(Delivery) -> Vec<&'static str>;
        Delivery::bytes_for => fn(Delivery, u64) -> Option<usize>;
        Delivery::apply => fn(Delivery, Vec<u8>) -> Delivered<Vec<u8>>;
        mutate_text => fn(&[u8], u64) -> Option<Vec<u8>>;
        Spelling::draw => fn(u64, usize) -> Spelling;
        Spelling::simpler => fn(Spelling) -> Vec<Spelling>;
        Spelling::features => fn(Spelling) -> Vec<&'static str>;
        Spelling::instance_text => for<'a> fn(Spelling, &'a Instance) -> Box<dyn Read + Send + 'a>;
        Spelling::team_text => for<'a> fn(Spelling, &'a [u32]) -> Box<dyn Read + Send + 'a>;
        Spelling::instance_bytes => fn(Spelling, &Instance) -> Vec<u8>;
        RecipeError::UnknownTransformation => fn(String) -> RecipeError;
        RecipeError::TransformationArgument => fn(String) -> RecipeError;
        RecipeError::TooManyTransformations => fn(usize) -> RecipeError;
        Variant::family => fn(Variant) -> Family;
        Variant::seed => fn(Variant, u64) -> u64;
        Recipe::then => fn(Recipe, Transformation) -> Result<Recipe, RecipeError>;
        |recipe| recipe.transformations().next() => fn(Recipe) -> Option<Transformation>;
        (Transformation::all().clone().len(), Transformation::all().next()) => (usize, Option<Transformation>);
        Transformation::usage => fn(Transformation) -> String;
        Transformation::purpose => fn(Transformation) -> &'static str;
        [
            UniformFullRange, UniformSmallQ, UniformSmallS, UniformAnyScale,
            FloatBudgetRateTimesUnits, FloatBudgetRateTimesUnitsLong, FloatBudgetBudgetOverRate,
            FloatBudgetBudgetOverRateLong, FloatBudgetInverseTimesBudget,
            FloatBudgetInverseTimesBudgetLong, FloatBudgetBudgetOverSalary,
            FloatBudgetBudgetOverSalaryLong, FloatBudgetUnitsOverInverse,
            FloatBudgetUnitsOverInverseLong, FloatBudgetUnitsOverQ, FloatBudgetUnitsOverQLong,
            LeastOverrunLargeValues, LeastOverrunAnyValues, BudgetEdgeUnder, BudgetEdgeOn,
            BudgetEdgeOver, NearTieLowerWins, NearTieHigherWins, FloatTieRateTimesUnitsLowerWins,
            FloatTieRateTimesUnitsHigherWins, FloatTieProductOverQLowerWins,
            FloatTieProductOverQHigherWins, FloatTieUnitsOverQLowerWins,
            FloatTieUnitsOverQHigherWins, FloatTieCrossProductLowerWins,
            FloatTieCrossProductHigherWins, WidthCountUnits, WidthCountCost, WidthCountProduct,
            WidthCountQuotient, WidthChoiceUnitsAstrideLowerWins, WidthChoiceUnitsAstrideHigherWins,
            WidthChoiceUnitsPastLowerWins, WidthChoiceUnitsPastHigherWins,
            WidthChoiceCostAstrideLowerWins, WidthChoiceCostAstrideHigherWins,
            WidthChoiceCostPastLowerWins, WidthChoiceCostPastHigherWins,
            WidthChoiceProductAstrideLowerWins, WidthChoiceProductAstrideHigherWins,
            WidthChoiceProductPastLowerWins, WidthChoiceProductPastHigherWins, NeighboursNearOne,
            NeighboursAnySalary, NeighboursAnyMagnitude, TeamEdge, LimitAllAtMax,
            LimitHighestRateLast, LimitAllAtLowestRate, LimitBudgetOfOne, LimitSmallestWorkerLast,
            LimitLargestQLast, LimitCheaperByLeastStep, LimitLargestBudget, Nobody, EverybodyBarely,
            EverybodyAmply, EverybodyLargestBudget, PlateauCheapestFirst, PlateauCheapestLast,
            PlateauCheapestBetween, Peaks, EvictionOneByOne, EvictionAllAtOnce, OrderedRateRising,
            OrderedRateFalling, OrderedRateOrganPipe, OrderedRateAgainstMedian, OrderedQRising,
            OrderedQFalling, OrderedQOrganPipe, OrderedQAgainstMedian, OrderedSRising,
            OrderedSFalling, OrderedSOrganPipe, OrderedSAgainstMedian, MonotoneQFalls,
            MonotoneQRises, EqualRates, Duplicates, Clustered, Extremes, Powers, Swarm,
            WidthCrossLowerWins, WidthCrossHigherWins, AmpleBudget, AmpleProduct, AmpleQuotient,
            BrimEverybody, BrimLastToFit, BrimAnyBudget, LatticeRatesOnEdges,
            LatticeRatesBesideEdges, LatticeQOnEdges
        ] => [Variant; 100];
    }
    implement!(Delivered<io::Empty> => [Read + Send + Sync + Write]);
    implement!(Delivery, Spelling => [Copy + Debug + Default + DeserializeOwned + Display + Eq + Send + Serialize + Sync]);
    implement!(Variant => [Copy + Debug + Eq + Ord + Send + Sync]);
    implement!(Transformation => [Copy + Debug + DeserializeOwned + Display + Eq + Into<String> + FromStr<Err = RecipeError> + Send + Serialize + Sync + TryFrom<String>]);
}

fn harness() {
    use hiring_harness::*;
    typed! {
        |it: hiring_harness::Checkout| it => fn(hiring_checkout::Checkout) -> hiring_checkout::Checkout;
        |it: hiring_harness::Revision| it => fn(hiring_checkout::Revision) -> hiring_checkout::Revision;
        |it: hiring_harness::Source| it => fn(hiring_checkout::Source) -> hiring_checkout::Source;
        |it: hiring_harness::Setup| it => fn(hiring_judge::Setup) -> hiring_judge::Setup;
        Session::stress => fn(&Session, Program, Selection, RunOptions) -> Result<Summary, HarnessError>;
        command_subjects => fn(&Path) -> Vec<Arc<dyn Subject>>;
        with_setup => fn(&Arc<dyn Subject>, Setup) -> Arc<dyn Subject>;
    }
    fields!(Comparison { warnings: Vec<String> });
    fields!(Timing { recipe: Recipe, percent: u64, memory_percent: Option<u64> });
    fields!(Timing { was_threaded: Option<bool> });
    fields!(Finding { setup: Option<Setup>, original_setup: Option<Setup> });
    fields!(Finding { revision: Option<Revision> });
    fields!(CheckedSummary { checks: Option<String>, why_not: Option<String>, cases: u64 });
    fields!(CheckedSummary { max_workers: usize, inconclusive: u64 });
    fields!(Gate { tests_the_command: bool, solver_sources: Option<Vec<Source>> });
    fields!(Met { commands: BTreeMap<String, u64>, spellings: BTreeMap<String, u64> });
    fields!(Met { deliveries: BTreeMap<String, u64>, methods: BTreeMap<String, u64> });
    fields!(Met { methods_with_claims: BTreeMap<String, u64> });
    fields!(Met { methods_on_two_threads: BTreeMap<String, u64> });
    fields!(Summary { met: Met, revision: Option<Revision>, checked: Option<CheckedSummary> });
    fields!(Session { revision: Option<Revision> });
    implement!(Timing => [Clone + Debug + Send + Serialize + Sync]);
    implement!(CheckedSummary, Met => [Clone + Debug + Default + DeserializeOwned + Eq + Send + Serialize + Sync]);
}

fn judge() {
    use hiring_judge::properties::*;
    use hiring_judge::*;
    typed! {
        Target::call_seed => fn(Target, &[u8]) -> u64;
        Target::mutate => fn(Target, &[u8], u64) -> Option<Vec<u8>>;
        check_drawn_ways => fn(&[Way], u64, &Instance) -> Result<Option<Violation>, HarnessError>;
        Printed::answer => fn(Printed, &Instance, &[u8]) -> Result<Answer, Verdict>;
        Setup::draw_text => fn(u64, usize) -> Setup;
        Setup::simpler => fn(Setup) -> Vec<Setup>;
        Setup::describe => fn(Setup) -> Vec<(&'static str, String)>;
        Share::NEVER => u64;
        const { Share::one_in([1_u64; 5]) } => Share;
        Share::includes => fn(Share, usize, u64) -> bool;
        Way::is_in_gate => fn(Way, u64, usize) -> bool;
        Way::reads_text => fn(Way) -> bool;
        Way::draw_setup => fn(Way, u64, usize) -> Setup;
        Way::method => fn(Way, &Instance) -> Method;
        Way::answer_with => fn(Way, &Instance, Setup) -> Result<Answer, Verdict>;
        [Printed::Plain, Printed::Json, Printed::JsonWithWages] => [Printed; 3];
        Way::Tuned => Way;
    }
    fields!(Setup { spelling: Spelling, delivery: Delivery, knobs: Option<Knobs> });
    implement!(Printed => [Copy + Debug + Eq + Send + Sync]);
    implement!(Setup => [Copy + Debug + Default + DeserializeOwned + Eq + Send + Serialize + Sync]);
    implement!(Share => [Copy + Debug + Send + Sync]);
}

fn oracle() {
    use hiring_oracle::text::*;
    typed! {
        read_instance => fn(io::Empty) -> Result<Instance, BadText>;
        read_team => fn(io::Empty) -> Result<Vec<u32>, BadText>;
        instance_bytes => fn(&Instance) -> Vec<u8>;
        instance_pieces => fn(&Instance, &mut dyn FnMut(&[u8]));
        push_number => fn(&mut Vec<u8>, u64);
        team_bytes => fn(&[u32]) -> Vec<u8>;
    }
    fields!(BadText { count: Option<usize> });
    implement!(BadText => [Clone + Debug + Display + Eq + Error + Send + Sync]);
}

fn problem() {
    use hiring_problem::file::*;
    typed! {
        write_through => fn(&Path, &[u8]) -> Result<(), FileError>;
        is_draft => fn(&Path) -> bool;
    }
}

fn runner() {
    use hiring_runner::*;
    typed! {
        CheckedRun::Finished => fn(Outcome) -> CheckedRun;
        CheckedRun::Faulty => fn(Fault, Outcome) -> CheckedRun;
        measure_peak_bytes => fn(Command, Cancel<'_>) -> io::Result<Option<u64>>;
        measure_time => fn(Command, Cancel<'_>) -> io::Result<RunTime>;
        run_with_stdin => fn(Command, Stdio, Bounds, Cancel<'_>) -> Result<Ran, RunError>;
        Runner::has_checked_build => fn(&Runner) -> bool;
        Runner::checks => fn(&Runner, Cancel<'_>) -> Result<Result<Checks, String>, RunError>;
        Runner::run_checked => fn(&Runner, &[u8], Bounds, Cancel<'_>) -> Result<CheckedRun, RunError>;
        Runner::find_narrowing => fn(&Runner, &[u8], &[u8], Bounds, Cancel<'_>) -> Option<String>;
        capture => fn(&mut Command, Cancel<'_>) -> io::Result<Option<Output>>;
        follow => fn(&mut Command, &Path, Cancel<'_>, &mut dyn FnMut(&str)) -> io::Result<Option<ExitStatus>>;
        wait_until_read => fn(&PipeWriter, Cancel<'_>) -> io::Result<()>;
        Tethered::supervise => fn(Tethered, fn(&Tethered) -> Order) -> io::Result<ExitStatus>;
        CheckedRun::Inconclusive => CheckedRun;
        [Checks::All, Checks::Sanitizers, Checks::Overflow] => [Checks; 3];
        [Order::Continue, Order::Interrupt, Order::Kill] => [Order; 3];
    }
    fields!(Fault { place: Option<String>, kind: String, details: String });
    fields!(CpuTime { main_thread: Duration, other_threads: Duration });
    fields!(RunTime { wall: Duration, cpu: Option<CpuTime> });
    fields!(ProgramSpec { is_checked: bool });
    implement!(CheckedRun => [Clone + Debug + Send + Sync]);
    implement!(Checks => [Copy + Debug + Display + Eq + Send + Sync]);
    implement!(Fault => [Clone + Debug + Display + Eq + Send + Sync]);
    implement!(CpuTime, RunTime => [Copy + Debug + Send + Sync]);
    implement!(Order => [Copy + Debug + Eq + Send + Sync]);
}

fn solver() {
    use hiring_solver::*;
    typed! {
        Method::or_fallback => fn(Method, &Instance) -> Method;
        Method::name => fn(Method) -> &'static str;
        solve_tuned => fn(&Instance, Option<Method>, Knobs) -> Solution;
    }
    fields!(Knobs { block_workers: Option<usize>, piece_workers: Option<usize> });
    fields!(Knobs { sample_workers: Option<usize>, sieve_period: Option<usize> });
    fields!(Knobs { precision: Option<u32>, split_seed: Option<u64>, in_place: bool });
    implement!(Knobs => [Copy + Debug + Default + DeserializeOwned + Eq + Send + Serialize + Sync]);
}

fn suite() {
    use hiring_suite::*;
    typed! {
        Audit::add_unjudged => fn(&mut Audit, &[LeftOut]);
        Item::path => fn(&Item) -> &Path;
        is_zip => fn(&Path) -> bool;
        search_tests => fn(&Path) -> Result<Found, HarnessError>;
    }
    fields!(Audit { results: Vec<ProgramResult>, answer_files: usize });
    fields!(Audit { missing_answers: Vec<PathBuf>, unjudged: Vec<Remark>, warnings: Vec<String> });
    fields!(AuditedCase { is_file: bool });
    fields!(ProgramResult { name: String, role: Role, cases: usize, rejections: usize });
    fields!(ProgramResult { smallest_rejection: Option<Remark> });
    fields!(Fresh { warnings: Vec<String> });
    fields!(Panel<'_> { stops_early: bool });
    fields!(LeftOut { may_be: Option<Side> });
    variants!(Side { Input, Answer });
    implement!(ProgramResult => [Clone + Debug + Send + Serialize + Sync]);
    implement!(Side => [Copy + Debug + Eq + Send + Serialize + Sync]);
}

fn zoo() {
    use hiring_zoo::slips::*;
    typed! {
        RARE_SLIPS => &[Slip];
        SLIPS => &[Slip];
    }
    fields!(Slip { name: &'static str });
    implement!(Slip => [Send + Sync]);
}

//! `hiring-problem`, `hiring-solver` and `hiring-oracle`.

use std::cmp::Ordering;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use hiring_oracle::{Optimum, Price, TooLarge};
use hiring_problem::file::{self, FileError};
use hiring_problem::text::{self, ReadError, TeamError};
use hiring_problem::{Answer, Cost, Instance, InstanceError, Limits, Worker};
use hiring_solver::arithmetic::{self, Arithmetic, Own};
use hiring_solver::{Method, Solution};

use crate::variants;
use crate::{fields, implement, typed};

fn problem() {
    typed! {
        Answer { team: vec![], cost: None } => Answer;
        Worker { salary: 1_u32, qualification: 1_u32 } => Worker;
        Worker::new => fn(u32, u32) -> Worker;
        Cost::new => fn(u128, u32) -> Option<Cost>;
        Cost::numerator => fn(Cost) -> u128;
        Cost::denominator => fn(Cost) -> u32;
        Instance::new => fn(u64, Vec<Worker>) -> Result<Instance, InstanceError>;
        Instance::from_pairs => fn(u64, &[(u32, u32)]) -> Result<Instance, InstanceError>;
        Instance::budget => fn(&Instance) -> u64;
        Instance::workers => fn(&Instance) -> &[Worker];
        Instance::max_value => fn(&Instance) -> u32;
        Instance::with_budget => fn(Instance, u64) -> Instance;
        Instance::is_within => fn(&Instance, Limits) -> bool;
        Instance::limits => fn(&Instance) -> Limits;
        [InstanceError::TooManyWorkers, InstanceError::ZeroValue] => [fn(usize) -> InstanceError; 2];
        Limits::ALL => [Limits; 2];
        |limits| match limits { Limits::Contest | Limits::Wide => () } => fn(Limits);
        Limits::workers => fn(Limits) -> RangeInclusive<usize>;
        Limits::max_value => fn(Limits) -> u32;
        Limits::budget => fn(Limits) -> RangeInclusive<u64>;
        Limits::nearest_budget => fn(Limits, u128) -> u64;
        |cause| FileError::during("read", Path::new(""))(cause) => fn(io::Error) -> FileError;
        file::read => fn(&Path) -> Result<Vec<u8>, FileError>;
        file::list => fn(&Path) -> Result<Vec<PathBuf>, FileError>;
        file::write => fn(&Path, &[u8]) -> Result<(), FileError>;
        text::read_instance => fn(io::StdinLock<'static>) -> Result<Instance, ReadError>;
        text::write_instance => fn(&Instance, io::Sink) -> io::Result<()>;
        text::instance_bytes => fn(&Instance) -> Vec<u8>;
        text::read_team => fn(io::StdinLock<'static>) -> Result<Vec<u32>, TeamError>;
        text::write_team => fn(&[u32], io::Sink) -> io::Result<()>;
        text::team_bytes => fn(&[u32]) -> Vec<u8>;
        text::validate => fn(io::StdinLock<'static>, Limits) -> Result<(), ReadError>;
    }
    fields!(Answer { team: Vec<u32>, cost: Option<Cost> });
    fields!(ReadError { line: u64, column: u64, cause: String });
    fields!(TeamError { count: Option<usize>, error: ReadError });
    implement!(Answer => [Clone + Debug + Default + Eq + From<Vec<u32>> + From<Solution>]);
    implement!(Cost, Price => [Copy + Debug + Display + Eq + From<Cost> + From<Price>]);
    implement!(Worker, Instance, Limits => [Clone + Debug + Eq + Hash + Send + Sync]);
    implement!(Limits => [Copy + Display + FromStr + serde::Serialize + serde::de::DeserializeOwned]);
    implement!(InstanceError, ReadError, TeamError, TooLarge, FileError => [Error + Send + Sync]);
}

/// A user's `Arithmetic` that is neither `Send` nor `Sync`, so the trait cannot start to require them.
#[derive(Clone, Copy)]
struct UserArithmetic(*const ());

impl Arithmetic for UserArithmetic {
    fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
        arithmetic::exceeds_budget(rate, total, budget)
    }

    fn compare_costs(self, left: (Worker, u64), right: (Worker, u64)) -> Ordering {
        arithmetic::compare_costs(left, right)
    }
}

fn solver() {
    typed! {
        [hiring_solver::BUCKETS_FROM_WORKERS, hiring_solver::SORT_UP_TO_WORKERS] => [usize; 2];
        hiring_solver::BUCKETS_UP_TO_VALUE => u32;
        [Method::Heap, Method::Shelves, Method::Buckets { sort_up_to: 1_usize }] => [Method; 3];
        Method::fastest_for => fn(&Instance) -> Method;
        hiring_solver::solve => fn(&Instance) -> Solution;
        hiring_solver::solve_with => fn(&Instance, Method) -> Solution;
        hiring_solver::solve_using => fn(&Instance, Method, UserArithmetic) -> Solution;
        arithmetic::MAX_TOTAL => u64;
        arithmetic::compare_rates => fn(Worker, Worker) -> Ordering;
    }
    fields!(Solution { team: Vec<u32>, cost: Cost, rate: Cost });
    implement!(Own => [Arithmetic + Debug]);
    implement!(Method, Solution => [Clone + Debug + Eq]);
}

fn oracle() {
    typed! {
        hiring_oracle::EXHAUSTIVE_MAX_WORKERS => usize;
        hiring_oracle::exhaustive => fn(&Instance) -> Result<Optimum, TooLarge>;
        hiring_oracle::reference => fn(&Instance) -> Optimum;
        TooLarge => fn(usize) -> TooLarge;
        Optimum::agrees_with => fn(&Optimum, &Optimum) -> bool;
        Price::ZERO => Price;
        Price::whole => fn(u64) -> Price;
        Price::of_units => fn(Worker, u64) -> Price;
        Price::of_team => fn(Vec<Worker>) -> Price;
        Price::rate_order => fn(Worker) -> u128;
        [Price::floor, Price::ceil] => [fn(Price) -> u128; 2];
    }
    fields!(Optimum { team: Vec<u32>, price: Price });
    implement!(Price, Worker => [Copy + Ord]);
}

fn problem_additions() {
    use hiring_problem::HarnessError;
    typed! {
        [HarnessError::Usage, HarnessError::Broken] => [fn(String) -> HarnessError; 2];
        [HarnessError::Cancelled, HarnessError::failed_to("")(1)] => [HarnessError; 2];
        Instance::into_workers => fn(Instance) -> Vec<Worker>;
        const { Worker::new(1, 1) } => Worker;
        const { Limits::Wide.workers() } => RangeInclusive<usize>;
        const { Limits::Wide.max_value() } => u32;
        const { Limits::Wide.budget() } => RangeInclusive<u64>;
    }
    implement!(HarnessError => [Error + Send + Sync + From<FileError>]);
    implement!(InstanceError, ReadError, TeamError => [Clone + Eq]);
    implement!(Limits => [FromStr<Err = String>]);
    implement!(Answer, Cost => [Send + Sync]);
}

/// A user's `Arithmetic` that defines no method, so every method must keep its default.
#[derive(Clone, Copy)]
struct Defaults;

impl Arithmetic for Defaults {}

fn solver_additions() {
    use hiring_solver::Cores;
    typed! {
        hiring_solver::WINDOW_FROM_WORKERS => usize;
        hiring_solver::solve_owned => fn(Instance, Cores) -> Solution;
        Method::Window => Method;
        Own => Own;
    }
    variants!(Cores { One, Two, Auto });
    implement!(Cores, Method => [Copy + Debug + Eq + Send + Sync]);
    implement!(Solution, Own => [Send + Sync]);
}

fn oracle_additions() {
    typed! {
        hiring_oracle::ranked => fn(&Instance) -> Optimum;
        const { Price::whole(1) } => Price;
    }
    implement!(Optimum, Price => [Clone + Debug + Send + Sync]);
    implement!(TooLarge => [Copy + Eq]);
}

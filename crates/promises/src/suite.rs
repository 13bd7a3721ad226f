//! `hiring-suite`.

use std::fmt::Debug;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hiring_corpus::Corpus;
use hiring_gen::Recipe;
use hiring_harness::{HarnessError, Instance, Limits, Session, Subject, VerdictKind};
use hiring_suite::{
    Audit, AuditedCase, Chosen, Contestant, Filled, Found, Fresh, FreshCase, Item, LeftOut, Panel,
    Remark, Role, Ruling, Test, Wish,
};
use serde::Serialize;

use crate::{fields, implement, literal, typed, variants};

fn panel() {
    typed! {
        Contestant::zoo => fn() -> Vec<Contestant>;
        |contestants, session, jobs| Panel::new(contestants, session, jobs)
            => fn(Vec<Contestant>, &Session, NonZeroUsize) -> Result<Panel<'_>, HarnessError>;
        Ruling::is_rejection => fn(Ruling) -> bool;
    }
    fields!(Panel<'_> { contestants: Vec<Contestant> });
    literal!(Contestant { subject: Arc<dyn Subject>, role: Role });
    variants!(Role { Zoo, Wrong, Right });
    variants!(Ruling { NotRun, Accepted, Rejected(VerdictKind) });
    implement!(Role, Ruling => [Copy + Debug + Eq + Send + Sync + Serialize]);
    implement!(Contestant, Panel<'_> => [Send + Sync]);
    implement!(Contestant => [Clone]);
}

fn search() {
    typed! {
        hiring_suite::search => fn(&Path, bool) -> Result<Found, HarnessError>;
        hiring_suite::is_artifact => fn(&Path) -> bool;
        Test::of_file => fn(PathBuf) -> Test;
        Test::of_corpus => fn(&Corpus) -> Result<Vec<Test>, HarnessError>;
        Test::instance => fn(&Test) -> Result<Instance, String>;
    }
    fields!(Found { items: Vec<Item>, left_out: Vec<LeftOut> });
    fields!(LeftOut { path: PathBuf, reason: &'static str });
    fields!(Test { path: PathBuf, answer: Option<PathBuf>, is_meant_wide: bool });
    variants!(Item { Finding(PathBuf), Artifact(PathBuf), Test(Test) });
    implement!(Found, Item, LeftOut, Test => [Clone + Debug + Send + Sync]);
    implement!(Found => [Default]);
    implement!(LeftOut => [Serialize]);
}

fn audits() {
    typed! {
        hiring_suite::audit => fn(&Panel<'_>, &[Test], Limits) -> Result<Audit, HarnessError>;
        hiring_suite::fill => fn(&Panel<'_>, &Audit, &Wish, &Path) -> Result<Filled, HarnessError>;
        Audit::is_clean => fn(&Audit) -> bool;
    }
    fields!(Audit { version: u32, programs: Vec<String>, cases: Vec<AuditedCase>, survivors: Vec<String> });
    fields!(Audit { right_failures: Vec<Remark>, wrong_answers: Vec<Remark>, outside_limits: Vec<Remark> });
    fields!(Audit { meant_wide: Vec<PathBuf>, untidy: Vec<Remark>, duplicates: Vec<Remark> });
    fields!(Audit { redundant: Vec<PathBuf>, limits_never_reached: Vec<String> });
    fields!(AuditedCase { path: PathBuf, workers: Option<usize>, rulings: Vec<Ruling> });
    fields!(Filled { cases: Vec<Remark>, survivors: Vec<String> });
    fields!(Remark { path: PathBuf, reason: String });
    implement!(Audit, AuditedCase, Filled, Remark => [Clone + Debug + Send + Sync + Serialize]);
    implement!(Audit => [Default]);
}

fn fresh_suites() {
    typed! {
        hiring_suite::choose => fn(&Panel<'_>, &Wish) -> Result<Vec<Chosen>, HarnessError>;
        hiring_suite::create => fn(&Panel<'_>, &Wish, &Path) -> Result<Fresh, HarnessError>;
        Wish::new => fn(u64) -> Wish;
    }
    fields!(Chosen { recipe: Recipe, rulings: Vec<Ruling> });
    fields!(Fresh { version: u32, seed: u64, cases: Vec<FreshCase>, survivors: Vec<String> });
    fields!(FreshCase { name: String, recipe: Recipe, rejects: Vec<String> });
    fields!(Wish { seed: u64, cases: usize, max_workers: usize, limits: Limits });
    implement!(Chosen, Fresh, FreshCase, Wish => [Clone + Debug + Send + Sync]);
    implement!(Fresh, FreshCase => [Serialize]);
}

//! The properties behind the fuzz targets. They know no fuzz engine: each takes bytes, so
//! libFuzzer, proptest and `hiring replay` all check the same thing.

mod arithmetic;
mod readers;
mod relations;
mod triage;

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use hiring_gen::encoding::{self, Operands};
use hiring_problem::Instance;
use hiring_problem::text::instance_bytes;
use hiring_solver::BUCKETS_UP_TO_VALUE;
use serde::{Deserialize, Serialize};

pub use self::triage::{ARTIFACT_FILE, record_unexplained, triage};
use crate::subject::SUBJECTS_WITHOUT_BUCKETS;
use crate::trial::{assess, verdict_on};
use crate::{HarnessError, Subject, Verdict, consult_oracles, solver_subjects};

/// Names causes, one a line, that [`fuzz`] lets pass, so that a campaign gets beyond a known fault.
pub const KNOWN_CAUSES_VARIABLE: &str = "HIRING_FUZZ_KNOWN_CAUSES";
/// Comes before the cause in the message with which [`fuzz`] panics.
pub const CAUSE_MARK: &str = "hiring cause: ";
/// Comes before the message with which [`fuzz`] panics if the harness itself is at fault.
pub const BROKEN_MARK: &str = "hiring harness failed: ";

static SOLVER: LazyLock<Vec<Arc<dyn Subject>>> = LazyLock::new(solver_subjects);

/// A fuzz target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Target {
    /// The solver against both oracles, on up to 12 workers.
    Differential,
    /// The solver against the reference on runs of workers, and relations between instances.
    Large,
    /// The solver's arithmetic against big integers.
    Overflow,
    /// The readers never panic, and what they read can be written and read again.
    Parse,
}

/// A property that did not hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// What went wrong.
    pub verdict: Verdict,
    /// Violations with the same cause are taken for one fault, whichever target met them.
    pub cause: String,
    /// The instance that was answered wrongly, if there is one.
    pub instance: Option<Instance>,
}

impl Target {
    /// Every target.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        [Self::Differential, Self::Large, Self::Overflow, Self::Parse].into_iter()
    }

    /// Bytes past this many add nothing, or only time.
    pub fn max_len(self) -> usize {
        match self {
            Self::Differential => 11 + 8 * encoding::SMALL_MAX_WORKERS,
            Self::Large => 1024,
            Self::Overflow => 39,
            Self::Parse => 512,
        }
    }

    /// Checks the target's property on some bytes.
    pub fn check(self, bytes: &[u8]) -> Result<Option<Violation>, HarnessError> {
        match self {
            Self::Differential => {
                let instance = encoding::decode_small(bytes);
                check_instance(affordable_methods(&instance), &instance)
            }
            Self::Large => {
                let instance = encoding::decode_runs(bytes);
                relations::check(affordable_methods(&instance), &instance)
            }
            Self::Overflow => Ok(arithmetic::check(&encoding::decode_operands(bytes))),
            Self::Parse => Ok(readers::check(bytes)),
        }
    }

    /// The instance that some bytes stand for. For `overflow` it holds the two workers who set the
    /// rates, and for `parse` it is the bytes read as an input.
    pub fn instance(self, bytes: &[u8]) -> Option<Instance> {
        match self {
            Self::Differential => Some(encoding::decode_small(bytes)),
            Self::Large => Some(encoding::decode_runs(bytes)),
            Self::Overflow => {
                let Operands { teams, budget } = encoding::decode_operands(bytes);
                Instance::new(budget, teams.map(|(rate, _)| rate).to_vec()).ok()
            }
            Self::Parse => {
                crate::subject::panics::catch(|| hiring_problem::text::read_instance(bytes).ok())
                    .ok()?
            }
        }
    }

    /// Bytes from which the target can start on this instance, if it is small enough.
    pub fn seed(self, instance: &Instance) -> Option<Vec<u8>> {
        let bytes = match self {
            Self::Differential => encoding::encode_small(instance),
            Self::Large => encoding::encode_runs(instance),
            Self::Overflow => {
                arithmetic::operands_of(instance).as_ref().map(encoding::encode_operands)
            }
            Self::Parse => Some(instance_bytes(instance)),
        };
        bytes.filter(|bytes| bytes.len() <= self.max_len())
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let names = || Self::all().map(|target| target.to_string()).collect::<Vec<_>>().join(", ");
        Self::all()
            .find(|target| target.to_string() == name)
            .ok_or_else(|| format!("the targets are {}", names()))
    }
}

/// The bucket methods walk a table as long as the largest value, which under instrumentation takes
/// many times longer than all else. Where it is long, they meet one instance in eight.
fn affordable_methods(instance: &Instance) -> &'static [Arc<dyn Subject>] {
    let has_long_table = (1000..=BUCKETS_UP_TO_VALUE).contains(&instance.max_value());
    let is_its_turn = instance
        .workers()
        .first()
        .is_some_and(|first| (first.salary ^ first.qualification) % 8 == 0);
    if has_long_table && !is_its_turn { &SOLVER[..SUBJECTS_WITHOUT_BUCKETS] } else { &SOLVER }
}

/// Judges each subject on one instance. A hang is left for the caller's engine to notice.
pub fn check_instance(
    subjects: &[Arc<dyn Subject>],
    instance: &Instance,
) -> Result<Option<Violation>, HarnessError> {
    let optimum = consult_oracles(instance)?;
    for subject in subjects {
        let reply = subject.answer(instance, &|| false)?;
        if verdict_on(instance, &optimum, &reply)?.is_some() {
            return Ok(assess(subject, instance, reply, &|| false)?.map(|failure| Violation {
                verdict: failure.verdict,
                cause: failure.cause,
                instance: Some(failure.instance),
            }));
        }
    }
    Ok(None)
}

/// The body of a fuzz target. Returns whether the bytes are worth keeping.
///
/// # Panics
///
/// On a violation whose cause is not known, which is how a fuzz engine is told.
pub fn fuzz(target: Target, bytes: &[u8]) -> bool {
    static KNOWN: LazyLock<String> =
        LazyLock::new(|| std::env::var(KNOWN_CAUSES_VARIABLE).unwrap_or_default());
    match target.check(bytes) {
        Ok(None) => true,
        Ok(Some(violation)) if KNOWN.lines().any(|known| known == violation.cause) => false,
        Ok(Some(violation)) => panic!("{}\n{CAUSE_MARK}{}", violation.verdict, violation.cause),
        Err(error) => panic!("{BROKEN_MARK}{error}"),
    }
}

//! A campaign's options, and the stages that it reports as it runs.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use hiring_harness::fuzzing::Target;

use crate::Report;

/// What a campaign is to do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How long to fuzz, not counting the build and the final minimising.
    pub time: Duration,
    /// Processes at a time.
    pub jobs: NonZeroUsize,
    /// The targets that share the time. If all are listed, `hiring verify` and
    /// `hiring uninstrumented` get a share too.
    pub targets: Vec<Target>,
    /// Where findings and the report go.
    pub out: PathBuf,
    /// Use stable Rust even if nightly is installed.
    pub stable_only: bool,
    /// The RNG seeds of the child processes count up from this value.
    pub seed: u32,
    /// Set this to stop early and keep what was found.
    pub interrupt: Arc<AtomicBool>,
    /// Add the committed seeds and the cases of `corpus/` to the fuzz corpora.
    pub uses_seeds: bool,
    /// The output folder of an earlier campaign or merge, whose inputs and findings are imported.
    /// Any results already in `out` are always imported.
    pub resume: Option<PathBuf>,
}

impl Options {
    /// Options that fuzz every target, and also use AddressSanitizer if nightly is installed.
    pub fn new(time: Duration, jobs: NonZeroUsize, out: PathBuf, seed: u32) -> Self {
        Self {
            time,
            jobs,
            targets: Target::all().collect(),
            out,
            stable_only: false,
            seed,
            interrupt: Arc::default(),
            uses_seeds: true,
            resume: None,
        }
    }

    pub(crate) fn has_sampler(&self) -> bool {
        Target::all().all(|target| self.targets.contains(&target))
    }
}

/// What a campaign is doing now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Stage<'a> {
    /// Compiling.
    Building,
    /// Fuzzing, with the figures so far.
    Fuzzing(&'a Report),
    /// Minimising the inputs of a target.
    Minimising(Target),
}

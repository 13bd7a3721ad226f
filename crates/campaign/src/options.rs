//! What a campaign is asked to do, and what it says as it goes.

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
    /// How long to fuzz. Building comes before this, and a last minimising after.
    pub time: Duration,
    /// Processes at a time.
    pub jobs: NonZeroUsize,
    /// The targets that share the time. If they are all there, the gate's sampler has a share too.
    pub targets: Vec<Target>,
    /// Where findings and the report go.
    pub out: PathBuf,
    /// Use stable Rust even if nightly is installed.
    pub stable_only: bool,
    /// From which the seeds of libFuzzer and the sampler are counted up.
    pub seed: u32,
    /// Set this to wind up and keep what was found.
    pub interrupt: Arc<AtomicBool>,
    /// Start from the committed seeds and the corpus, besides what was learned.
    pub uses_seeds: bool,
    /// The results of an earlier campaign or merge, whose inputs and findings are taken over. Those
    /// in `out` always are.
    pub resume: Option<PathBuf>,
}

impl Options {
    /// Every target, on the best toolchain present.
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

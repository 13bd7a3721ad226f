//! The part of a campaign that needs no coverage, and so runs the release build at full speed.
//!
//! It judges `solve` on lists of workers, each under many budgets. The lists come from four sources
//! by turns: random inputs of `differential`, of `large` and of `recipe`, and all small lists in order.
//! Each list is first written to a file as an input of its fuzz target. A failure, a crash or a hang
//! then becomes a finding just as one of that target does.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hiring_gen::Rng;
use hiring_gen::encoding::{EditedRecipe, decode_runs, encode_small};
use hiring_gen::mutation::{random_large_recipe, random_small_instance};
use hiring_gen::small_lists::SmallLists;
use hiring_oracle::Ranking;
use hiring_problem::Instance;
use serde::{Deserialize, Serialize};

use super::budgets::{MOST_STEPS, check_budgets, further_budgets_sharing};
use super::engine::raise_if_new;
use super::{CurrentInput, Target, progress};
use crate::{HarnessError, Standard};

/// Comes before a [`ListProgress`], as JSON.
pub const LISTS_MARK: &str = "hiring lists: ";
/// The targets as whose inputs the lists are written.
pub const TARGETS: [Target; 3] = [Target::Differential, Target::Large, Target::Recipe];

/// Each source runs for a small multiple of this before the next has its turn.
const TURN: Duration = Duration::from_millis(100);
/// The longest random input of `large`, which holds about 20 runs of workers.
const MOST_RANDOM_BYTES: u64 = 128;

/// How far a process has got.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct ListProgress {
    /// How many lists it has judged since it last said so.
    pub lists: u64,
    /// Every list of [`SmallLists`] before this position has passed.
    pub position: Option<u64>,
}

/// Where the process keeps its [`CurrentInput`] while that is one of this target.
pub fn current_input_path(stem: &Path, target: Target) -> PathBuf {
    stem.with_extension(target.to_string())
}

/// Judges lists until `time` is over. The small lists in order go on from `position`, if there is one.
///
/// # Panics
///
/// On a violation whose cause is not known, as a fuzz target does.
pub fn judge_lists(
    seed: u64,
    position: Option<u64>,
    time: Duration,
    input_stem: &Path,
) -> Result<(), HarnessError> {
    let mut judge = ListJudge::new(input_stem)?;
    judge.progress.position = position;
    let mut in_order = position.map(SmallLists::from_position);
    let mut rng = Rng::new([seed, 7, 0, 0]);
    let started = Instant::now();
    while started.elapsed() < time {
        repeat_for(2 * TURN, || judge.small(&random_small_instance(&mut rng)));
        repeat_for(TURN, || judge.runs(&random_bytes(&mut rng)));
        repeat_for(6 * TURN, || judge.recipe(&random_large_recipe(&mut rng)));
        if let Some(lists) = &mut in_order
            && !repeat_for(2 * TURN, || judge.next_in_order(lists))
        {
            // The position stays before a failing list, so that no report counts it as passed.
            in_order = None;
        }
        progress::print_now();
        eprintln!("{LISTS_MARK}{}", serde_json::to_string(&judge.progress).unwrap_or_default());
        judge.progress.lists = 0;
    }
    Ok(())
}

fn random_bytes(rng: &mut Rng) -> Vec<u8> {
    (0..rng.between(0, MOST_RANDOM_BYTES)).map(|_| rng.between(0, 255) as u8).collect()
}

/// Repeats `check` until it fails or `time` is over. Returns whether it has always passed.
fn repeat_for(time: Duration, mut check: impl FnMut() -> bool) -> bool {
    let started = Instant::now();
    while started.elapsed() < time {
        if !check() {
            return false;
        }
    }
    true
}

/// Each method returns whether its list has passed.
struct ListJudge {
    small_input: CurrentInput,
    runs_input: CurrentInput,
    recipe_input: CurrentInput,
    progress: ListProgress,
}

impl ListJudge {
    fn new(input_stem: &Path) -> Result<Self, HarnessError> {
        let [small, runs, recipe] = TARGETS.map(|target| {
            CurrentInput::create(&current_input_path(input_stem, target), target.max_len())
                .map_err(HarnessError::failed_to("create the file for the current input"))
        });
        let progress = ListProgress::default();
        Ok(Self { small_input: small?, runs_input: runs?, recipe_input: recipe?, progress })
    }

    fn next_in_order(&mut self, lists: &mut SmallLists) -> bool {
        let Some(workers) = lists.next() else { return false };
        // No step lies at the largest budget, so it adds one more instance.
        let has_passed = self.small(&Instance::verbatim(u64::MAX, workers).expect("no value is 0"));
        if has_passed {
            self.progress.position = Some(lists.next_position());
        }
        has_passed
    }

    fn small(&mut self, instance: &Instance) -> bool {
        self.progress.lists += 1;
        let bytes = encode_small(instance).expect("the list is small");
        self.small_input.during(&bytes, || check(Target::Differential, &bytes, instance))
    }

    fn runs(&mut self, bytes: &[u8]) -> bool {
        self.progress.lists += 1;
        self.runs_input.during(bytes, || check(Target::Large, bytes, &decode_runs(bytes)))
    }

    fn recipe(&mut self, bytes: &[u8]) -> bool {
        self.progress.lists += 1;
        let instance = EditedRecipe::decode(bytes).build();
        self.recipe_input.during(bytes, || check(Target::Recipe, bytes, &instance))
    }
}

/// Judges the workers under the instance's own budget, and on both sides of their steps.
fn check(target: Target, bytes: &[u8], instance: &Instance) -> bool {
    let ranking = Ranking::new(instance.workers());
    let mut budgets = further_budgets_sharing(instance, MOST_STEPS, Some(&ranking));
    progress::count(instance, budgets.len());
    let (count, price) = ranking.best_within(instance.budget());
    budgets.push((instance.budget(), Standard { count, price }));
    raise_if_new(target, bytes, check_budgets(instance, &budgets))
}

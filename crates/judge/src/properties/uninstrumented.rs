//! The part of a campaign that needs no coverage, and so runs the release build at full speed.
//!
//! It alternates between random inputs for each fuzz target and an exhaustive enumeration of small
//! lists of workers. Each input is first written to a file, so that a failure, a crash or a hang
//! becomes a finding of that target, just as under the fuzzer.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hiring_gen::Rng;
use hiring_gen::encoding::encode_small;
use hiring_gen::mutation::{random_large_recipe, random_operands, random_small_instance};
use hiring_gen::small_lists::SmallLists;
use hiring_gen::text::random_damaged_text;
use hiring_oracle::Ranking;
use hiring_problem::Instance;
use serde::{Deserialize, Serialize};

use super::budgets::{MOST_STEPS, check_budgets, further_budgets_sharing};
use super::engine::raise_if_new;
use super::{CurrentInput, Target, Violation, progress};
use crate::{HarnessError, Standard};

/// Prefix of a log line that holds a [`ListProgress`] as JSON.
pub const LISTS_MARK: &str = "hiring lists: ";

/// How long the enumeration of small lists runs before the random inputs get their next turn.
const IN_ORDER_TURN: Duration = Duration::from_millis(200);
/// The most bytes in a random input for the `large` target: about 20 runs of workers.
const MOST_RANDOM_BYTES: u64 = 128;

/// How far a process has got.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct ListProgress {
    /// How many lists of workers the process has judged since its previous progress line.
    pub lists: u64,
    /// Every list of [`SmallLists`] before this position has passed.
    pub position: Option<u64>,
}

/// The path of the process's [`CurrentInput`] file for `target`. Each target has its own.
pub fn current_input_path(stem: &Path, target: Target) -> PathBuf {
    stem.with_extension(target.to_string())
}

/// Judges inputs for the duration `time`. The enumeration of small lists resumes at `position`, or
/// is skipped if that is `None`.
///
/// # Panics
///
/// On a violation whose cause is not known, as a fuzz target does.
pub fn run(
    seed: u64,
    position: Option<u64>,
    time: Duration,
    input_stem: &Path,
) -> Result<(), HarnessError> {
    let mut judge = InputJudge::new(input_stem)?;
    judge.progress.position = position;
    let mut in_order = position.map(SmallLists::from_position);
    let mut rng = Rng::new([seed, 7, 0, 0]);
    let started = Instant::now();
    while started.elapsed() < time {
        for target in Target::all() {
            // A failure with a known cause does not end the turn, so it hides no other bug.
            let end = Instant::now() + turn_of(target);
            while Instant::now() < end {
                judge.check(target, &random_input(target, &mut rng));
            }
        }
        if let Some(lists) = &mut in_order
            && !judge.check_in_order(lists)
        {
            // Stop enumerating. The position stays before any failing list, so that no report
            // counts that list as passed.
            in_order = None;
        }
        progress::print_now();
        eprintln!("{LISTS_MARK}{}", serde_json::to_string(&judge.progress).unwrap_or_default());
        judge.progress.lists = 0;
    }
    Ok(())
}

/// How long a target's random inputs run before the next target's. One input of the `recipe` target
/// takes many milliseconds, so that target gets half of the time.
fn turn_of(target: Target) -> Duration {
    Duration::from_millis(match target {
        Target::Recipe => 750,
        Target::Differential => 200,
        Target::Large | Target::Overflow | Target::Parse => 100,
    })
}

fn random_input(target: Target, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = match target {
        Target::Differential => encode_small(&random_small_instance(rng)).expect("it is small"),
        Target::Large => {
            let length = rng.between(0, MOST_RANDOM_BYTES);
            (0..length).map(|_| rng.between(0, 255) as u8).collect()
        }
        Target::Overflow => random_operands(rng),
        Target::Parse => random_damaged_text(rng),
        Target::Recipe => random_large_recipe(rng),
    };
    bytes.truncate(target.max_len());
    bytes
}

struct InputJudge {
    current_inputs: BTreeMap<Target, CurrentInput>,
    progress: ListProgress,
}

impl InputJudge {
    fn new(input_stem: &Path) -> Result<Self, HarnessError> {
        let mut current_inputs = BTreeMap::new();
        for target in Target::all() {
            let file =
                CurrentInput::create(&current_input_path(input_stem, target), target.max_len())
                    .map_err(HarnessError::failed_to("create the file for the current input"))?;
            current_inputs.insert(target, file);
        }
        Ok(Self { current_inputs, progress: ListProgress::default() })
    }

    /// Returns whether the input has passed.
    fn check(&mut self, target: Target, bytes: &[u8]) -> bool {
        self.progress.lists += u64::from(target.encoding().is_some());
        self.current_inputs[&target].during(bytes, || {
            let checked = match target.encoding() {
                Some(encoding) => check_steps(&encoding.decode(bytes)),
                None => target.check(bytes),
            };
            raise_if_new(target, bytes, checked)
        })
    }

    /// Enumerates small lists for one turn. Returns false if a list fails, or none is left.
    fn check_in_order(&mut self, lists: &mut SmallLists) -> bool {
        let end = Instant::now() + IN_ORDER_TURN;
        while Instant::now() < end {
            let Some(workers) = lists.next() else { return false };
            // `check` tries the budgets where the answer changes. `u64::MAX` is none of those, so
            // it adds a case instead of repeating one.
            let instance = Instance::verbatim(u64::MAX, workers).expect("no value is 0");
            let bytes = encode_small(&instance).expect("the list is small");
            if !self.check(Target::Differential, &bytes) {
                return false;
            }
            self.progress.position = Some(lists.next_position());
        }
        true
    }
}

/// Judges the workers under the instance's own budget, and around budgets where the answer changes.
fn check_steps(instance: &Instance) -> Result<Option<Violation>, HarnessError> {
    let ranking = Ranking::new(instance.workers());
    let mut budgets = further_budgets_sharing(instance, MOST_STEPS, Some(&ranking));
    progress::count(instance, budgets.len());
    let (count, price) = ranking.best_within(instance.budget());
    budgets.push((instance.budget(), Standard { count, price }));
    check_budgets(instance, &budgets)
}

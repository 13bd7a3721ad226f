//! The fuzz targets: how each decodes its input bytes, and which property it checks.

use std::fmt;
use std::str::FromStr;

use hiring_gen::encoding::{self, EditedRecipe, Operands};
use hiring_gen::mutation::{Encoding, draw_operands};
use hiring_gen::text::mutate_text;
use hiring_oracle::text::{instance_bytes, read_instance};
use hiring_problem::Instance;
use serde::{Deserialize, Serialize};

use super::budgets::{MOST_STEPS, check_budgets, further_budgets};
use super::{Violation, arithmetic, check_drawn_ways, check_ways, readers, relations};
use crate::{HarnessError, Way, panics};

const SHOWN_RUNS: usize = 40;

/// A fuzz target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Target {
    /// The solver against all oracles on up to 12 workers, at and just below every budget where the
    /// answer changes.
    Differential,
    /// The solver against the oracles on runs of workers whose S and Q form arithmetic
    /// progressions. Also checks metamorphic relations.
    Large,
    /// The solver's arithmetic against exact 192-bit products.
    Overflow,
    /// The text readers never panic, and whatever they accept survives a write and a second read.
    Parse,
    /// The solver against the oracles on up to 400,000 workers, built from a recipe (the
    /// generator's parameters for one input) and then mutated.
    Recipe,
}

impl Target {
    /// Every target.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        [Self::Differential, Self::Large, Self::Overflow, Self::Parse, Self::Recipe].into_iter()
    }

    /// The longest useful input, in bytes.
    pub fn max_len(self) -> usize {
        match self {
            Self::Differential => 11 + 8 * encoding::SMALL_MAX_WORKERS,
            Self::Large => 1024,
            Self::Overflow => 39,
            Self::Parse => 2048,
            Self::Recipe => EditedRecipe::MAX_BYTES,
        }
    }

    /// How the target's bytes decode to an instance. `None` if the target does not run the solver.
    pub fn encoding(self) -> Option<Encoding> {
        match self {
            Self::Differential => Some(Encoding::Small),
            Self::Large => Some(Encoding::Runs),
            Self::Recipe => Some(Encoding::Recipe),
            Self::Overflow | Self::Parse => None,
        }
    }

    /// Checks the target's whole property on some bytes.
    pub fn check(self, bytes: &[u8]) -> Result<Option<Violation>, HarnessError> {
        let Some(instance) = self.encoding().map(|encoding| encoding.decode(bytes)) else {
            return Ok(match self {
                Self::Overflow => arithmetic::check(&encoding::decode_operands(bytes)),
                _ => readers::check(bytes),
            });
        };
        if let Some(violation) = check_ways(Way::ALL, &instance)? {
            return Ok(Some(violation));
        }
        if let Some(violation) = check_drawn_ways(Way::ALL, self.call_seed(bytes), &instance)? {
            return Ok(Some(violation));
        }
        match check_budgets(&instance, &further_budgets(&instance, MOST_STEPS))? {
            None if self == Self::Large => relations::check(relations::ALL, &instance),
            found => Ok(found),
        }
    }

    /// The number in an input that selects how the solver is called, and seeds that call's options.
    pub fn call_seed(self, bytes: &[u8]) -> u64 {
        self.encoding().map_or(0, |encoding| encoding.call_number(bytes))
    }

    /// The instance that `bytes` encode. For `overflow` it holds the highest-rate worker of each of
    /// the two teams. For `parse` it is the bytes parsed as a task input.
    pub fn instance(self, bytes: &[u8]) -> Option<Instance> {
        match self {
            Self::Overflow => {
                let Operands { teams, budget } = encoding::decode_operands(bytes);
                Instance::verbatim(budget, teams.map(|(rate, _)| rate).to_vec()).ok()
            }
            Self::Parse => panics::catch(|| read_instance(bytes).ok()).ok()?,
            _ => Some(self.encoding()?.decode(bytes)),
        }
    }

    /// A seed input for this instance, if the target's encoding can represent it.
    pub fn seed(self, instance: &Instance) -> Option<Vec<u8>> {
        let bytes = match self {
            Self::Overflow => {
                arithmetic::operands_of(instance).as_ref().map(encoding::encode_operands)
            }
            Self::Parse => Some(instance_bytes(instance)),
            _ => self.encoding()?.encode(instance),
        };
        bytes.filter(|bytes| bytes.len() <= self.max_len())
    }

    /// A structure-aware mutation. `None` defers to the fuzzer's own byte mutations.
    pub fn mutate(self, bytes: &[u8], seed: u64) -> Option<Vec<u8>> {
        match self {
            Self::Parse => mutate_text(bytes, seed),
            Self::Overflow => draw_operands(seed),
            _ => self.encoding()?.mutate(bytes, seed),
        }
    }

    /// An input, decoded for people to read.
    pub fn describe(self, bytes: &[u8]) -> String {
        match (self, self.encoding()) {
            (Self::Recipe, _) => {
                let edited = EditedRecipe::decode(bytes);
                let (recipe, edits) = (edited.recipe, edited.edits.len());
                format!("hiring gen {recipe}, and {edits} mutations\n{}", describe(&edited.build()))
            }
            (_, Some(encoding)) => describe(&encoding.decode(bytes)),
            (Self::Overflow, _) => arithmetic::describe(&encoding::decode_operands(bytes)),
            _ => format!("\"{}\"", bytes.escape_ascii()),
        }
    }
}

fn describe(instance: &Instance) -> String {
    let (workers, budget) = (instance.workers(), instance.budget());
    let mut text = format!("budget {budget}, {} workers as S Q:", workers.len());
    let mut runs = workers.chunk_by(PartialEq::eq);
    for run in runs.by_ref().take(SHOWN_RUNS) {
        text += &format!("\n{} {}", run[0].salary, run[0].qualification);
        text.extend((run.len() > 1).then(|| format!("    ({} times)", run.len())));
    }
    text + runs.next().map_or("", |_| "\n...")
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

//! All that a call of our solver has besides the instance. No answer may depend on any of it.

use hiring_gen::Dice;
use hiring_gen::text::{Delivery, Spelling};
use hiring_solver::Knobs;
use serde::{Deserialize, Serialize};

/// Each block has a table of all buckets, so an input is cut into no more blocks than this.
const MAX_BLOCKS: u64 = 48;
/// Each piece has a fixed cost too, but a far lower one.
const MAX_PIECES: u64 = 200;
/// Starting a thread costs as much as solving hundreds of workers. With fewer than this many, there
/// is also little to split.
const THREADS_OFTEN_FROM_WORKERS: u64 = 8;

/// The default is what most users have: strict text, read whole, and the solver as it ships.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Setup {
    /// How the input is written.
    pub spelling: Spelling,
    /// In what pieces it is read, and the answer written.
    pub delivery: Delivery,
    /// With knobs, the solver also checks what each of its shortcuts claims.
    pub knobs: Option<Knobs>,
    /// With this seed, the readers also get the input and the team with one thing wrong in each.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub damage: Option<u64>,
}

impl Setup {
    /// A spelling and a delivery for so many workers.
    pub fn draw_text(seed: u64, workers: usize) -> Self {
        let lines = workers + 1;
        Self {
            spelling: Spelling::draw(seed, lines),
            delivery: Delivery::draw(seed, lines),
            ..Self::default()
        }
    }

    /// Knobs with which so many workers make several blocks, pieces and strides. Each knob is left
    /// as it ships one time in four.
    pub(crate) fn draw_knobs(seed: u64, workers: usize) -> Self {
        let mut dice = Dice::new([seed, 6, 0, 0]);
        let n = workers.max(1) as u64;
        let mut size = |least: u64, most: u64| {
            let size = dice.any_magnitude(least, most) as usize;
            if dice.one_in(4) { None } else { Some(size) }
        };
        let mut knobs = Knobs::default();
        knobs.block_workers = size(n.div_ceil(MAX_BLOCKS), n);
        knobs.piece_workers = size(n.div_ceil(MAX_PIECES), n);
        knobs.sample_workers = size(1, n.min(64));
        knobs.sieve_period = size(1, 8);
        if !dice.one_in(4) {
            knobs.precision = Some(dice.between(0, 5) as u32);
        }
        if dice.one_in(if n >= THREADS_OFTEN_FROM_WORKERS { 4 } else { 32 }) {
            // 53 bits are exact in JSON.
            knobs.split_seed = Some(dice.between(0, (1 << 53) - 1));
        }
        knobs.in_place = dice.one_in(2);
        Self { knobs: Some(knobs), ..Self::default() }
    }

    pub(crate) fn with_precision(self, precision: u32) -> Self {
        let mut knobs = self.knobs.unwrap_or_default();
        knobs.precision = Some(precision);
        Self { knobs: Some(knobs), ..self }
    }

    /// Setups that are each one step simpler. Any chain of such steps ends.
    pub fn simpler(self) -> Vec<Self> {
        let mut simpler = Vec::new();
        simpler
            .extend(self.spelling.simpler().into_iter().map(|spelling| Self { spelling, ..self }));
        simpler
            .extend(self.delivery.simpler().into_iter().map(|delivery| Self { delivery, ..self }));
        if self.damage.is_some() {
            simpler.push(Self { damage: None, ..self });
        }
        if let Some(knobs) = self.knobs {
            simpler.push(Self { knobs: None, ..self });
            simpler.extend(
                simpler_knobs(knobs).into_iter().map(|it| Self { knobs: Some(it), ..self }),
            );
        }
        simpler
    }

    /// A label and a line for each part that is not the default.
    pub fn describe(self) -> Vec<(&'static str, String)> {
        let mut rows = Vec::new();
        if self.spelling != Spelling::default() {
            rows.push(("spelling", self.spelling.to_string()));
        }
        if self.delivery != Delivery::default() {
            rows.push(("delivery", self.delivery.to_string()));
        }
        if let Some(knobs) = self.knobs {
            rows.push(("knobs", describe_knobs(knobs)));
        }
        rows
    }
}

/// One knob is put back as it ships, or else halved, which lets a smaller input show the fault.
fn simpler_knobs(knobs: Knobs) -> Vec<Knobs> {
    let changes: &[fn(&mut Knobs)] = &[
        |knobs| *knobs = Knobs::default(),
        |knobs| knobs.split_seed = None,
        |knobs| knobs.in_place = false,
        |knobs| knobs.precision = None,
        |knobs| knobs.block_workers = None,
        |knobs| knobs.piece_workers = None,
        |knobs| knobs.sample_workers = None,
        |knobs| knobs.sieve_period = None,
        |knobs| halve(&mut knobs.block_workers),
        |knobs| halve(&mut knobs.piece_workers),
        |knobs| halve(&mut knobs.sample_workers),
        |knobs| halve(&mut knobs.sieve_period),
    ];
    let mut simpler = Vec::new();
    for change in changes {
        let mut changed = knobs;
        change(&mut changed);
        if changed != knobs {
            simpler.push(changed);
        }
    }
    simpler
}

fn halve(size: &mut Option<usize>) {
    *size = size.map(|size| size.div_ceil(2));
}

/// By the names of their fields, so that a new knob needs no line here.
fn describe_knobs(knobs: Knobs) -> String {
    let fields = serde_json::to_value(knobs).unwrap_or_default();
    let mut turned = Vec::new();
    for (name, value) in fields.as_object().into_iter().flatten() {
        if !value.is_null() && *value != false {
            turned.push(format!("{name} = {value}"));
        }
    }
    if turned.is_empty() { "as shipped, with claims checked".to_owned() } else { turned.join(", ") }
}

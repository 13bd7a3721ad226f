//! The options of a call mode (one way to call the solver). No answer may depend on them.

use hiring_gen::Rng;
use hiring_gen::text::{Delivery, Spelling};
use hiring_solver::{DESCRIPTION, Knobs, Parameter};
use serde::{Deserialize, Serialize};

/// Smaller cases seldom get threads: there is little to split, and starting a thread costs as much
/// as solving hundreds of workers.
const THREADS_OFTEN_FROM_WORKERS: u64 = 8;

/// The options of a call mode: formatting, chunking and tuning. The default is what most users
/// have: the contest's exact layout, reads and writes served in full, and the solver as it ships.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Setup {
    /// The formatting of the input.
    pub spelling: Spelling,
    /// The chunking of reads and writes.
    pub delivery: Delivery,
    /// The tuning parameters. If they are set, the solver also checks its shortcuts' invariants.
    pub knobs: Option<Knobs>,
    /// If set, the text readers are also tested on copies of the input and of the team that are
    /// corrupted using this seed.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub damage: Option<u64>,
}

impl Setup {
    /// Random formatting and chunking for an input with `workers` workers.
    pub fn draw_text(seed: u64, workers: usize) -> Self {
        let lines = workers + 1;
        Self {
            spelling: Spelling::draw(seed, lines),
            delivery: Delivery::draw(seed, lines),
            ..Self::default()
        }
    }

    /// Random tuning parameters, small enough that the solver splits even an input of `workers`
    /// workers into several chunks.
    pub(crate) fn random_tuning(seed: u64, workers: usize) -> Self {
        let mut rng = Rng::new([seed, 6, 0, 0]);
        let mut knobs = Knobs::default();
        for parameter in DESCRIPTION.parameters {
            randomise(parameter, &mut knobs, workers.max(1) as u64, &mut rng);
        }
        Self { knobs: Some(knobs), ..Self::default() }
    }

    pub(crate) fn with_levels(self, level: u32) -> Self {
        let mut knobs = self.knobs.unwrap_or_default();
        for parameter in DESCRIPTION.parameters {
            if let Parameter::Level { field, .. } = parameter {
                *field(&mut knobs) = Some(level);
            }
        }
        Self { knobs: Some(knobs), ..self }
    }

    /// Shrink candidates, each one step simpler. Repeated shrinking always ends.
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
                simpler_tuning(knobs).into_iter().map(|it| Self { knobs: Some(it), ..self }),
            );
        }
        simpler
    }

    /// A label and a description for each of formatting, chunking and tuning if not the default.
    pub fn describe(self) -> Vec<(&'static str, String)> {
        let mut rows = Vec::new();
        if self.spelling != Spelling::default() {
            rows.push(("format", self.spelling.to_string()));
        }
        if self.delivery != Delivery::default() {
            rows.push(("chunking", self.delivery.to_string()));
        }
        if let Some(knobs) = self.knobs {
            rows.push(("tuning", describe_tuning(knobs)));
        }
        rows
    }
}

/// Resets any parameter that the solver's `DESCRIPTION` does not list. An old finding may set one.
pub(crate) fn without_unknown_parameters(mut knobs: Knobs) -> Knobs {
    let mut kept = Knobs::default();
    for parameter in DESCRIPTION.parameters {
        match *parameter {
            Parameter::Workers { field, .. } | Parameter::Count { field, .. } => {
                *field(&mut kept) = *field(&mut knobs);
            }
            Parameter::Level { field, .. } => *field(&mut kept) = *field(&mut knobs),
            Parameter::ThreadSeed(field) => *field(&mut kept) = *field(&mut knobs),
            Parameter::Switch(field) => *field(&mut kept) = *field(&mut knobs),
        }
    }
    kept
}

/// Sets one parameter at random. A number keeps its shipped value one time in four.
fn randomise(parameter: &Parameter, knobs: &mut Knobs, workers: u64, rng: &mut Rng) {
    let mut size = |least: u64, most: u64| {
        let size = rng.any_magnitude(least.min(most), most) as usize;
        if rng.one_in(4) { None } else { Some(size) }
    };
    match *parameter {
        Parameter::Workers { field, most, most_parts } => {
            *field(knobs) = size(workers.div_ceil(most_parts), workers.min(most));
        }
        Parameter::Count { field, most } => *field(knobs) = size(1, most),
        Parameter::Level { field, most } => {
            *field(knobs) = (!rng.one_in(4)).then(|| rng.between(0, most.into()) as u32);
        }
        Parameter::ThreadSeed(field) => {
            let odds = if workers >= THREADS_OFTEN_FROM_WORKERS { 4 } else { 32 };
            // 53 bits are exact in JSON.
            *field(knobs) = rng.one_in(odds).then(|| rng.between(0, (1 << 53) - 1));
        }
        Parameter::Switch(field) => *field(knobs) = rng.one_in(2),
    }
}

/// Shrink candidates: all parameters reset, one reset, or one halved. Halving lets a smaller input
/// show the bug.
fn simpler_tuning(knobs: Knobs) -> Vec<Knobs> {
    let (mut simpler, mut halved) = (vec![Knobs::default()], Vec::new());
    for parameter in DESCRIPTION.parameters {
        let mut changed = knobs;
        match *parameter {
            Parameter::Workers { field, .. } | Parameter::Count { field, .. } => {
                let mut smaller = knobs;
                *field(&mut smaller) = field(&mut changed).take().map(|size| size.div_ceil(2));
                halved.push(smaller);
            }
            Parameter::Level { field, .. } => *field(&mut changed) = None,
            Parameter::ThreadSeed(field) => *field(&mut changed) = None,
            Parameter::Switch(field) => *field(&mut changed) = false,
        }
        simpler.push(changed);
    }
    simpler.extend(halved);
    simpler.retain(|&changed| changed != knobs);
    simpler
}

/// Lists the parameters by their serialised names, so that a new one needs no code here.
fn describe_tuning(knobs: Knobs) -> String {
    let fields = serde_json::to_value(knobs).unwrap_or_default();
    let mut changed = Vec::new();
    for (name, value) in fields.as_object().into_iter().flatten() {
        if !value.is_null() && *value != false {
            changed.push(format!("{name} = {value}"));
        }
    }
    if changed.is_empty() {
        "as shipped, with invariants checked".to_owned()
    } else {
        changed.join(", ")
    }
}

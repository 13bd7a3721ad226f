//! All that a call of our solver has besides the instance. No answer may depend on any of it.

use hiring_gen::Rng;
use hiring_gen::text::{Delivery, Spelling};
use hiring_solver::{DESCRIPTION, Knobs, Parameter};
use serde::{Deserialize, Serialize};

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

    /// Tuning parameters with which so many workers make several blocks, pieces and strides.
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
                simpler_tuning(knobs).into_iter().map(|it| Self { knobs: Some(it), ..self }),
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
            rows.push(("knobs", describe_tuning(knobs)));
        }
        rows
    }
}

/// Without any parameter that the solver no longer describes, as a stored finding may have one.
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

/// Each number is left as it ships one time in four.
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

/// All parameters are put back as they ship, or one is. Or one is halved, which lets a smaller input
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

/// By the names of their fields, so that a new knob needs no line here.
fn describe_tuning(knobs: Knobs) -> String {
    let fields = serde_json::to_value(knobs).unwrap_or_default();
    let mut changed = Vec::new();
    for (name, value) in fields.as_object().into_iter().flatten() {
        if !value.is_null() && *value != false {
            changed.push(format!("{name} = {value}"));
        }
    }
    if changed.is_empty() {
        "as shipped, with claims checked".to_owned()
    } else {
        changed.join(", ")
    }
}

//! Decodes a fuzzer's bytes into test inputs. Any byte string is valid; missing bytes read as zero.
//!
//! Fuzz inputs are saved to disk, so this format must not change. Numbers are little-endian.
//! An instance begins with a header of 11 bytes:
//!
//! | bytes | meaning |
//! |---|---|
//! | 0, low two bits | each S and Q: 1 byte, up to 8; 1 byte; 2 bytes, up to 20,000; or 4 bytes |
//! | 1, low two bits | 0: W is raw; 1, 2, 3: the least W that hires *k* workers, −1, +0 or +1 |
//! | 2 | *k* is this byte × (N + 1) / 256; a raw W is shifted right by this byte modulo 64 |
//! | 3 to 10 | the raw W |
//!
//! The other bits of bytes 0 and 1 choose how the solver is called. Their meaning may change.

use hiring_oracle::Price;
use hiring_problem::{Instance, Limits, Worker};

use crate::cheapest_of_size;
use crate::draft::scaled;
pub use crate::edit::Edit;
pub use crate::edited_recipe::EditedRecipe;

/// The most workers that [`decode_small`] returns.
pub const SMALL_MAX_WORKERS: usize = 12;
/// The most workers that [`decode_runs`] returns.
pub const RUNS_MAX_WORKERS: usize = 2500;
pub(crate) const MAX_TOTAL: u64 =
    *Limits::Wide.workers().end() as u64 * Limits::Wide.max_value() as u64;

pub(crate) struct Bytes<'a>(pub &'a [u8]);

impl Bytes<'_> {
    pub fn take(&mut self, len: usize) -> u64 {
        let (taken, rest) = self.0.split_at(len.min(self.0.len()));
        self.0 = rest;
        taken.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    }

    /// A value from 1 to `max`. A number within that range decodes as itself, and others wrap.
    fn value(&mut self, len: usize, max: u32) -> u32 {
        wrap(self.take(len) as i64, max)
    }
}

fn wrap(value: i64, max: u32) -> u32 {
    (value - 1).rem_euclid(max.into()) as u32 + 1
}

struct Header {
    value_len: usize,
    max_value: u32,
    aim: u64,
    budget_parameter: u64,
    raw_budget: u64,
}

impl Header {
    fn read(bytes: &mut Bytes<'_>) -> Self {
        let value_ranges = [(1, 8), (1, 256), (2, Limits::Contest.max_value()), (4, u32::MAX)];
        let (value_len, max_value) = value_ranges[bytes.take(1) as usize % 4];
        let (aim, budget_parameter, raw_budget) = (bytes.take(1) % 4, bytes.take(1), bytes.take(8));
        Self { value_len, max_value, aim, budget_parameter, raw_budget }
    }

    fn write(instance: &Instance) -> Vec<u8> {
        [&[3, 0, 0][..], &instance.budget().to_le_bytes()].concat()
    }

    fn worker(&self, bytes: &mut Bytes<'_>) -> Worker {
        let salary = bytes.value(self.value_len, self.max_value);
        Worker::new(salary, bytes.value(self.value_len, self.max_value))
    }

    fn instance(&self, workers: Vec<Worker>) -> Instance {
        let budget = match self.aim {
            0 => self.raw_budget >> (self.budget_parameter % 64),
            aim => {
                let size = self.budget_parameter as usize * (workers.len() + 1) / 256;
                let least = cheapest_of_size(&workers, size).ceil();
                Limits::Wide.nearest_budget((least + u128::from(aim)).saturating_sub(2))
            }
        };
        Instance::verbatim(budget, workers).expect("decoded values are never zero")
    }
}

fn worker_bytes(worker: &Worker) -> [u8; 8] {
    (u64::from(worker.qualification) << u32::BITS | u64::from(worker.salary)).to_le_bytes()
}

/// Decodes the header, then S and Q for each worker.
pub fn decode_small(bytes: &[u8]) -> Instance {
    let mut bytes = Bytes(bytes);
    let header = Header::read(&mut bytes);
    let mut workers = Vec::new();
    while !bytes.0.is_empty() && workers.len() < SMALL_MAX_WORKERS {
        workers.push(header.worker(&mut bytes));
    }
    header.instance(workers)
}

/// The inverse of [`decode_small`], if the instance is small enough.
pub fn encode_small(instance: &Instance) -> Option<Vec<u8>> {
    let workers = instance.workers();
    (workers.len() <= SMALL_MAX_WORKERS).then(|| {
        let mut bytes = Header::write(instance);
        bytes.extend(workers.iter().flat_map(worker_bytes));
        bytes
    })
}

/// Decodes the header, then runs of workers. A run is a length byte, the first worker's S and Q,
/// and two signed bytes that are added to S and Q for each next worker. A length byte up to 251
/// means `byte % 16 + 1`. The other four, rare because long runs are slow, mean 32, 128, 512, 2048.
pub fn decode_runs(bytes: &[u8]) -> Instance {
    let mut bytes = Bytes(bytes);
    let header = Header::read(&mut bytes);
    let mut workers = Vec::new();
    while !bytes.0.is_empty() {
        let len = run_len(bytes.take(1) as usize);
        let first = header.worker(&mut bytes);
        let steps = [bytes.take(1), bytes.take(1)].map(|step| i64::from(step as i8));
        for index in 0..len.min(RUNS_MAX_WORKERS - workers.len()) as i64 {
            let value = |from: u32, step| wrap(i64::from(from) + index * step, header.max_value);
            let salary = value(first.salary, steps[0]);
            workers.push(Worker::new(salary, value(first.qualification, steps[1])));
        }
    }
    header.instance(workers)
}

/// The inverse of [`decode_runs`], if the instance is small enough.
pub fn encode_runs(instance: &Instance) -> Option<Vec<u8>> {
    (instance.workers().len() <= RUNS_MAX_WORKERS).then(|| {
        let mut bytes = Header::write(instance);
        let mut rest = instance.workers();
        while let Some(first) = rest.first() {
            let steps = rest.get(1).and_then(|second| steps_between(first, second));
            let pairs = rest.windows(2).map(|pair| steps_between(&pair[0], &pair[1]));
            let even = 1 + pairs.take_while(|&next| next.is_some() && next == steps).count();
            let code = (252..=255).rfind(|&code| run_len(code) <= even).unwrap_or(even.min(16) - 1);
            bytes.push(code as u8);
            bytes.extend(worker_bytes(first));
            bytes.extend(steps.unwrap_or_default().map(i8::cast_unsigned));
            rest = &rest[run_len(code)..];
        }
        bytes
    })
}

fn run_len(code: usize) -> usize {
    match code {
        ..252 => code % 16 + 1,
        _ => 32 << (2 * (code - 252)),
    }
}

fn steps_between(from: &Worker, to: &Worker) -> Option<[i8; 2]> {
    let step = |from: u32, to: u32| i8::try_from(i64::from(to) - i64::from(from)).ok();
    Some([step(from.salary, to.salary)?, step(from.qualification, to.qualification)?])
}

/// Arguments for the solver's budget check and cost comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operands {
    /// Two teams, each as the worker who sets its rate, and its ΣQ.
    pub teams: [(Worker, u64); 2],
    /// W.
    pub budget: u64,
}

/// Decodes a mode byte, two teams, and W in 8 bytes. A team is S and Q in 4 bytes each, and ΣQ in 7
/// bytes, capped at the largest sum that an instance can have.
///
/// If the mode's low two bits are 1, 2 or 3, W is instead the first team's cost, rounded down, plus
/// −1, 0 or 1. The next two bits likewise set the second ΣQ so that both teams cost about the same.
pub fn decode_operands(bytes: &[u8]) -> Operands {
    let mut bytes = Bytes(bytes);
    let aim = bytes.take(1);
    let [first, mut second] = [(); 2].map(|()| {
        let rate = Worker::new(bytes.value(4, u32::MAX), bytes.value(4, u32::MAX));
        (rate, bytes.take(7).min(MAX_TOTAL))
    });
    let aimed = |bits: u64, raw: u64, edge: u64| match bits % 4 {
        0 => raw,
        offset => edge.saturating_add_signed(offset as i64 - 2),
    };
    let cost = Limits::Wide.nearest_budget(Price::of_units(first.0, first.1).floor());
    let equal_total = scaled(cost, second.0.qualification.into(), second.0.salary.into());
    second.1 = aimed(aim >> 2, second.1, equal_total).min(MAX_TOTAL);
    Operands { teams: [first, second], budget: aimed(aim, bytes.take(8), cost) }
}

/// The inverse of [`decode_operands`], for sums of Q that an instance can have.
pub fn encode_operands(operands: &Operands) -> Vec<u8> {
    let mut bytes = vec![0];
    for (rate, total) in &operands.teams {
        bytes.extend(worker_bytes(rate));
        bytes.extend(&total.to_le_bytes()[..7]);
    }
    bytes.extend(operands.budget.to_le_bytes());
    bytes
}

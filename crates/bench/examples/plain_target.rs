//! The fuzz target that anyone would write first, as a baseline for ours. It checks `solve` against
//! the exhaustive oracle on up to 12 workers. The benchmark builds it with cargo-fuzz.
#![cfg_attr(fuzzing, no_main)]

use hiring_oracle::{Price, exhaustive};
use hiring_problem::{Instance, Worker};

fn check(bytes: &[u8]) {
    let Some((budget, rest)) = bytes.split_first_chunk() else { return };
    let values: Vec<u32> = rest.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)).collect();
    let pairs = values.chunks_exact(2).take(12);
    let workers = pairs.map(|pair| Worker::new(pair[0].max(1), pair[1].max(1))).collect();
    let instance = Instance::new(u64::from_le_bytes(*budget), workers).expect("within the limits");

    let solution = hiring_solver::solve(&instance);
    let optimum = exhaustive(&instance).expect("few workers");
    assert_eq!(solution.team.len(), optimum.team.len());
    assert_eq!(Price::from(solution.cost), optimum.price);
}

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

#[cfg(not(fuzzing))]
fn main() {
    check(&[7; 104]);
}

//! In-process microbenchmarks: reading, solving and printing, and the oracles.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use divan::Bencher;
use hiring_oracle::{exhaustive, ranked, reference};
use hiring_problem::text::{instance_bytes, read_instance, write_team};
use hiring_problem::{Instance, Limits};
use hiring_solver::{Method, solve, solve_with};

use crate::tools::{generate, median, median_ratio};

fn large() -> Instance {
    crate::solve::uniform(10_000_000_000).expect("a valid recipe")
}

#[divan::bench(sample_count = 30)]
fn read(bencher: Bencher<'_, '_>) {
    let text = instance_bytes(&large());
    bencher.bench(|| read_instance(&text[..]));
}

#[divan::bench(sample_count = 30)]
fn solve_by_buckets(bencher: Bencher<'_, '_>) {
    let instance = large();
    bencher.bench(|| solve(&instance));
}

#[divan::bench(sample_count = 10)]
fn solve_by_heap(bencher: Bencher<'_, '_>) {
    let instance = large();
    bencher.bench(|| solve_with(&instance, Method::Heap));
}

#[divan::bench(sample_count = 30)]
fn print(bencher: Bencher<'_, '_>) {
    let team = solve(&large()).team;
    bencher.bench(|| write_team(&team, black_box(&mut std::io::sink() as &mut dyn std::io::Write)));
}

#[divan::bench(sample_count = 10)]
fn reference_oracle(bencher: Bencher<'_, '_>) {
    let instance = large();
    bencher.bench(|| reference(&instance));
}

#[divan::bench(sample_count = 10)]
fn ranked_oracle(bencher: Bencher<'_, '_>) {
    let instance = large();
    bencher.bench(|| ranked(&instance));
}

/// The baseline: the best count, found by pricing each subset from scratch.
fn plain_pricing(instance: &Instance) -> u32 {
    let (mut best_count, mut best_cost) = (0, (0, 1));
    for subset in 0..1_u32 << instance.workers().len() {
        let (mut units, mut rate) = (0, (0, 1));
        for (_, worker) in
            instance.workers().iter().enumerate().filter(|(index, _)| subset >> index & 1 == 1)
        {
            let (salary, qualification) =
                (u64::from(worker.salary), u64::from(worker.qualification));
            units += qualification;
            if salary * rate.1 > rate.0 * qualification {
                rate = (salary, qualification);
            }
        }
        let (count, cost) =
            (subset.count_ones(), (u128::from(rate.0) * u128::from(units), u128::from(rate.1)));
        let is_better = count > best_count
            || (count == best_count && cost.0 * best_cost.1 < best_cost.0 * cost.1);
        if is_better && cost.0 <= u128::from(instance.budget()) * cost.1 {
            best_count = count;
            best_cost = cost;
        }
    }
    best_count
}

pub fn oracle_against_plain_pricing(rounds: usize) -> Result<()> {
    let (mut ours, mut plain) = (Vec::new(), Vec::new());
    for round in 0..rounds as u64 {
        let instance = generate("uniform", 4 * round, 20, Limits::Contest)?;
        let started = Instant::now();
        let count = exhaustive(black_box(&instance))?.team.len();
        ours.push(started.elapsed().as_secs_f64() * 1000.0);
        let started = Instant::now();
        ensure!(plain_pricing(black_box(&instance)) as usize == count, "the two disagree");
        plain.push(started.elapsed().as_secs_f64() * 1000.0);
    }
    let ratio = median_ratio(&plain, &ours);
    println!(
        "exhaustive oracle at N = 20: {:.2} ms against {:.1} from scratch: {ratio:.0}x",
        median(ours),
        median(plain)
    );
    Ok(())
}

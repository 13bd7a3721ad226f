//! The answers are tested by the merge gate. These tests hold what it cannot see: that each
//! shortcut is taken, and saves the work that it is meant to.

use std::convert::identity;

use hiring_problem::Worker;

use super::*;
use crate::heap::Pool;

/// Values spread evenly, and without pattern, from 1 to `max`.
fn scattered(n: u64, max: u64, budget: u64) -> Instance {
    let value = |i: u64, by: u64| ((i.wrapping_mul(by) >> 32) % max + 1) as u32;
    let worker = |i| Worker::new(value(i, 0x9E37_79B9_7F4A_7C15), value(i, 0xC2B2_AE3D_27D4_EB4F));
    Instance::new(budget, (0..n).map(worker).collect()).unwrap()
}

#[test]
fn large_inputs_take_buckets_or_with_wide_values_shelves() {
    let method =
        |n, value| Method::fastest_for(&Instance::from_pairs(1, &vec![(value, 1); n]).unwrap());
    assert_eq!(method(2047, 1), Method::Heap);
    assert_eq!(method(2048, 65_535), Method::Buckets { sort_up_to: 1024 });
    assert_eq!(method(2048, 65_536), Method::Shelves);
}

#[test]
fn the_sieve_drops_most_workers_under_a_small_budget_and_stands_aside_under_a_large() {
    let survivors =
        |budget| sieve::survivors(&scattered(100_000, 20_000, budget), Own).map(|kept| kept.len());
    assert!(survivors(100_000).is_some_and(|kept| (1000..12_000).contains(&kept)));
    assert_eq!(survivors(100_000_000), None);
}

#[test]
fn buckets_are_even_and_neither_few_nor_countless() {
    let (_, ranges) = partition::partition(scattered(100_000, 20_000, 1).workers(), identity);
    assert!((400..1500).contains(&ranges.len()), "{}", ranges.len());
    assert!(ranges.iter().all(|range| range.len() < 1500));
}

#[test]
fn the_median_rate_is_parted_from_its_closest_neighbour_at_once() {
    let [low, median, next] = [(1, 9), (20_000, 19_999), (19_999, 19_998)];
    let pairs = [[low; 30], [median; 30], [next; 30]].concat();
    let (_, ranges) =
        partition::partition(Instance::from_pairs(1, &pairs).unwrap().workers(), identity);
    assert_eq!(ranges, [0..30, 30..60, 60..90]);
}

#[test]
fn shelves_give_values_back_from_the_largest_down() {
    let instance = scattered(5000, u32::MAX.into(), 1);
    let mut values: Vec<u32> =
        instance.workers().iter().map(|worker| worker.qualification).collect();
    let mut shelves = Shelves::new(&instance);
    values.iter().for_each(|&value| shelves.push(value));
    values.sort_unstable_by(|left, right| right.cmp(left));
    assert!(std::iter::from_fn(|| shelves.pop()).eq(values));
}

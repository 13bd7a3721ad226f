//! `hiring verify` tests the answers. These tests cover what it cannot see: that each shortcut is
//! taken, and saves the work that it is meant to.

use std::cell::Cell;

use hiring_problem::Worker;

use super::*;
use crate::arithmetic::{Arithmetic, Own};
use crate::heap::MaxHeap;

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
    assert_eq!(method(WINDOW_FROM_WORKERS, 65_536), Method::Window);
}

#[test]
fn the_sieve_drops_most_workers_under_a_small_budget_and_stands_aside_under_a_large() {
    let survivors = |budget| {
        narrow::with_packed(
            Cow::Owned(scattered(100_000, 20_000, budget)),
            &Knobs::default(),
            |narrow, room| {
                sieve::survivors(narrow, room, &Context::plain(Threads::One)).map(|kept| kept.len())
            },
        )
    };
    assert!(survivors(100_000).is_some_and(|kept| (1000..12_000).contains(&kept)));
    assert_eq!(survivors(100_000_000), None);
}

fn bucket_sizes(instance: &Instance) -> Vec<usize> {
    narrow::with_packed(Cow::Borrowed(instance), &Knobs::default(), |narrow, room| {
        let partition = partition::Partition::new(
            narrow.workers,
            room,
            narrow.highest_rate(),
            &Context::plain(Threads::Two),
        );
        partition
            .buckets()
            .map(|each| partition.slices(each.range()).map(<[_]>::len).sum())
            .collect()
    })
}

#[test]
fn an_owned_instance_is_packed_in_its_own_memory() {
    for n in [1, 1023, 1024, 1025, 5001] {
        let instance = scattered(n, 65_535, 1);
        let (workers, place) = (instance.workers().to_vec(), instance.workers().as_ptr().addr());
        narrow::with_packed(Cow::Owned(instance), &Knobs::default(), |narrow, room| {
            assert_eq!((narrow.workers.as_ptr().addr(), room.len()), (place, workers.len()));
            assert!(narrow.workers.iter().map(|&each| narrow::unpack(each)).eq(workers));
        });
    }
}

#[test]
fn buckets_are_even_and_neither_few_nor_countless() {
    let sizes = bucket_sizes(&scattered(100_000, 20_000, 1));
    assert!((400..1500).contains(&sizes.len()), "{}", sizes.len());
    assert!(sizes.iter().all(|&size| size < 1500));
}

#[test]
fn the_median_rate_is_parted_from_its_closest_neighbour_at_once() {
    let [low, median, next] = [(1, 9), (20_000, 19_999), (19_999, 19_998)];
    let pairs = [[low; 30], [median; 30], [next; 30]].concat();
    assert_eq!(bucket_sizes(&Instance::from_pairs(1, &pairs).unwrap()), [30; 3]);
}

/// Counts budget checks.
#[derive(Clone, Copy)]
struct Counting<'a>(&'a Cell<usize>);

impl Arithmetic for Counting<'_> {
    fn exceeds_budget(self, rate: Worker, total: u64, budget: u64) -> bool {
        self.0.set(self.0.get() + 1);
        Own.exceeds_budget(rate, total, budget)
    }
}

#[test]
fn the_window_sweeps_a_small_part_of_the_workers() {
    for budget in [1 << 38, 1 << 44, 1 << 47] {
        let (instance, checks) = (scattered(200_000, u32::MAX.into(), budget), Cell::new(0));
        let solution = solve_using(&instance, Method::Window, Counting(&checks));
        assert_eq!(solution, solve_with(&instance, Method::Heap));
        assert!(checks.get() < 30_000, "{} at {budget}", checks.get());
    }
}

#[test]
fn few_buckets_are_opened() {
    let (instance, checks) = (scattered(200_000, 200, 20_000_000), Cell::new(0));
    solve_using(&instance, Method::fastest_for(&instance), Counting(&checks));
    assert!(checks.get() < 15_000, "{}", checks.get());
}

#[test]
fn a_second_thread_is_taken_only_for_many_workers() {
    let threads = |cores: Cores, n| cores.for_workers(n).share(0..9, || (), |(), _| {}).len();
    let most = std::thread::available_parallelism().unwrap().get().min(2);
    assert_eq!([threads(Cores::Auto, 999_999), threads(Cores::Auto, 1_000_000)], [1, most]);
    assert_eq!([threads(Cores::One, 1_000_000), threads(Cores::Two, 1)], [1, 2]);
}

#[test]
fn a_seed_decides_which_thread_takes_each_piece() {
    let split = |seed| Threads::TwoBySeed(seed).share(0..5, Vec::new, |own, piece| own.push(piece));
    assert_eq!(split(0b10110), [vec![0, 3], vec![1, 2, 4]]);
    assert_eq!(split(u64::MAX), [vec![], vec![0, 1, 2, 3, 4]]);
}

#[test]
fn no_tuning_parameter_changes_an_answer_or_breaks_an_invariant() {
    let methods =
        [Method::Heap, Method::Shelves, Method::Buckets { sort_up_to: 2 }, Method::Window];
    for round in 0..400_u64 {
        let max = [7, 300, 65_535, 3_000_000, u32::MAX.into()][round as usize % 5];
        let n = round * 7 % 311;
        let instance = scattered(n, max, (n * max) >> (round % 11));
        let size = |period: u64| Some([0, 1, 5, 64, usize::MAX][(round / period % 5) as usize]);
        let knobs = Knobs {
            block_workers: size(2),
            piece_workers: size(3),
            sample_workers: size(7),
            sieve_period: size(11),
            precision: Some(round as u32 % 7),
            split_seed: (round % 4 == 0).then_some(round.wrapping_mul(0x9E37_79B9_7F4A_7C15)),
            in_place: round % 3 == 0,
        };
        let right = solve(&instance);
        for method in methods {
            let tuned = solve_tuned(&instance, Some(method), knobs);
            assert_eq!((tuned.team.len(), tuned.cost), (right.team.len(), right.cost), "{round}");
        }
    }
}

#[test]
#[should_panic(expected = "attempt to multiply with overflow")]
fn an_overflow_panics_whatever_the_profile() {
    exact::Exact::times(i64::MAX, 2);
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

#[test]
fn floats_keep_the_order_of_rates_and_a_bucket_s_keys_hold_each_of_its_rates() {
    for max in [9, 65_535, 3_000_000, u32::MAX] {
        let mut workers = scattered(4000, max.into(), 1).workers().to_vec();
        // Neighbouring rates around 1, equal ones, and the extremes.
        workers.extend((1..8).flat_map(|less| {
            [(0, 1), (1, 0), (0, 0)].map(|(s, q)| Worker::new(max - less + s, max - less + q))
        }));
        workers.extend([Worker::new(max, 1), Worker::new(1, max)]);
        // Exactly on the edges of buckets around 1.
        workers.extend((0..max.ilog2()).map(|bit| Worker::new((1 << bit) + 1, 1)));
        workers.sort_by(|&left, &right| arithmetic::compare_rates(left, right));
        let centres = workers.iter().copied().step_by(400).chain([Worker::new(1, 1)]);
        let around = |centre| {
            [(1e-10, 1000.0), (0.01, 1e10)].map(|(finest, widest)| {
                scale::Scale::new(scale::rough_rate(centre), finest, widest, 5)
            })
        };
        for scale in centres.flat_map(around) {
            assert!(workers.is_sorted_by_key(|&worker| scale.bucket(worker)));
            for &worker in &workers {
                let keys = scale.keys(scale.bucket(worker) as usize);
                let times_q = |key: &u64| u128::from(*key) * u128::from(worker.qualification);
                let exact = u128::from(worker.salary) << scale::KEY_PLACES;
                assert!(
                    (times_q(keys.start())..=times_q(keys.end())).contains(&exact),
                    "{worker:?}"
                );
            }
        }
    }
}

#[test]
fn the_keys_leave_room_for_a_rate_that_rounds_up_to_an_edge_far_from_the_centre() {
    for q in 600..1024 {
        let scale = scale::Scale::new(scale::rough_rate(Worker::new(1, q)), 1e-10, 1e10, 5);
        scale.check_invariants(Worker::new((q << 22) + 1, q));
    }
}

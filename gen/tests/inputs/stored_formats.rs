//! Recipes and fuzz inputs are stored by users, so what they mean is pinned here for good.

use std::collections::HashSet;

use hiring_gen::encoding::*;
use hiring_gen::space::scramble;
use hiring_gen::{Family, Recipe, SmallWorld, Transformation};
use hiring_problem::text::instance_bytes;
use hiring_problem::{Instance, Limits, Worker};
use sha2::{Digest, Sha256};

fn hash(texts: impl Iterator<Item = Vec<u8>>) -> String {
    let digest = texts.fold(Sha256::new(), |hasher, text| hasher.chain_update(text)).finalize();
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A new family adds a line to `pins.txt`. An existing line never changes.
#[test]
fn every_family_gives_the_bytes_that_it_always_has() {
    let line = |family: Family| {
        let sizes = [1, 2, 3, 4, 8, 30, 500, 1500, 12_000];
        let shapes = Limits::ALL.into_iter().flat_map(|limits| sizes.map(|n| (n, limits)));
        let seeds = (0..12).chain([u64::MAX]);
        let recipes = shapes.flat_map(|(n, limits)| {
            seeds.clone().map(move |seed| Recipe::new(family, seed, n, limits))
        });
        format!(
            "{family} {}\n",
            hash(recipes.map(|recipe| instance_bytes(&recipe.unwrap().build())))
        )
    };
    let lines: String = Family::all().map(line).collect();
    assert!(lines == include_str!("pins.txt"), "the families now give:\n{lines}");
}

/// A new transformation adds a line to `transformation-pins.txt`. An existing line never changes.
#[test]
fn every_transformation_gives_the_bytes_that_it_always_has() {
    let line = |kind: Transformation| {
        let texts = (0..60_u64).map(|nth| {
            let family = Family::all().nth(nth as usize % 27).unwrap();
            let n = [1, 9, 130][nth as usize % 3];
            let recipe = Recipe::new(family, nth, n, Limits::ALL[nth as usize % 2]).unwrap();
            let argument = scramble(nth) >> (40 + nth % 24);
            let transformation = kind.to_string().replace(":0", &format!(":{argument}"));
            instance_bytes(&recipe.then(transformation.parse().unwrap()).unwrap().build())
        });
        format!("{} {}\n", kind.usage(), hash(texts))
    };
    let lines: String = Transformation::all().map(line).collect();
    assert!(lines == include_str!("transformation-pins.txt"), "they now give:\n{lines}");
}

#[test]
fn fuzz_bytes_mean_what_they_always_have() {
    let instance = |budget, pairs: &[(u32, u32)]| Instance::from_pairs(budget, pairs).unwrap();
    let bytes =
        |header: [u8; 3], rest: &[u8]| [&header[..], &[0, 1, 0, 0, 0, 0, 0, 0], rest].concat();
    assert_eq!(decode_small(&[]), instance(0, &[]));
    assert_eq!(decode_small(&bytes([0, 0, 1], &[3, 9, 0])), instance(128, &[(3, 1), (8, 8)]));
    assert_eq!(decode_small(&bytes([2, 0, 0], &[0x21, 0x4E, 0, 0])), instance(256, &[(1, 20_000)]));
    for (aim, budget) in [(1, 7), (2, 8), (3, 9)] {
        assert_eq!(
            decode_small(&bytes([1, aim, 255], &[3, 2, 1, 3])),
            instance(budget, &[(3, 2), (1, 3)])
        );
    }
    assert_eq!(
        decode_runs(&bytes([1, 0, 0], &[2, 5, 2, 1, 255])),
        instance(256, &[(5, 2), (6, 1), (7, 256)])
    );
    assert_eq!(decode_runs(&[255; 100]).workers().len(), RUNS_MAX_WORKERS);
    let max_total = 10_000_000 * u64::from(u32::MAX);
    let top =
        Operands { teams: [(Worker::new(u32::MAX, u32::MAX), max_total); 2], budget: u64::MAX };
    assert_eq!(decode_operands(&[&[0][..], &[255; 38]].concat()), top);
    assert_eq!(decode_operands(&encode_operands(&top)), top);

    let noise = (0..2000u32).map(|i| {
        let blocks = (0..4).flat_map(|block| Sha256::digest((4 * i + block).to_le_bytes()));
        blocks.take(i as usize % 128).collect::<Vec<u8>>()
    });
    let meanings = noise.flat_map(|bytes| {
        [
            instance_bytes(&decode_small(&bytes)),
            instance_bytes(&decode_runs(&bytes)),
            encode_operands(&decode_operands(&bytes)),
        ]
    });
    assert_eq!(hash(meanings), "d8be1781e9ad8b49");
}

#[test]
fn encoding_an_instance_and_decoding_it_gives_it_back() {
    for (family, limits) in
        Family::all().flat_map(|family| Limits::ALL.map(|limits| (family, limits)))
    {
        let [small, large] = [12, 700].map(|n| Recipe::new(family, 5, n, limits).unwrap().build());
        assert_eq!(decode_small(&encode_small(&small).unwrap()), small);
        assert_eq!(decode_runs(&encode_runs(&large).unwrap()), large);
        assert_eq!(encode_small(&large), None);
    }
}

#[test]
fn the_small_world_holds_every_list_once_for_each_budget_that_matters() {
    let world = SmallWorld::default();
    let all: HashSet<Instance> = (0..world.size()).map(|index| world.get(index).unwrap()).collect();
    assert_eq!(all.len() as u64, world.size());
    assert_eq!(
        all.iter().filter(|instance| instance.budget() == 0).count(),
        1 + 16 + 256 + 4096 + 65_536
    );
    // Everybody costs 52 here.
    let has = |budget| {
        all.contains(&Instance::from_pairs(budget, &[(1, 4), (4, 1), (4, 4), (2, 4)]).unwrap())
    };
    assert!((0..=53).all(has) && !has(54));
    assert_eq!(world.get(world.size()), None);
}

/// Campaigns store a position in this order.
#[test]
fn the_small_lists_come_once_each_and_resume_from_any_position() {
    use hiring_gen::small_lists::{ListBounds, SmallLists};

    let (mut lists, mut seen) = (SmallLists::from_position(0), HashSet::new());
    while lists.finished() != Some(ListBounds { workers: 4, value: 4 }) {
        let resumed = SmallLists::from_position(lists.next_position()).next();
        let list = lists.next().unwrap();
        assert_eq!(resumed.as_ref(), Some(&list));
        assert!(list.len() <= 4 && list.iter().all(|it| it.salary.max(it.qualification) <= 4));
        assert!(seen.insert(list));
    }
    assert_eq!((seen.len(), lists.next_position()), (1 + 16 + 256 + 4096 + 65_536, 78_217));
    assert_eq!(SmallLists::from_position(u64::MAX).next(), None);
}

/// Pins the bytes of recipes with custom bounds, and of the `recipe` target's inputs.
#[test]
fn custom_bounds_and_mutations_give_the_bytes_that_they_always_have() {
    let inputs = (0..5400_u64).map(|nth| {
        let random = |salt: u64| scramble(nth * 16 + salt);
        let numbers = [
            random(0),
            random(1) % (8 << (nth % 7)),
            random(2) >> (32 + nth % 32),
            random(3) >> (nth % 61),
            random(4) % 9,
        ];
        let mut bytes = vec![(nth % 27) as u8];
        bytes.extend(numbers.into_iter().flat_map(u64::to_le_bytes));
        bytes.extend((0..nth % 4 * 9).map(|at| random(5 + at) as u8));
        instance_bytes(&EditedRecipe::decode(&bytes).build())
    });
    assert_eq!(hash(inputs), "7059d8601ff83790");
}

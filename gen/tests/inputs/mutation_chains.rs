//! Tests that mutation chains stay within their space, and find and keep data properties.

use std::collections::BTreeSet;

use hiring_gen::Rng;
use hiring_gen::mutation_chain::{Dictionary, MutationChain};
use hiring_gen::space::Space;
use hiring_gen::text::damaged;
use hiring_oracle::text::read_instance;
use hiring_oracle::{Price, ranked};
use hiring_problem::{Instance, Limits, Worker};

#[test]
fn any_chain_of_mutations_stays_in_its_space_and_builds_the_same_twice() {
    let dictionary: Dictionary = [0, 1, 16, 255, u32::MAX.into(), u64::MAX].into();
    for limits in Limits::ALL {
        let mut space = Space::new(1, limits);
        space.max_workers = 90;
        let mut rng = Rng::new([1; 4]);
        for start in 0..400 {
            let mut chain = MutationChain::fresh(start % 40, &space, &dictionary, &mut rng);
            for _ in 0..60 {
                chain = chain.mutated(&space, &dictionary, &mut rng).0;
                let instance = chain.build(&space);
                assert!(instance.is_within(limits) && instance.workers().len() <= 90);
                assert_eq!(instance, chain.build(&space));
            }
        }
    }
}

fn distinct<T: Ord>(workers: &[Worker], key: impl Fn(Worker) -> T) -> usize {
    workers.iter().copied().map(key).collect::<BTreeSet<T>>().len()
}

/// Tries fresh instances until one has the property, and then mutates the latest that has it.
fn instances_with(has_it: impl Fn(&[Worker]) -> bool) -> Vec<Instance> {
    walk(2, has_it)
}

fn walk(seed: u64, has_it: impl Fn(&[Worker]) -> bool) -> Vec<Instance> {
    let (space, dictionary) = (Space::new(1, Limits::Wide), Dictionary::from([200, 1000]));
    let mut rng = Rng::new([seed; 4]);
    let is_telling = |workers: &[Worker]| workers.len() >= 200 && distinct(workers, |it| it) > 8;
    let mut found = Vec::new();
    let mut last: Option<MutationChain> = None;
    for _ in 0..2000 {
        let chain = match &last {
            Some(last) => last.mutated(&space, &dictionary, &mut rng).0,
            None => MutationChain::fresh(200, &space, &dictionary, &mut rng),
        };
        if chain.workers() > 1000 {
            continue;
        }
        let instance = chain.build(&space);
        if is_telling(instance.workers()) && has_it(instance.workers()) {
            found.push(instance);
            last = Some(chain);
        }
    }
    found
}

#[test]
fn a_property_is_found_unaided_and_kept_under_budgets_on_a_cost_and_values_at_the_edge() {
    const WALKS: usize = 5;
    let properties: [fn(&[Worker]) -> bool; 6] = [
        |workers| distinct(workers, |it| it.qualification) == 1,
        |workers| distinct(workers, Price::rate_order) == 1,
        |workers| workers.iter().all(|it| it.salary % it.qualification == 0),
        |workers| workers.iter().all(|it| it.qualification.is_power_of_two()),
        |workers| workers.is_sorted_by_key(|&it| Price::rate_order(it)),
        |workers| workers.is_sorted_by(|left, right| left.salary > right.salary),
    ];
    for (index, property) in properties.into_iter().enumerate() {
        // One walk can stay among small values by chance, so the counts are means over several.
        let found: Vec<Instance> =
            (0..WALKS).flat_map(|seed| walk(seed as u64, property)).collect();
        let count =
            |wanted: fn(&Instance) -> bool| found.iter().filter(|it| wanted(it)).count() / WALKS;
        assert!(found.len() / WALKS > 600, "property {index}: {}", found.len());
        assert!(count(|it| ranked(it).price == Price::whole(it.budget())) > 20, "{index}");
        assert!(count(|it| it.max_value() > u32::MAX / 2) > 20, "{index}");
        assert!(count(|it| it.max_value() <= 65_535) > 5, "{index}");
    }
}

#[test]
fn some_mutations_break_a_property_at_the_last_worker_alone() {
    let is_broken_last = |workers: &[Worker]| {
        let alike = |workers: &[Worker]| distinct(workers, |it| it.qualification) == 1;
        alike(&workers[..workers.len() - 1])
    };
    let found = instances_with(is_broken_last);
    assert!(found.iter().any(|it| distinct(it.workers(), |worker| worker.qualification) == 2));
}

#[test]
fn some_mutations_have_rates_that_differ_though_their_doubles_do_not() {
    let double = |it: Worker| (f64::from(it.salary) / f64::from(it.qualification)).to_bits();
    let found = instances_with(|workers| distinct(workers, double) == 1);
    assert!(found.iter().filter(|it| distinct(it.workers(), Price::rate_order) > 1).count() > 5);
}

#[test]
fn a_magnified_case_has_a_sum_past_32_bits_within_the_given_values() {
    let space = Space::new(1, Limits::Wide);
    let small = MutationChain::of_instance(Instance::new(9, vec![Worker::new(2, 3); 5]).unwrap());
    let mut rng = Rng::new([3; 4]);
    for _ in 0..10 {
        let large = small.magnified(65_535, &space, &mut rng).build(&space);
        let units: u64 = large.workers().iter().map(|it| u64::from(it.qualification)).sum();
        assert!(units > u32::MAX.into() && large.max_value() == 65_535);
    }
}

#[test]
fn a_worker_whose_rate_was_compared_moves_to_the_edge_of_that_comparison() {
    let space = Space::new(1, Limits::Wide);
    let start = MutationChain::of_instance(Instance::from_pairs(9, &[(7, 1), (120, 3)]).unwrap());
    let mut rng = Rng::new([4; 4]);
    let mut moved =
        || start.at_comparison_boundary(&[[40, 1001]], &mut rng).build(&space).workers().to_vec();
    let salaries: BTreeSet<[u32; 2]> =
        (0..20).map(|_| moved()).map(|it| [it[0].salary, it[1].salary]).collect();
    assert_eq!(salaries, [[7, 3000], [7, 3003]].into());
}

#[test]
fn damaged_text_is_mostly_illegal_and_says_where() {
    let text = b"2 100\n5 1000\n10 100\n";
    let all: Vec<(Vec<u8>, String)> = (0..200).map(|seed| damaged(text, seed)).collect();
    assert!(all.iter().filter(|(text, _)| read_instance(&text[..]).is_err()).count() > 150);
    let too_large =
        (b"2 100\n5 1000\n10 4294967296\n".to_vec(), "`100` at byte 17 is `4294967296`".into());
    assert!(all.contains(&too_large));
}

//! The fuzz targets' properties under proptest: seeded, and quick.

use hiring_gen::strategies::instances;
use hiring_judge::Way;
use hiring_judge::properties::{Target, check_drawn_ways};
use hiring_problem::Limits;
use hiring_problem::text::instance_bytes;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestCaseResult, TestRunner};

fn hold<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2009),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    };
    TestRunner::new(config).run(&strategy, property).map_err(|error| error.to_string()).unwrap();
}

fn holds_for(target: Target, bytes: &[u8]) -> TestCaseResult {
    prop_assert_eq!(target.check(bytes).unwrap().map(|violation| violation.verdict), None);
    Ok(())
}

#[test]
fn every_target_holds_on_arbitrary_bytes() {
    for (target, cases, len) in [
        (Target::Differential, 4000, 107),
        (Target::Large, 300, 100),
        (Target::Overflow, 20_000, 60),
        (Target::Parse, 1000, 40),
        (Target::Recipe, 200, 70),
    ] {
        hold(cases, vec(prop_oneof![3 => any::<u8>(), 1 => Just(255)], 0..len), |bytes| {
            holds_for(target, &bytes)
        });
    }
}

#[test]
fn the_readers_hold_on_inputs_with_a_few_bytes_changed() {
    let edits = vec((any::<Index>(), prop::sample::select(b"0019 \n\r\t-x\xA0".to_vec())), 0..3);
    let instances = prop_oneof![instances(30, Limits::Contest), instances(30, Limits::Wide)];
    hold(3000, (instances, edits), |(instance, edits)| {
        let mut bytes = instance_bytes(&instance);
        edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        holds_for(Target::Parse, &bytes)
    });
}

#[test]
fn every_method_agrees_with_the_oracles_on_every_family() {
    let instances = prop_oneof![
        instances(12, Limits::Contest),
        instances(12, Limits::Wide),
        instances(200, Limits::Contest)
    ];
    hold(4000, (instances, any::<u64>()), |(instance, seed)| {
        prop_assert_eq!(
            check_drawn_ways(Way::ALL, seed, &instance).unwrap().map(|violation| violation.verdict),
            None
        );
        Ok(())
    });
}

#[test]
fn mutated_text_is_mostly_legal_and_reaches_dozens_of_lines_with_mixed_ends() {
    let mut text = b"1 5\n5 1\n".to_vec();
    let (mut legal, mut illegal, mut long_and_mixed) = (0, 0, 0);
    for seed in 0..3000 {
        let Some(mutant) = Target::Parse.mutate(&text, seed) else { continue };
        assert!(Target::Parse.check(&mutant).unwrap().is_none(), "{}", mutant.escape_ascii());
        if Target::Parse.instance(&mutant).is_none() {
            illegal += 1;
            continue;
        }
        legal += 1;
        let feeds = mutant.iter().filter(|&&byte| byte == b'\n').count();
        let crlfs = mutant.windows(2).filter(|pair| pair == b"\r\n").count();
        long_and_mixed += usize::from(crlfs >= 5 && feeds - crlfs >= 5 && feeds >= 30);
        text = mutant;
    }
    assert!(legal > 5 * illegal && long_and_mixed > 10, "{legal} {illegal} {long_and_mixed}");
}

#[test]
fn the_strategy_shrinks_the_instance_and_starts_from_what_its_seed_always_gave() {
    use proptest::strategy::ValueTree;
    use proptest::test_runner::TestError;

    for seed in 0..20 {
        let rng_seed = RngSeed::Fixed(seed);
        let config = ProptestConfig { rng_seed, failure_persistence: None, ..Default::default() };
        let result = TestRunner::new(config).run(&instances(200, Limits::Wide), |instance| {
            prop_assert!(instance.workers().iter().filter(|it| it.salary > 1000).count() < 3);
            Ok(())
        });
        let Err(TestError::Fail(_, shrunk)) = result else { panic!("{result:?}") };
        assert_eq!(instance_bytes(&shrunk), b"3 0\n1001 1\n1001 1\n1001 1\n");
    }

    let runner = TestRunner::deterministic;
    let (seed, nth) = any::<(u64, u32)>().new_tree(&mut runner()).unwrap().current();
    let mut space = hiring_gen::space::Space::new(seed, Limits::Contest);
    space.max_workers = 50;
    let recipe =
        if seed % 4 == 0 { space.draw_composed(nth.into()) } else { space.draw(nth.into()) };
    let first = instances(50, Limits::Contest).new_tree(&mut runner()).unwrap().current();
    assert_eq!(first, recipe.build());
}

//! Measures how well a generated corpus catches bugs that it was not chosen for.
//!
//! For each seed on the command line, a third of the zoo's wrong solutions are held out while the
//! corpus is chosen. The run fails unless the corpora reject 90% of the held-out solutions.

use hiring_harness::{RunOptions, Session, consult_oracles, verdict_of};
use hiring_suite::{Contestant, Panel, Wish, choose};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (session, mut hidden_in_all, mut missed_in_all) = (Session::default(), 0, 0);
    for seed in std::env::args().skip(1) {
        let seed: u64 = seed.parse()?;
        let mut zoo = Contestant::zoo();
        let random = |name: String| {
            name.bytes()
                .fold(seed, |random, byte| hiring_gen::space::scramble(random ^ u64::from(byte)))
        };
        zoo.sort_by_key(|each| random(each.subject.name()));
        let mut hidden = zoo.split_off(zoo.len() * 2 / 3);
        let count = hidden.len();
        for case in
            choose(&Panel::new(zoo, &session, RunOptions::default().jobs)?, &Wish::new(seed))?
        {
            let instance = case.recipe.build();
            let optimum = consult_oracles(&instance)?;
            hidden.retain(|each| {
                matches!(verdict_of(&each.subject, &instance, &optimum, &|| false), Ok(None))
            });
        }
        let missed: Vec<String> = hidden.iter().map(|each| each.subject.name()).collect();
        println!(
            "seed {seed}: {} of {count} held-out bugs rejected; missed: {missed:?}",
            count - missed.len()
        );
        hidden_in_all += count;
        missed_in_all += missed.len();
    }
    if hidden_in_all == 0 || missed_in_all * 10 > hidden_in_all {
        return Err(format!("{missed_in_all} of {hidden_in_all} held-out bugs got through").into());
    }
    Ok(())
}

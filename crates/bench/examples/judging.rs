//! A benchmark workload: generates, solves and judges inputs of 10,000 to 500,000 workers. It is
//! also built inside an old release for comparison, so it may use only that release's API and
//! families (kinds of generated input).

use hiring_gen::{Family, Recipe};
use hiring_harness::{Limits, consult_oracles, judge};

const RELEASED_FAMILIES: usize = 24;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for (seed, family) in (0..).zip(Family::all().take(RELEASED_FAMILIES)) {
        let large = [100_000, 200_000, 500_000][seed as usize % 3];
        for (n, limits) in [
            (10_000, Limits::Wide),
            (30_000, Limits::Contest),
            (large, Limits::ALL[seed as usize % 2]),
        ] {
            let instance = Recipe::new(family, seed, n, limits)?.build();
            let answer = hiring_solver::solve(&instance).into();
            if let Some(verdict) = judge(&instance, &consult_oracles(&instance)?, &answer)? {
                return Err(verdict.to_string().into());
            }
        }
    }
    Ok(())
}

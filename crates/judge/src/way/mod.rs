//! The ways in which our solver is called, so that every path of it meets the judge.

mod calls;
mod failing;
mod table;
mod text;

use hiring_gen::encoding::SMALL_MAX_WORKERS;
use hiring_gen::space::scramble;
use hiring_problem::{Answer, Instance};
use hiring_solver::arithmetic::Own;
use hiring_solver::{Method, Solution, solve, solve_tuned, solve_using, solve_with};

pub use self::table::Way;
pub(crate) use self::text::read_delivered;
use crate::blame::blame;
use crate::stated::check_rate_and_order;
use crate::{Cause, Setup, Share, Verdict, VerdictKind, panics};

/// The window's usual grid has a hundred thousand cells, which under a sanitizer take as long as a
/// hundred other calls. So few workers get a coarse one, in which they also share cells more often.
const COARSE_GRID_UP_TO_WORKERS: usize = SMALL_MAX_WORKERS;

struct WayDefinition {
    name: &'static str,
    call: Call,
    /// The cases of the gate that meet it.
    gate: Share,
}

#[derive(Clone, Copy)]
enum Call {
    /// A function that takes no setup.
    Library(fn(&Instance) -> Result<Solution, Verdict>),
    /// A method, or the solver's own choice of one, under the setup's knobs.
    Tuned(Option<Method>),
    /// Through text with the setup's spelling and delivery.
    Text,
}

impl Way {
    fn row(self) -> &'static WayDefinition {
        &table::ROWS[self as usize]
    }

    /// Makes a number of its own out of one that all ways share.
    fn own_random(self, seed: u64) -> u64 {
        scramble(seed.wrapping_add(self as u64))
    }

    /// What reports call it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Whether the gate gives it the case of this size and seed.
    pub fn is_in_gate(self, seed: u64, workers: usize) -> bool {
        self.row().gate.includes(workers, self.own_random(seed))
    }

    /// The way that a fuzzer chooses with this number.
    pub(crate) fn chosen_by(call_number: u64) -> Self {
        Self::ALL[(call_number % Self::ALL.len() as u64) as usize]
    }

    /// Whether a [`Setup`]'s spelling and delivery apply to it.
    pub fn reads_text(self) -> bool {
        matches!(self.row().call, Call::Text)
    }

    /// A setup for the case of this size and seed, with only those parts drawn that this way uses.
    pub fn draw_setup(self, seed: u64, workers: usize) -> Setup {
        let seed = scramble(self.own_random(seed));
        match self.row().call {
            Call::Library(_) => Setup::default(),
            Call::Tuned(Some(Method::Window)) if workers <= COARSE_GRID_UP_TO_WORKERS => {
                Setup::draw_knobs(seed, workers).with_precision(u32::from(seed.is_multiple_of(2)))
            }
            // `solve_with` and `solve_using` ship too.
            Call::Tuned(Some(_)) if seed.is_multiple_of(8) => Setup::default(),
            Call::Tuned(_) => Setup::draw_knobs(seed, workers),
            Call::Text => Setup::draw_text(seed, workers),
        }
    }

    /// The method that it runs on an instance, unless a fast path comes first.
    pub fn method(self, instance: &Instance) -> Method {
        match self.row().call {
            Call::Tuned(Some(method)) => method.or_fallback(instance),
            _ => Method::fastest_for(instance),
        }
    }

    /// The team and its cost, for the judge. All else in the solution is checked here.
    pub fn answer(self, instance: &Instance) -> Result<Answer, Verdict> {
        self.answer_with(instance, Setup::default())
    }

    /// The same as [`Way::answer`], with a setup.
    pub fn answer_with(self, instance: &Instance, setup: Setup) -> Result<Answer, Verdict> {
        let solution = panics::catch(|| match (self.row().call, setup.knobs) {
            (Call::Library(call), _) => call(instance),
            (Call::Tuned(method), Some(knobs)) => Ok(solve_tuned(instance, method, knobs)),
            (Call::Tuned(Some(method)), None) if instance.budget() % 2 == 1 => {
                Ok(solve_using(instance, method, Own))
            }
            (Call::Tuned(Some(method)), None) => Ok(solve_with(instance, method)),
            (Call::Tuned(None), None) => Ok(solve(instance)),
            (Call::Text, _) => text::through_text(instance, setup),
        })??;
        check_rate_and_order(instance, &solution.team, solution.cost, solution.rate)?;
        Ok(solution.into())
    }

    /// Why it failed on an instance.
    pub fn cause(self, instance: &Instance, verdict: &Verdict) -> Cause {
        use VerdictKind::{Malformed, NotCheapest, OverBudget, WrongCost, WrongCount};
        let is_about_the_team =
            matches!(verdict.kind, Malformed | OverBudget | WrongCount | NotCheapest | WrongCost);
        if is_about_the_team && let Some(decision) = blame(instance, self.method(instance), Own) {
            return Cause::Arithmetic(decision);
        }
        verdict.cause()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_meets_the_gate_and_the_fuzzer() {
        for way in Way::ALL {
            assert!((0..1000).any(|number| Way::chosen_by(number) == *way), "{way:?}");
            for workers in [1, 100, 10_000, 500_000] {
                assert!((0..1000).any(|seed| way.is_in_gate(seed, workers)), "{way:?}");
            }
        }
    }

    #[test]
    fn only_a_tiny_input_always_gets_a_coarse_grid() {
        let is_coarse = |seed, workers| {
            let knobs = Way::Window.draw_setup(seed, workers).knobs;
            knobs.and_then(|knobs| knobs.precision).is_some_and(|precision| precision <= 1)
        };
        assert!((0..100).all(|seed| is_coarse(seed, 12)));
        assert!(!(0..100).all(|seed| is_coarse(seed, 13)));
    }

    #[test]
    fn every_setup_shrinks_to_the_default_and_no_chain_of_steps_is_endless() {
        for seed in 0..2000 {
            let mut setup = Way::ALL[seed as usize % Way::ALL.len()].draw_setup(seed, 300);
            for step in 0.. {
                let simpler = setup.simpler();
                if simpler.is_empty() {
                    break;
                }
                assert!(step < 200, "{setup:?}");
                setup = simpler[scramble(seed + step) as usize % simpler.len()];
            }
            assert_eq!(setup, Setup::default());
        }
    }
}

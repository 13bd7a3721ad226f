//! Runs our solver in each call mode (a `Way`, see `table.rs`) with its options (a `Setup`), so
//! that the judge can check every path through the solver.

mod calls;
mod failing;
mod table;
mod test_source;
mod text;

use hiring_gen::encoding::SMALL_MAX_WORKERS;
use hiring_gen::space::scramble;
use hiring_problem::{Answer, Instance};
use hiring_solver::arithmetic::Own;
use hiring_solver::{Method, solve, solve_tuned, solve_using, solve_with};

pub use self::table::Way;
use crate::blame::blame;
use crate::setup::without_unknown_parameters;
use crate::stated::check_rate_and_order;
use crate::{Cause, Setup, Verdict, VerdictKind, panics};

impl Way {
    /// Derives this call mode's own seed from the seed that all call modes share.
    fn mode_seed(self, seed: u64) -> u64 {
        let index = Self::ALL.iter().position(|&mode| mode == self).unwrap_or(0);
        scramble(seed.wrapping_add(index as u64))
    }

    /// Whether `hiring verify` (the "gate") runs the case of this size and seed in this call mode.
    pub fn is_in_gate(self, seed: u64, workers: usize) -> bool {
        self.share().includes(workers, self.mode_seed(seed))
    }

    /// The call mode that a fuzz input selects with this number.
    pub(crate) fn chosen_by(call_number: u64) -> Self {
        Self::ALL[(call_number % Self::ALL.len() as u64) as usize]
    }

    /// Whether a [`Setup`]'s formatting and chunking apply to this call mode.
    pub fn reads_text(self) -> bool {
        self == Self::Text
    }

    /// Random options for the case of this size and seed. Options that this call mode does not use
    /// keep their defaults.
    pub fn draw_setup(self, seed: u64, workers: usize) -> Setup {
        let seed = scramble(self.mode_seed(seed));
        match self {
            Self::Plain | Self::AfterOtherCalls => Setup::default(),
            Self::Text => Setup::draw_text(seed, workers),
            Self::Tuned => Setup::random_tuning(seed, workers),
            // Under a sanitizer, this method's full-size initialisation would take as long as a
            // hundred other calls, so tiny inputs get a low `Parameter::Level`.
            _ if self.has_costly_setup() && workers <= SMALL_MAX_WORKERS => {
                Setup::random_tuning(seed, workers).with_levels(u32::from(seed.is_multiple_of(2)))
            }
            // Sometimes skip tuning, so that the public `solve_with` and `solve_using` get tested.
            _ if seed.is_multiple_of(8) => Setup::default(),
            _ => Setup::random_tuning(seed, workers),
        }
    }

    /// The method that this call mode runs on an instance, unless a fast path comes first.
    pub fn method(self, instance: &Instance) -> Method {
        match self.forced_method() {
            Some(method) => method.or_fallback(instance),
            None => Method::fastest_for(instance),
        }
    }

    /// Calls the solver and returns the team and its cost, for the judge. The rest of the solution
    /// is checked here.
    pub fn answer(self, instance: &Instance) -> Result<Answer, Verdict> {
        self.answer_with(instance, Setup::default())
    }

    /// Like [`Way::answer`], with these options.
    pub fn answer_with(self, instance: &Instance, setup: Setup) -> Result<Answer, Verdict> {
        let solution = panics::catch(|| match (self, self.forced_method(), setup.knobs) {
            (Self::Plain, ..) => calls::rebuild_and_solve(instance),
            (Self::AfterOtherCalls, ..) => calls::after_other_calls(instance),
            (Self::Text, ..) => text::through_text(instance, setup),
            (_, method, Some(knobs)) => {
                Ok(solve_tuned(instance, method, without_unknown_parameters(knobs)))
            }
            (_, Some(method), None) if instance.budget() % 2 == 1 => {
                Ok(solve_using(instance, method, Own))
            }
            (_, Some(method), None) => Ok(solve_with(instance, method)),
            (_, None, None) => Ok(solve(instance)),
        })??;
        check_rate_and_order(instance, &solution.team, solution.cost, solution.rate)?;
        Ok(solution.into())
    }

    /// Why this call mode failed on an instance.
    pub fn cause(self, instance: &Instance, verdict: &Verdict) -> Cause {
        use VerdictKind::{Malformed, NotCheapest, OverBudget, WrongCost, WrongCount};
        let is_about_the_team =
            matches!(verdict.kind, Malformed | OverBudget | WrongCount | NotCheapest | WrongCost);
        if !is_about_the_team {
            return verdict.cause();
        }
        let method = self.method(instance);
        if let Some(decision) =
            blame(instance, Own, |patched| solve_using(instance, method, patched).into())
        {
            return Cause::Arithmetic(decision);
        }
        verdict.cause()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gate_and_the_fuzzer_use_every_call_mode() {
        for mode in Way::ALL {
            assert!((0..1000).any(|number| Way::chosen_by(number) == *mode), "{mode:?}");
            for workers in [1, 100, 10_000, 500_000] {
                assert!((0..1000).any(|seed| mode.is_in_gate(seed, workers)), "{mode:?}");
            }
        }
    }

    #[test]
    fn every_method_that_the_solver_describes_is_forced() {
        let forced = Way::ALL.iter().filter_map(|mode| mode.forced_method());
        assert!(forced.eq(hiring_solver::DESCRIPTION.methods.iter().map(|info| info.method)));
    }

    #[test]
    fn a_released_call_mode_answers_whether_or_not_its_method_is_still_there() {
        let instance =
            Instance::from_pairs(100, &[(5, 1000), (10, 100), (8, 10), (20, 1)]).unwrap();
        for mode in [Way::Heap, Way::Shelves, Way::SortedBuckets, Way::SplitBuckets, Way::Window] {
            assert_eq!(mode.answer_with(&instance, mode.draw_setup(1, 4)).unwrap().team, [2, 3]);
        }
    }

    #[test]
    fn all_options_shrink_to_the_default_and_no_chain_of_steps_is_endless() {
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

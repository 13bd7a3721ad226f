//! Guesses the kind of bug from a failure. A hint states a fact, and then says where to look.
//!
//! A wrong hint wastes more time than none. So a hint is shown only if a model of the mistake gives
//! the same wrong answer, or if a changed input confirms the guess.

use std::fmt;

use hiring_gen::{Family, Recipe, Variant};
use hiring_judge::{Mistake, price_of};
use hiring_oracle::Price;
use hiring_problem::{Answer, Instance, Limits};
use num_bigint::BigInt;

use super::explain::{Fraction, difference};
use crate::failure::{Failure, examine};
use crate::{Cancel, Cause, VerdictKind};

/// How many inputs from each generator are run to confirm a guess.
const CLEAR_CASES: u64 = 6;
const LARGE_WORKERS: usize = 10_000;

/// Where to look for a bug. A finding stores the hint as text.
pub(super) enum Hint {
    Formatting,
    Arithmetic(Cause),
    /// Holds advice on what to look for, which depends on the kind of solution.
    Flaky(&'static str),
    SlowWhenLarge,
    Mistake(Mistake),
    TieBreak,
    ExactBudget,
    NearTie,
    TinyOverrun,
}

impl fmt::Display for Hint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Arithmetic(cause) => return write!(out, "{cause} goes wrong here"),
            Self::Mistake(Mistake::RoundedRates(floats)) => {
                write!(out, "comparing rates as {floats} gives the same wrong answer: ")?;
                "look for rounding in the order of rates"
            }
            Self::Mistake(Mistake::TooNarrow { quantity, bits }) => {
                write!(
                    out,
                    "{quantity} is close to 2^{bits}, and keeping it in 32 bits gives the same wrong answer: "
                )?;
                "look for an integer that is too narrow"
            }
            Self::Formatting => {
                "the same numbers pass in the strict layout: look at how it reads white space, \
                 line ends and the end of the file"
            }
            Self::Flaky(advice) => advice,
            Self::SlowWhenLarge => {
                "a twentieth of the input is answered in time: look for quadratic work or a naive \
                 sort, or raise --time-limit"
            }
            Self::TieBreak => {
                "among teams of the best size it keeps a costlier one, even where costs are far \
                 apart: look for a missing or wrong tie-break on cost"
            }
            Self::ExactBudget => {
                "the best team costs exactly W, and W + 1 is answered correctly: look for a float or \
                 `<` in the budget check"
            }
            Self::NearTie => {
                "the costs are almost equal: look for a float or an epsilon where they are compared"
            }
            Self::TinyOverrun => {
                "the overrun is tiny: look for rounding in the budget check or in the order of rates"
            }
        };
        out.write_str(text)
    }
}

pub(super) fn hint(failure: &Failure, cancel: Cancel<'_>) -> Option<Hint> {
    let Failure { subject, instance, verdict, cause, .. } = failure;
    if verdict.kind != VerdictKind::Flaky
        && let Some(strict) = subject.diagnostics().with_strict_layout()
        && matches!(examine(&strict, instance, cancel), Ok(None))
    {
        return Some(Hint::Formatting);
    }
    let evidence = Evidence { failure, cancel };
    match (cause, verdict.kind) {
        (Cause::Arithmetic(_), _) => Some(Hint::Arithmetic(cause.clone())),
        (_, VerdictKind::Flaky) => {
            Some(Hint::Flaky(subject.diagnostics().likely_cause_of_flakiness()))
        }
        (_, VerdictKind::Timeout) if instance.workers().len() > LARGE_WORKERS => {
            let part = instance.workers()[..instance.workers().len() / 20].to_vec();
            let part = Instance::verbatim(instance.budget(), part).ok()?;
            evidence.is_right_on(&part).then_some(Hint::SlowWhenLarge)
        }
        (_, VerdictKind::OverBudget | VerdictKind::WrongCount | VerdictKind::NotCheapest) => {
            let wrong_team = &failure.reply.answer.as_ref().ok()?.team;
            Mistake::behind(instance, &failure.optimum.team, wrong_team)
                .map(Hint::Mistake)
                .or_else(|| evidence.rounding())
                .or_else(|| evidence.tie_break())
        }
        _ => None,
    }
}

/// Whether an integer may have been truncated. Finding the truncation takes two more builds.
pub(super) fn may_be_narrowing(failure: &Failure, hint: Option<&Hint>) -> bool {
    let instance = &failure.instance;
    let total_q: u128 = instance.workers().iter().map(|it| u128::from(it.qualification)).sum();
    let largest = u128::from(instance.max_value());
    let largest_product = (total_q * largest).max(instance.budget().into()) * largest;
    let is_wrong_answer = failure.reply.answer.is_ok();
    is_wrong_answer
        && largest_product > i32::MAX as u128
        && matches!(hint, None | Some(Hint::Mistake(Mistake::TooNarrow { .. })))
}

/// Runs the failing solution on further inputs, to confirm or refute a guess.
struct Evidence<'a> {
    failure: &'a Failure,
    cancel: Cancel<'a>,
}

impl Evidence<'_> {
    fn is_right_on(&self, instance: &Instance) -> bool {
        instance.is_within(self.failure.instance.limits())
            && matches!(examine(&self.failure.subject, instance, self.cancel), Ok(None))
    }

    /// Whether the solution picks the cheapest team when costs are far apart. If it does not, the
    /// bug is in its logic and only happened to show on a near tie.
    fn tells_clear_costs_apart(&self) -> bool {
        cases_of(Variant::PlateauCheapestFirst.family(), 6)
            .all(|instance| self.is_right_on(&instance))
    }

    /// Confirms a missing tie-break on cost. The solution must also fail where costs are far apart,
    /// and in every failure its only mistake must be the choice of rate.
    fn tie_break(&self) -> Option<Hint> {
        if !has_only_the_wrong_rate(self.failure) {
            return None;
        }
        let failures_on = |family: Family, workers: usize| {
            let outcomes = cases_of(family, workers)
                .map(|case| examine(&self.failure.subject, &case, self.cancel).ok());
            Some(outcomes.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect::<Vec<_>>())
        };
        let mut failures = failures_on(Variant::PlateauCheapestFirst.family(), 6)?;
        if failures.is_empty() {
            return None;
        }
        failures.extend(failures_on(Variant::EvictionOneByOne.family(), 30)?);
        failures.extend(failures_on(Variant::UniformFullRange.family(), 30)?);
        failures.iter().all(has_only_the_wrong_rate).then_some(Hint::TieBreak)
    }

    /// Confirms inexact arithmetic in the budget check or in the comparison of costs.
    fn rounding(&self) -> Option<Hint> {
        let Failure { instance, optimum, reply, verdict, cause, .. } = self.failure;
        if *cause == Cause::ExactBudget {
            return Some(Hint::ExactBudget);
        }
        let price = price_of(instance, &reply.answer.as_ref().ok()?.team).ok()?;
        let is_cured_by_less = || {
            let less = instance.budget().checked_sub(1);
            less.is_some_and(|less| self.is_right_on(&instance.clone().with_budget(less)))
        };
        match verdict.kind {
            VerdictKind::NotCheapest
                if is_tiny_gap(price, optimum.price)
                    && has_only_the_wrong_rate(self.failure)
                    && self.tells_clear_costs_apart() =>
            {
                Some(Hint::NearTie)
            }
            VerdictKind::OverBudget
                if is_tiny_gap(price, Price::whole(instance.budget())) && is_cured_by_less() =>
            {
                Some(Hint::TinyOverrun)
            }
            _ => None,
        }
    }
}

/// A few small inputs from one generator. Those from `plateau` have several teams of the best size,
/// far apart in cost.
fn cases_of(family: Family, workers: usize) -> impl Iterator<Item = Instance> {
    let recipe = move |seed: u64| Recipe::new(family, seed, workers, Limits::Contest);
    (0..CLEAR_CASES).flat_map(recipe).map(|recipe| recipe.build())
}

/// Whether the wrong team's only fault is its pay rate: the team has the best size, and the
/// smallest Q values among the workers who accept that rate.
fn has_only_the_wrong_rate(Failure { instance, reply, verdict, .. }: &Failure) -> bool {
    let (VerdictKind::NotCheapest, Ok(Answer { team, .. })) = (verdict.kind, &reply.answer) else {
        return false;
    };
    let members = || team.iter().map(|&number| instance.workers()[number as usize - 1]);
    let rate = members().map(Price::rate_order).max();
    let accepting = instance.workers().iter().filter(|&&it| Some(Price::rate_order(it)) <= rate);
    let mut least: Vec<u64> = accepting.map(|worker| worker.qualification.into()).collect();
    least.sort_unstable();
    let total_q: u64 = members().map(|member| u64::from(member.qualification)).sum();
    least.iter().take(team.len()).sum::<u64>() == total_q
}

/// Whether two costs differ by at most 0.0001, or for large costs agree to twelve digits.
fn is_tiny_gap(larger: Price, smaller: Price) -> bool {
    let Fraction { numerator, denominator } = difference(larger, smaller);
    numerator * 10_000 <= BigInt::from(denominator) * (larger.ceil() / 100_000_000).max(1)
}

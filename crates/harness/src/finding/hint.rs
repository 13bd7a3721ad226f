//! What a failure suggests about the fault. A hint states a fact, and then where to look. A wrong
//! one wastes more time than none, so each needs evidence, most of it from trying a related input.

use std::sync::Arc;

use hiring_gen::{Family, Recipe, Variant};
use hiring_judge::price_of;
use hiring_oracle::Price;
use hiring_problem::{Answer, Instance, Limits, Worker};
use num_bigint::BigInt;

use super::explain::{Fraction, difference};
use crate::subject::plainest;
use crate::trial::{Failure, examine};
use crate::{Cancel, Cause, HarnessError, Subject, VerdictKind};

/// Where 32-bit integers end, signed or not.
const WIDTHS: [u32; 2] = [31, 32];
const TOO_NARROW: &str = "look for an integer that is too narrow";
const NEAR_TIE: &str =
    "the costs are almost equal: look for a float or an epsilon where they are compared";
const TINY_OVERRUN: &str =
    "the overrun is tiny: look for rounding in the budget check or in the order of rates";
const SPELLING: &str = "the same numbers pass in the strict layout: look at how it reads white space, line ends and the end of the file";
const CLEAR_CASES: u64 = 6;
const LARGE_WORKERS: usize = 10_000;

pub(super) fn hint(
    subject: &Arc<dyn Subject>,
    failure: &Failure,
    cancel: Cancel<'_>,
) -> Option<String> {
    let failure_on = |instance: &Instance| examine(subject, instance, cancel);
    let evidence = Evidence { failure, failure_on: &failure_on };
    if subject.program().is_some()
        && failure.verdict.kind != VerdictKind::Flaky
        && let Some(strict) = plainest(subject)
        && matches!(examine(&strict, &failure.instance, cancel), Ok(None))
    {
        return Some(SPELLING.to_owned());
    }
    match (&failure.cause, failure.verdict.kind) {
        (Cause::Arithmetic(_), _) => Some(format!("{} goes wrong here", failure.cause)),
        (_, VerdictKind::Flaky) if subject.program().is_some() => {
            Some("look for uninitialised memory, randomness, or a file shared between runs".into())
        }
        (_, VerdictKind::Flaky) => Some("look for state that outlives a call, or a race".into()),
        (_, VerdictKind::Timeout) => {
            (failure.instance.workers().len() > LARGE_WORKERS).then(|| {
                "the input is large: look for quadratic work or a naive sort, or raise --time-limit"
                    .into()
            })
        }
        (_, VerdictKind::OverBudget | VerdictKind::WrongCount | VerdictKind::NotCheapest) => {
            let other = || evidence.rounding().or_else(|| evidence.tie_break()).map(str::to_owned);
            evidence.narrow_integer().or_else(other)
        }
        _ => None,
    }
}

/// No sanitizer sees rounding, so whatever line one named would be that of some other fault.
pub(super) fn blames_rounding(hint: Option<&str>) -> bool {
    matches!(hint, Some(NEAR_TIE | TINY_OVERRUN))
}

/// Whether it is worth two more builds to look for an assignment that loses digits.
pub(super) fn may_be_narrowing(failure: &Failure, hint: Option<&str>) -> bool {
    let instance = &failure.instance;
    let units: u128 = instance.workers().iter().map(|it| u128::from(it.qualification)).sum();
    let largest = u128::from(instance.max_value());
    let largest_product = (units * largest).max(instance.budget().into()) * largest;
    let is_wrong_answer = failure.reply.answer.is_ok();
    is_wrong_answer
        && largest_product >= 1 << WIDTHS[0]
        && hint.is_none_or(|it| it.ends_with(TOO_NARROW))
}

struct Evidence<'a> {
    failure: &'a Failure,
    failure_on: &'a dyn Fn(&Instance) -> Result<Option<Failure>, HarnessError>,
}

impl Evidence<'_> {
    fn is_right_on(&self, instance: &Instance) -> bool {
        instance.is_within(self.failure.instance.limits())
            && matches!((self.failure_on)(instance), Ok(None))
    }

    /// Shrinking stops where a quantity has just passed the end of a type, and hardly anywhere near
    /// one by chance.
    fn narrow_integer(&self) -> Option<String> {
        let Failure { instance, optimum, .. } = self.failure;
        let team = optimum.team.iter().map(|&number| instance.workers()[number as usize - 1]);
        let units: u128 = team.clone().map(|member| u128::from(member.qualification)).sum();
        let Worker { salary, qualification } = team.max_by_key(|&each| Price::rate_order(each))?;
        let (s, q, budget) = (u128::from(salary), u128::from(qualification), instance.budget());
        let budget = u128::from(budget);
        let quantities = [
            ("W", budget),
            ("the team's sum of Q", units),
            ("S times the team's sum of Q", s * units),
            ("W·Q", budget * q),
            ("W·Q/S", budget * q / s),
        ];
        quantities.into_iter().find_map(|(name, value)| {
            let bits =
                WIDTHS.into_iter().find(|bits| value.abs_diff(1 << bits) < 1 << (bits - 9))?;
            Some(format!("{name} is close to 2^{bits}, where 32 bits end: {TOO_NARROW}"))
        })
    }

    /// Otherwise the fault is in the logic, and only happened to show on a near tie.
    fn tells_clear_costs_apart(&self) -> bool {
        cases_of(Variant::PlateauCheapestFirst.family(), 6)
            .all(|instance| self.is_right_on(&instance))
    }

    /// The wrong choice of a rate is its only mistake: here, where costs are far apart, and on
    /// inputs that would show a mistake in building the team.
    fn tie_break(&self) -> Option<&'static str> {
        if !has_only_the_wrong_rate(self.failure) {
            return None;
        }
        let failures_on = |family: Family, workers: usize| {
            let outcomes = cases_of(family, workers).map(|case| (self.failure_on)(&case).ok());
            Some(outcomes.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect::<Vec<_>>())
        };
        let mut failures = failures_on(Variant::PlateauCheapestFirst.family(), 6)?;
        if failures.is_empty() {
            return None;
        }
        failures.extend(failures_on(Variant::EvictionOneByOne.family(), 30)?);
        failures.extend(failures_on(Variant::UniformFullRange.family(), 30)?);
        failures.iter().all(has_only_the_wrong_rate).then_some(
            "among teams of the best size it keeps a dearer one, even where costs are far apart: look for a missing or wrong tie-break on cost",
        )
    }

    fn rounding(&self) -> Option<&'static str> {
        let Failure { instance, optimum, reply, verdict, cause } = self.failure;
        if *cause == Cause::ExactBudget {
            return Some(
                "the best team costs exactly W, and W + 1 is answered rightly: look for a float or `<` in the budget check",
            );
        }
        let price = price_of(instance, &reply.answer.as_ref().ok()?.team).ok()?;
        let is_cured_by_less = || {
            let less = instance.budget().checked_sub(1);
            less.is_some_and(|less| self.is_right_on(&instance.clone().with_budget(less)))
        };
        match verdict.kind {
            VerdictKind::NotCheapest
                if is_hair(price, optimum.price) && self.tells_clear_costs_apart() =>
            {
                Some(NEAR_TIE)
            }
            VerdictKind::OverBudget
                if is_hair(price, Price::whole(instance.budget())) && is_cured_by_less() =>
            {
                Some(TINY_OVERRUN)
            }
            _ => None,
        }
    }
}

/// A few small inputs. Those of `plateau` have several teams of the best size, far apart in cost.
fn cases_of(family: Family, workers: usize) -> impl Iterator<Item = Instance> {
    let recipe = move |seed: u64| Recipe::new(family, seed, workers, Limits::Contest);
    (0..CLEAR_CASES).flat_map(recipe).map(|recipe| recipe.build())
}

/// Whether the team has the best size, and the least Q among all who accept its rate.
fn has_only_the_wrong_rate(Failure { instance, reply, verdict, .. }: &Failure) -> bool {
    let (VerdictKind::NotCheapest, Ok(Answer { team, .. })) = (verdict.kind, &reply.answer) else {
        return false;
    };
    let members = || team.iter().map(|&number| instance.workers()[number as usize - 1]);
    let rate = members().map(Price::rate_order).max();
    let accepting = instance.workers().iter().filter(|&&it| Some(Price::rate_order(it)) <= rate);
    let mut least: Vec<u64> = accepting.map(|worker| worker.qualification.into()).collect();
    least.sort_unstable();
    let units: u64 = members().map(|member| u64::from(member.qualification)).sum();
    least.iter().take(team.len()).sum::<u64>() == units
}

/// Within a ten-thousandth, or for a large amount within twelve digits.
fn is_hair(larger: Price, smaller: Price) -> bool {
    let Fraction { numerator, denominator } = difference(larger, smaller);
    numerator * 10_000 <= BigInt::from(denominator) * (larger.ceil() / 100_000_000).max(1)
}

//! What a failure suggests about the fault. A hint states a fact, and then where to look. A wrong
//! one wastes more time than none, so each needs evidence, most of it from trying a related input.

use std::sync::Arc;

use hiring_gen::Recipe;
use hiring_judge::price_of;
use hiring_oracle::Price;
use hiring_problem::{Instance, Limits, Worker};
use num_bigint::BigInt;

use super::explain::{Fraction, difference};
use crate::trial::{Failure, passes};
use crate::{Cancel, Cause, Subject, VerdictKind, consult_oracles};

/// Where 32-bit integers end, signed or not.
const WIDTHS: [u32; 2] = [31, 32];
const CLEAR_CASES: u64 = 6;
const LARGE_WORKERS: usize = 10_000;

pub(super) fn hint(
    subject: &Arc<dyn Subject>,
    failure: &Failure,
    cancel: Cancel<'_>,
) -> Option<String> {
    let is_right_on = |instance: Instance| {
        let optimum = consult_oracles(&instance).ok();
        let optimum = optimum.filter(|_| instance.is_within(failure.instance.limits()));
        optimum.is_some_and(|best| passes(subject, &instance, &best, cancel).unwrap_or(false))
    };
    let evidence = Evidence { failure, is_right_on: &is_right_on };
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
            evidence.narrow_integer().or_else(|| evidence.rounding().map(str::to_owned))
        }
        _ => None,
    }
}

struct Evidence<'a> {
    failure: &'a Failure,
    is_right_on: &'a dyn Fn(Instance) -> bool,
}

impl Evidence<'_> {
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
            Some(format!("{name} is right at 2^{bits}: look for an integer that is too narrow"))
        })
    }

    /// Otherwise the fault is in the logic, and only happened to show on a near tie.
    fn tells_clear_costs_apart(&self) -> bool {
        let plateau = |seed: u64| Recipe::new("plateau".parse()?, seed, 6, Limits::Contest);
        (0..CLEAR_CASES).flat_map(plateau).all(|recipe| (self.is_right_on)(recipe.build()))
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
            less.is_some_and(|less| (self.is_right_on)(instance.clone().with_budget(less)))
        };
        match verdict.kind {
            VerdictKind::NotCheapest
                if is_hair(price, optimum.price) && self.tells_clear_costs_apart() =>
            {
                Some(
                    "the costs are almost equal: look for a float or an epsilon where they are compared",
                )
            }
            VerdictKind::OverBudget
                if is_hair(price, Price::whole(instance.budget())) && is_cured_by_less() =>
            {
                Some(
                    "the overrun is tiny: look for rounding in the budget check or in the order of rates",
                )
            }
            _ => None,
        }
    }
}

/// Within a ten-thousandth, or for a large amount within twelve digits.
fn is_hair(larger: Price, smaller: Price) -> bool {
    let Fraction { numerator, denominator } = difference(larger, smaller);
    numerator * 10_000 <= BigInt::from(denominator) * (larger.ceil() / 100_000_000).max(1)
}

//! The ways in which our solver is called, so that every path of it meets the judge.

use hiring_oracle::Price;
use hiring_problem::text::{instance_bytes, read_instance, read_team, team_bytes};
use hiring_problem::{Answer, Cost, Instance};
use hiring_solver::arithmetic::Own;
use hiring_solver::{Cores, Method, Solution, solve, solve_owned, solve_with};
use serde::{Deserialize, Serialize};

use crate::blame::blame;
use crate::{Cause, Verdict, VerdictKind, panics};

const THREADS_FROM_WORKERS: usize = 1000;

/// A way to call the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Way {
    /// As users of the library do.
    Plain,
    /// With [`Method::Heap`] forced.
    Heap,
    /// With [`Method::Shelves`] forced.
    Shelves,
    /// With [`Method::Buckets`] forced, and every bucket sorted.
    SortedBuckets,
    /// With [`Method::Buckets`] forced, and buckets split down to two workers.
    SplitBuckets,
    /// With [`Method::Window`] forced.
    Window,
    /// As `hiring solve` does: text through the reader, the solver and the writer, on two threads
    /// where the input is large.
    Text,
    /// After calls on a larger instance and on look-alikes, which must leave no trace.
    AfterOtherCalls,
}

impl Way {
    /// Every way, the plain one first.
    pub const ALL: &[Self] = &[
        Self::Plain,
        Self::Heap,
        Self::Shelves,
        Self::SortedBuckets,
        Self::SplitBuckets,
        Self::Window,
        Self::Text,
        Self::AfterOtherCalls,
    ];

    /// What reports call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "the solver",
            Self::Heap => "the solver (heap)",
            Self::Shelves => "the solver (shelves)",
            Self::SortedBuckets => "the solver (buckets, all sorted)",
            Self::SplitBuckets => "the solver (buckets, split down to 2)",
            Self::Window => "the solver (window)",
            Self::Text => "the solver (from text to text)",
            Self::AfterOtherCalls => "the solver (after other calls)",
        }
    }

    fn forced(self) -> Option<Method> {
        match self {
            Self::Heap => Some(Method::Heap),
            Self::Shelves => Some(Method::Shelves),
            Self::SortedBuckets => Some(Method::Buckets { sort_up_to: usize::MAX }),
            Self::SplitBuckets => Some(Method::Buckets { sort_up_to: 2 }),
            Self::Window => Some(Method::Window),
            Self::Plain | Self::Text | Self::AfterOtherCalls => None,
        }
    }

    /// The team and its cost, for the judge. All else in the solution is checked here.
    pub fn answer(self, instance: &Instance) -> Result<Answer, Verdict> {
        let solution = panics::catch(|| match (self, self.forced()) {
            (_, Some(method)) => Ok(solve_with(instance, method)),
            (Self::Text, _) => through_text(instance),
            (Self::AfterOtherCalls, _) => after_other_calls(instance),
            _ => Ok(solve(instance)),
        })??;
        check_rate_and_order(instance, &solution)?;
        Ok(solution.into())
    }

    /// Why it failed on an instance.
    pub fn cause(self, instance: &Instance, verdict: &Verdict) -> Cause {
        use VerdictKind::{Malformed, NotCheapest, OverBudget, WrongCost, WrongCount};
        let is_about_the_team =
            matches!(verdict.kind, Malformed | OverBudget | WrongCount | NotCheapest | WrongCost);
        let blamed = || {
            let method = self.forced().unwrap_or_else(|| Method::fastest_for(instance));
            blame(instance, method, Own).map(Cause::Arithmetic)
        };
        let known = Cause::of_panic(verdict).or_else(|| is_about_the_team.then(blamed)?);
        known.unwrap_or(Cause::Verdict(verdict.kind))
    }
}

fn broken(reason: String) -> Verdict {
    Verdict::new(VerdictKind::BrokenProperty, reason)
}

fn through_text(instance: &Instance) -> Result<Solution, Verdict> {
    // Some smaller inputs take the second thread too, so that its code meets many more shapes.
    let n = instance.workers().len();
    let cores = if n >= THREADS_FROM_WORKERS && n % 4 == 1 { Cores::Two } else { Cores::Auto };
    let read = read_instance(&instance_bytes(instance)[..]);
    let read = read.map_err(|error| broken(format!("the input as written is refused: {error}")))?;
    if read != *instance {
        let same =
            read.workers().iter().zip(instance.workers()).take_while(|(a, b)| a == b).count();
        let place = match same < instance.workers().len() {
            true => format!("worker {}", same + 1),
            false => "the first line".to_owned(),
        };
        return Err(broken(format!("{place} changes when the input is written and read")));
    }
    let solution = solve_owned(read, cores);
    match read_team(&team_bytes(&solution.team)[..]) {
        Ok(team) if team == solution.team => Ok(solution),
        Ok(_) => Err(broken("the team changes when it is written and read".to_owned())),
        Err(error) => Err(broken(format!("the team as written is refused: {error}"))),
    }
}

/// The instance comes after a larger one, after its workers under another budget, and after its
/// workers in another order, since leftovers and caches go by such likenesses.
fn after_other_calls(instance: &Instance) -> Result<Solution, Verdict> {
    let first = solve(instance);
    let (workers, budget) = (instance.workers(), instance.budget());
    let larger = Instance::new(u64::MAX, [workers, &workers[..workers.len() / 2]].concat());
    let poorer = Instance::new(budget / 2, workers.to_vec());
    let reversed = Instance::new(budget, workers.iter().rev().copied().collect());
    let others =
        [("more workers", larger), ("a lower budget", poorer), ("another order", reversed)];
    for (name, other) in others {
        let Ok(other) = other else { continue };
        let between = solve(&other);
        let is_stale = between == first && !is_possible(&other, &between);
        if is_stale || solve(instance) != first {
            return Err(broken(format!("the answer depends on an earlier call, with {name}")));
        }
    }
    Ok(first)
}

fn is_possible(instance: &Instance, solution: &Solution) -> bool {
    let price = Price::from(solution.cost);
    crate::price_of(instance, &solution.team) == Ok(price)
        && price <= Price::whole(instance.budget())
}

fn check_rate_and_order(instance: &Instance, solution: &Solution) -> Result<(), Verdict> {
    let Solution { team, cost, rate, .. } = solution;
    if !team.is_sorted() {
        return Err(broken("the team is not in rising order".to_owned()));
    }
    // Numbers that name no worker are for the judge to report.
    let member = |&number: &u32| instance.workers().get((number as usize).wrapping_sub(1)).copied();
    let units = team.iter().map(|number| Some(u64::from(member(number)?.qualification))).sum();
    let Some(units): Option<u64> = units else { return Ok(()) };
    let pay = rate.numerator().checked_mul(units.max(1).into());
    if pay.and_then(|pay| Cost::new(pay, rate.denominator())) == Some(*cost) {
        // The judge holds the cost to the team, and with it the rate.
        return Ok(());
    }
    let dearest = team.iter().filter_map(member).max_by_key(|&each| Price::rate_order(each));
    let [right, price] =
        [1, units].map(|units| dearest.map_or(Price::ZERO, |it| Price::of_units(it, units)));
    // Where the cost is not the team's either, the judge has more to say.
    if Price::from(*rate) == right || Price::from(*cost) != price {
        return Ok(());
    }
    let reason = format!("the stated rate is {rate:#}, but the team is paid at {right}");
    Err(Verdict::new(VerdictKind::WrongRate, reason))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_rate_or_order_is_rejected_beside_a_right_team() {
        let kind = |budget, spoil: fn(&mut Solution)| {
            let instance = Instance::from_pairs(budget, &[(8, 10), (10, 100)]).unwrap();
            let mut solution = solve(&instance);
            spoil(&mut solution);
            check_rate_and_order(&instance, &solution).err().map(|verdict| verdict.kind)
        };
        for budget in [1, 88] {
            assert_eq!(kind(budget, |_| {}), None);
            assert_eq!(kind(budget, |each| each.cost = Cost::new(7, 1).unwrap()), None);
            let wrong_rate = kind(budget, |each| each.rate = Cost::new(1, 10).unwrap());
            assert_eq!(wrong_rate, Some(VerdictKind::WrongRate));
        }
        assert_eq!(kind(88, |each| each.team.reverse()), Some(VerdictKind::BrokenProperty));
    }
}

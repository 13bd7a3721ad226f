//! The usual heap solution for contest limits, exact except for the one [`Fault`] that is enabled.

use std::cmp::Reverse;
use std::collections::HashSet;

use hiring_problem::Instance;

use super::ordering::{Applicant, by_rate};
use super::pool::Pool;
use super::{Fault, Steps, TooSlow};

#[derive(Clone, Copy)]
struct Team {
    /// The worker who sets the team's rate.
    captain: Applicant,
    total: i64,
    count: usize,
    /// How many workers, in rate order, accept the team's rate.
    accepting: usize,
}

pub(crate) fn solve(
    instance: &Instance,
    fault: Fault,
    steps: &mut Steps,
) -> Result<Vec<u32>, TooSlow> {
    let budget = match fault {
        Fault::BudgetI32 => (instance.budget() as i32).into(),
        Fault::BudgetU32 => (instance.budget() as u32).into(),
        _ => instance.budget() as i64,
    };
    let mut all = by_rate(instance, fault, steps)?;
    let (mut pool, mut seen, mut total) = (Pool::new(fault, steps), HashSet::new(), 0);
    let mut best =
        Team { captain: Applicant { s: 0, q: 1, number: 0 }, total: 0, count: 0, accepting: 0 };
    for (place, &captain) in all.iter().enumerate() {
        if fault == Fault::EvictsNewcomer
            && is_over_budget(captain, total + captain.q, budget, fault)
        {
            continue;
        }
        if fault != Fault::DistinctOnly || seen.insert(captain.q) {
            pool.push(captain.q, steps)?;
            total += captain.q;
        }
        while is_over_budget(captain, total, budget, fault)
            && let Some(largest) = pool.pop()
        {
            total -= largest;
        }
        let team = Team { captain, total, count: pool.len(), accepting: place + 1 };
        if team.count > best.count || (team.count == best.count && is_cheaper(team, best, fault)) {
            best = team;
            if fault == Fault::CopiesTeam {
                pool.copy(steps)?;
            }
        } else if fault == Fault::StopsAtPeak && team.count * 2 < best.count {
            break;
        }
    }

    all.truncate(best.accepting + usize::from(fault == Fault::RecoversTooWide));
    if fault != Fault::TakesCheapestRates {
        all.sort_by_key(|each| (each.q, Reverse(each.number)));
    }
    let number = |each: &Applicant| {
        if fault == Fault::NumberU16 { (each.number as u16).into() } else { each.number }
    };
    let team: Vec<u32> = all[..best.count].iter().rev().map(number).collect();
    Ok(if team.is_empty() && fault == Fault::NeverEmpty { vec![1] } else { team })
}

fn is_over_budget(
    Applicant { s, q, .. }: Applicant,
    total: i64,
    budget: i64,
    fault: Fault,
) -> bool {
    let [fs, fq, ft, fw] = [s, q, total, budget].map(|value| value as f64);
    match fault {
        Fault::BudgetDouble => fs / fq * ft > fw,
        Fault::BudgetQuotient => ft > fw / (fs / fq),
        Fault::BudgetInverse => ft > fq / fs * fw,
        Fault::BudgetEpsilon => fs / fq * ft > fw + 1e-9,
        Fault::BudgetRelative => fs / fq * ft > fw * (1.0 + 1e-13),
        Fault::BudgetStrict => s * total >= budget * q,
        Fault::BudgetFloor => s * total / q > budget,
        Fault::ProductI32 => i64::from((s * total) as i32) > budget * q,
        Fault::AllowanceI32 => total > ((budget * q / s) as i32).into(),
        Fault::TotalI32 => s * i64::from(total as i32) > budget * q,
        Fault::TotalU32 => s * i64::from(total as u32) > budget * q,
        _ => s * total > budget * q,
    }
}

fn is_cheaper(new: Team, best: Team, fault: Fault) -> bool {
    let numerator = |team: Team| team.captain.s * team.total;
    let crossed = |new_total: i64, best_total: i64| {
        new.captain.s * new_total * best.captain.q < best.captain.s * best_total * new.captain.q
    };
    let double = |team: Team| team.captain.s as f64 / team.captain.q as f64 * team.total as f64;
    let rounded = |team: Team| numerator(team) as f64 / team.captain.q as f64;
    let floor = |team: Team| numerator(team) / team.captain.q;
    let margin = || (numerator(best) * new.captain.q - numerator(new) * best.captain.q) as f64;
    match fault {
        Fault::CostDouble => double(new) < double(best),
        Fault::CostRounded => rounded(new) <= rounded(best),
        Fault::CostCrossed => {
            numerator(new) as f64 * (best.captain.q as f64)
                < numerator(best) as f64 * new.captain.q as f64
        }
        Fault::CostEpsilon => margin() / (new.captain.q * best.captain.q) as f64 > 1e-8,
        Fault::CostFloor => floor(new) < floor(best),
        Fault::CostNumerator => numerator(new) < numerator(best),
        Fault::FirstBest => false,
        Fault::LastBest => true,
        Fault::BestTotalI32 => crossed(new.total, (best.total as i32).into()),
        Fault::NewTotalU32 => crossed((new.total as u32).into(), best.total),
        Fault::CostCapped => floor(new) < 2_000_000_000 && crossed(new.total, best.total),
        _ => crossed(new.total, best.total),
    }
}

//! Mutations that start from an instance's best team and make the answer a close call. Saved inputs
//! of the `recipe` fuzz target refer to these mutations, so their behaviour must never change.

use hiring_oracle::{Price, ranked};
use hiring_problem::{Instance, Limits, Worker};

use crate::cheapest_of_size;
use crate::draft::{Pair, inverse, scaled};
use crate::rng::Rng;

/// How many random candidates `add_rival` tries.
const RIVAL_TRIES: usize = 64;

/// A mutation of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edit {
    /// Which mutation, modulo 10: see [`Edit::apply`].
    pub kind: u8,
    /// The new value, for the kinds that set one. Also seeds the mutation's random choices.
    pub argument: u64,
}

/// Names for the values of [`Edit::kind`], in numeric order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum EditKind {
    BudgetAtBest,
    BudgetAtNext,
    AddNeighbour,
    AddRival,
    LiftSum,
    MoveRateSetter,
    Rescale,
    SetBudget,
    SetSalary,
    SetQualification,
}

impl EditKind {
    pub const ALL: [Self; Edit::KINDS as usize] = [
        Self::BudgetAtBest,
        Self::BudgetAtNext,
        Self::AddNeighbour,
        Self::AddRival,
        Self::LiftSum,
        Self::MoveRateSetter,
        Self::Rescale,
        Self::SetBudget,
        Self::SetSalary,
        Self::SetQualification,
    ];
    /// The kinds that only move the budget to a team's cost.
    pub const BUDGET_ONLY: [Self; 2] = [Self::BudgetAtBest, Self::BudgetAtNext];

    pub fn with(self, argument: u64) -> Edit {
        Edit { kind: self as u8, argument }
    }
}

/// An instance that is being mutated, and its best team before the mutation.
struct TeamEditor {
    workers: Vec<Worker>,
    /// Indices of the best team. The last is the rate setter: the member with the highest S/Q.
    members: Vec<usize>,
    max: u64,
    rng: Rng,
}

impl Edit {
    /// How many kinds there are.
    pub const KINDS: u8 = 10;

    /// The mutated instance, or the same instance if the mutation is impossible for it. The *rate
    /// setter* is the member of the best team with the highest S/Q.
    ///
    /// | kind | effect |
    /// |---|---|
    /// | 0, 1 | W is the cost of the best team, or of a team with one more worker, give or take 1 |
    /// | 2 | adds a worker just above the team's rate; W would cover them at the team's rate |
    /// | 3 | adds a worker who can replace the rate setter at almost the same cost |
    /// | 4 | a member's Q rises until ΣQ or `S·ΣQ` is at a power of two; W is the team's new cost |
    /// | 5 | the rate setter moves to another position |
    /// | 6 | all values are scaled so that the largest is the argument |
    /// | 7, 8, 9 | sets W, a member's S, or a member's Q to the argument |
    pub fn apply(self, instance: Instance) -> Instance {
        let kind = EditKind::ALL[usize::from(self.kind % Self::KINDS)];
        // Only this kind does not need the best team, which is slow to find.
        if kind == EditKind::SetBudget {
            return instance.with_budget(self.argument);
        }
        let mut editor = TeamEditor::new(&instance, self.argument);
        let value = (self.argument as u32).max(1);
        let budget = match kind {
            EditKind::BudgetAtBest => Some(editor.budget_at_cost(0)),
            EditKind::BudgetAtNext => Some(editor.budget_at_cost(1)),
            EditKind::AddNeighbour => editor.add_neighbour(),
            EditKind::AddRival => editor.add_rival(),
            EditKind::LiftSum => editor.lift(),
            EditKind::MoveRateSetter => {
                editor.move_rate_setter().map(|()| instance.budget().into())
            }
            EditKind::Rescale => Some(editor.rescale(value.into())),
            EditKind::SetSalary => editor.change_member(|member| member.salary = value),
            EditKind::SetQualification => {
                editor.change_member(|member| member.qualification = value)
            }
            EditKind::SetBudget => unreachable!("it has returned above"),
        };
        let budget = budget.map(|budget| Limits::Wide.nearest_budget(budget));
        budget
            .and_then(|budget| Instance::verbatim(budget, editor.workers).ok())
            .unwrap_or(instance)
    }
}

impl TeamEditor {
    fn new(instance: &Instance, seed: u64) -> Self {
        let workers = instance.workers().to_vec();
        let team = ranked(instance).team.into_iter();
        let mut members: Vec<usize> = team.map(|number| number as usize - 1).collect();
        let rate_setter =
            (0..members.len()).max_by_key(|&at| Price::rate_order(workers[members[at]]));
        if let Some(rate_setter) = rate_setter {
            members[rate_setter..].rotate_left(1);
        }
        let (max, rng) = (instance.max_value().max(1).into(), Rng::new([seed, 0, 0, 0]));
        Self { workers, members, max, rng }
    }

    fn rate_setter(&self) -> Option<Pair> {
        Some(self.workers[*self.members.last()?].into())
    }

    fn units(&self) -> u64 {
        self.members.iter().map(|&member| u64::from(self.workers[member].qualification)).sum()
    }

    fn team_cost(&self) -> u128 {
        Price::of_team(self.members.iter().map(|&member| self.workers[member])).ceil()
    }

    fn add(&mut self, Pair { s, q }: Pair) -> Option<()> {
        let worker = Worker::new(u32::try_from(s).ok()?, u32::try_from(q).ok()?);
        self.workers.push(worker);
        Some(())
    }

    fn budget_at_cost(&mut self, more: usize) -> u128 {
        let cost = cheapest_of_size(&self.workers, self.members.len() + more).ceil();
        (cost + u128::from(self.rng.between(0, 2))).saturating_sub(1)
    }

    fn add_neighbour(&mut self) -> Option<u128> {
        let Pair { s, q } = self.rate_setter()?;
        // The next fraction above S/Q satisfies S'·Q − S·Q' = 1.
        let next_q = q - inverse(s, q)?;
        self.add(Pair { s: scaled(s, next_q, q) + 1, q: next_q })?;
        // One more cheap worker brings ΣQ to a multiple of Q, for a cost of exactly W.
        let units = self.units() + next_q;
        let filler = q - units % q;
        self.add(Pair { s: 1, q: filler })?;
        Some(u128::from(s) * u128::from((units + filler) / q))
    }

    fn add_rival(&mut self) -> Option<u128> {
        let (rate_setter, units) = (self.rate_setter()?, self.units());
        let cost = u128::from(rate_setter.s) * u128::from(units);
        let candidates = (0..RIVAL_TRIES).map(|_| {
            let q = self.rng.near(rate_setter.q, 2);
            let (target, step) = (
                cost * u128::from(q),
                u128::from(units - rate_setter.q + q) * u128::from(rate_setter.q),
            );
            let s = ((target + step / 2) / step).max(1);
            ((s * step).abs_diff(target), Pair { s: s as u64, q })
        });
        let (_, rival) = candidates.filter(|(gap, _)| *gap > 0).min_by_key(|(gap, _)| *gap)?;
        self.add(rival)?;
        Some(self.team_cost() + 1)
    }

    fn lift(&mut self) -> Option<u128> {
        let times = u128::from(if self.rng.one_in(2) { 1 } else { self.rate_setter()?.s });
        let units = self.units();
        let power = (u128::from(units) * times + 1).next_power_of_two();
        let wanted = power.div_ceil(times) as u64 - self.rng.between(0, 1);
        let member = &mut self.workers[*self.members.first()?];
        member.qualification =
            u32::try_from(u64::from(member.qualification) + wanted - units).ok()?;
        Some(self.team_cost())
    }

    fn move_rate_setter(&mut self) -> Option<()> {
        let (from, last) = (*self.members.last()?, self.workers.len() as u64 - 1);
        let chunk = 1 << self.rng.between(0, (last + 1).ilog2().into());
        let edge = last / chunk * chunk;
        let to = self.rng.pick(&[0, last, edge, edge.saturating_sub(1)]);
        self.workers.swap(from, to as usize);
        Some(())
    }

    fn rescale(&mut self, new_max: u64) -> u128 {
        let scale = |value: u32| scaled(value.into(), new_max, self.max).max(1) as u32;
        for worker in &mut self.workers {
            *worker = Worker::new(scale(worker.salary), scale(worker.qualification));
        }
        self.team_cost()
    }

    fn change_member(&mut self, change: impl FnOnce(&mut Worker)) -> Option<u128> {
        let last = self.members.len().checked_sub(1)?;
        change(&mut self.workers[self.members[self.rng.between(0, last as u64) as usize]]);
        Some(self.team_cost())
    }
}

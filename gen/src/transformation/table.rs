//! The table of transformations: each one's name, argument, effect on the budget, and code.

use super::changes::Rates::{Highest, Lowest};
use super::changes::SamplePositions::{Every, Prefix};
use super::changes::TransformedCase;
use crate::column::Column::{Both, Q, S};
use crate::column::sort_separately;
use crate::edit::EditKind;

/// What a transformation's number means, which decides how it is sampled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Argument {
    None,
    /// Seeds a random choice.
    Seed,
    /// A divisor of S or Q.
    Factor,
    /// An S or a Q.
    Value,
    Budget,
    /// A number of workers, or a stride between workers.
    Workers,
}

impl Argument {
    pub(super) fn placeholder(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Seed => Some("SEED"),
            Self::Factor => Some("F"),
            Self::Value => Some("V"),
            Self::Budget => Some("W"),
            Self::Workers => Some("K"),
        }
    }
}

/// What a transformation means for a budget that equalled some team's cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    /// Costs do not change, so the budget still equals a team's cost.
    Reorders,
    /// The budget must be set to a team's cost again.
    ChangesCosts,
    /// The transformation sets the budget itself.
    SetsBudget,
}

/// A transformation without its argument.
pub(super) struct Definition {
    pub name: &'static str,
    pub argument: Argument,
    pub effect: Effect,
    pub change: fn(&mut TransformedCase, u64),
    pub purpose: &'static str,
}

/// Names are unique.
impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Definition {}

impl std::fmt::Debug for Definition {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name)
    }
}

const fn row(
    name: &'static str,
    argument: Argument,
    effect: Effect,
    change: fn(&mut TransformedCase, u64),
    purpose: &'static str,
) -> Definition {
    Definition { name, argument, effect, change, purpose }
}

pub(super) const AIM_BUDGET: Definition = row(
    "aim-budget",
    Argument::Seed,
    Effect::SetsBudget,
    TransformedCase::aim_budget,
    "W is the cost of the cheapest team of some size, give or take 1",
);
pub(super) const SET_BUDGET: Definition = row(
    "set-budget",
    Argument::Budget,
    Effect::SetsBudget,
    |case, budget| case.edit(EditKind::SetBudget, budget),
    "the budget is W",
);

#[rustfmt::skip]
pub(super) static DEFINITIONS: &[Definition] = {
    use Argument::{Factor, None, Seed, Value, Workers};
    use EditKind::*;
    use Effect::{ChangesCosts, Reorders, SetsBudget};
    &[
        AIM_BUDGET,

        // The mutations of the `recipe` fuzz target.
        row("budget-at-best", Seed, SetsBudget, |case, seed| case.edit(BudgetAtBest, seed),
            "W is the cost of the best team, give or take 1"),
        row("budget-at-next", Seed, SetsBudget, |case, seed| case.edit(BudgetAtNext, seed),
            "W is the cost of a team with one more worker, give or take 1"),
        row("add-neighbour", Seed, SetsBudget, |case, seed| case.edit(AddNeighbour, seed),
            "a worker joins just above the team's rate, and W would pay for them at the team's rate"),
        row("add-rival", Seed, SetsBudget, |case, seed| case.edit(AddRival, seed),
            "a worker joins whose team costs almost as much as the best"),
        row("lift-sum", Seed, SetsBudget, |case, seed| case.edit(LiftSum, seed),
            "a member's Q rises until ΣQ or S·ΣQ is at a power of two"),
        row("move-captain", Seed, Reorders, |case, seed| case.edit(MoveRateSetter, seed),
            "the member who sets the rate moves to an end, or to the edge of a chunk"),
        row("rescale", Value, SetsBudget, |case, value| case.edit(Rescale, value),
            "all values are scaled so that the largest is V"),
        SET_BUDGET,
        row("set-s", Value, SetsBudget, |case, value| case.edit(SetSalary, value),
            "one member's S is V"),
        row("set-q", Value, SetsBudget, |case, value| case.edit(SetQualification, value),
            "one member's Q is V"),

        // Properties of the values that may select a fast path.
        row("factor-s", Factor, ChangesCosts, |case, factor| case.give_factor(S, factor),
            "every S is rounded to a multiple of F"),
        row("factor-q", Factor, ChangesCosts, |case, factor| case.give_factor(Q, factor),
            "every Q is rounded to a multiple of F"),
        row("factor-both", Factor, ChangesCosts, |case, factor| case.give_factor(Both, factor),
            "every S and Q is rounded to a multiple of F"),
        row("coarse-s", Factor, ChangesCosts, |case, factor| case.make_coarse(S, factor),
            "every S is rounded to a multiple of F, and every Q is divided by F"),
        row("coarse-q", Factor, ChangesCosts, |case, factor| case.make_coarse(Q, factor),
            "every Q is rounded to a multiple of F, and every S is divided by F"),
        row("low-s", Value, ChangesCosts, |case, span| case.keep_low(S, span),
            "every S is at most V"),
        row("low-q", Value, ChangesCosts, |case, span| case.keep_low(Q, span),
            "every Q is at most V"),
        row("high-s", Value, ChangesCosts, |case, span| case.keep_high(S, span),
            "every S is among the V highest values"),
        row("high-q", Value, ChangesCosts, |case, span| case.keep_high(Q, span),
            "every Q is among the V highest values"),
        row("equal-s", None, ChangesCosts, |case, _| case.make_equal(S),
            "everybody has the same S"),
        row("equal-q", None, ChangesCosts, |case, _| case.make_equal(Q),
            "everybody has the same Q"),
        row("equal-rate", Seed, ChangesCosts, TransformedCase::make_rates_equal,
            "everybody has the same rate, written as different fractions"),
        row("rise-together", None, ChangesCosts, |case, _| sort_separately(&mut case.workers, false),
            "S and Q are sorted separately, so that both rise"),
        row("rise-and-fall", None, ChangesCosts, |case, _| sort_separately(&mut case.workers, true),
            "S and Q are sorted separately, so that S rises and Q falls"),
        row("outlier", Seed, ChangesCosts, TransformedCase::add_outlier,
            "one worker, at an end or the edge of a chunk, gets values unlike the rest"),
        row("repeat", Workers, ChangesCosts, TransformedCase::repeat,
            "the first K workers are repeated to the end"),

        // Orders.
        row("sort-rate", None, Reorders, |case, _| case.sort_by_rate(),
            "the workers are sorted by rising rate"),
        row("sort-s", None, Reorders, |case, _| case.workers.sort_by_key(|each| each.salary),
            "the workers are sorted by rising S"),
        row("sort-q", None, Reorders, |case, _| case.workers.sort_by_key(|each| each.qualification),
            "the workers are sorted by rising Q"),
        row("reverse", None, Reorders, |case, _| case.workers.reverse(),
            "the order of the workers is reversed"),
        row("rotate", Workers, Reorders, TransformedCase::rotate,
            "the first K workers move to the end"),

        // Inputs that mislead a solver which samples them.
        row("cheap-prefix", Workers, ChangesCosts, |case, k| case.lower_within(Prefix(k), S),
            "the first K workers ask far less than the rest"),
        row("cheap-every", Workers, ChangesCosts, |case, k| case.lower_within(Every(k), S),
            "every K-th worker asks far less than the rest"),
        row("costly-prefix", Workers, ChangesCosts, |case, k| case.lower_outside(Prefix(k), S),
            "the first K workers ask far more than the rest"),
        row("costly-every", Workers, ChangesCosts, |case, k| case.lower_outside(Every(k), S),
            "every K-th worker asks far more than the rest"),
        row("small-prefix", Workers, ChangesCosts, |case, k| case.lower_within(Prefix(k), Both),
            "the first K workers have far lower S and Q than the rest"),
        row("small-every", Workers, ChangesCosts, |case, k| case.lower_within(Every(k), Both),
            "every K-th worker has far lower S and Q than the rest"),
        row("large-prefix", Workers, ChangesCosts, |case, k| case.lower_outside(Prefix(k), Both),
            "the first K workers have far higher S and Q than the rest"),
        row("large-every", Workers, ChangesCosts, |case, k| case.lower_outside(Every(k), Both),
            "every K-th worker has far higher S and Q than the rest"),
        row("lowest-prefix", Workers, Reorders, |case, k| case.move_into(Prefix(k), Lowest),
            "the K lowest rates move to the front"),
        row("lowest-every", Workers, Reorders, |case, k| case.move_into(Every(k), Lowest),
            "the lowest rates move to every K-th place"),
        row("highest-prefix", Workers, Reorders, |case, k| case.move_into(Prefix(k), Highest),
            "the K highest rates move to the front"),
        row("highest-every", Workers, Reorders, |case, k| case.move_into(Every(k), Highest),
            "the highest rates move to every K-th place"),
        row("nudge-last", Workers, ChangesCosts, TransformedCase::nudge_last,
            "each of the last K workers has S or Q changed by one"),
        row("aim-next-rate", Seed, SetsBudget, TransformedCase::aim_at_next_rate,
            "W is the cost of all workers below some rate and one more, or 1 less"),
    ]
};

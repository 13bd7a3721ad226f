//! The scheduler of the coverage-guided search: decides which case to mutate next, and how.
//!
//! # Terms
//!
//! A *goal* is a block of source, or one outcome of a comparison in a changed function: less, equal
//! or greater. `goals.rs` keeps some of the cases that have reached each goal. A case consists of
//! the mutation chain (a starting input and its mutations) that builds its instance, and a
//! [`SearchCall`] of the solver. A *step* changes one link of the chain.
//!
//! *Effort* is a case's estimated running time in nanoseconds. Each [`Strategy`] gets a fixed share
//! of the total effort. Within a strategy, every goal gets equal *energy*, which is the sum of the
//! square roots of its cases' efforts.
//!
//! # The choice
//!
//! The search starts from fixed seeds: the corpus, each way of calling the solver, and the sizes
//! that occur as constants in the change. After the seeds, the strategy that is furthest behind its
//! share takes its goal with the least energy spent, picks a case that has reached that goal, and
//! mutates the case by one step.
//!
//! Say that the change is `if n >= 5000 && all_q_are_equal { … }`. No seed enters the body, so the
//! body is a goal of [`Strategy::ReachChange`], which mutates cases that have reached the
//! condition. Once a step has made all Q equal, the body becomes a goal of
//! [`Strategy::MutateChange`]. That strategy learns which steps keep a case inside the body, such
//! as a new budget, and takes those steps most often.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use hiring_corpus::{Corpus, case_name};
use hiring_coverage::{Blocks, ChangeRole, CoverageStatus};
use hiring_gen::Rng;
use hiring_gen::encoding::SMALL_MAX_WORKERS;
use hiring_gen::mutation_chain::{ChainChange, Dictionary, MutationChain};
use hiring_gen::space::{Constants, Space};
use hiring_judge::Way;

use super::USUAL_EFFORT;
use super::case::{CallMode, Observation, SearchCall, SearchCase};
use super::goals::{CaseWithOperands, GoalId, Goals, energy_for};
use crate::HarnessError;
use crate::run::{VERY_LARGE_WORKERS, admits};
use crate::subject::EntryPoint;

/// Larger corpus cases are left to the sampled cases, unless a maintainer added them by hand.
const SEEDS_UP_TO_WORKERS: usize = 10_000;
/// Each call mode gets a seed of each of these sizes.
const SEED_SIZES: [usize; 3] = [5, 200, 5000];

/// One mutation in this many moves a worker to the boundary of a traced comparison.
const BOUNDARY_ONE_IN: u64 = 8;

/// Any strategy may run a case of up to this effort, which is about 100,000 workers.
const ALWAYS_AFFORDED: u64 = 50_000_000;

/// How the next case is chosen. Each strategy has its own set of goals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Strategy {
    /// Reach changed blocks that no case has run.
    ReachChange,
    /// Run more cases through changed blocks that have run.
    MutateChange,
    /// Scale a small case that runs a changed block up to a large size and large values.
    ScaleUp,
    /// Run the other blocks of changed functions.
    NearChange,
    /// Repeat the comparison outcomes in changed functions that some case has reached.
    SeenOutcomes,
    /// Reach the comparison outcomes in changed functions that no case has reached yet.
    UnseenOutcomes,
    /// Run blocks outside the change.
    UnchangedCode,
    /// Generate a fresh random case, with no parent.
    Random,
}

/// Each strategy's share of the effort. A strategy with no goals leaves its share to the others.
const SHARES: [(Strategy, u64); 8] = [
    (Strategy::ReachChange, 60),
    (Strategy::MutateChange, 60),
    (Strategy::ScaleUp, 30),
    (Strategy::NearChange, 6),
    (Strategy::SeenOutcomes, 20),
    (Strategy::UnseenOutcomes, 8),
    (Strategy::UnchangedCode, 8),
    (Strategy::Random, 2),
];

/// A case, and why it was made.
pub(super) struct PlannedCase {
    pub case: Arc<SearchCase>,
    strategy: Strategy,
    /// The goal that the parent case reached.
    start: Option<GoalId>,
    /// The mutation that made this case from its parent.
    step: Option<ChainChange>,
}

impl PlannedCase {
    /// A case without a parent goal or step, so its outcome updates no [`StepStats`].
    fn new(case: SearchCase, strategy: Strategy) -> Self {
        Self { case: case.into(), strategy, start: None, step: None }
    }

    /// Whether to also judge this case, whose N is `workers`, under other budgets. A small case
    /// costs little. A large case is worth the cost if it just got outliers (a few workers unlike
    /// the rest): its parent's budget is often so generous that overlooking them does no harm.
    pub fn needs_further_budgets(&self, workers: usize) -> bool {
        let has_new_outliers = self.step.is_some_and(ChainChange::makes_new_outliers);
        workers <= SMALL_MAX_WORKERS || (has_new_outliers && workers <= VERY_LARGE_WORKERS)
    }
}

/// How often a kind of step was taken, and how often the case still reached its parent's goal.
#[derive(Clone, Copy, Default)]
struct StepStats {
    taken: u64,
    kept: u64,
}

pub(super) struct Planner<'a> {
    space: &'a Space,
    pub goals: Goals<'a>,
    rng: Rng,
    seeds: VecDeque<SearchCase>,
    /// The constants in the changed lines, which mutations favour.
    change_dictionary: Dictionary,
    /// The constants in all of the solver.
    full_dictionary: Dictionary,
    efforts: HashMap<Strategy, u64>,
    step_stats: HashMap<(Strategy, ChainChange), StepStats>,
    /// Sizes at which one case that was too costly has been allowed, to reach changed code.
    costly_sizes: HashSet<usize>,
}

impl<'a> Planner<'a> {
    pub fn new(blocks: &'a Blocks, space: &'a Space) -> Result<Self, HarnessError> {
        let constants = Constants::in_sources([&*blocks.changed_text()]);
        let mut this = Self {
            space,
            goals: Goals::new(blocks),
            rng: Rng::new([space.seed, 9, 0, 0]),
            seeds: VecDeque::new(),
            change_dictionary: constants.between(2, u64::MAX).into(),
            full_dictionary: space.constants.between(2, u64::MAX).into(),
            efforts: HashMap::new(),
            step_stats: HashMap::new(),
            costly_sizes: HashSet::new(),
        };
        this.add_seeds()?;
        Ok(this)
    }

    fn add_seeds(&mut self) -> Result<(), HarnessError> {
        let corpus = Corpus::embedded()?;
        for entry in corpus.entries().iter().filter(|entry| admits(self.space, entry)) {
            // A case added by hand has no recipe (generator parameters), or has a custom name.
            let is_standard = entry.recipe.is_some_and(|recipe| case_name(recipe) == entry.name);
            if is_standard && entry.workers > SEEDS_UP_TO_WORKERS {
                continue;
            }
            let chain = match entry.recipe {
                Some(recipe) => MutationChain::of_recipe(recipe),
                None => MutationChain::of_instance(corpus.instance(entry)?),
            };
            self.seeds.push_back(SearchCase { chain: chain.clone(), call: SearchCall::PLAIN });
            // A maintainer may have added this case to cover the reader or the command.
            if !is_standard {
                self.seeds.push_back(SearchCase { chain, call: SearchCall::END_TO_END });
            }
        }
        for workers in SEED_SIZES {
            for mode in CallMode::all() {
                let call = SearchCall::of(mode).with_other_options(&mut self.rng);
                let chain = self.fresh(workers);
                self.seeds.push_back(SearchCase { chain, call });
            }
        }
        for &constant in Arc::clone(&self.change_dictionary).iter() {
            if (SEED_SIZES[1] as u64..=VERY_LARGE_WORKERS as u64).contains(&constant) {
                let chain = self.fresh(constant as usize + 1);
                self.seeds.push_back(SearchCase { chain, call: SearchCall::END_TO_END });
                // The constant may also bound the size of the team, or the index of its last
                // member.
                for workers in [constant - 1, constant] {
                    let chain = MutationChain::all_hired(workers, self.space);
                    self.seeds.push_back(SearchCase { chain, call: SearchCall::END_TO_END });
                }
            }
        }
        Ok(())
    }

    fn fresh(&mut self, workers: usize) -> MutationChain {
        MutationChain::fresh(workers, self.space, &self.change_dictionary, &mut self.rng)
    }

    /// The total effort of all cases so far.
    pub fn effort(&self) -> u64 {
        self.efforts.values().sum()
    }

    pub fn next(&mut self) -> PlannedCase {
        let planned = match self.seeds.pop_front() {
            Some(seed) => PlannedCase::new(seed, Strategy::Random),
            None => self.next_by_strategy(),
        };
        // Charge an estimate now, or one strategy would be picked again and again until the results
        // arrive. `take` corrects the estimate.
        *self.efforts.entry(planned.strategy).or_default() += planned.case.effort(None);
        planned
    }

    /// Learns from the coverage of a case that has passed.
    pub fn take(&mut self, planned: &PlannedCase, seen: &Observation) {
        let effort = planned.case.effort(Some(&seen.trace));
        let spent = self.efforts.entry(planned.strategy).or_default();
        *spent = *spent + effort - planned.case.effort(None);
        let reached = self.goals.record(&planned.case, seen, effort);
        if let Some((goal, step)) = planned.start.zip(planned.step) {
            let stats = self.step_stats.entry((planned.strategy, step)).or_default();
            stats.taken += 1;
            stats.kept += u64::from(reached.contains(&goal));
        }
    }

    fn next_by_strategy(&mut self) -> PlannedCase {
        let is_prolonged = self.effort() > USUAL_EFFORT && self.goals.wants_more_cases();
        let mut strategies = SHARES;
        strategies
            .sort_by_key(|(strategy, share)| self.efforts.get(strategy).unwrap_or(&0) / share);
        for (strategy, _) in strategies {
            // An extended search spends its extra effort on the change alone.
            if is_prolonged && matches!(strategy, Strategy::UnchangedCode | Strategy::Random) {
                continue;
            }
            if strategy == Strategy::Random {
                // The random case is made below, where it is also the fallback for idle strategies.
                break;
            }
            if strategy == Strategy::ScaleUp {
                match self.scaled_up() {
                    Some(planned) => return planned,
                    None => continue,
                }
            }
            if let Some(goal) = self.neediest_goal(strategy)
                && let Some(planned) = self.toward(goal, strategy)
            {
                self.goals.get_mut(goal).energy_spent += energy_for(planned.case.effort(None));
                if self.can_afford(&planned) {
                    return planned;
                }
            }
        }
        let recipe = self.space.draw(self.rng.between(0, u32::MAX.into()));
        let is_as_sampled = self.rng.one_in(2) && recipe.n() <= SEEDS_UP_TO_WORKERS;
        let workers = recipe.n().min(SEEDS_UP_TO_WORKERS);
        let chain =
            if is_as_sampled { MutationChain::of_recipe(recipe) } else { self.fresh(workers) };
        PlannedCase::new(
            SearchCase { chain, call: SearchCall::any(&mut self.rng) },
            Strategy::Random,
        )
    }

    /// A case with millions of workers takes as long as thousands of others. So a strategy must
    /// first have spent 16 times such a case's effort, unless changed code needs that size.
    fn can_afford(&mut self, planned: &PlannedCase) -> bool {
        let workers = planned.case.chain.workers();
        let spent = self.efforts.get(&planned.strategy).copied().unwrap_or(0);
        if planned.case.effort(None) <= ALWAYS_AFFORDED.max(spent / 16) {
            return true;
        }
        match (planned.strategy, planned.start) {
            (Strategy::ReachChange | Strategy::MutateChange, Some(start)) => {
                let goal = self.goals.get(start);
                let cost = planned.case.call.mode.cost();
                let is_cheapest = goal.cheapest_call.is_some_and(|call| cost <= call.mode.cost());
                is_cheapest && workers <= goal.runs.min_workers * 5 / 4
            }
            (Strategy::UnseenOutcomes, _) => {
                self.goals.coverage.has_unrun_change() && self.costly_sizes.insert(workers)
            }
            _ => false,
        }
    }

    /// The strategy's goal with the least energy spent.
    fn neediest_goal(&self, strategy: Strategy) -> Option<GoalId> {
        let goals = &self.goals;
        if matches!(strategy, Strategy::SeenOutcomes | Strategy::UnseenOutcomes) {
            let own = goals
                .of_outcomes()
                .filter(|(_, it)| (it.runs.cases == 0) == (strategy == Strategy::UnseenOutcomes));
            return own.min_by_key(|(_, goal)| goal.energy_spent).map(|(id, _)| id);
        }
        let mut neediest: Option<(u64, GoalId)> = None;
        for (id, role, status) in goals.of_blocks() {
            let own_strategy = match (role, status) {
                (_, CoverageStatus::Exempt(_)) => continue,
                (ChangeRole::Changed | ChangeRole::Dependent, CoverageStatus::NotRun) => {
                    Strategy::ReachChange
                }
                (
                    ChangeRole::Changed | ChangeRole::Dependent | ChangeRole::Caller,
                    CoverageStatus::Run,
                ) => Strategy::MutateChange,
                (ChangeRole::Unchanged, _) => Strategy::UnchangedCode,
                _ => Strategy::NearChange,
            };
            // Changed code has priority over code that only uses it.
            let energy_spent = goals.get(id).energy_spent
                * if matches!(role, ChangeRole::Dependent | ChangeRole::Caller) { 4 } else { 1 };
            if own_strategy == strategy
                && neediest.is_none_or(|(least, _)| energy_spent < least)
                && goals.start_for(id).is_some()
            {
                neediest = Some((energy_spent, id));
            }
        }
        neediest.map(|(_, id)| id)
    }

    /// Makes a case that is aimed at `goal`, by mutating a case that reached it or came close.
    fn toward(&mut self, goal: GoalId, strategy: Strategy) -> Option<PlannedCase> {
        let Some(start) = self.goals.start_for(goal) else {
            return Some(PlannedCase::new(self.toward_unseen_outcome(goal)?, strategy));
        };
        if strategy == Strategy::MutateChange
            && self.rng.one_in(BOUNDARY_ONE_IN)
            && let Some(CaseWithOperands { case, operands }) = &self.goals.get(start).latest
        {
            let case = SearchCase {
                chain: case.chain.at_comparison_boundary(operands, &mut self.rng),
                call: case.call,
            };
            return Some(PlannedCase {
                case: case.into(),
                strategy,
                start: Some(start),
                step: None,
            });
        }
        let (parent, cheapest) = self.goals.get_mut(start).pick(&mut self.rng)?;
        let call = self.call_after(parent.call, cheapest);
        let is_unreached = start != goal;
        if is_unreached && self.rng.one_in(2) {
            let case = SearchCase { chain: self.fresh(parent.chain.workers()), call };
            return Some(PlannedCase {
                case: case.into(),
                strategy,
                start: Some(start),
                step: None,
            });
        }
        let is_unchanged_code = strategy == Strategy::UnchangedCode;
        let dictionary =
            if is_unchanged_code { &self.full_dictionary } else { &self.change_dictionary };
        loop {
            let (chain, step) = parent.chain.mutated(self.space, dictionary, &mut self.rng);
            let stats = self.step_stats.get(&(strategy, step)).copied().unwrap_or_default();
            let odds = if step.adds_outliers() { 2 } else { 8 };
            // Accept a kind of step about as often as its mutants have still reached their parent's
            // goal, but never rule a kind out.
            if self.rng.between(0, stats.taken) <= stats.kept || self.rng.one_in(odds) {
                let case = SearchCase { chain, call }.into();
                return Some(PlannedCase { case, strategy, start: Some(start), step: Some(step) });
            }
        }
    }

    fn scaled_up(&mut self) -> Option<PlannedCase> {
        let has_run = |(_, role, status): &(GoalId, ChangeRole, &CoverageStatus)| {
            *role == ChangeRole::Changed && **status == CoverageStatus::Run
        };
        let changed: Vec<GoalId> = self.goals.of_blocks().filter(has_run).map(|it| it.0).collect();
        if changed.is_empty() {
            return None;
        }
        let goal = self.goals.get(self.rng.pick(&changed));
        let parent = goal.pick_to_scale_up(&mut self.rng)?;
        let chain = parent.chain.magnified(goal.max_value, self.space, &mut self.rng);
        let case = SearchCase { chain, call: goal.cheapest_call.unwrap_or(parent.call) };
        Some(PlannedCase::new(case, Strategy::ScaleUp))
    }

    /// Chooses the call for a mutated case. This is mostly the cheapest call that reaches the
    /// parent's goal, which for most code is the default library call.
    fn call_after(&mut self, of_parent: SearchCall, cheapest: SearchCall) -> SearchCall {
        let call = match self.rng.between(0, 31) {
            0 | 1 => return SearchCall::any(&mut self.rng),
            2 | 3 => return SearchCall::PLAIN,
            4..8 => of_parent,
            // Code that is reached only through the text reader must also reject illegal text.
            8..16 if matches!(cheapest.mode, CallMode::Valid(EntryPoint::Library(Way::Text))) => {
                return SearchCall::of(CallMode::DamagedText).with_other_options(&mut self.rng);
            }
            _ => cheapest,
        };
        match self.rng.between(0, 3) {
            0 | 1 if call.mode.entry().reads_text() => call.with_mutated_text(&mut self.rng),
            0 | 2 => call,
            _ => call.with_other_options(&mut self.rng),
        }
    }

    /// Mutates the case that came nearest to a comparison outcome. If one operand was the case's N
    /// or budget, then that N or budget is set to the other operand, give or take one. Otherwise
    /// the two operands serve as the dictionary for a mutation.
    fn toward_unseen_outcome(&mut self, goal: GoalId) -> Option<SearchCase> {
        let nearest = self.goals.get(goal).nearest.as_ref()?;
        let (parent, rng) = (&nearest.case, &mut self.rng);
        let [mut own, mut other] = nearest.operands;
        let workers = parent.chain.workers() as u64;
        if other == workers || other == nearest.budget {
            std::mem::swap(&mut own, &mut other);
        }
        let wanted = other.saturating_add_signed(rng.pick(&[-1, 0, 1]));
        // N may be compared with a bound above any allowed size, which resizing cannot reach.
        let is_size = own == workers && other < self.space.most_workers() as u64;
        let chain = if is_size && !rng.one_in(4) {
            parent.chain.clone().resized(wanted, self.space)
        } else if own == nearest.budget && !rng.one_in(4) {
            parent.chain.clone().with_budget(wanted)
        } else if rng.one_in(6) {
            // An operand may be the budget plus, minus or XOR something, so move the budget by the
            // difference.
            let budget = nearest.budget;
            let moved = [
                budget.wrapping_add(own).wrapping_sub(other),
                budget.wrapping_add(other).wrapping_sub(own),
                budget ^ own ^ other,
            ];
            parent.chain.clone().with_budget(rng.pick(&moved))
        } else if rng.one_in(3) {
            parent.chain.at_comparison_boundary(&[nearest.operands], rng)
        } else {
            parent.chain.mutated(self.space, &nearest.operands.into(), rng).0
        };
        Some(SearchCase { chain, call: parent.call })
    }
}

//! Decides the next case of the search.
//!
//! # Words
//!
//! A *goal* is a block of source, or one outcome of a changed comparison: less, equal or greater.
//! `goals.rs` keeps some of the cases that have reached each. A case is a [`Lineage`], the chain of
//! edits that builds its instance, and a [`Call`] of the solver. A *step* changes one link of the chain.
//!
//! *Effort* is an estimate of a case's nanoseconds, which divides the time among the pursuits.
//! *Attention* divides a pursuit's time among its goals. It is the sum of the square roots of the
//! efforts, so a goal that only large cases reach gets more time than others, and fewer cases.
//!
//! # The choice
//!
//! The first cases are fixed: the corpus, each way into the code, and the sizes that the change names.
//! After them, the [`Pursuit`] that is furthest behind its share takes its goal with the least
//! attention, picks a case that has reached it, and varies that by one step.
//!
//! Say that the change is `if n >= 5000 && all_q_are_equal { … }`. No first case enters its body, so
//! that is a goal of [`Pursuit::Enter`], which *climbs*: it varies cases that have reached the test
//! before it. Once a step has made all Q equal, the body is a goal of [`Pursuit::Vary`]. That learns
//! which steps keep a case inside, such as a new budget, and takes those most often.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use hiring_corpus::{Corpus, case_name};
use hiring_coverage::{Blocks, Role, Standing};
use hiring_gen::Dice;
use hiring_gen::space::{Constants, Space};
use hiring_gen::vary::{Lineage, Notable, Step};
use hiring_judge::Way;

use super::USUAL_EFFORT;
use super::case::{Call, Case, Mode, Observation};
use super::goals::{Comparing, GoalId, Goals, attention_for};
use crate::HarnessError;
use crate::run::{GIANT_WORKERS, admits};
use crate::subject::Entry;

/// A larger case of the standard corpus is left to the rest of the gate.
const SEEDS_UP_TO_WORKERS: usize = 10_000;
/// Each way into the code gets a seed of these sizes.
const SEED_SIZES: [usize; 3] = [5, 200, 5000];

/// One variation in so many moves a worker to the edge of a comparison.
const EDGE_ONE_IN: u64 = 8;

/// Any pursuit can afford a case of this effort, which is that of about 100,000 workers.
const ALWAYS_AFFORDED: u64 = 50_000_000;

/// Something that the search spends effort on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pursuit {
    /// Changed blocks that no case has run.
    Enter,
    /// Changed blocks that have run.
    Vary,
    /// Those again, with a small case blown up to a large size and large values.
    Magnify,
    /// The other blocks of changed functions.
    Beside,
    /// Outcomes of the comparisons in changed functions that some case has had.
    Outcomes,
    /// Such outcomes that no case has had.
    Gaps,
    /// All other blocks.
    Elsewhere,
    /// Cases that owe nothing to any other.
    Fresh,
}

/// A pursuit with nothing to do leaves its share to the others.
const SHARES: [(Pursuit, u64); 8] = [
    (Pursuit::Enter, 60),
    (Pursuit::Vary, 60),
    (Pursuit::Magnify, 30),
    (Pursuit::Beside, 6),
    (Pursuit::Outcomes, 20),
    (Pursuit::Gaps, 8),
    (Pursuit::Elsewhere, 8),
    (Pursuit::Fresh, 2),
];

/// A case, and why it was made.
pub(super) struct Planned {
    pub case: Arc<Case>,
    pursuit: Pursuit,
    /// The goal that its parent has reached.
    start: Option<GoalId>,
    /// How it differs from that parent.
    step: Option<Step>,
}

impl Planned {
    /// A case whose outcome says nothing about any kind of step.
    fn new(case: Case, pursuit: Pursuit) -> Self {
        Self { case: case.into(), pursuit, start: None, step: None }
    }
}

/// How often a kind of step was taken, and how often the case still reached its parent's goal.
#[derive(Clone, Copy, Default)]
struct Record {
    taken: u64,
    kept: u64,
}

pub(super) struct Planner<'a> {
    space: &'a Space,
    pub goals: Goals<'a>,
    dice: Dice,
    seeds: VecDeque<Case>,
    of_the_change: Notable,
    of_all_code: Notable,
    efforts: HashMap<Pursuit, u64>,
    records: HashMap<(Pursuit, Step), Record>,
    /// The sizes that were tried, though costly, as the way into changed code.
    costly_sizes: HashSet<usize>,
}

impl<'a> Planner<'a> {
    pub fn new(blocks: &'a Blocks, space: &'a Space) -> Result<Self, HarnessError> {
        let of_the_change = Constants::in_sources([&*blocks.text_of_the_change()]);
        let mut this = Self {
            space,
            goals: Goals::new(blocks),
            dice: Dice::new([space.seed, 9, 0, 0]),
            seeds: VecDeque::new(),
            of_the_change: of_the_change.between(2, u64::MAX).into(),
            of_all_code: space.constants.between(2, u64::MAX).into(),
            efforts: HashMap::new(),
            records: HashMap::new(),
            costly_sizes: HashSet::new(),
        };
        this.add_seeds()?;
        Ok(this)
    }

    fn add_seeds(&mut self) -> Result<(), HarnessError> {
        let corpus = Corpus::embedded()?;
        for entry in corpus.entries().iter().filter(|entry| admits(self.space, entry)) {
            // A case that a maintainer has added has no recipe, or a name of its own.
            let is_standard = entry.recipe.is_some_and(|recipe| case_name(recipe) == entry.name);
            if is_standard && entry.workers > SEEDS_UP_TO_WORKERS {
                continue;
            }
            let lineage = match entry.recipe {
                Some(recipe) => Lineage::of_recipe(recipe),
                None => Lineage::of_instance(corpus.instance(entry)?),
            };
            self.seeds.push_back(Case { lineage: lineage.clone(), call: Call::PLAIN });
            // A maintainer may have added it for a path of the reader or of the command.
            if !is_standard {
                self.seeds.push_back(Case { lineage, call: Call::WHOLE });
            }
        }
        for workers in SEED_SIZES {
            for mode in Mode::all() {
                let call = Call::of(mode).with_another_setup(&mut self.dice);
                let lineage = self.fresh(workers);
                self.seeds.push_back(Case { lineage, call });
            }
        }
        for &constant in Arc::clone(&self.of_the_change).iter() {
            if (SEED_SIZES[1] as u64..=GIANT_WORKERS as u64).contains(&constant) {
                let lineage = self.fresh(constant as usize + 1);
                self.seeds.push_back(Case { lineage, call: Call::WHOLE });
                // The number may also be about the size of the team, or its last member.
                for workers in [constant - 1, constant] {
                    let lineage = Lineage::all_hired(workers, self.space);
                    self.seeds.push_back(Case { lineage, call: Call::WHOLE });
                }
            }
        }
        Ok(())
    }

    fn fresh(&mut self, workers: usize) -> Lineage {
        Lineage::fresh(workers, self.space, &self.of_the_change, &mut self.dice)
    }

    /// Of all cases so far.
    pub fn effort(&self) -> u64 {
        self.efforts.values().sum()
    }

    pub fn next(&mut self) -> Planned {
        let planned = match self.seeds.pop_front() {
            Some(seed) => Planned::new(seed, Pursuit::Fresh),
            None => self.pursue(),
        };
        // Charged now, or all cases under way would serve one pursuit. `take` corrects it.
        *self.efforts.entry(planned.pursuit).or_default() += planned.case.effort(None);
        planned
    }

    pub fn take(&mut self, planned: &Planned, seen: &Observation) {
        let effort = planned.case.effort(Some(&seen.trace));
        let spent = self.efforts.entry(planned.pursuit).or_default();
        *spent = *spent + effort - planned.case.effort(None);
        let reached = self.goals.record(&planned.case, seen, effort);
        if let Some((goal, step)) = planned.start.zip(planned.step) {
            let record = self.records.entry((planned.pursuit, step)).or_default();
            record.taken += 1;
            record.kept += u64::from(reached.contains(&goal));
        }
    }

    fn pursue(&mut self) -> Planned {
        let is_prolonged = self.effort() > USUAL_EFFORT && self.goals.wants_more_cases();
        let mut pursuits = SHARES;
        pursuits.sort_by_key(|(pursuit, share)| self.efforts.get(pursuit).unwrap_or(&0) / share);
        for (pursuit, _) in pursuits {
            // A search is prolonged for the sake of the change alone.
            if is_prolonged && matches!(pursuit, Pursuit::Elsewhere | Pursuit::Fresh) {
                continue;
            }
            if pursuit == Pursuit::Fresh {
                // It is made below, as it is when no other pursuit has anything to do.
                break;
            }
            if pursuit == Pursuit::Magnify {
                match self.magnified() {
                    Some(planned) => return planned,
                    None => continue,
                }
            }
            if let Some(goal) = self.neediest_goal(pursuit)
                && let Some(planned) = self.toward(goal, pursuit)
            {
                self.goals.get_mut(goal).attention += attention_for(planned.case.effort(None));
                if self.can_afford(&planned) {
                    return planned;
                }
            }
        }
        let recipe = self.space.draw(self.dice.between(0, u32::MAX.into()));
        let is_as_drawn = self.dice.one_in(2) && recipe.n() <= SEEDS_UP_TO_WORKERS;
        let workers = recipe.n().min(SEEDS_UP_TO_WORKERS);
        let lineage = if is_as_drawn { Lineage::of_recipe(recipe) } else { self.fresh(workers) };
        Planned::new(Case { lineage, call: Call::any(&mut self.dice) }, Pursuit::Fresh)
    }

    /// One case of millions of workers takes as long as thousands of others. So a pursuit gets a
    /// costly case only once it has spent 16 times as much, unless changed code needs that size.
    fn can_afford(&mut self, planned: &Planned) -> bool {
        let workers = planned.case.lineage.workers();
        let spent = self.efforts.get(&planned.pursuit).copied().unwrap_or(0);
        if planned.case.effort(None) <= ALWAYS_AFFORDED.max(spent / 16) {
            return true;
        }
        match (planned.pursuit, planned.start) {
            (Pursuit::Enter | Pursuit::Vary, Some(start)) => {
                let goal = self.goals.get(start);
                let cost = planned.case.call.mode.cost();
                let is_cheapest = goal.cheapest_call.is_some_and(|call| cost <= call.mode.cost());
                is_cheapest && workers <= goal.runs.min_workers * 5 / 4
            }
            (Pursuit::Gaps, _) => {
                self.goals.coverage.has_unrun_change() && self.costly_sizes.insert(workers)
            }
            _ => false,
        }
    }

    fn neediest_goal(&self, pursuit: Pursuit) -> Option<GoalId> {
        let goals = &self.goals;
        if matches!(pursuit, Pursuit::Outcomes | Pursuit::Gaps) {
            let own = goals
                .of_outcomes()
                .filter(|(_, it)| (it.runs.cases == 0) == (pursuit == Pursuit::Gaps));
            return own.min_by_key(|(_, goal)| goal.attention).map(|(id, _)| id);
        }
        let mut neediest: Option<(u64, GoalId)> = None;
        for (id, role, standing) in goals.of_blocks() {
            let own_pursuit = match (role, standing) {
                (_, Standing::Exempt(_)) => continue,
                (Role::Changed | Role::User, Standing::NotRun) => Pursuit::Enter,
                (Role::Changed | Role::User | Role::Caller, Standing::Run) => Pursuit::Vary,
                (Role::Unchanged, _) => Pursuit::Elsewhere,
                _ => Pursuit::Beside,
            };
            // What has changed comes before what only uses it.
            let attention = goals.get(id).attention
                * if matches!(role, Role::User | Role::Caller) { 4 } else { 1 };
            if own_pursuit == pursuit
                && neediest.is_none_or(|(least, _)| attention < least)
                && goals.start_for(id).is_some()
            {
                neediest = Some((attention, id));
            }
        }
        neediest.map(|(_, id)| id)
    }

    fn toward(&mut self, goal: GoalId, pursuit: Pursuit) -> Option<Planned> {
        let Some(start) = self.goals.start_for(goal) else {
            return Some(Planned::new(self.across_the_gap(goal)?, pursuit));
        };
        if pursuit == Pursuit::Vary
            && self.dice.one_in(EDGE_ONE_IN)
            && let Some(Comparing { case, operands }) = &self.goals.get(start).latest
        {
            let case = Case {
                lineage: case.lineage.at_an_edge(operands, &mut self.dice),
                call: case.call,
            };
            return Some(Planned { case: case.into(), pursuit, start: Some(start), step: None });
        }
        let (parent, cheapest) = self.goals.get_mut(start).pick(&mut self.dice)?;
        let call = self.call_after(parent.call, cheapest);
        let is_climbing = start != goal;
        if is_climbing && self.dice.one_in(2) {
            let case = Case { lineage: self.fresh(parent.lineage.workers()), call };
            return Some(Planned { case: case.into(), pursuit, start: Some(start), step: None });
        }
        let is_elsewhere = pursuit == Pursuit::Elsewhere;
        let notable = if is_elsewhere { &self.of_all_code } else { &self.of_the_change };
        loop {
            let (lineage, step) = parent.lineage.varied(self.space, notable, &mut self.dice);
            let record = self.records.get(&(pursuit, step)).copied().unwrap_or_default();
            let odds = if step.breaks_the_pattern() { 2 } else { 8 };
            // A step is taken as often as it has kept cases on their path, and none is ever ruled out.
            if self.dice.between(0, record.taken) <= record.kept || self.dice.one_in(odds) {
                let case = Case { lineage, call }.into();
                return Some(Planned { case, pursuit, start: Some(start), step: Some(step) });
            }
        }
    }

    fn magnified(&mut self) -> Option<Planned> {
        let has_run = |(_, role, standing): &(GoalId, Role, &Standing)| {
            *role == Role::Changed && **standing == Standing::Run
        };
        let changed: Vec<GoalId> = self.goals.of_blocks().filter(has_run).map(|it| it.0).collect();
        if changed.is_empty() {
            return None;
        }
        let goal = self.goals.get(self.dice.pick(&changed));
        let parent = goal.pick_to_magnify(&mut self.dice)?;
        let lineage = parent.lineage.magnified(goal.max_value, self.space, &mut self.dice);
        let case = Case { lineage, call: goal.cheapest_call.unwrap_or(parent.call) };
        Some(Planned::new(case, Pursuit::Magnify))
    }

    /// Mostly the cheapest that reaches the parent's goal, which for most code is the plain call.
    fn call_after(&mut self, of_parent: Call, cheapest: Call) -> Call {
        let call = match self.dice.between(0, 31) {
            0 | 1 => return Call::any(&mut self.dice),
            2 | 3 => return Call::PLAIN,
            4..8 => of_parent,
            // Code that only text reaches must also refuse what is not legal.
            8..16 if matches!(cheapest.mode, Mode::Sound(Entry::Library(Way::Text))) => {
                return Call::of(Mode::DamagedText).with_another_setup(&mut self.dice);
            }
            _ => cheapest,
        };
        match self.dice.between(0, 3) {
            0 | 1 if call.mode.entry().reads_text() => call.with_mutated_text(&mut self.dice),
            0 | 2 => call,
            _ => call.with_another_setup(&mut self.dice),
        }
    }

    /// Varies the case that came nearest to an outcome. If the code has compared its N or its budget
    /// with some number, that N or budget is set to the number, or next to it. Otherwise the two
    /// operands become the numbers that an edit favours.
    fn across_the_gap(&mut self, goal: GoalId) -> Option<Case> {
        let nearest = self.goals.get(goal).nearest.as_ref()?;
        let (parent, dice) = (&nearest.case, &mut self.dice);
        let [mut own, mut other] = nearest.operands;
        let workers = parent.lineage.workers() as u64;
        if other == workers || other == nearest.budget {
            std::mem::swap(&mut own, &mut other);
        }
        let wanted = other.saturating_add_signed(dice.pick(&[-1, 0, 1]));
        // Lengths are also compared with bounds that no input reaches.
        let is_size = own == workers && other < self.space.most_workers() as u64;
        let lineage = if is_size && !dice.one_in(4) {
            parent.lineage.clone().resized(wanted, self.space)
        } else if own == nearest.budget && !dice.one_in(4) {
            parent.lineage.clone().with_budget(wanted)
        } else if dice.one_in(6) {
            // An operand may be the budget plus, minus or XOR something, so the budget takes up the gap.
            let budget = nearest.budget;
            let moved = [
                budget.wrapping_add(own).wrapping_sub(other),
                budget.wrapping_add(other).wrapping_sub(own),
                budget ^ own ^ other,
            ];
            parent.lineage.clone().with_budget(dice.pick(&moved))
        } else if dice.one_in(3) {
            parent.lineage.at_an_edge(&[nearest.operands], dice)
        } else {
            parent.lineage.varied(self.space, &nearest.operands.into(), dice).0
        };
        Some(Case { lineage, call: parent.call })
    }
}

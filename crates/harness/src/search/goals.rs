//! What the search wants its cases to reach, and some of the cases that have.
//!
//! A *goal* is a block of source, or one outcome of a comparison in a changed function: less, equal
//! or greater. Outcomes find the edges that blocks cannot show, since `<` and `<=` run the same
//! blocks on all inputs but those with equal operands.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use hiring_coverage::{Blocks, Comparison, Coverage, Role, Runs, Standing};
use hiring_gen::Dice;

use super::case::{Observation, SearchCall, SearchCase};

/// The search goes on past its usual length while a changed block has had fewer cases.
const ENOUGH_CASES: u64 = 2000;
/// So many of a band's latest cases are kept.
const RECENT_CASES: usize = 6;
/// The smallest cases that reach a goal test the most in a second. These are the shares of effort
/// of its first bands, and each later one has a share of 1.
const BUCKET_SHARES: [u64; 3] = [16, 4, 2];
/// The band of 2^12 workers.
const FIRST_LARGE_BUCKET: u32 = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum GoalId {
    Block(usize),
    Outcome { site: usize, order: Ordering },
}

#[derive(Default)]
pub(super) struct Goal {
    pub runs: Runs,
    /// Rises with each case that reaches it, and with each that was meant to. The goal with the
    /// least is served next.
    pub energy_spent: u64,
    /// Of all calls that have reached it, the latest of the cheapest kind.
    pub cheapest_call: Option<SearchCall>,
    /// The largest S or Q of any case that has reached it.
    pub max_value: u32,
    /// The latest case that has reached it, and whose comparisons were seen.
    pub latest: Option<CaseWithOperands>,
    /// By size.
    buckets: BTreeMap<u32, SizeBucket>,
    /// For an outcome that no case has had, the case that came nearest.
    pub nearest: Option<NearestMiss>,
}

struct SizeBucket {
    effort: u64,
    recent: VecDeque<Arc<SearchCase>>,
    /// As the goal's own. A small case may need a forced method where a large one needs none.
    cheapest_call: SearchCall,
    /// Edits wear a case down until most of its workers are alike, and little can go wrong on it.
    /// This one is the way back.
    most_varied: (usize, Arc<SearchCase>),
}

/// A case, and what the changed code has compared on it.
pub(super) struct CaseWithOperands {
    pub case: Arc<SearchCase>,
    pub operands: Arc<[[u64; 2]]>,
}

pub(super) struct NearestMiss {
    pub case: Arc<SearchCase>,
    pub operands: [u64; 2],
    pub budget: u64,
}

pub(super) struct Goals<'a> {
    pub coverage: Coverage<'a>,
    of_blocks: Vec<Goal>,
    of_outcomes: BTreeMap<GoalId, Goal>,
}

impl<'a> Goals<'a> {
    pub fn new(blocks: &'a Blocks) -> Self {
        let of_blocks = blocks.all().iter().map(|_| Goal::default()).collect();
        Self { coverage: Coverage::new(blocks), of_blocks, of_outcomes: BTreeMap::new() }
    }

    pub fn get(&self, id: GoalId) -> &Goal {
        match id {
            GoalId::Block(index) => &self.of_blocks[index],
            GoalId::Outcome { .. } => &self.of_outcomes[&id],
        }
    }

    pub fn get_mut(&mut self, id: GoalId) -> &mut Goal {
        match id {
            GoalId::Block(index) => &mut self.of_blocks[index],
            GoalId::Outcome { .. } => self.of_outcomes.entry(id).or_default(),
        }
    }

    /// With each one's role, and its standing.
    pub fn of_blocks(&self) -> impl Iterator<Item = (GoalId, Role, &Standing)> {
        let both = self.coverage.blocks.all().iter().zip(&self.coverage.standings).enumerate();
        both.map(|(index, (block, status))| (GoalId::Block(index), block.role, status))
    }

    pub fn of_outcomes(&self) -> impl Iterator<Item = (GoalId, &Goal)> {
        self.of_outcomes.iter().map(|(&id, goal)| (id, goal))
    }

    /// The goal whose cases are the best start toward this one: itself, if any case has reached it.
    pub fn start_for(&self, id: GoalId) -> Option<GoalId> {
        match id {
            _ if self.get(id).runs.cases > 0 => Some(id),
            GoalId::Block(index) => {
                let Coverage { blocks, has_run, .. } = &self.coverage;
                blocks.nearest_run_before(index, has_run).map(GoalId::Block)
            }
            GoalId::Outcome { .. } => None,
        }
    }

    pub fn wants_more_cases(&self) -> bool {
        let has_few = |id: GoalId| self.get(id).runs.cases < ENOUGH_CASES;
        let mut changed =
            self.of_blocks().filter(|it| it.1 == Role::Changed && *it.2 == Standing::Run);
        changed.any(|(id, ..)| has_few(id)) || self.coverage.has_unrun_change()
    }

    /// One case of each size that has run the changed blocks which the fewest cases run.
    pub fn cases_of_the_change(&self) -> Vec<Arc<SearchCase>> {
        let changed = self.of_blocks().filter(|it| it.1 >= Role::User && *it.2 == Standing::Run);
        let mut goals: Vec<&Goal> = changed.map(|(id, ..)| self.get(id)).collect();
        goals.sort_by_key(|goal| goal.runs.cases);
        goals.dedup_by_key(|goal| goal.runs);
        let buckets = goals.into_iter().flat_map(|goal| goal.buckets.values().rev());
        buckets.map(|bucket| Arc::clone(&bucket.most_varied.1)).collect()
    }

    /// Returns the goals that the case has reached.
    pub fn record(
        &mut self,
        case: &Arc<SearchCase>,
        seen: &Observation,
        effort: u64,
    ) -> Vec<GoalId> {
        self.coverage.record(&seen.blocks, seen.workers);
        let mut reached: Vec<GoalId> = seen.blocks.iter().copied().map(GoalId::Block).collect();
        for &Comparison { site, operands, .. } in &seen.trace.comparisons {
            reached.push(GoalId::Outcome { site, order: operands[0].cmp(&operands[1]) });
            for order in [Ordering::Less, Ordering::Equal, Ordering::Greater] {
                let nearest = NearestMiss { case: Arc::clone(case), operands, budget: seen.budget };
                self.get_mut(GoalId::Outcome { site, order }).approach(nearest);
            }
        }
        let compared: Arc<[[u64; 2]]> =
            seen.trace.comparisons.iter().map(|it| it.operands).collect();
        for &id in &reached {
            let goal = self.get_mut(id);
            goal.keep(case, seen, effort);
            if !compared.is_empty() {
                let (case, operands) = (Arc::clone(case), Arc::clone(&compared));
                goal.latest = Some(CaseWithOperands { case, operands });
            }
        }
        reached
    }
}

/// The root of the effort: a goal that only large cases reach gets more time than others, and fewer
/// cases.
pub(super) fn energy_for(effort: u64) -> u64 {
    effort.isqrt()
}

/// Each band has eight times the workers of the last while cases are cheap, and then twice.
fn bucket_of(workers: usize) -> u32 {
    let bits = workers.max(8).ilog2();
    if bits < FIRST_LARGE_BUCKET { bits / 3 } else { bits }
}

impl Goal {
    fn approach(&mut self, new: NearestMiss) {
        let gap = |nearest: &NearestMiss| nearest.operands[0].abs_diff(nearest.operands[1]);
        // Of two that are as near, a later one opens new ways, unless it is slower.
        let rank = |nearest: &NearestMiss| {
            (gap(nearest), bucket_of(nearest.case.chain.workers()), nearest.case.call.mode.cost())
        };
        if self.nearest.as_ref().is_none_or(|old| rank(&new) <= rank(old)) {
            self.nearest = Some(new);
        }
    }

    fn keep(&mut self, case: &Arc<SearchCase>, seen: &Observation, effort: u64) {
        self.runs.count(seen.workers);
        self.max_value = self.max_value.max(seen.max_value);
        self.energy_spent += energy_for(effort);
        if self.cheapest_call.is_none_or(|call| case.call.mode.cost() <= call.mode.cost()) {
            self.cheapest_call = Some(case.call);
        }
        let bucket = self.buckets.entry(bucket_of(seen.workers)).or_insert_with(|| SizeBucket {
            effort: 0,
            recent: VecDeque::new(),
            cheapest_call: case.call,
            most_varied: (0, Arc::clone(case)),
        });
        bucket.effort += effort;
        if case.call.mode.cost() <= bucket.cheapest_call.mode.cost() {
            bucket.cheapest_call = case.call;
        }
        if bucket.recent.len() == RECENT_CASES {
            bucket.recent.pop_front();
        }
        bucket.recent.push_back(Arc::clone(case));
        if seen.variety >= bucket.most_varied.0 {
            bucket.most_varied = (seen.variety, Arc::clone(case));
        }
    }

    /// A small case that has reached it, if a large one has too.
    pub fn pick_to_scale_up(&self, rng: &mut Dice) -> Option<Arc<SearchCase>> {
        let small: Vec<&Arc<SearchCase>> = self
            .buckets
            .range(..FIRST_LARGE_BUCKET)
            .flat_map(|(_, bucket)| &bucket.recent)
            .collect();
        if small.is_empty() || bucket_of(self.runs.max_workers) < FIRST_LARGE_BUCKET {
            return None;
        }
        Some(Arc::clone(rng.pick(&small)))
    }

    /// A case that has reached it, from the band that has had the least effort, and that band's
    /// cheapest call.
    pub fn pick(&mut self, rng: &mut Dice) -> Option<(Arc<SearchCase>, SearchCall)> {
        let buckets = self.buckets.values_mut().enumerate();
        let share = |place: usize| BUCKET_SHARES.get(place).copied().unwrap_or(1);
        let (_, bucket) = buckets.min_by_key(|(place, bucket)| {
            (bucket.effort + bucket.most_varied.1.effort(None)) / share(*place)
        })?;
        let recent = &bucket.recent[rng.between(0, bucket.recent.len() as u64 - 1) as usize];
        let case = Arc::clone(if rng.one_in(3) { &bucket.most_varied.1 } else { recent });
        // Charged now, or all cases under way would come from this band.
        bucket.effort += case.effort(None);
        Some((case, bucket.cheapest_call))
    }
}

//! The search's coverage goals, and for each goal a small corpus of cases that reach it.
//!
//! A *goal* is a block of source, or one outcome of a comparison in a changed function: less, equal
//! or greater. Outcomes find the boundary cases that block coverage misses, since `<` and `<=` run
//! the same blocks on all inputs but those with equal operands.
//!
//! A case's *effort* is its estimated running time in nanoseconds.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use hiring_coverage::{Blocks, ChangeRole, Comparison, Coverage, CoverageStatus, Runs};
use hiring_gen::Rng;

use super::case::{Observation, SearchCall, SearchCase};

/// The search is extended while some changed block has run in fewer cases than this.
const ENOUGH_CASES: u64 = 2000;
/// How many of its latest cases a size bucket keeps.
const RECENT_CASES: usize = 6;
/// Shares of effort for a goal's three smallest size buckets; every larger bucket has a share of 1.
/// Small cases get the most, since more of them run per second.
const BUCKET_SHARES: [u64; 3] = [16, 4, 2];
/// The bucket of cases with 2^12 workers.
const FIRST_LARGE_BUCKET: u32 = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum GoalId {
    Block(usize),
    Outcome { site: usize, order: Ordering },
}

/// What the search knows about one goal.
#[derive(Default)]
pub(super) struct Goal {
    pub runs: Runs,
    /// Rises with each case that reaches this goal or is aimed at it. The goal with the least
    /// energy spent is served next.
    pub energy_spent: u64,
    /// The cheapest call that has reached this goal. Ties go to the latest.
    pub cheapest_call: Option<SearchCall>,
    /// The largest S or Q in any case that has reached this goal.
    pub max_value: u32,
    /// The latest case that reached this goal and had comparisons traced.
    pub latest: Option<CaseWithOperands>,
    /// The cases that have reached this goal, keyed by [`bucket_of`] their size.
    buckets: BTreeMap<u32, SizeBucket>,
    /// For a comparison outcome that no case has reached: the case whose operands were closest.
    pub nearest: Option<NearestMiss>,
}

/// The cases in one size range that have reached a goal.
struct SizeBucket {
    effort: u64,
    recent: VecDeque<Arc<SearchCase>>,
    /// Cheapest call that reaches this goal in this size range. A small case may need a forced
    /// method where a large case needs none.
    cheapest_call: SearchCall,
    /// The case with the most distinct values, and its variety. Repeated mutation tends to make all
    /// workers alike, and such cases find few bugs, so the search restarts from this case now and
    /// then.
    most_varied: (usize, Arc<SearchCase>),
}

/// A case, and the operands of the comparisons that the changed code made on it.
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

    /// The goal of each block, with the block's role in the change and its coverage status.
    pub fn of_blocks(&self) -> impl Iterator<Item = (GoalId, ChangeRole, &CoverageStatus)> {
        let both = self.coverage.blocks.all().iter().zip(&self.coverage.statuses).enumerate();
        both.map(|(index, (block, status))| (GoalId::Block(index), block.role, status))
    }

    pub fn of_outcomes(&self) -> impl Iterator<Item = (GoalId, &Goal)> {
        self.of_outcomes.iter().map(|(&id, goal)| (id, goal))
    }

    /// The goal whose cases to mutate in order to reach `id`: `id` itself if any case has reached
    /// it, or else the nearest earlier block that has run.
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

    /// Whether some changed code has run in too few cases, or in none.
    pub fn wants_more_cases(&self) -> bool {
        let has_few = |id: GoalId| self.get(id).runs.cases < ENOUGH_CASES;
        let mut changed = self
            .of_blocks()
            .filter(|it| it.1 == ChangeRole::Changed && *it.2 == CoverageStatus::Run);
        changed.any(|(id, ..)| has_few(id)) || self.coverage.has_unrun_change()
    }

    /// Cases that run the changed blocks, one for each size bucket. The rarest blocks come first.
    pub fn cases_of_the_change(&self) -> Vec<Arc<SearchCase>> {
        let changed = self
            .of_blocks()
            .filter(|it| it.1 >= ChangeRole::Dependent && *it.2 == CoverageStatus::Run);
        let mut goals: Vec<&Goal> = changed.map(|(id, ..)| self.get(id)).collect();
        goals.sort_by_key(|goal| goal.runs.cases);
        goals.dedup_by_key(|goal| goal.runs);
        let buckets = goals.into_iter().flat_map(|goal| goal.buckets.values().rev());
        buckets.map(|bucket| Arc::clone(&bucket.most_varied.1)).collect()
    }

    /// Records a case's coverage. Returns the goals that the case reached.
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

/// The energy charged for a case is the square root of its effort. So a goal that only large cases
/// reach gets more time than other goals, but fewer cases.
pub(super) fn energy_for(effort: u64) -> u64 {
    effort.isqrt()
}

/// The size bucket for N. Bucket sizes grow eightfold while cases are cheap, and then twofold.
fn bucket_of(workers: usize) -> u32 {
    let bits = workers.max(8).ilog2();
    if bits < FIRST_LARGE_BUCKET { bits / 3 } else { bits }
}

impl Goal {
    /// Keeps `new` if its operands are at least as close as those of the nearest miss so far.
    fn approach(&mut self, new: NearestMiss) {
        let gap = |nearest: &NearestMiss| nearest.operands[0].abs_diff(nearest.operands[1]);
        // Break ties by size and cost, then by recency.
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

    /// A small case that has reached this goal, provided that some large case has reached it too.
    pub fn pick_to_scale_up(&self, rng: &mut Rng) -> Option<Arc<SearchCase>> {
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

    /// Picks a case to mutate, from the size bucket that is furthest behind its share of effort.
    /// Also returns that bucket's cheapest call.
    pub fn pick(&mut self, rng: &mut Rng) -> Option<(Arc<SearchCase>, SearchCall)> {
        let buckets = self.buckets.values_mut().enumerate();
        let share = |place: usize| BUCKET_SHARES.get(place).copied().unwrap_or(1);
        let (_, bucket) = buckets.min_by_key(|(place, bucket)| {
            (bucket.effort + bucket.most_varied.1.effort(None)) / share(*place)
        })?;
        let recent = &bucket.recent[rng.between(0, bucket.recent.len() as u64 - 1) as usize];
        let case = Arc::clone(if rng.one_in(3) { &bucket.most_varied.1 } else { recent });
        // Charge the effort now, or every pick until the results arrive would choose this bucket.
        bucket.effort += case.effort(None);
        Some((case, bucket.cheapest_call))
    }
}

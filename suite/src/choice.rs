//! Tries candidates on the panel, and keeps the fewest and smallest that reject the most.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use hiring_corpus::{case_name, sha256};
use hiring_gen::Recipe;
use hiring_harness::{HarnessError, consult_oracles};
use hiring_oracle::text::instance_bytes;

use crate::candidates::{self, Candidate, SMALL_UP_TO_WORKERS};
use crate::extremes::{self, Extreme};
use crate::{Panel, Ruling, Wish};

/// Further rounds of candidates, while some program survives.
const EXTRA_ROUNDS: u64 = 2;
/// By how many cases each program should be rejected.
const DEPTH: usize = 2;

/// A case that was kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chosen {
    /// Builds it.
    pub recipe: Recipe,
    /// One for each contestant.
    pub rulings: Vec<Ruling>,
}

/// A candidate, and what is known of it.
struct Tried {
    candidate: Candidate,
    hash: String,
    rulings: Vec<Ruling>,
    extremes: BTreeSet<Extreme>,
}

impl Tried {
    fn is_large(&self) -> bool {
        self.candidate.recipe.n() > SMALL_UP_TO_WORKERS
    }

    fn rejections(&self) -> usize {
        self.rulings.iter().filter(|ruling| ruling.is_rejection()).count()
    }
}

/// The candidates so far, and those of them that are kept.
pub(crate) struct Pool<'a> {
    panel: &'a Panel<'a>,
    wish: &'a Wish,
    /// The contestants to reject, and the ends of the limits to reach.
    targets: Vec<usize>,
    extremes: BTreeSet<Extreme>,
    tried: Vec<Tried>,
    kept: Vec<usize>,
}

/// First cases that reject every faulty contestant and reach the limits' ends, then a second
/// rejection of each, and then a spread over constructions, families and cells.
pub fn choose(panel: &Panel<'_>, wish: &Wish) -> Result<Vec<Chosen>, HarnessError> {
    let extremes = extremes::all(wish.limits, wish.max_workers);
    let mut pool = Pool::gather(panel, wish, panel.faulty().collect(), extremes, DEPTH)?;
    pool.cover(1);
    pool.reach_extremes();
    pool.cover(DEPTH);
    pool.represent_kinds();
    pool.spread();
    pool.conclude()
}

impl<'a> Pool<'a> {
    /// Tries candidates until each target is rejected or there are no more.
    pub fn gather(
        panel: &'a Panel<'a>,
        wish: &'a Wish,
        targets: Vec<usize>,
        extremes: BTreeSet<Extreme>,
        depth: usize,
    ) -> Result<Self, HarnessError> {
        let mut pool = Self { panel, wish, targets, extremes, tried: Vec::new(), kept: Vec::new() };
        let first = candidates::of_round(wish, 0).into_iter();
        let (small, large): (Vec<_>, Vec<_>) =
            first.partition(|it| it.recipe.n() <= SMALL_UP_TO_WORKERS);
        pool.try_on(&small, &pool.targets.clone())?;
        pool.try_on(&large, &pool.rejected_by_fewer_than(depth))?;
        for round in 1..=EXTRA_ROUNDS + 1 {
            let survivors = pool.rejected_by_fewer_than(1);
            if !survivors.is_empty() {
                let is_last = round > EXTRA_ROUNDS;
                let more = if is_last {
                    candidates::last_resort(wish)?
                } else {
                    candidates::of_round(wish, round)
                };
                pool.try_on(&more, &survivors)?;
            }
        }
        Ok(pool)
    }

    fn try_on(
        &mut self,
        candidates: &[Candidate],
        contestants: &[usize],
    ) -> Result<(), HarnessError> {
        let tried = self.panel.for_each(candidates, |&candidate| {
            let instance = candidate.recipe.build();
            let optimum = consult_oracles(&instance)?;
            Ok(Tried {
                candidate,
                hash: sha256(&instance_bytes(&instance)),
                rulings: self
                    .panel
                    .rule(&instance, &optimum, &|place| contestants.contains(&place))?,
                extremes: extremes::reached(&instance, &self.extremes),
            })
        })?;
        let keys = |each: &Tried| [each.hash.clone(), case_name(each.candidate.recipe)];
        let mut seen: HashSet<String> = self.tried.iter().flat_map(keys).collect();
        self.tried.extend(
            tried.into_iter().filter(|each| keys(each).into_iter().all(|key| seen.insert(key))),
        );
        Ok(())
    }

    fn rejected_by_fewer_than(&self, cases: usize) -> Vec<usize> {
        let rejections =
            |place: usize| self.tried.iter().filter(|it| it.rulings[place].is_rejection()).count();
        self.targets.iter().copied().filter(|&place| rejections(place) < cases).collect()
    }

    fn kept(&self) -> impl Iterator<Item = &Tried> {
        self.kept.iter().map(|&index| &self.tried[index])
    }

    /// Keeps the candidate with the highest score, if there is room and any has one.
    fn keep_best<Score: Ord>(&mut self, score: impl Fn(&Tried) -> Option<Score>) -> bool {
        let others = self.tried.iter().enumerate().filter(|(index, _)| !self.kept.contains(index));
        let scored = others.filter_map(|(index, each)| Some((score(each)?, Reverse(index))));
        let best = scored.max().filter(|_| self.kept.len() < self.wish.cases);
        self.kept.extend(best.as_ref().map(|(_, Reverse(index))| index));
        best.is_some()
    }

    fn kinds(&self) -> BTreeSet<usize> {
        self.kept().filter_map(|each| each.candidate.kind).collect()
    }

    /// Until each target is rejected by `depth` cases. A large case is taken only for a target that
    /// no small one rejects.
    pub fn cover(&mut self, depth: usize) {
        loop {
            let rejections =
                |place: usize| self.kept().filter(|it| it.rulings[place].is_rejection()).count();
            let open: Vec<usize> =
                self.targets.iter().copied().filter(|&it| rejections(it) < depth).collect();
            let kinds = self.kinds();
            let is_kept = self.keep_best(|each| {
                let gain = open.iter().filter(|&&place| each.rulings[place].is_rejection()).count();
                let new_kind =
                    each.candidate.kind.filter(|kind| !kinds.contains(kind)).map(Reverse);
                (gain > 0).then_some((
                    !each.is_large(),
                    gain,
                    new_kind,
                    Reverse(each.candidate.recipe.n()),
                ))
            });
            if !is_kept {
                return;
            }
        }
    }

    pub fn reach_extremes(&mut self) {
        loop {
            let reached: BTreeSet<Extreme> =
                self.kept().flat_map(|each| each.extremes.clone()).collect();
            let is_kept = self.keep_best(|each| {
                let gain = each.extremes.difference(&reached).count();
                (gain > 0).then_some((!each.is_large(), gain, Reverse(each.candidate.recipe.n())))
            });
            if !is_kept {
                return;
            }
        }
    }

    fn represent_kinds(&mut self) {
        loop {
            let kinds = self.kinds();
            let is_kept = self.keep_best(|each| {
                let kind = each.candidate.kind.filter(|kind| !kinds.contains(kind))?;
                Some((Reverse(kind), each.rejections()))
            });
            if !is_kept {
                return;
            }
        }
    }

    /// The rarest family first, and within it a new cell.
    fn spread(&mut self) {
        let cell = |recipe: Recipe| (recipe.n().checked_ilog2(), recipe.max_value().ilog2());
        loop {
            let kept: Vec<Recipe> = self.kept().map(|each| each.candidate.recipe).collect();
            let is_kept = self.keep_best(|each| {
                let recipe = each.candidate.recipe;
                let kin = kept.iter().filter(|other| other.family() == recipe.family()).count();
                let neighbours = kept.iter().filter(|&&other| cell(other) == cell(recipe)).count();
                Some((!each.is_large(), Reverse(kin), Reverse(neighbours), each.rejections()))
            });
            if !is_kept {
                return;
            }
        }
    }

    /// The cases that are kept, the smallest first, with any rulings that were put off.
    pub fn conclude(self) -> Result<Vec<Chosen>, HarnessError> {
        let mut kept: Vec<&Tried> = self.kept().collect();
        kept.sort_by_key(|each| each.candidate.recipe.n());
        self.panel.for_each(&kept, |Tried { candidate, rulings, .. }| {
            let (recipe, instance) = (candidate.recipe, candidate.recipe.build());
            let is_open =
                |place: usize| rulings[place] == Ruling::NotRun && self.targets.contains(&place);
            let late = self.panel.rule(&instance, &consult_oracles(&instance)?, &is_open)?;
            let both = rulings.iter().zip(late);
            let rulings =
                both.map(|(&early, late)| if late == Ruling::NotRun { early } else { late });
            Ok(Chosen { recipe, rulings: rulings.collect() })
        })
    }
}

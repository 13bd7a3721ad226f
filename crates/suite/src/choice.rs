//! Chooses a small corpus from many candidate cases, by greedy set cover.
//!
//! First the programs run on the candidates, to learn which candidate rejects which program. Greedy
//! passes then keep cases until the corpus is full. Each pass scores the candidates by what they
//! would add, and keeps the best until no candidate adds anything. Scores are tuples compared in
//! order, and most prefer a small case first. [`choose`] lists the passes.
//!
//! The [`Panel`] holds the programs, a [`Ruling`] is one program's result on one case, and the
//! [`Wish`] holds the user's options.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use hiring_corpus::case_name;
use hiring_gen::Recipe;
use hiring_harness::{HarnessError, VerdictKind, consult_oracles};
use hiring_problem::Limits;

use crate::candidates::{self, CHEAP_UP_TO_WORKERS, Candidate, size_band};
use crate::extremes::{self, LimitEnd};
use crate::panel::Question;
use crate::scoreboard::{Scoreboard, StopRule};
use crate::{Panel, Role, Ruling, Wish, fingerprint};

/// How many more rounds of candidates to try while some wrong program is not yet rejected.
const EXTRA_ROUNDS: u64 = 2;
/// How many cases should reject each wrong program.
const DEPTH: usize = 2;

/// A case that was kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chosen {
    /// Generates the case.
    pub recipe: Recipe,
    /// One result for each program.
    pub rulings: Vec<Ruling>,
}

/// A candidate with the programs' results on it.
struct Tried {
    candidate: Candidate,
    fingerprint: u64,
    /// The narrowest limits that the case satisfies.
    limits: Limits,
    rulings: Vec<Ruling>,
    extremes: BTreeSet<LimitEnd>,
}

impl Tried {
    fn is_large(&self) -> bool {
        self.candidate.recipe.n() > CHEAP_UP_TO_WORKERS
    }

    fn rejections(&self) -> usize {
        self.rulings.iter().filter(|ruling| ruling.is_rejection()).count()
    }
}

/// The state of the selection: the candidates tried so far, and which of them are kept.
pub(crate) struct Chooser<'a> {
    panel: &'a Panel<'a>,
    wish: &'a Wish,
    /// Indices of the programs to reject.
    targets: Vec<usize>,
    /// The boundary values to reach.
    extremes: BTreeSet<LimitEnd>,
    tried: Vec<Tried>,
    /// Indices into `tried`.
    kept: Vec<usize>,
    /// Once set, no candidate that fits narrower limits is kept.
    only_limits: Option<Limits>,
}

/// Chooses the cases of a corpus. In order of priority they reject every wrong program, reach the
/// boundary values, reject every wrong program a second time, and spread over sizes, edge cases,
/// families and value ranges.
pub fn choose(panel: &Panel<'_>, wish: &Wish) -> Result<Vec<Chosen>, HarnessError> {
    panel.refuse_broken_programs()?;
    let extremes = extremes::all(wish.limits, wish.max_workers);
    let mut chooser = Chooser::gather(panel, wish, panel.faulty().collect(), extremes, DEPTH)?;
    chooser.cover(1);
    chooser.reach_extremes();
    // From here on, a wide corpus takes only wide cases.
    chooser.only_limits = Some(wish.limits);
    chooser.cover(DEPTH);
    chooser.represent_sizes();
    chooser.represent_traps();
    chooser.spread();
    chooser.conclude()
}

impl<'a> Chooser<'a> {
    /// Runs rounds of candidates until every program in `targets` is rejected, or the rounds run
    /// out.
    pub fn gather(
        panel: &'a Panel<'a>,
        wish: &'a Wish,
        targets: Vec<usize>,
        extremes: BTreeSet<LimitEnd>,
        depth: usize,
    ) -> Result<Self, HarnessError> {
        let mut chooser = Self {
            panel,
            wish,
            targets,
            extremes,
            tried: Vec::new(),
            kept: Vec::new(),
            only_limits: None,
        };
        chooser.try_on(candidates::of_round(wish, 0), depth)?;
        for round in 1..=EXTRA_ROUNDS + 1 {
            if chooser.survivors().is_empty() {
                break;
            }
            let more = if round > EXTRA_ROUNDS {
                candidates::last_resort(wish)?
            } else {
                candidates::of_round(wish, round)
            };
            chooser.try_on(more, depth)?;
        }
        Ok(chooser)
    }

    /// Runs the programs that are not yet rejected on `candidates`, smallest first, until `depth`
    /// cases reject each program.
    fn try_on(&mut self, mut candidates: Vec<Candidate>, depth: usize) -> Result<(), HarnessError> {
        candidates.sort_by_key(|candidate| candidate.recipe.n());
        let survivors = self.survivors();
        // Run the whole zoo on every small case. That is cheap, and shows which cases catch the
        // most.
        let stop = StopRule {
            rejections: depth,
            roles_on_all_small_cases: &[Role::Zoo],
            roles_until_a_timeout: &[Role::Zoo, Role::Wrong],
        };
        let sizes = candidates.iter().map(|candidate| candidate.recipe.n());
        let scoreboard = Scoreboard::new(self.panel, sizes, stop, depth);
        let mut tried = self.panel.for_each(&candidates, |case, &candidate| {
            let instance = candidate.recipe.build();
            let programs = scoreboard.unsettled(case, &survivors);
            if !programs.is_empty() {
                scoreboard.run(
                    case,
                    Question::new(&instance, &consult_oracles(&instance)?),
                    &programs,
                )?;
            }
            Ok(Tried {
                candidate,
                fingerprint: fingerprint(&instance),
                limits: instance.limits(),
                rulings: Vec::new(),
                extremes: extremes::reached(&instance, &self.extremes),
            })
        })?;
        for (each, row) in tried.iter_mut().zip(scoreboard.into_rows()) {
            each.rulings = row.rulings;
        }
        self.tried.extend(tried);

        let mut fingerprints = HashSet::new();
        let mut names = HashSet::new();
        self.tried.retain(|each| {
            fingerprints.insert(each.fingerprint) && names.insert(case_name(each.candidate.recipe))
        });
        Ok(())
    }

    /// The targets that no candidate has rejected.
    fn survivors(&self) -> Vec<usize> {
        let survives =
            |&place: &usize| self.tried.iter().all(|it| !it.rulings[place].is_rejection());
        self.targets.iter().copied().filter(survives).collect()
    }

    fn kept(&self) -> impl Iterator<Item = &Tried> {
        self.kept.iter().map(|&index| &self.tried[index])
    }

    /// Keeps the candidate with the highest score, if there is room and any has one.
    fn keep_best<Score: Ord>(&mut self, score: impl Fn(&Tried) -> Option<Score>) -> bool {
        if self.kept.len() >= self.wish.cases {
            return false;
        }
        let others = self.tried.iter().enumerate().filter(|(index, _)| !self.kept.contains(index));
        let others = others.filter(|(_, each)| self.only_limits.is_none_or(|it| it == each.limits));
        let scored = others.filter_map(|(index, each)| Some((score(each)?, Reverse(index))));
        let best = scored.max();
        self.kept.extend(best.as_ref().map(|(_, Reverse(index))| index));
        best.is_some()
    }

    fn traps(&self) -> BTreeSet<usize> {
        self.kept().filter_map(|each| each.candidate.trap).collect()
    }

    /// Keeps cases until `depth` of them reject each target. A large case is taken only if no
    /// remaining small case would help.
    pub fn cover(&mut self, depth: usize) {
        loop {
            let rejections =
                |place: usize| self.kept().filter(|it| it.rulings[place].is_rejection()).count();
            let open: Vec<usize> =
                self.targets.iter().copied().filter(|&it| rejections(it) < depth).collect();
            let traps = self.traps();
            let is_kept = self.keep_best(|each| {
                let gain = open.iter().filter(|&&place| each.rulings[place].is_rejection()).count();
                let new_trap =
                    each.candidate.trap.filter(|trap| !traps.contains(trap)).map(Reverse);
                (gain > 0).then_some((
                    !each.is_large(),
                    gain,
                    new_trap,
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
            let reached: BTreeSet<LimitEnd> =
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

    /// Keeps a case in each size band, preferring an edge case that is not yet covered.
    fn represent_sizes(&mut self) {
        loop {
            let traps = self.traps();
            let bands: BTreeSet<u32> =
                self.kept().map(|each| size_band(each.candidate.recipe.n())).collect();
            let is_kept = self.keep_best(|each| {
                let new_trap = each.candidate.trap.filter(|trap| !traps.contains(trap));
                let is_new_band = !bands.contains(&size_band(each.candidate.recipe.n()));
                is_new_band.then_some((new_trap.map(Reverse), each.rejections()))
            });
            if !is_kept {
                return;
            }
        }
    }

    fn represent_traps(&mut self) {
        loop {
            let traps = self.traps();
            let is_kept = self.keep_best(|each| {
                let trap = each.candidate.trap.filter(|trap| !traps.contains(trap))?;
                Some((Reverse(trap), each.rejections()))
            });
            if !is_kept {
                return;
            }
        }
    }

    /// Fills the remaining room: the least-used family first, then the least-used size and value
    /// range.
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

    /// Returns the kept cases, smallest first. First runs programs that had skipped those cases.
    pub fn conclude(self) -> Result<Vec<Chosen>, HarnessError> {
        let mut kept: Vec<&Tried> = self.kept().collect();
        kept.sort_by_key(|each| each.candidate.recipe.n());
        let mut programs = self.targets.clone();
        programs.retain(|&place| !self.is_slow_to_fail(place));

        let sizes = kept.iter().map(|each| each.candidate.recipe.n());
        let stop = StopRule { roles_until_a_timeout: &[Role::Wrong], ..StopRule::NEVER };
        let scoreboard = Scoreboard::new(self.panel, sizes, stop, 0);
        self.panel.for_each(&kept, |case, each| {
            let mut programs = programs.clone();
            programs.retain(|&place| each.rulings[place] == Ruling::NotRun);
            if programs.is_empty() || (each.is_large() && self.panel.stops_early) {
                return Ok(());
            }
            let instance = each.candidate.recipe.build();
            scoreboard.run(case, Question::new(&instance, &consult_oracles(&instance)?), &programs)
        })?;

        let mut chosen = Vec::new();
        for (each, late) in kept.into_iter().zip(scoreboard.into_rows()) {
            let both = each.rulings.iter().zip(late.rulings);
            let rulings =
                both.map(|(&early, late)| if late == Ruling::NotRun { early } else { late });
            chosen.push(Chosen { recipe: each.candidate.recipe, rulings: rulings.collect() });
        }
        Ok(chosen)
    }

    /// Whether this is a user's program that has run into its time limit.
    fn is_slow_to_fail(&self, place: usize) -> bool {
        let timeout = Ruling::Rejected(VerdictKind::Timeout);
        self.panel.contestants[place].role != Role::Zoo
            && self.tried.iter().any(|each| each.rulings[place] == timeout)
    }
}

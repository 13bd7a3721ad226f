//! Chooses a small corpus from many candidate cases, by greedy set cover.
//!
//! First the programs run on the candidates, to learn which candidate rejects which program. Greedy
//! passes then keep cases until the corpus is full. Each pass scores the candidates by what they
//! would add, and keeps the best until no candidate adds anything. Scores are tuples, compared
//! lexicographically, and most rank small cases above large ones. [`choose`] lists the passes.
//!
//! The [`Panel`] holds the programs, a [`Ruling`] is one program's result on one case, and the
//! [`Wish`] holds the user's options.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use hiring_corpus::case_name;
use hiring_gen::Recipe;
use hiring_harness::{HarnessError, VerdictKind, consult_oracles};
use hiring_problem::Limits;

use crate::boundaries::{self, Boundary};
use crate::candidates::{self, CHEAP_UP_TO_WORKERS, Candidate, size_band};
use crate::panel::SolvedCase;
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
    /// The generator's parameters for the case.
    pub recipe: Recipe,
    /// One result for each program.
    pub rulings: Vec<Ruling>,
}

/// A candidate with the programs' results on it.
struct TriedCandidate {
    candidate: Candidate,
    fingerprint: u64,
    /// The narrowest limits that the case satisfies.
    limits: Limits,
    rulings: Vec<Ruling>,
    boundaries: BTreeSet<Boundary>,
}

impl TriedCandidate {
    fn workers(&self) -> usize {
        self.candidate.recipe.n()
    }

    fn is_large(&self) -> bool {
        self.workers() > CHEAP_UP_TO_WORKERS
    }

    /// Scores an edge case that is not yet `covered`. Earlier entries of `EDGE_CASES` score higher.
    fn new_edge_case(&self, covered: &BTreeSet<usize>) -> Option<Reverse<usize>> {
        self.candidate.edge_case.filter(|edge_case| !covered.contains(edge_case)).map(Reverse)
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
    boundaries: BTreeSet<Boundary>,
    tried: Vec<TriedCandidate>,
    /// Indices into `tried`.
    kept: Vec<usize>,
    /// Once set, no candidate that fits narrower limits is kept.
    only_limits: Option<Limits>,
}

/// Chooses the cases of a corpus. In order of priority they reject every wrong program, reach the
/// boundary values, reject every wrong program a second time, and spread over sizes, edge cases,
/// the generator's input families and value ranges.
pub fn choose(panel: &Panel<'_>, wish: &Wish) -> Result<Vec<Chosen>, HarnessError> {
    panel.refuse_broken_programs()?;
    let boundaries = boundaries::all(wish.limits, wish.max_workers);
    let mut chooser =
        Chooser::gather(panel, wish, panel.wrong_programs().collect(), boundaries, DEPTH)?;
    chooser.cover(1);
    chooser.reach_boundaries();
    // From here on, a corpus for the wide limits takes only cases beyond the contest's limits.
    chooser.only_limits = Some(wish.limits);
    chooser.cover(DEPTH);
    chooser.represent_sizes();
    chooser.represent_edge_cases();
    chooser.spread();
    chooser.conclude()
}

impl<'a> Chooser<'a> {
    /// Tries rounds of candidates until every program in `targets` is rejected or no round is left.
    pub fn gather(
        panel: &'a Panel<'a>,
        wish: &'a Wish,
        targets: Vec<usize>,
        boundaries: BTreeSet<Boundary>,
        depth: usize,
    ) -> Result<Self, HarnessError> {
        let mut chooser = Self {
            panel,
            wish,
            targets,
            boundaries,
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
                candidates::of_standard_corpus(wish)?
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
        // Run every built-in wrong solution on every small case. Those runs are cheap, and show
        // which cases catch the most bugs.
        let stop = StopRule {
            rejections: depth,
            roles_on_all_small_cases: &[Role::Zoo],
            roles_until_a_timeout: &[Role::Zoo, Role::Wrong],
        };
        let sizes = candidates.iter().map(|candidate| candidate.recipe.n());
        let scoreboard = Scoreboard::new(self.panel, sizes, stop, depth);
        let mut tried = self.panel.for_each(&candidates, |case, &candidate| {
            let instance = candidate.recipe.build();
            let programs = scoreboard.still_to_run(case, &survivors);
            if !programs.is_empty() {
                scoreboard.run(
                    case,
                    SolvedCase::new(&instance, &consult_oracles(&instance)?),
                    &programs,
                )?;
            }
            Ok(TriedCandidate {
                candidate,
                fingerprint: fingerprint(&instance),
                limits: instance.limits(),
                rulings: Vec::new(),
                boundaries: boundaries::reached(&instance, &self.boundaries),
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
            |&program: &usize| self.tried.iter().all(|it| !it.rulings[program].is_rejection());
        self.targets.iter().copied().filter(survives).collect()
    }

    fn kept(&self) -> impl Iterator<Item = &TriedCandidate> {
        self.kept.iter().map(|&index| &self.tried[index])
    }

    /// Greedily keeps the candidate with the highest score, until the corpus is full or no candidate
    /// has a score. `summarise` describes the cases kept so far, and `score` is given its result.
    fn keep_greedily<Summary, Score: Ord>(
        &mut self,
        summarise: impl Fn(&Self) -> Summary,
        score: impl Fn(&Summary, &TriedCandidate) -> Option<Score>,
    ) {
        while self.kept.len() < self.wish.cases {
            let summary = summarise(self);
            let others =
                self.tried.iter().enumerate().filter(|(index, _)| !self.kept.contains(index));
            let others =
                others.filter(|(_, each)| self.only_limits.is_none_or(|it| it == each.limits));
            let scored =
                others.filter_map(|(index, each)| Some((score(&summary, each)?, Reverse(index))));
            let Some((_, Reverse(best))) = scored.max() else { return };
            self.kept.push(best);
        }
    }

    fn edge_cases(&self) -> BTreeSet<usize> {
        self.kept().filter_map(|each| each.candidate.edge_case).collect()
    }

    /// The targets that fewer than `depth` kept cases reject.
    fn uncovered(&self, depth: usize) -> Vec<usize> {
        let rejections =
            |program: usize| self.kept().filter(|it| it.rulings[program].is_rejection()).count();
        self.targets.iter().copied().filter(|&program| rejections(program) < depth).collect()
    }

    /// Keeps cases until `depth` of them reject each target. A large case is taken only if no
    /// remaining small case would help.
    pub fn cover(&mut self, depth: usize) {
        let summarise = |this: &Self| (this.uncovered(depth), this.edge_cases());
        self.keep_greedily(summarise, |(uncovered, edge_cases), each| {
            let gain =
                uncovered.iter().filter(|&&program| each.rulings[program].is_rejection()).count();
            let new_edge_case = each.new_edge_case(edge_cases);
            (gain > 0).then_some((!each.is_large(), gain, new_edge_case, Reverse(each.workers())))
        });
    }

    pub fn reach_boundaries(&mut self) {
        let reached = |this: &Self| this.kept().flat_map(|each| each.boundaries.clone()).collect();
        self.keep_greedily(reached, |reached: &BTreeSet<Boundary>, each| {
            let gain = each.boundaries.difference(reached).count();
            (gain > 0).then_some((!each.is_large(), gain, Reverse(each.workers())))
        });
    }

    /// Keeps a case for each half-decade of N, preferring an edge case that is not yet covered.
    fn represent_sizes(&mut self) {
        let summarise = |this: &Self| {
            let bands: BTreeSet<u32> = this.kept().map(|each| size_band(each.workers())).collect();
            (bands, this.edge_cases())
        };
        self.keep_greedily(summarise, |(bands, edge_cases), each| {
            let is_new_band = !bands.contains(&size_band(each.workers()));
            is_new_band.then_some((each.new_edge_case(edge_cases), each.rejections()))
        });
    }

    fn represent_edge_cases(&mut self) {
        self.keep_greedily(Self::edge_cases, |edge_cases, each| {
            Some((each.new_edge_case(edge_cases)?, each.rejections()))
        });
    }

    /// Fills the rest of the corpus, small cases first. It prefers the least-used input family,
    /// then the least-used size and value range.
    fn spread(&mut self) {
        let range = |recipe: Recipe| (recipe.n().checked_ilog2(), recipe.max_value().ilog2());
        let recipes = |this: &Self| this.kept().map(|each| each.candidate.recipe).collect();
        self.keep_greedily(recipes, |kept: &Vec<Recipe>, each| {
            let recipe = each.candidate.recipe;
            let in_family = kept.iter().filter(|other| other.family() == recipe.family()).count();
            let in_range = kept.iter().filter(|&&other| range(other) == range(recipe)).count();
            Some((!each.is_large(), Reverse(in_family), Reverse(in_range), each.rejections()))
        });
    }

    /// Runs each program on the kept cases it skipped, then returns all kept cases, smallest first.
    pub fn conclude(self) -> Result<Vec<Chosen>, HarnessError> {
        let mut kept: Vec<&TriedCandidate> = self.kept().collect();
        kept.sort_by_key(|each| each.workers());
        let mut programs = self.targets.clone();
        programs.retain(|&program| !self.is_slow_to_fail(program));

        let sizes = kept.iter().map(|each| each.workers());
        let stop = StopRule { roles_until_a_timeout: &[Role::Wrong], ..StopRule::NEVER };
        let scoreboard = Scoreboard::new(self.panel, sizes, stop, 0);
        self.panel.for_each(&kept, |case, each| {
            let mut programs = programs.clone();
            programs.retain(|&program| each.rulings[program] == Ruling::NotRun);
            if programs.is_empty() || (each.is_large() && self.panel.stops_early) {
                return Ok(());
            }
            let instance = each.candidate.recipe.build();
            scoreboard.run(
                case,
                SolvedCase::new(&instance, &consult_oracles(&instance)?),
                &programs,
            )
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
    fn is_slow_to_fail(&self, program: usize) -> bool {
        let timeout = Ruling::Rejected(VerdictKind::Timeout);
        self.panel.contestants[program].role != Role::Zoo
            && self.tried.iter().any(|each| each.rulings[program] == timeout)
    }
}

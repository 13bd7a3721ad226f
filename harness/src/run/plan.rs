//! Which case a run tries at each index. It depends on the seed and the selection alone, so jobs
//! and shards can divide the indices as they like.

use std::ops::RangeInclusive;

use hiring_corpus::{Corpus, Entry};
use hiring_gen::{Family, Recipe, SmallWorld};
use hiring_problem::{Instance, Limits};

use crate::{HarnessError, Origin};

/// The seed of a run that names none.
pub const DEFAULT_SEED: u64 = 2009;

const TINY: RangeInclusive<usize> = 1..=8;
const SMALL: RangeInclusive<usize> = 9..=64;
const MEDIUM: RangeInclusive<usize> = 65..=10_000;
/// This many small cases come first; after them, every fourth is a large one of the corpus.
const CASES_BEFORE_LARGE: usize = 24;

/// What a run draws its cases from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// Decides every seeded case.
    pub seed: u64,
    /// Only this family, if set.
    pub family: Option<Family>,
    /// Only these limits, if set. Otherwise both for the solver, and the contest's for a program.
    pub limits: Option<Limits>,
    /// No case has more workers than this.
    pub max_workers: usize,
}

impl Default for Selection {
    fn default() -> Self {
        Self { seed: DEFAULT_SEED, family: None, limits: None, max_workers: usize::MAX }
    }
}

/// A sweep is one case of each family. Most are tiny; one in so many is of a larger size. The
/// periods are prime, so that they fall in step with no family's variants.
struct Mix {
    small_period: u64,
    medium_period: u64,
    /// Only one family of such a sweep is large, each in its turn.
    large_period: u64,
    large: RangeInclusive<usize>,
    opening_sweeps: usize,
}

/// A function answers a tiny case in a microsecond.
const FOR_FUNCTIONS: Mix = Mix {
    small_period: 101,
    medium_period: 1009,
    large_period: 2003,
    large: 10_001..=100_000,
    opening_sweeps: 4,
};
/// A program takes a millisecond to start, so larger cases cost little more.
const FOR_PROGRAMS: Mix = Mix {
    small_period: 5,
    medium_period: 13,
    large_period: 17,
    large: 10_001..=500_000,
    opening_sweeps: 16,
};

#[derive(Clone, Copy)]
pub(crate) enum Case {
    /// An index into the corpus's entries.
    Corpus(usize),
    SmallWorld(u64),
    Seeded(Recipe),
}

/// An endless, repeatable sequence of cases. Its *opening* holds the corpus and every family.
pub struct Plan {
    pub(crate) selection: Selection,
    corpus: Corpus,
    families: Vec<Family>,
    limits: Vec<Limits>,
    mix: Mix,
    small_world: Option<SmallWorld>,
    opening: Vec<Case>,
    seeded_in_opening: u64,
}

impl Plan {
    /// For a function: the corpus, the small world, and mostly tiny seeded cases.
    pub fn verify(selection: Selection) -> Result<Self, HarnessError> {
        let is_whole = selection.family.is_none() && selection.limits != Some(Limits::Contest);
        let small_world = (is_whole && selection.max_workers >= 4).then(SmallWorld::default);
        let limits = selection.limits.map_or(Limits::ALL.to_vec(), |limits| vec![limits]);
        Self::new(selection, limits, FOR_FUNCTIONS, small_world)
    }

    /// For a program: the corpus, and seeded cases of all sizes, the most telling first.
    pub fn stress(selection: Selection) -> Result<Self, HarnessError> {
        let limits = vec![selection.limits.unwrap_or(Limits::Contest)];
        Self::new(selection, limits, FOR_PROGRAMS, None)
    }

    fn new(
        selection: Selection,
        limits: Vec<Limits>,
        mix: Mix,
        small_world: Option<SmallWorld>,
    ) -> Result<Self, HarnessError> {
        let families = selection.family.map_or_else(|| Family::all().collect(), |only| vec![only]);
        let seeded_in_opening = (mix.opening_sweeps * families.len()) as u64;
        let (corpus, opening) = (Corpus::embedded()?, Vec::new());
        let mut plan = Self {
            selection,
            corpus,
            families,
            limits,
            mix,
            small_world,
            opening,
            seeded_in_opening,
        };

        let entries =
            plan.corpus.entries().iter().enumerate().filter(|(_, entry)| plan.admits(entry));
        let (small, large): (Vec<_>, Vec<_>) =
            entries.partition(|(_, entry)| entry.workers <= *MEDIUM.end());
        let [small, mut large] =
            [small, large].map(|list| list.into_iter().map(|(index, _)| Case::Corpus(index)));
        let mut opening = Vec::new();
        for case in small.chain((0..seeded_in_opening).map(|nth| plan.seeded(nth))) {
            if opening.len() >= CASES_BEFORE_LARGE && opening.len() % 4 == 0 {
                opening.extend(large.next());
            }
            opening.push(case);
        }
        opening.extend(large);
        plan.opening = opening;
        Ok(plan)
    }

    fn admits(&self, entry: &Entry) -> bool {
        let family = entry.recipe.map(Recipe::family);
        entry.workers <= self.selection.max_workers
            && (entry.limits == Limits::Contest || self.limits.contains(&Limits::Wide))
            && self.selection.family.is_none_or(|only| family == Some(only))
    }

    /// How many cases it takes to meet the whole corpus and every family.
    pub fn opening_len(&self) -> u64 {
        self.opening.len() as u64
    }

    /// The length of the merge gate: the opening, then the whole small world with half as many
    /// seeded cases between, or as many seeded cases as are quick without it.
    pub fn gate_len(&self) -> u64 {
        let rest = self.small_world.as_ref().map(|world| world.size().div_ceil(2) * 3);
        self.opening_len() + rest.unwrap_or(40_000 * self.families.len() as u64)
    }

    pub(crate) fn case(&self, index: u64) -> Case {
        let Some(rest) = index.checked_sub(self.opening_len()) else {
            return self.opening[index as usize];
        };
        // Two of every three cases go to the small world while it lasts.
        let world_size = self.small_world.as_ref().map_or(0, SmallWorld::size);
        let world_before = (rest - rest / 3).min(world_size);
        if rest % 3 < 2 && world_before < world_size {
            return Case::SmallWorld(world_before);
        }
        self.seeded(self.seeded_in_opening + rest - world_before)
    }

    fn seeded(&self, nth: u64) -> Case {
        let (mix, families) = (&self.mix, self.families.len() as u64);
        let (sweep, place) = (nth / families, nth % families);
        let turn = sweep / mix.large_period;
        // How often this size has come up: consecutive seeds then go through the variants.
        let (sizes, round) = if sweep % mix.large_period == 16 && turn % families == place {
            (mix.large.clone(), turn / families)
        } else if sweep % mix.medium_period == 2 {
            (MEDIUM, sweep / mix.medium_period)
        } else if sweep % mix.small_period == 1 {
            (SMALL, sweep / mix.small_period)
        } else {
            (TINY, sweep)
        };
        let max = self.selection.max_workers.max(1);
        let sizes =
            if *sizes.start() > max { 1..=max } else { *sizes.start()..=max.min(*sizes.end()) };

        let choices = self.limits.len() as u64;
        let limits = self.limits[((round + place) % choices) as usize];
        let run = scramble(self.selection.seed);
        // 40 bits keep a seed short to type, and exact in any reader of JSON.
        let seed = (scramble(run ^ *sizes.start() as u64) >> 24) + round / choices;
        let n = draw_size(sizes, scramble(run ^ nth));
        Case::Seeded(
            Recipe::new(self.families[place as usize], seed, n, limits)
                .expect("within both limits"),
        )
    }

    pub(crate) fn instance(&self, case: Case) -> Result<Instance, HarnessError> {
        Ok(match case {
            Case::Corpus(index) => self.corpus.instance(&self.corpus.entries()[index])?,
            Case::SmallWorld(index) => {
                let instance = self.small_world.as_ref().and_then(|world| world.get(index));
                instance.expect("the plan stays within the small world")
            }
            Case::Seeded(recipe) => recipe.build(),
        })
    }

    pub(crate) fn entry(&self, case: Case) -> Option<&Entry> {
        let Case::Corpus(index) = case else { return None };
        self.corpus.entries().get(index)
    }

    pub(crate) fn origin(&self, index: u64) -> Origin {
        let case = self.case(index);
        let (source, recipe) = match (case, self.entry(case)) {
            (Case::Seeded(recipe), _) => (format!("hiring gen {recipe}"), Some(recipe)),
            (_, Some(entry)) => (format!("corpus case {}", entry.name), entry.recipe),
            _ => ("the small world".to_owned(), None),
        };
        Origin { case: Some(index + 1), recipe, ..Origin::new(source) }
    }
}

/// Tiny sizes evenly, and others evenly in magnitude. One in four lies next to a power of two,
/// where programs size their arrays and switch their methods.
fn draw_size(sizes: RangeInclusive<usize>, luck: u64) -> usize {
    let (low, high) = (*sizes.start() as u64, *sizes.end() as u64);
    if high <= *TINY.end() as u64 {
        return (low + luck % (high - low + 1)) as usize;
    }
    let power = 1 << (low.ilog2() + (luck >> 48) as u32 % (high.ilog2() - low.ilog2() + 1));
    let size = match luck % 4 {
        0 => 2 * power - 1 + (luck >> 2) % 3,
        _ => power + (luck >> 2) % power,
    };
    size.clamp(low, high) as usize
}

/// A bijection in which every bit of the input affects every bit of the output.
pub(super) fn scramble(mut value: u64) -> u64 {
    for _ in 0..3 {
        value = (value ^ value >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1);
    }
    value ^ value >> 31
}

//! Mutation chains: a test case represented as a starting instance and a list of seeded mutations.
//! The coverage-guided search of `hiring verify` and the fuzz targets' mutators use them. Chains
//! are never saved to disk, so all of this may change.
//!
//! A fast path is often chosen by a property of the data: one Q for all, a sorted input, a common
//! factor. To test such a path, thousands of cases must have that property and differ in all else.
//! The search does not know what the property is. But a [`MutationChain`] keeps the mutations that
//! built its instance, and one of those produced the property:
//!
//! ```text
//! 60,000 workers -> random S -> make Q equal -> sort by S -> budget: the cost of some team
//! ```
//!
//! [`MutationChain::mutated`] changes one link of this chain, and the instance is rebuilt. After a
//! change to the salaries, the size or the shared Q, or a new outlier at the end, most other links
//! still have their effect. Coverage tells the caller whether the new case has kept the property,
//! and so which kinds of [`ChainChange`] are worth making.

mod biased_rng;
mod budget;
mod case;
mod columns;
mod mutation;
mod orders;
mod outliers;

use std::ops::RangeInclusive;
use std::sync::Arc;

use hiring_problem::{Instance, Worker};

use self::biased_rng::BiasedRng;
use self::budget::BudgetTarget;
use self::case::MutatedCase;
use self::mutation::Mutation;
use crate::column::Column;
use crate::edit::{Edit, EditKind};
use crate::space::Space;
use crate::{Family, Recipe, Rng};

/// In a longer chain, the later mutations undo most of what the earlier mutations did.
const MAX_MUTATIONS: usize = 7;
/// The fixed cost of running a case, as a number of workers.
const OVERHEAD_WORKERS: u64 = 2048;
/// This many 16-bit values add up to more than 32 bits, even if half are left out.
const MAGNIFIED_WORKERS: RangeInclusive<u64> = (1 << 17)..=(1 << 18);

/// The numbers that mutations favour: constants of the code under test, or traced operands.
pub type Dictionary = Arc<[u64]>;

/// An instance, represented by the steps that build it.
#[derive(Clone)]
pub struct MutationChain {
    start: ChainStart,
    workers: usize,
    mutations: Vec<Seeded<Mutation>>,
    budget: Seeded<BudgetTarget>,
    /// One of [`TEAM_EDITS`]. Applied last, since it needs the best team under the chosen budget.
    team_edit: Option<Edit>,
}

#[derive(Clone)]
enum ChainStart {
    /// Workers with S and Q of 1.
    Blank,
    Recipe(Recipe),
    Given(Arc<Instance>),
}

/// A mutation or a budget target, with everything that determines its random choices.
#[derive(Clone)]
struct Seeded<T> {
    kind: T,
    seed: u64,
    dictionary: Dictionary,
}

/// The mutations that rework the best team to make the answer a close call.
const TEAM_EDITS: [EditKind; 6] = [
    EditKind::AddNeighbour,
    EditKind::AddRival,
    EditKind::LiftSum,
    EditKind::MoveRateSetter,
    EditKind::SetSalary,
    EditKind::SetQualification,
];

/// The kind of change that [`MutationChain::mutated`] made, for statistics on what works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChainChange(ChangeKind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum ChangeKind {
    Add(Mutation),
    Redraw(Mutation),
    Remove,
    Budget(BudgetTarget),
    Resize,
    Transplant,
    TeamEdit(EditKind),
}

impl ChainChange {
    /// Whether the change makes a few workers unlike the rest. The case should then leave its fast
    /// path. If it stays on the path, it has found a hole in the path's entry condition.
    pub fn adds_outliers(self) -> bool {
        matches!(self.0, ChangeKind::Add(Mutation::Subset(_)))
    }

    /// Whether the change adds outliers, or replaces earlier outliers with new ones.
    pub fn makes_new_outliers(self) -> bool {
        self.adds_outliers() || matches!(self.0, ChangeKind::Redraw(Mutation::Subset(_)))
    }
}

impl<T> Seeded<T> {
    fn new(kind: T, dictionary: &Dictionary, rng: &mut Rng) -> Self {
        Self { kind, seed: rng.between(0, u64::MAX), dictionary: Arc::clone(dictionary) }
    }

    fn biased_rng(&self) -> BiasedRng<'_> {
        BiasedRng::new(self.seed, &self.dictionary)
    }
}

impl MutationChain {
    fn starting(start: ChainStart, workers: usize) -> Self {
        let budget =
            Seeded { kind: BudgetTarget::Keep, seed: 0, dictionary: Dictionary::default() };
        Self { start, workers, mutations: Vec::new(), budget, team_edit: None }
    }

    /// A chain that builds the instance of `recipe` (the generator's parameters for one input).
    pub fn of_recipe(recipe: Recipe) -> Self {
        Self::starting(ChainStart::Recipe(recipe), recipe.n())
    }

    /// A chain that builds exactly `instance`.
    pub fn of_instance(instance: Instance) -> Self {
        let workers = instance.workers().len();
        Self::starting(ChainStart::Given(Arc::new(instance)), workers)
    }

    /// A case with `workers` workers, who all fit the budget.
    pub fn all_hired(workers: u64, space: &Space) -> Self {
        Self::starting(ChainStart::Blank, 0).resized(workers, space).with_budget(u64::MAX)
    }

    /// A fresh random case with `workers` workers: two random columns or a recipe, and up to two
    /// further mutations.
    pub fn fresh(workers: usize, space: &Space, dictionary: &Dictionary, rng: &mut Rng) -> Self {
        let mut this = Self::starting(ChainStart::Blank, space.nearest_size(workers));
        if space.families.len() < Family::all().len() || rng.one_in(5) {
            this.start = ChainStart::Recipe(any_recipe(this.workers, space, dictionary, rng));
        } else {
            let columns = Mutation::both_columns(rng);
            this.mutations.extend(columns.map(|kind| Seeded::new(kind, dictionary, rng)));
        }
        for _ in 0..rng.pick(&[0, 1, 1, 1, 2]) {
            this.mutations.push(Seeded::new(Mutation::any_pattern(rng), dictionary, rng));
        }
        this.budget = Seeded::new(BudgetTarget::any(rng), dictionary, rng);
        this
    }

    /// N, not counting the one or two workers that a final edit of the best team may add.
    pub fn workers(&self) -> usize {
        self.workers
    }

    /// How many sorts [`Self::build`] needs. Sorting takes far longer than any other mutation.
    pub fn sorts(&self) -> usize {
        let of_mutations = self.mutations.iter().filter(|mutation| mutation.kind.sorts()).count();
        let is_recipe = matches!(self.start, ChainStart::Recipe(_));
        let others = [
            is_recipe,
            matches!(self.budget.kind, BudgetTarget::Team | BudgetTarget::SmallTeam),
            self.team_edit.is_some(),
        ];
        of_mutations + others.into_iter().filter(|&sorts| sorts).count()
    }

    /// The instance, which lies within the space's limits.
    pub fn build(&self, space: &Space) -> Instance {
        let mut case = match &self.start {
            ChainStart::Blank => {
                MutatedCase::new(vec![Worker::new(1, 1); self.workers], 1, space.limits)
            }
            ChainStart::Recipe(recipe) => {
                MutatedCase::resized(&recipe.build(), self.workers, space.limits)
            }
            ChainStart::Given(instance) => {
                MutatedCase::resized(instance, self.workers, space.limits)
            }
        };
        for mutation in &self.mutations {
            case.apply(mutation.kind, &mut mutation.biased_rng());
        }
        case.aim_budget(self.budget.kind, &mut self.budget.biased_rng());
        let instance = case.finish();
        let Some(team_edit) = self.team_edit else { return instance };
        let edited = team_edit.apply(instance.clone());
        let fits = edited.is_within(space.limits) && edited.workers().len() <= space.max_workers;
        if fits { edited } else { instance }
    }

    /// A copy of the chain with one link changed, and usually with a new budget.
    pub fn mutated(
        &self,
        space: &Space,
        dictionary: &Dictionary,
        rng: &mut Rng,
    ) -> (Self, ChainChange) {
        let mut new = Self { team_edit: None, ..self.clone() };
        let chosen = rng.between(0, self.mutations.len().saturating_sub(1) as u64) as usize;
        let has_mutations = !self.mutations.is_empty();
        let step = match rng.between(0, 99) {
            0..20 => {
                new.budget = Seeded::new(BudgetTarget::any(rng), dictionary, rng);
                let step = ChangeKind::Budget(new.budget.kind);
                return (new, ChainChange(step));
            }
            20..24 => {
                let kind = rng.pick(&TEAM_EDITS);
                let argument =
                    BiasedRng::new(rng.between(0, u64::MAX), dictionary).number(1, u32::MAX.into());
                new.team_edit = Some(kind.with(argument));
                return (new, ChainChange(ChangeKind::TeamEdit(kind)));
            }
            24..29 => {
                return (
                    self.transplanted(space, dictionary, rng),
                    ChainChange(ChangeKind::Transplant),
                );
            }
            29..37 => {
                new = new.resized(any_size(self.workers as u64, dictionary, rng), space);
                ChangeKind::Resize
            }
            37..45 => {
                new.mutations.retain(|mutation| mutation.kind.column().is_some() || rng.one_in(2));
                ChangeKind::Remove
            }
            45..63 if has_mutations => {
                let kind = self.mutations[chosen].kind;
                new.mutations[chosen] = Seeded::new(kind, dictionary, rng);
                ChangeKind::Redraw(kind)
            }
            63..76 => new.add(Mutation::any_outliers(rng), dictionary, rng),
            76..82 => new.add(Mutation::Undercut, dictionary, rng),
            _ => new.add(Mutation::any_pattern(rng), dictionary, rng),
        };
        // An outlier matters only under a budget at which it affects the answer.
        let has_outliers = ChainChange(step).makes_new_outliers();
        let target = match new.budget.kind {
            _ if step == ChangeKind::Add(Mutation::Undercut) => BudgetTarget::SmallTeam,
            BudgetTarget::Team | BudgetTarget::Offer | BudgetTarget::Share
                if has_outliers && rng.one_in(2) =>
            {
                BudgetTarget::Offer
            }
            BudgetTarget::Keep if step != ChangeKind::Remove && !rng.one_in(3) => {
                BudgetTarget::any(rng)
            }
            // A fast path may need a large or a small budget, so keep the number that reached it.
            BudgetTarget::Number => return (new, ChainChange(step)),
            target => target,
        };
        new.budget = Seeded::new(target, dictionary, rng);
        (new, ChainChange(step))
    }

    /// Inserts a mutation. One that generates a column replaces any earlier one for that column.
    /// Other changes of values mostly go before the reorderings that end the chain, so as not to
    /// undo the order.
    fn add(&mut self, kind: Mutation, dictionary: &Dictionary, rng: &mut Rng) -> ChangeKind {
        // Drop some earlier outliers, which would otherwise pile up and hide the pattern.
        self.mutations.retain(|mutation| !mutation.kind.changes_only_some() || rng.one_in(2));
        let is_same_column = |mutation: &Seeded<Mutation>| {
            kind.column().is_some_and(|it| mutation.kind.column() == Some(it))
        };
        if let Some(place) = self.mutations.iter().position(is_same_column) {
            self.mutations[place] = Seeded::new(kind, dictionary, rng);
            return ChangeKind::Add(kind);
        }
        while self.mutations.len() >= MAX_MUTATIONS {
            let place = rng.between(0, self.mutations.len() as u64 - 1) as usize;
            if self.mutations[place].kind.column().is_none() {
                self.mutations.remove(place);
            }
        }
        let len = self.mutations.len();
        let orders = self
            .mutations
            .iter()
            .rev()
            .take_while(|mutation| mutation.kind.only_reorders())
            .count();
        let place = match rng.between(0, 3) {
            _ if kind.only_reorders() => len,
            0..=2 if kind.changes_only_some() => len,
            0 => rng.between(0, len as u64) as usize,
            _ => len - orders,
        };
        self.mutations.insert(place, Seeded::new(kind, dictionary, rng));
        ChangeKind::Add(kind)
    }

    /// Moves this chain's reorderings, and a few of its other mutations, onto a random recipe. The
    /// generator families build structures that no mutation does, such as a near tie, and
    /// reordering preserves those structures.
    fn transplanted(&self, space: &Space, dictionary: &Dictionary, rng: &mut Rng) -> Self {
        let mut new = Self::of_recipe(any_recipe(self.workers, space, dictionary, rng));
        new.mutations = self.mutations.clone();
        new.mutations.retain(|mutation| mutation.kind.only_reorders() || rng.one_in(3));
        if !new.mutations.iter().all(|mutation| mutation.kind.only_reorders()) {
            new.budget = Seeded::new(self.budget.kind, dictionary, rng);
        }
        new
    }

    /// A copy with one worker moved to the boundary of a comparison. `compared` holds the operands
    /// that were traced while this case ran.
    #[must_use]
    pub fn at_comparison_boundary(&self, compared: &[[u64; 2]], rng: &mut Rng) -> Self {
        let mut new = Self { team_edit: None, ..self.clone() };
        if new.mutations.len() >= MAX_MUTATIONS {
            new.mutations.retain(|mutation| mutation.kind != Mutation::Boundary);
        }
        new.mutations.push(Seeded::new(Mutation::Boundary, &compared.as_flattened().into(), rng));
        if rng.one_in(2) {
            new.budget = Seeded::new(BudgetTarget::Offer, &self.budget.dictionary, rng);
        }
        new
    }

    /// A large case made of copies of this case's workers, or of a few of them, with values raised
    /// toward `max_value`. A sum overflows only if N and the values are extreme together, and
    /// single mutations seldom get there.
    #[must_use]
    pub fn magnified(&self, max_value: u32, space: &Space, rng: &mut Rng) -> Self {
        let kept = if rng.one_in(2) { rng.between(1, 4) as usize } else { self.workers.max(1) };
        let mut case = MutatedCase::resized(&self.build(space), kept, space.limits);
        for &column in rng.pick(&[&[Column::Both][..], &[Column::Q], &[Column::S, Column::Q]]) {
            case.multiply_up_to(column, max_value.into());
        }
        let workers = rng.between(*MAGNIFIED_WORKERS.start(), *MAGNIFIED_WORKERS.end());
        let mut new = Self::of_instance(case.finish()).resized(workers, space);
        new.budget = Seeded::new(BudgetTarget::any(rng), &self.budget.dictionary, rng);
        new
    }

    /// The same chain with N set to `workers`, clamped to the space.
    #[must_use]
    pub fn resized(mut self, workers: u64, space: &Space) -> Self {
        self.workers = space.nearest_size(usize::try_from(workers).unwrap_or(usize::MAX));
        if let ChainStart::Recipe(recipe) = &mut self.start {
            *recipe = space.resized(*recipe, self.workers);
        }
        self
    }

    /// The same chain with exactly this budget.
    #[must_use]
    pub fn with_budget(mut self, budget: u64) -> Self {
        self.budget.kind = BudgetTarget::Exactly(budget);
        self
    }
}

/// A new N: close to `size`, from half to twice `size`, just past a power of two, or from the
/// dictionary. Much larger sizes are less likely, in proportion to their cost.
fn any_size(size: u64, dictionary: &Dictionary, rng: &mut Rng) -> u64 {
    let mut biased = BiasedRng::new(rng.between(0, u64::MAX), dictionary);
    loop {
        let new = match rng.between(0, 7) {
            0 => size + rng.between(1, 8),
            1 => size.saturating_sub(rng.between(1, 8)),
            2 => rng.between(size / 2, size * 2),
            // An N just past a power of two overflows an index of that many bits.
            3 => (size.next_power_of_two() << rng.between(0, 4)) + rng.between(0, 64),
            _ => biased.number(0, 1 << 24) + rng.pick(&[0, 0, 1, 3]),
        };
        if rng.between(0, new) <= 3 * (size + OVERHEAD_WORKERS) {
            return new;
        }
    }
}

fn any_recipe(workers: usize, space: &Space, dictionary: &Dictionary, rng: &mut Rng) -> Recipe {
    let mut biased = BiasedRng::new(rng.between(0, u64::MAX), dictionary);
    let max_value = biased.number(2, space.limits.max_value().into()) as u32;
    space.any_variant(workers, max_value, rng)
}

/// Mutates an instance once, for a fuzzer that stores bytes and keeps no mutation chain.
pub(crate) fn mutated_once(instance: Instance, space: &Space, rng: &mut Rng) -> Instance {
    MutationChain::of_instance(instance).mutated(space, &Dictionary::default(), rng).0.build(space)
}

//! Mutation chains: a case as a starting instance and a list of seeded mutations. The gate's
//! coverage-guided search and the fuzz targets' mutators use them. Nothing here is stored, so all
//! of it may change.
//!
//! A fast path is often chosen by a property of the data: one Q for all, a sorted input, a common
//! factor. To test such a path, thousands of cases must have that property and differ in all else.
//! The search does not know what the property is. But a [`Lineage`] keeps the mutations that built
//! its instance, and one of those produced the property:
//!
//! ```text
//! 60,000 workers -> random S -> make Q equal -> sort by S -> budget: the cost of some team
//! ```
//!
//! [`Lineage::varied`] changes one link of this chain, and the instance is built anew. With other
//! salaries, another size, another value for all Q or one outlier at the end, most of the other
//! links still have their effect. Coverage tells the caller whether the new case has kept the
//! property, and so which kinds of [`Step`] are worth making.

mod budget;
mod columns;
mod draw;
mod edit;
mod orders;
mod parts;

use std::ops::RangeInclusive;
use std::sync::Arc;

use hiring_problem::{Instance, Worker};

use self::budget::Aim;
use self::columns::Field;
use self::draw::Draw;
use self::edit::{Kind, Work};
use crate::edit::{Edit, EditKind};
use crate::space::Space;
use crate::{Dice, Family, Recipe};

/// In a longer chain, the later mutations undo most of what the earlier mutations did.
const MAX_EDITS: usize = 7;
/// The fixed cost of running a case, as a number of workers.
const OVERHEAD_WORKERS: u64 = 2048;
/// This many 16-bit values add up to more than 32 bits, even if half are left out.
const MAGNIFIED_WORKERS: RangeInclusive<u64> = (1 << 17)..=(1 << 18);

/// The numbers that mutations favour: constants of the code under test, or traced comparison
/// operands.
pub type Notable = Arc<[u64]>;

/// An instance, represented by the steps that build it.
#[derive(Clone)]
pub struct Lineage {
    start: Start,
    workers: usize,
    edits: Vec<Drawn<Kind>>,
    budget: Drawn<Aim>,
    /// One of [`TRAPS`]. It is applied last, since it needs the best team under the chosen budget.
    trap: Option<Edit>,
}

#[derive(Clone)]
enum Start {
    /// Workers with S and Q of 1.
    Blank,
    Recipe(Recipe),
    Given(Arc<Instance>),
}

/// A mutation or a budget target, with all that decides its random choices.
#[derive(Clone)]
struct Drawn<T> {
    what: T,
    seed: u64,
    notable: Notable,
}

/// The mutations that rework the best team to make the answer a close call.
const TRAPS: [EditKind; 6] = [
    EditKind::AddNeighbour,
    EditKind::AddRival,
    EditKind::LiftSum,
    EditKind::MoveCaptain,
    EditKind::SetSalary,
    EditKind::SetQualification,
];

/// The kind of change that [`Lineage::varied`] has made to a chain, for statistics on what works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step(StepKind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum StepKind {
    Add(Kind),
    Redraw(Kind),
    Remove,
    Budget(Aim),
    Resize,
    Transplant,
    Trap(EditKind),
}

impl Step {
    /// Whether the change makes a few workers unlike the rest. The case should then leave its fast
    /// path. If it stays on the path, it has found a hole in the path's entry condition.
    pub fn breaks_the_pattern(self) -> bool {
        matches!(self.0, StepKind::Add(Kind::Part(_)))
    }
}

impl<T> Drawn<T> {
    fn new(what: T, notable: &Notable, dice: &mut Dice) -> Self {
        Self { what, seed: dice.between(0, u64::MAX), notable: Arc::clone(notable) }
    }

    fn draw(&self) -> Draw<'_> {
        Draw::new(self.seed, &self.notable)
    }
}

impl Lineage {
    fn starting(start: Start, workers: usize) -> Self {
        let budget = Drawn { what: Aim::Keep, seed: 0, notable: Notable::default() };
        Self { start, workers, edits: Vec::new(), budget, trap: None }
    }

    /// A chain that builds the recipe's instance.
    pub fn of_recipe(recipe: Recipe) -> Self {
        Self::starting(Start::Recipe(recipe), recipe.n())
    }

    /// A chain that builds exactly `instance`.
    pub fn of_instance(instance: Instance) -> Self {
        let workers = instance.workers().len();
        Self::starting(Start::Given(Arc::new(instance)), workers)
    }

    /// A case with `workers` workers, who all fit the budget.
    pub fn all_hired(workers: u64, space: &Space) -> Self {
        Self::starting(Start::Blank, 0).resized(workers, space).with_budget(u64::MAX)
    }

    /// A fresh random case with `workers` workers: two random columns or a recipe, and up to two
    /// further mutations.
    pub fn fresh(workers: usize, space: &Space, notable: &Notable, dice: &mut Dice) -> Self {
        let mut this = Self::starting(Start::Blank, space.nearest_size(workers));
        if space.families.len() < Family::all().len() || dice.one_in(5) {
            this.start = Start::Recipe(any_recipe(this.workers, space, notable, dice));
        } else {
            let columns = Kind::both_columns(dice);
            this.edits.extend(columns.map(|kind| Drawn::new(kind, notable, dice)));
        }
        for _ in 0..dice.pick(&[0, 1, 1, 1, 2]) {
            this.edits.push(Drawn::new(Kind::any_pattern(dice), notable, dice));
        }
        this.budget = Drawn::new(Aim::any(dice), notable, dice);
        this
    }

    /// N, not counting the one or two workers that the last mutation may add.
    pub fn workers(&self) -> usize {
        self.workers
    }

    /// How many sorts [`Self::build`] needs. Sorting takes far longer than any other mutation.
    pub fn sorts(&self) -> usize {
        let of_edits = self.edits.iter().filter(|edit| edit.what.sorts()).count();
        let is_recipe = matches!(self.start, Start::Recipe(_));
        let others = [
            is_recipe,
            matches!(self.budget.what, Aim::Team | Aim::SmallTeam),
            self.trap.is_some(),
        ];
        of_edits + others.into_iter().filter(|&sorts| sorts).count()
    }

    /// The instance, which lies within the space's limits.
    pub fn build(&self, space: &Space) -> Instance {
        let mut work = match &self.start {
            Start::Blank => Work::new(vec![Worker::new(1, 1); self.workers], 1, space.limits),
            Start::Recipe(recipe) => Work::resized(&recipe.build(), self.workers, space.limits),
            Start::Given(instance) => Work::resized(instance, self.workers, space.limits),
        };
        for edit in &self.edits {
            work.apply(edit.what, &mut edit.draw());
        }
        work.aim_budget(self.budget.what, &mut self.budget.draw());
        let instance = work.finish();
        let Some(trap) = self.trap else { return instance };
        let trapped = trap.apply(instance.clone());
        let fits = trapped.is_within(space.limits) && trapped.workers().len() <= space.max_workers;
        if fits { trapped } else { instance }
    }

    /// A copy of the chain with one link changed, and usually with a new budget.
    pub fn varied(&self, space: &Space, notable: &Notable, dice: &mut Dice) -> (Self, Step) {
        let mut new = Self { trap: None, ..self.clone() };
        let some_edit = dice.between(0, self.edits.len().saturating_sub(1) as u64) as usize;
        let has_edits = !self.edits.is_empty();
        let step = match dice.between(0, 99) {
            0..20 => {
                new.budget = Drawn::new(Aim::any(dice), notable, dice);
                let step = StepKind::Budget(new.budget.what);
                return (new, Step(step));
            }
            20..24 => {
                let kind = dice.pick(&TRAPS);
                let argument =
                    Draw::new(dice.between(0, u64::MAX), notable).number(1, u32::MAX.into());
                new.trap = Some(kind.with(argument));
                return (new, Step(StepKind::Trap(kind)));
            }
            24..29 => return (self.transplanted(space, notable, dice), Step(StepKind::Transplant)),
            29..37 => {
                new = new.resized(any_size(self.workers as u64, notable, dice), space);
                StepKind::Resize
            }
            37..45 => {
                new.edits.retain(|edit| edit.what.column().is_some() || dice.one_in(2));
                StepKind::Remove
            }
            45..63 if has_edits => {
                let kind = self.edits[some_edit].what;
                new.edits[some_edit] = Drawn::new(kind, notable, dice);
                StepKind::Redraw(kind)
            }
            63..76 => new.add(Kind::any_part(dice), notable, dice),
            76..82 => new.add(Kind::Undercut, notable, dice),
            _ => new.add(Kind::any_pattern(dice), notable, dice),
        };
        // An outlier matters only under a budget at which it affects the answer.
        let is_odd = matches!(step, StepKind::Add(Kind::Part(_)) | StepKind::Redraw(Kind::Part(_)));
        let aim = match new.budget.what {
            _ if step == StepKind::Add(Kind::Undercut) => Aim::SmallTeam,
            Aim::Team | Aim::Offer | Aim::Share if is_odd && dice.one_in(2) => Aim::Offer,
            Aim::Keep if step != StepKind::Remove && !dice.one_in(3) => Aim::any(dice),
            // A fast path may need a large or a small budget, so keep the number that reached it.
            Aim::Number => return (new, Step(step)),
            aim => aim,
        };
        new.budget = Drawn::new(aim, notable, dice);
        (new, Step(step))
    }

    /// Inserts a mutation. A new column replaces the mutation that generated that column. Other
    /// changes of values mostly go before the reorderings that end the chain, so as not to undo
    /// them.
    fn add(&mut self, kind: Kind, notable: &Notable, dice: &mut Dice) -> StepKind {
        // Drop some earlier outliers, which would otherwise pile up and hide the pattern.
        self.edits.retain(|edit| !edit.what.changes_only_some() || dice.one_in(2));
        let is_same_column =
            |edit: &Drawn<Kind>| kind.column().is_some_and(|it| edit.what.column() == Some(it));
        if let Some(place) = self.edits.iter().position(is_same_column) {
            self.edits[place] = Drawn::new(kind, notable, dice);
            return StepKind::Add(kind);
        }
        while self.edits.len() >= MAX_EDITS {
            let place = dice.between(0, self.edits.len() as u64 - 1) as usize;
            if self.edits[place].what.column().is_none() {
                self.edits.remove(place);
            }
        }
        let len = self.edits.len();
        let orders = self.edits.iter().rev().take_while(|edit| edit.what.only_reorders()).count();
        let place = match dice.between(0, 3) {
            _ if kind.only_reorders() => len,
            0..=2 if kind.changes_only_some() => len,
            0 => dice.between(0, len as u64) as usize,
            _ => len - orders,
        };
        self.edits.insert(place, Drawn::new(kind, notable, dice));
        StepKind::Add(kind)
    }

    /// Moves this chain's reorderings, and a few of its other mutations, onto a random recipe. A
    /// family builds structures that no mutation does, such as a near tie, and reordering keeps
    /// them.
    fn transplanted(&self, space: &Space, notable: &Notable, dice: &mut Dice) -> Self {
        let mut new = Self::of_recipe(any_recipe(self.workers, space, notable, dice));
        new.edits = self.edits.clone();
        new.edits.retain(|edit| edit.what.only_reorders() || dice.one_in(3));
        if !new.edits.iter().all(|edit| edit.what.only_reorders()) {
            new.budget = Drawn::new(self.budget.what, notable, dice);
        }
        new
    }

    /// A copy with one worker moved to the boundary of a comparison. `compared` holds the operands
    /// that were traced while this case ran.
    #[must_use]
    pub fn at_an_edge(&self, compared: &[[u64; 2]], dice: &mut Dice) -> Self {
        let mut new = Self { trap: None, ..self.clone() };
        if new.edits.len() >= MAX_EDITS {
            new.edits.retain(|edit| edit.what != Kind::Edge);
        }
        new.edits.push(Drawn::new(Kind::Edge, &compared.as_flattened().into(), dice));
        if dice.one_in(2) {
            new.budget = Drawn::new(Aim::Offer, &self.budget.notable, dice);
        }
        new
    }

    /// A large case made of copies of this case's workers, or of a few of them, with values raised
    /// toward `max_value`. A sum overflows only if N and the values are extreme together, and
    /// single mutations seldom get there.
    #[must_use]
    pub fn magnified(&self, max_value: u32, space: &Space, dice: &mut Dice) -> Self {
        let kept = if dice.one_in(2) { dice.between(1, 4) as usize } else { self.workers.max(1) };
        let mut work = Work::resized(&self.build(space), kept, space.limits);
        for &field in dice.pick(&[&[Field::Both][..], &[Field::Q], &[Field::S, Field::Q]]) {
            work.multiply_up_to(field, max_value.into());
        }
        let workers = dice.between(*MAGNIFIED_WORKERS.start(), *MAGNIFIED_WORKERS.end());
        let mut new = Self::of_instance(work.finish()).resized(workers, space);
        new.budget = Drawn::new(Aim::any(dice), &self.budget.notable, dice);
        new
    }

    /// The same chain with N set to `workers`, clamped to the space.
    #[must_use]
    pub fn resized(mut self, workers: u64, space: &Space) -> Self {
        self.workers = space.nearest_size(usize::try_from(workers).unwrap_or(usize::MAX));
        if let Start::Recipe(recipe) = &mut self.start {
            *recipe = space.resized(*recipe, self.workers);
        }
        self
    }

    /// The same chain with exactly this budget.
    #[must_use]
    pub fn with_budget(mut self, budget: u64) -> Self {
        self.budget.what = Aim::Exactly(budget);
        self
    }
}

/// A new N: close to `size`, from half to twice `size`, or from the dictionary. Much larger sizes
/// are less likely, in proportion to their cost.
fn any_size(size: u64, notable: &Notable, dice: &mut Dice) -> u64 {
    let mut draw = Draw::new(dice.between(0, u64::MAX), notable);
    loop {
        let new = match dice.between(0, 7) {
            0 => size + dice.between(1, 8),
            1 => size.saturating_sub(dice.between(1, 8)),
            2 => dice.between(size / 2, size * 2),
            // An N just past a power of two overflows an index of that many bits.
            3 => (size.next_power_of_two() << dice.between(0, 4)) + dice.between(0, 64),
            _ => draw.number(0, 1 << 24) + dice.pick(&[0, 0, 1, 3]),
        };
        if dice.between(0, new) <= 3 * (size + OVERHEAD_WORKERS) {
            return new;
        }
    }
}

fn any_recipe(workers: usize, space: &Space, notable: &Notable, dice: &mut Dice) -> Recipe {
    let mut draw = Draw::new(dice.between(0, u64::MAX), notable);
    let max_value = draw.number(2, space.limits.max_value().into()) as u32;
    space.any_variant(workers, max_value, dice)
}

/// Mutates an instance once, for a fuzzer that stores bytes and keeps no mutation chain.
pub(crate) fn edited_once(instance: Instance, space: &Space, dice: &mut Dice) -> Instance {
    Lineage::of_instance(instance).varied(space, &Notable::default(), dice).0.build(space)
}

//! Varies an instance while it keeps whatever makes it interesting. The gate's search and the
//! night's mutators both use these edits. Nothing here is stored, so all of it may change.
//!
//! A shortcut is often chosen by a property of the data: one Q for all, a sorted input, a common
//! factor. To test the code behind it, thousands of cases must have that property and differ in all
//! else. Nobody says what the property is. But a [`Lineage`] keeps the edits that built its
//! instance, and one of those gave it the property:
//!
//! ```text
//! 60,000 workers -> draw S -> make Q equal -> sort by S -> budget: the cost of some team
//! ```
//!
//! A variation changes one link of this chain, and builds the instance anew. With other salaries,
//! another size, another value for all Q or one odd worker at the end, most of the other links
//! still do their work. Whoever runs the result sees whether it has kept the property, and so
//! learns which [`Step`]s are worth taking.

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

/// In a longer chain, the later edits undo most of what the earlier ones did.
const MAX_EDITS: usize = 7;
/// What a case costs before its first worker, in workers.
const OVERHEAD_WORKERS: u64 = 2048;
/// So many values of 16 bits add up to more than 32 bits, even if half are left out.
const MAGNIFIED_WORKERS: RangeInclusive<u64> = (1 << 17)..=(1 << 18);

/// The numbers that edits favour: the constants of the code under test, or what it has compared.
pub type Notable = Arc<[u64]>;

/// An instance, as the way to build it.
#[derive(Clone)]
pub struct Lineage {
    start: Start,
    workers: usize,
    edits: Vec<Drawn<Kind>>,
    budget: Drawn<Aim>,
    /// One of [`TRAPS`], which needs the best team under that budget.
    trap: Option<Edit>,
}

#[derive(Clone)]
enum Start {
    /// Workers with S and Q of 1.
    Blank,
    Recipe(Recipe),
    Given(Arc<Instance>),
}

/// An edit with all that decides its random choices.
#[derive(Clone)]
struct Drawn<T> {
    what: T,
    seed: u64,
    notable: Notable,
}

const TRAPS: [EditKind; 6] = [
    EditKind::AddNeighbour,
    EditKind::AddRival,
    EditKind::LiftSum,
    EditKind::MoveCaptain,
    EditKind::SetSalary,
    EditKind::SetQualification,
];

/// What a variation has done, without its numbers.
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
    /// Whether it makes a few workers unlike the rest. The case then belongs off its path, and one
    /// that stays on has found a hole in the path's guard.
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

    /// That of a recipe's own instance.
    pub fn of_recipe(recipe: Recipe) -> Self {
        Self::starting(Start::Recipe(recipe), recipe.n())
    }

    /// That of this very instance.
    pub fn of_instance(instance: Instance) -> Self {
        let workers = instance.workers().len();
        Self::starting(Start::Given(Arc::new(instance)), workers)
    }

    /// So many workers, who all fit the budget.
    pub fn all_hired(workers: u64, space: &Space) -> Self {
        Self::starting(Start::Blank, 0).resized(workers, space).with_budget(u64::MAX)
    }

    /// One of so many workers that owes nothing to another: two columns or a recipe, and up to two
    /// further edits.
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

    /// N, but for the one or two workers that a trap adds.
    pub fn workers(&self) -> usize {
        self.workers
    }

    /// How many times building it sorts the workers, which takes far longer than any other edit.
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

    /// The same but for one link, and mostly with a budget that is aimed anew.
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
        // An odd worker matters only under a budget that turns on them.
        let is_odd = matches!(step, StepKind::Add(Kind::Part(_)) | StepKind::Redraw(Kind::Part(_)));
        let aim = match new.budget.what {
            _ if step == StepKind::Add(Kind::Undercut) => Aim::SmallTeam,
            Aim::Team | Aim::Offer | Aim::Share if is_odd && dice.one_in(2) => Aim::Offer,
            Aim::Keep if step != StepKind::Remove && !dice.one_in(3) => Aim::any(dice),
            // A guard may ask for a large budget or a small one, and the old draw has met it.
            Aim::Number => return (new, Step(step)),
            aim => aim,
        };
        new.budget = Drawn::new(aim, notable, dice);
        (new, Step(step))
    }

    /// A column takes the place of the old one. Any other edit of the values goes before the orders
    /// that end the chain, or it would undo them.
    fn add(&mut self, kind: Kind, notable: &Notable, dice: &mut Dice) -> StepKind {
        // Odd workers would pile up, and hide the pattern from the next one.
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

    /// A family builds a trap that no edit does, such as a near tie. It gets the orders of this
    /// chain, which leave the trap whole, and now and then another edit.
    fn transplanted(&self, space: &Space, notable: &Notable, dice: &mut Dice) -> Self {
        let mut new = Self::of_recipe(any_recipe(self.workers, space, notable, dice));
        new.edits = self.edits.clone();
        new.edits.retain(|edit| edit.what.only_reorders() || dice.one_in(3));
        if !new.edits.iter().all(|edit| edit.what.only_reorders()) {
            new.budget = Drawn::new(self.budget.what, notable, dice);
        }
        new
    }

    /// The same with one worker moved to the edge of a comparison that this very case has made.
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

    /// Its workers, or a few of them, each many times over, and with values raised toward
    /// `max_value`. A sum outgrows its type only where the size and the values are extreme together,
    /// and single steps seldom arrive there.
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

    /// The same with another number of workers, or the nearest that the space has.
    #[must_use]
    pub fn resized(mut self, workers: u64, space: &Space) -> Self {
        self.workers = space.nearest_size(usize::try_from(workers).unwrap_or(usize::MAX));
        if let Start::Recipe(recipe) = &mut self.start {
            *recipe = space.resized(*recipe, self.workers);
        }
        self
    }

    /// The same under this very budget.
    #[must_use]
    pub fn with_budget(mut self, budget: u64) -> Self {
        self.budget.what = Aim::Exactly(budget);
        self
    }
}

/// A size next to this one, half or twice it, or any notable one. A larger size is the less likely
/// the more it costs.
fn any_size(size: u64, notable: &Notable, dice: &mut Dice) -> u64 {
    let mut draw = Draw::new(dice.between(0, u64::MAX), notable);
    loop {
        let new = match dice.between(0, 7) {
            0 => size + dice.between(1, 8),
            1 => size.saturating_sub(dice.between(1, 8)),
            2 => dice.between(size / 2, size * 2),
            // The first past a power of two has outgrown an index of that many bits.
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

/// One edit of an instance and a budget that is aimed anew, for a fuzzer that keeps no lineage.
pub(crate) fn edited_once(instance: Instance, space: &Space, dice: &mut Dice) -> Instance {
    Lineage::of_instance(instance).varied(space, &Notable::default(), dice).0.build(space)
}

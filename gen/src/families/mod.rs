//! The table of families. A released family never changes its output: a better one gets a new row.

mod budget;
mod duel;
mod edges;
mod orders;
mod random;
mod shapes;
mod widths;

use std::fmt;
use std::str::FromStr;

use crate::RecipeError;
use crate::draft::Draft;

/// Name, number of variants, the function that adds workers and returns a budget, and purpose.
struct Row(&'static str, u64, fn(&mut Draft) -> u128, &'static str);

#[rustfmt::skip]
static ROWS: &[Row] = &[
    Row("uniform", 4, random::uniform, "independent values at several scales, with answers from nobody to everybody"),
    Row("float-budget", 12, budget::float_budget, "a team that costs exactly W at a rate which binary floats round the wrong way"),
    Row("least-overrun", 2, budget::least_overrun, "a team over budget by 1/Q, the least possible amount"),
    Row("budget-edge", 3, budget::budget_edge, "a budget exactly on, just under or just over the cheapest team of some size"),
    Row("near-tie", 2, duel::near_tie, "two best-size teams whose costs differ by 1/(Qa·Qb), either way, at any magnitude"),
    Row("float-tie", 8, duel::float_tie, "a near tie that doubles put in the wrong order; bites from 423 workers"),
    Row("width-count", 4, widths::width_count, "a sum, budget, product or quotient at an integer width decides the count"),
    Row("width-choice", 12, widths::width_choice, "a sum, cost or product at an integer width decides between two teams"),
    Row("neighbours", 3, edges::neighbours, "neighbouring fractions as rates: merging them by a float or epsilon overspends"),
    Row("team-edge", 1, edges::team_edge, "workers left out share the rate, or the Q, of workers hired"),
    Row("limit", 8, edges::limit, "S, Q and W at their limits, with the extreme worker deciding the answer"),
    Row("nobody", 1, edges::nobody, "a budget that hires no one, often by one unit"),
    Row("everybody", 3, edges::everybody, "a budget that hires all: barely, amply, or the largest allowed"),
    Row("plateau", 3, shapes::plateau, "many teams of the best size, the cheapest at the first, last or a middle rate"),
    Row("peaks", 1, shapes::peaks, "a count that rises and falls several times as the rate grows"),
    Row("eviction", 2, shapes::eviction, "dearer workers of lower Q keep pushing earlier ones out"),
    Row("ordered", 12, orders::ordered, "sorted, reversed, organ-pipe and pivot-defeating orders, which slow naive sorts"),
    Row("monotone", 2, orders::monotone, "all but one are hired, and Q only falls or only rises with the rate, which slows naive pools"),
    Row("equal-rates", 1, random::equal_rates, "one to three rates, each written as many different fractions"),
    Row("duplicates", 1, random::duplicates, "a few distinct workers, repeated"),
    Row("clustered", 1, random::clustered, "rates crowded within a few parts in Q of one value"),
    Row("extremes", 1, random::extremes, "every value at, or next to, 1 or the limit"),
    Row("powers", 1, random::powers, "values on either side of a power of two, where tables and packed keys end"),
    Row("swarm", 1, random::swarm, "a random mix of value patterns, different for each seed"),
];

/// A kind of instance, aimed at a kind of fault. Parse one from its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Family(usize);

impl Family {
    /// Every family.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..ROWS.len()).map(Self)
    }

    /// Its place in [`Family::all`].
    pub fn index(self) -> usize {
        self.0
    }

    /// The name used in recipes and on the command line.
    pub fn name(self) -> &'static str {
        ROWS[self.0].0
    }

    /// How many variants it has. That many consecutive seeds make one of each.
    pub fn variants(self) -> u64 {
        ROWS[self.0].1
    }

    /// What its instances have in common, in one line.
    pub fn purpose(self) -> &'static str {
        ROWS[self.0].3
    }

    pub(crate) fn fill(self, draft: &mut Draft) -> u128 {
        ROWS[self.0].2(draft)
    }

    /// Comes from the name, so that rows may be added or moved.
    pub(crate) fn salt(self) -> u64 {
        self.name().bytes().fold(0, |salt: u64, byte| salt.rotate_left(7) ^ u64::from(byte))
    }
}

impl FromStr for Family {
    type Err = RecipeError;

    fn from_str(name: &str) -> Result<Self, RecipeError> {
        let named = Self::all().find(|family| family.name() == name);
        named.ok_or_else(|| RecipeError::UnknownFamily(name.to_owned()))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

//! The table of families. A released family never changes its output: a better one gets a new row.

mod budget;
mod cell;
mod duel;
mod edges;
mod lattice;
mod orders;
mod quantity;
mod random;
mod shapes;
mod widths;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::RecipeError;
use crate::draft::Draft;

/// Adds the workers and returns a budget.
type Fill = fn(&mut Draft) -> u128;

struct Row {
    name: &'static str,
    variants: u64,
    fill: Fill,
    /// For a recipe that names a cell, where `fill` needs the room of the limits.
    fill_cell: Option<Fill>,
    purpose: &'static str,
}

/// Fuzz inputs name a family by its place here, so new rows go last.
static ROWS: &[Row] = &[
    Row {
        name: "uniform",
        variants: 4,
        fill: random::uniform,
        fill_cell: None,
        purpose: "independent values at several scales, with answers from nobody to everybody",
    },
    Row {
        name: "float-budget",
        variants: 12,
        fill: budget::float_budget,
        fill_cell: Some(cell::float_budget),
        purpose: "a team that costs exactly W at a rate which binary floats round the wrong way",
    },
    Row {
        name: "least-overrun",
        variants: 2,
        fill: budget::least_overrun,
        fill_cell: Some(cell::least_overrun),
        purpose: "a team over budget by 1/Q, the least possible amount",
    },
    Row {
        name: "budget-edge",
        variants: 3,
        fill: budget::budget_edge,
        fill_cell: None,
        purpose: "a budget exactly on, just under or just over the cheapest team of some size",
    },
    Row {
        name: "near-tie",
        variants: 2,
        fill: duel::near_tie,
        fill_cell: Some(cell::near_tie),
        purpose: "two best-size teams whose costs differ by 1/(Qa·Qb), either way, at any magnitude",
    },
    Row {
        name: "float-tie",
        variants: 8,
        fill: duel::float_tie,
        fill_cell: Some(cell::float_tie),
        purpose: "a near tie that doubles put in the wrong order; bites from 423 workers",
    },
    Row {
        name: "width-count",
        variants: 4,
        fill: widths::width_count,
        fill_cell: None,
        purpose: "a sum, budget, product or quotient at an integer width decides the count",
    },
    Row {
        name: "width-choice",
        variants: 12,
        fill: widths::width_choice,
        fill_cell: None,
        purpose: "a sum, cost or product at an integer width decides between two teams",
    },
    Row {
        name: "neighbours",
        variants: 3,
        fill: edges::neighbours,
        fill_cell: Some(cell::neighbours),
        purpose: "neighbouring fractions as rates: merging them by a float or epsilon overspends",
    },
    Row {
        name: "team-edge",
        variants: 1,
        fill: edges::team_edge,
        fill_cell: None,
        purpose: "workers left out share the rate, or the Q, of workers hired",
    },
    Row {
        name: "limit",
        variants: 8,
        fill: edges::limit,
        fill_cell: None,
        purpose: "S, Q and W at their limits, with the extreme worker deciding the answer",
    },
    Row {
        name: "nobody",
        variants: 1,
        fill: edges::nobody,
        fill_cell: None,
        purpose: "a budget that hires no one, often by one unit",
    },
    Row {
        name: "everybody",
        variants: 3,
        fill: edges::everybody,
        fill_cell: None,
        purpose: "a budget that hires all: barely, amply, or the largest allowed",
    },
    Row {
        name: "plateau",
        variants: 3,
        fill: shapes::plateau,
        fill_cell: None,
        purpose: "many teams of the best size, the cheapest at the first, last or a middle rate",
    },
    Row {
        name: "peaks",
        variants: 1,
        fill: shapes::peaks,
        fill_cell: None,
        purpose: "a count that rises and falls several times as the rate grows",
    },
    Row {
        name: "eviction",
        variants: 2,
        fill: shapes::eviction,
        fill_cell: None,
        purpose: "dearer workers of lower Q keep pushing earlier ones out",
    },
    Row {
        name: "ordered",
        variants: 12,
        fill: orders::ordered,
        fill_cell: None,
        purpose: "sorted, reversed, organ-pipe and pivot-defeating orders, which slow naive sorts",
    },
    Row {
        name: "monotone",
        variants: 2,
        fill: orders::monotone,
        fill_cell: None,
        purpose: "all but one are hired, and Q only falls or only rises with the rate, which slows naive pools",
    },
    Row {
        name: "equal-rates",
        variants: 1,
        fill: random::equal_rates,
        fill_cell: None,
        purpose: "one to three rates, each written as many different fractions",
    },
    Row {
        name: "duplicates",
        variants: 1,
        fill: random::duplicates,
        fill_cell: None,
        purpose: "a few distinct workers, repeated",
    },
    Row {
        name: "clustered",
        variants: 1,
        fill: random::clustered,
        fill_cell: None,
        purpose: "rates crowded within a few parts in Q of one value",
    },
    Row {
        name: "extremes",
        variants: 1,
        fill: random::extremes,
        fill_cell: None,
        purpose: "every value at, or next to, 1 or the limit",
    },
    Row {
        name: "powers",
        variants: 1,
        fill: random::powers,
        fill_cell: None,
        purpose: "values on either side of a power of two, where tables and packed keys end",
    },
    Row {
        name: "swarm",
        variants: 1,
        fill: random::swarm,
        fill_cell: None,
        purpose: "a random mix of value patterns, different for each seed",
    },
    Row {
        name: "width-cross",
        variants: 2,
        fill: cell::width_cross,
        fill_cell: None,
        purpose: "two teams whose cross products lie on either side of a power of two",
    },
    Row {
        name: "ample",
        variants: 3,
        fill: cell::ample,
        fill_cell: None,
        purpose: "a budget far above every cost, which wraps to almost nothing in a narrow type",
    },
    Row {
        name: "brim",
        variants: 3,
        fill: cell::brim,
        fill_cell: None,
        purpose: "random values, many of them the largest, and most of those hired",
    },
    Row {
        name: "lattice",
        variants: 3,
        fill: lattice::lattice,
        fill_cell: None,
        purpose: "rates and Q on and next to the edges of buckets, where a float rounds the wrong way",
    },
];

/// A kind of instance, aimed at a kind of fault. Parse one from its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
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
        ROWS[self.0].name
    }

    /// How many variants it has. That many consecutive seeds make one of each.
    pub fn variants(self) -> u64 {
        ROWS[self.0].variants
    }

    /// What its instances have in common, in one line.
    pub fn purpose(self) -> &'static str {
        ROWS[self.0].purpose
    }

    pub(crate) fn fill(self, draft: &mut Draft) -> u128 {
        let row = &ROWS[self.0];
        match row.fill_cell {
            Some(fill_cell) if draft.is_in_cell => fill_cell(draft),
            _ => (row.fill)(draft),
        }
    }

    /// Sets its random draws apart from those of other families.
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

impl TryFrom<String> for Family {
    type Error = RecipeError;

    fn try_from(name: String) -> Result<Self, RecipeError> {
        name.parse()
    }
}

impl From<Family> for String {
    fn from(family: Family) -> Self {
        family.name().to_owned()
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

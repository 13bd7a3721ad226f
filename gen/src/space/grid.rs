//! A histogram of the cases that a run has tried, by N and by the largest S or Q.

use std::collections::BTreeMap;

use hiring_problem::{Instance, Limits};
use serde::{Deserialize, Serialize};

/// How many bit lengths one row of the summary table spans; below, the same for one column.
const SIZE_BAND_BITS: u32 = 3;
const VALUE_BAND_BITS: u32 = 4;
const BANDS: u32 = 8;

/// The range of N in a row, or of the largest value in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Band {
    /// The lower bound, inclusive.
    pub from: u64,
    /// The upper bound, inclusive.
    pub to: u64,
}

/// A cell of the histogram: the bit lengths of N and of the largest value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Cell {
    size_bits: u32,
    scale_bits: u32,
}

/// The histogram. Each cell counts the cases within one doubling of N and one doubling of the
/// largest value. The summary table merges these cells into wider ranges (bands).
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "GridJson", into = "GridJson")]
pub struct Grid(BTreeMap<Cell, u64>);

#[derive(Serialize, Deserialize)]
struct GridJson {
    #[serde(default)]
    sizes: Vec<Band>,
    #[serde(default)]
    scales: Vec<Band>,
    #[serde(default)]
    cases: Vec<Vec<u64>>,
    cells: Vec<CellJson>,
}

#[derive(Serialize, Deserialize)]
struct CellJson {
    #[serde(flatten)]
    cell: Cell,
    cases: u64,
}

fn bits(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

fn bands(band_bits: u32, least: u64, most: u64) -> Vec<Band> {
    let band = |index: u32| Band {
        from: if index == 0 { least } else { 1 << (index * band_bits) },
        to: ((1 << ((index + 1) * band_bits)) - 1).min(most),
    };
    (0..BANDS).map(band).collect()
}

impl Grid {
    /// The ranges of N for the rows of [`Grid::cases`].
    pub fn sizes() -> Vec<Band> {
        bands(SIZE_BAND_BITS, 0, *Limits::Wide.workers().end() as u64)
    }

    /// The ranges of the largest value (the scale) for the columns of [`Grid::cases`].
    pub fn scales() -> Vec<Band> {
        bands(VALUE_BAND_BITS, 1, Limits::Wide.max_value().into())
    }

    /// Counts one case.
    pub fn count(&mut self, instance: &Instance) {
        self.count_budgets(instance, 1);
    }

    /// Counts `budgets` cases at once: the instance's workers, tried under that many budgets.
    #[doc(hidden)]
    pub fn count_budgets(&mut self, instance: &Instance, budgets: u64) {
        let size_bits = bits(instance.workers().len() as u64);
        let cell = Cell { size_bits, scale_bits: bits(instance.max_value().into()) };
        *self.0.entry(cell).or_default() += budgets;
    }

    /// Adds the counts of `other` to this histogram.
    pub fn add(&mut self, other: &Self) {
        for (&cell, &cases) in &other.0 {
            let own = self.0.entry(cell).or_default();
            *own = own.saturating_add(cases);
        }
    }

    /// How many cells have a case.
    pub fn cells(&self) -> usize {
        self.0.len()
    }

    /// The part of this histogram in cells where `other` has no case.
    #[must_use]
    pub fn beyond(&self, other: &Self) -> Self {
        let new = self.0.iter().filter(|(cell, _)| !other.0.contains_key(cell));
        Self(new.map(|(&cell, &cases)| (cell, cases)).collect())
    }

    /// The summary table: cases by range of N, and then by range of the largest value.
    pub fn cases(&self) -> Vec<Vec<u64>> {
        let band = |bits: u32, band_bits: u32| (bits.saturating_sub(1) / band_bits).min(BANDS - 1);
        let mut rows = vec![vec![0_u64; BANDS as usize]; BANDS as usize];
        for (cell, &cases) in &self.0 {
            let row = &mut rows[band(cell.size_bits, SIZE_BAND_BITS) as usize];
            let sum = &mut row[band(cell.scale_bits, VALUE_BAND_BITS) as usize];
            *sum = sum.saturating_add(cases);
        }
        rows
    }
}

impl From<GridJson> for Grid {
    fn from(stored: GridJson) -> Self {
        Self(stored.cells.into_iter().map(|each| (each.cell, each.cases)).collect())
    }
}

impl From<Grid> for GridJson {
    fn from(grid: Grid) -> Self {
        let cells = grid.0.iter().map(|(&cell, &cases)| CellJson { cell, cases }).collect();
        Self { sizes: Grid::sizes(), scales: Grid::scales(), cases: grid.cases(), cells }
    }
}

//! Shows how a run's cases are spread over input size (N) and largest value (S or Q). Both axes are
//! split into ranges, and a *cell* of the grid is one size range with one value range.

use hiring_gen::space::{Band, Grid};
use hiring_harness::{Limits, Selection};

use crate::output;

/// The part of the grid that a run can reach, given its input limits and `--max-n`.
#[derive(Clone, Copy)]
pub struct GridBounds {
    max_workers: u64,
    max_value: u64,
}

/// One row of the grid: a range of sizes, with the number of cases in each range of values.
struct SizeBand {
    sizes: Band,
    cells: Vec<(Band, u64)>,
}

impl GridBounds {
    pub const ALL: Self = Self { max_workers: u64::MAX, max_value: u64::MAX };

    pub fn of(selection: &Selection, usual: Limits) -> Self {
        let limits = selection.limits.unwrap_or(usual);
        let max_workers = selection.max_workers.min(*limits.workers().end());
        Self { max_workers: max_workers as u64, max_value: limits.max_value().into() }
    }

    fn rows(self, grid: &Grid) -> Vec<SizeBand> {
        let up_to = |most: u64, bands: Vec<Band>| -> Vec<Band> {
            let bounds = bands.into_iter().filter(|band| band.from <= most);
            bounds.map(|band| Band { to: band.to.min(most), ..band }).collect()
        };
        let values = up_to(self.max_value, Grid::scales());
        let rows = up_to(self.max_workers, Grid::sizes()).into_iter().zip(grid.cases());
        let row =
            |(sizes, cases)| SizeBand { sizes, cells: values.iter().copied().zip(cases).collect() };
        rows.map(row).collect()
    }

    /// A table of case counts by size and largest value. An empty cell shows a dash.
    pub fn table(self, grid: &Grid) -> String {
        let rows = self.rows(grid);
        let mut heading = vec!["N \\ largest value".to_owned()];
        heading.extend(
            rows[0].cells.iter().map(|(values, _)| format!("<2^{}", values.to.ilog2() + 1)),
        );
        let mut table = vec![heading];
        for SizeBand { sizes, cells } in rows {
            let mut line = vec![describe(sizes)];
            for (_, cases) in cells {
                line.push(if cases == 0 { "-".to_owned() } else { cases.to_string() });
            }
            table.push(line);
        }
        output::table(&table)
    }

    /// How many cells have a case, and how many cells are within the bounds.
    pub fn cells(self, grid: &Grid) -> (usize, usize) {
        let cells: Vec<(Band, u64)> =
            self.rows(grid).into_iter().flat_map(|row| row.cells).collect();
        (cells.iter().filter(|(_, cases)| *cases > 0).count(), cells.len())
    }

    /// Describes the empty cells. Adjacent rows that are empty in the same columns share a line.
    pub fn missed(self, grid: &Grid) -> Vec<String> {
        let mut groups: Vec<(Band, Vec<Band>)> = Vec::new();
        for SizeBand { sizes, cells } in self.rows(grid) {
            let runs = cells.chunk_by(|left, right| (left.1 == 0) == (right.1 == 0));
            let empty_runs = runs.filter(|run| run[0].1 == 0);
            let values: Vec<Band> =
                empty_runs.map(|run| Band { to: run[run.len() - 1].0.to, ..run[0].0 }).collect();
            match groups.last_mut() {
                Some((earlier, same)) if *same == values => earlier.to = sizes.to,
                _ => groups.push((sizes, values)),
            }
        }
        groups.retain(|(_, values)| !values.is_empty());
        let line = |(sizes, values): (Band, Vec<Band>)| {
            let values: Vec<String> = values.into_iter().map(describe).collect();
            format!("N of {} with a largest value of {}", describe(sizes), values.join(" or "))
        };
        groups.into_iter().map(line).collect()
    }
}

fn describe(Band { from, to }: Band) -> String {
    format!("{from} to {to}")
}

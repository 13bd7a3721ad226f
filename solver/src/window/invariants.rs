//! The invariants of each step of the window method, which are checked only under test.

use hiring_problem::Worker;

use super::{Axes, Bounds, COLUMNS, Group, Row, Window};
use crate::naive::{Naive, TrueOffer, invariant};

impl Axes {
    fn row_of(self, worker: Worker) -> usize {
        self.rows.bucket(worker) as usize
    }

    fn column_of(self, qualification: u32) -> usize {
        self.columns.of(qualification.into()) as usize
    }
}

/// Checks that each worker is counted once, in the cell that covers the worker's rate and Q.
pub(super) fn check_grid(grid: &[Row], workers: &[Worker], axes: Axes) {
    let mut recount = vec![[Group::default(); COLUMNS]; grid.len()];
    for &worker in workers {
        axes.rows.check_invariants(worker);
        let qualification = worker.qualification;
        let column = axes.column_of(qualification);
        let range = axes.qualifications(column);
        invariant!(
            range.contains(&qualification.into()),
            "each Q lies within its column, but {qualification} is outside {range:?}"
        );
        let beside = [range.start().saturating_sub(1), range.end().saturating_add(1)];
        let mut beside = beside.into_iter().filter(|it| (1..=axes.top.into()).contains(it));
        invariant!(
            beside.all(|other| axes.column_of(other as u32) != column),
            "no Q outside a column's range falls into it, but one next to {range:?} does"
        );
        recount[axes.row_of(worker)][column].add(Group { count: 1, total: qualification.into() });
    }
    invariant!(grid == recount, "the grid counts each worker once");
}

/// Checks each row's bounds on the team size and on the cutoff's column against the true offers.
pub(super) fn check_bounds(all_bounds: &[Bounds], axes: Axes, naive: &Naive) {
    let row_of = |each: &TrueOffer| axes.row_of(each.offer.rate);
    let rows: Vec<&[TrueOffer]> =
        naive.offers().chunk_by(|left, right| row_of(left) == row_of(right)).collect();
    invariant!(
        rows.iter().map(|offers| row_of(&offers[0])).eq(all_bounds.iter().map(|each| each.row)),
        "rows rise with the rate, and each that has a worker is bounded"
    );

    for (offers, Bounds { count, band, .. }) in rows.into_iter().zip(all_bounds) {
        let most = offers.iter().map(|each| each.offer.count as u64).max().unwrap_or(0);
        invariant!(
            count.contains(&most),
            "a row's counts hold its largest offer, but {most} is outside {count:?}"
        );
        for TrueOffer { offer, least_left_out } in offers {
            invariant!(
                least_left_out.is_none_or(|least| axes.column_of(least) >= *band.start()),
                "all below a row's band are hired, but not in {offer}"
            );
            invariant!(
                axes.column_of(offer.cutoff) <= *band.end(),
                "nobody above a row's band is hired, but somebody is in {offer}"
            );
        }
    }
}

/// Checks that every offer of the best team size lies in one of the window's rows.
pub(super) fn check_window(window: Option<&Window>, axes: Axes, naive: &Naive) {
    let offers = || naive.offers().iter().map(|each| &each.offer);
    let best_count = offers().map(|offer| offer.count).max().unwrap_or(0).max(1);
    for offer in offers().filter(|offer| offer.count == best_count) {
        invariant!(
            window.is_some_and(|window| window.rows.contains(&axes.row_of(offer.rate))),
            "every largest offer lies in the window, but {offer} does not"
        );
    }
}

/// Checks that the second pass finds exactly the workers that the grid counted up to the window's
/// last row and the band's last column.
pub(super) fn check_selection(window: &Window, grid: &[Row], cheaper: Group, inside: &[Worker]) {
    let mut counted = Group::default();
    for row in &grid[..=*window.rows.end()] {
        for (_, &group) in (0..=*window.band.end()).zip(row) {
            counted.add(group);
        }
    }
    let mut found = cheaper;
    for worker in inside {
        found.add(Group { count: 1, total: worker.qualification.into() });
    }
    invariant!(found == counted, "everybody who is not ruled out is hired or swept");
}

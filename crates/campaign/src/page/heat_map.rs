//! Draws the HTML report's heat map of case counts, by number of workers and largest S or Q.

use hiring_gen::space::{Band, Grid};
use maud::{Markup, html};

use crate::Report;
use crate::numbers::{brief, counted, grouped};

/// The number of shades. A count's shade is chosen by how many digits it has.
const SHADES: u32 = 7;

pub(super) fn heat_map(report: &Report) -> Markup {
    let (current, earlier) = (report.grid.cases(), report.earlier_grid.cases());
    html! {
        table.heat {
            tr { td {} th colspan=(Grid::scales().len()) { "largest S or Q, below" } }
            tr {
                th { "workers" }
                @for scale in Grid::scales() { th { "2" sup { ((scale.to + 1).ilog2()) } } }
            }
            @for (row, Band { from, to }) in Grid::sizes().into_iter().enumerate().rev() {
                tr {
                    th { (grouped(from)) " to " (grouped(to)) }
                    @for (&cases, &before) in current[row].iter().zip(&earlier[row]) {
                        (square(cases, before, report.earlier_nights > 0))
                    }
                }
            }
        }
        p.key {
            "Instances in this campaign; darker is more. "
            span.never { "none" } " was never reached, "
            span.before { "earlier" } " only in an earlier campaign, and " span.first { "boxed" }
            " for the first time."
        }
    }
}

fn square(cases: u64, before: u64, has_history: bool) -> Markup {
    match cases.checked_ilog10() {
        None if before == 0 => html! { td.never { "none" } },
        None => html! { td.before { "earlier" } },
        Some(digits) => {
            let shade = format!("shade{}", digits.min(SHADES - 1));
            html! { td.(shade).first[has_history && before == 0] title=(counted(cases, "case")) { (brief(cases)) } }
        }
    }
}

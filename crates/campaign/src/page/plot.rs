//! Draws the HTML report's plot of a target's coverage over time.

use maud::{Markup, html};

use crate::numbers::{clock, grouped};
use crate::{Sample, TargetReport};

/// The plotting area within a picture of 460 by 200.
const LEFT: u64 = 50;
const TOP: u64 = 10;
const WIDTH: u64 = 390;
const HEIGHT: u64 = 165;

pub(super) fn plot(target: &TargetReport, end_ms: u64) -> Markup {
    let highest = target.latest().features.max(target.latest().edges).max(10);
    let top = highest.next_multiple_of(2 * 10_u64.pow(highest.ilog10() - 1));
    let x = |ms: u64| LEFT + ms.min(end_ms) * WIDTH / end_ms;
    let y = |value: u64| TOP + HEIGHT - value * HEIGHT / top;
    // Plot steps, since coverage stays flat while other targets run.
    let steps = |value: fn(&Sample) -> u64| -> String {
        let ends = target.samples.iter().skip(1).map(|next| next.elapsed_ms).chain([end_ms]);
        let step = |(sample, end): (&Sample, u64)| {
            format!("{},{2} {},{2} ", x(sample.elapsed_ms), x(end), y(value(sample)))
        };
        target.samples.iter().zip(ends).map(step).collect()
    };
    html! {
        figure {
            figcaption { (target.target) }
            svg viewBox="0 0 460 200" role="img" aria-label={ "Coverage of " (target.target) " over time" } {
                @for half in 0..3 {
                    @let (value, ms) = (top * half / 2, end_ms * half / 2);
                    line x1=(LEFT) x2=(LEFT + WIDTH) y1=(y(value)) y2=(y(value)) {}
                    text x=(LEFT - 6) y=(y(value) + 4) text-anchor="end" { (grouped(value)) }
                    text x=(x(ms)) y="194" text-anchor=(["start", "middle", "end"][half as usize]) { (clock(ms)) }
                }
                polyline.features points=(steps(|sample| sample.features)) {}
                polyline.edges points=(steps(|sample| sample.edges)) {}
            }
        }
    }
}

//! The morning's page: one file, with no script and nothing to fetch. `maud` escapes all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::{Report, Sample, State, TargetReport};

/// The plotting area within a picture of 460 by 200.
const LEFT: u64 = 50;
const TOP: u64 = 10;
const WIDTH: u64 = 390;
const HEIGHT: u64 = 165;

pub(crate) fn page(report: &Report) -> String {
    let mood = match report.state {
        _ if !report.findings.is_empty() || !report.failures.is_empty() => "bad",
        State::Finished => "clean",
        _ => "open",
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "hiring fuzz: " (report.headline()) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 class=(mood) { (report.headline()) }
                p {
                    (grouped(report.cases)) " executions in " (clock(report.elapsed_ms)) ", "
                    (report.jobs) " at a time, on " (report.toolchain) "."
                }
                @for failure in &report.failures { pre { (failure) } }
                @for warning in &report.warnings { p { "Warning: " (warning) } }
                @for (number, finding) in (1..).zip(&report.findings) {
                    h2 { "Finding " (number) ": " (finding.cause) }
                    pre { (finding.report) }
                }
                h2 { "Targets" }
                div.scroll { (table(&report.targets)) }
                h2 { "Coverage over time" }
                p { b.edges { "Edges" } " of code reached, and " b.features { "features" } ": edges by how often they ran." }
                div.plots { @for target in &report.targets { (plot(target, report.elapsed_ms.max(1))) } }
            }
        }
    };
    page.into_string()
}

fn table(targets: &[TargetReport]) -> Markup {
    let headings = [
        "target",
        "time",
        "executions",
        "a second",
        "edges",
        "features",
        "inputs before",
        "inputs now",
        "peak MiB",
    ];
    html! {
        table {
            tr { @for heading in headings { th { (heading) } } }
            @for row in targets {
                tr {
                    td { (row.target) }
                    td { (clock(row.fuzzed_ms)) }
                    @let per_second = row.executions * 1000 / row.fuzzed_ms.max(1);
                    @let inputs = [row.resumed_inputs as u64, row.inputs as u64];
                    @for figure in [row.executions, per_second, row.latest().edges, row.latest().features, inputs[0], inputs[1], row.peak_mib] {
                        td { (grouped(figure)) }
                    }
                }
            }
        }
    }
}

fn plot(target: &TargetReport, end_ms: u64) -> Markup {
    let highest = target.latest().features.max(target.latest().edges).max(10);
    let top = highest.next_multiple_of(2 * 10_u64.pow(highest.ilog10() - 1));
    let x = |ms: u64| LEFT + ms.min(end_ms) * WIDTH / end_ms;
    let y = |value: u64| TOP + HEIGHT - value * HEIGHT / top;
    // Steps, since coverage stands still while other targets have their turn.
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

fn clock(ms: u64) -> String {
    let seconds = ms / 1000;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use hiring_harness::fuzzing::{Target, record_unexplained};
    use hiring_harness::{Session, Verdict, VerdictKind};

    use super::*;

    #[test]
    fn text_from_inputs_and_logs_stays_text() {
        let symptom = (Verdict::new(VerdictKind::Crash, "<script>"), "<script>".to_owned());
        let finding = record_unexplained(
            &Session::default(),
            Target::Parse,
            b"<script>",
            symptom,
            "<script>",
        );
        let mut report = Report::new(1, 2);
        report.targets.push(TargetReport::new(Target::Parse, 0));
        (report.findings, report.failures) = (vec![finding], vec!["<script>".to_owned()]);
        let page = page(&report);
        assert!(!page.contains("<script"));
        assert_eq!(page.matches("&lt;script&gt;").count(), 5);
    }
}

//! The HTML report: one file, with no script and nothing to fetch. `maud` escapes all text.

mod heat_map;
mod plot;
mod source;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::heat_map::heat_map;
use self::plot::plot;
use self::source::source;
use crate::numbers::{clock, counted, grouped};
use crate::{Report, TargetReport, UninstrumentedReport};

pub(crate) fn page(report: &Report) -> String {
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
                (verdict(report))
                h2 { "What was reached" }
                div.scroll { (heat_map(report)) }
                h2 { "What this campaign added" }
                (additions(report))
                div.scroll { (table(report)) }
                details {
                    summary { "Coverage over time" }
                    p { b.edges { "Edges" } " of code reached, and " b.features { "features" } ": edges by how often they ran, and size and value ranges." }
                    div.plots { @for target in &report.targets { (plot(target, report.elapsed_ms.max(1))) } }
                }
                @if !report.listings.is_empty() {
                    h2 { "Which lines ran" }
                    (source(&report.listings))
                }
            }
        }
    };
    page.into_string()
}

fn verdict(report: &Report) -> Markup {
    let mood = if report.is_clean() {
        "clean"
    } else if report.findings.is_empty() && report.failures.is_empty() {
        "open"
    } else {
        "bad"
    };
    html! {
        h1 class=(mood) { (report.headline()) }
        ul { @for line in report.advice() { li { (line) } } }
        p {
            "Judged " (counted(report.instances_judged(), "instance"))
            ", made from " (counted(report.lists_judged(), "list")) " of workers, in " (clock(report.elapsed_ms))
            @if let Some(started) = &report.started { " from " (started) }
            ", " (report.jobs) " at a time"
            @if report.merged_seeds.len() > 1 { " over " (report.merged_seeds.len()) " machines" }
            ", on " (report.toolchain) "."
        }
        @for revision in report.revisions() { p { "Tested the code of " (revision) "." } }
        @for failure in &report.failures { pre { (failure) } }
        @for warning in &report.warnings { p { "Warning: " (warning) } }
        @for (number, finding) in (1..).zip(&report.findings) {
            h2 { "Finding " (number) ": " (finding.cause) }
            pre { (finding.report) }
        }
    }
}

fn additions(report: &Report) -> Markup {
    let features = report.targets.iter().map(TargetReport::new_features).sum();
    html! {
        p {
            (counted(features, "new feature")) " and " (counted(report.grid.cells() as u64, "size and value range")) ", "
            @if report.earlier_nights == 0 { "in the first campaign." } @else {
                "of which " (report.grid.beyond(&report.earlier_grid).cells()) " were not reached in "
                (counted(report.earlier_nights, "earlier campaign")) "."
            }
            " A range spans one doubling of the size and one of the largest value."
        }
    }
}

fn table(report: &Report) -> Markup {
    let headings = [
        "component",
        "time",
        "inputs run",
        "inputs a second",
        "instances",
        "edges",
        "features",
        "new",
        "last new feature",
        "inputs kept",
        "peak MiB",
    ];
    let pace = |ms: u64, cases: u64| {
        html! {
            td { (clock(ms)) } td { (grouped(cases)) } td { (grouped(cases * 1000 / ms.max(1))) }
        }
    };
    html! {
        table {
            tr { @for heading in headings { th { (heading) } } }
            @for row in &report.targets {
                tr {
                    td { (row.target) }
                    (pace(row.fuzzed_ms, row.executions))
                    td { @if row.target.encoding().is_some() { (grouped(row.executions + row.further_budgets)) } }
                    @for figure in [row.latest().edges, row.latest().features, row.new_features()] { td { (grouped(figure)) } }
                    td { (row.last_new_feature_ms.map_or("none".to_owned(), clock)) }
                    td { (grouped(row.resumed_inputs as u64)) " → " (grouped(row.inputs as u64)) }
                    td { (grouped(row.peak_mib)) }
                }
            }
            @if report.uninstrumented.lists > 0 {
                @let UninstrumentedReport { lists, further_budgets, judged_ms } = report.uninstrumented;
                tr {
                    td { "uninstrumented" }
                    (pace(judged_ms, lists))
                    td { (grouped(lists + further_budgets)) }
                    td colspan="6" { "small lists in order and random inputs; only lists are counted" }
                }
            }
            @if report.sampler.cases > 0 {
                tr {
                    td { "sampler" }
                    (pace(report.sampler.sampled_ms, report.sampler.cases))
                    td { (grouped(report.sampler.cases)) }
                    td colspan="6" { "with the search, up to " (counted(report.sampler.max_workers as u64, "worker")) }
                }
            }
            @if report.sanitizer.executions > 0 {
                tr {
                    td { "sanitizer" }
                    (pace(report.sanitizer.fuzzed_ms, report.sanitizer.executions))
                    td colspan="6" { "the targets under AddressSanitizer" }
                    td { (grouped(report.sanitizer.peak_mib)) }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use hiring_harness::fuzzing::{Target, record_unexplained};
    use hiring_harness::{Session, Verdict, VerdictKind};

    use super::*;

    #[test]
    fn the_headline_counts_instances_and_not_checks_of_arithmetic_or_text() {
        let mut report = Report::new(1, 2);
        for target in Target::all() {
            report.targets.push(TargetReport { executions: 1000, ..TargetReport::new(target, 0) });
        }
        report.sampler.cases = 7;
        report.targets[0].further_budgets = 20_000;
        report.uninstrumented =
            UninstrumentedReport { lists: 10, further_budgets: 100, judged_ms: 1 };
        assert!(
            page(&report).contains("Judged 23,117 instances, made from 3,017 lists of workers")
        );
    }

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
        report.findings = vec![finding];
        report.failures = vec!["<script>".to_owned()];
        let page = page(&report);
        assert!(!page.contains("<script"));
        assert_eq!(page.matches("&lt;script&gt;").count(), 5);
    }
}

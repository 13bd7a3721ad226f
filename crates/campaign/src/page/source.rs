//! Renders the code under test for the HTML report, with how many cases ran each line.

use std::collections::BTreeSet;

use hiring_coverage::Listing;
use maud::{Markup, html};

use crate::numbers::{counted, grouped};

/// How many of the least-run lines are listed, after all lines that never ran.
const LEAST_RUN_LINES: usize = 15;
/// A line is highlighted if its case count is below this number.
const FEW_CASES: u64 = 100;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line<'a> {
    cases: u64,
    /// An index into the listings.
    file: usize,
    number: usize,
    text: &'a str,
}

pub(super) fn source(listings: &[Listing]) -> Markup {
    let mut lines = Vec::new();
    for (file, listing) in listings.iter().enumerate() {
        for (number, (text, cases)) in (1..).zip(listing.text.lines().zip(listing.cases_by_line()))
        {
            lines.extend(cases.map(|cases| Line { cases, file, number, text }));
        }
    }
    lines.sort();
    let never_run = lines.partition_point(|line| line.cases == 0);
    // Leave out functions that were never entered, whose lines would crowd the table. Either the
    // line that calls such a function never ran and is listed, or no code under test calls it.
    let unentered: Vec<BTreeSet<usize>> =
        listings.iter().map(Listing::lines_of_unentered_functions).collect();
    let least_run = lines.iter().take(never_run + LEAST_RUN_LINES);
    let (left_out, listed): (Vec<&Line<'_>>, Vec<&Line<'_>>) =
        least_run.partition(|line| unentered[line.file].contains(&line.number));
    // Order the files by their least-run line.
    let mut files: Vec<&Line<'_>> = Vec::new();
    for line in &lines {
        if files.iter().all(|least| least.file != line.file) {
            files.push(line);
        }
    }
    html! {
        p {
            (grouped((lines.len() - never_run) as u64)) " of " (counted(lines.len() as u64, "line")) " ran. "
            @if !left_out.is_empty() {
                "The table leaves out " (counted(left_out.len() as u64, "line"))
                " in functions that no case entered; the files below show them. "
            }
            "The counts cover the cases that hiring verify traced and the inputs that the targets kept. "
            "A line has the count of its least-run part, and one that need not run has none."
        }
        div.scroll { table.code {
            tr { th { "cases" } th { "place" } th { "the least-run lines" } }
            @for Line { cases, file, number, text } in listed {
                tr class=[mark(*cases)] {
                    td { (grouped(*cases)) }
                    td { a href={ "#f" (file) "-" (number) } { (listings[*file].file.display()) ":" (number) } }
                    td { (text.trim()) }
                }
            }
        } }
        @for least in files { (whole_file(&listings[least.file], least)) }
    }
}

fn whole_file(listing: &Listing, least: &Line<'_>) -> Markup {
    html! {
        details.file {
            summary {
                (listing.file.display())
                @if least.cases == 0 {
                    span { ", with lines that never ran" }
                } @else {
                    span { ", each line by at least " (counted(least.cases, "case")) }
                }
            }
            div.scroll { table.code {
                @for (number, (text, cases)) in (1..).zip(listing.text.lines().zip(listing.cases_by_line())) {
                    tr id={ "f" (least.file) "-" (number) } class=[cases.and_then(mark)] {
                        td { (cases.map(grouped).unwrap_or_default()) } td { (number) } td { (text) }
                    }
                }
            } }
        }
    }
}

fn mark(cases: u64) -> Option<&'static str> {
    match cases {
        0 => Some("unrun"),
        1..FEW_CASES => Some("seldom"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_has_the_unrun_branch_but_not_the_function_that_it_would_call() {
        let block = |line: usize, item: usize, cases: u64| {
            serde_json::json!({
                "first_line": line, "last_line": line, "cases": cases, "item": item,
                "must_run": true, "is_changed": false,
            })
        };
        let listing = serde_json::json!({
            "file": "a.rs", "text": "caller\nbranch\ncallee\n",
            "blocks": [block(1, 0, 9), block(2, 0, 0), block(3, 1, 0)],
        });
        let page = source(&[serde_json::from_value(listing).unwrap()]).into_string();
        assert!(page.contains("a.rs:2") && !page.contains("a.rs:3"));
        assert!(page.contains("1 of 3 lines ran") && page.contains("leaves out 1 line"));
        assert!(page.contains(r#"id="f0-3" class="unrun""#));
    }

    #[test]
    fn the_line_that_never_ran_comes_first_and_source_stays_text() {
        let block = |line: usize, cases: u64| {
            serde_json::json!({
                "first_line": line, "last_line": line, "cases": cases,
                "must_run": true, "is_changed": false,
            })
        };
        let listing = serde_json::json!({
            "file": "a.rs", "text": "often\n<script>\nseldom\n",
            "blocks": [block(1, 5000), block(2, 0), block(3, 7)],
        });
        let page = source(&[serde_json::from_value(listing).unwrap()]).into_string();
        let places = ["a.rs:2", "a.rs:3", "a.rs:1"].map(|place| page.find(place).unwrap());
        assert!(places.is_sorted() && page.contains("2 of 3 lines ran"));
        assert!(!page.contains("<script") && page.contains(r#"id="f0-2" class="unrun""#));
    }
}

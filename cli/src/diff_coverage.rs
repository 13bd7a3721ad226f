//! Shows diff coverage: which changed lines the coverage-guided search of `hiring verify` has run.
//! It prints tables on the terminal, and annotations on a GitHub pull request.

use hiring_coverage::{LineRange, Runs, UnreachableComment};
use hiring_harness::{SearchSummary, printable};

use crate::exit::CommandError;
use crate::output::{self, counted};
use crate::summary::Fact;

const SHOWN_CODE_CHARACTERS: usize = 48;
/// GitHub keeps only this many annotations of each level for one workflow step.
const KEPT_ANNOTATIONS: usize = 10;
/// A Rust version whose coverage data this release of `hiring` is known to read.
const KNOWN_RUST_VERSION: &str = "1.95.0";
const NEXT_STEP: &str = "add an input that reaches the code with `hiring corpus add FILE`, or say in \
                       the branch why no input can: `// unreachable: REASON`";

fn location(range: &LineRange) -> String {
    let LineRange { file, first_line, last_line, .. } = range;
    if first_line == last_line {
        format!("{}:{first_line}", file.display())
    } else {
        format!("{}:{first_line}-{last_line}", file.display())
    }
}

fn what_ran(range: &LineRange) -> String {
    let Runs { cases, min_workers, max_workers } = range.runs;
    match &range.exempt {
        Some(reason) => format!("not run, as {reason}"),
        None if cases == 0 => "never ran".to_owned(),
        None => format!("{}, N {min_workers} to {max_workers}", counted(cases, "case")),
    }
}

fn show_table<'a>(
    heading: &str,
    ranges: impl Iterator<Item = &'a LineRange>,
) -> Result<(), CommandError> {
    let mut ranges: Vec<&LineRange> = ranges.collect();
    // If a line has several branches, show only the branch that the fewest cases ran.
    ranges.dedup_by(|later, earlier| {
        let is_same = location(later) == location(earlier) && later.exempt == earlier.exempt;
        if is_same && later.runs.cases < earlier.runs.cases {
            *earlier = *later;
        }
        is_same
    });
    let width = ranges.iter().map(|range| location(range).len()).max().unwrap_or(0);
    let row = |range: &LineRange| {
        let code: String = range.code.chars().take(SHOWN_CODE_CHARACTERS).collect();
        let (location, what_ran) = (location(range), what_ran(range));
        format!("{location:<width$}  {code:<SHOWN_CODE_CHARACTERS$}  {what_ran}")
    };
    show_section(heading, ranges.into_iter().map(row))
}

/// Prints a heading with indented rows, or nothing if there are no rows.
fn show_section(heading: &str, rows: impl Iterator<Item = String>) -> Result<(), CommandError> {
    let rows: String = rows.map(|row| format!("  {row}\n")).collect();
    if rows.is_empty() { Ok(()) } else { output::line(&format!("{heading}\n{rows}")) }
}

/// Prints a row for each changed function: how many cases ran it, and its least-run line.
fn show_functions(changed: &[LineRange]) -> Result<(), CommandError> {
    let rows = function_rows(changed);
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let rows = rows.iter().map(|(name, ran)| format!("{name:<width$}  {ran}"));
    show_section("Changed functions:", rows)
}

fn function_rows(changed: &[LineRange]) -> Vec<(String, String)> {
    let run: Vec<&LineRange> =
        changed.iter().filter(|it| it.is_edited && it.runs.cases > 0).collect();
    let mut rows = Vec::new();
    for ranges in
        run.chunk_by(|left, right| (&left.file, &left.function) == (&right.file, &right.function))
    {
        let by_cases = |range: &&&LineRange| range.runs.cases;
        let (Some(most), Some(least)) =
            (ranges.iter().max_by_key(by_cases), ranges.iter().min_by_key(by_cases))
        else {
            continue;
        };
        let mut ran = what_ran(most);
        if least.runs != most.runs {
            ran += &format!("; least run is line {}: {}", least.first_line, what_ran(least));
        }
        let LineRange { file, first_line, function, .. } = ranges[0];
        rows.push((format!("{}:{first_line} {function}", file.display()), ran));
    }
    rows
}

/// Prints the coverage tables. They come before the verdict, so the verdict stays on screen.
pub fn show_tables(search: &SearchSummary, is_verbose: bool) -> Result<(), CommandError> {
    if search.why_unchecked.is_some() {
        return Ok(());
    }
    let changed = || search.changed.iter();
    if is_verbose {
        show_table("The least-run code:", search.least_run.iter())?;
        show_table("Code that uses the change:", changed().filter(|it| !it.is_edited))?;
        show_table("Changed code:", changed().filter(|it| it.is_edited))?;
    }
    show_functions(&search.changed)?;
    show_table("Exempt from coverage:", changed().filter(|it| it.exempt.is_some()))?;
    show_table("Never ran:", search.missed())?;
    let added = search.comments.iter().filter(|comment| comment.is_added);
    let rows = added.map(|UnreachableComment { file, line, reason, .. }| {
        format!("{}:{line}  // unreachable: {reason}", file.display())
    });
    show_section("Exemptions that the change adds, for a reviewer to check:", rows)
}

/// The verdict to print when nothing failed, but some changed code is not known to have run.
pub fn why_incomplete(search: &SearchSummary) -> Option<&'static str> {
    search.missed().next()?;
    Some(match search.why_unchecked {
        Some(_) => "The changed lines could not be checked, with no finding",
        None => "Changed code never ran",
    })
}

/// The warning for a run that found no base revision to diff against.
pub fn no_base(why: &str) -> String {
    format!(
        "no base was found, as {why}: only uncommitted edits count as the change, so name a base with --against REV"
    )
}

pub fn warnings(search: &SearchSummary) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(why) = &search.why_unchecked {
        warnings.push(format!(
            "which lines ran could not be checked. Rust {KNOWN_RUST_VERSION} is known to work: try \
             `RUSTUP_TOOLCHAIN={KNOWN_RUST_VERSION} hiring verify`. The cause: {why}"
        ));
    }
    for comment in search.comments.iter().filter(|comment| comment.is_stale) {
        let location = format!("{}:{}", comment.file.display(), comment.line);
        warnings.push(format!(
            "the `// unreachable:` at {location} is stale, since its code has run: delete it, or move \
             it into the one branch that it is about"
        ));
    }
    if let [first, others @ ..] = &search.changed_harness_files[..] {
        let more =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        warnings.push(format!(
            "the change also edits the tester that gave this verdict (its corpus, generators, oracles \
             or harness): review {}{more}",
            first.display()
        ));
    }
    warnings
}

/// The lines printed under the verdict that describe the diff and its coverage.
pub fn facts(search: &SearchSummary) -> Vec<Fact> {
    let SearchSummary { blocks, blocks_run, .. } = search;
    let cases = counted(search.cases, "case");
    let users = search.changed.iter().filter(|it| !it.is_edited && it.runs.cases > 0);
    let change = match (&search.base, users.count() as u64) {
        (None, _) => "not known without git, so the search aimed at the least-run code".to_owned(),
        (Some(base), _) if search.changed.is_empty() => format!("none since {base}"),
        (Some(base), 0) => format!("since {base}"),
        (Some(base), users) => {
            format!("since {base}; it is used in {} that ran", counted(users, "place"))
        }
    };
    let mut facts = vec![("change", change)];
    if search.why_unchecked.is_some() {
        facts.push((
            "searched",
            "nothing, so which lines ran is not known: see the warning".to_owned(),
        ));
        return facts;
    }
    facts.push((
        "searched",
        format!("{cases}, which ran {blocks_run} of the {blocks} blocks under test"),
    ));
    let mut missed: Vec<String> = search.missed().map(location).collect();
    missed.dedup();
    if !missed.is_empty() {
        facts.extend([("never ran", missed.join(", ")), ("next step", NEXT_STEP.to_owned())]);
    }
    facts
}

/// In a GitHub workflow, annotates the changed lines of the pull request. The annotations go to
/// standard error, which GitHub also reads, so that `--json` output stays valid.
pub fn annotate(search: &SearchSummary) {
    if std::env::var_os("GITHUB_ACTIONS").is_some() && search.why_unchecked.is_none() {
        to_annotate(&search.changed).into_iter().for_each(|it| output::to_stderr(&annotation(it)));
    }
}

/// The lines that never ran, then the edited lines that the fewest cases ran. Each list is cut to
/// GitHub's limit on annotations.
fn to_annotate(changed: &[LineRange]) -> Vec<&LineRange> {
    let (mut missed, mut others): (Vec<_>, Vec<_>) = changed.iter().partition(|it| it.is_missed());
    missed.sort_by_key(|range| !range.is_edited);
    others.retain(|range| range.is_edited);
    others.sort_by_key(|range| range.runs.cases);
    missed.truncate(KEPT_ANNOTATIONS);
    others.truncate(KEPT_ANNOTATIONS);
    [missed, others].concat()
}

fn annotation(range: &LineRange) -> String {
    let escaped = |text: &str| printable(text).replace('%', "%25");
    let file = escaped(&range.file.to_string_lossy()).replace(':', "%3A").replace(',', "%2C");
    let LineRange { first_line, last_line, .. } = range;
    let (level, message) = if range.is_missed() {
        ("error", format!("No case ran this: {NEXT_STEP}"))
    } else {
        ("notice", what_ran(range))
    };
    let message = escaped(&message);
    format!(
        "::{level} file={file},line={first_line},endLine={last_line},title=hiring verify::{message}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn github_gets_the_annotations_that_it_keeps_and_the_terminal_a_row_for_each_function() {
        let range = |line: usize| LineRange {
            file: "a.rs".into(),
            function: if line < 50 { "first" } else { "second" }.to_owned(),
            first_line: line,
            last_line: line,
            code: String::new(),
            is_edited: line >= 30,
            runs: Runs {
                cases: if line.is_multiple_of(20) { 0 } else { line as u64 },
                ..Runs::default()
            },
            exempt: None,
        };
        let changed: Vec<LineRange> = (1..60).map(range).collect();
        let lines: Vec<usize> = to_annotate(&changed).iter().map(|it| it.first_line).collect();
        assert_eq!(lines, [40, 20, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39]);

        let first = "49 cases, N 0 to 0; least run is line 30: 30 cases, N 0 to 0";
        let rows = function_rows(&changed);
        assert_eq!(rows[0], ("a.rs:30 first".to_owned(), first.to_owned()));
        assert_eq!((rows.len(), &*rows[1].0), (2, "a.rs:50 second"));
    }

    #[test]
    fn the_workflows_pin_the_version_that_is_known_to_work() {
        for name in ["gate", "nightly"] {
            let path = format!("{}/../.github/workflows/{name}.yml", env!("CARGO_MANIFEST_DIR"));
            let pin = format!("RUSTUP_TOOLCHAIN: {KNOWN_RUST_VERSION}\n");
            assert!(std::fs::read_to_string(path).unwrap().contains(&pin), "{name}");
        }
    }

    #[test]
    fn an_annotation_has_the_lines_and_the_counts_and_keeps_a_name_as_text() {
        let mut range = LineRange {
            file: "solver/a,b:c%.rs".into(),
            function: String::new(),
            first_line: 3,
            last_line: 5,
            code: String::new(),
            is_edited: true,
            runs: Runs { cases: 7, min_workers: 2, max_workers: 90 },
            exempt: None,
        };
        let location = "file=solver/a%2Cb%3Ac%25.rs,line=3,endLine=5,title=hiring verify";
        assert_eq!(annotation(&range), format!("::notice {location}::7 cases, N 2 to 90"));
        range.runs = Runs::default();
        assert!(annotation(&range).starts_with(&format!("::error {location}::No case ran this")));
        range.exempt = Some("x\n::error::y".into());
        assert!(annotation(&range).starts_with("::notice") && !annotation(&range).contains('\n'));
    }
}

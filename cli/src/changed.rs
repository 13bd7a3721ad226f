//! Shows which changed lines the gate's search has run: on the terminal, and on a pull request.

use hiring_coverage::{Passage, Runs};
use hiring_harness::{SearchSummary, printable};

use crate::exit::Stop;
use crate::output::{self, counted};
use crate::summary::Fact;

const SHOWN_CODE_CHARACTERS: usize = 48;
const WAYS_ON: &str = "keep an input that enters it with `hiring corpus add FILE`, or say at the \
                       line why none can: `// unreachable: REASON`";

fn place(passage: &Passage) -> String {
    let Passage { file, first_line, last_line, .. } = passage;
    if first_line == last_line {
        format!("{}:{first_line}", file.display())
    } else {
        format!("{}:{first_line}-{last_line}", file.display())
    }
}

fn what_ran(passage: &Passage) -> String {
    let Runs { cases, min_workers, max_workers } = passage.runs;
    match &passage.exempt {
        Some(reason) => format!("not run, as {reason}"),
        None if cases == 0 => "never ran".to_owned(),
        None => format!("{}, N {min_workers} to {max_workers}", counted(cases, "case")),
    }
}

fn show_table<'a>(heading: &str, passages: impl Iterator<Item = &'a Passage>) -> Result<(), Stop> {
    let passages: Vec<&Passage> = passages.collect();
    let Some(width) = passages.iter().map(|passage| place(passage).len()).max() else {
        return Ok(());
    };
    output::line(heading)?;
    for passage in passages {
        let code: String = passage.code.chars().take(SHOWN_CODE_CHARACTERS).collect();
        let (place, what_ran) = (place(passage), what_ran(passage));
        output::line(&format!("  {place:<width$}  {code:<SHOWN_CODE_CHARACTERS$}  {what_ran}"))?;
    }
    output::line("")
}

/// These come before the verdict, so that they never push it out of sight.
pub fn show_tables(search: &SearchSummary, is_verbose: bool) -> Result<(), Stop> {
    if is_verbose {
        show_table("The least-run code:", search.least_run.iter())?;
    }
    show_table("Code that uses the change:", search.changed.iter().filter(|it| !it.is_edited))?;
    show_table("Changed code:", search.changed.iter().filter(|it| it.is_edited))
}

pub fn facts(search: &SearchSummary) -> Vec<Fact> {
    let SearchSummary { blocks, blocks_run, .. } = search;
    let cases = counted(search.cases, "case");
    let run = search.changed.iter().filter(|passage| passage.runs.cases > 0);
    let change = match (&search.base, run.min_by_key(|passage| passage.runs.cases)) {
        (None, _) => "not known without git, so the search aimed at the least-run code".to_owned(),
        (Some(base), _) if search.changed.is_empty() => format!("none since {base}"),
        (Some(base), None) => format!("since {base}"),
        (Some(base), Some(least)) => {
            format!(
                "since {base}; the least-run part is {}, with {}",
                place(least),
                what_ran(least)
            )
        }
    };
    let mut facts = vec![
        ("change", change),
        ("searched", format!("{cases}, which ran {blocks_run} of the {blocks} blocks under test")),
    ];
    let mut missed: Vec<String> = search.missed().map(place).collect();
    missed.dedup();
    if !missed.is_empty() {
        facts.extend([("never ran", missed.join(", ")), ("to go on", WAYS_ON.to_owned())]);
    }
    facts
}

/// In a GitHub workflow, marks the lines in the review. GitHub shows only the first ten of each
/// kind, so the least-run come first. Standard error serves as well, and leaves JSON alone.
pub fn annotate(search: &SearchSummary) {
    if std::env::var_os("GITHUB_ACTIONS").is_none() {
        return;
    }
    let mut passages: Vec<&Passage> = search.changed.iter().collect();
    passages.sort_by_key(|passage| (passage.exempt.is_some(), passage.runs.cases));
    for passage in passages {
        output::remark(&annotation(passage));
    }
}

fn annotation(passage: &Passage) -> String {
    let escaped = |text: &str| printable(text).replace('%', "%25");
    let file = escaped(&passage.file.to_string_lossy()).replace(':', "%3A").replace(',', "%2C");
    let Passage { first_line, last_line, .. } = passage;
    let (level, message) = if passage.is_missed() {
        ("error", format!("No case ran this: {WAYS_ON}"))
    } else {
        ("notice", what_ran(passage))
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
    fn an_annotation_has_the_lines_and_the_counts_and_keeps_a_name_as_text() {
        let mut passage = Passage {
            file: "solver/a,b:c%.rs".into(),
            first_line: 3,
            last_line: 5,
            code: String::new(),
            is_edited: true,
            runs: Runs { cases: 7, min_workers: 2, max_workers: 90 },
            exempt: None,
        };
        let place = "file=solver/a%2Cb%3Ac%25.rs,line=3,endLine=5,title=hiring verify";
        assert_eq!(annotation(&passage), format!("::notice {place}::7 cases, N 2 to 90"));
        passage.runs = Runs::default();
        assert!(annotation(&passage).starts_with(&format!("::error {place}::No case ran this")));
        passage.exempt = Some("x\n::error::y".into());
        assert!(
            annotation(&passage).starts_with("::notice") && !annotation(&passage).contains('\n')
        );
    }
}

//! Prints the result of `hiring corpus audit`: the verdict, how each program did, the problems that
//! fail the audit, and then notes that are only informative.

use std::path::{Path, PathBuf};

use hiring_harness::VerdictKind;
use hiring_suite::{Audit, Filled, ProgramResult, Remark, Role, Ruling};

use crate::exit::{CommandError, Exit};
use crate::input;
use crate::output::{self, counted};

const CASES_PER_BLOCK: usize = 100;
/// Without `--verbose`, each list of notes is cut to this many entries.
const SHOWN_NOTES: usize = 5;
/// A report longer than this repeats the verdict at its end.
const SCREEN_LINES: usize = 20;

pub struct AuditReport<'a> {
    pub audit: &'a Audit,
    /// One line for each skipped file that is clearly not a test.
    pub harmless: Vec<String>,
    pub filled: Option<&'a Filled>,
    pub is_verbose: bool,
}

impl AuditReport<'_> {
    pub fn show(&self, exit: Exit) -> Result<(), CommandError> {
        let verdict = verdict(self.audit);
        output::verdict(exit, &verdict)?;
        let lines = [self.programs(), self.problems(), self.notes()].concat();
        lines.iter().try_for_each(|line| output::line(line))?;
        if self.is_verbose {
            show_table(self.audit)?;
        }
        if self.is_verbose || lines.len() > SCREEN_LINES {
            output::verdict(exit, &format!("\n{verdict}"))?;
        }
        Ok(())
    }

    fn programs(&self) -> Vec<String> {
        let (zoo, own): (Vec<&ProgramResult>, Vec<&ProgramResult>) =
            self.audit.results.iter().partition(|result| result.role == Role::Zoo);
        let mut lines = Vec::new();
        for ProgramResult { name, role, cases, rejections, smallest_rejection, .. } in own {
            let flag = if *role == Role::Right { "right" } else { "wrong" };
            let cases = counted(*cases as u64, "case");
            lines
                .push(format!("  {name} ({flag}): rejected by {rejections} of the {cases} it ran"));
            if let Some(Remark { path, reason, .. }) = smallest_rejection {
                let reason = reason.replace('\n', "\n      ");
                lines.push(format!("    the smallest is {}: {reason}", self.name(path)));
            }
        }
        if !zoo.is_empty() {
            let rejected = zoo.iter().filter(|result| result.rejections > 0).count();
            lines.push(format!(
                "  the zoo (built-in wrong programs): {rejected} of {} are rejected",
                zoo.len()
            ));
        }
        lines.extend(self.audit.warnings.iter().map(|warning| format!("warning: {warning}")));
        lines
    }

    /// The problems that fail the audit. These lists are never shortened.
    fn problems(&self) -> Vec<String> {
        let audit = self.audit;
        let mut sections = vec![
            section("No case rejects", audit.survivors.clone()),
            section("Right programs that fail", self.remarks(&audit.right_failures)),
            section("Answer files that are wrong", self.remarks(&audit.wrong_answers)),
            section("No answer file, though others have one", self.names(&audit.missing_answers)),
            section("Invalid inputs, not run", self.remarks(&audit.outside_limits)),
            section("Not judged, though it may be a test", self.remarks(&audit.unjudged)),
        ];
        if let Some(filled) = self.filled {
            sections.push(section("New cases, each with its .ans", self.remarks(&filled.cases)));
            sections.push(section(
                "Programs that the new cases do not reject either",
                filled.survivors.clone(),
            ));
            if filled.cases.is_empty() {
                sections.push(vec!["--fill had no case to add, and wrote nothing.".to_owned()]);
            }
        }
        sections.concat()
    }

    /// Observations that do not fail the audit.
    fn notes(&self) -> Vec<String> {
        let audit = self.audit;
        let redundant = "Cases not needed against these programs, though perhaps against others";
        let sections = [
            (
                "Input limits that no case reaches",
                audit.limits_never_reached.chunks(9).map(|it| it.join(", ")).collect(),
            ),
            ("Not in the contest's exact format", self.remarks(&audit.untidy)),
            ("Duplicates", self.remarks(&audit.duplicates)),
            ("Meant for wide limits, and not run", self.names(&audit.meant_wide)),
            ("Left out", self.harmless.clone()),
            (redundant, self.names(&audit.redundant)),
        ];
        let mut lines = Vec::new();
        for (title, mut notes) in sections {
            if !self.is_verbose && notes.len() > SHOWN_NOTES + 1 {
                let more = notes.split_off(SHOWN_NOTES).len();
                notes.push(format!("and {more} more, which --verbose lists"));
            }
            lines.extend(section(title, notes));
        }
        lines
    }

    fn name(&self, path: &Path) -> String {
        let case = self.audit.cases.iter().find(|case| case.path == path);
        input::test_name(path, case.is_none_or(|case| case.is_file))
    }

    fn names(&self, paths: &[PathBuf]) -> Vec<String> {
        paths.iter().map(|path| self.name(path)).collect()
    }

    fn remarks(&self, remarks: &[Remark]) -> Vec<String> {
        let line = |Remark { path, reason, .. }: &Remark| {
            // No space before `LINE:COLUMN`, so that editors can jump there.
            let has_place = reason.starts_with(|first: char| first.is_ascii_digit());
            format!("{}:{}{reason}", self.name(path), if has_place { "" } else { " " })
        };
        remarks.iter().map(line).collect()
    }
}

fn section(title: &str, lines: Vec<String>) -> Vec<String> {
    if lines.is_empty() {
        return lines;
    }
    let heading = [String::new(), format!("{title}:")];
    heading.into_iter().chain(lines.iter().map(|line| format!("  {line}"))).collect()
}

fn verdict(audit: &Audit) -> String {
    let counts = [
        (audit.survivors.len(), "surviving wrong program"),
        (audit.right_failures.len(), "failing right program"),
        (audit.wrong_answers.len(), "wrong answer file"),
        (audit.missing_answers.len(), "missing answer file"),
        (audit.outside_limits.len(), "invalid input"),
        (audit.unjudged.len(), "unjudged file"),
    ];
    let problems = counts.iter().filter(|(count, _)| *count > 0);
    let problems: Vec<String> =
        problems.map(|&(count, noun)| counted(count as u64, noun)).collect();
    let result = if !problems.is_empty() {
        problems.join(", ")
    } else if audit.results.iter().any(|result| result.role != Role::Right) {
        "every wrong program is rejected".to_owned()
    } else {
        "no error in the files, but no wrong program was tried".to_owned()
    };
    let cases = counted(audit.cases.len() as u64, "case");
    let answers = counted(audit.answer_files as u64, "answer file");
    let programs = counted(audit.programs.len() as u64, "program");
    format!("{cases} with {answers} against {programs}: {result}")
}

fn mark(ruling: Ruling) -> char {
    match ruling {
        Ruling::NotRun => ' ',
        Ruling::Accepted => '.',
        Ruling::Rejected(VerdictKind::Timeout) => 'T',
        Ruling::Rejected(VerdictKind::Crash | VerdictKind::Panic | VerdictKind::MemoryLimit) => 'C',
        Ruling::Rejected(_) => 'W',
    }
}

fn show_table(audit: &Audit) -> Result<(), CommandError> {
    output::line("")?;
    for (number, case) in (1..).zip(&audit.cases) {
        let size = case.workers.map_or(String::new(), |n| format!(" (N = {n})"));
        output::line(&format!(
            "{number:>4}  {}{size}",
            input::test_name(&case.path, case.is_file)
        ))?;
    }
    let width = audit.programs.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    for (block, cases) in audit.cases.chunks(CASES_PER_BLOCK).enumerate() {
        let starts = (0..cases.len()).step_by(10).map(|at| block * CASES_PER_BLOCK + at + 1);
        let ruler: String = starts.map(|number| format!("{number:<11}")).collect();
        output::line(format!("\n{:<width$}  {ruler}", "case").trim_end())?;
        for (place, name) in audit.programs.iter().enumerate() {
            let tens =
                cases.chunks(10).map(|ten| ten.iter().map(|it| mark(it.rulings[place])).collect());
            output::line(
                format!("{name:<width$}  {}", tens.collect::<Vec<String>>().join(" ")).trim_end(),
            )?;
        }
    }
    output::line(
        "\n. accepted, W wrong answer, T too slow, C crash or too much memory, blank not run",
    )
}

//! The files of an export besides its cases: statement, validators and submissions.

use super::groups::Scoring;
use super::{Format, is_sample};
use crate::Entry;

const STATEMENT: &str = include_str!("../../judges/problem.en.tex");
const VALIDATOR: &str = include_str!("../../judges/validate.cpp");
const EXACT: &str = include_str!("../../judges/exact.cpp");
const KATTIS_JUDGE: &str =
    concat!(include_str!("../../judges/ruling.cpp"), include_str!("../../judges/kattis-main.cpp"));
const CMS_CHECKER: &str =
    concat!(include_str!("../../judges/ruling.cpp"), include_str!("../../judges/cms-main.cpp"));

const SAMPLE: [(&str, &str); 2] = [
    ("data/sample/1.in", "4 100\n5 1000\n10 100\n8 10\n20 1\n"),
    ("data/sample/1.ans", "2\n2\n3\n"),
];

/// A wrong submission, made from `exact.cpp` by replacing the text `right` with `wrong`.
struct WrongSubmission {
    name: &'static str,
    bug: &'static str,
    right: &'static str,
    wrong: &'static str,
}

const COMPARISON: &str = "numerator * best.denominator < best.numerator * captain.qualification";
const BUDGET_CHECK: &str = "captain.salary * units > budget * captain.qualification";

const WRONG_SUBMISSIONS: &[WrongSubmission] = &[
    WrongSubmission {
        name: "cost-double",
        bug: "costs are compared in double",
        right: COMPARISON,
        wrong: "1.0 * numerator / captain.qualification < 1.0 * best.numerator / best.denominator",
    },
    WrongSubmission {
        name: "first-best",
        bug: "the first team of the best size is kept",
        right: COMPARISON,
        wrong: "false",
    },
    WrongSubmission {
        name: "budget-double",
        bug: "the budget is checked in double",
        right: BUDGET_CHECK,
        wrong: "1.0 * captain.salary / captain.qualification * units > budget",
    },
    WrongSubmission {
        name: "total-32-bits",
        bug: "the budget check sees only 32 bits of the sum",
        right: BUDGET_CHECK,
        wrong: "captain.salary * (unsigned)units > budget * captain.qualification",
    },
    WrongSubmission {
        name: "rate-float",
        bug: "rates are sorted in single precision",
        right: "left.salary * right.qualification < right.salary * left.qualification",
        wrong: "1.0f * left.salary / left.qualification < 1.0f * right.salary / right.qualification",
    },
];

fn wrong_submissions(folder: &str) -> impl Iterator<Item = (String, String)> {
    WRONG_SUBMISSIONS.iter().map(move |WrongSubmission { name, bug, right, wrong }| {
        let code =
            EXACT.lines().skip_while(|line| line.starts_with("//")).collect::<Vec<_>>().join("\n");
        (
            format!("{folder}/{name}.cpp"),
            format!("// Wrong: {bug}.\n{}\n", code.replace(right, wrong)),
        )
    })
}

/// Every file of the package except the cases, as (path within the package, text).
pub(super) fn files(format: Format, entries: &[&Entry]) -> Vec<(String, String)> {
    let scoring = Scoring::of(format, entries);
    let statement = STATEMENT.to_owned() + &scoring.statement();
    let cms_task = include_str!("../../judges/cms.yaml").to_owned() + &scoring.cms_settings();
    let (own, wrong_folder): (&[(&str, &str)], _) = match format {
        Format::Oj => (&[], None),
        Format::Kattis => (
            &[
                ("problem.yaml", include_str!("../../judges/kattis-legacy.yaml")),
                ("problem_statement/problem.en.tex", &statement),
                ("input_validators/validate.cpp", VALIDATOR),
                ("output_validators/judge/judge.cpp", KATTIS_JUDGE),
                ("submissions/accepted/exact.cpp", EXACT),
            ],
            None,
        ),
        Format::Kattis2025 => (
            &[
                ("problem.yaml", include_str!("../../judges/kattis.yaml")),
                ("statement/problem.en.tex", STATEMENT),
                ("input_validators/validate.cpp", VALIDATOR),
                ("output_validator/judge.cpp", KATTIS_JUDGE),
                ("submissions/accepted/exact.cpp", EXACT),
            ],
            Some("submissions/wrong_answer"),
        ),
        Format::Cms => (
            &[
                ("task.yaml", &cms_task),
                ("README.md", include_str!("../../judges/cms-readme.md")),
                ("statement/problem.en.tex", &statement),
                ("check/checker.cpp", CMS_CHECKER),
                ("sol/exact.cpp", EXACT),
            ],
            Some("sol"),
        ),
    };
    let owned = |&(path, text): &(&str, &str)| (path.to_owned(), text.to_owned());
    let mut files: Vec<(String, String)> = own.iter().map(owned).collect();
    files.extend(wrong_folder.into_iter().flat_map(wrong_submissions));
    match format {
        Format::Kattis => files.extend(scoring.legacy_kattis_files()),
        Format::Kattis2025 => files.extend(scoring.kattis_2025_files()),
        Format::Oj | Format::Cms => return files,
    }
    // The Kattis tools require a sample, and a corpus from `corpus new` has none.
    if !entries.iter().any(|entry| is_sample(entry)) {
        files.extend(SAMPLE.iter().map(owned));
    }
    files
}

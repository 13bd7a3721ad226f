//! Writes the contest-limit cases in the layouts that other judges read.

use std::path::Path;

use hiring_oracle::ranked;
use hiring_problem::text::{instance_bytes, team_bytes};
use hiring_problem::{Limits, file};

use crate::{Corpus, CorpusError};

/// A layout of test data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `NAME.in` and `NAME.out`, as online-judge-tools reads them.
    Oj,
    /// A Kattis problem package that needs nothing of this project to run.
    Kattis,
}

const KATTIS_FILES: [(&str, &str); 5] = [
    ("problem.yaml", include_str!("../kattis/problem.yaml")),
    ("problem_statement/problem.en.tex", include_str!("../kattis/problem.en.tex")),
    ("input_validators/validate.cpp", include_str!("../kattis/validate.cpp")),
    ("output_validators/judge/judge.cpp", include_str!("../kattis/judge.cpp")),
    ("submissions/accepted/exact.cpp", include_str!("../kattis/exact.cpp")),
];

/// Writes every contest-limit case under `out`, and returns how many there are.
pub fn export(corpus: &Corpus, format: Format, out: &Path) -> Result<usize, CorpusError> {
    let entries = corpus.entries().iter().filter(|entry| entry.limits == Limits::Contest);
    for entry in entries.clone() {
        let instance = corpus.instance(entry)?;
        let optimum = ranked(&instance);
        if !entry.is_answered_by(&optimum) {
            let name = &entry.name;
            return Err(CorpusError::Invalid(format!(
                "case {name} has drifted: run `hiring corpus check`"
            )));
        }
        let (folder, ending) = match format {
            Format::Oj => (out.to_owned(), "out"),
            Format::Kattis if entry.name.starts_with("sample-") => (out.join("data/sample"), "ans"),
            Format::Kattis => (out.join("data/secret"), "ans"),
        };
        file::write(&folder.join(format!("{}.in", entry.name)), &instance_bytes(&instance))?;
        file::write(&folder.join(format!("{}.{ending}", entry.name)), &team_bytes(&optimum.team))?;
    }
    if format == Format::Kattis {
        for (path, text) in KATTIS_FILES {
            file::write(&out.join(path), text.as_bytes())?;
        }
    }
    Ok(entries.count())
}

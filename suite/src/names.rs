//! How contests name their inputs and answers.

use std::path::{Path, PathBuf};

/// Words for an input, each with the words for its answer.
const WORDS: [(&str, &[&str]); 4] = [
    ("in", &["ans", "out", "a", "sol", "ok", "exp"]),
    ("input", &["output", "answer", "out"]),
    ("inputs", &["outputs", "answers"]),
    ("inp", &["out", "ans"]),
];
/// Endings for the answer to an input without one, as `01.a` to `01`.
const ENDINGS: [&str; 3] = ["a", "ans", "out"];

/// The runs of letters in a name, each with its place.
fn words(name: &str) -> impl Iterator<Item = (usize, &str)> {
    let runs = name.split(|each: char| !each.is_ascii_alphabetic()).filter(|run| !run.is_empty());
    runs.map(move |run| (run.as_ptr() as usize - name.as_ptr() as usize, run))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether the name alone says that this is an input, which must then be read or refused.
pub(crate) fn is_named_as_input(path: &Path) -> bool {
    let name = file_name(path).to_ascii_lowercase();
    let is_word = |word: &str| WORDS.iter().any(|(input, _)| word == *input);
    let mut telling = words(&name).map(|(_, word)| word).filter(|&word| word != "txt");
    let is_in_folder = || is_word(&file_name(path.parent().unwrap_or(path)).to_ascii_lowercase());
    match telling.by_ref().last() {
        Some(last) => is_word(last),
        None => !name.contains('.') || is_in_folder(),
    }
}

/// Where the answer to an input may be.
pub(crate) fn answers_to(input: &Path) -> Vec<PathBuf> {
    let (name, folder) = (file_name(input), input.parent().unwrap_or(Path::new("")));
    let mut names = with_answer_words(&name);
    names.extend(ENDINGS.map(|ending| format!("{name}.{ending}")));
    let beside: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
    names.push(name);
    let folders =
        with_answer_words(&file_name(folder)).into_iter().map(|it| folder.with_file_name(it));
    let apart = folders
        .flat_map(|folder| names.iter().map(move |name| folder.join(name)).collect::<Vec<_>>());
    beside.into_iter().chain(apart).collect()
}

/// The name with its last word for an input replaced in every way.
fn with_answer_words(name: &str) -> Vec<String> {
    let known = words(name).filter_map(|(at, word)| {
        let (_, answers) = WORDS.iter().find(|(input, _)| word.eq_ignore_ascii_case(input))?;
        Some((at, word, answers))
    });
    let Some((at, word, answers)) = known.last() else { return Vec::new() };
    let spell = |answer: &str| match word.starts_with(char::is_lowercase) {
        true => answer.to_owned(),
        false => answer.to_ascii_uppercase(),
    };
    answers
        .iter()
        .map(|answer| [&name[..at], &spell(answer), &name[at + word.len()..]].concat())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contest_names_are_known_with_their_answers() {
        for (input, answer) in [
            ("t/1.in", "t/1.ans"),
            ("t/built-in-sort.in", "t/built-in-sort.out"),
            ("t/input0.txt", "t/output0.txt"),
            ("t/input/input7.txt", "t/output/output7.txt"),
            ("t/hiring.in.3", "t/hiring.out.3"),
            ("t/01", "t/01.a"),
            ("t/in/5.txt", "t/out/5.txt"),
            ("t/HIRING.IN", "t/HIRING.OUT"),
        ] {
            assert!(
                is_named_as_input(Path::new(input)) && !is_named_as_input(Path::new(answer)),
                "{input}"
            );
            assert!(answers_to(Path::new(input)).contains(&answer.into()), "{input}");
        }
        for other in ["README", "input_validator.cpp", "check-in.py", "notes.txt"] {
            assert!(!is_named_as_input(Path::new(other)), "{other}");
        }
    }
}

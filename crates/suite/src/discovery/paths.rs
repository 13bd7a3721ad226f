//! Measures how similar two paths are, for pairing inputs with answers.
//!
//! A path is split into *tokens*: its runs of letters and of digits, without case or leading zeros.
//! `In/Test07.txt` becomes `in test 7 txt`.
//!
//! The word lists below are a last resort for damaged files. Valid tests pair without them.

use std::path::Path;

const INPUT_WORDS: [&str; 4] = ["in", "inp", "input", "inputs"];
const ANSWER_WORDS: [&str; 10] =
    ["a", "ans", "answer", "answers", "exp", "expect", "expected", "out", "output", "outputs"];

fn is_input_word(token: &str) -> bool {
    INPUT_WORDS.contains(&token)
}

fn is_answer_word(token: &str) -> bool {
    ANSWER_WORDS.contains(&token)
}

/// Whether a token may identify a test. `in`, `out` or `txt` only says what kind of file it is.
pub(super) fn may_identify(token: &str) -> bool {
    !is_input_word(token) && !is_answer_word(token) && token != "txt"
}

fn is_number(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_digit())
}

fn tokens_of(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.to_lowercase().chars().collect();
    let class = |each: &char| (each.is_ascii_digit(), each.is_alphanumeric());
    let mut tokens = Vec::new();
    for run in characters.chunk_by(|left, right| class(left) == class(right)) {
        if run[0].is_alphanumeric() {
            let zeros = run[..run.len() - 1].iter().take_while(|&&each| each == '0').count();
            tokens.push(run[zeros..].iter().collect());
        }
    }
    tokens
}

/// Replaces each number by `#`, along with a lone letter straight after it, as in `2b`.
fn mask_numbers(text: &str) -> String {
    let characters: Vec<char> = text.to_lowercase().chars().collect();
    let class = |each: &char| (each.is_ascii_digit(), each.is_alphabetic());
    let mut masked = String::new();
    for run in characters.chunk_by(|left, right| class(left) == class(right)) {
        let is_suffix = run.len() == 1 && run[0].is_alphabetic() && masked.ends_with('#');
        if run[0].is_ascii_digit() {
            masked.push('#');
        } else if !is_suffix {
            masked.extend(run);
        }
    }
    masked
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether two folder names differ only as `in` and `out` do.
pub(super) fn are_input_and_answer_folders(input: &Path, answer: &Path) -> bool {
    let renaming = Renaming::between(&tokens_of(&file_name(input)), &tokens_of(&file_name(answer)));
    match (&renaming.removed[..], &renaming.added[..]) {
        ([removed], [added]) => is_input_word(removed) && is_answer_word(added),
        _ => false,
    }
}

/// The tokens to remove from an input's path and to add, to get its answer's path: `in` to `out`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Renaming {
    /// Both lists are sorted.
    removed: Vec<String>,
    added: Vec<String>,
}

impl Renaming {
    fn between(input: &[String], answer: &[String]) -> Self {
        let mut removed = input.to_vec();
        let mut added = Vec::new();
        for token in answer {
            match removed.iter().position(|other| other == token) {
                Some(index) => drop(removed.swap_remove(index)),
                None => added.push(token.clone()),
            }
        }
        removed.sort();
        added.sort();
        Self { removed, added }
    }

    /// Whether this renaming keeps every part of the test's name that `other` keeps.
    pub fn keeps_as_much_as(&self, other: &Self) -> bool {
        self.removed.iter().all(|token| !may_identify(token) || other.removed.contains(token))
    }

    /// Whether this renaming adds a word such as `out`, and no word that could name a test.
    pub fn adds_only_answer_words(&self) -> bool {
        self.added.iter().any(|token| is_answer_word(token))
            && !self.added.iter().any(|token| may_identify(token))
    }
}

/// A path, split into tokens.
pub(super) struct PathTokens {
    text: String,
    all: Vec<String>,
    /// The index in `all` where the file name begins.
    name_start: usize,
    /// The extension in lower case, if it is a word.
    pub ending: Option<String>,
    /// The path with `#` for each number, so files that differ only in numbers share a pattern.
    pub pattern: String,
    /// The extension, or if there is none, the file name with its numbers masked.
    name_pattern: String,
    is_in_input_folder: bool,
}

impl PathTokens {
    pub fn of(path: &Path) -> Self {
        let text = path.to_string_lossy().into_owned();
        let folder = path.parent().unwrap_or(Path::new(""));
        let name = file_name(path);
        let all = tokens_of(&text);
        let ending = path.extension().map(|ending| ending.to_string_lossy().to_lowercase());
        let ending = ending.filter(|ending| ending.chars().all(char::is_alphabetic));
        let name_pattern = match &ending {
            Some(ending) => ending.clone(),
            None if name.chars().any(|each| each.is_ascii_digit()) => mask_numbers(&name),
            None => String::new(),
        };
        Self {
            name_start: all.len() - tokens_of(&name).len(),
            pattern: mask_numbers(&text),
            is_in_input_folder: is_input_word(&file_name(folder).to_lowercase()),
            text,
            all,
            ending,
            name_pattern,
        }
    }

    pub fn name(&self) -> &[String] {
        &self.all[self.name_start..]
    }

    pub fn numbers(&self) -> Vec<&str> {
        numbers_among(&self.all)
    }

    pub fn numbers_in_name(&self) -> Vec<&str> {
        numbers_among(self.name())
    }

    pub fn all(&self) -> &[String] {
        &self.all
    }

    /// All tokens but the extension.
    pub fn stem(&self) -> &[String] {
        &self.all[..self.all.len().saturating_sub(self.ending.is_some().into())]
    }

    /// Whether the file is named like `1.in`, `input3.txt` or `in/5.txt`.
    pub fn is_named_as_input(&self) -> bool {
        match self.name().iter().rfind(|token| !is_number(token) && *token != "txt") {
            Some(last_word) => is_input_word(last_word),
            None => self.is_in_input_folder,
        }
    }

    /// The extension and the first word of the file name. Inputs that share either form a series,
    /// in which all inputs should have an answer, or none.
    pub fn series(&self) -> impl Iterator<Item = &String> {
        let first_word = self.name().first().filter(|token| !is_number(token));
        [&self.name_pattern].into_iter().chain(first_word)
    }

    pub fn renaming_to(&self, answer: &Self) -> Renaming {
        Renaming::between(&self.all, &answer.all)
    }

    /// The tokens of the file's name that say which test it is: `big 3` for `big3.dat`.
    fn test_name(&self) -> impl Iterator<Item = &String> {
        let name = self.name();
        let stem = &name[..name.len().saturating_sub(self.ending.is_some().into())];
        stem.iter().filter(|token| may_identify(token))
    }

    pub fn has_test_name(&self) -> bool {
        self.test_name().next().is_some()
    }

    pub fn is_test_name_kept_by(&self, answer: &Self) -> bool {
        self.test_name().all(|token| answer.all.contains(token))
    }

    /// Whether the paths' numbers agree, except that one path may have extra numbers: `day1/3.in`
    /// and `out/3.out`, or `3.in` and `3.ans2`.
    pub fn has_numbers_that_fit(&self, answer: &Self) -> bool {
        let is_within = |few: Vec<&str>, many: Vec<&str>| {
            let mut many = many.into_iter();
            few.into_iter().all(|number| many.any(|other| other == number))
        };
        let in_name = self.numbers_in_name();
        !in_name.is_empty()
            && answer.numbers_in_name().starts_with(&in_name)
            && (is_within(self.numbers(), answer.numbers())
                || is_within(answer.numbers(), self.numbers()))
    }

    /// How many tokens must be added, removed or replaced to turn one path into the other.
    pub fn distance_in_tokens(&self, other: &Self) -> usize {
        // Skip the common prefix. It is most of an absolute path, and cannot change the distance.
        let common =
            self.all.iter().zip(&other.all).take_while(|(own, other)| own == other).count();
        let [own, other]: [Vec<&String>; 2] =
            [self, other].map(|path| path.all[common..].iter().collect());
        strsim::generic_levenshtein(&own, &other)
    }

    pub fn distance_in_characters(&self, other: &Self) -> usize {
        let letters = self.text.chars().zip(other.text.chars());
        let common: usize =
            letters.take_while(|(own, other)| own == other).map(|it| it.0.len_utf8()).sum();
        strsim::levenshtein(&self.text[common..], &other.text[common..])
    }
}

fn numbers_among(tokens: &[String]) -> Vec<&str> {
    tokens.iter().map(String::as_str).filter(|token| is_number(token)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_falls_into_tokens_and_a_pattern() {
        let path = PathTokens::of(Path::new("In/Sub02/hiring.in.10b"));
        assert_eq!(path.all, ["in", "sub", "2", "hiring", "in", "10", "b"]);
        assert_eq!(path.pattern, "in/sub#/hiring.in.#");
        assert_eq!(PathTokens::of(Path::new("t/00.a")).all, ["t", "0", "a"]);
        assert_eq!(PathTokens::of(Path::new("t/00.a")).pattern, "t/#.a");
    }

    #[test]
    fn only_the_last_word_of_a_name_calls_a_file_an_input() {
        for input in ["1.in", "input0.txt", "hiring.in.3", "in/5.txt", "HIRING.INP"] {
            assert!(PathTokens::of(Path::new(input)).is_named_as_input(), "{input}");
        }
        for other in ["README", "input_validator.cpp", "check-in.py", "in/notes.txt", "out/01"] {
            assert!(!PathTokens::of(Path::new(other)).is_named_as_input(), "{other}");
        }
    }
}

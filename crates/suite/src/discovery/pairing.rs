//! Decides which files are test inputs, and which answer file belongs to which input.
//!
//! People name tests in many ways: `1.in` and `1.out`, `input/a.txt` and `output/a.txt`, `07` and
//! `07.a`. So there is no list of naming schemes. Content distinguishes valid inputs from answers,
//! and each answer goes to the input with the most similar path. A damaged file is the hard case,
//! since its content proves nothing. It is recognised from the valid files around it.
//!
//! # Terms
//!
//! - A file's *side* is whether it is an input or an answer.
//! - Its *pattern* is its path with `#` for each number.
//! - A *renaming* is the change of words from an input's path to its answer's, such as `dat` to
//!   `res`.
//! - A *test's name* is the part of a file name that identifies the test: `big 3` in `big3.in`.
//!
//! # The steps
//!
//! Take this folder, in which `3.res` and `big.res` are empty and `odd.dat` holds junk:
//!
//! ```text
//! 1.dat  2.dat  3.dat  big.dat  odd.dat  notes.txt
//! 1.res  2.res  3.res  big.res  odd.res
//! ```
//!
//! 1. [`sides`] gives each file a side where it can. The evidence, strongest first, is: other files
//!    with the same pattern, a name such as `x.in`, the file's content, and an extension shared
//!    with nearby inputs. `3.res` is an answer because `1.res` and `2.res` are. `odd.dat` is an
//!    input by its extension. `big.res` and `notes.txt` get no side.
//! 2. [`Pairing::place_answers`] gives each answer to the nearest input with the same numbers in
//!    its path. Ties go to the most common renaming, then to a path that keeps the test's name,
//!    then to the fewest changed letters. Each pair makes its renaming *known*: here `dat` to
//!    `res`.
//! 3. [`Pairing::find_damaged_inputs`] applies known renamings backwards, from an unpaired answer
//!    to a file with no side.
//! 4. [`Pairing::find_damaged_answers`] applies them forwards, which pairs `big.res`. Failing that,
//!    it takes a file that keeps the test's name and either holds numbers or is named as an answer.
//! 5. [`Pairing::find_answers_among_inputs`] finds answer files that hold a copy of their input.
//!
//! # What is left
//!
//! An input without an answer is still a test. Its answer counts as missing only if other inputs of
//! its *series*, those with the same extension or first word, have answers. An input that resembles
//! none of the answered inputs is a *stray*, and counts only if it is valid.
//!
//! Any other file is left out. `notes.txt` is harmless. A file that looks like part of a test gets
//! [`LeftOut::may_be`] set, which fails the audit.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hiring_harness::replay::UNFETCHED;

use super::content::Content;
use super::index::PathIndex;
use super::paths::{PathTokens, Renaming};
use super::{LeftOut, Side, Test};

/// A file that may be a part of a test.
pub(super) struct ListedFile {
    pub path: PathBuf,
    pub tokens: PathTokens,
    pub content: Content,
    /// The file is in an answer folder beside the user's folder, so it is not an input.
    pub is_outside: bool,
}

impl ListedFile {
    fn side_by_content(&self) -> Option<Side> {
        match self.content {
            Content::Input => Some(Side::Input),
            Content::Answer => Some(Side::Answer),
            _ => None,
        }
    }
}

pub(super) fn pair(files: Vec<ListedFile>) -> (Vec<Test>, Vec<LeftOut>) {
    let mut pairing = Pairing::new(&files);
    pairing.place_answers();
    pairing.find_damaged_inputs();
    pairing.find_damaged_answers();
    pairing.find_answers_among_inputs();
    (pairing.tests(), pairing.left_out())
}

/// Each file's side, as far as that is known before pairing.
fn sides(files: &[ListedFile]) -> Vec<Option<Side>> {
    let mut by_pattern: BTreeMap<&str, SideCounts> = BTreeMap::new();
    let mut input_endings = BTreeSet::new();
    for file in files {
        let counts = by_pattern.entry(&file.tokens.pattern).or_default();
        counts.answers += usize::from(file.content == Content::Answer);
        if file.content == Content::Input {
            counts.inputs += 1;
            input_endings.insert((file.path.parent(), &file.tokens.ending));
        }
    }
    let side = |file: &ListedFile| {
        if let Some(side) = side_by_pattern(file, by_pattern[&*file.tokens.pattern]) {
            return Some(side);
        }
        if file.is_outside {
            return file.side_by_content().map(|_| Side::Answer);
        }
        let ends_as_inputs_do = input_endings.contains(&(file.path.parent(), &file.tokens.ending));
        // Some layouts give the answer the input's name in another folder, as in `out/1.in`.
        let is_answer_apart = file.content == Content::Answer && !ends_as_inputs_do;
        if file.tokens.is_named_as_input() && !is_answer_apart {
            return Some(Side::Input);
        }
        let is_ending_distinctive = match file.tokens.ending.as_deref() {
            None => false,
            Some("txt") => file.content == Content::Trivial,
            Some(_) => true,
        };
        file.side_by_content()
            .or((is_ending_distinctive && ends_as_inputs_do).then_some(Side::Input))
    };
    files.iter().map(side).collect()
}

/// How many files of one pattern hold an input, and how many hold an answer.
#[derive(Clone, Copy, Default)]
struct SideCounts {
    inputs: usize,
    answers: usize,
}

/// The side of the other files with the same pattern, if they all agree. It takes two such files to
/// overrule the file's own content.
fn side_by_pattern(file: &ListedFile, pattern: SideCounts) -> Option<Side> {
    let own = file.side_by_content();
    let other_inputs = pattern.inputs - usize::from(own == Some(Side::Input));
    let other_answers = pattern.answers - usize::from(own == Some(Side::Answer));
    let enough = if own.is_some() { 2 } else { 1 };
    match (other_inputs, other_answers) {
        (inputs, 0) if inputs >= enough => Some(Side::Input),
        (0, answers) if answers >= enough => Some(Side::Answer),
        _ => None,
    }
}

/// The state of the pairing. Files are identified by their index in `files`.
struct Pairing<'a> {
    files: &'a [ListedFile],
    sides: Vec<Option<Side>>,
    /// Every input with its answers, the most similar path first.
    answers_of: BTreeMap<usize, Vec<usize>>,
    is_paired: Vec<bool>,
    /// The known renamings, each from an input to its first answer.
    renamings: BTreeSet<Renaming>,
}

impl<'a> Pairing<'a> {
    fn new(files: &'a [ListedFile]) -> Self {
        let mut pairing = Self {
            files,
            sides: sides(files),
            answers_of: BTreeMap::new(),
            is_paired: vec![false; files.len()],
            renamings: BTreeSet::new(),
        };
        for input in pairing.unpaired(Some(Side::Input)) {
            if !files[input].is_outside {
                pairing.add_input(input);
            }
        }
        pairing
    }

    fn add_input(&mut self, input: usize) {
        self.is_paired[input] = true;
        self.answers_of.insert(input, Vec::new());
    }

    fn unpaired(&self, side: Option<Side>) -> Vec<usize> {
        let files = 0..self.files.len();
        files.filter(|&file| self.sides[file] == side && !self.is_paired[file]).collect()
    }

    fn tokens(&self, file: usize) -> &'a PathTokens {
        &self.files[file].tokens
    }

    fn renaming(&self, input: usize, answer: usize) -> Renaming {
        self.tokens(input).renaming_to(self.tokens(answer))
    }

    fn index<'b>(&self, files: impl IntoIterator<Item = &'b usize>) -> PathIndex<'a> {
        PathIndex::of(files.into_iter().map(|&file| (file, self.tokens(file))))
    }

    /// The `inputs` whose paths have the numbers of `answer`, and differ from it in the fewest
    /// tokens.
    fn nearest_inputs(&self, inputs: &PathIndex<'a>, answer: usize) -> Vec<usize> {
        let answer = self.tokens(answer);
        let distance = |input| self.tokens(input).distance_in_tokens(answer);
        all_with_least(inputs.inputs_for(answer), distance)
    }

    fn place_answers(&mut self) {
        let index = self.index(self.answers_of.keys());
        let answers = self.unpaired(Some(Side::Answer)).into_iter();
        let nearest: Vec<(usize, Vec<usize>)> =
            answers.map(|answer| (answer, self.nearest_inputs(&index, answer))).collect();
        // Among equally near inputs, the renaming that suits the most answers decides.
        let mut votes: BTreeMap<Renaming, usize> = BTreeMap::new();
        for (answer, inputs) in &nearest {
            for &input in inputs {
                *votes.entry(self.renaming(input, *answer)).or_default() += 1;
            }
        }
        let mut pairs = Vec::new();
        for (answer, inputs) in nearest {
            let rank = |input: usize| {
                let [from, to] = [input, answer].map(|file| self.tokens(file));
                let votes = Reverse(votes[&self.renaming(input, answer)]);
                let is_renamed = !from.is_test_name_kept_by(to);
                (from.distance_in_tokens(to), votes, is_renamed, from.distance_in_characters(to))
            };
            if let [input] = all_with_least(inputs, rank)[..] {
                pairs.push((rank(input), input, answer));
            }
        }
        pairs.sort();
        for (_, input, answer) in pairs {
            self.try_to_pair(input, answer);
        }
    }

    /// Pairs the two files. An input takes a second answer only if that answer's path keeps as much
    /// of the input's name as the first answer's does. So `small.out`, whose input is missing, does
    /// not go to `big.in`.
    fn try_to_pair(&mut self, input: usize, answer: usize) {
        let renaming = self.renaming(input, answer);
        match self.answers_of[&input].first() {
            None => drop(self.renamings.insert(renaming)),
            Some(&first) if renaming.keeps_as_much_as(&self.renaming(input, first)) => {}
            Some(_) => return,
        }
        self.answers_of.entry(input).or_default().push(answer);
        self.is_paired[answer] = true;
    }

    /// Finds the input of each unpaired answer, by applying a known renaming backwards.
    fn find_damaged_inputs(&mut self) {
        let index = self.index(&self.unpaired(None));
        for answer in self.unpaired(Some(Side::Answer)) {
            let is_its_input = |&file: &usize| {
                !self.files[file].is_outside
                    && !self.is_paired[file]
                    && self.renamings.contains(&self.renaming(file, answer))
            };
            if let Some(input) =
                index.with_numbers_of(self.tokens(answer)).into_iter().find(is_its_input)
            {
                self.add_input(input);
                self.try_to_pair(input, answer);
            }
        }
    }

    fn find_damaged_answers(&mut self) {
        let index = self.index(self.answers_of.keys());
        for file in self.unpaired(None) {
            let mut inputs = self.nearest_inputs(&index, file);
            inputs.retain(|&input| self.is_damaged_answer(input, file));
            let distance = |input| self.tokens(input).distance_in_characters(self.tokens(file));
            if let [input] = all_with_least(inputs, distance)[..] {
                self.try_to_pair(input, file);
            }
        }
    }

    /// Finds answer files that hold a copy of their input, and so were first taken for inputs.
    fn find_answers_among_inputs(&mut self) {
        let is_unanswered =
            |pairing: &Self, input| pairing.answers_of.get(&input).is_some_and(Vec::is_empty);
        let mut unanswered: Vec<usize> = self.answers_of.keys().copied().collect();
        unanswered.retain(|&input| !self.renamings.is_empty() && is_unanswered(self, input));
        let index = self.index(&unanswered);
        for input in unanswered {
            let is_its_answer = |&file: &usize| {
                file != input
                    && is_unanswered(self, file)
                    && self.renamings.contains(&self.renaming(input, file))
            };
            if is_unanswered(self, input)
                && let Some(answer) =
                    index.with_numbers_of(self.tokens(input)).into_iter().find(is_its_answer)
            {
                self.answers_of.remove(&answer);
                self.try_to_pair(input, answer);
            }
        }
    }

    /// Whether `file` is a damaged answer to `input`. The less its content looks like an answer,
    /// the more its path must.
    fn is_damaged_answer(&self, input: usize, file: usize) -> bool {
        let renaming = self.renaming(input, file);
        if self.renamings.contains(&renaming) {
            return true;
        }
        if !self.tokens(input).is_test_name_kept_by(self.tokens(file)) {
            return false;
        }
        let is_first = self.answers_of[&input].is_empty();
        match self.files[file].content {
            Content::Numbers => true,
            Content::Trivial if is_first && self.tokens(input).has_test_name() => true,
            _ => renaming.adds_only_answer_words(),
        }
    }

    fn tests(&self) -> Vec<Test> {
        let answered = self.answers_of.iter().filter(|(_, answers)| !answers.is_empty());
        let answered_series: BTreeSet<&String> =
            answered.flat_map(|(&input, _)| self.tokens(input).series()).collect();
        let valid_inputs = self.files.iter().filter(|file| file.content == Content::Input);
        let test_folders: BTreeSet<&Path> =
            valid_inputs.filter_map(|it| it.path.parent()).collect();
        let mut tests = Vec::new();
        let is_fetched = |file: &&usize| self.files[**file].content != Content::LfsPointer;
        for (&input, all_answers) in self.answers_of.iter().filter(|(input, _)| is_fetched(input)) {
            let mut answers = all_answers
                .iter()
                .filter(is_fetched)
                .map(|&answer| self.files[answer].path.clone());
            let mut test = Test::of_file(self.files[input].path.clone());
            test.answer = answers.next();
            test.other_answers = answers.collect();
            test.lacks_answer = all_answers.is_empty()
                && self.tokens(input).series().any(|series| answered_series.contains(series));
            let is_unlike_the_tests = !test.lacks_answer && !self.tokens(input).is_named_as_input();
            test.is_stray = all_answers.is_empty()
                && !answered_series.is_empty()
                && (is_unlike_the_tests || self.is_text_above_tests(input, &test_folders));
            tests.push(test);
        }
        tests
    }

    /// Whether `file` is non-test text in a folder above all tests: `makefile.in` next to `in/`.
    fn is_text_above_tests(&self, file: usize, test_folders: &BTreeSet<&Path>) -> bool {
        let ListedFile { path, content, .. } = &self.files[file];
        let is_above = |own: &Path| test_folders.iter().all(|it| *it != own && it.starts_with(own));
        *content == Content::Other && path.parent().is_some_and(is_above)
    }

    fn left_out(&self) -> Vec<LeftOut> {
        let mut left_out = Vec::new();
        for (file, ListedFile { path, tokens, content, is_outside }) in
            self.files.iter().enumerate()
        {
            let (reason, may_be) = match (self.sides[file], content) {
                (side, Content::LfsPointer) if side.is_some() || !is_media(tokens) => {
                    (UNFETCHED, side.or(Some(Side::Input)))
                }
                _ if self.is_paired[file] => continue,
                (Some(Side::Answer), _) if tokens.is_named_as_input() && !is_outside => {
                    ("named as an input, but it holds an answer", Some(Side::Input))
                }
                (Some(Side::Answer), _) => {
                    ("an answer that matches no single input", Some(Side::Answer))
                }
                _ if *is_outside => continue,
                (_, Content::Numbers) => {
                    ("numbers, but neither an input nor an answer", Some(Side::Input))
                }
                (_, Content::Unreadable) => ("it cannot be read", Some(Side::Input)),
                (_, Content::NotRegularFile) => ("not a regular file", None),
                _ => ("neither an input nor the answer to one", None),
            };
            left_out.push(LeftOut { path: path.clone(), reason, may_be });
        }
        left_out
    }
}

/// Whether the file is a document, picture or program. Like tests, those are often in Git LFS.
fn is_media(tokens: &PathTokens) -> bool {
    let endings = ["pdf", "png", "jpg", "jpeg", "gif", "svg", "eps", "doc", "docx", "exe", "jar"];
    tokens.ending.as_deref().is_some_and(|ending| endings.contains(&ending))
}

fn all_with_least<Key: Ord>(files: Vec<usize>, key: impl Fn(usize) -> Key) -> Vec<usize> {
    let keys: Vec<Key> = files.iter().map(|&file| key(file)).collect();
    let least = keys.iter().min();
    let keyed = files.into_iter().zip(&keys);
    keyed.filter(|(_, key)| Some(*key) == least).map(|(file, _)| file).collect()
}

#[cfg(test)]
mod tests;

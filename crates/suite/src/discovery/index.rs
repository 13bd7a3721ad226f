//! An index that finds the few paths most like a given path, so that pairing is not quadratic.
//!
//! Paths are grouped by the numbers in them, which is usually enough. A group that is still large
//! is sorted by several keys, and a path is compared only with its neighbours in each order. An
//! input and its answer differ at the start of the path, at the end, or in a few words, so at least
//! one order puts them side by side.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use super::paths::{PathTokens, may_identify};

/// In a group of at most this many files, every file is a candidate.
const SMALL_GROUP: usize = 32;
const ORDERS: usize = 4;
/// How many neighbours to take on each side of a path, in each order.
const NEIGHBOURS: usize = 2;

/// The index of paths. Each file is identified by a number that the caller chooses.
#[derive(Default)]
pub(super) struct PathIndex<'a> {
    by_numbers: HashMap<Vec<&'a str>, FileGroup<'a>>,
    by_numbers_in_name: HashMap<Vec<&'a str>, FileGroup<'a>>,
}

#[derive(Default)]
struct FileGroup<'a> {
    files: Vec<(usize, &'a PathTokens)>,
    /// Computed on first use.
    sorted: OnceCell<SortedGroup<'a>>,
}

struct SortedGroup<'a> {
    /// How many files have each token. Omits tokens that all files have, and words such as `out`.
    counts: HashMap<&'a str, usize>,
    /// For each order, the sorted keys with the indices of their files.
    orders: [Vec<(String, usize)>; ORDERS],
}

impl<'a> PathIndex<'a> {
    pub fn of(files: impl IntoIterator<Item = (usize, &'a PathTokens)>) -> Self {
        let mut index = Self::default();
        for file @ (_, path) in files {
            index.by_numbers.entry(path.numbers()).or_default().files.push(file);
            index.by_numbers_in_name.entry(path.numbers_in_name()).or_default().files.push(file);
        }
        index
    }

    /// Candidate files with exactly the same numbers as `path`.
    pub fn with_numbers_of(&self, path: &'a PathTokens) -> Vec<usize> {
        let group = self.by_numbers.get(&path.numbers());
        group.into_iter().flat_map(|group| group.near(path)).map(|(file, _)| file).collect()
    }

    /// Candidate inputs with the same numbers as `answer`, or else with extra or missing ones.
    pub fn inputs_for(&self, answer: &'a PathTokens) -> Vec<usize> {
        let mut inputs = self.with_numbers_of(answer);
        if inputs.is_empty() {
            let numbers = answer.numbers_in_name();
            let groups =
                (1..=numbers.len()).filter_map(|len| self.by_numbers_in_name.get(&numbers[..len]));
            let near = groups.flat_map(|group| group.near(answer));
            inputs.extend(near.filter(|(_, it)| it.has_numbers_that_fit(answer)).map(|it| it.0));
        }
        inputs
    }
}

impl<'a> FileGroup<'a> {
    fn near(&self, path: &PathTokens) -> Vec<(usize, &'a PathTokens)> {
        if self.files.len() <= SMALL_GROUP {
            return self.files.clone();
        }
        let mut indices = Vec::new();
        let SortedGroup { counts, orders } = self.sorted.get_or_init(|| self.sort());
        for (sorted, key) in orders.iter().zip(sort_keys(path, counts)) {
            let middle = sorted.partition_point(|(other, _)| *other < key);
            let around = middle.saturating_sub(NEIGHBOURS)..sorted.len().min(middle + NEIGHBOURS);
            indices.extend(sorted[around].iter().map(|&(_, index)| index));
        }
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(|index| self.files[index]).collect()
    }

    fn sort(&self) -> SortedGroup<'a> {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for (_, path) in &self.files {
            for token in path.all().iter().collect::<HashSet<_>>() {
                *counts.entry(token).or_default() += 1;
            }
        }
        counts.retain(|token, count| *count < self.files.len() && may_identify(token));
        let mut orders: [Vec<(String, usize)>; ORDERS] = Default::default();
        for (index, (_, path)) in self.files.iter().enumerate() {
            for (order, key) in orders.iter_mut().zip(sort_keys(path, &counts)) {
                order.push((key, index));
            }
        }
        orders.iter_mut().for_each(|order| order.sort_unstable());
        SortedGroup { counts, orders }
    }
}

/// A path's key in each order. At least one key is nearly the same for an input and its answer.
fn sort_keys(path: &PathTokens, counts: &HashMap<&str, usize>) -> [String; ORDERS] {
    let mut distinctive: Vec<&str> = path.all().iter().map(String::as_str).collect();
    distinctive.retain(|token| counts.contains_key(token));
    // Rarest tokens first. Equally rare tokens keep their order, which tells `a/b` from `b/a`.
    distinctive.sort_by_key(|token| counts[token].ilog2());
    [
        // For `abcin` and `abcout`.
        path.all().join(" "),
        // For `inabc` and `outabc`, also in two folders.
        path.stem().join(" ").chars().rev().collect(),
        // For `in/abcdata` and `keys/abckey`.
        path.name().join(" "),
        // For `tasks/abc/data.txt` and `keys/abc/key.txt`.
        distinctive.join(" "),
    ]
}

//! Aligns the tokens of an item with its old version, and tells renames from real edits.
//!
//! One name in place of another is a rename only if all of this holds:
//!
//! - the sources declare the new name more often than they did, and the old one less often, so
//!   `max` in place of `min` is an edit;
//! - a declaration of the old name has turned into a declaration of the new name;
//! - within the item the two names map one to one, so swapping two names is an edit.

use std::collections::{HashMap, HashSet};

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::outline::{Item, Outline};
use super::tokens::Token;

pub(super) struct Renames<'a> {
    /// For each name, the number of declarations now minus the number at the base commit.
    gains: HashMap<&'a str, i64>,
    /// The old and the new name of each declaration that is renamed.
    declared: HashSet<(&'a str, &'a str)>,
}

/// How the tokens of an item line up with those of its old version.
#[derive(Default)]
pub(super) struct Alignment<'a> {
    /// Each old token, with the new token that took its place.
    pairs: Vec<(&'a Token, &'a Token)>,
    /// The offsets of new tokens, and of the tokens on either side of a deletion.
    pub unpaired: Vec<usize>,
    /// The offsets of the new tokens that are names and did not merely move within the item.
    pub new_names: Vec<usize>,
}

impl<'a> Renames<'a> {
    pub fn new(old: &'a [Outline], new: impl Iterator<Item = &'a Outline>) -> Self {
        let mut gains = HashMap::new();
        for declared in old.iter().flat_map(|outline| &outline.declared) {
            *gains.entry(&*declared.name).or_default() -= 1;
        }
        for declared in new.flat_map(|outline| &outline.declared) {
            *gains.entry(&*declared.name).or_default() += 1;
        }
        Self { gains, declared: HashSet::new() }
    }

    fn are_alike(&self, old: &str, new: &str) -> bool {
        let gain = |name: &str| self.gains.get(name).copied().unwrap_or(0);
        old == new || (gain(old) < 0 && gain(new) > 0)
    }

    pub fn may_have_become(&self, old: &Item, new: &Item) -> bool {
        let [old_owner, new_owner] = [old, new].map(|item| item.owner.as_deref().unwrap_or(""));
        self.are_alike(&old.name, &new.name) && self.are_alike(old_owner, new_owner)
    }

    /// Whether the tokens are the same one by one, apart from names that may have been renamed.
    pub fn are_all_alike(&self, old: &[&Token], new: &[&Token]) -> bool {
        let is_alike = |(old, new): (&&Token, &&Token)| {
            old.is_built == new.is_built && self.are_alike(&old.text, &new.text)
        };
        old.len() == new.len() && old.iter().zip(new).all(is_alike)
    }

    pub fn align(&self, old: &[&'a Token], new: &[&'a Token]) -> Alignment<'a> {
        let mut alignment = Alignment::default();
        if self.are_all_alike(old, new) {
            alignment.pairs.extend(old.iter().copied().zip(new.iter().copied()));
            return alignment;
        }
        let keys = |tokens: &[&'a Token]| -> Vec<(&str, bool)> {
            tokens.iter().map(|token| (&*token.text, token.is_built)).collect()
        };
        let (mut all_removed, mut all_added): (HashSet<&str>, Vec<&Token>) = Default::default();
        for operation in capture_diff_slices(Algorithm::Myers, &keys(old), &keys(new)) {
            let (tag, removed, added) = operation.as_tag_tuple();
            if self.are_all_alike(&old[removed.clone()], &new[added.clone()]) {
                alignment
                    .pairs
                    .extend(old[removed].iter().copied().zip(new[added].iter().copied()));
                continue;
            }
            all_removed.extend(old[removed].iter().map(|token| &*token.text));
            all_added.extend(&new[added.clone()]);
            let mut marked = new[added.clone()].to_vec();
            if tag == DiffTag::Delete {
                marked =
                    new[added.start.saturating_sub(1)..new.len().min(added.start + 1)].to_vec();
                // A deletion next to the keyword must not make an `if` or a loop count as new.
                if let Some(keyword) =
                    marked.iter().position(|it| ["if", "while", "for"].contains(&&*it.text))
                {
                    marked.remove(keyword);
                }
            }
            alignment.unpaired.extend(marked.iter().map(|token| token.range.start));
        }
        all_added.retain(|it| {
            it.text.starts_with(|first: char| first.is_alphabetic() || first == '_')
                && !all_removed.contains(&*it.text)
        });
        alignment.new_names = all_added.iter().map(|token| token.range.start).collect();
        alignment
    }

    /// Call this for every item before the first call of `edits`. `outline` is the new file.
    pub fn note_declarations(&mut self, alignment: &Alignment<'a>, outline: &Outline) {
        for (old, new) in alignment.pairs.iter().filter(|(old, new)| old.text != new.text) {
            if outline.declared.iter().any(|declared| declared.at == new.range.start) {
                self.declared.insert((&old.text, &new.text));
            }
        }
    }

    /// The offsets of the tokens that differ by more than a rename.
    pub fn edits(&self, alignment: &Alignment<'a>) -> Vec<usize> {
        let names: HashSet<(&str, &str)> =
            alignment.pairs.iter().map(|(old, new)| (&*old.text, &*new.text)).collect();
        let is_rename = |pair: (&str, &str)| {
            let is_rival = |other: &(&str, &str)| (other.0 == pair.0) != (other.1 == pair.1);
            self.declared.contains(&pair) && !names.iter().any(is_rival)
        };
        let mut edits = alignment.unpaired.clone();
        for (old, new) in &alignment.pairs {
            if old.text != new.text && !is_rename((&old.text, &new.text)) {
                edits.push(new.range.start);
            }
        }
        edits
    }
}

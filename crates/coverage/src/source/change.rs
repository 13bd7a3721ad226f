//! Finds what differs from the base, and the code that uses it.
//!
//! Items are compared token by token, so comments and layout never count. Each is compared with
//! the nearest item of its name in any file, so a move does not count either. Nor does a rename: one
//! name in place of another, where the sources now declare the new one more often than they did
//! and the old one less often. `max` in place of `min` changes no declaration, and so is a change.

use std::collections::{BTreeSet, HashMap};

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::File;
use super::mentions::{Mentions, Place};
use super::outline::{Item, Kind, Outline};
use super::tokens::Token;

#[derive(Default)]
pub(crate) struct Change {
    /// The tokens that are new, and those on either side of any that are gone.
    pub edits: BTreeSet<Place>,
    /// The mentions of what holds them.
    pub uses: BTreeSet<Place>,
}

impl Change {
    /// `files` are the outlines of those among `now` that are Rust modules.
    pub fn find(files: &[Outline], mentions: &Mentions, now: &[File], before: &[File]) -> Self {
        let is_in = |file: &File, others: &[File]| {
            others.iter().any(|other| other.path == file.path && other.text == file.text)
        };
        let old: Vec<Outline> =
            before.iter().filter(|file| !is_in(file, now)).filter_map(Outline::of).collect();
        let mut new = Vec::new();
        let mut edits = BTreeSet::new();
        for file in now.iter().filter(|file| !is_in(file, before)) {
            match files.iter().position(|outline| outline.path == file.path) {
                Some(index) => new.push(index),
                None => edits.extend(inclusions(files, file)),
            }
        }

        let renames = Renames::new(&old, new.iter().map(|&file| &files[file]));
        for file in new {
            for item in 0..files[file].items.len() {
                let offsets = edits_of_item(&files[file], item, &old, &renames);
                edits.extend(offsets.into_iter().map(|offset| Place { file, offset }));
            }
        }
        let uses = uses_of(files, mentions, &edits);
        Self { edits, uses }
    }
}

/// Where a file that is no module is named, as in `include!("table.in")`.
fn inclusions(files: &[Outline], included: &File) -> Vec<Place> {
    let ending = format!("{}\"", included.path.file_name().unwrap_or_default().display());
    let mut places = Vec::new();
    for (file, outline) in files.iter().enumerate() {
        let names = outline.tokens.iter().filter(|token| token.text.ends_with(&ending));
        places.extend(names.map(|token| Place { file, offset: token.range.start }));
    }
    places
}

/// For each name, how many more declarations it has than it had.
struct Renames<'a>(HashMap<&'a str, i64>);

impl<'a> Renames<'a> {
    fn new(old: &'a [Outline], new: impl Iterator<Item = &'a Outline>) -> Self {
        let mut gains = HashMap::new();
        for declared in old.iter().flat_map(|outline| &outline.declared) {
            *gains.entry(&*declared.name).or_default() -= 1;
        }
        for declared in new.flat_map(|outline| &outline.declared) {
            *gains.entry(&*declared.name).or_default() += 1;
        }
        Self(gains)
    }

    fn are_alike(&self, old: &str, new: &str) -> bool {
        let gain = |name: &str| self.0.get(name).copied().unwrap_or(0);
        old == new || (gain(old) < 0 && gain(new) > 0)
    }

    fn are_all_alike(&self, old: &[&str], new: &[&str]) -> bool {
        old.len() == new.len() && old.iter().zip(new).all(|(old, new)| self.are_alike(old, new))
    }

    fn may_have_become(&self, old: &Item, new: &Item) -> bool {
        let [old_owner, new_owner] = [old, new].map(|item| item.owner.as_deref().unwrap_or(""));
        self.are_alike(&old.name, &new.name) && self.are_alike(old_owner, new_owner)
    }
}

/// The fewest edits by which any old item becomes this one. Without an old one, all of it is new.
fn edits_of_item(
    outline: &Outline,
    item: usize,
    old_files: &[Outline],
    renames: &Renames<'_>,
) -> Vec<usize> {
    let tokens = outline.tokens_of(item);
    let item = &outline.items[item];
    let mut fewest: Vec<usize> = tokens.iter().map(|token| token.range.start).collect();
    for old_file in old_files {
        for (index, old_item) in old_file.items.iter().enumerate() {
            if !renames.may_have_become(old_item, item) {
                continue;
            }
            let edits = edits_between(&old_file.tokens_of(index), &tokens, renames);
            // Under another name, an item that differs may only happen to share some tokens.
            if edits.len() < fewest.len() && (edits.is_empty() || old_item.name == item.name) {
                fewest = edits;
            }
        }
    }
    fewest
}

fn edits_between(old: &[&Token], new: &[&Token], renames: &Renames<'_>) -> Vec<usize> {
    let old_texts: Vec<&str> = old.iter().map(|token| &*token.text).collect();
    let new_texts: Vec<&str> = new.iter().map(|token| &*token.text).collect();
    if renames.are_all_alike(&old_texts, &new_texts) {
        return Vec::new();
    }
    let mut offsets = Vec::new();
    for operation in capture_diff_slices(Algorithm::Myers, &old_texts, &new_texts) {
        let (tag, gone, mut come) = operation.as_tag_tuple();
        if renames.are_all_alike(&old_texts[gone], &new_texts[come.clone()]) {
            continue;
        }
        if tag == DiffTag::Delete {
            come = come.start.saturating_sub(1)..new.len().min(come.start + 1);
        }
        offsets.extend(new[come].iter().map(|token| token.range.start));
    }
    offsets
}

/// A function's change counts for the lines that call it. That of a definition also counts for
/// whatever is defined by it, and so on.
fn uses_of(files: &[Outline], mentions: &Mentions, edits: &BTreeSet<Place>) -> BTreeSet<Place> {
    let mut uses = BTreeSet::new();
    let mut pending: Vec<Place> = edits.iter().copied().collect();
    let mut done = BTreeSet::new();
    while let Some(Place { file, offset }) = pending.pop() {
        let outline = &files[file];
        let Some(index) = outline.item_at(offset) else { continue };
        let item = &outline.items[index];
        let mut found = Vec::new();
        if done.insert((file, index)) {
            found.extend(mentions.of_item(files, file, item));
        }
        if item.kind == Kind::Type
            && let Some(member) =
                outline.declared_in(&item.range).filter(|it| it.at <= offset).last()
        {
            found.extend(mentions.of_member(files, file, item, &member.name));
        }
        for place in found {
            if uses.insert(place) && is_in_definition(&files[place.file], place.offset) {
                pending.push(place);
            }
        }
    }
    uses
}

fn is_in_definition(outline: &Outline, offset: usize) -> bool {
    let kind = outline.item_at(offset).map(|item| outline.items[item].kind);
    !matches!(kind, None | Some(Kind::Function { is_const: false, .. }))
}

//! Diffs the sources against the base commit, and finds the code that depends on the edits.
//!
//! Items are compared token by token, so comments and layout are not edits. Each item is compared
//! with the most similar old item of the same name in any file, so moving an item is not an edit.
//! Nor is a rename, which `renames.rs` detects.

use std::collections::BTreeSet;

use super::SourceFile;
use super::mentions::{FileOffset, Mentions};
use super::outline::{Item, ItemKind, Outline};
use super::renames::{Alignment, Renames};

#[derive(Default)]
pub(crate) struct Change {
    /// New tokens, and the tokens on either side of a deletion.
    pub edits: BTreeSet<FileOffset>,
    /// The edited tokens that are newly written names, not names that moved within their item.
    pub new_names: BTreeSet<FileOffset>,
    /// The mentions of a changed constant, type or macro, where the change takes effect.
    pub uses: BTreeSet<FileOffset>,
    /// The mentions of a changed function.
    pub calls: BTreeSet<FileOffset>,
}

impl Change {
    /// `files` holds the parsed form of some files of `now`, including every changed Rust file.
    pub fn find(
        files: &[Outline],
        mentions: &Mentions,
        now: &[SourceFile],
        before: &[SourceFile],
        is_under_test: &dyn Fn(FileOffset) -> bool,
    ) -> Self {
        let old: Vec<Outline> =
            before.iter().filter(|file| !file.is_among(now)).filter_map(Outline::of).collect();
        let mut new = Vec::new();
        let mut change = Self::default();
        for file in now.iter().filter(|file| !file.is_among(before)) {
            new.extend(files.iter().position(|outline| outline.path == file.path));
            change.edits.extend(inclusions(files, file));
        }
        change.add_edits(files, &new, &old);
        change.edits.retain(|&place| is_under_test(place));
        change.add_newly_used_functions(files, mentions, &old);
        change.edits.retain(|&place| is_under_test(place));
        change.add_uses(files, mentions);
        change.add_new_expansions(files, mentions);
        change
    }

    fn add_edits(&mut self, files: &[Outline], new: &[usize], old: &[Outline]) {
        let mut renames = Renames::new(old, new.iter().map(|&file| &files[file]));
        let mut candidates: Vec<(Pairing, Alignment<'_>)> = Vec::new();
        for &file in new {
            for item in 0..files[file].items.len() {
                candidates.extend(old_versions(files, (file, item), old, &renames));
            }
        }
        // Pair the most similar items first. An old item pairs only once, so its copies are new.
        candidates.sort_by_key(|(pairing, it)| (it.unpaired.len(), pairing.has_moved));
        let (mut paired_new, mut paired_old) = (BTreeSet::new(), BTreeSet::new());
        candidates.retain(|(Pairing { new, old, .. }, _)| {
            let is_free = !paired_new.contains(new) && !paired_old.contains(old);
            is_free && paired_new.insert(*new) && paired_old.insert(*old)
        });

        for (pairing, alignment) in &candidates {
            renames.note_declarations(alignment, &files[pairing.new.0]);
        }
        for (Pairing { new: (file, _), .. }, alignment) in &candidates {
            let offsets = renames.edits(alignment).into_iter();
            let place = |offset: usize| FileOffset { file: *file, offset };
            self.edits.extend(offsets.map(place));
            self.new_names.extend(alignment.new_names.iter().copied().map(place));
        }
        for &file in new {
            for item in 0..files[file].items.len() {
                if !paired_new.contains(&(file, item)) {
                    self.edits.extend(places_of(files, file, item));
                }
            }
        }
    }

    /// Marks a function as edited if all its uses are new, since it never had to run before.
    fn add_newly_used_functions(
        &mut self,
        files: &[Outline],
        mentions: &Mentions,
        old: &[Outline],
    ) {
        let old_uses = |name: &str| {
            let tokens = old.iter().flat_map(|outline| &outline.tokens);
            let declared = old.iter().flat_map(|outline| &outline.declared);
            let all = tokens.filter(|token| token.is_built && token.text == name).count();
            all.saturating_sub(declared.filter(|declared| declared.name == name).count())
        };
        let mut functions = items_with_mentions(files, mentions, Item::is_function);
        functions.retain(|(_, _, places)| !places.is_empty());
        let mut revived: BTreeSet<FileOffset> = BTreeSet::new();
        let is_newly_used = |(file, item, places): &(usize, usize, Vec<FileOffset>),
                             revived: &BTreeSet<FileOffset>| {
            let within_revived = places.iter().filter(|it| revived.contains(it)).count();
            places.iter().all(|place| self.edits.contains(place) || revived.contains(place))
                && old_uses(&files[*file].items[*item].name) <= within_revived
        };
        while let Some(at) = functions.iter().position(|it| is_newly_used(it, &revived)) {
            let (file, item, _) = functions.swap_remove(at);
            revived.extend(places_of(files, file, item));
        }
        self.edits.extend(revived);
    }

    /// An edited call of a macro expands to new branches, though the macro's own text is old.
    fn add_new_expansions(&mut self, files: &[Outline], mentions: &Mentions) {
        let mut macros = items_with_mentions(files, mentions, |item| item.kind == ItemKind::Macro);
        // A macro called from a newly expanded macro is newly expanded too.
        let is_new = |call: &FileOffset, uses: &BTreeSet<FileOffset>| {
            let arguments = files[call.file].arguments_of_macro_at(call.offset);
            let end = arguments.map_or(call.offset + 1, |arguments| arguments.end);
            let whole = *call..FileOffset { offset: end, ..*call };
            self.edits.range(whole.clone()).chain(uses.range(whole)).next().is_some()
        };
        let mut uses = self.uses.clone();
        while let Some(at) =
            macros.iter().position(|it| it.2.iter().any(|call| is_new(call, &uses)))
        {
            let (file, item, _) = macros.swap_remove(at);
            uses.extend(places_of(files, file, item));
        }
        self.uses = uses;
    }

    /// Finds the mentions of edited items, transitively through constants, types and macros.
    fn add_uses(&mut self, files: &[Outline], mentions: &Mentions) {
        let mut pending: Vec<FileOffset> = self.edits.iter().copied().collect();
        let mut done = BTreeSet::new();
        while let Some(FileOffset { file, offset }) = pending.pop() {
            let outline = &files[file];
            let Some(index) = outline.item_at(offset) else { continue };
            let item = &outline.items[index];
            let mut found = Vec::new();
            if done.insert((file, index)) {
                found.extend(mentions.of_item(files, file, item));
            }
            if item.kind == ItemKind::Type
                && let Some(member) =
                    outline.declared_in(&item.range).filter(|it| it.at <= offset).last()
            {
                found.extend(mentions.of_member(files, file, item, &member.name));
            }
            let places = if item.is_function() { &mut self.calls } else { &mut self.uses };
            for place in found {
                if places.insert(place) && is_in_definition(&files[place.file], place.offset) {
                    pending.push(place);
                }
            }
        }
    }
}

/// A new item and a candidate old version, each as (file index, item index).
struct Pairing {
    new: (usize, usize),
    old: (usize, usize),
    has_moved: bool,
}

/// The old items that may be earlier versions of the item `new`.
fn old_versions<'a>(
    files: &'a [Outline],
    new: (usize, usize),
    old_files: &'a [Outline],
    renames: &Renames<'a>,
) -> Vec<(Pairing, Alignment<'a>)> {
    let outline = &files[new.0];
    let (item, tokens) = (&outline.items[new.1], outline.tokens_of(new.1));
    let mut versions = Vec::new();
    for (file, old_file) in old_files.iter().enumerate() {
        for (index, old_item) in old_file.items.iter().enumerate() {
            if !renames.may_have_become(old_item, item) {
                continue;
            }
            let old_tokens = old_file.tokens_of(index);
            // Under a new name, require an exact match: a partial one could be a coincidence. Test
            // this before aligning, or every removed item would be diffed against every added one.
            if old_item.name == item.name || renames.are_all_alike(&old_tokens, &tokens) {
                let alignment = renames.align(&old_tokens, &tokens);
                let has_moved = old_file.path != outline.path;
                versions.push((Pairing { new, old: (file, index), has_moved }, alignment));
            }
        }
    }
    versions
}

/// The file index, item index and mentions of each item that `is_wanted`.
fn items_with_mentions(
    files: &[Outline],
    mentions: &Mentions,
    is_wanted: fn(&Item) -> bool,
) -> Vec<(usize, usize, Vec<FileOffset>)> {
    let mut items = Vec::new();
    for (file, outline) in files.iter().enumerate() {
        for (index, item) in outline.items.iter().enumerate().filter(|(_, item)| is_wanted(item)) {
            items.push((file, index, mentions.of_item(files, file, item)));
        }
    }
    items
}

fn places_of(files: &[Outline], file: usize, item: usize) -> Vec<FileOffset> {
    let tokens = files[file].tokens_of(item).into_iter();
    tokens.map(|token| FileOffset { file, offset: token.range.start }).collect()
}

/// The places that include a file, as in `include!("table.in")`.
fn inclusions(files: &[Outline], included: &SourceFile) -> Vec<FileOffset> {
    let ending = format!("{}\"", included.path.file_name().unwrap_or_default().display());
    let mut places = Vec::new();
    for (file, outline) in files.iter().enumerate() {
        let is_in_a_call = |at: usize| {
            let earlier = &outline.tokens[at.saturating_sub(12)..at];
            earlier.iter().any(|token| token.text.starts_with("include"))
        };
        for (at, token) in outline.tokens.iter().enumerate() {
            if token.text.ends_with(&ending) && is_in_a_call(at) {
                places.push(FileOffset { file, offset: token.range.start });
            }
        }
    }
    places
}

fn is_in_definition(outline: &Outline, offset: usize) -> bool {
    let kind = outline.item_at(offset).map(|item| outline.items[item].kind);
    !matches!(kind, None | Some(ItemKind::Function { is_const: false }))
}

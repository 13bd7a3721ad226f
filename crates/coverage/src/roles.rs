//! Gives each coverage block its role, which says how the diff affects the block.

use std::collections::BTreeSet;

use crate::blocks::Linkage;
use crate::source::branches::BranchKind;
use crate::source::change::Change;
use crate::source::mentions::{FileOffset, Mentions};
use crate::source::outline::ItemKind;
use crate::{Blocks, ChangeRole, Scope, SourceSpan, Sources};

impl Blocks {
    pub(crate) fn assign_roles(&mut self, sources: &Sources) {
        let Some(before) = &sources.before else { return };
        let is_under_test = |place: FileOffset| !self.is_harness_code(place.file, place.offset);
        let mentions = Mentions::new(&self.files, &is_under_test);
        let change = Change::find(&self.files, &mentions, &sources.now, before, &is_under_test);
        let roles = [
            (&change.calls, ChangeRole::Caller),
            (&change.uses, ChangeRole::Dependent),
            (&change.edits, ChangeRole::Changed),
        ];
        let mut touched_items = BTreeSet::new();
        for (places, role) in roles {
            let mut indices: Vec<usize> =
                places.iter().filter_map(|&it| self.block_at(it)).collect();
            if role >= ChangeRole::Dependent {
                indices.extend(self.decided_at(places, &change.new_names));
            }
            for index in
                indices.into_iter().flat_map(|it| self.expansions_of(it)).collect::<Vec<_>>()
            {
                let block = &mut self.blocks[index];
                block.role = role;
                touched_items.insert((block.file, block.item));
            }
        }
        for block in &mut self.blocks {
            if touched_items.contains(&(block.file, block.item)) {
                block.role = block.role.max(ChangeRole::SameFunction);
            }
        }
        self.mark_continuations();
        self.mark_uncertain_linkage(&mentions, &change.edits);
    }

    /// Requires the block that follows a changed block to run too. A changed statement may exit
    /// early, as `let … else` or `?` does, and so decides whether the old code after it runs.
    fn mark_continuations(&mut self) {
        let mut is_after_a_change = BTreeSet::new();
        for block in &mut self.blocks {
            if block.role == ChangeRole::Changed {
                is_after_a_change.insert((block.file, block.branch));
            } else if is_after_a_change.remove(&(block.file, block.branch)) {
                block.role = ChangeRole::Dependent;
            }
        }
    }

    /// Linkage is known only for the instrumented build. If edited code differs between builds, as
    /// `debug_assert!` does, the release build may link a function that the instrumented one drops.
    /// In that case, every function that linked code mentions gets uncertain linkage.
    fn mark_uncertain_linkage(&mut self, mentions: &Mentions, edits: &BTreeSet<FileOffset>) {
        let item_at =
            |place: &FileOffset| Some((place.file, self.files[place.file].item_at(place.offset)?));
        let asks_which_build = |(file, item): (usize, usize)| {
            let tokens = self.files[file].tokens_in(&self.files[file].items[item].range);
            self.files[file].scope == Scope::Library
                && tokens
                    .iter()
                    .any(|it| it.text.starts_with("debug_assert") || it.text == "observed")
        };
        let edited: BTreeSet<(usize, usize)> = edits.iter().filter_map(item_at).collect();
        if !edited.into_iter().any(asks_which_build) {
            return;
        }
        let is_linked = |key: (usize, usize)| self.linkage.get(&key) == Some(&Linkage::Linked);
        let mut uncertain: Vec<(usize, usize)> = self.linkage.keys().copied().collect();
        uncertain.retain(|&(file, item)| {
            let function = &self.files[file].items[item];
            // A constant may hold a pointer to the function, and constants have no linkage.
            let may_ship = |(file, item): (usize, usize)| {
                let is_held = !self.files[file].items[item].is_function()
                    && function.kind != ItemKind::Function { is_const: true };
                is_held || is_linked((file, item))
            };
            let users = mentions.of_item(&self.files, file, function);
            self.files[file].scope == Scope::Library
                && users.iter().filter_map(item_at).any(may_ship)
        });
        self.linkage.extend(uncertain.into_iter().map(|key| (key, Linkage::Uncertain)));
    }

    /// The block that a token belongs to, always within the token's own branch. Keywords, patterns
    /// and types between two blocks join the later block, and closing brackets the earlier one.
    pub(crate) fn block_at(&self, FileOffset { file, offset }: FileOffset) -> Option<usize> {
        let outline = &self.files[file];
        let branch = outline.branch_at(offset)?;
        let first = self.blocks.partition_point(|block| block.file < file);
        let of_the_file = (first..self.blocks.len()).take_while(|&at| self.blocks[at].file == file);
        let own: Vec<usize> = of_the_file.filter(|&at| self.blocks[at].branch == branch).collect();
        let range = |index: &&usize| &self.blocks[**index].range;
        let holding = own.iter().rfind(|index| range(index).contains(&offset));
        let earlier = own.iter().rfind(|index| range(index).start <= offset);
        let later = own.iter().find(|index| range(index).start > offset);
        let is_closing = outline.text[offset..].starts_with([')', ']', '}', ';', ',']);
        let nearest = if is_closing { earlier.or(later) } else { later.or(earlier) };
        holding.or(nearest).copied()
    }

    /// The first block of each branch whose condition contains one of `places`.
    ///
    /// The fall-through of an `if` without `else` is included only if the `if` is new, or its
    /// condition has a new name in it. Many such conditions are guards that always hold, and
    /// rephrasing a guard adds no branch.
    fn decided_at(
        &self,
        places: &BTreeSet<FileOffset>,
        new_names: &BTreeSet<FileOffset>,
    ) -> Vec<usize> {
        let mut seen = BTreeSet::new();
        let mut indices = Vec::new();
        for (index, block) in self.blocks.iter().enumerate() {
            let branch = &self.files[block.file].branches[block.branch];
            let place = |offset: usize| FileOffset { file: block.file, offset };
            let has_one_of = |places: &BTreeSet<FileOffset>| {
                let mut conditions = branch.conditions.iter();
                conditions.any(|it| places.range(place(it.start)..place(it.end)).next().is_some())
            };
            let is_decided = match branch.kind {
                BranchKind::MissingElse { keyword } => {
                    places.contains(&place(keyword))
                        || (has_one_of(places) && has_one_of(new_names))
                }
                _ => has_one_of(places),
            };
            if is_decided && seen.insert((block.file, block.branch)) {
                indices.push(index);
            }
        }
        indices
    }

    /// The line spans of all functions and macros that the diff affects.
    pub fn changed_lines(&self) -> Vec<SourceSpan> {
        let touched = self.blocks.iter().filter(|block| block.role > ChangeRole::Unchanged);
        let items: BTreeSet<(usize, usize)> = touched.map(|it| (it.file, it.item)).collect();
        let lines =
            |(file, item): (usize, usize)| self.lines(file, &self.files[file].items[item].range);
        items.into_iter().map(lines).collect()
    }

    /// The text of the lines that the diff affects, plus the definitions of the constants they use.
    pub fn changed_text(&self) -> String {
        let mut lines = BTreeSet::new();
        for block in self.blocks.iter().filter(|block| block.role >= ChangeRole::Caller) {
            let outline = &self.files[block.file];
            // Skip code that is not built, such as tests: its constants are not solver thresholds.
            if outline.tokens_in(&block.range).iter().all(|token| token.is_built) {
                let SourceSpan { first, last, .. } = self.lines(block.file, &block.range);
                lines.extend((first..=last).map(|line| (block.file, line)));
            }
        }
        let mut text = String::new();
        for (file, line) in lines {
            let outline = &self.files[file];
            text += &outline.text[outline.line_start(line)..outline.line_start(line + 1)];
        }
        let mut constants: Vec<(&str, &str)> = Vec::new();
        for outline in &self.files {
            let own = outline.items.iter().filter(|item| item.kind == ItemKind::Constant);
            constants.extend(own.map(|item| (&*item.name, &outline.text[item.range.clone()])));
        }
        let is_named = |text: &str, name: &str| {
            text.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == name)
        };
        while let Some(at) = constants.iter().position(|(name, _)| is_named(&text, name)) {
            text += constants.swap_remove(at).1;
            text.push('\n');
        }
        text
    }
}

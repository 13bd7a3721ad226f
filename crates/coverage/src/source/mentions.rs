//! Finds where a name is used, from the tokens alone.
//!
//! Without types, `.add(…)` may be any method of that name. A false match only demands coverage of
//! unrelated code, and a missed match hides a use. Neither error can hide an edited branch.

use std::collections::HashMap;

use super::Scope;
use super::outline::{Item, Outline};

/// A byte offset in the file with the given index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FileOffset {
    pub file: usize,
    pub offset: usize,
}

/// Maps each word to its occurrences, as (file index, token index).
pub(crate) struct Mentions(HashMap<String, Vec<(usize, usize)>>);

impl Mentions {
    pub fn new(files: &[Outline], is_under_test: &dyn Fn(FileOffset) -> bool) -> Self {
        let mut all: HashMap<String, Vec<(usize, usize)>> = HashMap::new();
        for (file, outline) in files.iter().enumerate() {
            for (index, token) in outline.tokens.iter().enumerate() {
                let offset = token.range.start;
                if token.is_word()
                    && token.is_built
                    && outline.item_at(offset).is_some()
                    && is_under_test(FileOffset { file, offset })
                {
                    all.entry(token.text.clone()).or_default().push((file, index));
                }
            }
        }
        Self(all)
    }

    /// Where other items use `item`, which is defined in the file `home`.
    pub fn of_item(&self, files: &[Outline], home: usize, item: &Item) -> Vec<FileOffset> {
        self.of_name(files, home, item, &item.name, |outline, index| {
            let [prefix, separator, after] = neighbours(outline, index);
            let user = outline.item_at(outline.tokens[index].range.start);
            let user = user.map(|user| &outline.items[user]);
            match (prefix, separator, &item.owner) {
                (_, Some("."), owner) => owner.is_some() && matches!(after, Some("(" | "::")),
                (Some("Self"), Some("::"), owner) => user.is_some_and(|it| it.owner == *owner),
                // A prefix that is not a type's name may be a module or a type parameter.
                (Some(path), Some("::"), Some(owner)) => path == owner || !is_type_name(path),
                (Some(path), Some("::"), None) => !path.starts_with(char::is_uppercase),
                (_, _, Some(_)) => false,
                (_, _, None) => user.is_none_or(|user| {
                    let mut locals = outline.declared_in(&user.range);
                    !locals.any(|it| it.name == item.name && !item.range.contains(&it.at))
                }),
            }
        })
    }

    /// Where other items use a field or variant of the type `item`. Many types share field names,
    /// so only files that name the type are searched.
    pub fn of_member(
        &self,
        files: &[Outline],
        home: usize,
        item: &Item,
        name: &str,
    ) -> Vec<FileOffset> {
        let mut places = self.of_name(files, home, item, name, |outline, index| {
            let [prefix, separator, after] = neighbours(outline, index);
            match (prefix, separator) {
                (Some(path), Some("::")) => {
                    name.starts_with(char::is_uppercase) && (path == item.name || path == "Self")
                }
                (_, Some(".")) => after != Some("("),
                _ => false,
            }
        });
        places.retain(|place| files[place.file].tokens.iter().any(|it| it.text == item.name));
        places
    }

    fn of_name(
        &self,
        files: &[Outline],
        home: usize,
        item: &Item,
        name: &str,
        is_meant: impl Fn(&Outline, usize) -> bool,
    ) -> Vec<FileOffset> {
        let mut places = Vec::new();
        for &(file, index) in self.0.get(name).into_iter().flatten() {
            let outline = &files[file];
            let offset = outline.tokens[index].range.start;
            let is_within_itself = file == home && item.range.contains(&offset);
            let is_declaration = outline.declared.iter().any(|declared| declared.at == offset);
            // The solver's crates cannot use items of the other crates.
            let is_a_dependency =
                outline.scope == Scope::Command || files[home].scope != Scope::Command;
            let is_visible =
                is_a_dependency && (!item.is_private || is_within_module(outline, &files[home]));
            if !is_within_itself && !is_declaration && is_visible && is_meant(outline, index) {
                places.push(FileOffset { file, offset });
            }
        }
        places
    }
}

/// The two tokens before the token at `index`, and the token after it.
fn neighbours(outline: &Outline, index: usize) -> [Option<&str>; 3] {
    [-2, -1, 1].map(|step| Some(&*outline.tokens.get(index.checked_add_signed(step)?)?.text))
}

/// A single capital letter is assumed to be a type parameter.
fn is_type_name(word: &str) -> bool {
    word.len() > 1 && word.starts_with(char::is_uppercase)
}

/// Whether `file` is the file of `module` or of one of its submodules.
fn is_within_module(file: &Outline, module: &Outline) -> bool {
    let has_the_folder = ["lib.rs", "mod.rs"].iter().any(|name| module.path.ends_with(name));
    let folder = if has_the_folder {
        module.path.with_file_name("")
    } else {
        module.path.with_extension("")
    };
    file.path == module.path || file.path.starts_with(folder)
}

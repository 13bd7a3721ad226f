//! Finds where a name is used, from the tokens alone.
//!
//! Without types, `.add(…)` may be any method of that name. A mention too many makes unrelated
//! code run, and one too few hides a use. Neither hides an edited branch.

use std::collections::HashMap;

use super::Scope;
use super::outline::{Item, Outline};

/// A place in one of the files.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub file: usize,
    pub offset: usize,
}

/// The file and the index of every token, by its text.
pub(crate) struct Mentions(HashMap<String, Vec<(usize, usize)>>);

impl Mentions {
    pub fn new(files: &[Outline], is_under_test: &dyn Fn(Place) -> bool) -> Self {
        let mut all: HashMap<String, Vec<(usize, usize)>> = HashMap::new();
        for (file, outline) in files.iter().enumerate() {
            for (index, token) in outline.tokens.iter().enumerate() {
                let offset = token.range.start;
                if token.is_word()
                    && token.is_built
                    && outline.item_at(offset).is_some()
                    && is_under_test(Place { file, offset })
                {
                    all.entry(token.text.clone()).or_default().push((file, index));
                }
            }
        }
        Self(all)
    }

    /// Where other items use this one, which stands in the file `home`.
    pub fn of_item(&self, files: &[Outline], home: usize, item: &Item) -> Vec<Place> {
        self.of_name(files, home, item, &item.name, |outline, index| {
            let before = |back: usize| index.checked_sub(back).map(|at| &*outline.tokens[at].text);
            let after = outline.tokens.get(index + 1).map(|token| &*token.text);
            let user = outline.item_at(outline.tokens[index].range.start);
            let user = user.map(|user| &outline.items[user]);
            match (before(2), before(1), &item.owner) {
                (_, Some("."), owner) => owner.is_some() && matches!(after, Some("(" | "::")),
                (Some("Self"), Some("::"), owner) => user.is_some_and(|it| it.owner == *owner),
                // Anything but a type's name may be a module, or stand for any type.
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

    /// Where other items use a field or a variant of this type. Many types have a field of one name,
    /// so only the files that name the type are looked at.
    pub fn of_member(&self, files: &[Outline], home: usize, item: &Item, name: &str) -> Vec<Place> {
        let mut places = self.of_name(files, home, item, name, |outline, index| {
            let before = |back: usize| index.checked_sub(back).map(|at| &*outline.tokens[at].text);
            let after = outline.tokens.get(index + 1).map(|token| &*token.text);
            match (before(2), before(1)) {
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
    ) -> Vec<Place> {
        let mut places = Vec::new();
        for &(file, index) in self.0.get(name).into_iter().flatten() {
            let outline = &files[file];
            let offset = outline.tokens[index].range.start;
            let is_within_itself = file == home && item.range.contains(&offset);
            let is_declaration = outline.declared.iter().any(|declared| declared.at == offset);
            // The library's crates depend on no others.
            let is_a_dependency =
                outline.scope == Scope::Command || files[home].scope != Scope::Command;
            let is_visible =
                is_a_dependency && (!item.is_private || is_within_module(outline, &files[home]));
            if !is_within_itself && !is_declaration && is_visible && is_meant(outline, index) {
                places.push(Place { file, offset });
            }
        }
        places
    }
}

/// One capital alone is a type parameter.
fn is_type_name(word: &str) -> bool {
    word.len() > 1 && word.starts_with(char::is_uppercase)
}

/// Whether a file is a module's own, or that of a module within it.
fn is_within_module(file: &Outline, module: &Outline) -> bool {
    let has_the_folder = ["lib.rs", "mod.rs"].iter().any(|name| module.path.ends_with(name));
    let folder = if has_the_folder {
        module.path.with_file_name("")
    } else {
        module.path.with_extension("")
    };
    file.path == module.path || file.path.starts_with(folder)
}

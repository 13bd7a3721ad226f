//! Parses the `.d` files in which rustc and cargo list the input files of a build.

use std::fs;
use std::path::{Path, PathBuf};

/// The dependencies in the first rule of a `.d` file. Relative paths are not resolved.
pub(crate) fn read(path: &Path) -> Option<Vec<PathBuf>> {
    parse(&fs::read_to_string(path).ok()?)
}

/// A rule reads `result: first second`, as in a makefile, and a space within a name is `\ `.
fn parse(text: &str) -> Option<Vec<PathBuf>> {
    let (_, names) = text.lines().next()?.split_once(": ")?;
    // No path can hold a zero byte, so it is a safe placeholder for the escaped spaces.
    let names = names.replace("\\ ", "\0");
    let names = names.split(' ').filter(|name| !name.is_empty());
    Some(names.map(|name| name.replace('\0', " ").into()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_hold_spaces() {
        let names = parse("/a\\ b/x.d: src/lib.rs /c\\ d/e.rs\n\nsrc/lib.rs:\n").unwrap();
        assert_eq!(names, [Path::new("src/lib.rs"), Path::new("/c d/e.rs")]);
        assert_eq!(parse(""), None);
    }
}

//! A hash of the sources that decide what a run of the solver does. The build script uses it too.

use std::fs;
use std::path::{Path, PathBuf};

const CRATES: [&str; 9] =
    ["problem", "runner", "solver", "oracle", "gen", "judge", "corpus", "harness", "cli"];

/// The files and folders that count.
pub fn inputs(root: &Path) -> Vec<PathBuf> {
    let parts = ["src", "Cargo.toml", "build.rs", "data"];
    let of_crates = CRATES.iter().flat_map(|name| parts.map(|part| root.join(name).join(part)));
    let paths =
        ["Cargo.toml", "Cargo.lock"].map(|name| root.join(name)).into_iter().chain(of_crates);
    paths.filter(|path| path.exists()).collect()
}

pub fn of(root: &Path) -> String {
    let mut hasher = sha1_smol::Sha1::new();
    let walk = |path: PathBuf| walkdir::WalkDir::new(path).follow_links(true).sort_by_file_name();
    for entry in inputs(root).into_iter().flat_map(walk).flatten() {
        // An editor's swap files and backups are no sources.
        let name = entry.file_name().to_string_lossy();
        if !name.starts_with(['.', '#'])
            && !name.ends_with('~')
            && let Ok(content) = fs::read(entry.path())
        {
            let within = entry.path().strip_prefix(root).unwrap_or(entry.path());
            hasher.update(format!("{} {}\n", within.display(), content.len()).as_bytes());
            hasher.update(&content);
        }
    }
    hasher.digest().to_string()
}

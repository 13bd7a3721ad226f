//! Embeds the solver's sources for `Code::built_in`, the fallback when there is no checkout.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name: &str| env::var(name).expect("set by cargo");
    let own_folder = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    let version = variable("CARGO_PKG_VERSION");

    let mut rows = String::new();
    for (name, place) in [("solver", "solver"), ("problem", "crates/problem")] {
        // The crate may be in this workspace, in a registry's cache, or vendored.
        let folders = [
            own_folder.join("../..").join(place),
            own_folder.with_file_name(format!("hiring-{name}-{version}")),
            own_folder.with_file_name(format!("hiring-{name}")),
        ];
        let mut folders = folders.into_iter().filter_map(|folder| folder.canonicalize().ok());
        let Some(folder) = folders.find(|folder| holds_package(folder, name)) else {
            // Embed nothing rather than a part. A run then reports that it probed no constants.
            rows.clear();
            break;
        };
        for file in rust_files(&folder.join("src"))? {
            let within = Path::new(place).join(file.strip_prefix(&folder).expect("found there"));
            // Watch each file and not the folder, or an editor's swap file would cause a rebuild.
            println!("cargo::rerun-if-changed={}", file.display());
            writeln!(rows, "({within:?}, include_bytes!({file:?})),").expect("it is a string");
        }
    }
    fs::write(Path::new(&variable("OUT_DIR")).join("sources.rs"), format!("&[\n{rows}]"))
}

fn holds_package(folder: &Path, name: &str) -> bool {
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    manifest.contains(&format!("name = \"hiring-{name}\""))
}

/// Skips hidden files, and unit tests, whose constants are not thresholds of the solver.
fn rust_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or(".");
        if name.starts_with('.') || name == "tests.rs" || name == "tests" {
            continue;
        }
        if path.is_dir() {
            files.extend(rust_files(&path)?);
        } else if path.is_file() && name.ends_with(".rs") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

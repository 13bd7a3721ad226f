//! Generates an `include_bytes!` for each file in `data/`, so that the binary embeds the corpus.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=data");
    let folder = |variable: &str| PathBuf::from(env::var_os(variable).expect("set by cargo"));
    let data = folder("CARGO_MANIFEST_DIR").join("data");
    // Anything may be missing: `corpus regen` must build in order to restore it.
    let cases = fs::read_dir(data.join("cases")).into_iter().flatten();
    let mut paths = cases.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "in" || ending == "ans"));
    paths.extend(Some(data.join("manifest.json")).filter(|path| path.exists()));
    paths.sort();
    let row = |path: &PathBuf| {
        let name = path.strip_prefix(&data).expect("listed from there");
        format!(
            "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/data/\", {name:?}))),\n"
        )
    };
    let rows: String = paths.iter().map(row).collect();
    fs::write(folder("OUT_DIR").join("files.rs"), format!("&[\n{rows}]"))
}

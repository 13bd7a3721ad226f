//! Records which sources this binary is built from, so that it can tell when it is stale.

#[path = "src/fingerprint.rs"]
mod fingerprint;

use std::path::PathBuf;

fn main() {
    let own = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("set by cargo"));
    let root = own.parent().unwrap_or(&own);
    println!("cargo::rerun-if-changed=build.rs");
    // A packaged crate has no workspace around it, and so matches no checkout.
    let is_in_workspace = own.ends_with("cli");
    for path in fingerprint::inputs(root).iter().filter(|_| is_in_workspace) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let hash = if is_in_workspace { fingerprint::of(root) } else { String::new() };
    println!("cargo::rustc-env=HIRING_SOURCES={hash}");
}

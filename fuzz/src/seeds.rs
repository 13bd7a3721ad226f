//! Lets a plain `cargo fuzz run` start from the committed seeds.
//!
//! cargo-fuzz reads only `fuzz/corpus/TARGET/`. git ignores that folder, since fuzzing fills it and
//! minimising empties it. So the seeds live in `fuzz/seeds/TARGET/`, and are copied when needed.

use std::path::Path;
use std::{fs, io};

use crate::Target;

/// Copies the seeds into `fuzz/corpus/TARGET/`, if that folder is on the command line and is empty.
pub(crate) fn fill_empty_corpus(target: Target) -> io::Result<()> {
    let fuzz = Path::new(env!("CARGO_MANIFEST_DIR"));
    let Ok(corpus) = fuzz.join(format!("corpus/{target}")).canonicalize() else { return Ok(()) };
    let mut arguments = std::env::args_os().skip(1);
    if arguments.any(|argument| fs::canonicalize(argument).is_ok_and(|path| path == corpus)) {
        copy_if_empty(&fuzz.join(format!("seeds/{target}")), &corpus)?;
    }
    Ok(())
}

fn copy_if_empty(seeds: &Path, corpus: &Path) -> io::Result<()> {
    if fs::read_dir(corpus)?.next().is_none() {
        for seed in fs::read_dir(seeds)? {
            let seed = seed?;
            fs::copy(seed.path(), corpus.join(seed.file_name()))?;
        }
    }
    Ok(())
}

//! Fills a private folder so that a command works there as it does in the user's, and can overwrite
//! nothing of theirs by a relative path.
//!
//! Folders are made anew. Code is linked, since a program may find its own parts by its real path.
//! Any other file is copied, or left out.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::ProgramSpec;
use crate::build::{is_executable, starts_with};
use crate::scratch::PREFIX;

/// Files that a command may load by a relative path without naming them.
const CODE_ENDINGS: [&str; 12] =
    ["class", "jar", "py", "js", "rb", "pl", "sh", "toml", "lock", "so", "dylib", "dll"];
/// A folder with one of these belongs to a build tool, which is to use the real one.
const TOOL_MARKS: [&str; 2] = ["CACHEDIR.TAG", "pyvenv.cfg"];
const TOOL_FOLDERS: [&str; 2] = ["node_modules", ".git"];
/// The user's folder may be their home. So no further subfolder is filled after this many entries,
/// unless the command names it.
const MAX_ENTRIES: usize = 2000;
/// A larger file is copied only if the command names it.
const MAX_COPIED_BYTES: u64 = 64 << 10;

/// A folder that is yet to be filled. The least comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    is_unnamed: bool,
    is_hidden: bool,
    depth: usize,
    path: PathBuf,
}

/// `reserved` are paths within the folder that must not come from the user's.
pub(crate) fn mirror(spec: &ProgramSpec, reserved: &[&Path], to: &Path) -> io::Result<()> {
    let top = Waiting { is_unnamed: false, is_hidden: false, depth: 0, path: PathBuf::new() };
    let mut waiting = BTreeSet::from([top]);
    let mut entries = 0;
    while let Some(folder) = waiting.pop_first() {
        for entry in fs::read_dir(spec.directory.join(&folder.path)).into_iter().flatten().flatten()
        {
            entries += 1;
            if folder.is_unnamed && entries > MAX_ENTRIES {
                return Ok(());
            }
            let name = entry.file_name().to_string_lossy().into_owned();
            let within = folder.path.join(entry.file_name());
            let (real, private) = (entry.path(), to.join(&within));
            let is_named = is_named_by(&spec.command, &name);
            if reserved.contains(&&*within) || name.starts_with(PREFIX) {
                continue;
            }
            if !real.is_dir() {
                mirror_file(&real, &private, is_named, folder.depth == 0)?;
            } else if belongs_to_a_tool(&real, &name) && !private.exists() {
                symlink(&real, &private)?;
            } else {
                fs::create_dir_all(&private)?;
                waiting.insert(Waiting {
                    is_unnamed: folder.is_unnamed || !is_named,
                    is_hidden: folder.is_hidden || name.starts_with('.'),
                    depth: folder.depth + 1,
                    path: within,
                });
            }
        }
    }
    Ok(())
}

/// Data at the top is left out unless it is named, so that no program reads a stale input there.
fn mirror_file(real: &Path, private: &Path, is_named: bool, is_at_top: bool) -> io::Result<()> {
    let is_code = real.extension().is_some_and(|end| CODE_ENDINGS.iter().any(|code| end == *code));
    if is_code || (is_executable(real) && starts_as_a_program(real)) {
        return symlink(real, private);
    }
    let Ok(metadata) = fs::metadata(real) else { return Ok(()) };
    let is_small = metadata.len() <= MAX_COPIED_BYTES;
    let is_wanted = is_named || (is_small && (!is_at_top || is_executable(real)));
    // One that cannot be read is of no use to the program either.
    if metadata.is_file() && is_wanted && fs::copy(real, private).is_ok() {
        // A build tool would take a new date for a change.
        File::open(private)?.set_modified(metadata.modified()?)?;
    }
    Ok(())
}

/// A script, or a binary of Linux or macOS. On some file systems every file is executable.
fn starts_as_a_program(path: &Path) -> bool {
    [b"#!", b"\x7FE", b"\xCF\xFA", b"\xCA\xFE"].iter().any(|magic| starts_with(path, magic))
}

fn belongs_to_a_tool(folder: &Path, name: &str) -> bool {
    TOOL_FOLDERS.contains(&name) || TOOL_MARKS.iter().any(|mark| folder.join(mark).exists())
}

fn is_named_by(command: &[String], name: &str) -> bool {
    let is_separator = |each: char| each.is_whitespace() || "/:;|&<>=()'\"".contains(each);
    let names =
        |word: &String| word.split('/').chain(word.split(is_separator)).any(|it| it == name);
    command.iter().any(names)
}

//! Mirrors the user's folder into a private one, so that a command works there as usual but the
//! files that it writes stay private, unless it writes through one of the symlinks.
//!
//! Folders are recreated, except that those of build tools are symlinked. Code is symlinked too,
//! since a program may locate its modules by its real path. Any other file is copied or left out.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::ProgramSpec;
use crate::build::{is_executable, starts_with};

/// The name prefix of our private folders, which are never mirrored themselves.
pub(crate) const SCRATCH_PREFIX: &str = "hiring-run-";
/// Extensions of code files, which a program may load although the command line does not name them.
const CODE_ENDINGS: [&str; 12] =
    ["class", "jar", "py", "js", "rb", "pl", "sh", "toml", "lock", "so", "dylib", "dll"];
/// A folder with one of these files belongs to a build tool, and is symlinked as a whole.
const TOOL_MARKS: [&str; 2] = ["CACHEDIR.TAG", "pyvenv.cfg"];
const TOOL_FOLDERS: [&str; 2] = ["node_modules", ".git"];
/// A larger file of only numbers is test data, and is copied only if the command names it.
const MAX_DATA_BYTES: u64 = 64 << 10;
/// The most bytes copied of files that the command does not name. The user's folder may be `$HOME`.
const MAX_COPIED_BYTES: u64 = 256 << 20;

/// How many of the user's files are mirrored, besides the files that the command names.
#[derive(Clone, Copy)]
pub(crate) struct MirrorLimits {
    /// How many of the folders above the user's are mirrored too.
    pub levels_up: usize,
    /// Mirroring stops after this many entries, except in the user's folder itself and in folders
    /// that the command names.
    max_entries: usize,
    max_file_bytes: u64,
}

impl MirrorLimits {
    /// The default: quick to mirror, and enough for nearly any program.
    pub const USUAL: Self = Self { levels_up: 0, max_entries: 2000, max_file_bytes: 64 << 10 };

    /// For a project with large files, or with parts in parent folders.
    pub fn wide(levels_up: usize) -> Self {
        Self { levels_up, max_entries: 20_000, max_file_bytes: 64 << 20 }
    }
}

/// The rules for which of the user's files are mirrored.
#[derive(Clone)]
pub(crate) struct Mirror {
    pub limits: MirrorLimits,
    /// The program's input and output files, relative to the user's folder. These are not mirrored.
    pub reserved: BTreeSet<PathBuf>,
    /// Recognises task input files. They are left out, or the program might read one instead of the
    /// input under test.
    pub is_input: fn(&Path) -> bool,
}

/// A folder still to be filled. The derived order puts the most relevant folders first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct PendingFolder {
    is_unnamed: bool,
    is_outside: bool,
    is_hidden: bool,
    depth: usize,
    path: PathBuf,
}

impl Mirror {
    /// The topmost folder that is mirrored, and the path of the user's folder within it.
    pub fn split<'a>(&self, spec: &'a ProgramSpec) -> (&'a Path, &'a Path) {
        let top = spec.directory.ancestors().nth(self.limits.levels_up).unwrap_or(&spec.directory);
        (top, spec.directory.strip_prefix(top).unwrap_or(Path::new("")))
    }

    /// Fills `to`, which corresponds to the topmost mirrored folder.
    pub fn fill(&self, spec: &ProgramSpec, to: &Path) -> io::Result<()> {
        let (top, own) = self.split(spec);
        let mut waiting = BTreeSet::from([PendingFolder::default()]);
        let mut entries = 0;
        let mut copied_bytes = 0;
        while let Some(folder) = waiting.pop_first() {
            for entry in fs::read_dir(top.join(&folder.path)).into_iter().flatten().flatten() {
                entries += 1;
                if folder.is_unnamed && entries > self.limits.max_entries {
                    return Ok(());
                }
                let name = entry.file_name().to_string_lossy().into_owned();
                let within = folder.path.join(entry.file_name());
                let (real, private) = (entry.path(), to.join(&within));
                let is_named = is_named_by(&spec.command, &name) || own.starts_with(&within);
                let in_own = within.strip_prefix(own).ok();
                if in_own.is_some_and(|it| self.reserved.contains(it))
                    || name.starts_with(SCRATCH_PREFIX)
                {
                    continue;
                }
                if real.is_dir() && (private.exists() || !belongs_to_a_tool(&real, &name)) {
                    fs::create_dir_all(&private)?;
                    waiting.insert(PendingFolder {
                        is_unnamed: folder.is_unnamed || !is_named,
                        is_outside: in_own.is_none(),
                        is_hidden: folder.is_hidden || name.starts_with('.'),
                        depth: folder.depth + 1,
                        path: within,
                    });
                } else if real.is_dir() || is_code(&real) {
                    symlink(&real, &private)?;
                } else if is_named {
                    copy(&real, &private)?;
                } else if copied_bytes < MAX_COPIED_BYTES && self.is_wanted(&real, in_own) {
                    copied_bytes += copy(&real, &private)?;
                }
            }
        }
        Ok(())
    }

    /// Whether to copy a file that the command does not name. `in_own` is its path within the
    /// user's folder. Task inputs in subfolders are copied: a build may need them as tests.
    fn is_wanted(&self, file: &Path, in_own: Option<&Path>) -> bool {
        let Some(bytes) = fs::metadata(file).ok().filter(Metadata::is_file).map(|it| it.len())
        else {
            return false;
        };
        if bytes > self.limits.max_file_bytes
            || (bytes > MAX_DATA_BYTES && starts_with_numbers(file))
        {
            return false;
        }
        in_own.is_some_and(|path| path.iter().count() > 1) || !(self.is_input)(file)
    }
}

/// Returns the bytes copied. Skips an unreadable file, which the program could not use either.
fn copy(real: &Path, private: &Path) -> io::Result<u64> {
    let Some(metadata) = fs::metadata(real).ok().filter(Metadata::is_file) else { return Ok(0) };
    let Ok(bytes) = fs::copy(real, private) else { return Ok(0) };
    // Keep the mtime, or a build tool would see the file as changed.
    File::open(private)?.set_modified(metadata.modified()?)?;
    Ok(bytes)
}

fn starts_with_numbers(path: &Path) -> bool {
    let mut head = [0; 1024];
    File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head.iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace())
}

pub(crate) fn is_code(path: &Path) -> bool {
    path.extension().is_some_and(|end| CODE_ENDINGS.iter().any(|code| end == *code))
        || (is_executable(path) && starts_as_a_program(path))
}

/// Whether the file starts like a script, ELF or Mach-O file. The execute bit is not enough: some
/// file systems set it on every file.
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

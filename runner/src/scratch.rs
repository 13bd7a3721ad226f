//! A private working directory, so that scratch files neither litter nor meet those of another run.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, symlink};
use std::path::Path;
use std::time::SystemTime;

use tempfile::TempDir;

use crate::ProgramSpec;
use crate::build::is_executable;

/// Files that a command may load by a relative path without naming them.
const CODE_ENDINGS: [&str; 9] = ["class", "jar", "py", "js", "rb", "pl", "sh", "toml", "lock"];
const PREFIX: &str = "hiring-run-";

/// Files that a program may use in place of its standard streams.
#[derive(Clone, Debug, Default)]
pub struct FileNames {
    /// Each of these holds the input during a run.
    pub inputs: Vec<String>,
    /// Any of these may hold the output after it.
    pub outputs: Vec<String>,
}

pub(crate) struct Scratch {
    folder: TempDir,
    /// One file under each of the names for input.
    input: File,
    given: BTreeSet<OsString>,
}

impl Scratch {
    /// Links to the user's code, so that `java Main` or a wrapper script works as in their folder.
    /// Data files are left out unless the command names them: those are what programs overwrite.
    pub fn new(spec: &ProgramSpec, names: &FileNames) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir()?;
        let (input, draft) = tempfile::NamedTempFile::new_in(&folder)?.into_parts();
        for name in &names.inputs {
            // Some file systems take two spellings for one name.
            if !folder.path().join(name).exists() {
                fs::hard_link(&draft, folder.path().join(name))?;
            }
        }
        draft.close()?;
        for entry in fs::read_dir(&spec.directory).into_iter().flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_reserved = names.inputs.contains(&name) || names.outputs.contains(&name);
            if !is_reserved && is_needed(&spec.command, &path, &name) {
                symlink(&path, folder.path().join(entry.file_name()))?;
            }
        }
        // Any change then shows, however coarse the file system's clock.
        File::open(folder.path())?.set_modified(SystemTime::UNIX_EPOCH)?;
        Ok(Self { given: entries(folder.path()).collect(), folder, input })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn store_input(&self, input: &[u8]) -> io::Result<()> {
        self.input.write_all_at(input, 0)?;
        self.input.set_len(input.len() as u64)
    }

    pub fn is_untouched(&self) -> bool {
        let modified = fs::metadata(self.path()).and_then(|folder| folder.modified());
        modified.is_ok_and(|time| time == SystemTime::UNIX_EPOCH)
    }

    /// The names of the files that the program has made.
    pub fn new_files(&self) -> Vec<String> {
        let new = entries(self.path()).filter(|name| !self.given.contains(name));
        let files = new.filter(|name| self.path().join(name).is_file());
        let names: BTreeSet<String> = files.map(|name| name.display().to_string()).collect();
        names.into_iter().collect()
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = OsString> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name())
}

fn is_needed(command: &[String], path: &Path, name: &str) -> bool {
    let is_code = path.extension().is_some_and(|end| CODE_ENDINGS.iter().any(|code| end == *code));
    let is_folder = path.is_dir() && !name.starts_with(PREFIX);
    let is_read = command.iter().any(|word| names(word, name))
        && !command.iter().any(|word| redirects_to(word, name));
    is_code || is_folder || is_executable(path) || is_read
}

fn names(word: &str, name: &str) -> bool {
    let is_separator = |each: char| each.is_whitespace() || "/:;|&<>=()'\"".contains(each);
    word.split('/').chain(word.split(is_separator)).any(|part| part == name)
}

/// `sh -c 'cat > tmp; ./solution < tmp'` names a file in order to write it.
fn redirects_to(word: &str, name: &str) -> bool {
    word.split('>').skip(1).any(|rest| rest.trim_start().starts_with(name))
}

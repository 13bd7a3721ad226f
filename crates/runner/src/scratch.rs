//! A private working directory, so that scratch files neither litter nor meet those of another run.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempDir;
use walkdir::WalkDir;

use crate::ProgramSpec;
use crate::mirror::mirror;

pub(crate) const PREFIX: &str = "hiring-run-";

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
    names: FileNames,
    /// What was at its top before the first run.
    given: BTreeSet<PathBuf>,
}

impl Scratch {
    pub fn new(spec: &ProgramSpec, names: &FileNames) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir()?;
        let reserved: Vec<&Path> =
            names.inputs.iter().chain(&names.outputs).map(Path::new).collect();
        for parent in reserved.iter().filter_map(|name| name.parent()) {
            fs::create_dir_all(folder.path().join(parent))?;
        }
        let (input, draft) = tempfile::NamedTempFile::new_in(&folder)?.into_parts();
        for name in &names.inputs {
            // Some file systems take two spellings for one name.
            if !folder.path().join(name).exists() {
                fs::hard_link(&draft, folder.path().join(name))?;
            }
        }
        draft.close()?;
        mirror(spec, &reserved, folder.path())?;
        let given = entries(folder.path());
        let scratch = Self { folder, input, names: names.clone(), given };
        scratch.mark_as_untouched()?;
        Ok(scratch)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn store_input(&self, input: &[u8]) -> io::Result<()> {
        self.input.write_all_at(input, 0)?;
        self.input.set_len(input.len() as u64)
    }

    /// Any change then shows, however coarse the file system's clock.
    fn mark_as_untouched(&self) -> io::Result<()> {
        File::open(self.path())?.set_modified(SystemTime::UNIX_EPOCH)
    }

    fn is_top_untouched(&self) -> bool {
        let modified = fs::metadata(self.path()).and_then(|folder| folder.modified());
        modified.is_ok_and(|time| time == SystemTime::UNIX_EPOCH)
    }

    /// The files that the program has made at the top, or under a name for output.
    pub fn new_files(&self) -> BTreeSet<String> {
        let mut paths = BTreeSet::new();
        if !self.is_top_untouched() {
            paths.extend(entries(self.path()).difference(&self.given).cloned());
        }
        let nested_outputs = self.names.outputs.iter().filter(|name| name.contains('/'));
        paths.extend(nested_outputs.map(|name| self.path().join(name)));
        paths.iter().filter(|path| path.is_file()).map(|path| self.name_of(path)).collect()
    }

    /// Those that it has written at any depth. This is slow, and serves to explain a missing output.
    pub fn files_written_since_the_input(&self) -> BTreeSet<String> {
        let stored = self.input.metadata().and_then(|input| input.modified()).ok();
        let mut names = BTreeSet::new();
        for entry in WalkDir::new(self.path()).into_iter().flatten() {
            let name = self.name_of(entry.path());
            let modified = entry.metadata().ok().and_then(|file| file.modified().ok());
            if entry.file_type().is_file()
                && modified >= stored
                && !self.names.inputs.contains(&name)
            {
                names.insert(name);
            }
        }
        names
    }

    fn name_of(&self, path: &Path) -> String {
        path.strip_prefix(self.path()).unwrap_or(path).display().to_string()
    }

    /// Removes the new files. Returns whether it is fit for another run, which saves making it anew.
    pub fn tidy(&self) -> bool {
        for name in self.new_files() {
            if fs::remove_file(self.path().join(name)).is_err() {
                return false;
            }
        }
        let is_as_given = self.is_top_untouched()
            || (entries(self.path()) == self.given && self.mark_as_untouched().is_ok());
        is_as_given && self.names.inputs.iter().all(|name| self.holds_the_input(name))
    }

    /// A program may replace its input file with another.
    fn holds_the_input(&self, name: &str) -> bool {
        match (fs::metadata(self.path().join(name)), self.input.metadata()) {
            (Ok(named), Ok(input)) => named.ino() == input.ino(),
            _ => false,
        }
    }
}

fn entries(folder: &Path) -> BTreeSet<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

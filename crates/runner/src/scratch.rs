//! A private working directory, so that a run's files touch neither the user's nor another run's.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempDir;
use walkdir::WalkDir;

use crate::ProgramSpec;
use crate::mirror::{Mirror, SCRATCH_PREFIX};

/// Files that a program may use in place of its standard streams.
#[derive(Clone, Debug, Default)]
pub struct FileNames {
    /// The names under which the input is provided during a run.
    pub inputs: Vec<String>,
    /// The names under which the program may leave its output.
    pub outputs: Vec<String>,
}

pub(crate) struct Scratch {
    _top: TempDir,
    /// The mirror of the user's folder. It is `_top` itself, unless parents are mirrored too.
    folder: PathBuf,
    /// The input file, hard-linked under each input name.
    input: File,
    names: FileNames,
    /// The entries of `folder` before a run.
    given: BTreeSet<PathBuf>,
}

impl Scratch {
    pub fn new(spec: &ProgramSpec, names: &FileNames, mirror: &Mirror) -> io::Result<Self> {
        let only_the_user = Permissions::from_mode(0o700);
        let top =
            tempfile::Builder::new().prefix(SCRATCH_PREFIX).permissions(only_the_user).tempdir()?;
        let mut folder = top.path().to_owned();
        folder.extend(mirror.split(spec).1);
        fs::create_dir_all(&folder)?;
        for parent in mirror.reserved.iter().filter_map(|name| name.parent()) {
            fs::create_dir_all(folder.join(parent))?;
        }
        let (input, draft) = tempfile::NamedTempFile::new_in(&folder)?.into_parts();
        for name in &names.inputs {
            // On a case-insensitive file system, two of the names may be the same file.
            if !folder.join(name).exists() {
                fs::hard_link(&draft, folder.join(name))?;
            }
        }
        draft.close()?;
        mirror.fill(spec, top.path())?;
        let given = entries(&folder);
        let scratch = Self { _top: top, folder, input, names: names.clone(), given };
        scratch.mark_as_untouched()?;
        Ok(scratch)
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    pub fn store_input(&self, input: &[u8]) -> io::Result<()> {
        self.input.write_all_at(input, 0)?;
        self.input.set_len(input.len() as u64)?;
        // Keep the mtime fixed, or a program started with `cargo run` would rerun its build script.
        self.input.set_modified(SystemTime::UNIX_EPOCH)
    }

    /// Makes `tidy` keep the files that exist now, such as a build's results, except output files.
    pub fn keep_new_files(&mut self) {
        self.given = entries(&self.folder);
        for name in &self.names.outputs {
            self.given.remove(&self.folder.join(name));
        }
    }

    /// The names and mtimes of the top-level files that were copied from the user's folder.
    pub fn copied_files(&self) -> BTreeSet<(String, SystemTime)> {
        let dated = |path: &PathBuf| {
            let file = fs::symlink_metadata(path).ok().filter(Metadata::is_file)?;
            Some((self.name_of(path), file.modified().ok()?))
        };
        self.given
            .iter()
            .filter_map(dated)
            .filter(|(name, _)| !self.names.inputs.contains(name))
            .collect()
    }

    /// Zeroes the folder's mtime, so that any change shows, however coarse the file system's clock.
    fn mark_as_untouched(&self) -> io::Result<()> {
        File::open(self.path())?.set_modified(SystemTime::UNIX_EPOCH)
    }

    fn is_top_untouched(&self) -> bool {
        let modified = fs::metadata(self.path()).and_then(|folder| folder.modified());
        modified.is_ok_and(|time| time == SystemTime::UNIX_EPOCH)
    }

    /// The files that the program created at the top level, or under an output name.
    pub fn new_files(&self) -> BTreeSet<String> {
        let mut paths = BTreeSet::new();
        if !self.is_top_untouched() {
            paths.extend(entries(self.path()).difference(&self.given).cloned());
        }
        let nested_outputs = self.names.outputs.iter().filter(|name| name.contains('/'));
        paths.extend(nested_outputs.map(|name| self.path().join(name)));
        paths.iter().filter(|path| path.is_file()).map(|path| self.name_of(path)).collect()
    }

    /// The files that the program wrote, at any depth. This is slow.
    pub fn files_written_since_the_input(&self) -> BTreeSet<String> {
        // The input's mtime is fixed, so its ctime tells when the input was stored.
        let stored = self.input.metadata().ok().map(|input| (input.ctime(), input.ctime_nsec()));
        let mut names = BTreeSet::new();
        for entry in WalkDir::new(self.path()).into_iter().flatten() {
            let name = self.name_of(entry.path());
            let modified = entry.metadata().ok().map(|file| (file.mtime(), file.mtime_nsec()));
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

    /// Removes the new files. Returns whether the folder can be reused for another run.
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

    /// Whether `name` is still a link to our input file, which the program may have replaced.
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

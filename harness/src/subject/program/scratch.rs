//! A private working directory, so that scratch files neither litter nor meet those of another run.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::SystemTime;

use tempfile::TempDir;

use super::ProgramSpec;
use super::build::is_executable;

/// Files that a command may load by a relative path without naming them.
const CODE_ENDINGS: [&str; 9] = ["class", "jar", "py", "js", "rb", "pl", "sh", "toml", "lock"];

pub(super) struct Scratch(TempDir);

impl Scratch {
    /// Links to the user's code, so that `java Main` or a wrapper script works as in their folder.
    /// Data files are left out unless the command names them: those are what programs overwrite.
    pub fn new(spec: &ProgramSpec) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("hiring-run-").tempdir()?;
        let is_separator = |each: char| each.is_whitespace() || "/:;|&<>=()'\"".contains(each);
        let is_named = |name: &str| {
            let names = |word: &String| {
                word.split('/').chain(word.split(is_separator)).any(|part| part == name)
            };
            spec.command.iter().any(names)
        };
        // `sh -c 'cat > tmp; ./solution < tmp'` names a file in order to write it.
        let is_written = |name: &str| {
            let writes = |word: &String| {
                word.split('>').skip(1).any(|rest| rest.trim_start().starts_with(name))
            };
            spec.command.iter().any(writes)
        };
        for entry in fs::read_dir(&spec.directory).into_iter().flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_code =
                path.extension().is_some_and(|end| CODE_ENDINGS.iter().any(|code| end == *code));
            let is_folder = path.is_dir() && !name.starts_with("hiring-run-");
            if is_code
                || is_folder
                || is_executable(&path)
                || (is_named(&name) && !is_written(&name))
            {
                std::os::unix::fs::symlink(&path, folder.path().join(entry.file_name()))?;
            }
        }
        // Any change then shows, however coarse the file system's clock.
        File::open(folder.path())?.set_modified(SystemTime::UNIX_EPOCH)?;
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn is_untouched(&self) -> bool {
        let modified = fs::metadata(self.path()).and_then(|folder| folder.modified());
        modified.is_ok_and(|time| time == SystemTime::UNIX_EPOCH)
    }
}

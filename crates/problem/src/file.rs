//! File access whose errors name the file, and writes that are all or nothing.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// The prefix of a temporary file that exists only while a write is in progress.
pub const DRAFT_PREFIX: &str = ".hiring-draft-";
/// The most bytes that any reader accepts: over twice the size of the largest input in UTF-8.
pub const MAX_BYTES: u64 = 512 << 20;

/// The error for a file or a stream that is longer than [`MAX_BYTES`].
// unreachable: `hiring verify` generates no input longer than `MAX_BYTES`.
pub fn too_large() -> io::Error {
    let cause = format!("it is larger than {} MiB", MAX_BYTES >> 20);
    io::Error::new(io::ErrorKind::FileTooLarge, cause)
}

/// A stream that fails once it has given more than [`MAX_BYTES`].
pub(crate) struct Limited<R> {
    source: R,
    bytes: u64,
}

impl<R> Limited<R> {
    pub(crate) fn new(source: R) -> Self {
        Self { source, bytes: 0 }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer)?;
        self.bytes += len as u64;
        if self.bytes > MAX_BYTES {
            // unreachable: `hiring verify` generates no input this long.
            return Err(too_large());
        }
        Ok(len)
    }
}

/// An operation on a file that failed.
#[derive(Debug, thiserror::Error)]
#[error("cannot {operation} {}: {cause}", path.display())]
pub struct FileError {
    operation: &'static str,
    path: PathBuf,
    cause: io::Error,
}

impl FileError {
    /// For `map_err`: attaches the operation, a verb such as `read`, and the path.
    pub fn during(operation: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self { operation, path: path.to_owned(), cause }
    }

    /// Whether a read failed because the file exceeds [`MAX_BYTES`], which counts as bad input.
    pub fn is_too_large(&self) -> bool {
        self.operation == "read" && self.cause.kind() == io::ErrorKind::FileTooLarge
    }
}

/// The whole content of a file, a pipe or a device, up to [`MAX_BYTES`].
pub fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    let mut content = Vec::new();
    let read = fs::File::open(path).and_then(|file| Limited::new(file).read_to_end(&mut content));
    read.map(|_| content).map_err(FileError::during("read", path))
}

/// The entries of a folder, sorted. A folder that does not exist has none.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        other => other.map_err(FileError::during("list", folder))?,
    };
    let paths: io::Result<Vec<PathBuf>> = entries.map(|entry| Ok(entry?.path())).collect();
    let mut paths = paths.map_err(FileError::during("list", folder))?;
    paths.sort();
    Ok(paths)
}

/// Replaces a file atomically, creating its folder if need be. For a symbolic link, the target is
/// replaced. A pipe or a device is written to directly.
pub fn write(path: &Path, content: &[u8]) -> Result<(), FileError> {
    let written = match path.canonicalize() {
        Ok(target) if target.is_file() => replace(&target, content),
        Err(_) if !path.is_symlink() => replace(path, content),
        _ => return write_through(path, content),
    };
    written.map_err(FileError::during("write", path))
}

/// Writes to a file in place, creating its folder if need be. Use this for a path given by another
/// program, which may hold the file open or under another name and would miss an atomic replace.
pub fn write_through(path: &Path, content: &[u8]) -> Result<(), FileError> {
    let written = fs::create_dir_all(folder_of(path)).and_then(|()| fs::write(path, content));
    written.map_err(FileError::during("write", path))
}

/// Whether `path` is a temporary file that [`write()`] left when its process was killed.
pub fn is_draft(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(DRAFT_PREFIX))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder_of(path))?;
    // Unlike a plain temporary file, a file made by `create_new` gets the usual permissions.
    let mut draft = tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder_of(path), |name| fs::File::create_new(name))?;
    draft.as_file_mut().write_all(content)?;
    draft.as_file().sync_data()?;
    draft.persist(path)?;
    Ok(())
}

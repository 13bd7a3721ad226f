//! Unpacks zip archives into temporary folders, so that they can be searched like any other.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;

use super::refuse_too_large;

/// These hold for all archives of one search together.
const MAX_FILES: usize = 20_000;
const MAX_UNPACKED_BYTES: u64 = 2 << 30;
const OTHER_ENDINGS: [&str; 8] = ["7z", "bz2", "gz", "rar", "tar", "tgz", "xz", "zst"];

/// Whether it is named as a zip archive, which a search opens like a folder.
pub fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
}

/// Whether it is named as an archive that cannot be read here.
pub(super) fn is_other_archive(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    OTHER_ENDINGS.iter().any(|other| ending.eq_ignore_ascii_case(other))
}

/// The archives that one search has unpacked. Their folders go when this does.
#[derive(Debug, Default)]
pub(super) struct Archives {
    unpacked: Vec<(PathBuf, TempDir)>,
    files: usize,
    bytes: u64,
}

impl Archives {
    /// Where a file is on the disk, which for `tests.zip/1.in` is in a temporary folder.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        for (archive, folder) in &self.unpacked {
            if let Ok(within) = path.strip_prefix(archive) {
                return folder.path().join(within);
            }
        }
        path.to_owned()
    }

    /// Returns the folder that now holds the archive's files.
    pub fn unpack(&mut self, path: &Path) -> io::Result<PathBuf> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
        self.files += archive.len();
        if self.files > MAX_FILES {
            return Err(io::Error::other(format!("it has more than {MAX_FILES} files")));
        }
        let folder = tempfile::Builder::new().prefix("hiring-zip-").tempdir()?;
        for index in 0..archive.len() {
            let mut member = archive.by_index(index)?;
            if member.is_dir() {
                continue;
            }
            let Some(name) = member.enclosed_name() else {
                return Err(io::Error::other("a name in it leads out of the archive"));
            };
            let in_member = |error| io::Error::other(format!("{}: {error}", name.display()));
            self.unpack_member(member.size(), &mut member, &folder.path().join(&name))
                .map_err(in_member)?;
        }
        let real_path = folder.path().to_owned();
        self.unpacked.push((path.to_owned(), folder));
        Ok(real_path)
    }

    fn unpack_member(&mut self, bytes: u64, member: &mut dyn Read, to: &Path) -> io::Result<()> {
        refuse_too_large(bytes)?;
        self.bytes += bytes;
        if self.bytes > MAX_UNPACKED_BYTES {
            let cause = format!("with it, more than {} GiB are unpacked", MAX_UNPACKED_BYTES >> 30);
            return Err(io::Error::other(cause));
        }
        fs::create_dir_all(to.parent().unwrap_or(to))?;
        // The size is only what the archive says. One byte more shows whether that is true.
        if io::copy(&mut member.take(bytes + 1), &mut File::create_new(to)?)? != bytes {
            return Err(io::Error::other("its size is not the one that the archive gives"));
        }
        Ok(())
    }
}

//! Unpacks zip archives into temporary folders, so that they can be searched like ordinary folders.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;

use super::{is_artifact, refuse_too_large};

/// This limit and the next apply to the total of all archives in one search.
const MAX_FILES: usize = 20_000;
const MAX_UNPACKED_BYTES: u64 = 2 << 30;
const MAX_LINK_BYTES: u64 = 4096;
const OTHER_ENDINGS: [&str; 8] = ["7z", "bz2", "gz", "rar", "tar", "tgz", "xz", "zst"];
/// The magic bytes of zip, gzip, bzip2, xz, zstd, 7z, rar and tar files, each with its offset.
const SIGNATURES: [(usize, &[u8]); 8] = [
    (0, b"PK\x03\x04"),
    (0, b"\x1F\x8B\x08"),
    (4, b"1AY&SY"),
    (0, b"\xFD7zXZ\0"),
    (0, b"\x28\xB5\x2F\xFD"),
    (0, b"7z\xBC\xAF"),
    (0, b"Rar!\x1A"),
    (257, b"ustar"),
];
/// How many leading bytes are needed to check every signature.
pub(super) const SIGNATURE_BYTES: u64 = 262;

/// The message for an archive in an unsupported format.
pub const MUST_BE_UNPACKED: &str = "it must be unpacked first";

/// Whether a file that begins with `head` is an archive, by name or content. This keeps an archive
/// from being run as a fuzz input. A file named like a libFuzzer artifact is never an archive.
pub fn is_archive(path: &Path, head: &[u8]) -> bool {
    let has = |(offset, signature): &(usize, &[u8])| {
        head.get(*offset..).is_some_and(|rest| rest.starts_with(signature))
    };
    !is_artifact(path) && (is_zip(path) || is_other_archive(path) || SIGNATURES.iter().any(has))
}

/// Whether the file is named as a zip archive. Zip archives are searched like folders.
pub fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
}

/// Whether the file is named as an archive in an unsupported format.
pub(super) fn is_other_archive(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    OTHER_ENDINGS.iter().any(|other| ending.eq_ignore_ascii_case(other))
}

/// The archives unpacked so far. Dropping this deletes their temporary folders.
#[derive(Debug, Default)]
pub(super) struct Archives {
    unpacked: HashMap<PathBuf, TempDir>,
    files: usize,
    bytes: u64,
}

impl Archives {
    /// The file's path on disk. For `tests.zip/1.in`, that path is in a temporary folder.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        for archive in path.ancestors() {
            if let Some(folder) = self.unpacked.get(archive)
                && let Ok(within) = path.strip_prefix(archive)
            {
                return folder.path().join(within);
            }
        }
        path.to_owned()
    }

    /// Unpacks the archive, and returns the temporary folder that holds its files.
    pub fn unpack(&mut self, path: &Path) -> io::Result<PathBuf> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
        self.files += archive.len();
        if self.files > MAX_FILES {
            return Err(io::Error::other(format!("it has more than {MAX_FILES} files")));
        }
        if let Some(name) = repeated_name(path, archive.central_directory_start())? {
            return Err(io::Error::other(format!("two of its files are named {name:?}")));
        }
        let folder = tempfile::Builder::new().prefix("hiring-zip-").tempdir()?;
        let mut links = Vec::new();
        for index in 0..archive.len() {
            let mut member = archive.by_index(index)?;
            if member.is_dir() {
                continue;
            }
            let Some(name) = member.enclosed_name() else {
                return Err(io::Error::other("a name in it leads out of the archive"));
            };
            if member.is_symlink() {
                let mut target = String::new();
                member.take(MAX_LINK_BYTES).read_to_string(&mut target)?;
                links.push((folder.path().join(name), target));
                continue;
            }
            let in_member = |error| io::Error::other(format!("{}: {error}", name.display()));
            self.unpack_member(member.size(), &mut member, &folder.path().join(&name))
                .map_err(in_member)?;
        }
        make_links(&links, folder.path())?;
        let real_path = folder.path().to_owned();
        self.unpacked.insert(path.to_owned(), folder);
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
        // The declared size may be false. Reading one byte more detects that.
        if io::copy(&mut member.take(bytes + 1), &mut File::create_new(to)?)? != bytes {
            return Err(io::Error::other("its size is not the one that the archive gives"));
        }
        Ok(())
    }
}

/// Creates the symbolic links. They come last, so that no file is written through a link. A link
/// that points outside the archive is replaced by a dangling link.
fn make_links(links: &[(PathBuf, String)], top: &Path) -> io::Result<()> {
    for (link, _) in links {
        fs::create_dir_all(link.parent().unwrap_or(top))?;
    }
    for (link, target) in links {
        symlink(target, link)?;
    }
    let top = top.canonicalize()?;
    for (link, _) in links {
        if link.canonicalize().is_ok_and(|target| !target.starts_with(&top)) {
            fs::remove_file(link)?;
            symlink("outside the archive", link)?;
        }
    }
    Ok(())
}

/// Finds a file name that occurs twice. The zip library silently drops duplicates, so this reads
/// the central directory itself. Each entry has a 46-byte header, a name, an extra field and a
/// comment.
fn repeated_name(archive: &Path, list_start: u64) -> io::Result<Option<String>> {
    let mut list = BufReader::new(File::open(archive)?);
    list.seek(SeekFrom::Start(list_start))?;
    let mut names = HashSet::new();
    let mut header = [0; 46];
    while list.read_exact(&mut header).is_ok() && header.starts_with(b"PK\x01\x02") {
        let length_at = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
        let mut name = vec![0; length_at(28).into()];
        list.read_exact(&mut name)?;
        list.seek_relative(i64::from(length_at(30)) + i64::from(length_at(32)))?;
        if !name.ends_with(b"/") && !names.insert(name.clone()) {
            return Ok(Some(String::from_utf8_lossy(&name).into_owned()));
        }
    }
    Ok(None)
}

//! Compiles Java.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Built, Runtime, tool, two_programs};
use crate::{RunError, printable};

const JVM_FLAGS: [&str; 4] =
    ["-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xss256m", "-DONLINE_JUDGE=true"];
/// The name `main` in a class file's constant pool.
const MAIN_IN_CLASS_FILE: &[u8] = b"\0\x04main";

struct Source<'a> {
    path: &'a Path,
    text: String,
}

pub(super) fn build(paths: &[PathBuf], folder: &Path) -> Result<Built, RunError> {
    let sources = paths.iter().map(|path| Source::read(path)).collect::<Result<Vec<_>, _>>()?;
    let mut programs = sources.iter().filter(|source| source.text.contains("void main"));
    let main_source = programs.next().unwrap_or(&sources[0]);
    if let Some(other) = programs.next() {
        let [first, second] = [main_source, other].map(|source| source.path.to_string_lossy());
        return Err(two_programs(&first, &second));
    }

    let classes = folder.join("classes");
    let mut javac = Command::new("javac");
    javac.args(["-encoding", "UTF-8", "-d"]).arg(&classes);
    javac.arg("-sourcepath").arg(main_source.root());
    for (place, source) in sources.iter().enumerate() {
        javac.arg(source.copy_to(&folder.join(place.to_string()))?);
    }
    tool::run(&mut javac)?.accept(main_source.path)?;

    let main = main_class(&classes, main_source).ok_or_else(|| {
        let name = printable(&main_source.path.to_string_lossy());
        RunError::Usage(format!("{name} has no main method"))
    })?;
    let flags = JVM_FLAGS.into_iter().map(OsString::from);
    let arguments = flags.chain(["-cp".into(), classes.into(), main.into()]);
    Ok(Built::new("java".into(), arguments.collect(), Runtime::Jvm))
}

impl<'a> Source<'a> {
    fn read(path: &'a Path) -> Result<Self, RunError> {
        let unreadable = |error| format!("cannot read {}: {error}", path.display());
        let bytes =
            fs::read(path).map_err(|error| RunError::Usage(printable(&unreadable(error))))?;
        let text = String::from_utf8_lossy(&bytes).trim_start_matches('\u{FEFF}').to_owned();
        Ok(Self { path, text })
    }

    /// The name after `words` on the first line that begins with them.
    fn declared(&self, words: &[&str]) -> Option<&str> {
        self.text.lines().find_map(|line| {
            let mut given = line.split_whitespace().filter(|&word| word != "final");
            if !words.iter().all(|&word| given.next() == Some(word)) {
                return None;
            }
            let name = given.next()?;
            name.split(|each: char| !each.is_alphanumeric() && !"_.$".contains(each)).next()
        })
    }

    fn class(&self) -> &str {
        self.declared(&["public", "class"]).unwrap_or("Main")
    }

    /// The folder in which its imports are looked for: its own, or the root of its package.
    fn root(&self) -> &Path {
        let folder = self.path.parent().unwrap_or(self.path);
        let package = self.declared(&["package"]).unwrap_or("").replace('.', "/");
        if !folder.ends_with(&package) {
            return folder;
        }
        let depth = Path::new(&package).iter().count();
        folder.ancestors().nth(depth).unwrap_or(folder)
    }

    /// javac wants the file named after its public class, and people name theirs as they like.
    fn copy_to(&self, folder: &Path) -> Result<PathBuf, RunError> {
        let is_named_well = self.path.file_stem().and_then(|stem| stem.to_str()).filter(|stem| {
            let kinds = ["interface", "enum", "record"];
            kinds.iter().any(|kind| self.declared(&["public", kind]) == Some(stem))
        });
        let copy = folder.join(format!("{}.java", is_named_well.unwrap_or(self.class())));
        let written = fs::create_dir_all(folder).and_then(|()| fs::write(&copy, &self.text));
        written.map_err(RunError::failed_to("copy the source")).map(|()| copy)
    }
}

/// Of the classes with a `main`: the source's public one, else one that it declares, else any.
fn main_class(classes: &Path, source: &Source<'_>) -> Option<String> {
    let has_main = |path: &PathBuf| {
        fs::read(path).is_ok_and(|class| memchr::memmem::find(&class, MAIN_IN_CLASS_FILE).is_some())
    };
    let files = walkdir::WalkDir::new(classes).sort_by_file_name().into_iter().flatten();
    let main = files.map(walkdir::DirEntry::into_path).filter(has_main).min_by_key(|path| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        (name != source.class(), !source.text.contains(&format!("class {name}")))
    })?;
    Some(main.strip_prefix(classes).ok()?.with_extension("").to_str()?.replace('/', "."))
}

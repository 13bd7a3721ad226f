//! Compiles Java sources, and finds their main class.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::tool::{self, CompilerOutput};
use super::{PreparedProgram, Runtime, two_programs};
use crate::{RunError, printable};

const JVM_FLAGS: [&str; 4] =
    ["-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xss256m", "-DONLINE_JUDGE=true"];
/// The name `main` in a class file's constant pool.
const MAIN_IN_CLASS_FILE: &[u8] = b"\0\x04main";

const CLASSES: &str = "classes";
const MISNAMED: &str = "should be declared in a file named ";

struct JavaSource<'a> {
    path: &'a Path,
    text: String,
    /// The file name of the copy that is compiled. javac requires a file to be named after its
    /// public class, but users name their files freely.
    file_name: OsString,
}

pub(super) fn build(paths: &[PathBuf], folder: &Path) -> Result<PreparedProgram, RunError> {
    let mut sources =
        paths.iter().map(|path| JavaSource::read(path)).collect::<Result<Vec<_>, _>>()?;
    let mut programs = (0..sources.len()).filter(|&it| seems_to_have_main(&sources[it].text));
    let main_place = programs.next().unwrap_or(0);
    if let Some(other) = programs.next() {
        let [first, second] = [main_place, other].map(|place| paths[place].to_string_lossy());
        return Err(two_programs(&first, &second));
    }

    let root = sources[main_place].root().to_owned();
    let mut output = compile(&sources, &root, folder)?;
    if rename_as_told(&mut sources, &output, folder) {
        output = compile(&sources, &root, folder)?;
    }
    let main_source = &sources[main_place];
    output.accept(main_source.path)?;

    let classes = folder.join(CLASSES);
    let main = main_class(&classes, main_source)?.ok_or_else(|| {
        let name = printable(&main_source.path.to_string_lossy());
        RunError::Usage(format!("{name} has no main method"))
    })?;
    let flags = JVM_FLAGS.into_iter().map(OsString::from);
    let arguments = flags.chain(["-cp".into(), classes.into(), main.into()]);
    Ok(PreparedProgram::new("java".into(), arguments.collect(), Runtime::Jvm))
}

fn seems_to_have_main(text: &str) -> bool {
    text.split("void main").skip(1).any(|rest| rest.trim_start().starts_with('('))
}

fn compile(
    sources: &[JavaSource<'_>],
    root: &Path,
    folder: &Path,
) -> Result<CompilerOutput, RunError> {
    let mut javac = Command::new("javac");
    javac.args(["-J-Duser.language=en", "-encoding", "UTF-8", "-d"]).arg(folder.join(CLASSES));
    javac.arg("-sourcepath").arg(root);
    for (place, source) in sources.iter().enumerate() {
        let own_folder = folder.join(place.to_string());
        let copy = own_folder.join(&source.file_name);
        let written = fs::create_dir_all(own_folder).and_then(|()| fs::write(&copy, &source.text));
        written.map_err(RunError::failed_to("copy the source"))?;
        javac.arg(copy);
    }
    tool::run(&mut javac)
}

/// Applies the file names that javac's errors ask for. Returns whether any name changed.
fn rename_as_told(sources: &mut [JavaSource<'_>], output: &CompilerOutput, folder: &Path) -> bool {
    let mut is_renamed = false;
    for (place, source) in sources.iter_mut().enumerate() {
        let own_folder = format!("{}/{place}/", folder.display());
        let mut about_it = output.stderr.lines().filter(|line| line.starts_with(&own_folder));
        if let Some((_, name)) = about_it.find_map(|line| line.split_once(MISNAMED)) {
            source.file_name = name.trim().into();
            is_renamed = true;
        }
    }
    is_renamed
}

impl<'a> JavaSource<'a> {
    fn read(path: &'a Path) -> Result<Self, RunError> {
        let unreadable = |error| format!("cannot read {}: {error}", path.display());
        let bytes =
            fs::read(path).map_err(|error| RunError::Usage(printable(&unreadable(error))))?;
        let text = String::from_utf8_lossy(&bytes).trim_start_matches('\u{FEFF}').to_owned();
        Ok(Self { path, text, file_name: path.file_name().unwrap_or_default().to_owned() })
    }

    fn package(&self) -> Option<&str> {
        let rest = self.text.lines().find_map(|line| line.trim_start().strip_prefix("package "))?;
        Some(rest.split(';').next()?.trim())
    }

    /// The source path for imports: the file's folder, or the root of the file's package.
    fn root(&self) -> &Path {
        let folder = self.path.parent().unwrap_or(self.path);
        let package = self.package().unwrap_or("").replace('.', "/");
        if !folder.ends_with(&package) {
            return folder;
        }
        let depth = Path::new(&package).iter().count();
        folder.ancestors().nth(depth).unwrap_or(folder)
    }
}

/// Picks a class with a `main` method. Prefers the class named like the source file, then a class
/// declared in that file.
fn main_class(classes: &Path, source: &JavaSource<'_>) -> Result<Option<String>, RunError> {
    let mentions_main = |path: &PathBuf| {
        fs::read(path).is_ok_and(|class| memchr::memmem::find(&class, MAIN_IN_CLASS_FILE).is_some())
    };
    let files = walkdir::WalkDir::new(classes).sort_by_file_name().into_iter().flatten();
    let mut files: Vec<PathBuf> = files.map(|it| it.into_path()).filter(mentions_main).collect();
    files.sort_by_key(|path| {
        let name = path.file_stem().unwrap_or_default();
        let is_declared = source.text.contains(&format!("class {}", name.display()));
        (Some(name) != Path::new(&source.file_name).file_stem(), !is_declared)
    });
    // The string `main` in a class file may also be a thread's name or a call.
    while files.len() > 1 && !declares_main(&files[0])? {
        files.remove(0);
    }
    let within = files.first().and_then(|main| main.strip_prefix(classes).ok());
    Ok(within.map(|main| main.with_extension("").to_string_lossy().replace('/', ".")))
}

fn declares_main(class: &Path) -> Result<bool, RunError> {
    let output = tool::run(Command::new("javap").arg(class))?;
    Ok(output.stdout.contains("static void main(java.lang.String"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_whose_name_only_starts_with_main_does_not_make_a_program() {
        assert!(seems_to_have_main("void mainLoop() {} static void main (String[] a) {}"));
        assert!(!seems_to_have_main("void mainLoop() {}"));
    }
}

//! Turns the user's command line into a runnable program: finds the command, or compiles sources.

mod java;
mod native;
mod tool;

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

pub(crate) use self::native::Compilation;
use crate::{ProgramSpec, RunError, printable};

/// What a program runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runtime {
    /// The processor itself.
    Native,
    /// The Java virtual machine.
    Jvm,
    /// An interpreter, or a command that may be one.
    Interpreter,
}

/// Called with the first compilation as it starts, and with `None` after each failed attempt.
type OnAttempt<'a> = &'a mut dyn FnMut(Option<&Compilation>);

pub(crate) struct PreparedProgram {
    pub executable: PathBuf,
    pub arguments: Vec<OsString>,
    pub runtime: Runtime,
    /// How a C, C++ or Rust source was built.
    pub compilation: Option<Compilation>,
    /// Keeps the compiled files alive.
    _folder: Option<TempDir>,
}

impl PreparedProgram {
    fn new(executable: PathBuf, arguments: Vec<OsString>, runtime: Runtime) -> Self {
        Self { executable, arguments, runtime, compilation: None, _folder: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    C,
    Cpp,
    Rust,
    Python,
    Java,
}

impl Language {
    fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()? {
            "c" => Self::C,
            "cpp" | "cc" | "cxx" | "c++" | "C" | "CPP" => Self::Cpp,
            "rs" => Self::Rust,
            "py" => Self::Python,
            "java" => Self::Java,
            _ => return None,
        })
    }

    fn builds_with(self, other: Self) -> bool {
        self == other && matches!(self, Self::C | Self::Cpp | Self::Java)
    }
}

pub(crate) fn prepare(
    spec: &mut ProgramSpec,
    on_attempt: OnAttempt<'_>,
) -> Result<PreparedProgram, RunError> {
    let Some((first, rest)) = spec.command.split_first() else {
        return Err(RunError::Usage("the command is empty".to_owned()));
    };
    let path = spec.directory.join(first);
    let is_script = is_executable(&path) && starts_with(&path, b"#!");
    let language = if is_script { None } else { Language::of(&path) };
    refuse_missing_code(rest.iter().chain(language.map(|_| first)), &spec.directory)?;
    let Some(language) = language else {
        refuse_several_sources(rest, &spec.directory)?;
        return find_command(first, rest, &spec.directory);
    };

    let (others, arguments): (Vec<String>, Vec<String>) =
        rest.iter().cloned().partition(|word| is_program(word, &spec.directory));
    let can_join = |word: &&String| {
        Language::of(Path::new(word)).is_some_and(|other| language.builds_with(other))
    };
    if let Some(other) = others.iter().find(|word| !can_join(word)) {
        return Err(two_programs(first, other));
    }
    let sources: Vec<PathBuf> =
        [first].into_iter().chain(&others).map(|word| spec.directory.join(word)).collect();
    spec.adopt_build_variables();
    let mut built = compile(language, &sources, spec, on_attempt)?;
    built.arguments.extend(resolved(&arguments, &spec.directory));
    Ok(built)
}

/// Rejects a command like `python3 right.py wrong.py`, which would test only the first file.
fn refuse_several_sources(arguments: &[String], directory: &Path) -> Result<(), RunError> {
    let is_source =
        |word: &&String| Language::of(Path::new(word)).is_some() && directory.join(word).is_file();
    match arguments.iter().filter(is_source).collect::<Vec<_>>()[..] {
        [first, second, ..] => Err(two_programs(first, second)),
        _ => Ok(()),
    }
}

fn two_programs(first: &str, second: &str) -> RunError {
    let [first, second] = [first, second].map(printable);
    RunError::Usage(format!(
        "{first} and {second} are two programs: test one at a time, or if they belong together, call them from a script"
    ))
}

pub(crate) fn build_folder() -> std::io::Result<TempDir> {
    TempDir::with_prefix("hiring-build-")
}

fn compile(
    language: Language,
    sources: &[PathBuf],
    spec: &ProgramSpec,
    on_attempt: OnAttempt<'_>,
) -> Result<PreparedProgram, RunError> {
    let folder = build_folder().map_err(RunError::failed_to("make a build folder"))?;
    let built = match language {
        Language::C | Language::Cpp | Language::Rust => {
            native::build(language, sources, spec, folder.path(), on_attempt)?
        }
        Language::Python => check_python(&sources[0])?,
        Language::Java => java::build(sources, folder.path())?,
    };
    Ok(PreparedProgram { _folder: Some(folder), ..built })
}

/// Checks the syntax, and finds the real interpreter, since a version manager's shim starts slowly.
fn check_python(source: &Path) -> Result<PreparedProgram, RunError> {
    let script = "import sys; sys.tracebacklimit = 0; \
        compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec'); print(sys.executable)";
    let output = tool::run(Command::new("python3").args(["-c", script]).arg(source))?;
    let interpreter = output.accept(source)?.stdout.trim_end().into();
    Ok(PreparedProgram::new(interpreter, vec!["-B".into(), source.into()], Runtime::Interpreter))
}

fn find_command(
    name: &str,
    arguments: &[String],
    directory: &Path,
) -> Result<PreparedProgram, RunError> {
    let executable = find(name, directory)?;
    let is_native = arguments.is_empty() && !starts_with(&executable, b"#!");
    let runtime = if is_native { Runtime::Native } else { Runtime::Interpreter };
    Ok(PreparedProgram::new(executable, resolved(arguments, directory).collect(), runtime))
}

/// Searches `PATH` as a shell does, and then the user's folder.
fn find(name: &str, directory: &Path) -> Result<PathBuf, RunError> {
    let search_path =
        if name.contains('/') { OsString::new() } else { env::var_os("PATH").unwrap_or_default() };
    let folders = env::split_paths(&search_path).chain([PathBuf::new()]);
    let mut candidates = folders.map(|folder| directory.join(folder).join(name));
    candidates.find(|path| is_executable(path)).ok_or_else(|| {
        let cause = if directory.join(name).exists() {
            "neither executable nor a C++, C, Rust, Python or Java source"
        } else {
            "command not found"
        };
        RunError::Usage(format!("{}: {cause}", printable(name)))
    })
}

/// Makes `.` and `..` paths absolute, since the program runs in a scratch folder.
fn resolved(arguments: &[String], directory: &Path) -> impl Iterator<Item = OsString> {
    arguments.iter().map(|word| match directory.join(word) {
        path if (word == "." || word.starts_with("..")) && path.exists() => path.into(),
        _ => OsString::from(word),
    })
}

fn names_code(word: &str) -> bool {
    [".jar", ".js", ".rb", ".sh"].iter().any(|ending| word.ends_with(ending))
        || Language::of(Path::new(word)).is_some()
}

pub(crate) fn is_program(word: &str, directory: &Path) -> bool {
    let path = directory.join(word);
    is_executable(&path) || (names_code(word) && path.is_file())
}

/// Rejects a missing source file up front, or the interpreter's error would be reported as a bug.
fn refuse_missing_code<'a>(
    words: impl Iterator<Item = &'a String>,
    directory: &Path,
) -> Result<(), RunError> {
    let mut files = words.filter(|word| names_code(word) && !word.contains([' ', '=', ':']));
    match files.find(|word| !directory.join(word).exists()) {
        Some(missing) => Err(RunError::Usage(format!("no such file: {}", printable(missing)))),
        None => Ok(()),
    }
}

pub(crate) fn named_sources(spec: &ProgramSpec) -> impl Iterator<Item = PathBuf> {
    let paths = spec.command.iter().map(|word| spec.directory.join(word));
    paths.filter(|path| Language::of(path).is_some())
}

pub(crate) fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
}

pub(crate) fn starts_with(path: &Path, magic: &[u8; 2]) -> bool {
    let mut head = [0; 2];
    fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == *magic
}

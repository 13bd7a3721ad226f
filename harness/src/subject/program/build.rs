//! From what the user typed to something that can be started: finds a command, or compiles a source.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use hiring_problem::file;
use tempfile::TempDir;

use super::ProgramSpec;
use crate::{HarnessError, printable};

pub(super) struct Runnable {
    pub executable: PathBuf,
    pub arguments: Vec<OsString>,
    /// The default time limit is this, plus `time_per_worker` for each worker.
    pub start_time: Duration,
    pub time_per_worker: Duration,
    _build_folder: Option<TempDir>,
}

/// Seconds allowed to start, and microseconds for each worker.
const NATIVE: (u64, u64) = (2, 6);
const JAVA: (u64, u64) = (5, 20);
const INTERPRETED: (u64, u64) = (3, 80);

#[derive(Clone, Copy)]
enum Language {
    C,
    Cpp,
    Rust,
    Python,
    Java,
}

fn language_of(path: &Path) -> Option<Language> {
    Some(match path.extension()?.to_str()? {
        "c" => Language::C,
        "cpp" | "cc" | "cxx" | "c++" | "C" | "CPP" => Language::Cpp,
        "rs" => Language::Rust,
        "py" => Language::Python,
        "java" => Language::Java,
        _ => return None,
    })
}

pub(super) fn prepare(spec: &ProgramSpec) -> Result<Runnable, HarnessError> {
    let Some((first, arguments)) = spec.command.split_first() else {
        return Err(HarnessError::Usage("the command is empty".to_owned()));
    };
    let path = spec.directory.join(first);
    let is_script = is_executable(&path) && starts_with(&path, b"#!");
    let language = language_of(&path).filter(|_| !is_script);
    let is_code = |word: &&String| {
        let is_script = [".jar", ".js", ".rb", ".sh"].iter().any(|ending| word.ends_with(ending));
        !word.contains([' ', '=', ':']) && (is_script || language_of(Path::new(word)).is_some())
    };
    // An interpreter would report this by failing, which must not pass for a finding.
    let mut named = arguments.iter().chain(language.map(|_| first)).filter(is_code);
    if let Some(missing) = named.find(|word| !spec.directory.join(word).exists()) {
        return Err(HarnessError::Usage(format!("no such file: {}", printable(missing))));
    }

    let mut build_folder = None;
    let (executable, mut words, (seconds, micros)) = if let Some(language) = language {
        let folder = tempfile::Builder::new().prefix("hiring-build-").tempdir();
        let folder =
            build_folder.insert(folder.map_err(HarnessError::failed_to("make a build folder"))?);
        compile(language, &path, folder.path())?
    } else {
        let executable = find(first, &spec.directory)?;
        let is_native = arguments.is_empty() && !starts_with(&executable, b"#!");
        (executable, Vec::new(), if is_native { NATIVE } else { INTERPRETED })
    };
    // The program runs in a scratch folder, where paths that lead upward would not resolve.
    words.extend(arguments.iter().map(|word| match spec.directory.join(word) {
        path if (word == "." || word.starts_with("..")) && path.exists() => path.into(),
        _ => OsString::from(word),
    }));
    Ok(Runnable {
        executable,
        arguments: words,
        start_time: Duration::from_secs(seconds),
        time_per_worker: Duration::from_micros(micros),
        _build_folder: build_folder,
    })
}

pub(super) fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
}

fn starts_with(path: &Path, magic: &[u8; 2]) -> bool {
    let mut head = [0; 2];
    fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == *magic
}

/// As a shell does, and failing that in the user's folder.
fn find(name: &str, directory: &Path) -> Result<PathBuf, HarnessError> {
    let search_path = env::var_os("PATH").filter(|_| !name.contains('/')).unwrap_or_default();
    let folders = env::split_paths(&search_path).chain([PathBuf::new()]);
    let mut candidates = folders.map(|folder| directory.join(folder).join(name));
    candidates.find(|path| is_executable(path)).ok_or_else(|| {
        let cause = match directory.join(name).exists() {
            true => "neither executable nor a C++, C, Rust, Python or Java source",
            false => "command not found",
        };
        HarnessError::Usage(format!("{}: {cause}", printable(name)))
    })
}

type Compiled = (PathBuf, Vec<OsString>, (u64, u64));

fn compile(language: Language, source: &Path, folder: &Path) -> Result<Compiled, HarnessError> {
    let binary = folder.join("solution");
    let native = |variable: &str, default: &str, flags: &[&str], libraries: &[&str]| {
        let compiler = env::var_os(variable).unwrap_or_else(|| default.into());
        let mut command = Command::new(compiler);
        run_tool(command.args(flags).arg(source).arg("-o").arg(&binary).args(libraries), source)
    };
    // Judges define these, and solutions test them to switch off their debugging.
    let gcc = |standard| ["-O2", standard, "-DONLINE_JUDGE", "-DEVAL"];
    match language {
        Language::C => native("CC", "gcc", &gcc("-std=gnu11"), &["-lm"])?,
        // Each standard rejects some code that the other accepts.
        Language::Cpp => native("CXX", "g++", &gcc("-std=gnu++17"), &[])
            .or_else(|first| native("CXX", "g++", &gcc("-std=gnu++20"), &[]).map_err(|_| first))?,
        Language::Rust => {
            native("RUSTC", "rustc", &["-O", "--edition=2021", "--crate-name=solution"], &[])?
        }
        Language::Python => return check_python(source),
        Language::Java => return compile_java(source, folder),
    };
    Ok((binary, Vec::new(), NATIVE))
}

/// Also asks for the real interpreter, since a version manager's shim is slow to start.
fn check_python(source: &Path) -> Result<Compiled, HarnessError> {
    let script = "import sys; sys.tracebacklimit = 0; \
        compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec'); print(sys.executable)";
    let interpreter = run_tool(Command::new("python3").args(["-c", script]).arg(source), source)?;
    Ok((interpreter.trim_end().into(), vec!["-B".into(), source.into()], INTERPRETED))
}

fn compile_java(source: &Path, folder: &Path) -> Result<Compiled, HarnessError> {
    let text = file::read(source).map_err(|error| HarnessError::Usage(error.to_string()))?;
    let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&text);
    // javac wants the file named after its public class, and people name theirs as they like.
    let lines = String::from_utf8_lossy(text);
    let public_class = lines.lines().find_map(|line| {
        let rest = line.trim_start().strip_prefix("public ")?;
        let rest = rest.trim_start_matches("final ").strip_prefix("class ")?.trim_start();
        rest.split(|each: char| !each.is_alphanumeric() && each != '_').next()
    });
    let copy = folder.join(format!("{}.java", public_class.unwrap_or("Main")));
    file::write(&copy, lines.as_bytes())?;
    run_tool(
        Command::new("javac").args(["-encoding", "UTF-8", "-d"]).arg(folder).arg(&copy),
        source,
    )?;

    let mut mains = main_classes(folder)?;
    mains.sort_by_key(|path| path.file_stem() != copy.file_stem());
    let main = mains.first().and_then(|path| {
        path.strip_prefix(folder)
            .ok()?
            .with_extension("")
            .to_str()
            .map(|name| name.replace('/', "."))
    });
    let main = main
        .ok_or_else(|| HarnessError::Usage(format!("{} has no main method", source.display())))?;
    let flags = ["-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xss256m", "-DONLINE_JUDGE=true", "-cp"];
    let words = flags.into_iter().map(OsString::from).chain([folder.into(), main.into()]);
    Ok(("java".into(), words.collect(), JAVA))
}

fn main_classes(folder: &Path) -> Result<Vec<PathBuf>, HarnessError> {
    let mut found = Vec::new();
    for path in file::list(folder)? {
        if path.is_dir() {
            found.extend(main_classes(&path)?);
        } else if String::from_utf8_lossy(&file::read(&path)?).contains("\0\x04main") {
            // That is the name `main` in a class file's constant pool.
            found.push(path);
        }
    }
    Ok(found)
}

/// Returns what the tool printed on standard output.
fn run_tool(command: &mut Command, source: &Path) -> Result<String, HarnessError> {
    let tool = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().map_err(|error| {
        HarnessError::Broken(format!(
            "cannot run {tool} ({error}): install it, or pass a command after `--`"
        ))
    })?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        let errors: Vec<String> = errors.lines().take(100).map(printable).collect();
        return Err(HarnessError::Usage(format!(
            "{} does not compile:\n{}",
            source.display(),
            errors.join("\n")
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

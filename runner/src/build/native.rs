//! Compiles C, C++ and Rust.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::tool::{self, Said};
use super::{Built, OnAttempt, Runtime, two_programs};
use crate::{ProgramSpec, RunError};

/// Judges define these, and solutions test them to switch off their debugging.
const JUDGE_FLAGS: [&str; 3] = ["-O2", "-DONLINE_JUDGE", "-DEVAL"];
/// Kept for a diagnosis: only an optimised build without sanitizers follows values well enough.
const WARNING_FLAGS: [&str; 3] = ["-Wuninitialized", "-Wreturn-type", "-fdiagnostics-color=never"];

pub(super) struct Dialect {
    compiler_variable: &'static str,
    compiler: &'static str,
    flags_variable: &'static str,
    /// Tried in turn, since each rejects some code that another accepts.
    standards: &'static [&'static str],
}

pub(super) const C: Dialect = Dialect {
    compiler_variable: "CC",
    compiler: "gcc",
    flags_variable: "CFLAGS",
    standards: &["-std=gnu11", "-std=gnu2x"],
};
pub(super) const CPP: Dialect = Dialect {
    compiler_variable: "CXX",
    compiler: "g++",
    flags_variable: "CXXFLAGS",
    standards: &["-std=gnu++17", "-std=gnu++20", "-std=gnu++2b"],
};

/// One way to call a C or C++ compiler.
#[derive(Clone)]
pub(crate) struct Compilation {
    /// The compiler and any arguments of its own.
    compiler: Vec<String>,
    standard: &'static str,
    pub sources: Vec<PathBuf>,
    /// They come after ours, and so override them.
    user_flags: Vec<String>,
    directory: PathBuf,
    /// The warnings of the build that is tested.
    pub log: String,
}

impl Compilation {
    pub fn command(&self, flags: &[&str], binary: &Path) -> Command {
        // A compiler's own arguments may be a program, as after `ccache`, or flags that override.
        let programs = self.compiler.iter().take_while(|word| !word.starts_with('-')).count();
        let (programs, own_flags) = self.compiler.split_at(programs.max(1));
        let mut command = Command::new(&programs[0]);
        command.args(&programs[1..]).args(JUDGE_FLAGS).arg(self.standard).args(own_flags);
        command.args(&self.sources).args(&self.user_flags).args(flags);
        command.arg("-o").arg(binary).arg("-lm").current_dir(&self.directory);
        command
    }

    fn names_a_standard(&self) -> bool {
        self.compiler.iter().chain(&self.user_flags).any(|word| word.starts_with("-std="))
    }

    /// Warnings change no code, but with `-Werror` more of them would fail the build.
    fn warning_flags(&self) -> &'static [&'static str] {
        let is_strict = self.compiler.iter().chain(&self.user_flags).any(|word| word == "-Werror");
        if is_strict { &[] } else { &WARNING_FLAGS }
    }
}

pub(super) fn build(
    dialect: &Dialect,
    sources: &[PathBuf],
    spec: &ProgramSpec,
    folder: &Path,
    on_attempt: OnAttempt<'_>,
) -> Result<Built, RunError> {
    let flags = ["CPPFLAGS", dialect.flags_variable, "LDFLAGS"].map(|name| words(spec, name));
    let mut compilation = Compilation {
        compiler: compiler(spec, dialect.compiler_variable, dialect.compiler)?,
        standard: dialect.standards[0],
        sources: sources.to_vec(),
        user_flags: flags.into_iter().collect::<Result<Vec<_>, _>>()?.concat(),
        directory: spec.directory.clone(),
        log: String::new(),
    };
    let (binary, mut failures) = (folder.join("solution"), Vec::new());
    let tries = if compilation.names_a_standard() { 1 } else { dialect.standards.len() };
    for &standard in &dialect.standards[..tries] {
        compilation.standard = standard;
        on_attempt(&compilation);
        let said = tool::run(&mut compilation.command(compilation.warning_flags(), &binary))?;
        if said.has_succeeded {
            let compilation = Some(Compilation { log: said.stderr, ..compilation });
            return Ok(Built { compilation, ..Built::new(binary, Vec::new(), Runtime::Native) });
        }
        if let [first, .., last] = sources
            && has_two_mains(&said)
        {
            return Err(two_programs(&first.to_string_lossy(), &last.to_string_lossy()));
        }
        // An old compiler's complaint about the standard itself says nothing of the source.
        if failures.is_empty() || !is_unknown(standard, &said) {
            failures.push(said);
        }
    }
    // The standard that the source is written in leaves only the real errors.
    let closest = failures.into_iter().min_by_key(|said| said.stderr.matches("error").count());
    let refusal = closest.and_then(|said| said.accept(&sources[0]).err());
    Err(refusal.expect("every dialect has a standard, and each one failed"))
}

fn is_unknown(standard: &str, said: &Said) -> bool {
    let refuses = |line: &str| line.contains("unrecognized") || line.contains("invalid value");
    said.stderr.lines().any(|line| line.contains(standard) && refuses(line))
}

fn has_two_mains(said: &Said) -> bool {
    said.stderr.contains("multiple definition of `main'")
        || said
            .stderr
            .lines()
            .any(|line| line.contains("duplicate symbol") && line.contains("main"))
}

pub(super) fn build_rust(
    source: &Path,
    spec: &ProgramSpec,
    folder: &Path,
) -> Result<Built, RunError> {
    let (compiler, binary) = (compiler(spec, "RUSTC", "rustc")?, folder.join("solution"));
    let mut command = Command::new(&compiler[0]);
    command.args(&compiler[1..]).args(["-O", "--edition=2021", "--crate-name=solution"]);
    tool::run(command.arg(source).arg("-o").arg(&binary))?.accept(source)?;
    Ok(Built::new(binary, Vec::new(), Runtime::Native))
}

fn compiler(spec: &ProgramSpec, variable: &str, default: &str) -> Result<Vec<String>, RunError> {
    // A path with a space in it is one word.
    let whole = spec.build_variables.get(variable).filter(|value| Path::new(value).is_file());
    let words = whole.map_or_else(|| words(spec, variable), |path| Ok(vec![path.clone()]))?;
    Ok(if words.is_empty() { vec![default.to_owned()] } else { words })
}

fn words(spec: &ProgramSpec, variable: &str) -> Result<Vec<String>, RunError> {
    let value = spec.build_variables.get(variable).map_or("", String::as_str);
    shlex::split(value).ok_or_else(|| RunError::Usage(format!("${variable} has an open quote")))
}

//! Compiles C, C++ and Rust.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::tool::{self, CompilerOutput};
use super::{Language, OnAttempt, PreparedProgram, Runtime, two_programs};
use crate::{ProgramSpec, RunError};

/// Contest judges define these macros, and solutions test them to switch off debug output.
const JUDGE_FLAGS: [&str; 3] = ["-O2", "-DONLINE_JUDGE", "-DEVAL"];
const STATIC_LIBRARY_FLAGS: [&str; 2] = ["-static-libstdc++", "-static-libgcc"];
const RUST_FLAGS: [&str; 2] = ["-O", "--crate-name=solution"];

struct Dialect {
    compiler_variable: &'static str,
    compiler: &'static str,
    flags_variables: &'static [&'static str],
    /// Tried in order, since each rejects some code that another accepts: the usual standard, the
    /// newest, and any in between.
    standards: &'static [&'static str],
    /// Tried last, for a source that clashes with newer additions to the library or language.
    older_standards: &'static [&'static str],
}

const C: Dialect = Dialect {
    compiler_variable: "CC",
    compiler: "gcc",
    flags_variables: &["CPPFLAGS", "CFLAGS", "LDFLAGS"],
    standards: &["-std=gnu11", "-std=gnu2x"],
    older_standards: &["-std=gnu89"],
};
const CPP: Dialect = Dialect {
    compiler_variable: "CXX",
    compiler: "g++",
    flags_variables: &["CPPFLAGS", "CXXFLAGS", "LDFLAGS"],
    standards: &["-std=gnu++17", "-std=gnu++2b", "-std=gnu++20"],
    older_standards: &["-std=gnu++14", "-std=gnu++11", "-std=gnu++98"],
};
const RUST: Dialect = Dialect {
    compiler_variable: "RUSTC",
    compiler: "rustc",
    flags_variables: &[],
    standards: &["--edition=2021", "--edition=2024", "--edition=2018", "--edition=2015"],
    older_standards: &[],
};

/// A compiler invocation: the compiler, language standard, sources and flags.
#[derive(Clone)]
pub(crate) struct Compilation {
    language: Language,
    /// The words of the compiler command, such as `ccache g++ -m32`.
    compiler: Vec<String>,
    standard: &'static str,
    pub sources: Vec<PathBuf>,
    /// Passed after our flags, so that they override ours.
    user_flags: Vec<String>,
    directory: PathBuf,
}

impl Compilation {
    pub fn is_rust(&self) -> bool {
        self.language == Language::Rust
    }

    pub fn is_cpp(&self) -> bool {
        self.language == Language::Cpp
    }

    pub fn command(&self, flags: &[&str], binary: &Path) -> Command {
        // `$CXX` may hold more programs, as in `ccache g++`, and flags that must override ours.
        let programs = self.compiler.iter().take_while(|word| !word.starts_with('-')).count();
        let (programs, own_flags) = self.compiler.split_at(programs.max(1));
        let usual_flags: &[&str] = if self.is_rust() { &RUST_FLAGS } else { &JUDGE_FLAGS };
        let mut command = Command::new(&programs[0]);
        command.args(&programs[1..]).args(usual_flags).arg(self.standard).args(own_flags);
        command.args(&self.sources).args(&self.user_flags).args(flags);
        command.arg("-o").arg(binary).current_dir(&self.directory);
        if !self.is_rust() {
            command.arg("-lm");
        }
        command
    }

    /// Links libstdc++ statically, as contest judges do: loading it takes half the time of a small
    /// run. Builds with a custom compiler or flags are left alone, as they may use another library.
    fn link_flags(&self) -> &'static [&'static str] {
        if self.compiler == [CPP.compiler] && self.user_flags.is_empty() && has_static_library() {
            &STATIC_LIBRARY_FLAGS
        } else {
            &[]
        }
    }

    fn names_a_standard(&self) -> bool {
        self.compiler.iter().chain(&self.user_flags).any(|word| word.starts_with("-std="))
    }
}

pub(super) fn build(
    language: Language,
    sources: &[PathBuf],
    spec: &ProgramSpec,
    folder: &Path,
    on_attempt: OnAttempt<'_>,
) -> Result<PreparedProgram, RunError> {
    let dialect = match language {
        Language::C => &C,
        Language::Rust => &RUST,
        _ => &CPP,
    };
    let flags = dialect.flags_variables.iter().map(|name| words(spec, name));
    let mut compilation = Compilation {
        language,
        compiler: compiler(spec, dialect.compiler_variable, dialect.compiler)?,
        standard: dialect.standards[0],
        sources: sources.to_vec(),
        user_flags: flags.collect::<Result<Vec<_>, _>>()?.concat(),
        directory: spec.directory.clone(),
    };
    on_attempt(Some(&compilation));
    let binary = folder.join("solution");
    let link_flags = compilation.link_flags();
    let mut failures: Vec<CompilerOutput> = Vec::new();
    let mut standards: VecDeque<&str> = dialect.standards.iter().copied().collect();
    let mut older_standards = dialect.older_standards.iter();
    while let Some(standard) = standards.pop_front() {
        compilation.standard = standard;
        let output = tool::run(&mut compilation.command(link_flags, &binary))?;
        if output.has_succeeded {
            let compilation = Some(compilation);
            return Ok(PreparedProgram {
                compilation,
                ..PreparedProgram::new(binary, Vec::new(), Runtime::Native)
            });
        }
        on_attempt(None);
        if let [first, .., last] = sources
            && has_two_mains(&output)
        {
            return Err(two_programs(&first.to_string_lossy(), &last.to_string_lossy()));
        }
        // An error under both the usual and the newest standard also occurs under those between.
        if failures.first().is_some_and(|first| share_an_error(first, &output)) {
            standards.clear();
        }
        // Ignore an old compiler's error that it does not know the standard.
        if failures.is_empty() || !is_unknown(standard, &output) {
            failures.push(output);
        }
        if compilation.names_a_standard() {
            break;
        }
        if standards.is_empty() && failures.last().is_some_and(may_be_too_old) {
            standards.extend(older_standards.next());
        }
    }
    // Report the attempt with the fewest errors: its standard is likely the intended one.
    let closest = failures.into_iter().min_by_key(|output| output.stderr.matches("error").count());
    let refusal = closest.and_then(|output| output.accept(&sources[0]).err());
    Err(refusal.expect("every dialect has a standard, and each one failed"))
}

/// Some systems package static libstdc++ separately. If it is missing, g++ prints the bare name.
fn has_static_library() -> bool {
    let output = tool::run(Command::new(CPP.compiler).arg("-print-file-name=libstdc++.a"));
    output.is_ok_and(|output| Path::new(output.stdout.trim_end()).is_absolute())
}

/// Whether both attempts have an error at the same place. The messages may differ, since the
/// compiler's suggestions depend on the standard.
fn share_an_error(first: &CompilerOutput, second: &CompilerOutput) -> bool {
    fn places(output: &CompilerOutput) -> impl Iterator<Item = &str> {
        output.stderr.lines().filter_map(|line| Some(line.split_once(" error: ")?.0))
    }
    places(first).any(|place| places(second).any(|other| other == place))
}

/// Whether an older standard might accept the source: the errors mention a library header, a
/// standard or a warning. Errors from a plain typo do not, so a typo causes no further attempts.
fn may_be_too_old(output: &CompilerOutput) -> bool {
    ["/include/", "C++", "ISO C", "[-W", "gets"].iter().any(|sign| output.stderr.contains(sign))
}

fn is_unknown(standard: &str, output: &CompilerOutput) -> bool {
    let refuses = |line: &str| line.contains("unrecognized") || line.contains("invalid value");
    output.stderr.lines().any(|line| line.contains(standard) && refuses(line))
}

fn has_two_mains(output: &CompilerOutput) -> bool {
    output.stderr.contains("multiple definition of `main'")
        || output
            .stderr
            .lines()
            .any(|line| line.contains("duplicate symbol") && line.contains("main"))
}

fn compiler(spec: &ProgramSpec, variable: &str, default: &str) -> Result<Vec<String>, RunError> {
    // The variable may be a single path that contains spaces.
    let whole = spec.build_variables.get(variable).filter(|value| Path::new(value).is_file());
    let words = whole.map_or_else(|| words(spec, variable), |path| Ok(vec![path.clone()]))?;
    Ok(if words.is_empty() { vec![default.to_owned()] } else { words })
}

fn words(spec: &ProgramSpec, variable: &str) -> Result<Vec<String>, RunError> {
    let value = spec.build_variables.get(variable).map_or("", String::as_str);
    shlex::split(value).ok_or_else(|| RunError::Usage(format!("${variable} has an open quote")))
}

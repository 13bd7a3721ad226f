//! Flags that several commands share, and the parsers of their values. The flags set up a
//! `Session`: where failures are saved, and which *subjects* (programs under test) are run.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hiring_harness::{
    Diagnose, HarnessError, Program, ProgramSpec, Session, Subject, command_subjects,
    isolated_solver_subjects, raise_stack_limit,
};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::exit::{CommandError, Exit};
use crate::input::current_folder;
use crate::progress::Bar;
use crate::under_test::{self, own_executable};

/// A year. A longer duration must be a typo, and could overflow time arithmetic.
const LONGEST: Duration = Duration::from_secs(366 * 24 * 3600);
/// How long a command may take to clean up after Ctrl-C, before it is ended by force.
const SHUTDOWN_TIME: Duration = Duration::from_secs(15);

pub fn duration(text: &str) -> Result<Duration, String> {
    match humantime::parse_duration(text) {
        Ok(duration) if duration <= LONGEST => Ok(duration),
        Ok(_) => Err("that is more than a year".to_owned()),
        Err(error) => Err(format!("{error}; a duration reads like 500ms, 20s or 8h")),
    }
}

pub fn jobs(text: &str) -> Result<std::num::NonZeroUsize, String> {
    let jobs = text.parse::<std::num::NonZeroUsize>().ok().filter(|jobs| jobs.get() <= 1024);
    jobs.ok_or_else(|| "jobs are a number from 1 to 1024".to_owned())
}

pub fn all_cores() -> std::num::NonZeroUsize {
    hiring_harness::RunOptions::default().jobs
}

/// A random seed, taken from a hasher that the standard library seeds from the operating system.
pub fn random_seed() -> u32 {
    RandomState::new().hash_one(0) as u32
}

#[derive(Clone, Copy)]
pub enum Seed {
    Fixed(u64),
    Random,
}

impl std::str::FromStr for Seed {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "random" => Ok(Self::Random),
            _ => text.parse().map(Self::Fixed).map_err(|_| "a seed is a whole number, or `random`"),
        }
    }
}

impl Seed {
    pub fn resolve(self) -> u64 {
        let Self::Fixed(seed) = self else {
            let seed = random_seed();
            // Print the seed now, in case the run never gets to its summary.
            crate::output::to_stderr(&format!("seed {seed}"));
            return seed.into();
        };
        seed
    }
}

fn time_limit(text: &str) -> Result<u64, String> {
    let ms = duration(text)?.as_millis() as u64;
    if ms > 0 { Ok(ms) } else { Err("the limit must be at least 1ms".to_owned()) }
}

/// Contest systems mean 2^20 bytes by `M` and `MB`, so decimal units are read as binary units.
fn memory_limit(text: &str) -> Result<u64, String> {
    let stem = text.trim_end_matches(['B', 'b']).trim_end_matches(['i', 'I']);
    match format!("{stem}iB").parse::<bytesize::ByteSize>() {
        Ok(size) if size.as_u64() >= 1 << 20 => Ok(size.as_u64()),
        _ => Err("a size reads like 64M or 2G, and is at least 1M".to_owned()),
    }
}

#[derive(clap::Args)]
pub struct ProgramFlags {
    /// Time limit for one run, not counting time spent waiting for a core [default: grows with N;
    /// 2s to 5s for a native program]
    #[arg(long, value_name = "D", value_parser = time_limit)]
    time_limit: Option<u64>,
    /// Resident memory limit for one run, such as 64M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = memory_limit)]
    memory_limit: Option<u64>,
    /// Supply the input in this file as well as on stdin [default: input.txt and hiring.in]
    #[arg(long, value_name = "NAME")]
    input_file: Option<String>,
    /// Accept the answer in this file as well as on stdout [default: output.txt or hiring.out]
    #[arg(long, value_name = "NAME")]
    output_file: Option<String>,
}

impl ProgramFlags {
    /// The programs to test: `command`, or the built-in solver if `command` is empty.
    pub fn subjects(&self, command: Vec<String>) -> Result<Vec<Arc<dyn Subject>>, CommandError> {
        if command.is_empty() {
            return built_in_solver();
        }
        Ok(vec![Arc::new(self.prepare(ProgramSpec::new(command, current_folder()?))?)])
    }

    /// Builds the program. Any flag that was given overrides the value in `spec`.
    pub fn prepare(&self, spec: ProgramSpec) -> Result<Program, HarnessError> {
        self.prepare_to(spec, Diagnose::OnFailure)
    }

    pub fn prepare_to(
        &self,
        mut spec: ProgramSpec,
        diagnose: Diagnose,
    ) -> Result<Program, HarnessError> {
        spec.time_limit_ms = self.time_limit.or(spec.time_limit_ms);
        spec.memory_limit_bytes = self.memory_limit.or(spec.memory_limit_bytes);
        spec.input_file = self.input_file.clone().or(spec.input_file);
        spec.output_file = self.output_file.clone().or(spec.output_file);
        raise_stack_limit();
        Program::prepare_to(spec, diagnose)
    }
}

/// The built-in solver, as one subject for each way of calling it. The solver runs in child
/// processes, so its crash cannot end the harness.
pub fn built_in_solver() -> Result<Vec<Arc<dyn Subject>>, CommandError> {
    let executable = own_executable()?;
    Ok([isolated_solver_subjects(&executable), command_subjects(&executable)].concat())
}

/// Returns a flag that becomes true on Ctrl-C, on `kill`, or when the terminal is closed.
pub fn interrupt_flag() -> Result<Arc<AtomicBool>, CommandError> {
    let flag = Arc::new(AtomicBool::new(false));
    // Stop on a hangup only if standard error is a terminal, so that a run under `nohup` survives.
    let hangup = std::io::IsTerminal::is_terminal(&std::io::stderr()).then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup) {
        signal_hook::flag::register(signal, Arc::clone(&flag)).map_err(CommandError::broken)?;
    }
    // Allow time for a clean shutdown, then exit anyway in case the work is stuck.
    let watched = Arc::clone(&flag);
    std::thread::spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_secs(1));
        }
        std::thread::sleep(SHUTDOWN_TIME);
        std::process::exit(Exit::INTERRUPTED.0.into());
    });
    Ok(flag)
}

pub fn session(
    out: Option<PathBuf>,
    shrink_time: Duration,
    bar: &Bar,
) -> Result<Session, CommandError> {
    if let Some(out) = out.as_ref().filter(|out| out.exists() && !out.is_dir()) {
        return Err(CommandError::usage(format!(
            "--out {} is not a folder",
            crate::input::name(out)
        )));
    }
    let (mut session, bar) = (Session::default(), bar.clone());
    session.out = out;
    session.shrink_time = shrink_time;
    session.interrupt = interrupt_flag()?;
    // Reports quote this path in their replay command. `hiring` on the PATH may be another build.
    if let Some(called) = std::env::args_os().next() {
        session.executable = called.to_string_lossy().into_owned();
    }
    session.revision = under_test::code().map(|code| code.revision.clone());
    session.instrumented_build =
        under_test::code().and_then(|code| code.instrumented_build.clone());
    session.solver = built_in_solver()?;
    session.on_progress = Box::new(move |progress| bar.show(progress));
    Ok(session)
}

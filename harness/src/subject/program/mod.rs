//! An outside program as a subject: input on standard input, the answer on standard output.

mod build;
mod process;
mod scratch;
mod usage;

use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError, RwLock};
use std::time::Duration;

use hiring_problem::Instance;
use hiring_problem::text::{instance_bytes, read_team};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::{Deserialize, Serialize};

use self::build::Runnable;
use self::process::Bounds;
use self::scratch::Scratch;
use super::{Cancel, Reply, Subject};
use crate::trial::STACK_BYTES;
use crate::{HarnessError, Verdict, VerdictKind};

/// Without a limit from the user, this only keeps a runaway from taking the machine down.
const DEFAULT_MEMORY_BYTES: u64 = 4 << 30;

/// A program as the user named it. A finding stores this, to run it again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProgramSpec {
    /// A command and its arguments, or one source file.
    pub command: Vec<String>,
    /// The folder against which the command's relative paths are read.
    pub directory: PathBuf,
    /// Time for one run, less any spent waiting for a core. By default it grows with N and suits the language.
    pub time_limit_ms: Option<u64>,
    /// Resident memory of any one of its processes. By default 4 GiB.
    pub memory_limit_bytes: Option<u64>,
}

impl ProgramSpec {
    /// A command with the default limits.
    pub fn new(command: Vec<String>, directory: PathBuf) -> Self {
        Self { command, directory, time_limit_ms: None, memory_limit_bytes: None }
    }
}

/// A program that is ready to run.
pub struct Program {
    spec: ProgramSpec,
    runnable: Runnable,
    idle_folders: Mutex<Vec<Scratch>>,
    /// Runs share this lock, and a run that confirms a timeout holds it alone.
    turn: RwLock<()>,
    unconfirmed_timeouts: AtomicU64,
}

impl Program {
    /// Finds the command, or builds the source. Compiler errors come back as a usage error.
    pub fn prepare(spec: ProgramSpec) -> Result<Self, HarnessError> {
        Ok(Self {
            runnable: build::prepare(&spec)?,
            spec,
            idle_folders: Mutex::default(),
            turn: RwLock::default(),
            unconfirmed_timeouts: AtomicU64::default(),
        })
    }

    fn bounds(&self, instance: &Instance) -> Bounds {
        let workers = instance.workers().len() as u32;
        let by_size = self.runnable.start_time + self.runnable.time_per_worker * workers;
        Bounds {
            time: self.spec.time_limit_ms.map_or(by_size, Duration::from_millis),
            memory_bytes: self.spec.memory_limit_bytes.unwrap_or(DEFAULT_MEMORY_BYTES),
            output_bytes: (1 << 20) + 32 * workers as usize,
        }
    }

    fn run(&self, input: &[u8], bounds: Bounds, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        let idle = || self.idle_folders.lock().unwrap_or_else(PoisonError::into_inner);
        let reused = idle().pop().filter(Scratch::is_untouched);
        let scratch = reused.map_or_else(|| Scratch::new(&self.spec), Ok);
        let scratch = scratch.map_err(HarnessError::failed_to("make a scratch folder"))?;

        let mut command = Command::new(&self.runnable.executable);
        command.args(&self.runnable.arguments).current_dir(scratch.path());
        if let Some(bytes) = self.spec.memory_limit_bytes {
            usage::advise_runtimes(&mut command, bytes);
        }
        let ended = process::run(command, input, bounds, cancel)?;
        idle().push(scratch);

        let malformed = |error| Verdict::new(VerdictKind::Malformed, format!("output:{error}"));
        let answer = match ended.verdict {
            Some(verdict) => Err(verdict),
            None => read_team(&ended.stdout[..]).map(Into::into).map_err(malformed),
        };
        Ok(Reply { answer, stdout: Some(ended.stdout), stderr: ended.stderr })
    }
}

fn is_timeout(reply: &Reply) -> bool {
    reply.answer.as_ref().is_err_and(|verdict| verdict.kind == VerdictKind::Timeout)
}

impl Subject for Program {
    fn name(&self) -> String {
        let words = self.spec.command.iter().map(String::as_str);
        shlex::try_join(words).unwrap_or_else(|_| self.spec.command.join(" "))
    }

    fn answer(&self, instance: &Instance, cancel: Cancel<'_>) -> Result<Reply, HarnessError> {
        let (input, bounds) = (instance_bytes(instance), self.bounds(instance));
        let among_others = self.turn.read();
        let reply = self.run(&input, bounds, cancel)?;
        drop(among_others);
        if !is_timeout(&reply) {
            return Ok(reply);
        }
        let _alone = self.turn.write();
        let reply = self.run(&input, bounds, cancel)?;
        self.unconfirmed_timeouts.fetch_add((!is_timeout(&reply)).into(), Ordering::Relaxed);
        Ok(reply)
    }

    fn cause(&self, _: &Instance, verdict: &Verdict) -> Option<String> {
        (verdict.kind == VerdictKind::Crash).then(|| verdict.to_string())
    }

    fn program(&self) -> Option<&ProgramSpec> {
        Some(&self.spec)
    }

    fn warnings(&self) -> Vec<String> {
        match self.unconfirmed_timeouts.load(Ordering::Relaxed) {
            0 => Vec::new(),
            runs => vec![format!(
                "{runs} of the runs timed out but finished when repeated alone: \
                 the machine is busy, or the program's speed is flaky"
            )],
        }
    }
}

/// Gives this process, and so the programs it starts, the large stack that judges give, and no
/// core dumps. Where the system refuses, the limits stay as they are.
pub fn raise_stack_limit() {
    let stack = getrlimit(Resource::Stack);
    let wanted = stack.maximum.unwrap_or(u64::MAX).min(STACK_BYTES as u64);
    let current = stack.current.map(|current| current.max(wanted));
    let _ = setrlimit(Resource::Stack, Rlimit { current, ..stack });
    let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), ..getrlimit(Resource::Core) });
}

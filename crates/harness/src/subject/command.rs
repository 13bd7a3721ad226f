//! Runs the real `hiring solve` command as users do. A library call would miss a bug in how the
//! command opens its input, chooses a code path or prints.

use std::io::{self, PipeWriter, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hiring_coverage::{TRACE_VARIABLE, Trace};
use hiring_gen::space::scramble;
use hiring_gen::text::Delivery;
use hiring_judge::{Printed, Setup, Share};
use hiring_problem::Instance;
use hiring_runner::{Failing, Ran};
use tempfile::NamedTempFile;

use super::limits::{bounds, death_verdict, hang, time_limit};
use super::{Reply, Turn, from_runner};
use crate::{Cancel, HarnessError};

/// The share of random cases that also go through the command, by size. Starting a process costs as
/// much as solving thousands of workers, so the share is lower for small cases.
const SAMPLED_SHARE: Share = Share::one_in([512, 64, 40, 12, 4]);
/// The same share for corpus cases and for probes (cases at a constant in the solver's source).
const AIMED_SHARE: Share = Share::one_in([16, 16, 8, 8, 4]);
/// How many chunks are written to a pipe one at a time. The rest goes as fast as it is read.
const PACED_PIECES: u64 = 8;
/// Larger cases skip `--explain`, since wages take twenty times as long to print as a team.
const WAGES_UP_TO_WORKERS: usize = 100_000;

/// How the command gets its input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InputRoute {
    /// A path as its last argument.
    File,
    /// A file as its standard input, which it could seek in or map.
    Redirect,
    Pipe,
}

/// One form of the `hiring solve` command line.
pub struct SolveCommand {
    /// Findings store this name, so it must never change.
    pub name: &'static str,
    arguments: &'static [&'static str],
    route: InputRoute,
    printed: Printed,
}

const fn command(
    name: &'static str,
    arguments: &'static [&'static str],
    route: InputRoute,
    printed: Printed,
) -> SolveCommand {
    SolveCommand { name, arguments, route, printed }
}

#[rustfmt::skip]
pub(crate) static COMMANDS: [SolveCommand; 9] = [
    command("hiring solve FILE", &[], InputRoute::File, Printed::Plain),
    command("cat FILE | hiring solve", &[], InputRoute::Pipe, Printed::Plain),
    command("hiring solve < FILE", &[], InputRoute::Redirect, Printed::Plain),
    command("cat FILE | hiring solve -", &["-"], InputRoute::Pipe, Printed::Plain),
    // The path need not name a regular file, as with `<(...)` in a shell.
    command("cat FILE | hiring solve /dev/stdin", &["/dev/stdin"], InputRoute::Pipe, Printed::Plain),
    command("hiring solve --json FILE", &["--json"], InputRoute::File, Printed::Json),
    command("cat FILE | hiring solve --json", &["--json"], InputRoute::Pipe, Printed::Json),
    // With `--explain` first, the flags miss the hand-written fast parser and go through clap.
    command("hiring solve --json --explain < FILE", &["--explain", "--json"], InputRoute::Redirect, Printed::JsonWithWages),
    command("hiring solve --explain FILE", &["--explain"], InputRoute::File, Printed::Explained),
];

/// The form of the command that this case goes through, if any. A case gets at most one form.
pub(super) fn command_for(turn: Turn) -> Option<&'static SolveCommand> {
    let Turn { workers, is_aimed, luck } = turn;
    let share = if is_aimed { AIMED_SHARE } else { SAMPLED_SHARE };
    let random = scramble(!luck);
    if !share.includes(workers, random) {
        return None;
    }
    let command = &COMMANDS[(random >> 32) as usize % COMMANDS.len()];
    let has_wages = matches!(command.printed, Printed::JsonWithWages | Printed::Explained);
    if has_wages && workers > WAGES_UP_TO_WORKERS {
        return Some(&COMMANDS[0]);
    }
    Some(command)
}

impl SolveCommand {
    /// Random formatting and chunking. Only piped input is chunked, and never with read errors.
    pub fn draw_setup(&self, seed: u64, workers: usize) -> Setup {
        let mut setup = Setup::draw_text(seed, workers);
        setup.delivery = match self.route {
            InputRoute::Pipe => setup.delivery.only_pieces(),
            InputRoute::File | InputRoute::Redirect => Delivery::default(),
        };
        setup
    }

    pub fn answer(
        &self,
        executable: &Path,
        instance: &Instance,
        setup: Setup,
        cancel: Cancel<'_>,
    ) -> Result<Reply, HarnessError> {
        self.reply(&|| Command::new(executable), instance, setup, cancel)
    }

    /// Like [`Self::answer`], with a coverage trace. The trace is empty unless the executable is an
    /// instrumented build.
    pub fn traced_answer(
        &self,
        executable: &Path,
        instance: &Instance,
        setup: Setup,
        cancel: Cancel<'_>,
    ) -> Result<(Reply, Trace), HarnessError> {
        let file = NamedTempFile::with_prefix("hiring-trace-");
        let file = file.map_err(HarnessError::failed_to("make a file for a trace"))?;
        let command = || {
            let mut command = Command::new(executable);
            command.env(TRACE_VARIABLE, file.path());
            command
        };
        let reply = self.reply(&command, instance, setup, cancel)?;
        Ok((reply, Trace::from_bytes(&hiring_problem::file::read(file.path())?)))
    }

    fn reply(
        &self,
        command: &dyn Fn() -> Command,
        instance: &Instance,
        setup: Setup,
        cancel: Cancel<'_>,
    ) -> Result<Reply, HarnessError> {
        let mut ran = self.run(command(), instance, setup, cancel)?;
        // A timeout counts as a hang only if it happens twice.
        if ran.failing == Some(Failing::Time) {
            ran = self.run(command(), instance, setup, cancel)?;
        }
        let answer = match ran.failing {
            None => self.printed.answer(instance, &ran.stdout),
            Some(Failing::Time) => Err(hang(time_limit(instance))),
            failing => Err(death_verdict(failing, &ran.stderr)),
        };
        Ok(Reply { stdout: Some(ran.stdout), stderr: ran.stderr, ..Reply::new(answer) })
    }

    fn run(
        &self,
        mut command: Command,
        instance: &Instance,
        setup: Setup,
        cancel: Cancel<'_>,
    ) -> Result<Ran, HarnessError> {
        command.arg("solve").args(self.arguments);
        let run = |command: Command, stdin: Stdio| {
            let bounds = bounds(instance);
            hiring_runner::run_with_stdin(command, stdin, bounds, cancel).map_err(from_runner)
        };
        let text = setup.spelling.instance_text(instance);
        if self.route == InputRoute::Pipe {
            let (reader, writer) = io::pipe().map_err(HarnessError::failed_to("make a pipe"))?;
            let has_ended = AtomicBool::new(false);
            return std::thread::scope(|scope| {
                // Ignore a broken pipe: the command stopped reading, and its verdict says why.
                scope.spawn(|| feed(writer, text, setup.delivery, &has_ended).is_ok());
                let ran = run(command, reader.into());
                has_ended.store(true, Relaxed);
                ran
            });
        }
        let file = stored(text).map_err(HarnessError::failed_to("store the input"))?;
        if self.route == InputRoute::Redirect {
            return run(command, file.into_file().into());
        }
        command.arg(file.path());
        run(command, Stdio::null())
    }
}

fn stored(mut text: impl Read) -> io::Result<NamedTempFile> {
    let mut file = NamedTempFile::with_prefix("hiring-input-")?;
    copy_in_large_pieces(&mut text, file.as_file_mut())?;
    file.rewind()?;
    Ok(file)
}

fn copy_in_large_pieces(text: &mut impl Read, out: &mut impl Write) -> io::Result<()> {
    io::copy(&mut io::BufReader::with_capacity(1 << 16, text), out).map(drop)
}

/// Writes the text, and waits for the pipe to drain after each of the first chunks. The command's
/// reads then end exactly where `delivery` says, so a finding is reproducible.
fn feed(
    mut pipe: PipeWriter,
    mut text: impl Read,
    delivery: Delivery,
    has_ended: &AtomicBool,
) -> io::Result<()> {
    for call in 0..PACED_PIECES {
        let Some(bytes) = delivery.bytes_for(call) else { continue };
        if copy_piece(&mut text, bytes, &mut pipe)? < bytes {
            return Ok(());
        }
        hiring_runner::wait_until_read(&pipe, &|| has_ended.load(Relaxed))?;
    }
    copy_in_large_pieces(&mut text, &mut pipe)
}

fn copy_piece(text: &mut impl Read, bytes: usize, pipe: &mut PipeWriter) -> io::Result<usize> {
    let mut piece = text.take(bytes as u64);
    copy_in_large_pieces(&mut piece, pipe)?;
    Ok(bytes - piece.limit() as usize)
}

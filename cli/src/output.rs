//! Writes to standard output and standard error. Unlike `println!`, nothing here panics.

use std::io::{self, BufWriter, ErrorKind, Write};

use clap::builder::styling::AnsiColor;
use hiring_harness::printable;
use serde::Serialize;

use crate::exit::{CommandError, Exit};

/// Writes to standard output. A closed pipe is not an error, but a full disk is.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), CommandError> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        // unreachable: `hiring verify` always reads the whole output, so no write fails.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(CommandError::broken(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Escapes every control character but the line feed, since names and messages are untrusted.
fn harmless(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

pub fn line(text: &str) -> Result<(), CommandError> {
    print(|out| writeln!(out, "{}", harmless(text)))
}

pub fn json(value: &impl Serialize) -> Result<(), CommandError> {
    let json = serde_json::to_string(value).map_err(CommandError::broken)?;
    print(|out| writeln!(out, "{json}"))
}

/// Prints a run's verdict line: coloured on a terminal, unless NO_COLOR is set.
pub fn verdict(exit: Exit, text: &str) -> Result<(), CommandError> {
    if anstream::AutoStream::choice(&io::stdout()) == anstream::ColorChoice::Never {
        return line(text);
    }
    let colour = match exit {
        Exit::CLEAN => AnsiColor::Green,
        Exit::INTERRUPTED => AnsiColor::Yellow,
        _ => AnsiColor::Red,
    };
    let style = colour.on_default().bold();
    print(|out| writeln!(out, "{style}{}{style:#}", harmless(text)))
}

/// Writes a line to standard error.
pub fn to_stderr(text: &str) {
    let _ = writeln!(io::stderr(), "{}", harmless(text));
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Aligns the first column left and the others right.
pub fn table(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, (text, &width)): (usize, (&String, &usize))| match column {
        0 => format!("{text:<width$}"),
        _ => format!("  {text:>width$}"),
    };
    rows.iter()
        .map(|row| row.iter().zip(&widths).enumerate().map(cell).collect::<String>())
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

pub fn row(cells: &[&dyn std::fmt::Display]) -> Vec<String> {
    cells.iter().map(ToString::to_string).collect()
}

//! `hiring validate`.

use std::path::PathBuf;

use hiring_problem::Limits;
use hiring_problem::text::validate;

use crate::exit::{Exit, Outcome, Stop};
use crate::{input, output};

/// Check that an input has the strict contest layout and limits
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hiring validate case.in                      exit 0 or 3
  hiring validate --protocol kattis < case.in  exit 42 or 43")]
pub struct Args {
    /// The input, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// The calling convention
    #[arg(long, default_value = "testlib")]
    protocol: Protocol,
    /// contest or wide
    #[arg(long, default_value_t = Limits::Contest)]
    limits: Limits,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Protocol {
    Testlib,
    Kattis,
}

pub fn run(args: &Args) -> Outcome {
    let (valid, invalid) = match args.protocol {
        Protocol::Testlib => (Exit::CLEAN, Exit(3)),
        Protocol::Kattis => (Exit::KATTIS_ACCEPT, Exit::KATTIS_REJECT),
    };
    let source = input::open(&args.file).map_err(|stop| Stop::broken(stop.message))?;
    let Err(error) = validate(source, args.limits) else { return Ok(valid) };
    output::remark(&format!("{}:{error}", input::name(&args.file)));
    Ok(invalid)
}

//! `hiring validate`: checks an input's format and limits, as a testlib or Kattis input validator.

use std::io::Read;
use std::path::PathBuf;

use hiring_problem::text::{read_instance, validate};
use hiring_problem::{Instance, Limits, file};

use crate::exit::{CommandError, CommandResult, Exit};
use crate::{input, output};

/// Check that an input follows the contest's format exactly, whitespace included, and its limits
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hiring validate case.in                      exit 0 or 3
  hiring validate --protocol kattis < case.in  exit 42 or 43")]
pub struct Args {
    /// The input, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Which system's validator protocol to follow
    #[arg(long, default_value = "testlib")]
    protocol: Protocol,
    /// The input limits: contest, or wide (everything that the solver accepts)
    #[arg(long, default_value_t = Limits::Contest)]
    limits: Limits,
    /// For testlib: log to this file whether a valid input hits each variable's minimum and maximum
    #[arg(long = "testOverviewLogFileName", value_name = "FILE")]
    overview: Option<PathBuf>,
    #[command(flatten)]
    _labels: Labels,
    #[command(flatten)]
    _markup: Markup,
}

/// testlib passes the name of a test's set and group. Ignored: the same rules apply to all tests.
#[derive(clap::Args)]
pub struct Labels {
    /// For testlib; ignored
    #[arg(long, value_name = "NAME")]
    testset: Option<String>,
    /// For testlib; ignored
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
}

/// testlib's flags for inputs that hold several test cases. Ignored: our inputs hold only one.
#[derive(clap::Args)]
struct Markup {
    #[arg(long = "testMarkupFileName", hide = true)]
    markup_file: Option<PathBuf>,
    #[arg(long = "testCase", hide = true)]
    test_case: Option<u32>,
    #[arg(long = "testCaseFileName", hide = true)]
    test_case_file: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Protocol {
    Testlib,
    Kattis,
}

pub fn run(args: &Args) -> CommandResult {
    let (valid, invalid) = match args.protocol {
        Protocol::Testlib => (Exit::CLEAN, Exit(3)),
        Protocol::Kattis => (Exit::KATTIS_ACCEPT, Exit::KATTIS_REJECT),
    };
    let source = input::open(&args.file).map_err(|error| CommandError::broken(error.message))?;
    let mut source = TeeReader { source, text: args.overview.as_ref().map(|_| Vec::new()) };
    if let Err(error) = validate(&mut source, args.limits) {
        output::to_stderr(&format!("{}:{error}", input::name(&args.file)));
        return Ok(invalid);
    }
    if let Some((path, text)) = args.overview.as_ref().zip(source.text) {
        let instance = read_instance(&text[..]).map_err(CommandError::broken)?;
        file::write_through(path, overview(&instance, args.limits).as_bytes())
            .map_err(CommandError::broken)?;
    }
    Ok(valid)
}

/// A reader that copies what it reads into `text`, if set. Standard input cannot be read twice.
struct TeeReader {
    source: Box<dyn Read>,
    text: Option<Vec<u8>>,
}

impl Read for TeeReader {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        let len = self.source.read(out)?;
        self.text.iter_mut().for_each(|text| text.extend_from_slice(&out[..len]));
        Ok(len)
    }
}

/// testlib's overview log: for each variable, whether the input hits its minimum and its maximum.
fn overview(instance: &Instance, limits: Limits) -> String {
    let line = |name: &str, values: Vec<u64>, ends: [u64; 2]| {
        let hit =
            |end: usize, word: &'static str| if values.contains(&ends[end]) { word } else { "" };
        format!("\"{name}\":{}{}\n", hit(0, " min-value-hit"), hit(1, " max-value-hit"))
    };
    let (workers, values) = (instance.workers(), [1, limits.max_value().into()]);
    let lines = [
        line(
            "N",
            vec![workers.len() as u64],
            [*limits.workers().start() as u64, *limits.workers().end() as u64],
        ),
        line("Q", workers.iter().map(|worker| worker.qualification.into()).collect(), values),
        line("S", workers.iter().map(|worker| worker.salary.into()).collect(), values),
        line("W", vec![instance.budget()], [*limits.budget().start(), *limits.budget().end()]),
    ];
    lines.concat()
}

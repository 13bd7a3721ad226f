//! `hiring corpus new`, and the flags that it shares with `audit`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use hiring_harness::{HarnessError, ProgramSpec, Session};
use hiring_problem::Limits;
use hiring_runner::map_in_parallel;
use hiring_suite::{Contestant, Fresh, FreshCase, Panel, Role, Wish, create};

use crate::exit::{Exit, Outcome, Stop};
use crate::flags::{self, ProgramFlags, Seed};
use crate::input;
use crate::output::{self, counted};
use crate::progress::Bar;

/// A case's line names at most this many of the programs that it rejects.
const NAMED_PROGRAMS: usize = 6;

#[derive(clap::Args)]
pub struct Args {
    /// A new or empty folder for the corpus
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many cases to keep
    #[arg(long, value_name = "K", default_value = "60", value_parser = clap::value_parser!(u32).range(1..=1000))]
    cases: u32,
    #[command(flatten)]
    choice: ChoiceFlags,
}

#[derive(clap::Args)]
pub struct ChoiceFlags {
    /// A source file or an executable that some case must reject, besides the zoo; may be repeated
    #[arg(long, value_name = "PROGRAM")]
    wrong: Vec<String>,
    /// A number, or `random`; it decides every new case
    #[arg(long, value_name = "S", default_value = "2009")]
    seed: Seed,
    /// Make no case with more workers than this
    #[arg(long, value_name = "N")]
    max_n: Option<NonZeroUsize>,
    /// contest or wide
    #[arg(long, default_value_t = Limits::Contest)]
    pub limits: Limits,
    /// Cases at a time [default: all cores]
    #[arg(long, value_name = "J", value_parser = flags::jobs)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    program: ProgramFlags,
    /// Go on running programs that are rejected, which takes several times as long, and show it all
    #[arg(long)]
    pub verbose: bool,
    /// Print one JSON object, with all that --verbose finds
    #[arg(long)]
    pub json: bool,
}

impl ChoiceFlags {
    pub fn wish(&self) -> Wish {
        let mut wish = Wish::new(self.seed.resolve());
        wish.limits = self.limits;
        wish.max_workers = self.max_n.map_or(usize::MAX, NonZeroUsize::get);
        wish
    }

    /// The user's programs, and then the `zoo`.
    pub fn panel<'a>(
        &self,
        right: &[String],
        zoo: Vec<Contestant>,
        session: &'a Session,
    ) -> Result<Panel<'a>, Stop> {
        let right = right.iter().map(|name| (name, Role::Right));
        let wrong = self.wrong.iter().map(|name| (name, Role::Wrong));
        let jobs = self.jobs.unwrap_or_else(flags::all_cores);
        let built = self.build_all(&right.chain(wrong).collect::<Vec<_>>(), jobs);
        // Ctrl-C reaches a compiler too, whose failure then says nothing about the source.
        if session.is_interrupted() {
            return Err(HarnessError::Cancelled.into());
        }
        let mut panel = Panel::new([built?, zoo].concat(), session, jobs)?;
        panel.stops_early = !self.verbose && !self.json;
        Ok(panel)
    }

    /// Several at a time, since compiling can take longer than all the runs.
    fn build_all(
        &self,
        programs: &[(&String, Role)],
        jobs: NonZeroUsize,
    ) -> Result<Vec<Contestant>, Stop> {
        map_in_parallel(programs, jobs, |_, &(name, role)| {
            let spec = ProgramSpec::new(vec![name.clone()], input::current_folder()?);
            Ok(Contestant { subject: Arc::new(self.program.prepare(spec)?), role })
        })
    }
}

pub fn run(args: &Args) -> Outcome {
    let bar = Bar::new();
    let session = flags::session(Some(args.out.clone()), Duration::ZERO, &bar)?;
    let mut wish = args.choice.wish();
    wish.cases = args.cases as usize;
    let fresh = create(&args.choice.panel(&[], Contestant::zoo(), &session)?, &wish, &args.out)?;
    bar.clear();
    let exit = Exit::of_run(!fresh.survivors.is_empty(), false);
    if args.choice.json { output::json(&fresh) } else { show(&fresh, args, exit) }?;
    Ok(exit)
}

fn show(fresh: &Fresh, args: &Args, exit: Exit) -> Result<(), Stop> {
    if args.choice.verbose {
        show_cases(fresh, &args.choice.wrong)?;
    }
    let cases = counted(fresh.cases.len() as u64, "case");
    let written = format!("{cases} in {} (seed {})", input::name(&args.out), fresh.seed);
    if fresh.survivors.is_empty() {
        output::verdict(exit, &format!("Every wrong program is rejected by the {written}"))?;
    } else {
        let survivors = fresh.survivors.join(", ");
        output::verdict(exit, &format!("Wrote {written}, but these survive: {survivors}"))?;
    }
    for program in &args.choice.wrong {
        let name = ProgramSpec::new(vec![program.clone()], PathBuf::new()).name();
        let rejecting: Vec<&FreshCase> =
            fresh.cases.iter().filter(|case| case.rejects.contains(&name)).collect();
        if let Some(smallest) = rejecting.first() {
            let cases = counted(rejecting.len() as u64, "case");
            let smallest = &smallest.name;
            output::line(&format!(
                "  {name}: rejected by at least {cases}, the smallest {smallest}"
            ))?;
        }
    }
    fresh.warnings.iter().try_for_each(|warning| output::line(&format!("warning: {warning}")))
}

/// Each case with the programs that it rejects: the user's, then those that few others reject.
fn show_cases(fresh: &Fresh, own_programs: &[String]) -> Result<(), Stop> {
    let width = fresh.cases.iter().map(|case| case.name.len()).max().unwrap_or(0);
    let rejections =
        |name: &String| fresh.cases.iter().filter(|case| case.rejects.contains(name)).count();
    output::line(&format!("{:<width$}  rejects", "case"))?;
    for case in &fresh.cases {
        let mut names = case.rejects.clone();
        names.sort_by_cached_key(|name| (!own_programs.contains(name), rejections(name)));
        let more = names.split_off(names.len().min(NAMED_PROGRAMS)).len();
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        output::line(format!("{:<width$}  {}{more}", case.name, names.join(", ")).trim_end())?;
    }
    output::line("")
}

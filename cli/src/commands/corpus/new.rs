//! `hiring corpus new`: generates or refreshes a corpus. Also defines the flags that it shares with
//! `hiring corpus audit`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use hiring_corpus::Refreshed;
use hiring_harness::{HarnessError, ProgramSpec, Session};
use hiring_problem::Limits;
use hiring_runner::map_in_parallel;
use hiring_suite::{Contestant, Fresh, FreshCase, Panel, Role, SavedOptions, Wish, create};

use crate::exit::{CommandError, CommandResult, Exit};
use crate::flags::{self, ProgramFlags, Seed};
use crate::input;
use crate::output::{self, counted};
use crate::progress::Bar;

/// With `--verbose`, at most this many rejected programs are named for each case.
const NAMED_PROGRAMS: usize = 6;
const DEFAULT_SEED: u64 = 2009;

#[derive(clap::Args)]
pub struct Args {
    /// A new or empty folder, or a corpus to refresh; a refresh defaults to the recorded options
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many cases to generate [default: 60]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..=Wish::MAX_CASES as i64))]
    cases: Option<u32>,
    #[command(flatten)]
    selection: SelectionFlags,
}

#[derive(clap::Args)]
pub struct SelectionFlags {
    /// A wrong program (source file or executable) that some case must reject, in addition to the
    /// built-in wrong programs; may be repeated
    #[arg(long, value_name = "PROGRAM")]
    pub wrong: Vec<String>,
    /// The seed that determines every new case: a number, or `random` [default: 2009]
    #[arg(long, value_name = "S")]
    seed: Option<Seed>,
    /// Generate only cases with at most N workers
    #[arg(long, value_name = "N")]
    max_n: Option<NonZeroUsize>,
    /// The input limits: contest, or wide (everything that the solver accepts) [default: contest]
    #[arg(long)]
    pub limits: Option<Limits>,
    /// How many cases to run in parallel [default: all cores]
    #[arg(long, value_name = "J", value_parser = flags::jobs)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    program: ProgramFlags,
    /// Keep running programs after a case rejects them, and show every result; several times slower
    #[arg(long)]
    pub verbose: bool,
    /// Print one JSON object, with the same full results as --verbose
    #[arg(long)]
    pub json: bool,
}

impl SelectionFlags {
    /// The generation options. A flag that is not given falls back to the `recorded` value.
    pub fn wish(&self, recorded: Option<&SavedOptions>) -> Wish {
        let mut wish = recorded.map_or_else(|| Wish::new(DEFAULT_SEED), SavedOptions::wish);
        wish.seed = self.seed.map_or(wish.seed, Seed::resolve);
        wish.limits = self.limits.unwrap_or(wish.limits);
        wish.max_workers = self.max_n.map_or(wish.max_workers, NonZeroUsize::get);
        wish
    }

    /// Builds the user's programs, and returns them followed by `zoo`, our known wrong solutions.
    pub fn panel<'a>(
        &self,
        right: Vec<ProgramSpec>,
        wrong: Vec<ProgramSpec>,
        zoo: Vec<Contestant>,
        session: &'a Session,
    ) -> Result<Panel<'a>, CommandError> {
        let right = right.into_iter().map(|spec| (spec, Role::Right));
        let wrong = wrong.into_iter().map(|spec| (spec, Role::Wrong));
        let jobs = self.jobs.unwrap_or_else(flags::all_cores);
        let built = self.build_all(&right.chain(wrong).collect::<Vec<_>>(), jobs);
        // Ctrl-C also kills the compiler. Report the interrupt, not a compile error.
        if session.is_interrupted() {
            return Err(HarnessError::Cancelled.into());
        }
        let mut panel = Panel::new([built?, zoo].concat(), session, jobs)?;
        panel.stops_early = !self.verbose && !self.json;
        Ok(panel)
    }

    /// Builds in parallel, since compiling can take longer than all the runs.
    fn build_all(
        &self,
        programs: &[(ProgramSpec, Role)],
        jobs: NonZeroUsize,
    ) -> Result<Vec<Contestant>, CommandError> {
        map_in_parallel(programs, jobs, |_, (spec, role)| {
            Ok(Contestant { subject: Arc::new(self.program.prepare(spec.clone())?), role: *role })
        })
    }
}

/// Turns the values of `--right` or `--wrong` into program specifications.
pub fn specs(names: &[String]) -> Result<Vec<ProgramSpec>, CommandError> {
    let here = input::current_folder()?;
    Ok(names.iter().map(|name| ProgramSpec::new(vec![name.clone()], here.clone())).collect())
}

/// The programs named by `--wrong`, or without that flag those `recorded` in the manifest. Named
/// programs inherit the recorded time and memory limits and I/O file names.
fn wrong_programs(
    names: &[String],
    recorded: &[ProgramSpec],
) -> Result<Vec<ProgramSpec>, CommandError> {
    if names.is_empty() {
        return Ok(recorded.to_vec());
    }
    let mut given = specs(names)?;
    if let Some(earlier) = recorded.first() {
        for spec in &mut given {
            spec.time_limit_ms = earlier.time_limit_ms;
            spec.memory_limit_bytes = earlier.memory_limit_bytes;
            spec.input_file.clone_from(&earlier.input_file);
            spec.output_file.clone_from(&earlier.output_file);
        }
    }
    Ok(given)
}

pub fn run(args: &Args) -> CommandResult {
    let bar = Bar::new();
    let session = flags::session(Some(args.out.clone()), Duration::ZERO, &bar)?;
    let saved = SavedOptions::in_folder(&args.out, &input::current_folder()?)?;
    let mut wish = args.selection.wish(saved.as_ref());
    wish.cases = args.cases.map_or(wish.cases, |cases| cases as usize);
    let recorded = saved.as_ref().map_or(&[][..], |saved| &saved.wrong);
    let wrong = wrong_programs(&args.selection.wrong, recorded)?;
    let names: Vec<String> = wrong.iter().map(ProgramSpec::name).collect();
    if args.selection.wrong.is_empty() && !names.is_empty() {
        output::to_stderr(&format!("The manifest names the wrong programs: {}", names.join(", ")));
    }
    let panel = args.selection.panel(Vec::new(), wrong, Contestant::zoo(), &session)?;
    let mut fresh = create(&panel, &wish, &args.out)?;
    bar.clear();

    let dropped = recorded.iter().map(ProgramSpec::name).filter(|name| !names.contains(name));
    let dropped = dropped.map(|name| format!("{name} is no longer among the wrong programs"));
    fresh.warnings.extend(dropped);
    if saved.is_none() && !fresh.changes.removed.is_empty() {
        let warning = "the earlier corpus recorded no options, so only those given now apply";
        fresh.warnings.push(warning.to_owned());
    }
    let exit = Exit::of_run(!fresh.survivors.is_empty(), false);
    if args.selection.json { output::json(&fresh) } else { show(&fresh, &names, args, exit) }?;
    Ok(exit)
}

fn show(
    fresh: &Fresh,
    own_programs: &[String],
    args: &Args,
    exit: Exit,
) -> Result<(), CommandError> {
    if args.selection.verbose {
        show_cases(fresh, own_programs)?;
    }
    let cases = counted(fresh.cases.len() as u64, "case");
    let mut written = format!("{cases} in {} (seed {})", input::name(&args.out), fresh.seed);
    let owned = fresh.changes.kept.len() + fresh.changes.edited.len();
    if owned > 0 {
        written += &format!(" and {owned} of your own");
    }
    if fresh.survivors.is_empty() {
        output::verdict(exit, &format!("Every wrong program is rejected by the {written}"))?;
    } else {
        let survivors = fresh.survivors.join(", ");
        output::verdict(exit, &format!("Wrote {written}, but these survive: {survivors}"))?;
    }
    for name in own_programs {
        let rejecting: Vec<&FreshCase> =
            fresh.cases.iter().filter(|case| case.rejects.contains(name)).collect();
        if let Some(smallest) = rejecting.first() {
            let cases = counted(rejecting.len() as u64, "case");
            let smallest = &smallest.name;
            output::line(&format!(
                "  {name}: rejected by at least {cases}, the smallest {smallest}"
            ))?;
        }
    }
    show_changes(fresh, args.selection.verbose)?;
    fresh.warnings.iter().try_for_each(|warning| output::line(&format!("warning: {warning}")))
}

/// Prints what a refresh has changed. Prints nothing for a brand-new corpus.
fn show_changes(fresh: &Fresh, is_verbose: bool) -> Result<(), CommandError> {
    let Refreshed { new, removed, kept, edited, .. } = &fresh.changes;
    let unchanged = fresh.cases.len() - new.len();
    if unchanged == 0 && removed.is_empty() && kept.is_empty() && edited.is_empty() {
        return Ok(());
    }
    output::line(&format!(
        "Refreshed: {} new, {} removed, {unchanged} unchanged",
        new.len(),
        removed.len()
    ))?;
    if is_verbose {
        new.iter().try_for_each(|name| output::line(&format!("  new {name}")))?;
        removed.iter().try_for_each(|name| output::line(&format!("  removed {name}")))?;
    }
    kept.iter().try_for_each(|name| output::line(&format!("  kept {name}, which you added")))?;
    edited
        .iter()
        .try_for_each(|name| output::line(&format!("  kept a case that you changed, as {name}")))
}

/// Prints each case with the programs that it rejects: the user's programs first, then those that
/// few other cases reject.
fn show_cases(fresh: &Fresh, own_programs: &[String]) -> Result<(), CommandError> {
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

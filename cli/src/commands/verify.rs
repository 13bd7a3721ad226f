//! `hiring verify`: the check that every change to the solver must pass (the code calls it the
//! *gate*). Also holds the hidden commands that run the solver in child processes.

use std::io;

use hiring_harness::{
    Comparison, Gate, Limits, Ratio, Rival, Speed, serve_answer, serve_standard_streams,
};
use serde::Serialize;

use super::run::RunFlags;
use crate::exit::{CommandError, CommandResult, Exit};
use crate::grid::GridBounds;
use crate::progress::Bar;
use crate::summary::Fact;
use crate::{diff_coverage, input, output, summary, under_test};

/// Test the solver on inputs aimed at its changed code, on the corpus, on inputs near the constants
/// in its source, and on random inputs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hiring verify
  hiring verify --against main
  hiring verify --seed random --time 10m
  hiring verify --shard 2/4 --json")]
pub struct Args {
    #[command(flatten)]
    run: RunFlags,
    /// Diff against this git revision instead of the default branch, and compare speed and memory
    /// with it
    #[arg(long, value_name = "REV")]
    against: Option<String>,
    /// With --against: report a finding if time or memory reaches RATIO times that revision's
    /// [default: 1.5]
    #[arg(long, value_name = "RATIO", requires = "against", value_parser = limit_percent)]
    max_slowdown: Option<u64>,
    /// Skip the cases that do not depend on the seed
    #[arg(long, hide = true)]
    sampled_only: bool,
    /// Also measure line coverage on large cases
    #[arg(long, hide = true)]
    trace_large: bool,
}

/// The lowest `--max-slowdown`. Noise alone can make unchanged code look 20% slower on some input.
const LEAST_LIMIT_PERCENT: u64 = 125;
/// How many inputs that reach the changed code are timed, besides the standard benchmark inputs.
const TIMED_INPUTS_OF_THE_CHANGE: usize = 16;

fn limit_percent(text: &str) -> Result<u64, String> {
    let percent = text.parse().map(|ratio: f64| (ratio * 100.0).round() as u64).ok();
    let percent = percent.filter(|&percent| percent >= LEAST_LIMIT_PERCENT);
    percent.ok_or_else(|| {
        format!("it takes a number of at least {}, such as 3", Ratio(LEAST_LIMIT_PERCENT))
    })
}

#[derive(Serialize)]
struct VerifyJson<'a> {
    #[serde(flatten)]
    summary: summary::SummaryJson<'a>,
    solver: &'a str,
    against: Option<&'a Comparison>,
}

pub fn run(args: &Args) -> CommandResult {
    let baseline = match &args.against {
        Some(revision) => Some(Rival::around(&input::current_folder()?, revision)?),
        None => None,
    };
    let solver = under_test::solver()?;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    crate::allocator::keep_freed_memory(32);
    let mut gate = Gate::new(args.run.selection(), args.run.options());
    gate.is_sampled_only = args.sampled_only;
    gate.traces_large_cases = args.trace_large;
    gate.tests_the_command = true;
    gate.solver_sources = Some(solver.code.solver_sources.clone());
    gate.inputs_to_keep = if baseline.is_some() { TIMED_INPUTS_OF_THE_CHANGE } else { 0 };
    let bar = if solver.is_in_a_campaign() { Bar::new() } else { Bar::with_log() };
    let mut session = args.run.session(&bar)?;
    if solver.is_in_a_checkout() {
        bar.start("making the instrumented build");
    }
    let base = baseline.as_ref().map(Rival::commit);
    gate.instrumented_build = solver.instrumented_build(base, &|| session.is_interrupted())?;
    session.instrumented_build.clone_from(&gate.instrumented_build);
    if let Some(build) = &gate.instrumented_build
        && let Some(why) = build.base.as_ref().and_then(|base| base.why_unknown.as_ref())
    {
        bar.suspend(|| output::to_stderr(&format!("warning: {}", diff_coverage::no_base(why))));
    }
    let mut summary = gate.run(&session, &under_test::own_executable()?)?;
    if let Some(search) = &mut summary.search
        && !solver.is_in_a_campaign()
    {
        search.listings.clear();
    }
    summary.warnings.extend(summary.search.iter().flat_map(diff_coverage::warnings));
    let mut why_incomplete = summary.search.as_ref().and_then(diff_coverage::why_incomplete);

    let mut comparison = None;
    if summary.findings.is_empty()
        && !summary.interrupted
        && why_incomplete.is_none()
        && let Some(mut baseline) = baseline
    {
        bar.start("building and timing both revisions");
        baseline.limit_percent = args.max_slowdown.unwrap_or(baseline.limit_percent);
        baseline.inputs_of_the_change =
            summary.search.iter().flat_map(|it| it.inputs.clone()).collect();
        let mut compared = baseline.compare(&session, &gate.selection)?;
        summary.findings.extend(compared.finding.take());
        summary.warnings.append(&mut compared.warnings);
        comparison = Some(compared);
    } else if args.against.is_some() {
        summary
            .warnings
            .push("the revisions were not timed, since the correctness checks did not pass".into());
    }
    bar.clear();
    if solver.is_outdated() {
        summary
            .warnings
            .push("a source was edited during the run, and that edit is not tested".into());
        why_incomplete = Some("The sources changed during the run, with no finding");
    }
    let exit = match Exit::of_run(!summary.findings.is_empty(), summary.interrupted) {
        Exit::CLEAN if why_incomplete.is_some() => Exit::BROKEN,
        exit => exit,
    };
    // Coverage means little if a finding or an interrupt cut the search short, so hide it then.
    let search = summary.search.as_ref().filter(|_| matches!(exit, Exit::CLEAN | Exit::BROKEN));
    search.into_iter().for_each(diff_coverage::annotate);
    if args.run.json {
        output::json(&VerifyJson {
            summary: summary::SummaryJson::of(&summary),
            solver: &solver.description,
            against: comparison.as_ref(),
        })?;
    } else {
        let bounds = GridBounds::of(&gate.selection, Limits::Wide);
        if args.run.verbose {
            summary::show_tables(&summary, bounds)?;
            comparison.iter().try_for_each(show_ratios)?;
        }
        if let Some(search) = search {
            diff_coverage::show_tables(search, args.run.verbose)?;
        }
        let mut facts = vec![("tested", solver.description.clone())];
        if let Some(search) = search {
            if let Some(why) = &search.why_no_base {
                facts.insert(0, ("no base", diff_coverage::no_base(why)));
            }
            facts.extend(diff_coverage::facts(search));
        } else if exit == Exit::CLEAN {
            let why = if gate.instrumented_build.is_some() {
                "the coverage-guided search runs only in shard 1"
            } else {
                "the coverage-guided search needs a clone of the repository"
            };
            facts.push(("searched", format!("nothing, so which lines ran is not known: {why}")));
        }
        facts.extend(comparison.iter().flat_map(facts_of));
        summary::show(&summary, exit, why_incomplete, bounds, &facts)?;
    }
    Ok(exit)
}

fn ratio(percent: &u64) -> String {
    Ratio(*percent).to_string()
}

fn show_ratios(comparison: &Comparison) -> Result<(), CommandError> {
    let (sizes, worst) = (Comparison::usual_sizes(), comparison.worst());
    let heading =
        ["largest value".to_owned()].into_iter().chain(sizes.iter().map(|n| format!("N = {n}")));
    let mut rows: Vec<Vec<String>> = vec![heading.chain(["other N".to_owned()]).collect()];
    for (max_value, by_size) in &worst {
        let other = by_size.iter().filter(|(n, _)| !sizes.contains(n)).map(|each| each.1).max();
        let cells = sizes.iter().map(|n| by_size.get(n)).chain([other]);
        let cells = cells.map(|percent| percent.map_or(String::new(), ratio));
        rows.push([max_value.to_string()].into_iter().chain(cells).collect());
    }
    let commit = &comparison.commit[..10];
    output::line(&format!(
        "Time against {commit}, the worst ratio for each size and value range:\n{}",
        output::table(&rows)
    ))
}

/// The lines under the verdict that compare speed, memory and threads with the other revision.
fn facts_of(comparison: &Comparison) -> Vec<Fact> {
    let timings = &comparison.timings;
    let commit = &comparison.commit[..10];
    let Speed { is_gain, is_loss, best, median, worst } = &comparison.speed;
    let verdict = match (is_gain, is_loss) {
        (true, true) => "a gain on some inputs and a loss on others",
        (true, false) => "a gain",
        (false, true) => "a loss",
        (false, false) => "no gain or loss beyond the noise",
    };
    let of_the_change = comparison.inputs_of_the_change;
    let inputs = output::counted((timings.len() + of_the_change) as u64, "input");
    let speed =
        format!("{verdict}, against {commit} on {inputs} ({of_the_change} from the search)");
    let mut facts = vec![("speed", speed)];
    for (label, measurement) in [("best", best), ("median", median), ("worst", worst)] {
        facts.extend([(label, measurement.to_string()), ("", format!("on {}", measurement.input))]);
    }
    let memory = match timings.iter().filter_map(|each| each.memory_percent).max() {
        Some(percent) => format!("at most {} times the revision's", ratio(&percent)),
        None => "not measured on this system".to_owned(),
    };
    let threaded: Vec<bool> = timings.iter().filter_map(|each| each.was_threaded).collect();
    let threads = if threaded.is_empty() {
        "not measured on this system".to_owned()
    } else if !threaded.contains(&true) {
        "nothing to compare, since the revision never used a second thread".to_owned()
    } else {
        let inputs = threaded.into_iter().filter(|&was_threaded| was_threaded).count();
        let inputs = output::counted(inputs as u64, "input");
        format!("compared on the {inputs} where the revision used a second thread")
    };
    facts.extend([("memory", memory), ("threads", threads)]);
    facts
}

/// The hidden `hiring work`: a long-lived child that answers each request as it arrives.
pub fn work() -> CommandResult {
    serve_standard_streams()?;
    Ok(Exit::CLEAN)
}

/// The hidden `hiring answer`: a one-shot child that answers once its standard input has ended.
pub fn answer() -> CommandResult {
    serve_answer(io::stdin().lock(), io::stdout())?;
    Ok(Exit::CLEAN)
}

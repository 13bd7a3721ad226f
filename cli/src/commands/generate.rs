//! `hiring gen`.

use hiring_gen::{Family, Recipe};
use hiring_problem::Limits;
use hiring_problem::text::write_instance;

use crate::exit::{Exit, Outcome, Stop};
use crate::output;

/// Print a generated input; the same arguments always give the same bytes
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring gen --list\n  hiring gen near-tie --seed 7 --n 500 > case.in"
)]
pub struct Args {
    /// The kind of input
    #[arg(required_unless_present = "list")]
    family: Option<Family>,
    /// Any number; consecutive seeds go through the family's variants
    #[arg(long, value_name = "S", required_unless_present = "list")]
    seed: Option<u64>,
    /// The number of workers
    #[arg(long, default_value_t = 1000)]
    n: usize,
    /// contest or wide
    #[arg(long, default_value_t = Limits::Contest)]
    limits: Limits,
    /// Name each family and its purpose
    #[arg(long, conflicts_with = "family")]
    list: bool,
}

pub fn run(args: &Args) -> Outcome {
    if let (Some(family), Some(seed)) = (args.family, args.seed) {
        let instance = Recipe::new(family, seed, args.n, args.limits).map_err(Stop::usage)?.build();
        output::print(|out| write_instance(&instance, out))?;
    } else {
        output::print(|out| {
            Family::all().try_for_each(|family| writeln!(out, "{family:<14} {}", family.purpose()))
        })?;
    }
    Ok(Exit::CLEAN)
}

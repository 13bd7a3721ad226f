//! `hiring gen`: prints one generated input, or lists the families (kinds of input) or the
//! transformations that can be applied to an input.

use hiring_gen::{Family, Recipe, RecipeError, Transformation};
use hiring_problem::Limits;
use hiring_problem::text::write_instance;

use crate::exit::{CommandError, CommandResult, Exit};
use crate::output;

/// Print a generated input; the same arguments always give the same bytes
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring gen --list\n  hiring gen near-tie --seed 7 --n 500 > case.in\n  hiring gen neighbours --seed 1 --n 40001 --limits wide --max-value 70000 --decider last\n  hiring gen uniform --seed 4 --then factor-q:6 --then aim-budget:1"
)]
pub struct Args {
    /// The kind of input to generate (see --list)
    #[arg(required_unless_present_any = ["list", "list_transformations"])]
    family: Option<Family>,
    /// Any number; consecutive seeds cycle through the family's variants
    #[arg(long, value_name = "S", required_unless_present_any = ["list", "list_transformations"])]
    seed: Option<u64>,
    /// The number of workers
    #[arg(long, default_value_t = 1000)]
    n: usize,
    /// The input limits: contest, or wide (everything that the solver accepts)
    #[arg(long, default_value_t = Limits::Contest)]
    limits: Limits,
    /// The largest salary S or qualification Q [default: the most that --limits allows]
    #[arg(long, value_name = "V")]
    max_value: Option<u32>,
    /// The largest budget W [default: the most that --limits allows]
    #[arg(long, value_name = "W")]
    max_budget: Option<u64>,
    /// Where to put the worker on whom the answer depends: first, last or a position counted from 1
    #[arg(long, value_name = "PLACE", value_parser = position)]
    decider: Option<Position>,
    /// Apply this transformation to the generated input; may be given up to four times
    #[arg(long, value_name = "NAME:NUMBER")]
    then: Vec<Transformation>,
    /// List the transformations that --then accepts, and what each does
    #[arg(long, conflicts_with_all = ["family", "list"])]
    list_transformations: bool,
    /// List the families (kinds of input), and what each is for
    #[arg(long, conflicts_with = "family")]
    list: bool,
}

#[derive(Clone, Copy)]
enum Position {
    Number(usize),
    Last,
}

fn position(text: &str) -> Result<Position, &'static str> {
    match text {
        "first" => Ok(Position::Number(1)),
        "last" => Ok(Position::Last),
        _ => text.parse().map(Position::Number).map_err(|_| "a place is first, last or a number"),
    }
}

impl Args {
    fn recipe(&self, family: Family, seed: u64) -> Result<Recipe, RecipeError> {
        let plain = Recipe::new(family, seed, self.n, self.limits)?;
        let recipe = plain
            .with_max_value(self.max_value.unwrap_or(plain.max_value()))?
            .with_max_budget(self.max_budget.unwrap_or(plain.max_budget()))?;
        let recipe = match self.decider {
            None => recipe,
            Some(Position::Last) => recipe.with_decider(self.n)?,
            Some(Position::Number(position)) => recipe.with_decider(position)?,
        };
        self.then.iter().copied().try_fold(recipe, Recipe::then)
    }
}

pub fn run(args: &Args) -> CommandResult {
    if let (Some(family), Some(seed)) = (args.family, args.seed) {
        let instance = args.recipe(family, seed).map_err(CommandError::usage)?.build();
        output::print(|out| write_instance(&instance, out))?;
    } else if args.list_transformations {
        for transformation in Transformation::all() {
            output::line(&format!("{:<20} {}", transformation.usage(), transformation.purpose()))?;
        }
    } else {
        output::print(|out| {
            Family::all().try_for_each(|family| writeln!(out, "{family:<14} {}", family.purpose()))
        })?;
    }
    Ok(Exit::CLEAN)
}

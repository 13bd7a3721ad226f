//! `hiring corpus`: its subcommands, and the code for `regen`, `check`, `add` and `export`.

mod audit;
mod audit_report;
mod new;

use std::path::{Path, PathBuf};

use hiring_corpus::{Added, Changed, Corpus, Format, export_with, sha256};
use hiring_harness::Finding;
use hiring_harness::Revision;
use hiring_harness::fuzzing::Target;
use hiring_harness::replay::InputFile;
use hiring_oracle::text::instance_bytes;
use hiring_problem::Limits;
use hiring_problem::text::validate;
use hiring_suite::Item;

use crate::exit::{CommandError, CommandResult, Exit};
use crate::input::{self, Artifact};
use crate::output::{self, counted};

/// If a finding still has more workers than this after shrinking, `add` stores the recipe (the
/// generator's arguments) of its original input instead, if there is one.
const MAX_SHRUNK_WORKERS_AS_FILE: usize = 5000;

/// Make, audit, rebuild, check, extend or export a corpus of cases
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hiring corpus new --out fresh --seed 7\n  hiring corpus audit tests\n  hiring corpus check\n  hiring corpus export --format oj --out test"
)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    /// The corpus folder [default: the checkout's corpus; outside a checkout, the built-in one]
    #[arg(long, global = true, value_name = "DIR")]
    dir: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Generate from a seed a small corpus that rejects every known wrong program, or refresh one
    #[command(
        after_help = "Examples:\n  hiring corpus new --out fresh --seed 7\n  hiring corpus new --out fresh --wrong greedy.cpp --wrong floats.py\n  hiring corpus new --out fresh --seed random   Refresh it, with its other options as before"
    )]
    New(new::Args),
    /// Show which wrong programs a set of tests rejects and misses; exits 1 on a miss or a bad test
    #[command(
        after_help = "Examples:\n  hiring corpus audit tests --wrong floats.cpp --right model.cpp\n  hiring corpus audit tests --fill more-tests"
    )]
    Audit(audit::Args),
    /// Rebuild the generated cases, the answers and the manifest; deletes nothing
    #[command(
        after_help = "Examples:\n  hiring corpus regen\n  hiring corpus regen --out all-cases"
    )]
    Regen {
        /// Also write every case here, the large ones included
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Exit 1 if the stored corpus differs from what the generators and the oracles produce
    #[command(after_help = "Examples:\n  hiring corpus check")]
    Check,
    /// Keep an input, a finding or a libFuzzer artifact as a regression case
    #[command(
        after_help = "Examples:\n  hiring corpus add case.in\n  hiring corpus add findings/wrong-count-* --name exact-budget"
    )]
    Add {
        /// The input file, finding folder or artifact to add
        path: PathBuf,
        /// The name of the case [default: derived from PATH]
        #[arg(long)]
        name: Option<String>,
        /// Read the file as an artifact of this fuzz target
        #[arg(long)]
        target: Option<Target>,
    },
    /// Export the cases within contest limits for a contest system
    #[command(
        after_help = "Examples:\n  hiring corpus export --format oj --out test\n  hiring corpus export --format kattis --out hiring"
    )]
    Export {
        /// The format of the export
        #[arg(long)]
        format: Layout,
        /// The folder to write
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Overwrite existing files that differ, and remove files left over from an earlier export
        #[arg(long)]
        force: bool,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Layout {
    /// NAME.in and NAME.out pairs
    Oj,
    /// A Kattis problem package in the legacy format, for problemtools and DOMjudge 8
    Kattis,
    /// A Kattis problem package in the 2025-09 format, for BAPCtools
    #[value(name = "kattis-2025")]
    Kattis2025,
    /// A task folder for CMS
    Cms,
}

pub fn run(args: Args) -> CommandResult {
    // Only `add` and `regen` may create the `--dir` folder.
    if !matches!(args.action, Action::Add { .. } | Action::Regen { .. }) {
        args.dir.as_deref().map(input::existing).transpose()?;
    }
    // In a checkout, rebuild `hiring` if needed, so that the current generators and oracles run.
    let revision = &crate::under_test::solver()?.code.revision;
    let folder = args.dir.or_else(|| Some(input::checkout()?.corpus()));
    let open = || folder.as_deref().map_or_else(Corpus::embedded, Corpus::open);
    let no_folder = || {
        CommandError::usage(
            "there is no corpus here to change: run this in a checkout, or give --dir",
        )
    };
    match args.action {
        Action::Regen { out: None } | Action::Add { .. } if folder.is_none() => {
            return Err(no_folder());
        }
        Action::New(args) => return new::run(&args),
        Action::Audit(args) => return audit::run(&args, folder),
        Action::Regen { out } => {
            let changed = open()?.regenerate(folder.as_deref(), out.as_deref())?;
            changed.iter().try_for_each(|path| output::line(&format!("wrote {path}")))?;
            output::line(&format!(
                "{} of the corpus changed",
                counted(changed.len() as u64, "file")
            ))?;
            out.iter().try_for_each(|out| {
                output::line(&format!("every case is in {}", input::name(out)))
            })?;
        }
        Action::Check => return check(&open()?, revision),
        Action::Add { path, name, target } => add(&mut open()?, &path, name, target)?,
        Action::Export { format, out, force } => export(&open()?, format, &out, force)?,
    }
    Ok(Exit::CLEAN)
}

fn export(corpus: &Corpus, layout: Layout, out: &Path, force: bool) -> Result<(), CommandError> {
    let format = match layout {
        Layout::Oj => Format::Oj,
        Layout::Kattis => Format::Kattis,
        Layout::Kattis2025 => Format::Kattis2025,
        Layout::Cms => Format::Cms,
    };
    let exported =
        export_with(corpus, format, out, if force { Changed::Replace } else { Changed::Keep })?;
    let (changed, outdated) = if force { ("replaced", "removed") } else { ("kept", "kept") };
    for name in exported.changed.iter().map(|path| input::name(path)) {
        let advice = if force { "" } else { ", which differs from ours: --force replaces it" };
        output::line(&format!("{changed} {name}{advice}"))?;
    }
    for name in exported.outdated.iter().map(|path| input::name(path)) {
        let advice = if force { "" } else { ": --force removes it" };
        output::line(&format!("{outdated} {name}, which an earlier export wrote{advice}"))?;
    }
    for name in exported.foreign.iter().map(|path| input::name(path)) {
        output::line(&format!("kept {name}, which is not part of this corpus"))?;
    }
    if !exported.left_out.is_empty() {
        let cases = counted(exported.left_out.len() as u64, "case");
        let names = exported.left_out.join("\n  ");
        output::line(&format!("left out {cases} beyond contest limits:\n  {names}"))?;
    }
    output::line(&format!(
        "wrote {} to {}",
        counted(exported.cases as u64, "case"),
        input::name(out)
    ))?;
    if format == Format::Kattis2025 {
        output::line(
            "DOMjudge 8 finds no checker in this format and compares text: give it --format kattis",
        )?;
    }
    if format == Format::Cms {
        output::line(
            "build check/checker before the import, as README.md there says, or CMS compares text",
        )?;
    }
    Ok(())
}

fn check(corpus: &Corpus, revision: &Revision) -> CommandResult {
    let drift = corpus.drift()?;
    drift.iter().try_for_each(|line| output::line(&hiring_harness::printable(line)))?;
    output::line(&format!("Checked with the recipes and oracles of {revision}."))?;
    let exit = Exit::of_run(!drift.is_empty(), false);
    let result = match exit {
        Exit::CLEAN => format!("No drift in {}", counted(corpus.entries().len() as u64, "case")),
        _ => "The corpus differs from its recipes or answers. If that is intended, run `hiring corpus regen`".to_owned(),
    };
    output::verdict(exit, &result).map(|()| exit)
}

fn add(
    corpus: &mut Corpus,
    path: &Path,
    name: Option<String>,
    target: Option<Target>,
) -> Result<(), CommandError> {
    let (InputFile { instance, text }, recipe) = match input::item(path, target) {
        Item::Test(_) => (input::file_unless_an_artifact(path)?, None),
        Item::Artifact(_) => {
            (InputFile { instance: Artifact::load(path, target)?.instance()?, text: None }, None)
        }
        Item::Finding(_) => {
            let finding = Finding::load(path)?;
            let is_large =
                finding.shrunk.is_some_and(|size| size.workers > MAX_SHRUNK_WORKERS_AS_FILE);
            match finding.origin.recipe {
                Some(recipe) if is_large => {
                    (InputFile { instance: recipe.build(), text: None }, Some(recipe))
                }
                _ => (input::file(&path.join("shrunk.in"))?, None),
            }
        }
    };
    let name = name.unwrap_or_else(|| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|each: char| !each.is_ascii_alphanumeric() && each != '_', "-");
        // Every finding has files with these names, so name the case by its hash instead.
        match stem.trim_matches(['-', '_']) {
            "" | "shrunk" | "original" | "artifact" => {
                format!("regression-{}", &sha256(&instance_bytes(&instance))[..12])
            }
            stem => stem.to_owned(),
        }
    });
    output::line(&match corpus.add(&name, &instance, recipe)? {
        Added::New(entry) => {
            format!("added {}: {} hired for {}", entry.name, entry.count, entry.cost)
        }
        Added::Known(entry) => format!("the corpus has this input already, as {}", entry.name),
    })?;
    let strict_text = instance_bytes(&instance);
    if let Err(cause) = validate(&strict_text[..], Limits::Contest) {
        output::line(&format!(
            "warning: it is beyond contest limits ({cause}), so `stress` and the exports leave it out"
        ))?;
    }
    if text.is_some_and(|text| text != strict_text) {
        output::line(
            "warning: the corpus stores the input in the contest's exact format, and not its own white space",
        )?;
    }
    Ok(())
}

//! `hiring verify`, the check of our solver before a merge (the *gate*). It runs the
//! coverage-guided search and then the sampled cases, both on one pool of solver processes.

use std::path::Path;
use std::time::Duration;

use hiring_checkout::InstrumentedBuild;
use hiring_coverage::Coverage;
use hiring_gen::space::Constants;
use hiring_runner::STACK_BYTES;
use serde::{Deserialize, Serialize};

use super::sampled::SampledCases;
use super::self_test::self_test;
use super::{Plan, RunOptions, Selection, Summary};
use crate::constants::{built_in_constants, constants_in};
use crate::pool::{Pool, SolverBuilds, Tracing};
use crate::search::Search;
use crate::{
    HarnessError, SearchSummary, Session, Source, command_subjects, isolated_solver_subjects,
    serve_standard_streams,
};

/// The settings for a run on our own solver.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gate {
    /// Which inputs the cases are sampled from.
    pub selection: Selection,
    /// If neither `cases` nor `time` is set, the run is as long as a default `hiring verify`.
    pub options: RunOptions,
    /// Run only random samples, without the fixed cases, so that another seed repeats nothing.
    pub is_sampled_only: bool,
    /// Also count the lines that large cases run, which a campaign's report needs.
    #[doc(hidden)]
    #[serde(default)]
    pub traces_large_cases: bool,
    /// Also run a share of the cases through the command `executable solve`.
    #[serde(default)]
    pub tests_the_command: bool,
    /// The sources whose numeric constants get test cases at and around them. The default is the
    /// sources that this binary was compiled from.
    pub solver_sources: Option<Vec<Source>>,
    /// The instrumented build. If set, the run begins with a coverage-guided search of the changed
    /// code.
    #[serde(skip)]
    pub instrumented_build: Option<InstrumentedBuild>,
    /// How many inputs that run the changed code to keep in the summary, at most.
    #[serde(default)]
    pub inputs_to_keep: usize,
}

impl Gate {
    /// A run with the default settings.
    pub fn new(selection: Selection, options: RunOptions) -> Self {
        Self {
            selection,
            options,
            is_sampled_only: false,
            traces_large_cases: false,
            tests_the_command: false,
            solver_sources: None,
            instrumented_build: None,
            inputs_to_keep: 0,
        }
    }

    fn constants(&self) -> Constants {
        self.solver_sources.as_deref().map_or_else(built_in_constants, constants_in)
    }

    /// Lists the cases to run after the search. Numbers in `changed_text` are tried most often.
    fn plan(&self, changed_text: &str) -> Result<Plan, HarnessError> {
        if self.is_sampled_only {
            return Plan::sampled_around(self.selection.clone(), self.constants());
        }
        let text = Some(changed_text).filter(|text| !text.is_empty());
        let of_the_change = text.map(|text| Constants::in_sources([text]));
        Plan::verify_around(self.selection.clone(), self.constants(), of_the_change)
    }

    /// Runs the cases on the solver in `executable`. `executable work FOLDER` must call
    /// [`serve_run`], and `executable answer` must call [`serve_answer`](crate::serve_answer).
    pub fn run(&self, session: &Session, executable: &Path) -> Result<Summary, HarnessError> {
        self_test()?;
        let blocks = self.instrumented_build.as_ref().map(InstrumentedBuild::blocks);
        let changed_text = blocks.as_ref().map(|it| it.changed_text()).unwrap_or_default();
        let plan = self.plan(&changed_text)?;
        // Only the first shard searches: each case depends on earlier ones, so the search cannot be
        // split.
        let build = self
            .instrumented_build
            .as_ref()
            .zip(blocks.as_ref())
            .filter(|_| self.options.shard.is_first());
        let watched = build.map(|(_, blocks)| blocks.changed_lines()).unwrap_or_default();
        let tracing = build.and_then(|(build, blocks)| {
            Some(Tracing {
                instrumented: build.instrumented.as_ref().ok()?,
                blocks,
                watched: &watched,
            })
        });
        let builds = SolverBuilds { release: executable, tracing };
        let mut pool = Pool::new(session, &self.options, Some(builds), STACK_BYTES);

        let mut options = self.options.clone();
        let mut searched = build.map(|(_, blocks)| (Coverage::new(blocks), 0, Duration::ZERO));
        let mut inputs = Vec::new();
        if let Some(tracing) = tracing {
            options.time = options.time.map(|time| time / 2);
            let mut search = Search::new(tracing.blocks, plan.space(), executable)?;
            (search.most_cases, search.time) = (options.cases, options.time);
            pool.run(&mut search)?;
            inputs = search.inputs_of_the_change(self.inputs_to_keep);
            let (coverage, cases, _) = searched.insert(search.finish());
            if *cases > 0
                && !coverage.has_run.contains(&true)
                && !pool.has_findings()
                && !pool.has_ended()
            {
                return Err(HarnessError::Broken(
                    "the instrumented build counts nothing".to_owned(),
                ));
            }
        }

        let mut summary = Summary::new(self.selection.seed);
        if !pool.has_ended() {
            if options.cases.is_none() && options.time.is_none() {
                options.cases = Some(plan.gate_len());
            }
            let mut subjects = isolated_solver_subjects(executable);
            if self.tests_the_command {
                subjects.extend(command_subjects(executable));
            }
            let mut sampled = SampledCases::new(&plan, &subjects, &options);
            sampled.is_batched = true;
            sampled.traces_large_cases = self.traces_large_cases;
            // Do not trace a sampled-only run, such as a campaign's later rounds. Tracing lasts
            // until all changed code has run, so unreachable code would slow it for hours.
            if tracing.is_some() && !self.is_sampled_only {
                sampled.coverage = searched.as_mut().map(|(coverage, ..)| coverage);
            }
            pool.run(&mut sampled)?;
            summary = sampled.summary(session, &pool)?;
        }
        if let Some(((coverage, cases, elapsed), (build, _))) = searched.zip(build) {
            let search = SearchSummary::new(&coverage, build, cases, elapsed);
            summary.elapsed_ms += search.elapsed_ms;
            summary.search = Some(SearchSummary { inputs, ..search });
        }
        if let Some(errors) = tracing.and_then(|it| it.instrumented.why_no_probes.as_ref()) {
            summary.warnings.push(format!(
                "no branch within a macro can be shown to have run. With coverage counters added there, {errors}"
            ));
        }
        Ok(summary.with_findings(pool.into_findings()?, session))
    }
}

/// Answers the cases that [`Gate::run`] sends to this process. Both arguments are ignored.
pub fn serve_run(_folder: &Path, _session: Session) -> Result<(), HarnessError> {
    serve_standard_streams()
}

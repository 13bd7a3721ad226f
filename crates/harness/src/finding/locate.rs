//! Fault localisation: finds the method and the lines of our solver that cause a wrong answer.

use std::collections::BTreeMap;
use std::sync::Arc;

use hiring_checkout::InstrumentedBuild;
use hiring_coverage::{Spectrum, SuspiciousLines};
use hiring_gen::Rng;
use hiring_gen::mutation_chain::{Dictionary, MutationChain};
use hiring_gen::space::Space;
use hiring_judge::Way;
use hiring_problem::Instance;

use crate::failure::{Failure, passes, verdict_on};
use crate::pool::{Tracer, Tracing};
use crate::subject::{EntryPoint, SolverCall};
use crate::{Cancel, HarnessError, Session, Subject, consult_oracles};

/// How many mutations of the failing input are traced. A large input gets fewer, to keep their
/// total number of workers within [`MOST_TRACED_WORKERS`].
const MAX_MUTANTS: usize = 160;
const MIN_MUTANTS: usize = 6;
const MOST_TRACED_WORKERS: usize = 4_000_000;
/// Unrelated inputs of these sizes show which code every call runs.
const UNRELATED_SIZES: [usize; 4] = [2, 30, 600, 5000];
const UNRELATED_OF_A_SIZE: usize = 6;

/// For each solver method that can take the failing input: whether the solver is right when forced
/// to use that method.
pub(super) fn forced_methods(
    session: &Session,
    Failure { subject, instance, optimum, .. }: &Failure,
    cancel: Cancel<'_>,
) -> Result<BTreeMap<String, bool>, HarnessError> {
    let mut methods = BTreeMap::new();
    for forced in &session.solver {
        let Some(method) = call_mode_of(forced).and_then(Way::forced_method) else { continue };
        if method.or_fallback(instance) != method {
            continue;
        }
        // The call that failed counts as wrong without a rerun: its failure may need tuning
        // parameters that `forced` lacks.
        let is_right =
            forced.name() != subject.name() && passes(forced, instance, optimum, cancel)?;
        *methods.entry(method.name().to_owned()).or_insert(true) &= is_right;
    }
    Ok(methods)
}

pub(super) fn call_mode_of(subject: &Arc<dyn Subject>) -> Option<Way> {
    match subject.solver_call()?.entry {
        EntryPoint::Library(mode) => Some(mode),
        EntryPoint::Command(_) => None,
    }
}

/// Ranks lines by spectrum-based fault localisation. It traces the failing input, mutations of that
/// input, and unrelated inputs. A mutation that passes tells the most, since its trace differs from
/// the failing one in little but the bug.
pub(super) fn suspicious_lines(
    build: &InstrumentedBuild,
    failure: &Failure,
    cancel: Cancel<'_>,
) -> Result<Vec<SuspiciousLines>, HarnessError> {
    let (Ok(instrumented), Some(call)) = (&build.instrumented, failure.subject.solver_call())
    else {
        return Ok(Vec::new());
    };
    let blocks = build.blocks();
    let mut tracer = Tracer::new(Tracing { instrumented, blocks: &blocks, watched: &[] });
    let mut spectrum = Spectrum::new(&blocks);
    let mut record = |call: SolverCall, instance: &Instance| -> Result<bool, HarnessError> {
        let (reply, traced) = tracer.trace(call, instance, cancel)?;
        let verdict = verdict_on(instance, (&consult_oracles(instance)?).into(), &reply)?;
        let run = blocks.perhaps_run_in(&traced.trace, call.entry.executable());
        // A call that dies leaves no trace.
        if !run.is_empty() {
            spectrum.record(&run, verdict.is_some());
        }
        Ok(verdict.is_some() && !run.is_empty())
    };
    if !record(call, &failure.instance)? {
        return Ok(Vec::new());
    }

    let workers = failure.instance.workers().len();
    let mut space = Space::new(0, failure.instance.limits());
    space.max_workers = 2 * workers + UNRELATED_SIZES[3];
    let (dictionary, mut rng) = (Dictionary::default(), Rng::new([0; 4]));
    let failing = MutationChain::of_instance(failure.instance.clone());
    for _ in 0..(MOST_TRACED_WORKERS / (workers + 1)).clamp(MIN_MUTANTS, MAX_MUTANTS) {
        record(call, &failing.mutated(&space, &dictionary, &mut rng).0.build(&space))?;
    }
    for workers in UNRELATED_SIZES.repeat(UNRELATED_OF_A_SIZE) {
        let unrelated = MutationChain::fresh(workers, &space, &dictionary, &mut rng).build(&space);
        record(
            SolverCall { setup: call.entry.draw_setup(rng.between(0, 999), workers), ..call },
            &unrelated,
        )?;
    }
    Ok(spectrum.most_suspicious())
}

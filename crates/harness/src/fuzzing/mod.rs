//! Turns a fuzzer's results into findings and coverage. The properties that the fuzz targets check
//! are in `hiring-judge`.

mod lines;
mod triage;

use std::sync::Arc;

pub use hiring_judge::properties::CURRENT_INPUT_VARIABLE;
pub use hiring_judge::properties::{
    BROKEN_MARK, CAUSE_MARK, CELLS_MARK, KNOWN_CAUSES_VARIABLE, Target, Violation, fuzz,
};
use hiring_problem::Instance;

pub use self::lines::lines_run_by;
pub use self::triage::{ARTIFACT_FILE, record_unexplained, triage};
use crate::failure::{assess, verdict_on};
use crate::{HarnessError, Subject, consult_oracles};

/// Judges each solution on one instance. There is no timeout: the fuzz engine must detect hangs.
pub fn check_instance(
    subjects: &[Arc<dyn Subject>],
    instance: &Instance,
) -> Result<Option<Violation>, HarnessError> {
    let optimum = consult_oracles(instance)?;
    for subject in subjects {
        let reply = subject.answer(instance, &|| false)?;
        if verdict_on(instance, (&optimum).into(), &reply)?.is_some() {
            let failure = assess(subject, instance, reply, &|| false)?;
            return Ok(failure.map(|it| Violation::new(it.verdict, &it.cause, Some(it.instance))));
        }
    }
    Ok(None)
}

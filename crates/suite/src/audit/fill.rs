//! `corpus audit --fill`: writes new cases that close the gaps which an audit found.

use std::path::Path;

use hiring_corpus::case_name;
use hiring_harness::{HarnessError, consult_oracles};
use hiring_oracle::text::{instance_bytes, team_bytes};
use hiring_problem::file;
use serde::Serialize;

use super::Gaps;
use crate::choice::Chooser;
use crate::{Audit, Panel, Remark, Wish};

/// The most cases that [`fill`] writes.
const MAX_FILLED: usize = 40;

/// What [`fill`] did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Filled {
    /// The new inputs, each with the wrong programs that it rejects.
    pub cases: Vec<Remark>,
    /// The wrong programs that still pass every case.
    pub survivors: Vec<String>,
}

/// Writes a few small cases that reject the wrong programs that the audit's tests let pass, and
/// reach the boundary values that those tests miss. It never overwrites a file.
pub fn fill(
    panel: &Panel<'_>,
    audit: &Audit,
    wish: &Wish,
    out: &Path,
) -> Result<Filled, HarnessError> {
    let Gaps { survivors, boundaries } = audit.gaps.clone();
    let (wish, mut cases, mut left) =
        (Wish { cases: MAX_FILLED, ..wish.clone() }, Vec::new(), survivors.clone());
    if survivors.is_empty() && boundaries.is_empty() {
        return Ok(Filled { cases, survivors: Vec::new() });
    }
    let mut chooser = Chooser::gather(panel, &wish, survivors.clone(), boundaries, 1)?;
    chooser.cover(1);
    chooser.reach_boundaries();
    for chosen in chooser.conclude()? {
        let (instance, name) = (chosen.recipe.build(), case_name(chosen.recipe));
        let path = out.join(format!("{name}.in"));
        write_new(&path, &instance_bytes(&instance))?;
        write_new(
            &out.join(format!("{name}.ans")),
            &team_bytes(&consult_oracles(&instance)?.team),
        )?;
        let is_rejected = |program: &usize| chosen.rulings[*program].is_rejection();
        left.retain(|program| !is_rejected(program));
        let rejected = panel.names(survivors.iter().copied().filter(is_rejected));
        let reason = if rejected.is_empty() {
            "reaches a limit".to_owned()
        } else {
            format!("rejects {}", rejected.join(", "))
        };
        cases.push(Remark { path, reason });
    }
    Ok(Filled { cases, survivors: panel.names(left) })
}

fn write_new(path: &Path, content: &[u8]) -> Result<(), HarnessError> {
    // A file that cannot be read may differ too.
    if path.exists() && !file::read(path).is_ok_and(|found| found == content) {
        return Err(HarnessError::Usage(format!(
            "{} is there already, and differs",
            path.display()
        )));
    }
    Ok(file::write(path, content)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_too_large_to_read_is_not_overwritten() {
        let large = tempfile::NamedTempFile::new().unwrap();
        large.as_file().set_len(1 << 30).unwrap();
        assert!(write_new(large.path(), b"1").is_err());
        assert_eq!(large.path().metadata().unwrap().len(), 1 << 30);
    }
}

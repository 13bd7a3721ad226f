//! Passes that simplify the spelling, the delivery and the knobs of a failure.

use std::sync::Arc;

use super::{Kept, Shrinker};
use crate::{Subject, Variation};

/// Most faults need no setup at all.
pub(super) fn reset(shrinker: &mut Shrinker<'_>) -> Kept {
    match shrinker.best.subject.varied(Variation::Plain) {
        Some(subject) => attempt(shrinker, subject),
        None => Ok(false),
    }
}

/// Takes single steps for as long as any keeps the failure.
pub(super) fn simplify(shrinker: &mut Shrinker<'_>) -> Kept {
    let mut is_simpler = false;
    while take_a_step(shrinker)? {
        is_simpler = true;
    }
    Ok(is_simpler)
}

fn take_a_step(shrinker: &mut Shrinker<'_>) -> Kept {
    for subject in shrinker.best.subject.simpler() {
        if attempt(shrinker, subject)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn attempt(shrinker: &mut Shrinker<'_>, subject: Arc<dyn Subject>) -> Kept {
    shrinker.check_time()?;
    if !shrinker.may_have(shrinker.workers().len()) {
        return Ok(false);
    }
    let Some(failure) = shrinker.same_failure(&subject, &shrinker.best.instance)? else {
        return Ok(false);
    };
    shrinker.best = failure;
    shrinker.tried.clear();
    Ok(true)
}

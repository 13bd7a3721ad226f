//! Shrinking passes that simplify the call options: formatting, chunking and tuning parameters.

use std::sync::Arc;

use super::{Kept, Shrinker};
use crate::{Subject, Variation};

/// Tries the default options, with which most bugs still show.
pub(super) fn reset(shrinker: &mut Shrinker<'_>) -> Kept {
    match shrinker.best.subject.varied(Variation::Plain) {
        Some(subject) => attempt(shrinker, subject),
        None => Ok(false),
    }
}

/// Simplifies the options one step at a time, for as long as the failure remains.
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

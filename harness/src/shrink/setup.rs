//! Passes that simplify the spelling, the delivery and the knobs of a failure of our solver.

use super::{Kept, Shrinker};
use crate::subject::setup_of;
use crate::{Setup, with_setup};

/// Most faults need no setup at all.
pub(super) fn drop_whole(shrinker: &mut Shrinker<'_>) -> Kept {
    if setup_of(&shrinker.subject) == Setup::default() {
        return Ok(false);
    }
    attempt(shrinker, Setup::default())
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
    for setup in setup_of(&shrinker.subject).simpler() {
        if attempt(shrinker, setup)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn attempt(shrinker: &mut Shrinker<'_>, setup: Setup) -> Kept {
    shrinker.check_time()?;
    if !shrinker.may_have(shrinker.workers().len()) {
        return Ok(false);
    }
    let subject = with_setup(&shrinker.subject, setup);
    let Some(failure) = shrinker.fails_alike(&subject, &shrinker.best.instance)? else {
        return Ok(false);
    };
    shrinker.subject = subject;
    shrinker.best = failure;
    shrinker.tried.clear();
    Ok(true)
}

//! Turns a panic into a verdict that says where it happened, without printing it.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::Verdict;

/// The prefix of the panic message from the standard library's debug checks of `unsafe` code.
#[doc(hidden)]
pub const BROKEN_PRECONDITION: &str = "unsafe precondition(s) violated";

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static CAUGHT_AT: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `work`, and turns a panic in it into a verdict. Panics elsewhere are reported as usual.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Verdict> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // This kind of panic aborts the process, so its message must be printed.
            let aborts = message(info.payload()).starts_with(BROKEN_PRECONDITION);
            if !IS_CATCHING.get() || aborts {
                return earlier(info);
            }
            let place =
                info.location().map_or_else(|| "an unknown place".into(), ToString::to_string);
            CAUGHT_AT.set(Some(place));
        }));
    });
    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    result.map_err(|payload| {
        // The location is unknown if the panic was propagated from another thread.
        let place = CAUGHT_AT.take().unwrap_or_else(|| "another thread".to_owned());
        Verdict::panic(&place, &message(&*payload))
    })
}

fn message(payload: &(dyn Any + Send)) -> String {
    let literal = payload.downcast_ref::<&str>().copied();
    let text = literal.or(payload.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("").replace('\n', " ")
}

//! [`assert_solves`]: lets a user test their own function with one line in a `#[test]`.

use std::sync::Arc;

use hiring_problem::{Answer, Instance};

use super::{Plan, RunOptions, Selection};
use crate::{Function, Session};

/// Tests a function on the corpus and thousands of seeded cases, within contest limits. The
/// function returns an [`Answer`], or just the numbers of the workers hired, counted from 1.
///
/// # Panics
///
/// With a shrunk input and the reason, if the function is ever wrong.
///
/// ```should_panic
/// hiring_harness::assert_solves(|_| Vec::new());
/// ```
#[track_caller]
pub fn assert_solves<A: Into<Answer>>(function: impl Fn(&Instance) -> A + Send + Sync + 'static) {
    let subject =
        Arc::new(Function::new("the function", move |instance| function(instance).into()));
    let summary = Plan::stress(Selection::default()).and_then(|plan| {
        let options =
            RunOptions { cases: Some(plan.opening_len() + 5000), ..RunOptions::default() };
        Session::default().run(plan, vec![subject], options)
    });
    match summary.as_ref().map(|summary| summary.findings.first()) {
        Ok(None) => {}
        Ok(Some(finding)) => panic!("\n{}", finding.report),
        Err(error) => panic!("the harness failed: {error}"),
    }
}

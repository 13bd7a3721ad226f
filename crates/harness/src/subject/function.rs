//! Wraps a Rust function as a `Subject`, so that the harness can test it.

use std::time::Duration;

use hiring_judge::panics;
use hiring_problem::{Answer, Instance};

use super::limits::time_limit;
use super::{Reply, Subject};
use crate::{Cancel, HarnessError, Verdict, VerdictKind};

/// Runs a function in this process. A panic or a hang becomes a verdict.
pub struct Function<F> {
    name: String,
    function: F,
}

impl<F> Function<F> {
    /// `function` takes an `&Instance` and returns an [`Answer`], or just the team as a `Vec<u32>`.
    pub fn new<A: Into<Answer>>(name: impl Into<String>, function: F) -> Self
    where
        F: Fn(&Instance) -> A,
    {
        Self { name: name.into(), function }
    }
}

impl<F: Fn(&Instance) -> A + Send + Sync, A: Into<Answer>> Subject for Function<F> {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn answer(&self, instance: &Instance, _: Cancel<'_>) -> Result<Reply, HarnessError> {
        Ok(Reply::new(panics::catch(|| (self.function)(instance).into())))
    }

    fn patience(&self, instance: &Instance) -> Option<Duration> {
        Some(time_limit(instance))
    }

    fn cause(&self, _: &Instance, verdict: &Verdict) -> Option<String> {
        (verdict.kind == VerdictKind::Panic).then(|| verdict.cause().to_string())
    }
}

//! What the API documentation of release `450463e` shows and the other modules do not cover.
//!
//! That release documented no new item, method, field or variant. The lines here cover the remaining
//! trait implementations, generic parameters and re-exports of the items that it documented.

use std::panic::{RefUnwindSafe, UnwindSafe};

use hiring_gen::{Family, Recipe, RecipeError, Transformation};
use hiring_judge::{Verdict, VerdictKind};
use hiring_oracle::{Optimum, Price, TooLarge};
use hiring_problem::text::{self, ReadError, TeamError};
use hiring_problem::{Answer, Cost, HarnessError, Instance, InstanceError, Limits, Worker};
use hiring_solver::{Cores, Method, Solution};

use crate::{implement, typed};

fn conversions() {
    implement!(String => [From<Transformation>]);
    implement!(Transformation => [TryFrom<String, Error = RecipeError>]);
}

fn auto_traits() {
    implement!(
        Answer, Cores, Cost, Family, HarnessError, Instance, InstanceError, Limits, Method, Optimum,
        Price, ReadError, Recipe, RecipeError, Solution, TeamError, TooLarge, Transformation, Verdict,
        VerdictKind, Worker => [RefUnwindSafe + Unpin + UnwindSafe]
    );
}

fn reexports() {
    typed! {
        |answer| answer => fn(hiring_harness::Answer) -> Answer;
        |instance| instance => fn(hiring_harness::Instance) -> Instance;
    }
}

/// Passes arguments that have only the documented bounds, so that no bound can become stricter.
fn generic_parameters<A: Into<Answer>>(
    function: impl Fn(&Instance) -> A + Send + Sync + 'static,
    members: impl IntoIterator<Item = Worker>,
    reason: impl Into<String>,
    error: impl std::fmt::Display,
) {
    hiring_harness::assert_solves(function);
    let _ = Price::of_team(members);
    let _ = Verdict::new(VerdictKind::Crash, reason);
    let _ = HarnessError::failed_to("")(error);
}

/// Checks that any reader or writer will do, including a borrowed one.
fn streams(reader: &mut dyn std::io::Read, writer: &mut dyn std::io::Write, instance: &Instance) {
    let _ = text::read_instance(&mut *reader);
    let _ = text::read_team(&mut *reader);
    let _ = text::validate(reader, Limits::Wide);
    let _ = text::write_instance(instance, &mut *writer);
    let _ = text::write_team(&[], writer);
}

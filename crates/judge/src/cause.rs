//! Why a program under test failed. Failures with the same cause count as one bug.

use std::fmt;

use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::{Verdict, VerdictKind};

const PANIC: &str = "panic at ";
const UNDER_FUZZER: &str = "under the fuzzer: ";

/// One of the three decisions in the solver's arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// Whether a team fits the budget.
    BudgetCheck,
    /// Which of two teams costs less.
    CostComparison,
    /// Which of two rates is lower.
    RateComparison,
}

/// Why a program failed. It prints as the `cause` of a finding, and parses back from that text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// Only the kind of verdict is known.
    Verdict(VerdictKind),
    /// The best team costs exactly W, and the answer is right with a budget of W + 1.
    ExactBudget,
    /// The answer is right once this decision uses exact arithmetic.
    Arithmetic(Decision),
    /// A panic at this source location.
    Panic(String),
    /// The failure shows only in the fuzz target's build.
    UnderFuzzer(Box<Cause>),
    /// Any other cause, as text, such as a signal or a violated property.
    Other(String),
}

impl Verdict {
    /// The cause, as far as the verdict alone tells it. A panic is identified by its location,
    /// since its message may hold values that differ between inputs.
    #[doc(hidden)]
    pub fn cause(&self) -> Cause {
        self.place.clone().map_or(Cause::Verdict(self.kind), Cause::Panic)
    }
}

impl Cause {
    /// The location of a panic, parsed from the verdict's reason.
    #[deprecated(note = "a finding states its `cause`")]
    pub fn of_panic(verdict: &Verdict) -> Option<Self> {
        let place = verdict.reason.strip_prefix("at ")?.split(": ").next()?;
        (verdict.kind == VerdictKind::Panic).then(|| Self::Panic(place.to_owned()))
    }

    /// The same cause, marked as seen only by the fuzzer.
    #[must_use]
    pub fn under_fuzzer(self) -> Self {
        match self {
            Self::UnderFuzzer(_) => self,
            _ => Self::UnderFuzzer(Box::new(self)),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Verdict(kind) => kind.fmt(out),
            Self::ExactBudget => write!(out, "exact budget"),
            Self::Arithmetic(Decision::BudgetCheck) => write!(out, "the solver's budget check"),
            Self::Arithmetic(Decision::CostComparison) => {
                write!(out, "the solver's cost comparison")
            }
            Self::Arithmetic(Decision::RateComparison) => {
                write!(out, "the solver's rate comparison")
            }
            Self::Panic(place) => write!(out, "{PANIC}{place}"),
            Self::UnderFuzzer(cause) => write!(out, "{UNDER_FUZZER}{cause}"),
            Self::Other(words) => out.write_str(words),
        }
    }
}

impl From<&str> for Cause {
    fn from(text: &str) -> Self {
        use Decision::{BudgetCheck, CostComparison, RateComparison};
        if let Some(cause) = text.strip_prefix(UNDER_FUZZER) {
            return Self::from(cause.trim_start_matches(UNDER_FUZZER)).under_fuzzer();
        }
        if let Some(place) = text.strip_prefix(PANIC) {
            return Self::Panic(place.to_owned());
        }
        let decisions = [BudgetCheck, CostComparison, RateComparison].map(Self::Arithmetic);
        let verdict =
            VerdictKind::deserialize(StrDeserializer::<Error>::new(text)).map(Self::Verdict);
        let mut plain = decisions.into_iter().chain([Self::ExactBudget]).chain(verdict);
        plain
            .find(|cause| cause.to_string() == text)
            .unwrap_or_else(|| Self::Other(text.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_causes_are_read_back_and_print_as_they_were_stored() {
        for (text, cause) in [
            ("not-cheapest", Cause::Verdict(VerdictKind::NotCheapest)),
            ("exact budget", Cause::ExactBudget),
            ("the solver's cost comparison", Cause::Arithmetic(Decision::CostComparison)),
            ("panic at src/a.rs:1:2", Cause::Panic("src/a.rs:1:2".into())),
            ("under the fuzzer: exact budget", Cause::ExactBudget.under_fuzzer()),
            ("crash: exited with code 7", Cause::Other("crash: exited with code 7".into())),
        ] {
            assert_eq!((Cause::from(text), &*cause.to_string()), (cause, text));
        }
    }
}

//! The numeric constants in the solver's sources. `hiring verify` and its timing comparison try
//! inputs at and around these numbers, since any of them may be a threshold.

use hiring_checkout::{Code, Source};
use hiring_gen::space::Constants;

pub(crate) fn constants_in(sources: &[Source]) -> Constants {
    Constants::in_sources(sources.iter().map(|source| source.text.as_str()))
}

/// The constants of the solver that this binary was compiled with.
pub(crate) fn built_in_constants() -> Constants {
    constants_in(&Code::built_in().solver_sources)
}

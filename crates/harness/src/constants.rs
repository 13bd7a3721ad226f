//! The constants in the solver's sources, at which the gate and the timing aim.

use hiring_checkout::{Code, Source};
use hiring_gen::space::Constants;

/// The zoo plants a line here, by which its copy shows the constants of one fault alone.
pub(crate) fn constants_in(sources: &[Source]) -> Constants {
    Constants::in_sources(sources.iter().map(|source| source.text.as_str()))
}

/// For a run that was given no sources.
pub(crate) fn built_in_constants() -> Constants {
    constants_in(&Code::built_in().solver_sources)
}

//! Errors in building or starting a program, and safe printing of a program's output.

/// A reason why a program could not be built or run.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RunError {
    /// The request was bad: a missing command, a source that does not compile.
    #[error("{0}")]
    Usage(String),
    /// A tool is missing, or the system refused something.
    #[error("{0}")]
    Broken(String),
    /// The user interrupted the work.
    #[error("interrupted")]
    Cancelled,
}

impl RunError {
    /// For `map_err`: builds the error "cannot `operation`: cause".
    pub(crate) fn failed_to<E: std::fmt::Display>(operation: &str) -> impl FnOnce(E) -> Self {
        move |cause| Self::Broken(format!("cannot {operation}: {cause}"))
    }
}

/// Escapes control characters, so that untrusted text is safe to print on one terminal line.
pub fn printable(text: &str) -> String {
    let escape = |each: char| match each {
        '\t' => " ".to_owned(),
        _ if each.is_control() => each.escape_default().to_string(),
        _ => each.to_string(),
    };
    text.chars().map(escape).collect()
}

//! What can go wrong that is not the program's fault, and how its text is shown.

/// A reason why a program could not be built or run.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RunError {
    /// The request was bad: a missing command, a source that does not compile.
    #[error("{0}")]
    Usage(String),
    /// A tool is missing, or the system refused something.
    #[error("{0}")]
    Broken(String),
    /// The work was called off.
    #[error("interrupted")]
    Cancelled,
}

impl RunError {
    /// For `map_err`: a failed `operation`, which is a verb phrase.
    pub(crate) fn failed_to<E: std::fmt::Display>(operation: &str) -> impl FnOnce(E) -> Self {
        move |cause| Self::Broken(format!("cannot {operation}: {cause}"))
    }
}

/// Someone else's text, safe to print on one line of a terminal: control characters are escaped.
pub fn printable(text: &str) -> String {
    let escape = |each: char| match each {
        '\t' => " ".to_owned(),
        _ if each.is_control() => each.escape_default().to_string(),
        _ => each.to_string(),
    };
    text.chars().map(escape).collect()
}

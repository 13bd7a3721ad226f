//! Finds where in a source file a bug's code is injected, and inserts it.

/// A position in a source file. The text or function that it names must occur exactly once.
#[derive(Debug)]
pub(crate) enum Place {
    /// Replaces this expression.
    InPlaceOf(&'static str),
    /// Before the statement that begins with this text.
    Before(&'static str),
    /// As the first statement of the function of this name.
    AtTopOf(&'static str),
    AtEnd,
}

impl Place {
    /// Returns `source` with `code` inserted, or `None` if the position is not found. To replace an
    /// expression, `code` must be an `if` without `else`; the original expression becomes the
    /// `else`.
    pub fn insert(&self, code: &str, source: &str) -> Option<String> {
        let at = match *self {
            Self::InPlaceOf(right) => {
                only_place(source, right)?;
                return Some(source.replace(right, &format!("({code} else {{ {right} }})")));
            }
            Self::Before(statement) => only_place(source, statement)?,
            Self::AtTopOf(name) => {
                let start = only_place(source, &format!("fn {name}("))?;
                start + source[start..].find("{\n")? + 2
            }
            Self::AtEnd => source.len(),
        };
        Some(format!("{}{code}\n{}", &source[..at], &source[at..]))
    }
}

fn only_place(source: &str, text: &str) -> Option<usize> {
    source.find(text).filter(|_| source.matches(text).count() == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_goes_only_to_a_place_that_is_there_exactly_once() {
        let insert = |place: Place| place.insert("X", "fn f(\n    a: u8,\n) {\n    g(a + 1);\n}\n");
        assert!(insert(Place::AtTopOf("f")).unwrap().contains(") {\nX\n    g("));
        assert!(insert(Place::Before("g(")).unwrap().contains("X\ng(a + 1)"));
        assert!(insert(Place::InPlaceOf("a + 1")).unwrap().contains("g((X else { a + 1 }))"));
        assert_eq!([insert(Place::Before("a")), insert(Place::AtTopOf("g"))], [None, None]);
    }
}

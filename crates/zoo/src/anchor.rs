//! Finds where in a source file a bug's code is injected, and inserts it.

/// A position in a source file. The text or function that it names must occur exactly once.
#[derive(Debug)]
pub(crate) enum Anchor {
    /// Replaces this expression.
    InPlaceOf(&'static str),
    /// Before the statement that begins with this text.
    Before(&'static str),
    /// As the first statement of the function of this name.
    AtTopOf(&'static str),
    AtEnd,
}

impl Anchor {
    /// Returns `source` with `code` inserted, or `None` if the position is not found. To replace an
    /// expression, `code` must be an `if` without `else`; the original expression becomes the
    /// `else`.
    pub fn insert(&self, code: &str, source: &str) -> Option<String> {
        let at = match *self {
            Self::InPlaceOf(right) => {
                unique_offset(source, right)?;
                return Some(source.replace(right, &format!("({code} else {{ {right} }})")));
            }
            Self::Before(statement) => unique_offset(source, statement)?,
            Self::AtTopOf(name) => {
                let start = unique_offset(source, &format!("fn {name}("))?;
                start + source[start..].find("{\n")? + 2
            }
            Self::AtEnd => source.len(),
        };
        Some(format!("{}{code}\n{}", &source[..at], &source[at..]))
    }
}

fn unique_offset(source: &str, text: &str) -> Option<usize> {
    source.find(text).filter(|_| source.matches(text).count() == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_inserted_only_at_an_anchor_that_occurs_exactly_once() {
        let insert =
            |anchor: Anchor| anchor.insert("X", "fn f(\n    a: u8,\n) {\n    g(a + 1);\n}\n");
        assert!(insert(Anchor::AtTopOf("f")).unwrap().contains(") {\nX\n    g("));
        assert!(insert(Anchor::Before("g(")).unwrap().contains("X\ng(a + 1)"));
        assert!(insert(Anchor::InPlaceOf("a + 1")).unwrap().contains("g((X else { a + 1 }))"));
        assert_eq!([insert(Anchor::Before("a")), insert(Anchor::AtTopOf("g"))], [None, None]);
    }
}

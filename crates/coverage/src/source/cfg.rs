//! Evaluates `cfg` predicates against the options that the compiler has printed for a crate.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::tokens::{Token, closing, tokens_in};

/// The options that the instrumented build has and the release build lacks.
pub(super) const INSTRUMENTED_OPTIONS: [&str; 2] = ["debug_assertions", "observed"];

/// The output of `rustc --print cfg`. In the default value, every option is unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cfg {
    /// Options as the compiler prints them, such as `unix` or `target_os="linux"`.
    options: BTreeSet<String>,
    /// If set, the Cargo features and custom options in `options` may be wrong.
    has_unknown_features: bool,
    /// The options with every processor feature on. A processor feature in neither set is unknown.
    #[serde(default)]
    possible: BTreeSet<String>,
}

impl Cfg {
    /// Parses the output of `rustc --print cfg`.
    pub fn parse(printed: &str) -> Self {
        Self { options: printed.lines().map(str::to_owned).collect(), ..Self::default() }
    }

    /// Records which processor features exist. `printed` is the output with all features on.
    #[must_use]
    pub fn with_possible_features(self, printed: &str) -> Self {
        Self { possible: Self::parse(printed).options, ..self }
    }

    /// Whether the processor has a feature, if that is known. `name` includes the quotes.
    pub(super) fn has_feature(&self, name: &str) -> Option<bool> {
        let option = format!("target_feature={name}");
        self.has(&option).filter(|&has_it| has_it || self.possible.contains(&option))
    }

    /// Marks Cargo features and custom options as unknown, as for another manifest or build script.
    #[must_use]
    pub fn with_unknown_features(self) -> Self {
        Self { has_unknown_features: true, ..self }
    }

    fn of_instrumented_build(&self) -> Self {
        let mut instrumented = self.clone();
        instrumented.options.extend(INSTRUMENTED_OPTIONS.map(str::to_owned));
        instrumented
    }

    fn of_tests(&self) -> Self {
        let mut tests = self.clone();
        tests.options.insert("test".to_owned());
        tests
    }

    pub(super) fn has(&self, option: &str) -> Option<bool> {
        if option == "test" {
            return Some(self.options.contains(option));
        }
        let is_of_the_platform =
            option.starts_with("target_") || ["unix", "windows"].contains(&option);
        let is_known = is_of_the_platform || !self.has_unknown_features;
        (is_known && !self.options.is_empty()).then(|| self.options.contains(option))
    }

    /// The value of a predicate such as `all(unix, not(test))`, if it is known.
    pub(super) fn evaluate(&self, predicate: &[Token]) -> Option<bool> {
        let [operator, open, operands @ .., _close] = predicate else {
            return self.evaluate_option(predicate);
        };
        if open.text != "(" {
            return self.evaluate_option(predicate);
        }
        let mut values = split_at_commas(operands).into_iter().map(|it| self.evaluate(it));
        match &*operator.text {
            "not" => values.next()?.map(|value| !value),
            "all" => values.fold(Some(true), both),
            "any" => values.fold(Some(false), either),
            _ => None,
        }
    }

    fn evaluate_option(&self, tokens: &[Token]) -> Option<bool> {
        let option: String = tokens.iter().map(|token| &*token.text).collect();
        // The compiler never prints raw strings, raw names or escapes, so a lookup would be wrong.
        if option.contains(['\\', '#']) || option.contains("=r\"") {
            return None;
        }
        option.parse().ok().or_else(|| self.has(&option))
    }
}

/// `&&` on values that may be unknown.
pub(super) fn both(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

/// `||` on values that may be unknown.
pub(super) fn either(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(true) || right == Some(true) { Some(true) } else { left.and(right) }
}

pub(super) fn split_at_commas(tokens: &[Token]) -> Vec<&[Token]> {
    let mut parts = Vec::new();
    let (mut start, mut at) = (0, 0);
    while at < tokens.len() {
        if tokens[at].text == "," {
            parts.push(&tokens[start..at]);
            start = at + 1;
        }
        at = closing(tokens, at).unwrap_or(at) + 1;
    }
    parts.extend(Some(&tokens[start..]).filter(|last| !last.is_empty()));
    parts
}

/// An item, statement or arm that is missing from the release build or from the instrumented one.
pub(crate) struct Conditional {
    pub range: Range<usize>,
    pub kind: ConditionalKind,
}

#[derive(PartialEq, Eq)]
pub(crate) enum ConditionalKind {
    /// Test-only code.
    Test,
    /// Left out of the release build. The string gives the cause, such as the `cfg` attribute.
    NotBuilt(String),
    /// May be in the release build but missing from the instrumented build.
    Uncertain,
}

/// The outermost conditional nodes of a file, in source order.
pub(super) fn conditionals(syntax: &syn::File, tokens: &[Token], cfg: &Cfg) -> Vec<Conditional> {
    let instrumented = cfg.of_instrumented_build();
    let mut finder = ConditionalFinder { tokens, release: cfg, instrumented, found: Vec::new() };
    if tokens.iter().any(|token| token.text == "cfg" || token.text == "test") {
        finder.visit_file(syntax);
    }
    finder.found
}

struct ConditionalFinder<'a> {
    tokens: &'a [Token],
    release: &'a Cfg,
    instrumented: Cfg,
    found: Vec<Conditional>,
}

impl ConditionalFinder<'_> {
    /// If either build may lack the node, records it in `found` and returns false.
    fn is_in_both_builds(&mut self, node: &impl Spanned) -> bool {
        let range = node.span().byte_range();
        let mut rest = tokens_in(self.tokens, &range);
        while rest.first().is_some_and(|first| first.text == "#")
            && let Some(close) = closing(rest, 1)
        {
            if let Some(kind) = self.kind_of(&rest[2..close]) {
                self.found.push(Conditional { range, kind });
                return false;
            }
            rest = &rest[close + 1..];
        }
        true
    }

    fn kind_of(&self, attribute: &[Token]) -> Option<ConditionalKind> {
        let predicate = match attribute {
            [name] if name.text == "test" => return Some(ConditionalKind::Test),
            [name, _, predicate @ .., _] if name.text == "cfg" => predicate,
            _ => return None,
        };
        match (self.release.evaluate(predicate), self.instrumented.evaluate(predicate)) {
            (Some(true), Some(true)) => None,
            (Some(false), _) if self.release.of_tests().evaluate(predicate) != Some(false) => {
                Some(ConditionalKind::Test)
            }
            (Some(false), _) => {
                Some(ConditionalKind::NotBuilt(attribute.iter().map(|it| &*it.text).collect()))
            }
            _ => Some(ConditionalKind::Uncertain),
        }
    }
}

impl Visit<'_> for ConditionalFinder<'_> {
    fn visit_item(&mut self, item: &syn::Item) {
        if self.is_in_both_builds(item) {
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item(&mut self, item: &syn::ImplItem) {
        if self.is_in_both_builds(item) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_trait_item(&mut self, item: &syn::TraitItem) {
        if self.is_in_both_builds(item) {
            visit::visit_trait_item(self, item);
        }
    }

    fn visit_stmt(&mut self, statement: &syn::Stmt) {
        if self.is_in_both_builds(statement) {
            visit::visit_stmt(self, statement);
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        if self.is_in_both_builds(arm) {
            visit::visit_arm(self, arm);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::tokens::tokenize;

    #[test]
    fn code_is_test_code_only_if_a_test_build_here_would_have_it() {
        for (predicate, is_test) in
            [("test", true), ("all(test, unix)", true), ("all(not(test), windows)", false)]
        {
            let text = format!("#[cfg({predicate})] fn f() {{}}");
            let (_, tokens) = tokenize(&text).unwrap();
            let found =
                conditionals(&syn::parse_file(&text).unwrap(), &tokens, &Cfg::parse("unix"));
            assert_eq!(found[0].kind == ConditionalKind::Test, is_test, "{predicate}");
        }
    }
}

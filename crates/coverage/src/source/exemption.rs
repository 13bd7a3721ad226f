//! Finds code that need not run even without an `// unreachable:` comment: code that is not built
//! for this machine or cannot run on it, and the failure paths of assertions.
//!
//! Both rules rely on standard names, such as `cfg!` and `panic!`. If the sources declare such a
//! name themselves, it may mean anything, and gives no exemption.

use std::ops::Range;

use syn::{BinOp, Expr, UnOp};

use super::branches::{Branch, BranchKind};
use super::cfg::{ConditionalKind, both, either, split_at_commas};
use super::comments::{Comment, comments};
use super::outline::Outline;
use super::tokens::{Token, closing, tokenize};
use super::{Cfg, Scope, SourceFile, Sources};

/// `todo!` and `unimplemented!` are not here: they stand for code that is yet to be written.
const PANICKING_MACROS: [&str; 2] = ["panic", "unreachable"];
const UNWINDING_FUNCTION: &str = "resume_unwind";
/// Assertion macros, each with the number of arguments before the message.
const ASSERTIONS: [(&str, usize); 3] = [("assert", 1), ("assert_eq", 2), ("assert_ne", 2)];
/// A macro argument with one of these tokens may exit before the panic happens.
const EARLY_EXITS: [&str; 7] = ["{", "!", "?", "return", "break", "continue", "exit"];
const ASSERTION_FAILURE: &str = "it is the failure of an assertion";

/// Why the code in a range need not run.
pub(crate) struct Exemption {
    pub range: Range<usize>,
    /// If set, `range` is the end of an `if` without `else`, and only the fall-through is exempt.
    pub is_for_missing_else: bool,
    pub reason: String,
}

/// The exemptions and `// unreachable:` comments of the sources. Both lists are indexed by file.
#[derive(Default)]
pub(crate) struct ExemptionIndex {
    pub exemptions: Vec<Vec<Exemption>>,
    /// Each comment, and whether the diff adds it.
    pub comments: Vec<Vec<(Comment, bool)>>,
}

impl ExemptionIndex {
    pub fn find(files: &[Outline], sources: &Sources) -> Self {
        let exempter = Exempter { files, processor: &sources.processor };
        let count = |files: &[SourceFile], reason: &str| -> usize {
            files.iter().map(|file| file.text.matches(reason).count()).sum()
        };
        let with_is_added = |outline: &Outline, comment: Comment| {
            let text = format!("unreachable: {}", comment.reason);
            let is_added = sources.changed_files().any(|file| file.path == outline.path)
                && sources
                    .before
                    .iter()
                    .any(|old| count(old, &text) < count(&sources.now, &text).max(1));
            (comment, is_added)
        };
        let comments_of = |outline: &Outline| {
            comments(outline).into_iter().map(|it| with_is_added(outline, it)).collect()
        };
        Self {
            exemptions: files.iter().map(|outline| exempter.exemptions(outline)).collect(),
            comments: files.iter().map(comments_of).collect(),
        }
    }
}

/// Finds exemptions. It sees all files, to tell whether a standard name has been redefined.
struct Exempter<'a> {
    files: &'a [Outline],
    processor: &'a Cfg,
}

impl Exempter<'_> {
    fn exemptions(&self, outline: &Outline) -> Vec<Exemption> {
        let mut all = Vec::new();
        let mut add = |range: Range<usize>, is_for_missing_else: bool, reason: String| {
            all.push(Exemption { range, is_for_missing_else, reason });
        };
        for conditional in &outline.conditionals {
            if let ConditionalKind::NotBuilt(why) = &conditional.kind {
                add(conditional.range.clone(), false, format!("it is not built here: {why}"));
            }
        }
        for branch in &outline.branches {
            let is_missing_else = matches!(branch.kind, BranchKind::MissingElse { .. });
            if let Some(range) = self.ruled_out_by(outline, branch) {
                let condition = &outline.text[branch.conditions[0].clone()];
                let condition = condition.split_whitespace().collect::<Vec<_>>().join(" ");
                let reason = format!("this machine rules it out: {condition}");
                if range != branch.range {
                    add(range, false, reason.clone());
                }
                add(branch.range.clone(), is_missing_else, reason);
            } else if !is_missing_else
                && self.only_panics(outline, without_signature(outline, &branch.range), 0)
            {
                add(branch.range.clone(), false, ASSERTION_FAILURE.to_owned());
            }
        }
        for index in 0..outline.tokens.len() {
            for (range, reason) in self.in_macro_arguments(outline, index) {
                add(range, false, reason.to_owned());
            }
        }
        // If panics can be caught, a panicking branch is ordinary control flow and must run.
        let peers =
            self.files.iter().filter(|it| it.scope == Scope::Library || it.path == outline.path);
        let peers = peers.filter(|it| it.text.contains("catch_unwind"));
        if peers.flat_map(|it| &it.tokens).any(|it| it.is_built && it.text == "catch_unwind") {
            all.retain(|exemption| exemption.reason != ASSERTION_FAILURE);
        }
        all
    }

    /// Whether `name` can only mean the standard library's macro or function.
    fn is_standard(&self, name: &str) -> bool {
        let defines = |three: &[Token]| {
            three[2].text == name
                && (three[0].text == "macro_rules" || ["as", "fn"].contains(&&*three[1].text))
        };
        // A variable can shadow a function, but not a macro.
        let declares = |outline: &Outline| {
            name == UNWINDING_FUNCTION && outline.declared.iter().any(|it| it.name == name)
        };
        !self.files.iter().any(|it| declares(it) || it.tokens.windows(3).any(defines))
    }

    /// Whether the tokens are a single call that always panics, possibly in braces. `depth` counts
    /// the helper functions followed so far.
    fn only_panics(&self, outline: &Outline, tokens: &[Token], depth: usize) -> bool {
        let call = match tokens {
            [open, inner @ .., _]
                if open.text == "{" && closing(tokens, 0) == Some(tokens.len() - 1) =>
            {
                return self.only_panics(outline, inner, depth);
            }
            [call @ .., end] if end.text == ";" => call,
            _ => tokens,
        };
        let Some(open) = call.iter().position(|token| token.text == "(") else { return false };
        let (path, arguments) = call.split_at(open);
        let is_macro = path.last().is_some_and(|last| last.text == "!");
        let path = &path[..path.len() - usize::from(is_macro)];
        let is_path =
            path.len() % 2 == 1 && path.iter().skip(1).step_by(2).all(|it| it.text == "::");
        if !is_path
            || closing(arguments, 0) != Some(arguments.len() - 1)
            || may_exit_early(arguments)
        {
            return false;
        }
        let name = &*path[path.len() - 1].text;
        if is_macro || name == UNWINDING_FUNCTION {
            return is_macro == PANICKING_MACROS.contains(&name) && self.is_standard(name);
        }
        depth < 3 && path.len() == 1 && self.is_function_that_only_panics(outline, name, depth)
    }

    /// Whether `name` is a function that only panics. To rule out shadowing, the function must be
    /// at the file's top level, and every other use of the name must be a call.
    fn is_function_that_only_panics(&self, outline: &Outline, name: &str, depth: usize) -> bool {
        let tokens = &outline.tokens;
        let is_call = |at: usize| {
            tokens[at - 1].text != "fn" && tokens.get(at + 1).is_some_and(|it| it.text == "(")
        };
        let others: Vec<usize> =
            (1..tokens.len()).filter(|&at| tokens[at].text == name && !is_call(at)).collect();
        let [declaration] = others[..] else { return false };
        let braces = |text: &str| tokens[..declaration].iter().filter(|it| it.text == text).count();
        let has_glob = tokens.windows(2).any(|pair| pair[0].text == "::" && pair[1].text == "*");
        let item = outline.item_at(tokens[declaration].range.start).map(|at| &outline.items[at]);
        let function = item.filter(|item| item.is_function() && item.name == name);
        let is_nested = braces("{") != braces("}");
        // A glob import inside a block could shadow the function.
        let is_hidden = has_glob
            && outline
                .branches
                .iter()
                .any(|it| outline.tokens_in(&it.range).iter().any(|it| it.text == "use"));
        let is_deferred =
            tokens[declaration.saturating_sub(3)..declaration].iter().any(|it| it.text == "async");
        !is_nested
            && !is_deferred
            && !is_hidden
            && function.is_some_and(|it| {
                self.only_panics(outline, without_signature(outline, &it.range), depth + 1)
            })
    }

    /// The exempt arguments of the macro whose name is the token at `index`.
    fn in_macro_arguments(&self, outline: &Outline, index: usize) -> Vec<(Range<usize>, &str)> {
        let tokens = &outline.tokens;
        let name = &*tokens[index].text;
        let is_macro = tokens.get(index + 1).is_some_and(|next| next.text == "!");
        let Some(close) = closing(tokens, index + 2).filter(|_| is_macro) else {
            return Vec::new();
        };
        let arguments = split_at_commas(&tokens[index + 3..close]);
        let from = |first: &Token| first.range.start..tokens[close].range.start;

        let is_assertion = |name: &str| ASSERTIONS.iter().find(|assertion| assertion.0 == name);
        let mut exempt = Vec::new();
        if name.strip_prefix("debug_").and_then(is_assertion).is_some() {
            exempt.push((from(&tokens[index + 2]), "it is not built here: a debug assertion"));
        } else if let Some(&(_, checked)) = is_assertion(name)
            && let Some([first, ..]) = arguments.get(checked)
            && !arguments[checked..].iter().copied().any(may_exit_early)
        {
            exempt.push((from(first), ASSERTION_FAILURE));
        } else if PANICKING_MACROS.contains(&name) && !arguments.iter().copied().any(may_exit_early)
        {
            // The panic may not be a branch of its own, as after an `if` that always returns.
            exempt.push((from(&tokens[index]), ASSERTION_FAILURE));
        } else if name == "match_target" {
            // `multiversion` compiles a copy of the function per arm. This machine runs only one.
            let is_arm = |branch: &&Branch| {
                let pattern = branch.conditions.first().map(|it| outline.tokens_in(it));
                from(&tokens[index]).contains(&branch.range.start)
                    && branch.conditions.len() == 1
                    && matches!(pattern, Some([only]) if only.text == "_" || only.text.starts_with('"'))
            };
            let mut is_past_this_one = false;
            for arm in outline.branches.iter().filter(is_arm) {
                let fits = self.fits_the_processor(&outline.text[arm.conditions[0].clone()]);
                if is_past_this_one || fits == Some(false) {
                    exempt
                        .push((arm.range.clone(), "this machine rules it out: another processor"));
                }
                // An arm shadows later arms only if the function's attribute lists its target.
                let target = &outline.text[arm.conditions[0].clone()];
                let item = outline.item_at(arm.range.start).map(|at| &outline.items[at].range);
                let head =
                    item.map(|item| outline.tokens_in(&(item.start..tokens[index].range.start)));
                let is_compiled = head.is_some_and(|head| head.iter().any(|it| it.text == target));
                is_past_this_one |= fits == Some(true) && is_compiled;
            }
        }
        exempt.retain(|_| self.is_standard(name));
        exempt
    }

    /// Whether this processor supports a `multiversion` target such as `"x86_64+avx2"`.
    fn fits_the_processor(&self, target: &str) -> Option<bool> {
        let mut parts = target.strip_prefix('"')?.strip_suffix('"')?.split('+');
        let architecture = self.processor.has(&format!("target_arch=\"{}\"", parts.next()?));
        let feature = |name: &str| self.processor.has_feature(&format!("\"{name}\""));
        parts.map(feature).fold(architecture, both)
    }

    /// The code that this branch's condition makes unreachable on this machine, for any input.
    fn ruled_out_by(&self, outline: &Outline, branch: &Branch) -> Option<Range<usize>> {
        let condition = &outline.text[branch.conditions.first()?.clone()];
        if !condition.contains('!') {
            return None;
        }
        let value = self.evaluate(&syn::parse_str(condition).ok()?, &outline.cfg)?;
        match (branch.kind, value) {
            (BranchKind::Then | BranchKind::And, false) => Some(branch.range.clone()),
            (BranchKind::Else | BranchKind::Or, true) => Some(branch.range.clone()),
            // The release build always falls through, but the instrumented build may never do so,
            // as with `if cfg!(debug_assertions)`.
            (BranchKind::MissingElse { .. }, false) => Some(branch.range.clone()),
            (BranchKind::MissingElse { keyword }, true) => {
                Some(after_a_return(outline, branch, keyword).unwrap_or(branch.range.clone()))
            }
            _ => None,
        }
    }

    /// The value of a condition in the release build on this machine, if no input can change it.
    fn evaluate(&self, condition: &Expr, cfg: &Cfg) -> Option<bool> {
        let value = |operand: &Expr| self.evaluate(operand, cfg);
        match condition {
            Expr::Paren(it) => value(&it.expr),
            Expr::Unary(it) if matches!(it.op, UnOp::Not(_)) => value(&it.expr).map(|it| !it),
            Expr::Binary(it) if matches!(it.op, BinOp::And(_)) => {
                both(value(&it.left), value(&it.right))
            }
            Expr::Binary(it) if matches!(it.op, BinOp::Or(_)) => {
                either(value(&it.left), value(&it.right))
            }
            Expr::Macro(it) => {
                let path: Vec<String> =
                    it.mac.path.segments.iter().map(|it| it.ident.to_string()).collect();
                let path = path.join("::");
                let name = path.trim_start_matches("std::").trim_start_matches("arch::");
                let (_, arguments) = tokenize(&it.mac.tokens.to_string())?;
                match name {
                    _ if !self.is_standard(name) => None,
                    "cfg" => cfg.evaluate(&arguments),
                    "is_x86_feature_detected" | "is_aarch64_feature_detected" => {
                        self.processor.has_feature(&arguments.first()?.text)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// The tokens of a branch. If the branch is a whole function, only the tokens of its body.
fn without_signature<'a>(outline: &'a Outline, range: &Range<usize>) -> &'a [Token] {
    let tokens = outline.tokens_in(range);
    if !outline.items.iter().any(|item| item.is_function() && item.range.end == range.end) {
        return tokens;
    }
    let opens_the_body = |&at: &usize| closing(tokens, at) == Some(tokens.len() - 1);
    &tokens[(0..tokens.len()).find(opens_the_body).unwrap_or(0)..]
}

fn may_exit_early(arguments: &[Token]) -> bool {
    arguments.iter().any(|token| EARLY_EXITS.contains(&&*token.text))
}

/// The rest of the block after an `if` that is a statement of its own and ends in `return`.
fn after_a_return(
    outline: &Outline,
    missing_else: &Branch,
    keyword: usize,
) -> Option<Range<usize>> {
    let tokens = &outline.tokens;
    let index_of = |offset: usize| tokens.partition_point(|token| token.range.start < offset);
    let is_statement = ["{", "}", ";"].contains(&&*tokens[index_of(keyword).checked_sub(1)?].text);
    let (open, close) =
        (index_of(missing_else.conditions[0].end), index_of(missing_else.range.start));
    let (mut at, mut returns) = (open + 1, false);
    while at < close {
        returns |= tokens[at].text == "return" && ["{", "}", ";"].contains(&&*tokens[at - 1].text);
        at = closing(tokens, at).unwrap_or(at) + 1;
    }
    at = close + 1;
    while ![")", "]", "}"].contains(&&*tokens.get(at)?.text) {
        at = closing(tokens, at).unwrap_or(at) + 1;
    }
    (is_statement && returns).then(|| missing_else.range.end..tokens[at].range.start)
}

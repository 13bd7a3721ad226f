//! Parses macro bodies and arguments as ordinary Rust, so that their branches can be found.

use std::collections::HashMap;
use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;

use super::tokens::{Token, closing};

/// Unparsable text is assumed to have no branch unless it has one of these tokens.
const BRANCH_WORDS: [&str; 14] = [
    "if", "else", "match", "while", "loop", "for", "return", "break", "continue", "&&", "||", "|",
    "?", "await",
];

pub(super) fn may_branch(tokens: &[Token]) -> bool {
    let is_arrow = |pair: &[Token]| pair[0].text == "=" && pair[1].text == ">";
    tokens.iter().any(|token| BRANCH_WORDS.contains(&&*token.text))
        || tokens.windows(2).any(is_arrow)
}

/// Replaces each metavariable with plain Rust of the same length, and unrolls each repetition once.
/// So `$($value),*` becomes a padded `_value`, and all byte offsets stay valid.
pub(super) fn without_metavariables(text: &str, tokens: &[Token]) -> String {
    let mut fragments = HashMap::new();
    for window in tokens.windows(4).filter(|it| it[0].text == "$" && it[2].text == ":") {
        fragments.insert(&*window[1].text, &*window[3].text);
    }
    let mut plain = text.to_owned();
    let mut put = |range: Range<usize>, start: &str, end: &str| {
        let blanks = " ".repeat(range.len() - start.len() - end.len());
        plain.replace_range(range, &format!("{start}{blanks}{end}"));
    };
    for (index, dollar) in tokens.iter().enumerate().filter(|(_, token)| token.text == "$") {
        let Some(next) = tokens.get(index + 1) else { break };
        let both = dollar.range.start..next.range.end;
        if let Some(close) = closing(tokens, index + 1) {
            put(both, "", "");
            put(tokens[close].range.clone(), "", "");
            let is_operator = |token: &Token| ["*", "+", "?"].contains(&&*token.text);
            let after = &tokens[close + 1..];
            let len = after.iter().take(2).position(is_operator).map_or(0, |last| last + 1);
            // A `&&` or `||` separator is a branch, and so is a `?` after the repetition. No
            // counter fits there, so leave the text unparsable, to be reported as not run.
            if after.get(len).is_some_and(|next| next.text == "?") {
                continue;
            }
            for token in after[..len].iter().filter(|it| it.text != "&&" && it.text != "||") {
                put(token.range.clone(), "", "");
            }
            continue;
        }
        match fragments.get(&*next.text).copied() {
            Some("block") => put(both, "{", "}"),
            Some("vis") => put(both, "", ""),
            Some("lifetime") => put(dollar.range.clone(), "'", ""),
            _ => put(dollar.range.clone(), "_", ""),
        }
    }
    plain
}

/// The body of each rule of a `macro_rules!`, with its byte range.
pub(super) fn transcribers(rules: TokenStream) -> Vec<(TokenStream, Range<usize>)> {
    let groups = rules.into_iter().filter_map(|tree| match tree {
        TokenTree::Group(group) => Some((group.stream(), group.span().byte_range())),
        _ => None,
    });
    // Each rule is a matcher and then a transcriber.
    groups.skip(1).step_by(2).collect()
}

/// The forms that a macro's arguments or a rule's expansion commonly have.
pub(super) enum ParsedMacro {
    Expressions(Vec<syn::Expr>),
    Statements(Vec<syn::Stmt>),
    Arms(Vec<syn::Arm>),
    /// The arguments of `matches!`: the value, and the pattern's guard if there is one.
    PatternTest(Box<syn::Expr>, Option<Box<syn::Expr>>),
}

pub(super) fn parse(tokens: &TokenStream) -> Option<ParsedMacro> {
    let forms: [fn(ParseStream<'_>) -> syn::Result<ParsedMacro>; 4] =
        [expressions, statements, arms, pattern_test];
    forms.into_iter().find_map(|form| form.parse2(tokens.clone()).ok())
}

fn expressions(input: ParseStream<'_>) -> syn::Result<ParsedMacro> {
    let list = Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated(input)?;
    Ok(ParsedMacro::Expressions(list.into_iter().collect()))
}

fn statements(input: ParseStream<'_>) -> syn::Result<ParsedMacro> {
    syn::Block::parse_within(input).map(ParsedMacro::Statements)
}

fn arms(input: ParseStream<'_>) -> syn::Result<ParsedMacro> {
    let mut arms = Vec::new();
    while !input.is_empty() {
        arms.push(input.parse()?);
    }
    Ok(ParsedMacro::Arms(arms))
}

fn pattern_test(input: ParseStream<'_>) -> syn::Result<ParsedMacro> {
    let value = input.parse()?;
    input.parse::<syn::Token![,]>()?;
    syn::Pat::parse_multi_with_leading_vert(input)?;
    let has_guard = input.parse::<Option<syn::Token![if]>>()?.is_some();
    let guard = if has_guard { Some(input.parse()?) } else { None };
    input.parse::<Option<syn::Token![,]>>()?;
    Ok(ParsedMacro::PatternTest(value, guard))
}

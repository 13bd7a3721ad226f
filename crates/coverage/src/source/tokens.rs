//! Turns a file into a flat list of tokens that ignores comments and formatting.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::spanned::Spanned;

pub(crate) struct Token {
    pub text: String,
    pub range: Range<usize>,
    /// False if a `#[cfg]` leaves the token out of the release build or the instrumented build.
    pub is_built: bool,
}

impl Token {
    fn new(text: impl Into<String>, range: Range<usize>) -> Self {
        Self { text: text.into(), range, is_built: true }
    }

    /// A single token for a whole file that cannot be tokenized.
    pub(super) fn whole(text: &str) -> Self {
        Self::new(format!("_{text}"), 0..text.len())
    }

    /// Whether the token is a name, keyword or literal, as opposed to punctuation.
    pub fn is_word(&self) -> bool {
        self.text.starts_with(|first: char| first.is_alphanumeric() || "_\"'".contains(first))
    }
}

/// `None` if the text cannot be tokenized as Rust.
pub(super) fn tokenize(text: &str) -> Option<(TokenStream, Vec<Token>)> {
    let stream: TokenStream = text.parse().ok()?;
    let mut tokens = Vec::new();
    flatten(stream.clone(), text, &mut tokens);
    Some((stream, tokens))
}

fn flatten(stream: TokenStream, text: &str, tokens: &mut Vec<Token>) {
    for tree in stream {
        let range = tree.span().byte_range();
        // Skip doc comments, which arrive as attributes whose tokens all point at the comment.
        if text[range.start..].starts_with("//") || text[range.start..].starts_with("/*") {
            continue;
        }
        match tree {
            TokenTree::Group(group) => {
                let [open, close] = match group.delimiter() {
                    Delimiter::Brace => ["{", "}"],
                    Delimiter::Bracket => ["[", "]"],
                    Delimiter::Parenthesis | Delimiter::None => ["(", ")"],
                };
                tokens.push(Token::new(open, range.start..range.start + 1));
                flatten(group.stream(), text, tokens);
                // Drop a trailing comma, which a formatter adds whenever it wraps a list.
                tokens.pop_if(|last| last.text == ",");
                tokens.push(Token::new(close, range.end - 1..range.end));
            }
            TokenTree::Ident(name) => {
                // Treat `r#name` as `name`, but keep the lifetime `'name` distinct from `name`.
                let name = name.to_string();
                let plain = name.strip_prefix("r#").filter(|it| it.parse::<bool>().is_err());
                let mut token = Token::new(plain.unwrap_or(&name), range);
                if let Some(quote) = tokens.pop_if(|last| last.text == "'") {
                    token =
                        Token::new(quote.text + &token.text, quote.range.start..token.range.end);
                }
                tokens.push(token);
            }
            other => push(Token::new(other.to_string(), range), tokens),
        }
    }
}

/// Appends a token. Punctuation arrives one character at a time, so `::`, `..`, `&&` and `||` are
/// joined here.
fn push(token: Token, tokens: &mut Vec<Token>) {
    if let Some(last) = tokens.last_mut()
        && [":", ".", "&", "|"].contains(&&*token.text)
        && last.text == token.text
        && last.range.end == token.range.start
    {
        last.text += &token.text;
        last.range.end = token.range.end;
    } else {
        tokens.push(token);
    }
}

pub(super) fn range_of(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

/// The tokens that begin within a range.
pub(super) fn tokens_in<'a>(tokens: &'a [Token], range: &Range<usize>) -> &'a [Token] {
    let rest = &tokens[tokens.partition_point(|token| token.range.start < range.start)..];
    &rest[..rest.partition_point(|token| token.range.start < range.end)]
}

/// The index of the token that closes the bracket at `open`.
pub(super) fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match &*token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if depth <= 0 {
            return (index > open).then_some(index);
        }
    }
    None
}

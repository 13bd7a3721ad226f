//! Parses a file into its tokens, its items, and the few other places that matter here.

use std::ops::Range;
use std::path::PathBuf;

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::tokens::{Token, flatten};
use super::{File, Part};

/// A parsed file.
pub(crate) struct Outline {
    pub path: PathBuf,
    pub text: String,
    pub part: Part,
    pub tokens: Vec<Token>,
    /// In the order in which they begin, without those of tests.
    pub items: Vec<Item>,
    /// Every name that is declared, as often as it is: items, fields, variants and variables.
    pub declared: Vec<Declared>,
    /// Every item, statement and arm of a `match`, in the order in which they begin.
    pub nodes: Vec<Node>,
    pub branches: Vec<Branch>,
    line_starts: Vec<usize>,
}

/// A function, or a definition that functions use: a constant, a type or a macro.
pub(crate) struct Item {
    pub name: String,
    /// The type or trait in whose braces it stands.
    pub owner: Option<String>,
    pub kind: Kind,
    pub is_private: bool,
    pub range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Function { is_const: bool, never_returns: bool },
    Constant,
    Type,
    Macro,
}

pub(crate) struct Declared {
    pub name: String,
    pub at: usize,
}

pub(crate) struct Node {
    /// With its attributes.
    pub range: Range<usize>,
    /// For a statement, the end of the block that holds it.
    pub block_end: Option<usize>,
}

/// An `if`.
pub(crate) struct Branch {
    pub condition: Range<usize>,
    pub then_end: usize,
    /// The `else`, or without one the rest of the enclosing block.
    pub otherwise: Range<usize>,
}

impl Outline {
    /// `None` if it is no Rust module, but for instance a table that one includes.
    pub fn of(file: &File) -> Option<Self> {
        let text = file.text.trim_start_matches('\u{FEFF}').to_owned();
        let stream: TokenStream = text.parse().ok()?;
        let syntax: syn::File = syn::parse2(stream.clone()).ok()?;
        let mut tokens = Vec::new();
        flatten(stream, &text, &mut tokens);
        let later_lines = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(later_lines).collect();
        let outline = Self {
            path: file.path.clone(),
            part: file.part,
            text,
            tokens,
            items: Vec::new(),
            declared: Vec::new(),
            nodes: Vec::new(),
            branches: Vec::new(),
            line_starts,
        };
        let mut visitor = Visitor { outline, owner: None, is_in_trait: false, block_end: 0 };
        visitor.visit_file(&syntax);
        Some(visitor.outline)
    }

    /// Counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn line_start(&self, line: usize) -> usize {
        self.line_starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len())
    }

    /// The index of the innermost item that holds a place.
    pub fn item_at(&self, offset: usize) -> Option<usize> {
        self.items.iter().rposition(|item| item.range.contains(&offset))
    }

    /// The tokens that begin within a range.
    pub fn tokens_in(&self, range: &Range<usize>) -> &[Token] {
        let first = self.tokens.partition_point(|token| token.range.start < range.start);
        let rest = &self.tokens[first..];
        &rest[..rest.partition_point(|token| token.range.start < range.end)]
    }

    /// An item's tokens, without those of the items within it.
    pub fn tokens_of(&self, item: usize) -> Vec<&Token> {
        let all = self.tokens_in(&self.items[item].range).iter();
        all.filter(|token| self.item_at(token.range.start) == Some(item)).collect()
    }

    pub fn declared_in(&self, range: &Range<usize>) -> impl Iterator<Item = &Declared> {
        self.declared.iter().filter(|declared| range.contains(&declared.at))
    }
}

impl Item {
    pub fn is_function(&self) -> bool {
        matches!(self.kind, Kind::Function { .. })
    }
}

struct Visitor {
    outline: Outline,
    owner: Option<String>,
    /// What a trait holds is as visible as the trait is, with no `pub` of its own.
    is_in_trait: bool,
    block_end: usize,
}

fn range_of(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

fn function_kind(signature: &syn::Signature) -> Kind {
    let never_returns = match &signature.output {
        syn::ReturnType::Type(_, returned) => matches!(**returned, syn::Type::Never(_)),
        syn::ReturnType::Default => false,
    };
    Kind::Function { is_const: signature.constness.is_some(), never_returns }
}

fn is_private(visibility: &syn::Visibility) -> bool {
    matches!(visibility, syn::Visibility::Inherited)
}

impl Visitor {
    fn declare(&mut self, name: &syn::Ident) {
        self.outline.declared.push(Declared { name: name.to_string(), at: range_of(name).start });
    }

    fn add_item(&mut self, name: &syn::Ident, kind: Kind, is_private: bool, range: Range<usize>) {
        self.declare(name);
        let is_private = is_private && !self.is_in_trait;
        let owner = self.owner.clone();
        self.outline.items.push(Item { name: name.to_string(), owner, kind, is_private, range });
    }

    /// Notes a node, and returns its range unless it is only for tests.
    fn enter(&mut self, node: &impl Spanned, block_end: Option<usize>) -> Option<Range<usize>> {
        let range = range_of(node);
        self.outline.nodes.push(Node { range: range.clone(), block_end });
        let is_test = super::exemption::conditions(self.outline.tokens_in(&range))
            .iter()
            .any(|condition| super::exemption::is_for_tests(condition));
        (!is_test).then_some(range)
    }

    fn within(&mut self, owner: Option<String>, is_in_trait: bool, visit: impl FnOnce(&mut Self)) {
        let outer_owner = std::mem::replace(&mut self.owner, owner);
        let was_in_trait = std::mem::replace(&mut self.is_in_trait, is_in_trait);
        visit(self);
        self.owner = outer_owner;
        self.is_in_trait = was_in_trait;
    }
}

impl Visit<'_> for Visitor {
    fn visit_item(&mut self, item: &syn::Item) {
        use syn::Item::{Const, Enum, Fn, Impl, Macro, Mod, Static, Struct, Trait, Type, Union};
        let Some(range) = self.enter(item, None) else { return };
        let mut owner = None;
        let mut is_trait = false;
        match item {
            Fn(it) => {
                self.add_item(&it.sig.ident, function_kind(&it.sig), is_private(&it.vis), range)
            }
            Const(it) => self.add_item(&it.ident, Kind::Constant, is_private(&it.vis), range),
            Static(it) => self.add_item(&it.ident, Kind::Constant, is_private(&it.vis), range),
            Struct(it) => self.add_item(&it.ident, Kind::Type, is_private(&it.vis), range),
            Enum(it) => self.add_item(&it.ident, Kind::Type, is_private(&it.vis), range),
            Union(it) => self.add_item(&it.ident, Kind::Type, is_private(&it.vis), range),
            Type(it) => self.add_item(&it.ident, Kind::Type, is_private(&it.vis), range),
            Macro(it) => {
                // A call of a macro may define functions, whose code stands in the macro.
                let called = it.mac.path.segments.last().map(|segment| &segment.ident);
                if let Some(name) = it.ident.as_ref().or(called) {
                    self.add_item(name, Kind::Macro, false, range);
                }
            }
            Mod(it) => self.declare(&it.ident),
            Trait(it) => {
                self.declare(&it.ident);
                owner = Some(it.ident.to_string());
                is_trait = true;
            }
            Impl(it) => {
                if let syn::Type::Path(path) = &*it.self_ty {
                    owner = path.path.segments.last().map(|segment| segment.ident.to_string());
                }
                is_trait = it.trait_.is_some();
            }
            _ => {}
        }
        self.within(owner, is_trait, |this| visit::visit_item(this, item));
    }

    fn visit_impl_item(&mut self, item: &syn::ImplItem) {
        use syn::ImplItem::{Const, Fn, Type};
        let Some(range) = self.enter(item, None) else { return };
        match item {
            Fn(it) => {
                self.add_item(&it.sig.ident, function_kind(&it.sig), is_private(&it.vis), range)
            }
            Const(it) => self.add_item(&it.ident, Kind::Constant, is_private(&it.vis), range),
            Type(it) => self.add_item(&it.ident, Kind::Type, false, range),
            _ => {}
        }
        self.within(None, false, |this| visit::visit_impl_item(this, item));
    }

    fn visit_trait_item(&mut self, item: &syn::TraitItem) {
        use syn::TraitItem::{Const, Fn};
        let Some(range) = self.enter(item, None) else { return };
        match item {
            Fn(it) if it.default.is_none() => self.declare(&it.sig.ident),
            Fn(it) => self.add_item(&it.sig.ident, function_kind(&it.sig), false, range),
            Const(it) => self.add_item(&it.ident, Kind::Constant, false, range),
            _ => {}
        }
        self.within(None, false, |this| visit::visit_trait_item(this, item));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let end = block.brace_token.span.close().byte_range().end;
        let outer_end = std::mem::replace(&mut self.block_end, end);
        for statement in &block.stmts {
            if self.enter(statement, Some(end)).is_some() {
                self.visit_stmt(statement);
            }
        }
        self.block_end = outer_end;
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        if self.enter(arm, None).is_some() {
            visit::visit_arm(self, arm);
        }
    }

    fn visit_expr_if(&mut self, branch: &syn::ExprIf) {
        let then_end = branch.then_branch.brace_token.span.close().byte_range().end;
        let otherwise = match &branch.else_branch {
            Some((_, otherwise)) => range_of(otherwise),
            None => then_end..self.block_end.max(then_end),
        };
        let condition = range_of(&branch.cond);
        self.outline.branches.push(Branch { condition, then_end, otherwise });
        visit::visit_expr_if(self, branch);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        // A capital begins a constant or a variant such as `None`, which is matched and not declared.
        if !pattern.ident.to_string().starts_with(char::is_uppercase) {
            self.declare(&pattern.ident);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_field(&mut self, field: &syn::Field) {
        if let Some(name) = &field.ident {
            self.declare(name);
        }
        visit::visit_field(self, field);
    }

    fn visit_variant(&mut self, variant: &syn::Variant) {
        self.declare(&variant.ident);
        visit::visit_variant(self, variant);
    }

    fn visit_type_param(&mut self, parameter: &syn::TypeParam) {
        self.declare(&parameter.ident);
        visit::visit_type_param(self, parameter);
    }
}

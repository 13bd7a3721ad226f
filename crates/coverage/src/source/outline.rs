//! Parses a file into its tokens, its items and its branches.

use std::ops::Range;
use std::path::PathBuf;

use syn::visit::{self, Visit};

use super::branches::{Branch, BranchKind, Branches};
use super::cfg::{Conditional, ConditionalKind, INSTRUMENTED_OPTIONS, conditionals};
use super::tokens::{Token, closing, range_of, tokenize, tokens_in};
use super::{Cfg, Scope, SourceFile};

/// A parsed file.
pub(crate) struct Outline {
    pub path: PathBuf,
    pub text: String,
    pub scope: Scope,
    pub cfg: Cfg,
    pub tokens: Vec<Token>,
    /// In source order, without test code.
    pub items: Vec<Item>,
    /// Every declaration of an item, field, variant or variable. A name may occur many times.
    pub declared: Vec<Declared>,
    /// In source order. An outer branch comes before the branches nested in it.
    pub branches: Vec<Branch>,
    /// The patterns of `match`, `if let`, `while let` and `for`, and simple `match` scrutinees.
    pub patterns: Vec<Range<usize>>,
    pub conditionals: Vec<Conditional>,
    line_starts: Vec<usize>,
}

/// A function, or a definition that functions use: a constant, a type or a macro.
pub(crate) struct Item {
    pub name: String,
    /// The type or trait whose `impl` or definition holds the item.
    pub owner: Option<String>,
    pub kind: ItemKind,
    pub is_private: bool,
    pub range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ItemKind {
    Function {
        is_const: bool,
    },
    Constant,
    Type,
    Macro,
    /// Code that is not analysed, because a build leaves it out or it does not parse as a module.
    Opaque,
}

pub(crate) struct Declared {
    pub name: String,
    pub at: usize,
}

impl Outline {
    /// `None` if the file is empty or not Rust, like a table of bytes that a module includes.
    pub fn of(file: &SourceFile) -> Option<Self> {
        let text = file.text.trim_start_matches('\u{FEFF}').to_owned();
        let is_rust = file.path.extension() == Some("rs".as_ref()) || text.starts_with("#!");
        let (stream, tokens) = match tokenize(&text) {
            Some((stream, tokens)) => (Some(stream), tokens),
            // The compiler may accept text that our lexer rejects. Count the whole file as not run.
            None if is_rust => (None, vec![Token::whole(&text)]),
            None => return None,
        };
        let later_lines = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(later_lines).collect();
        let mut outline = Self {
            path: file.path.clone(),
            scope: file.scope,
            cfg: file.cfg.clone(),
            text,
            tokens,
            items: Vec::new(),
            declared: Vec::new(),
            branches: Vec::new(),
            patterns: Vec::new(),
            conditionals: Vec::new(),
            line_starts,
        };
        let whole = outline.tokens.first()?.range.start..outline.tokens.last()?.range.end;
        if file.scope == Scope::NotCompiled {
            let kind = ConditionalKind::NotBuilt("the binary is not compiled from it".to_owned());
            outline.conditionals.push(Conditional { range: whole, kind });
        } else if let Some(stream) = stream {
            let found = Branches::of(&outline.text, &outline.tokens, &|_| false);
            (outline.branches, outline.patterns) = (found.branches, found.patterns);
            match syn::parse2(stream) {
                Ok(syntax) => {
                    outline.conditionals = conditionals(&syntax, &outline.tokens, &file.cfg);
                    let mut visitor =
                        ItemCollector { outline: &mut outline, owner: None, is_in_trait: false };
                    visitor.visit_file(&syntax);
                }
                Err(_) => outline.items.push(Item::opaque(whole)),
            }
        } else {
            outline.branches.push(Branch::new(BranchKind::Uncounted, whole));
        }
        outline.collapse_conditionals();
        outline.mark_build_dependent_cfgs();
        outline.give_each_branch_an_item();
        Some(outline)
    }

    /// Turns code that a `#[cfg]` may omit into one branch without a counter, and drops test code.
    fn collapse_conditionals(&mut self) {
        for Conditional { range, kind } in &self.conditionals {
            self.items.retain(|item| !range.contains(&item.range.start));
            self.declared.retain(|declared| !range.contains(&declared.at));
            // Keep a branch that merely begins with the conditional statement.
            self.branches.retain(|it| !range.contains(&it.range.start) || it.range.end > range.end);
            for token in self.tokens.iter_mut().filter(|it| range.contains(&it.range.start)) {
                token.is_built = false;
            }
            if *kind == ConditionalKind::Test {
                continue;
            }
            self.branches.push(Branch::new(BranchKind::Uncounted, range.clone()));
        }
    }

    /// Adds a branch without a counter wherever a `cfg` option differs between the instrumented and
    /// the release build, since no counter shows that difference. Skips `if` conditions, whose
    /// branches have counters already.
    fn mark_build_dependent_cfgs(&mut self) {
        for (index, token) in self.tokens.iter().enumerate() {
            if !token.is_built || !INSTRUMENTED_OPTIONS.contains(&&*token.text) {
                continue;
            }
            let mut statement = self.tokens[..index].iter().rev().take_while(|it| it.text != ";");
            let is_the_condition = |branch: &Branch| {
                branch.kind == BranchKind::Then && branch.conditions[0].contains(&token.range.start)
            };
            if statement.any(|earlier| earlier.text.contains("cfg"))
                && !self.branches.iter().any(is_the_condition)
            {
                self.branches.push(Branch::new(BranchKind::Uncounted, token.range.clone()));
            }
        }
    }

    /// Changes are found item by item, so a branch outside all items would never count as changed.
    fn give_each_branch_an_item(&mut self) {
        self.branches.sort_by_key(|it| (it.range.start, std::cmp::Reverse(it.range.end)));
        for Branch { range, .. } in &self.branches {
            if self.items.iter().all(|item| !item.range.contains(&range.start)) {
                self.items.push(Item::opaque(range.clone()));
            }
        }
        self.items.sort_by_key(|item| item.range.start);
    }

    /// The index of the innermost branch that contains `offset`.
    pub fn branch_at(&self, offset: usize) -> Option<usize> {
        let holds = |branch: &Branch| {
            branch.range.contains(&offset) && !matches!(branch.kind, BranchKind::MissingElse { .. })
        };
        let index = self.branches.iter().rposition(holds)?;
        // A constant or macro defined inside a function is not part of the function's branch.
        let item = &self.items[self.item_at(offset)?];
        item.range.contains(&self.branches[index].range.start).then_some(index)
    }

    /// Whether a branch is in a `macro_rules!`, and so must be shown to run in each expansion. By
    /// contrast, the copies of a function that an attribute macro makes share one count.
    pub fn is_counted_by_expansion(&self, branch: usize) -> bool {
        let range = &self.branches[branch].range;
        let is_in_rules = |item: &Item| {
            item.kind == ItemKind::Macro
                && item.range.contains(&range.start)
                && self.tokens_in(&item.range).iter().any(|token| token.text == "macro_rules")
        };
        self.items.iter().any(is_in_rules)
    }

    /// If a macro call starts at `offset`, the range of its arguments, including the brackets.
    pub fn arguments_of_macro_at(&self, offset: usize) -> Option<Range<usize>> {
        let tokens = self.tokens_in(&(offset..usize::MAX));
        if tokens.get(1)?.text != "!" {
            return None;
        }
        Some(tokens.get(2)?.range.start..tokens[closing(tokens, 2)?].range.end)
    }

    /// Whether the token at `offset` is the first inside the braces of `branch`.
    pub fn is_first_in(&self, branch: &Branch, offset: usize) -> bool {
        let tokens = self.tokens_in(&branch.range);
        let before = tokens.partition_point(|token| token.range.start < offset);
        before == 0 || closing(tokens, before - 1) == Some(tokens.len() - 1)
    }

    /// Whether the release build leaves out the code at `offset`.
    pub fn is_not_built_at(&self, offset: usize) -> bool {
        let is_left_out = |it: &&Conditional| it.kind != ConditionalKind::Uncertain;
        self.conditionals.iter().filter(is_left_out).any(|it| it.range.contains(&offset))
    }

    /// Counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn line_start(&self, line: usize) -> usize {
        self.line_starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len())
    }

    /// The index of the innermost item that contains `offset`.
    pub fn item_at(&self, offset: usize) -> Option<usize> {
        self.items.iter().rposition(|item| item.range.contains(&offset))
    }

    /// The tokens that begin within a range.
    pub fn tokens_in(&self, range: &Range<usize>) -> &[Token] {
        tokens_in(&self.tokens, range)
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
    fn opaque(range: Range<usize>) -> Self {
        Self { name: String::new(), owner: None, kind: ItemKind::Opaque, is_private: true, range }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.kind, ItemKind::Function { .. })
    }
}

struct ItemCollector<'a> {
    outline: &'a mut Outline,
    owner: Option<String>,
    /// Items in a trait are as visible as the trait, without a `pub` of their own.
    is_in_trait: bool,
}

fn function_kind(signature: &syn::Signature) -> ItemKind {
    ItemKind::Function { is_const: signature.constness.is_some() }
}

fn is_private(visibility: &syn::Visibility) -> bool {
    matches!(visibility, syn::Visibility::Inherited)
}

impl ItemCollector<'_> {
    fn declare(&mut self, name: &syn::Ident) {
        self.outline.declared.push(Declared { name: name.to_string(), at: range_of(name).start });
    }

    fn add_item(
        &mut self,
        name: &syn::Ident,
        kind: ItemKind,
        is_private: bool,
        range: Range<usize>,
    ) {
        self.declare(name);
        let is_private = is_private && !self.is_in_trait;
        let owner = self.owner.clone();
        self.outline.items.push(Item { name: name.to_string(), owner, kind, is_private, range });
    }

    fn within(&mut self, owner: Option<String>, is_in_trait: bool, visit: impl FnOnce(&mut Self)) {
        let outer_owner = std::mem::replace(&mut self.owner, owner);
        let was_in_trait = std::mem::replace(&mut self.is_in_trait, is_in_trait);
        visit(self);
        self.owner = outer_owner;
        self.is_in_trait = was_in_trait;
    }
}

impl Visit<'_> for ItemCollector<'_> {
    fn visit_item(&mut self, item: &syn::Item) {
        use syn::Item::{Const, Enum, Fn, Impl, Macro, Mod, Static, Struct, Trait, Type, Union};
        let range = range_of(item);
        let mut owner = None;
        let mut is_trait = false;
        match item {
            Fn(it) => {
                self.add_item(&it.sig.ident, function_kind(&it.sig), is_private(&it.vis), range)
            }
            Const(it) => self.add_item(&it.ident, ItemKind::Constant, is_private(&it.vis), range),
            Static(it) => self.add_item(&it.ident, ItemKind::Constant, is_private(&it.vis), range),
            Struct(it) => self.add_item(&it.ident, ItemKind::Type, is_private(&it.vis), range),
            Enum(it) => self.add_item(&it.ident, ItemKind::Type, is_private(&it.vis), range),
            Union(it) => self.add_item(&it.ident, ItemKind::Type, is_private(&it.vis), range),
            Type(it) => self.add_item(&it.ident, ItemKind::Type, is_private(&it.vis), range),
            Macro(it) => {
                // A macro call may define functions, so it counts as an item too.
                let called = it.mac.path.segments.last().map(|segment| &segment.ident);
                if let Some(name) = it.ident.as_ref().or(called) {
                    self.add_item(name, ItemKind::Macro, false, range);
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
        let range = range_of(item);
        match item {
            Fn(it) => {
                self.add_item(&it.sig.ident, function_kind(&it.sig), is_private(&it.vis), range)
            }
            Const(it) => self.add_item(&it.ident, ItemKind::Constant, is_private(&it.vis), range),
            Type(it) => self.add_item(&it.ident, ItemKind::Type, false, range),
            _ => {}
        }
        self.within(None, false, |this| visit::visit_impl_item(this, item));
    }

    fn visit_trait_item(&mut self, item: &syn::TraitItem) {
        use syn::TraitItem::{Const, Fn};
        let range = range_of(item);
        match item {
            Fn(it) if it.default.is_none() => self.declare(&it.sig.ident),
            Fn(it) => self.add_item(&it.sig.ident, function_kind(&it.sig), false, range),
            Const(it) => self.add_item(&it.ident, ItemKind::Constant, false, range),
            _ => {}
        }
        self.within(None, false, |this| visit::visit_trait_item(this, item));
    }

    fn visit_use_rename(&mut self, rename: &syn::UseRename) {
        self.declare(&rename.rename);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        // A capitalised pattern such as `None` matches a constant or variant, and declares nothing.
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

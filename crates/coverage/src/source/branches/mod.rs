//! Parses a file to find every branch, and plans where coverage probes must be inserted.
//!
//! A *branch* is code that may be skipped while the code around it runs. Only a branch's own
//! counter shows that it ran, so a branch without a counter is reported as not run. A *probe* is a
//! call of an empty function, inserted to count a branch for which the compiler has no counter.

mod operands;

use std::ops::Range;

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Stmt};

use super::macros::{self, ParsedMacro};
use super::tokens::{Token, range_of, tokens_in};

/// Built-in attributes. Any other may be a macro, whose output gets no coverage counters.
#[rustfmt::skip]
const INERT_ATTRIBUTES: [&str; 16] = [
    "allow", "cfg", "clippy", "cold", "deny", "deprecated", "doc", "expect", "inline", "must_use",
    "path", "rustfmt", "target_feature", "test", "track_caller", "warn",
];
/// Macros that are fully evaluated at compile time when used in a constant.
const MACROS_OF_CONSTANTS: [&str; 2] = ["assert", "matches"];

pub(crate) struct Branch {
    /// The index in the list that [`Branches::of`] returns. Probes refer to this id.
    pub id: usize,
    pub kind: BranchKind,
    pub range: Range<usize>,
    /// The code that decides whether the branch runs. Editing it counts as editing the branch.
    pub conditions: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BranchKind {
    /// The body of a function, closure, future, loop, arm or `let … else`, or a jump in a macro.
    Body,
    Then,
    Else,
    /// The fall-through of an `if` without `else` or of a `let … else`, or the normal exit of a
    /// loop that can also exit early. The range is the statement's last token.
    MissingElse {
        keyword: usize,
    },
    /// The right side of `&&`, or the guard of a pattern.
    And,
    /// The right side of `||`.
    Or,
    /// The early return of a `?`. In a macro, its fall-through is a second branch of this kind.
    Try,
    /// In a macro, the statements after a statement that may exit the block early.
    Rest,
    /// Code that cannot be given a counter.
    Uncounted,
}

impl Branch {
    pub fn new(kind: BranchKind, range: Range<usize>) -> Self {
        Self { id: usize::MAX, kind, range, conditions: Vec::new() }
    }

    /// The byte offset of the branch. A missing `else` starts at its `if`.
    pub fn start(&self) -> usize {
        match self.kind {
            BranchKind::MissingElse { keyword } => keyword,
            _ => self.range.start,
        }
    }
}

/// The probe function is `const`, so that it can be called from any context.
pub(super) const PROBE_FUNCTION: &str = "const fn probe(){}";

/// Text to insert before the byte offset `at`.
pub(crate) struct Insertion {
    pub at: usize,
    pub text: String,
    pub probe: Option<Probe>,
}

/// An inserted function whose call count is the run count of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Probe {
    /// The id of the counted branch.
    pub branch: usize,
}

impl Insertion {
    /// Replaces `PROBE` in `template` by the definition and call of the probe function.
    pub fn new(at: usize, template: &str, probe: Option<Probe>) -> Self {
        Self {
            at,
            text: template.replace("PROBE", &format!("{{{PROBE_FUNCTION}probe()}};")),
            probe,
        }
    }
}

/// A syntax visitor that collects one file's branches, patterns and probe insertions.
pub(super) struct Branches<'a> {
    pub branches: Vec<Branch>,
    pub patterns: Vec<Range<usize>>,
    pub insertions: Vec<Insertion>,
    text: &'a str,
    tokens: &'a [Token],
    is_changed: &'a dyn Fn(&str) -> bool,
    context: VisitContext,
}

#[derive(Clone, Copy, Default)]
struct VisitContext {
    /// The code is part of a macro expansion, so its branches need probes.
    is_expanded: bool,
    /// The code is evaluated at compile time, so it has no run-time branches.
    is_constant: bool,
}

impl<'a> Branches<'a> {
    /// `is_changed` picks the lines on which the operands of `min`, `max` and `cmp` are traced.
    pub fn of(text: &'a str, tokens: &'a [Token], is_changed: &'a dyn Fn(&str) -> bool) -> Self {
        let (branches, patterns, insertions, context) = Default::default();
        let mut this = Self { branches, patterns, insertions, text, tokens, is_changed, context };
        let stream = macros::without_metavariables(text, tokens).parse().unwrap_or_default();
        match syn::parse2(proc_macro2::TokenStream::clone(&stream)) {
            Ok(file) => this.visit_file(&file),
            // The file may be a bare expression that `include!` puts into a function.
            Err(_) => this.expanded(true, |this| this.macro_text(&stream, 0..text.len())),
        }
        this
    }

    fn within(&mut self, context: VisitContext, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.context, context);
        visit(self);
        self.context = outer;
    }

    fn expanded(&mut self, is_expanded: bool, visit: impl FnOnce(&mut Self)) {
        let is_expanded = is_expanded || self.context.is_expanded;
        self.within(VisitContext { is_expanded, ..self.context }, visit);
    }

    fn constant(&mut self, is_constant: bool, visit: impl FnOnce(&mut Self)) {
        // A macro such as `thread_local!` may evaluate at run time what looks like a constant.
        let is_constant = is_constant && !self.context.is_expanded;
        self.within(VisitContext { is_constant, ..self.context }, visit);
    }

    fn insert(&mut self, at: usize, template: &str, probe: Option<Probe>) {
        self.insertions.push(Insertion::new(at, template, probe));
    }

    /// Records a branch, inserts its probe if it needs one, and visits its code.
    fn branch(
        &mut self,
        kind: BranchKind,
        range: Range<usize>,
        conditions: &[Range<usize>],
        visit: impl FnOnce(&mut Self),
    ) {
        if self.context.is_constant {
            return visit(self);
        }
        let id = self.branches.len();
        self.branches.push(Branch {
            id,
            kind,
            range: range.clone(),
            conditions: conditions.into(),
        });
        if !self.context.is_expanded {
            return visit(self);
        }
        let (before, after) = match kind {
            BranchKind::Body | BranchKind::Then | BranchKind::Else => ("{PROBE(", ")}"),
            BranchKind::MissingElse { .. } => ("", " else {PROBE}"),
            BranchKind::And => ("{PROBE true} && ", ""),
            BranchKind::Or => ("{PROBE false} || ", ""),
            BranchKind::Rest => ("PROBE", ""),
            // `visit_expr_try` inserts the probes for `?`.
            BranchKind::Try | BranchKind::Uncounted => return visit(self),
        };
        let probe = Some(Probe { branch: id });
        self.insert(range.start, before, probe);
        visit(self);
        self.insert(range.end, after, probe);
    }

    /// Records code that cannot be given a counter, even inside a constant.
    fn uncounted(&mut self, range: Range<usize>) {
        self.constant(false, |this| this.branch(BranchKind::Uncounted, range, &[], |_| {}));
    }

    fn block(&mut self, kind: BranchKind, block: &syn::Block, conditions: &[Range<usize>]) {
        let range = block.brace_token.span.join().byte_range();
        self.branch(kind, range, conditions, |this| this.visit_block(block));
    }

    fn expression(&mut self, kind: BranchKind, expression: &Expr, conditions: &[Range<usize>]) {
        self.branch(kind, range_of(expression), conditions, |this| this.visit_expr(expression));
    }

    fn function(&mut self, attributes: &[syn::Attribute], start: usize, body: &syn::Block) {
        attributes.iter().for_each(|attribute| self.visit_attribute(attribute));
        let id = self.branches.len();
        self.expanded(may_expand(attributes), |this| {
            this.constant(false, |this| this.block(BranchKind::Body, body, &[]));
        });
        // Extend the body's branch over the attributes and the signature, but not the doc comment.
        let range = &mut self.branches[id].range;
        range.start = tokens_in(self.tokens, &(start..range.end))[0].range.start;
    }

    fn arm(&mut self, arm: &syn::Arm, value: Option<Range<usize>>) {
        let pattern = range_of(&arm.pat);
        self.patterns.push(pattern.clone());
        let mut conditions: Vec<Range<usize>> = [pattern].into_iter().chain(value).collect();
        if let Some((_, guard)) = &arm.guard {
            self.expression(BranchKind::And, guard, &conditions);
            conditions.push(range_of(guard));
        }
        self.expression(BranchKind::Body, &arm.body, &conditions);
    }

    fn statements(&mut self, statements: &[Stmt]) {
        let Some((last, _)) = statements.split_last() else { return };
        let (mut end, mut previous) = (None, None);
        for statement in statements {
            // Outside macros, the compiler's own counters tell the statements of a block apart.
            if self.context.is_expanded && !matches!(statement, Stmt::Item(_)) {
                let range = range_of(statement);
                if previous.replace(range.clone()).is_some_and(|it| self.may_exit_early(&it)) {
                    let end = *end.get_or_insert_with(|| range_of(last).end);
                    self.branch(BranchKind::Rest, range.start..end, &[], |_| {});
                }
            }
            self.visit_stmt(statement);
        }
    }

    /// Whether only opening braces precede `offset` in the most recent branch.
    fn begins_a_branch(&self, offset: usize) -> bool {
        self.branches.last().is_some_and(|Branch { range, .. }| {
            let before = tokens_in(self.tokens, &(range.start..offset));
            range.contains(&offset) && before.iter().all(|token| token.text == "{")
        })
    }

    fn may_exit_early(&self, statement: &Range<usize>) -> bool {
        let tokens = tokens_in(self.tokens, statement);
        macros::may_branch(tokens) || tokens.iter().any(|it| it.text == "!" || it.text == "$")
    }

    /// A call of a macro in place of an item, which may define functions.
    fn item_macro(&mut self, call: &syn::Macro) {
        let context = VisitContext { is_expanded: true, is_constant: false };
        self.within(context, |this| this.visit_macro(call));
    }

    /// Records the fall-through branch of the statement at `keyword`, and returns its probe.
    fn fall_through(&mut self, keyword: usize, last_token: Range<usize>) -> Option<Probe> {
        let id = self.branches.len();
        self.branches
            .push(Branch { id, ..Branch::new(BranchKind::MissingElse { keyword }, last_token) });
        Some(Probe { branch: id })
    }

    /// If a loop can exit early, records its normal exit as a branch, and returns the probe.
    fn normal_exit(&mut self, keyword: usize, body: &syn::Block) -> Option<Probe> {
        let tokens = tokens_in(self.tokens, &range_of(body));
        let is_early_exit = |pair: &[Token]| {
            let calls_a_macro = pair[0].is_word() && pair[1].text == "!";
            calls_a_macro || ["break", "continue", "return", "?", "$"].contains(&&*pair[1].text)
        };
        if self.context.is_constant || !tokens.windows(2).any(is_early_exit) {
            return None;
        }
        self.fall_through(keyword, body.brace_token.span.close().byte_range())
    }

    /// Visits a macro call's arguments, or the body of a `macro_rules!` rule.
    fn macro_text(&mut self, stream: &proc_macro2::TokenStream, range: Range<usize>) {
        match macros::parse(stream) {
            Some(ParsedMacro::Expressions(list)) => list.iter().for_each(|it| self.visit_expr(it)),
            Some(ParsedMacro::Statements(statements)) => self.statements(&statements),
            Some(ParsedMacro::Arms(arms)) => arms.iter().for_each(|arm| self.arm(arm, None)),
            Some(ParsedMacro::PatternTest(value, guard)) => {
                self.visit_expr(&value);
                guard.iter().for_each(|guard| self.expression(BranchKind::And, guard, &[]));
            }
            None if macros::may_branch(tokens_in(self.tokens, &range)) => {
                self.branch(BranchKind::Uncounted, range, &[], |_| {});
            }
            None => {}
        }
    }
}

fn may_expand(attributes: &[syn::Attribute]) -> bool {
    let is_inert = |attribute: &syn::Attribute| {
        let first = attribute.path().segments.first();
        first.is_some_and(|first| INERT_ATTRIBUTES.iter().any(|name| first.ident == name))
    };
    !attributes.iter().all(is_inert)
}

impl Visit<'_> for Branches<'_> {
    /// A derive or an attribute macro may turn its arguments into code, which has no counters.
    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        let range = range_of(attribute);
        if may_expand(std::slice::from_ref(attribute))
            && macros::may_branch(tokens_in(self.tokens, &range))
        {
            self.uncounted(range);
        }
    }

    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Fn(it) => self.function(&it.attrs, range_of(item).start, &it.block),
            syn::Item::Impl(syn::ItemImpl { attrs, .. })
            | syn::Item::Mod(syn::ItemMod { attrs, .. })
            | syn::Item::Trait(syn::ItemTrait { attrs, .. }) => {
                self.expanded(may_expand(attrs), |this| {
                    this.constant(true, |this| visit::visit_item(this, item));
                });
            }
            syn::Item::Macro(it) if it.ident.is_some() => {
                for (stream, range) in macros::transcribers(it.mac.tokens.clone()) {
                    let context = VisitContext { is_expanded: true, is_constant: false };
                    // A rule that does not parse alone may get an operator like `&&` as argument.
                    self.within(context, |this| match macros::parse(&stream) {
                        Some(_) => this.macro_text(&stream, range),
                        None => this.uncounted(range),
                    });
                }
            }
            _ => self.constant(true, |this| visit::visit_item(this, item)),
        }
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        self.item_macro(&item.mac);
    }

    fn visit_impl_item_macro(&mut self, item: &syn::ImplItemMacro) {
        self.item_macro(&item.mac);
    }

    fn visit_trait_item_macro(&mut self, item: &syn::TraitItemMacro) {
        self.item_macro(&item.mac);
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        self.function(&function.attrs, range_of(function).start, &function.block);
    }

    fn visit_trait_item_fn(&mut self, function: &syn::TraitItemFn) {
        if let Some(body) = &function.default {
            self.function(&function.attrs, range_of(function).start, body);
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let range = call.delimiter.span().join().byte_range();
        let name = call.path.segments.last().map(|it| it.ident.to_string()).unwrap_or_default();
        let tokens = tokens_in(self.tokens, &range);
        // In a constant, a macro may wrap its argument in a closure that runs later.
        let may_defer = self.context.is_constant
            && macros::may_branch(tokens)
            && !MACROS_OF_CONSTANTS.contains(&&*name);
        let lacks_an_operand =
            |pair: &[Token]| ["(", "[", "{", ","].contains(&&*pair[0].text) && pair[1].text == "&&";
        // Inline assembly can jump anywhere, and a macro may supply the left operand of a `&&`.
        if name.ends_with("asm") || may_defer || tokens.windows(2).any(lacks_an_operand) {
            return self.uncounted(range);
        }
        self.macro_text(&call.tokens, range);
    }

    fn visit_type(&mut self, written: &syn::Type) {
        self.constant(true, |this| visit::visit_type(this, written));
    }

    fn visit_expr_const(&mut self, block: &syn::ExprConst) {
        self.constant(true, |this| visit::visit_expr_const(this, block));
    }

    fn visit_expr_repeat(&mut self, array: &syn::ExprRepeat) {
        self.visit_expr(&array.expr);
        self.constant(true, |this| this.visit_expr(&array.len));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.statements(&block.stmts);
    }

    fn visit_local_init(&mut self, init: &syn::LocalInit) {
        self.visit_expr(&init.expr);
        if let Some((_, otherwise)) = &init.diverge {
            self.expression(BranchKind::Body, otherwise, &[range_of(&init.expr)]);
        }
    }

    fn visit_expr_if(&mut self, branch: &syn::ExprIf) {
        self.visit_expr(&branch.cond);
        let condition = [range_of(&branch.cond)];
        self.block(BranchKind::Then, &branch.then_branch, &condition);
        if let Some((_, otherwise)) = &branch.else_branch {
            return self.expression(BranchKind::Else, otherwise, &condition);
        }
        let kind = BranchKind::MissingElse { keyword: branch.if_token.span.byte_range().start };
        let brace = branch.then_branch.brace_token.span.close().byte_range();
        self.branch(kind, brace, &condition, |_| {});
    }

    fn visit_expr_let(&mut self, test: &syn::ExprLet) {
        self.patterns.push(range_of(&test.pat));
        self.visit_expr(&test.expr);
    }

    fn visit_expr_match(&mut self, choice: &syn::ExprMatch) {
        self.visit_expr(&choice.expr);
        // A simple scrutinee acts as a pattern: the compiler counts it with each guard reading it.
        if matches!(*choice.expr, Expr::Path(_) | Expr::Field(_)) {
            self.patterns.push(range_of(&choice.expr));
        }
        for arm in &choice.arms {
            self.arm(arm, Some(range_of(&choice.expr)));
        }
    }

    fn visit_expr_while(&mut self, repeat: &syn::ExprWhile) {
        let keyword = repeat.while_token.span.byte_range();
        let normal_exit = self.normal_exit(keyword.start, &repeat.body);
        if normal_exit.is_some() {
            self.insert(keyword.end, " true { if ", None);
        }
        self.visit_expr(&repeat.cond);
        self.block(BranchKind::Body, &repeat.body, &[range_of(&repeat.cond)]);
        if normal_exit.is_some() {
            self.insert(range_of(&repeat.body).end, " else {PROBE break} }", normal_exit);
        }
    }

    fn visit_expr_for_loop(&mut self, repeat: &syn::ExprForLoop) {
        self.patterns.push(range_of(&repeat.pat));
        let items = range_of(&repeat.expr);
        let normal_exit = self.normal_exit(repeat.for_token.span.byte_range().start, &repeat.body);
        if normal_exit.is_some() {
            let chain = "::core::iter::Iterator::chain(::core::iter::IntoIterator::into_iter(";
            self.insert(items.start, chain, None);
        }
        self.visit_expr(&repeat.expr);
        if normal_exit.is_some() {
            self.insert(items.end, "), ::core::iter::from_fn(|| {PROBE None}))", normal_exit);
        }
        self.block(BranchKind::Body, &repeat.body, &[items]);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        visit::visit_local(self, local);
        if !self.context.is_constant && local.init.as_ref().is_some_and(|it| it.diverge.is_some()) {
            let end = local.semi_token.span.byte_range();
            let probe = self.fall_through(local.let_token.span.byte_range().start, end.clone());
            self.insert(end.end, "PROBE", probe);
        }
    }

    fn visit_expr(&mut self, expression: &Expr) {
        let range = matches!(expression, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
            .then(|| range_of(expression));
        // A jump inside another macro's arguments, such as an assertion's message, may never run.
        match range.filter(|it| self.context.is_expanded && !self.begins_a_branch(it.start)) {
            Some(range) => self
                .branch(BranchKind::Body, range, &[], |this| visit::visit_expr(this, expression)),
            None => visit::visit_expr(self, expression),
        }
    }

    fn visit_expr_binary(&mut self, binary: &syn::ExprBinary) {
        let kind = match binary.op {
            BinOp::And(_) => BranchKind::And,
            BinOp::Or(_) => BranchKind::Or,
            _ => return visit::visit_expr_binary(self, binary),
        };
        self.visit_expr(&binary.left);
        self.expression(kind, &binary.right, &[range_of(&binary.left)]);
    }

    fn visit_expr_async(&mut self, future: &syn::ExprAsync) {
        self.constant(false, |this| this.block(BranchKind::Body, &future.block, &[]));
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        // The compiler gives a trivial closure such as `|x| x` no counter unless it has braces.
        let body = range_of(&closure.body);
        let needs_braces = !matches!(*closure.body, Expr::Block(_) | Expr::MethodCall(_));
        if needs_braces {
            self.insert(body.start, "{(", None);
        }
        let parameters = range_of(&closure.or1_token).start..body.start;
        self.constant(false, |this| {
            this.expression(BranchKind::Body, &closure.body, &[parameters])
        });
        if needs_braces {
            self.insert(body.end, ")}", None);
        }
    }

    fn visit_expr_try(&mut self, attempt: &syn::ExprTry) {
        let mark = attempt.question_token.span.byte_range();
        if !self.context.is_expanded {
            self.visit_expr(&attempt.expr);
            return self.branch(BranchKind::Try, mark, &[], |_| {});
        }
        self.insert(range_of(&attempt.expr).start, "(match (", None);
        self.visit_expr(&attempt.expr);
        let branch = self.branches.len();
        for _ in ["the return", "the fall-through"] {
            self.branch(BranchKind::Try, mark.clone(), std::slice::from_ref(&mark), |_| {});
        }
        // The guard's destructor holds the probe, and runs only if the `?` returns early.
        let before = ", { struct Guard; impl Drop for Guard { fn drop(&mut self) {PROBE} } Guard }) \
                      { (value_0_, guard_0_) => { let value_0_ = value_0_";
        self.insert(mark.start, before, Some(Probe { branch }));
        let after = "; ::core::mem::forget(guard_0_); PROBE value_0_ } })";
        self.insert(mark.end, after, Some(Probe { branch: branch + 1 }));
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        if call.args.len() == 1 && self.is_to_be_traced(&call.method) {
            return self.trace_operands(
                &call.method,
                range_of(call),
                [&call.receiver, &call.args[0]],
            );
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let Expr::Path(function) = &*call.func
            && let Some(last) = function.path.segments.last()
            && call.args.len() == 2
            && self.is_to_be_traced(&last.ident)
        {
            return self.trace_operands(
                &last.ident,
                range_of(call),
                [&call.args[0], &call.args[1]],
            );
        }
        visit::visit_expr_call(self, call);
    }
}

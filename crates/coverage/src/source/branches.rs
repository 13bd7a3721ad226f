//! Finds every branch of a file by Rust's grammar, and the probes that the branches need.
//!
//! A *branch* is code that may be skipped though the code around it runs. Each must be shown to have
//! run by a counter of its own, so a branch that the compiler has not counted cannot pass.

use std::ops::Range;

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Stmt};

use super::macros::{self, Parsed};
use super::outline::range_of;
use super::probes::{Insertion, Probe};
use super::tokens::{Token, tokens_in};

/// Any other attribute may be a macro, which hides the item's body from the compiler's counters.
#[rustfmt::skip]
const INERT_ATTRIBUTES: [&str; 16] = [
    "allow", "cfg", "clippy", "cold", "deny", "deprecated", "doc", "expect", "inline", "must_use",
    "path", "rustfmt", "target_feature", "test", "track_caller", "warn",
];
/// LLVM makes one instruction of each of these, and traces no comparison for it.
const UNTRACED_FUNCTIONS: [&str; 3] = ["min", "max", "cmp"];

pub(crate) struct Branch {
    /// Its place among the branches that [`Branches::of`] finds.
    pub id: usize,
    pub kind: BranchKind,
    pub range: Range<usize>,
    /// The code that decides whether it runs. An edit there counts as an edit of the branch.
    pub conditions: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BranchKind {
    /// The body of a function, a closure, a loop, an arm or a `let … else`, or an arm's guard.
    Body,
    Then,
    Else,
    /// The way past an `if` that has no `else`. Its range is the closing brace of the `if`.
    MissingElse {
        keyword: usize,
    },
    /// The right side of `&&`.
    And,
    /// The right side of `||`.
    Or,
    /// The return that a `?` makes.
    Try,
    /// The statements after one that may leave their block.
    Rest,
    /// Text in which nothing can be counted.
    Uncounted,
}

impl Branch {
    pub fn new(kind: BranchKind, range: Range<usize>) -> Self {
        Self { id: usize::MAX, kind, range, conditions: Vec::new() }
    }

    /// Where it begins in the text. A missing `else` begins with its `if`.
    pub fn start(&self) -> usize {
        match self.kind {
            BranchKind::MissingElse { keyword } => keyword,
            _ => self.range.start,
        }
    }
}

/// What one file has.
pub(super) struct Branches<'a> {
    pub branches: Vec<Branch>,
    pub patterns: Vec<Range<usize>>,
    pub insertions: Vec<Insertion>,
    text: &'a str,
    tokens: &'a [Token],
    is_changed: &'a dyn Fn(&str) -> bool,
    context: Context,
}

#[derive(Clone, Copy, Default)]
struct Context {
    /// A macro expands this text, so its branches need probes.
    is_expanded: bool,
    /// The compiler evaluates this text, so none of its branches is left to run.
    is_constant: bool,
}

impl<'a> Branches<'a> {
    /// `is_changed` says of a line whether its `min`, `max` and `cmp` are to be traced.
    pub fn of(text: &'a str, tokens: &'a [Token], is_changed: &'a dyn Fn(&str) -> bool) -> Self {
        let (branches, patterns, insertions, context) = Default::default();
        let mut this = Self { branches, patterns, insertions, text, tokens, is_changed, context };
        let stream = macros::without_metavariables(text, tokens).parse().unwrap_or_default();
        match syn::parse2(proc_macro2::TokenStream::clone(&stream)) {
            Ok(file) => this.visit_file(&file),
            // An expression that `include!` puts into a function.
            Err(_) => this.expanded(true, |this| this.macro_text(&stream, 0..text.len())),
        }
        this
    }

    fn within(&mut self, context: Context, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.context, context);
        visit(self);
        self.context = outer;
    }

    fn expanded(&mut self, is_expanded: bool, visit: impl FnOnce(&mut Self)) {
        let is_expanded = is_expanded || self.context.is_expanded;
        self.within(Context { is_expanded, ..self.context }, visit);
    }

    fn constant(&mut self, is_constant: bool, visit: impl FnOnce(&mut Self)) {
        // A macro such as `thread_local!` may run what looks like a constant.
        let is_constant = is_constant && !self.context.is_expanded;
        self.within(Context { is_constant, ..self.context }, visit);
    }

    fn insert(&mut self, at: usize, template: &str, probe: Option<Probe>) {
        self.insertions.push(Insertion::new(at, template, probe));
    }

    /// Notes a branch, and visits its code.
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
            // The first has its probes from `visit_expr_try`.
            BranchKind::Try | BranchKind::Uncounted => return visit(self),
        };
        let probe = Some(Probe { branch: id, factor: 1 });
        self.insert(range.start, before, probe);
        visit(self);
        self.insert(range.end, after, probe);
    }

    fn block(&mut self, kind: BranchKind, block: &syn::Block, conditions: &[Range<usize>]) {
        let range = block.brace_token.span.join().byte_range();
        self.branch(kind, range, conditions, |this| this.visit_block(block));
    }

    fn expression(&mut self, kind: BranchKind, expression: &Expr, conditions: &[Range<usize>]) {
        self.branch(kind, range_of(expression), conditions, |this| this.visit_expr(expression));
    }

    fn function(&mut self, attributes: &[syn::Attribute], start: usize, body: &syn::Block) {
        let id = self.branches.len();
        self.expanded(may_expand(attributes), |this| {
            this.constant(false, |this| this.block(BranchKind::Body, body, &[]));
        });
        // Its attributes and its signature count for its body, and its doc comment for nothing.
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
                if previous.replace(range.clone()).is_some_and(|it| self.may_leave(&it)) {
                    let end = *end.get_or_insert_with(|| range_of(last).end);
                    self.branch(BranchKind::Rest, range.start..end, &[], |_| {});
                }
            }
            self.visit_stmt(statement);
        }
    }

    fn may_leave(&self, statement: &Range<usize>) -> bool {
        let tokens = tokens_in(self.tokens, statement);
        macros::may_branch(tokens) || tokens.iter().any(|it| it.text == "!" || it.text == "$")
    }

    /// A macro's arguments, or what one of its rules expands to.
    fn macro_text(&mut self, stream: &proc_macro2::TokenStream, range: Range<usize>) {
        match macros::parse(stream) {
            Some(Parsed::Expressions(list)) => list.iter().for_each(|it| self.visit_expr(it)),
            Some(Parsed::Statements(statements)) => self.statements(&statements),
            Some(Parsed::Arms(arms)) => arms.iter().for_each(|arm| self.arm(arm, None)),
            Some(Parsed::PatternTest(value, guard)) => {
                self.visit_expr(&value);
                guard.iter().for_each(|guard| self.expression(BranchKind::And, guard, &[]));
            }
            None if macros::may_branch(tokens_in(self.tokens, &range)) => {
                self.branch(BranchKind::Uncounted, range, &[], |_| {});
            }
            None => {}
        }
    }

    fn is_to_be_traced(&self, function: &syn::Ident) -> bool {
        let at = range_of(function).start;
        let line_start = self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        UNTRACED_FUNCTIONS.iter().any(|name| function == name)
            && !self.context.is_constant
            && (self.is_changed)(self.text[line_start..].lines().next().unwrap_or_default())
    }

    /// Has `call`, which is `left.min(right)` or the like, also work out a plain `left < right`.
    fn trace_operands(&mut self, function: &syn::Ident, call: Range<usize>, operands: [&Expr; 2]) {
        let [left, right] = operands.map(range_of);
        let is_method = left.start == call.start;
        let (open, before_left, after_left, less, close) = match (is_method, function == "cmp") {
            (true, true) => ("", "(match &(", ") { left => (*left)", "(*left).lt(right)", "})"),
            (true, false) => ("", "(match (", ") { left => left", "left < right", "})"),
            (false, _) => ("({ let left; ", "{ left = ", "; left }", "left < right", "})"),
        };
        // These names must not hide any of the user's.
        let named = |text: &str| text.replace("left", "left_0_").replace("right", "right_0_");
        self.insert(call.start, &named(open), None);
        self.insert(left.start, &named(before_left), None);
        self.visit_expr(operands[0]);
        self.insert(left.end, &named(after_left), None);
        self.insert(right.start, "match (", None);
        self.visit_expr(operands[1]);
        let after_right = format!(") {{ right => {{ ::core::hint::black_box({less}); right }} }}");
        self.insert(right.end, &named(&after_right), None);
        self.insert(call.end, close, None);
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
    fn visit_attribute(&mut self, _: &syn::Attribute) {}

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
                    let context = Context { is_expanded: true, is_constant: false };
                    self.within(context, |this| this.macro_text(&stream, range));
                }
            }
            _ => self.constant(true, |this| visit::visit_item(this, item)),
        }
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        let context = Context { is_expanded: true, is_constant: false };
        self.within(context, |this| this.visit_macro(&item.mac));
    }

    fn visit_impl_item_macro(&mut self, item: &syn::ImplItemMacro) {
        let context = Context { is_expanded: true, is_constant: false };
        self.within(context, |this| this.visit_macro(&item.mac));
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
        // Assembly jumps where it likes.
        if call.path.segments.last().is_some_and(|it| it.ident.to_string().ends_with("asm")) {
            return self.branch(BranchKind::Uncounted, range, &[], |_| {});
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
        // The compiler counts a plain value with each guard that reads it, as it does a pattern.
        if matches!(*choice.expr, Expr::Path(_) | Expr::Field(_)) {
            self.patterns.push(range_of(&choice.expr));
        }
        for arm in &choice.arms {
            self.arm(arm, Some(range_of(&choice.expr)));
        }
    }

    fn visit_expr_while(&mut self, repeat: &syn::ExprWhile) {
        self.visit_expr(&repeat.cond);
        self.block(BranchKind::Body, &repeat.body, &[range_of(&repeat.cond)]);
    }

    fn visit_expr_for_loop(&mut self, repeat: &syn::ExprForLoop) {
        self.patterns.push(range_of(&repeat.pat));
        self.visit_expr(&repeat.expr);
        self.block(BranchKind::Body, &repeat.body, &[range_of(&repeat.expr)]);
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
        // The compiler counts nothing in a closure as plain as `|x| x`, unless it has braces.
        let body = range_of(&closure.body);
        let needs_braces = !matches!(*closure.body, Expr::Block(_) | Expr::MethodCall(_));
        if needs_braces {
            self.insert(body.start, "{(", None);
        }
        let parameters = [range_of(&closure.or1_token).start..body.start];
        self.constant(false, |this| this.expression(BranchKind::Body, &closure.body, &parameters));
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
        self.insert(range_of(&attempt.expr).start, "(match (match (", None);
        self.visit_expr(&attempt.expr);
        let branch = self.branches.len();
        self.branch(BranchKind::Try, mark.clone(), &[], |_| {});
        let [before, after] = [1, -1].map(|factor| Some(Probe { branch, factor }));
        self.insert(mark.start, ") { value_0_ => {PROBE value_0_} })", before);
        self.insert(mark.end, " { value_0_ => {PROBE value_0_} })", after);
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

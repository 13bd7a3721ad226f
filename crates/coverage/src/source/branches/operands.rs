//! Rewrites calls of `min`, `max` and `cmp`, so that comparison tracing sees their operands.

use std::ops::Range;

use syn::Expr;
use syn::visit::Visit;

use super::Branches;
use crate::source::tokens::range_of;

/// LLVM compiles these to intrinsics, which its comparison tracing skips.
const UNTRACED_FUNCTIONS: [&str; 3] = ["min", "max", "cmp"];

impl Branches<'_> {
    pub(super) fn is_to_be_traced(&self, function: &syn::Ident) -> bool {
        let at = range_of(function).start;
        let line_start = self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        UNTRACED_FUNCTIONS.iter().any(|name| function == name)
            && !self.context.is_constant
            && (self.is_changed)(self.text[line_start..].lines().next().unwrap_or_default())
    }

    /// Rewrites a call such as `left.min(right)` to also evaluate a traceable `left < right`.
    pub(super) fn trace_operands(
        &mut self,
        function: &syn::Ident,
        call: Range<usize>,
        operands: [&Expr; 2],
    ) {
        let [left, right] = operands.map(range_of);
        let is_method = left.start == call.start;
        let (open, before_left, after_left, less, close) = match (is_method, function == "cmp") {
            (true, true) => ("", "(match &(", ") { left => (*left)", "(*left).lt(right)", "})"),
            (true, false) => ("", "(match (", ") { left => left", "left < right", "})"),
            (false, _) => ("({ let left; ", "{ left = ", "; left }", "left < right", "})"),
        };
        // The inserted variables must not shadow the user's.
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

//! Finds the `break`s that leave one loop.

use syn::visit::{self, Visit};
use syn::{Expr, Label};

use crate::source::outline::range_of;

/// The offset of each, within the body of a loop that has this label or none.
pub(super) fn breaks_of(label: Option<&Label>, body: &syn::Block) -> Vec<usize> {
    let mut finder = Finder { label, inner_loops: 0, offsets: Vec::new() };
    finder.visit_block(body);
    finder.offsets
}

struct Finder<'a> {
    label: Option<&'a Label>,
    inner_loops: usize,
    offsets: Vec<usize>,
}

impl Visit<'_> for Finder<'_> {
    fn visit_expr(&mut self, expression: &Expr) {
        if let Expr::Break(leave) = expression {
            let is_own = match &leave.label {
                Some(name) => self.label.is_some_and(|own| own.name.ident == name.ident),
                None => self.inner_loops == 0,
            };
            self.offsets.extend(is_own.then(|| range_of(leave).start));
        }
        let is_loop = matches!(expression, Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_));
        self.inner_loops += usize::from(is_loop);
        visit::visit_expr(self, expression);
        self.inner_loops -= usize::from(is_loop);
    }
}

//! Lines of `.bw` that several of the formats need.

use crate::model::problem::{Binder, Expr, Line, Role, Span};

pub type Statements = Vec<(Line, Span)>;

pub fn declare(role: Role, binders: Vec<Binder>) -> impl Iterator<Item = (Line, Span)> {
    binders.into_iter().map(move |binder| {
        let span = binder.names[0].name.span;
        (Line::Declare(role, binder), span)
    })
}

pub fn require(formula: Expr) -> (Line, Span) {
    let span = formula.span;
    (Line::Require(formula), span)
}

pub fn names_in<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> rustc_hash::FxHashSet<&'a str> {
    exprs.into_iter().flat_map(Expr::names).collect()
}

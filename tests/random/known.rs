//! Quantified formulas and inner optima whose elimination is known, though no sampling could prove it.

use crate::term::{Op, Sort, Term, call, compare, hundredths, join};

pub struct Known {
    pub sort: Sort,
    /// With `{e}` and `{f}` for the two numbers.
    pub text: &'static str,
    /// Where both numbers are defined.
    pub equivalent: fn(Term, Term) -> Term,
}

const fn formula(text: &'static str, equivalent: fn(Term, Term) -> Term) -> Known {
    Known { sort: Sort::Formula, text, equivalent }
}

fn is(e: &Term, relation: &'static str, bound: i32) -> Term {
    compare(e.clone(), relation, hundredths(bound))
}

fn within(e: Term, lo: i32, hi: i32) -> Term {
    Op::In.of([e, Op::Reals.of([lo, hi].map(hundredths))])
}

fn square(e: Term) -> Term {
    join(e, "^", hundredths(200))
}

pub const KNOWN: [Known; 13] = [
    formula("exists u in [-1, 2]: u^3 + u = {e}", |e, _| within(e, -200, 1000)),
    formula("exists u in [-1, 2]: 1/u = {e}", |e, _| {
        // At the pole the equation is undefined, so the formula is never false.
        let undefined = is(&call("sqrt", hundredths(-100)), "=", 0);
        Op::Or.of([is(&e, "<=", -100), is(&e, ">=", 50), undefined])
    }),
    formula("exists u in [-1, 1]: sign(u) + u = {e}", |e, _| {
        let size = call("abs", e.clone());
        Op::Or.of([Op::And.of([is(&size, ">", 100), is(&size, "<=", 200)]), is(&e, "=", 0)])
    }),
    formula("exists u in [-2, 1]: u^2 = {e}", |e, _| within(e, 0, 400)),
    formula("exists u in [-9, 9]: sin(u) = {e} and u >= 1", |e, _| within(e, -100, 100)),
    formula("exists u, v in [-1, 1]: u + v = {e} and u - v = {f}", |e, f| {
        Op::And.of(["+", "-"].map(|operator| within(join(e.clone(), operator, f.clone()), -200, 200)))
    }),
    formula("exists r in [0.5, 2], a in [-4, 4]: r*cos(a) = {e} and r*sin(a) = {f}", |e, f| {
        within(join(square(e), "+", square(f)), 25, 400)
    }),
    formula("forall u in [-1, 1]: {e}*u + {f} <= 1", |e, f| is(&join(call("abs", e), "+", f), "<=", 100)),
    formula("forall u in [0, 1]: exists v in [-1, 2]: v - u = {e}", |e, _| within(e, -100, 100)),
    formula("exists u in [0, 1]: forall v in [-0.5, 0.5]: u + v < {e}", |e, _| is(&e, ">", 50)),
    formula("forall u in [0, 1]: u != {e}", |e, _| Op::Not.of([within(e, 0, 100)])),
    formula("exists u in [abs({e}), {f}]: sqrt(u) <= 1", |e, f| {
        let size = call("abs", e);
        Op::And.of([is(&size, "<=", 100), compare(size, "<=", f)])
    }),
    Known {
        sort: Sort::Number,
        text: "max(u in [-1, 2]: u*sin({e}) + {f} - u^2)",
        equivalent: |e, f| join(join(square(call("sin", e)), "*", hundredths(25)), "+", f),
    },
];

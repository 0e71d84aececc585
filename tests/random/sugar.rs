//! Uses of vectors, matrices, complex numbers and `stable`, each with its value written out in scalars.

use crate::term::{Op, Sort, Term, call, compare, hundredths, join};

pub struct Sugar {
    pub sort: Sort,
    /// With `{e}` and `{f}` for two numbers. It is undefined wherever one of them is.
    pub text: &'static str,
    pub equivalent: fn(Term, Term) -> Term,
}

const fn number(text: &'static str, equivalent: fn(Term, Term) -> Term) -> Sugar {
    Sugar { sort: Sort::Number, text, equivalent }
}

const fn formula(text: &'static str, equivalent: fn(Term, Term) -> Term) -> Sugar {
    Sugar { sort: Sort::Formula, text, equivalent }
}

fn whole(number: i32) -> Term {
    hundredths(100 * number)
}

fn is(e: &Term, relation: &'static str, bound: i32) -> Term {
    compare(e.clone(), relation, whole(bound))
}

/// The sum of `c e^m f^n` over the entries `[c, m, n]`.
fn polynomial(e: &Term, f: &Term, monomials: &[[i32; 3]]) -> Term {
    let power = |base: &Term, exponent| join(base.clone(), "^", whole(exponent));
    let monomial = |&[c, m, n]: &[i32; 3]| join(whole(c), "*", join(power(e, m), "*", power(f, n)));
    monomials.iter().map(monomial).reduce(|sum, term| join(sum, "+", term)).unwrap()
}

fn squares(e: &Term, f: &Term) -> Term {
    polynomial(e, f, &[[1, 2, 0], [1, 0, 2]])
}

pub const SUGAR: [Sugar; 22] = [
    number("re({e} + j*{f})", |e, _| e),
    number("re(1/({e} + j*{f}))", |e, f| join(e.clone(), "/", squares(&e, &f))),
    number("abs(({e} + j*{f})^2/(1*j + {f}))", |e, f| join(squares(&e, &f), "/", join(f, "hypot", whole(1)))),
    number("im(({e} + 1*j)^3*conj(j*{f}))", |e, f| polynomial(&e, &f, &[[-1, 3, 1], [3, 1, 1]])),
    number("arg({e} - j*{f})", |e, f| join(join(whole(0), "-", f), "atan2", e)),
    number("im(exp(j*{e})/(j*{f}))", |e, f| join(call("cos", e), "/", join(whole(0), "-", f))),
    number("re(sqrt({e} + j*{f}))", |e, f| {
        call("sqrt", join(join(join(e.clone(), "hypot", f), "+", e), "/", whole(2)))
    }),
    number("abs((j*{e})^(-2) + {f})", |e, f| call("abs", polynomial(&e, &f, &[[-1, -2, 0], [1, 0, 1]]))),
    number("re((j*{e})^4 + {f}*(j*{e})^2 + (j*{e} + {f})^2)", |e, f| {
        polynomial(&e, &f, &[[1, 4, 0], [-1, 2, 1], [-1, 2, 0], [1, 0, 2]])
    }),
    number("im(0*(1/(j*{e})) + j*{f})", |e, f| polynomial(&e, &f, &[[0, -1, 0], [1, 0, 1]])),
    number("det({{1, {e}}, {0, {f}}})", |_, f| f),
    number("det({{{e}, 1, 2}, {{f}, 2, {e}}, {1, 0, 1}})", |e, f| {
        polynomial(&e, &f, &[[3, 1, 0], [-1, 0, 1], [-4, 0, 0]])
    }),
    number("({{{e}, 1}, {1, {f}}}^(-1)*{1, 2})[1]", |e, f| {
        join(join(f.clone(), "-", whole(2)), "/", polynomial(&e, &f, &[[1, 1, 1], [-1, 0, 0]]))
    }),
    number("dot({{e}, {f}}, {{2, 1}, {0, 3}}*{{e}, {f}})", |e, f| {
        polynomial(&e, &f, &[[2, 2, 0], [1, 1, 1], [3, 0, 2]])
    }),
    number("trace(transpose({{{e}, {f}}, {1, 0}})^2)", |e, f| polynomial(&e, &f, &[[1, 2, 0], [2, 0, 1]])),
    number("norm({{e}, {f}, 0} - {0, 0, 1})", |e, f| call("sqrt", join(squares(&e, &f), "+", whole(1)))),
    number("clamp({e} - {f}, -1, 2)", |e, f| join(join(join(e, "-", f), "min", whole(2)), "max", whole(-1))),
    formula("stable(s: {e}*s^2 + {f}*s + 1)", |e, f| {
        Op::Or.of([Op::And.of([is(&e, ">=", 0), is(&f, ">", 0)]), Op::And.of([is(&e, "=", 0), is(&f, "=", 0)])])
    }),
    formula("stable(s: -s^3 - {e}*s^2 - {f}*s - 1)", |e, f| Op::And.of([is(&e, ">", 0), is(&join(e, "*", f), ">", 1)])),
    formula("stable({{{e}, 1}, {{f}, -1}})", |e, f| Op::And.of([is(&e, "<", 1), is(&join(e, "+", f), "<", 0)])),
    formula("({e} + j*{f})^2 != -1", |e, f| Op::Or.of([is(&e, "!=", 0), is(&call("abs", f), "!=", 1)])),
    formula("{{1, 1}, {1, -1}}*{{e}, {f}} <= 1", |e, f| is(&join(e, "+", call("abs", f)), "<=", 1)),
];

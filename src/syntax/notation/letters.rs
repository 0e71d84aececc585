//! What an undeclared letter stands for: Euler's number, the imaginary unit, or an unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::walk::{Place, walk_line, walk_problem};
use crate::model::error::{Error, Result, fail};
use crate::model::problem::{Binary, Binder, Declared, Expr, Kind, Line, Name, Problem, REALS, Role, Span};
use crate::syntax::expand::{Inputs, expand};

/// A name that nothing declares.
pub struct Free {
    /// Where it first stands.
    pub name: Name,
    /// Whether it stands only where a number may.
    pub is_number: bool,
    /// Whether it stands in a statement that takes constants only.
    pub is_constant: bool,
    /// Whether a quantifier or the like binds the same name elsewhere.
    pub is_bound_elsewhere: bool,
}

/// One letter with any accents, digits or subscripts: `x`, `θ₁`, `x2` or `v_max`.
pub fn is_letter(name: &str) -> bool {
    let mut characters = name.split('_').next().unwrap_or_default().chars();
    let is_subscript = |own| matches!(own, 'ₐ'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ');
    characters.next().is_some_and(|first| first.is_alphabetic() && !matches!(first, 'ℕ' | 'ℚ' | 'ℂ'))
        && characters.all(|own| !own.is_alphabetic() || is_subscript(own))
}

/// In the order of the text. An imaginary `j` is none of them.
pub fn free_names(problem: &mut Problem, names: &Names) -> Result<Vec<Free>> {
    let (mut found, mut places, mut bound) = (Vec::<Free>::new(), FxHashMap::default(), FxHashSet::default());
    for (line, _) in &mut problem.statements {
        let is_constant = !matches!(
            line,
            Line::Require(_)
                | Line::Let { .. }
                | Line::Minimize(_)
                | Line::Maximize(_)
                | Line::Front { .. }
                | Line::Plot { .. }
        );
        walk_line(line, &mut |expr, place, locals| {
            match &expr.kind {
                Kind::Name(name) if name == "j" && place == Place::Factor => {}
                Kind::Name(name) if names.is_free(name, locals) => {
                    let own = *places.entry(name.clone()).or_insert(found.len());
                    if own == found.len() {
                        let name = Name::new(name, expr.span);
                        found.push(Free { name, is_number: true, is_constant, is_bound_elsewhere: false });
                    }
                    found[own].is_number &= matches!(place, Place::Factor | Place::Other);
                    found[own].is_constant |= is_constant;
                }
                Kind::Binding(binding) => {
                    bound.extend(binding.binders.iter().flat_map(|own| &own.names).map(|own| own.name.text.clone()));
                }
                Kind::Call(head, arguments) if head.as_name() == Some("stable") => {
                    // The variable of a polynomial is no unknown, also where its `s:` is forgotten.
                    let variable = if arguments.len() == 2 { arguments[0].as_name() } else { Some("s") };
                    bound.extend(variable.map(str::to_owned));
                }
                _ => {}
            }
            Ok(())
        })?;
    }
    found.iter_mut().for_each(|free| free.is_bound_elsewhere = bound.contains(&free.name.text));
    Ok(found)
}

pub fn interpret(problem: &mut Problem, names: &Names) -> Result<()> {
    let (mut is_euler, mut is_imaginary) = (false, false);
    walk_problem(problem, &mut |expr, place, locals| {
        let is_free = |expr: &Expr, letter| expr.as_name() == Some(letter) && names.is_free(letter, locals);
        is_imaginary |= place == Place::Factor && is_free(expr, "j");
        if let Kind::Binary(Binary::Power, operands) = &mut expr.kind
            && is_free(&operands[0], "e")
        {
            check_built_in("exp", names, expr.span)?;
            let [base, exponent] = &mut **operands;
            let exponent = std::mem::replace(exponent, Expr::number(0, expr.span));
            expr.kind = Kind::Call(Box::new(Expr::name("exp", base.span)), vec![exponent]);
            is_euler = true;
        }
        Ok(())
    })?;
    let mut letters = Vec::new();
    for Free { name, is_number, is_constant, is_bound_elsewhere } in free_names(problem, names)? {
        let may_be_unknown =
            names.is_bare() && is_letter(&name.text) && is_number && !is_constant && !is_bound_elsewhere;
        match name.text.as_str() {
            "j" if is_imaginary || !may_be_unknown => return Err(lone_j(name.span)),
            "e" if is_euler => {}
            _ if may_be_unknown => letters.push(name),
            _ => {}
        }
    }
    // A letter that is never looked up, as in a `let` that nothing uses, does not turn a question into a set.
    let is_needed =
        |problem: &Problem| letters.iter().any(|own| own.text == "j") || expand(problem, &Inputs::default()).is_err();
    if !letters.is_empty() && is_needed(problem) {
        declare(problem, letters);
    }
    Ok(())
}

/// Refuses bars if the problem has an `abs` of its own. In a tree parsed from `.bw`, only the call that bars make has a
/// name as long as itself.
pub fn check_bars(problem: &mut Problem, names: &Names) -> Result<()> {
    walk_problem(problem, &mut |expr, _, _| match &expr.kind {
        Kind::Call(head, _) if head.as_name() == Some("abs") && head.span == expr.span => {
            check_built_in("abs", names, expr.span)
        }
        _ => Ok(()),
    })
}

/// Refuses a notation that stands for a function whose name the problem has taken.
fn check_built_in(function: &str, names: &Names, span: Span) -> Result<()> {
    if names.has(function) {
        return fail(
            span,
            format!("this stands for `{function}`, which the problem defines otherwise; rename that one"),
        );
    }
    Ok(())
}

#[cold]
fn lone_j(span: Span) -> Error {
    let hint = "it is the imaginary unit only as a factor, as in `1*j` or `j*w`, and else needs declaring";
    Error::new(span, format!("unknown name `j`; {hint}")).or_write(span, "(1*j)")
}

fn declare(problem: &mut Problem, mut letters: Vec<Name>) {
    let span = letters[0].span;
    // `x2` comes before `x10`.
    letters.sort_by_cached_key(|Name { text, .. }| {
        (text.to_lowercase().chars().next(), text.chars().next(), text.chars().count(), text.clone())
    });
    problem.notes.implicit = letters.iter().map(|letter| letter.text.clone()).collect();
    let names = letters.into_iter().map(|name| Declared { name, sizes: Vec::new() }).collect();
    let declaration = Line::Declare(Role::Var, Binder { names, range: Expr::name(REALS, span), dual: false });
    let comments = problem.statements.iter().take_while(|(line, _)| matches!(line, Line::Comment(_))).count();
    problem.statements.insert(comments, (declaration, span));
}

//! The five formats of the Modal Interval Solver (Herrero's thesis, chapter 8), translated to the statements of `.bw`.

mod command;
mod lines;
mod monitor;

use super::bw::{quoted, with_comments};
use super::lexer::{Dialect, Lexer};
use crate::model::decimal;
use crate::model::error::{Result, fail, quote};
use crate::model::limits::check_height;
use crate::model::problem::{Binary, Chain, Expr, Form, Kind, Line, Name, Problem, Role, Span, Unary};
use command::{Algorithm, Commands};
use lines::{Statements, declare, names_in, require};

/// The finest split that a truth task makes unless it is told otherwise.
const TRUTH_PRECISION: f64 = 1e-6;

/// Whether the text opens with a MISO comment, or has a line such as `Algorithm=QSI;`.
pub fn is_likely(text: &str) -> bool {
    let names_algorithm = |line: &str| {
        line.split_once('=').is_some_and(|(key, value)| {
            let value = value.split([';', '%']).next().unwrap_or_default();
            key.trim().eq_ignore_ascii_case("algorithm")
                && (line.contains(';') || Algorithm::named(value.trim()).is_some())
        })
    };
    let mut lines = text.split(['\n', '\r']);
    let has_unknowns = || text.lines().any(|line| line.starts_with("var "));
    lines.any(names_algorithm) || text.trim_start().starts_with('%') && !has_unknowns()
}

pub fn read(text: &str) -> Result<Problem> {
    let mut lexer = Lexer::new(text, Dialect::Miso);
    let commands = Commands::read(&mut lexer)?;
    let mut warnings = Vec::new();
    let statements = match commands.algorithm {
        Algorithm::Fstar => range(&commands),
        Algorithm::Qrcs => truth(&commands),
        Algorithm::Qsi => paving(&commands, &mut warnings),
        Algorithm::Minimax => minimax(&commands, &mut warnings),
        Algorithm::Sqt => monitor::translate(&commands),
    }?;
    let mut problem = with_comments(statements, &lexer.comments);
    problem.notes.warnings = warnings;
    // MISO's comments are mostly headings, such as `% Parameters`, and those make no title.
    let is_title =
        |(text, span): &(&str, Span)| span.line < commands.span.line && !text.trim().eq_ignore_ascii_case("parameters");
    if lexer.comments.first().is_some_and(|first| !is_title(first)) {
        problem.statements.insert(0, (Line::Comment("A MISO problem".to_owned()), Span::START));
    }
    Ok(problem)
}

fn precision(setting: Option<&Expr>) -> Option<(Line, Span)> {
    setting.map(|value| (Line::Precision(value.clone()), value.span))
}

fn literal(expr: &Expr) -> Option<num_rational::BigRational> {
    match &expr.kind {
        Kind::Number(digits) => decimal::parse(digits).ok(),
        Kind::Unary(Unary::Negate, operand) => literal(operand).map(|value| -value),
        _ => None,
    }
}

/// FSTAR. An interval with its bounds reversed is improper: the dual of the one in order.
fn range(commands: &Commands) -> Result<Statements> {
    let mut binders = commands.declared("");
    for binder in &mut binders {
        let Kind::Binary(Binary::Interval, ends) = &mut binder.range.kind else { continue };
        let (Some(first), Some(second)) = (literal(&ends[0]), literal(&ends[1])) else {
            return fail(binder.range.span, format!("the bounds of {} must be plain numbers", quoted(&binder.range)));
        };
        binder.dual = first > second;
        if binder.dual {
            ends.swap(0, 1);
        }
    }
    let body = commands.function()?.clone();
    if binders.is_empty() {
        return fail(body.span, "FSTAR needs a variable, as in `x=[0,1];`");
    }
    let span = body.span;
    Ok(precision(commands.setting("Tolerance")).into_iter().chain([(Line::Range { binders, body }, span)]).collect())
}

/// The constraints under their quantifiers. In modal interval analysis every `U` comes before every `E`.
fn quantified(commands: &Commands) -> Result<Statements> {
    let Some(first) = commands.constraints.first() else {
        return fail(commands.span, "there is no constraint, such as `c:=pow(x,2)-1<0;`");
    };
    let span = first.span;
    let mut formulas = commands.constraints.clone();
    for (form, command) in [(Form::Exists, "E"), (Form::Forall, "U")] {
        let binders = commands.declared(command);
        if !binders.is_empty() {
            formulas =
                vec![check_height(Expr::binding(form, binders, None, Expr::chain(Chain::And, formulas, span), span))?];
        }
    }
    Ok(formulas.into_iter().map(require).collect())
}

/// QRCS. `Epsilon` only says when to give up, so it counts where it asks for more than the default.
fn truth(commands: &Commands) -> Result<Statements> {
    let is_fine = |value: &&Expr| literal(value) < num_rational::BigRational::from_float(TRUTH_PRECISION);
    Ok(precision(commands.setting("Epsilon").filter(is_fine)).into_iter().chain(quantified(commands)?).collect())
}

/// QSI.
fn paving(commands: &Commands, warnings: &mut Vec<(Span, String)>) -> Result<Statements> {
    let free = commands.declared("F");
    if free.is_empty() {
        return fail(commands.span, "QSI needs a free variable, as in `F(x,[0,1]);`");
    }
    let mut axes: Vec<Expr> = Vec::new();
    for key in ["PlotX", "PlotY"] {
        let Some(axis) = commands.setting(key) else { continue };
        if !free.iter().any(|binder| axis.as_name() == Some(&binder.names[0].name.text)) {
            let cause = format!("`{key}` names {}, which no `F(...)` declares", quoted(axis));
            warnings.push((axis.span, format!("{cause}, so it is left aside")));
        } else if axes.iter().all(|other| other.as_name() != axis.as_name()) {
            axes.push(axis.clone());
        }
    }
    let plot = axes.first().map(|axis| axis.span).map(|span| (Line::Plot { axes, polar: false }, span));
    let settings = precision(commands.setting("CSPEps").or(commands.setting("QSEps"))).into_iter().chain(plot);
    Ok(settings.chain(declare(Role::Var, free)).chain(quantified(commands)?).collect())
}

/// MINIMAX. A constraint on the minimised variables alone stands outside the inner `max`.
fn minimax(commands: &Commands, warnings: &mut Vec<(Span, String)>) -> Result<Statements> {
    let (cost, mut outer, mut inner) =
        (commands.function()?.clone(), commands.declared("MIN"), commands.declared("MAX"));
    let used = names_in(commands.constraints.iter().chain([&cost]));
    for binders in [&mut outer, &mut inner] {
        for unused in binders.extract_if(.., |binder| !used.contains(binder.names[0].name.text.as_str())) {
            let Name { text, span } = &unused.names[0].name;
            let cause = "is declared, but neither the function nor a constraint uses it, so it is left aside";
            warnings.push((*span, format!("{} {cause}", quote(text))));
        }
    }
    let span = cost.span;
    let (goal, unknowns, constraints) = match (outer.is_empty(), inner.is_empty()) {
        (true, _) => (Line::Maximize(cost), inner, commands.constraints.clone()),
        (_, true) => (Line::Minimize(cost), outer, commands.constraints.clone()),
        _ => {
            let maximised: rustc_hash::FxHashSet<_> = inner.iter().map(|own| own.names[0].name.text.as_str()).collect();
            let is_outer = |formula: &Expr| names_in([formula]).iter().all(|name| !maximised.contains(name));
            let (outside, inside): (Vec<_>, Vec<_>) = commands.constraints.iter().cloned().partition(is_outer);
            let condition = (!inside.is_empty()).then(|| Expr::chain(Chain::And, inside, span));
            (Line::Minimize(check_height(Expr::binding(Form::Max, inner, condition, cost, span))?), outer, outside)
        }
    };
    let head = precision(commands.setting("Tolerance")).into_iter().chain(declare(Role::Var, unknowns));
    Ok(head.chain([(goal, span)]).chain(constraints.into_iter().map(require)).collect())
}

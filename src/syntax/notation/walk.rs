//! Visits a problem's expressions, knowing which names are bound round each.

use rustc_hash::FxHashMap;

use crate::model::error::Result;
use crate::model::limits::{NESTING, too_deep};
use crate::model::problem::{Binder, Chain, Expr, INTEGERS, Kind, Line, Problem, REALS, Relation, Trigger, Unary};

/// What an expression is to the one round it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// It is called.
    Head,
    /// It takes an index or a prime.
    Base,
    /// An operand of a product, with or without a minus sign.
    Factor,
    /// What a name runs over, or lies in.
    Range,
    Other,
}

/// What a bound name may stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Local {
    Scalar,
    /// Of the `let` at hand.
    Parameter,
    /// An array, or an item of a list.
    Other,
}

/// The names bound round a place.
#[derive(Default)]
pub struct Locals(FxHashMap<String, Vec<Local>>);

pub type Visit<'v> = dyn FnMut(&mut Expr, Place, &Locals) -> Result<()> + 'v;

impl Locals {
    pub fn get(&self, name: &str) -> Option<Local> {
        self.0.get(name)?.last().copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn bind(&mut self, name: &str, local: Local) {
        self.0.entry(name.to_owned()).or_default().push(local);
    }

    fn release(&mut self, name: &str) {
        self.0.get_mut(name).and_then(Vec::pop);
    }
}

/// The expressions of a statement.
pub fn expressions(line: &mut Line) -> Vec<&mut Expr> {
    match line {
        Line::Comment(_) | Line::Narrow | Line::Data(_) => Vec::new(),
        Line::Declare(_, binder) => parts(binder).collect(),
        Line::Const(_, value)
        | Line::Let { body: value, .. }
        | Line::Require(value)
        | Line::Minimize(value)
        | Line::Maximize(value)
        | Line::Precision(value)
        | Line::Relax(value)
        | Line::Time(_, value)
        | Line::Steps(_, value) => vec![value],
        Line::Slider { value, range, .. } => vec![value, range],
        Line::Range { binders, body } => binders.iter_mut().flat_map(parts).chain([body]).collect(),
        Line::Gap { relative, absolute } => vec![relative, absolute],
        Line::Outliers { count, window } => vec![count, window],
        Line::Jump { trigger: Trigger::When(operand) | Trigger::Every(operand), resets } => {
            [operand].into_iter().chain(resets).collect()
        }
        Line::Plot { axes: items, .. }
        | Line::Windows(items)
        | Line::Front { costs: items, .. }
        | Line::Set { sides: items, .. } => items.iter_mut().collect(),
        Line::Measure { percent, absolute, .. } => percent.iter_mut().chain(absolute).collect(),
    }
}

fn parts(binder: &mut Binder) -> impl Iterator<Item = &mut Expr> {
    binder.names.iter_mut().flat_map(|declared| &mut declared.sizes).chain([&mut binder.range])
}

pub fn walk_problem(problem: &mut Problem, visit: &mut Visit) -> Result<()> {
    problem.statements.iter_mut().try_for_each(|(line, _)| walk_line(line, visit))
}

/// Visits each node, and then those below what the visit has left in its place.
pub fn walk_line(line: &mut Line, visit: &mut Visit) -> Result<()> {
    let mut walker = Walker { locals: Locals::default(), visit };
    match line {
        Line::Declare(_, binder) => walker.enter(std::slice::from_mut(binder)),
        Line::Range { binders, body } => walker.enter(binders).and_then(|()| walker.walk(body, Place::Other)),
        Line::Let { parameters, body, .. } => {
            parameters.iter().for_each(|parameter| walker.locals.bind(&parameter.text, Local::Parameter));
            walker.walk(body, Place::Other)
        }
        _ => expressions(line).into_iter().try_for_each(|expr| walker.walk(expr, Place::Other)),
    }
}

struct Walker<'w, 'v> {
    locals: Locals,
    visit: &'w mut Visit<'v>,
}

impl Walker<'_, '_> {
    fn walk(&mut self, expr: &mut Expr, place: Place) -> Result<()> {
        (self.visit)(expr, place, &self.locals)?;
        match &mut expr.kind {
            Kind::Number(_) | Kind::Name(_) | Kind::Text(_) => Ok(()),
            Kind::Call(head, arguments) => self.call(head, arguments),
            Kind::Index(base, indices) => self.walk(base, Place::Base).and_then(|()| self.all(indices, Place::Other)),
            Kind::Unary(Unary::Prime | Unary::Next, operand) => self.walk(operand, Place::Base),
            Kind::Unary(_, operand) => self.walk(operand, if place == Place::Factor { place } else { Place::Other }),
            Kind::Chain(Chain::Product, factors) => self.all(factors, Place::Factor),
            Kind::Compare(operands, relations) if relations.last() == Some(&Relation::In) => {
                let (others, range) = operands.split_at_mut(relations.len());
                self.all(others, Place::Other).and_then(|()| self.all(range, Place::Range))
            }
            Kind::List(items) | Kind::Chain(_, items) | Kind::Compare(items, _) => self.all(items, Place::Other),
            Kind::Binary(_, operands) => self.all(&mut **operands, Place::Other),
            Kind::If(parts) => self.all(&mut **parts, Place::Other),
            Kind::Cases(branches) => self.all(branches.as_flattened_mut(), Place::Other),
            Kind::Binding(binding) => {
                self.all(binding.count.as_mut_slice(), Place::Other)?;
                self.enter(&mut binding.binders)?;
                self.all(binding.condition.as_mut_slice(), Place::Other)?;
                self.walk(&mut binding.body, Place::Other)?;
                let bound = binding.binders.iter().flat_map(|binder| &binder.names);
                bound.for_each(|declared| self.locals.release(&declared.name.text));
                Ok(())
            }
        }?;
        let mut below = 0;
        expr.kind.for_each_child(&mut |child| below = below.max(child.height));
        expr.height = below + 1;
        if expr.height > NESTING { Err(too_deep(expr.span)) } else { Ok(()) }
    }

    fn all(&mut self, exprs: &mut [Expr], place: Place) -> Result<()> {
        for expr in exprs {
            self.walk(expr, place)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn call(&mut self, head: &mut Expr, arguments: &mut [Expr]) -> Result<()> {
        self.walk(head, Place::Head)?;
        match (head.as_name(), arguments) {
            // It names a column, and nothing in the problem.
            (Some("column"), [Expr { kind: Kind::Name(_), .. }]) => Ok(()),
            (Some("stable"), [Expr { kind: Kind::Name(variable), .. }, polynomial]) => {
                self.locals.bind(variable, Local::Scalar);
                self.walk(polynomial, Place::Other)?;
                self.locals.release(variable);
                Ok(())
            }
            (_, arguments) => self.all(arguments, Place::Other),
        }
    }

    #[inline(never)]
    fn enter(&mut self, binders: &mut [Binder]) -> Result<()> {
        for Binder { names, range, .. } in binders {
            self.walk(range, Place::Range)?;
            let holds_numbers = match &range.kind {
                Kind::List(items) => {
                    items.iter().all(|item| matches!(item.under(Unary::Negate).unwrap_or(item).kind, Kind::Number(_)))
                }
                Kind::Name(name) => name == REALS || name == INTEGERS,
                kind => matches!(kind, Kind::Binary(..) | Kind::Chain(Chain::Or, _)),
            };
            for declared in names {
                self.all(&mut declared.sizes, Place::Other)?;
                let is_scalar = holds_numbers && declared.sizes.is_empty();
                self.locals.bind(&declared.name.text, if is_scalar { Local::Scalar } else { Local::Other });
            }
        }
        Ok(())
    }
}

/// The name under any primes and indices: `x` in `x[2]'` or `next x`.
pub fn root(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        Kind::Index(base, _) | Kind::Unary(Unary::Prime | Unary::Next, base) => root(base),
        _ => expr.as_name(),
    }
}

/// The sides of `a = b`.
pub fn sides(expr: &Expr) -> Option<[&Expr; 2]> {
    match &expr.kind {
        Kind::Compare(sides, relations) if relations[..] == [Relation::Equal] => Some([&sides[0], &sides[1]]),
        _ => None,
    }
}

/// The offset of the line on which the first statement starts.
pub fn start_of_statements(problem: &Problem) -> u32 {
    let statements = problem.statements.iter().filter(|(line, _)| !matches!(line, Line::Comment(_)));
    statements.map(|(_, span)| span.offset + 1 - span.column).min().unwrap_or_default()
}

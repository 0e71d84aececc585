//! The statement of a program.

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashSet;

use super::kinds::Kinds;
use super::operators::{Value, fold};
use super::program::{Body, Bounds, Item, Program};
use crate::interval::Binary;
use crate::model::builder::{Builder, Domain, Term};
use crate::model::error::{Error, Result, warn};
use crate::model::limits;
use crate::model::problem::Span;
use crate::model::statement::{Statement, Task};

/// What the file does not say. The defaults are those of Minibex.
#[derive(Clone, Copy)]
pub struct Question {
    pub relative_gap: f64,
    pub absolute_gap: f64,
    /// Zero keeps equations exact.
    pub relaxation: f64,
    /// Without an objective, whether to seek one feasible point and not all.
    pub wants_one_point: bool,
}

impl Default for Question {
    fn default() -> Self {
        Self { relative_gap: 1e-3, absolute_gap: 1e-7, relaxation: 1e-8, wants_one_point: false }
    }
}

pub fn translate(program: &Program, question: Question) -> Result<Statement> {
    if program.variables.is_empty() {
        return Err(Error::general("there is nothing to solve: the model has no variables"));
    }
    let mut translator = Translator { b: Builder::new(), variables: Vec::new() };
    translator.declare(program, &Kinds::of(program)?);
    for (index, body) in &program.definitions {
        translator.variables[*index] = translator.number(body);
    }
    let (b, mut has_equations) = (&translator.b, false);
    for (body, range) in program.constraints.iter().zip(&program.ranges) {
        has_equations |= translator.confine(translator.number(body), range);
    }
    program.logical_constraints.iter().for_each(|body| b.require(translator.value(&body.expression).truth(b)));
    match program.objectives.first() {
        Some((gain, true)) => b.maximize(translator.number(gain)),
        Some((cost, false)) => b.minimize(translator.number(cost)),
        None if question.wants_one_point => b.minimize(b.number(0.0)),
        None => has_equations = false,
    }
    if has_equations && question.relaxation > 0.0 {
        b.relax(question.relaxation);
    }
    let mut statement = translator.b.finish()?;
    if let Task::Optimum { absolute_gap, .. } = &mut statement.task {
        (statement.precision, *absolute_gap) = (Some(question.relative_gap), Some(question.absolute_gap));
    }
    if let count @ 2.. = program.objectives.len() {
        warn(
            &mut statement.remarks.warnings,
            Span::START,
            format!("only the first of {count} objectives is optimised"),
        );
    }
    Ok(statement)
}

struct Translator {
    b: Builder,
    /// The unknowns, then the defined variables.
    variables: Vec<Term>,
}

impl Translator {
    fn declare(&mut self, Program { header, variables, .. }: &Program, kinds: &Kinds) {
        let mut seen = FxHashSet::default();
        let is_name = |text: &str| (1..=limits::NAME_LENGTH).contains(&text.len()) && !text.contains(char::is_control);
        let has_names = variables.iter().all(|own| is_name(&own.comment) && seen.insert(&own.comment));
        for (index, bounds) in variables.iter().enumerate() {
            self.b.set_place(bounds.span.line as usize, 1);
            let is_integer = kinds.integers.iter().any(|kind| kind.contains(&index));
            let [mut lower, mut upper] = bounds.ends.clone().map(|end| end.ok());
            if kinds.binaries.contains(&index) {
                lower = lower.max(Some(BigRational::zero()));
                upper = upper.into_iter().chain([BigRational::one()]).min();
            }
            if is_integer {
                (lower, upper) = (lower.map(|end| end.ceil()), upper.map(|end| end.floor()));
            }
            // A model may be infeasible by its bounds alone, which is no error.
            if is_unmeetable(bounds) || lower.as_ref().zip(upper.as_ref()).is_some_and(|(lower, upper)| lower > upper) {
                self.b.require(self.b.any(&[]));
                upper = None;
            }
            let [lower, upper] = [lower, upper].map(|end| end.map(|end| self.b.fraction(end)));
            let domain = if is_integer { Domain::Integers(lower, upper) } else { Domain::Reals(lower, upper) };
            let name = if has_names { bounds.comment.clone() } else { format!("v{index}") };
            self.variables.push(self.b.unknown(&name, domain));
        }
        self.variables.resize(header.variables + header.defined_variables, self.b.number(0.0));
    }

    /// Requires a term to lie within bounds, and tells whether that is an equation.
    fn confine(&self, term: Term, bounds: &Bounds) -> bool {
        let (b, [lower, upper]) = (&self.b, bounds.ends.clone().map(|end| end.ok()));
        let is_equation = lower.is_some() && lower == upper;
        match [lower, upper].map(|end| end.map(|end| b.fraction(end))) {
            _ if is_unmeetable(bounds) => b.require(b.any(&[])),
            [Some(value), _] if is_equation => b.require(b.equal(term, value)),
            [lower, upper] => {
                lower.into_iter().for_each(|lower| b.require(b.less_equal(lower, term)));
                upper.into_iter().for_each(|upper| b.require(b.less_equal(term, upper)));
            }
        }
        is_equation
    }

    fn number(&self, Body { linear, expression }: &Body) -> Term {
        let b = &self.b;
        let is_absent = matches!(&expression[..], [(Item::Number(value), _)] if value.is_zero());
        let nonlinear = (!is_absent).then(|| self.value(expression).number(b));
        // A zero coefficient only marks a variable of the expression.
        let linear = linear.iter().filter(|(_, coefficient)| !coefficient.is_zero());
        let product = |(index, coefficient): &(usize, BigRational)| {
            b.mul(b.fraction(coefficient.clone()), self.variables[*index])
        };
        fold(b, Binary::Add, &nonlinear.into_iter().chain(linear.map(product)).collect::<Vec<_>>())
    }

    /// Read backwards, prefix order has each operator after its operands.
    fn value(&self, expression: &[(Item, u32)]) -> Value {
        let mut stack = Vec::new();
        for (item, line) in expression.iter().rev() {
            self.b.set_place(*line as usize, 1);
            let value = match item {
                Item::Number(value) => Value::Number(self.b.fraction(value.clone())),
                Item::Variable(index) => Value::Number(self.variables[*index]),
                Item::Operator(operator, count) => {
                    let operands: Vec<_> = stack.drain(stack.len() - count..).rev().collect();
                    operator.apply(&self.b, &operands)
                }
            };
            stack.push(value);
        }
        stack.pop().expect("an expression has a value")
    }
}

/// Whether a bound is the wrong infinity.
fn is_unmeetable(bounds: &Bounds) -> bool {
    matches!(bounds.ends, [Err(true), _] | [_, Err(false)])
}

//! The segments of an `.nl` file. Bounds come after the expressions, so all is read before anything is built.

use num_rational::BigRational;
use num_traits::Zero;

use super::header::Header;
use super::operators::{Arity, Operator, by_code};
use super::tokens::{Number, Tokens};
use crate::model::error::{Result, fail, quote};
use crate::model::problem::Span;

/// Suffixes that make special ordered sets. To pass over them would drop constraints.
const SET_SUFFIXES: [&str; 2] = ["sos", "sosno"];
/// Every pair of them is compared.
const MOST_DIFFERENT: usize = 1000;

#[derive(Debug)]
pub enum Item {
    Number(BigRational),
    /// Defined variables follow the others.
    Variable(usize),
    /// With the number of its operands.
    Operator(Operator, usize),
}

/// A linear part plus an expression.
#[derive(Debug, Default)]
pub struct Body {
    pub linear: Vec<(usize, BigRational)>,
    /// In prefix order, each with its line; empty until its segment is read.
    pub expression: Vec<(Item, u32)>,
}

#[derive(Debug)]
pub struct Bounds {
    pub ends: [Number; 2],
    /// Pyomo can give a variable's name here.
    pub comment: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Program {
    pub header: Header,
    pub variables: Vec<Bounds>,
    /// With their indices, each after those that it uses.
    pub definitions: Vec<(usize, Body)>,
    pub constraints: Vec<Body>,
    pub ranges: Vec<Bounds>,
    pub logical_constraints: Vec<Body>,
    /// With whether each is to be maximised.
    pub objectives: Vec<(Body, bool)>,
    /// For each variable, whether it may be used yet.
    is_known: Vec<bool>,
}

impl Program {
    /// `size` is the file's, which bounds every true count.
    pub(super) fn read(header: Header, tokens: &mut dyn Tokens, size: usize) -> Result<Self> {
        let Header { variables, constraints, objectives, logical_constraints, defined_variables, .. } = header;
        if [variables, constraints, objectives, logical_constraints, defined_variables]
            .iter()
            .any(|&count| count > size)
        {
            return fail(Span::START, "the header declares more than this file can hold; it may be cut short");
        }
        let bodies = |count| std::iter::repeat_with(Body::default).take(count);
        let mut program = Self {
            header,
            constraints: bodies(constraints).collect(),
            logical_constraints: bodies(logical_constraints).collect(),
            objectives: bodies(objectives).map(|body| (body, false)).collect(),
            is_known: (0..variables + defined_variables).map(|index| index < variables).collect(),
            ..Self::default()
        };
        while let Some(key) = tokens.try_key()? {
            program.segment(key, tokens)?;
        }
        let is_unread = |body: &Body| body.expression.is_empty();
        let lacks = [
            (program.variables.len() < variables, "the variables' bounds (`b`)"),
            (program.ranges.len() < constraints, "the constraints' bounds (`r`)"),
            (program.constraints.iter().any(is_unread), "a constraint (`C`)"),
            (program.logical_constraints.iter().any(is_unread), "a logical constraint (`L`)"),
            (program.objectives.iter().any(|(body, _)| is_unread(body)), "an objective (`O`)"),
            (program.linear_terms() != program.header.linear_terms, "some linear terms (`J`, `G`), or has too many"),
        ];
        match lacks.iter().find(|(is_lacking, _)| *is_lacking) {
            Some((_, part)) => fail(tokens.span(), format!("by its header, the file lacks {part}")),
            None => Ok(program),
        }
    }

    fn linear_terms(&self) -> [usize; 2] {
        let of_objectives = self.objectives.iter().map(|(body, _)| body.linear.len()).sum();
        [self.constraints.iter().map(|body| body.linear.len()).sum(), of_objectives]
    }

    fn segment(&mut self, key: char, tokens: &mut dyn Tokens) -> Result<()> {
        let Header { variables, constraints, objectives, logical_constraints, .. } = self.header;
        match key {
            'C' => {
                let index = tokens.index(constraints, "constraint")?;
                self.constraints[index].expression = self.expression(tokens)?;
            }
            'L' => {
                let index = tokens.index(logical_constraints, "logical constraint")?;
                self.logical_constraints[index].expression = self.expression(tokens)?;
            }
            'O' => {
                let index = tokens.index(objectives, "objective")?;
                self.objectives[index].1 = tokens.count()? != 0;
                self.objectives[index].0.expression = self.expression(tokens)?;
            }
            'V' => {
                let (index, terms) = (tokens.index(self.is_known.len(), "variable")?, tokens.count()?);
                tokens.count()?;
                if self.is_known[index] {
                    return fail(tokens.span(), format!("variable {index} is defined already"));
                }
                let body = Body { linear: self.linear(terms, tokens)?, expression: self.expression(tokens)? };
                self.definitions.push((index, body));
                self.is_known[index] = true;
            }
            'J' => {
                let (index, terms) = (tokens.index(constraints, "constraint")?, tokens.count()?);
                self.constraints[index].linear = self.linear(terms, tokens)?;
            }
            'G' => {
                let (index, terms) = (tokens.index(objectives, "objective")?, tokens.count()?);
                self.objectives[index].0.linear = self.linear(terms, tokens)?;
            }
            'b' => self.variables = (0..variables).map(|_| bounds(tokens)).collect::<Result<_>>()?,
            'r' => self.ranges = (0..constraints).map(|_| bounds(tokens)).collect::<Result<_>>()?,
            // Starting values, and the shape of the Jacobian.
            'x' | 'd' => skip_values(tokens.count()?, true, tokens)?,
            'k' | 'K' => (0..tokens.count()?).try_for_each(|_| tokens.row().and_then(|()| tokens.count().map(drop)))?,
            'S' => {
                let (kind, count, name) = (tokens.count()?, tokens.count()?, tokens.name()?);
                if count > 0 && SET_SUFFIXES.contains(&name.as_str()) {
                    let advice = "write them with binary variables";
                    return fail(
                        tokens.span(),
                        format!("special ordered sets ({}) are not supported; {advice}", quote(&name)),
                    );
                }
                skip_values(count, kind & 4 != 0, tokens)?;
            }
            'F' => {
                (0..3).try_for_each(|_| tokens.integer(4).map(drop))?;
                let name = tokens.name()?;
                return fail(tokens.span(), format!("the imported function {} is not supported", quote(&name)));
            }
            _ => return fail(tokens.span(), format!("no segment opens with {}", quote(&key.to_string()))),
        }
        Ok(())
    }

    fn variable(&self, tokens: &mut dyn Tokens) -> Result<usize> {
        match tokens.index(self.is_known.len(), "variable")? {
            index if self.is_known[index] => Ok(index),
            index => fail(tokens.span(), format!("variable {index} is used before it is defined")),
        }
    }

    fn linear(&self, terms: usize, tokens: &mut dyn Tokens) -> Result<Vec<(usize, BigRational)>> {
        (0..terms).map(|_| tokens.row().and_then(|()| Ok((self.variable(tokens)?, tokens.number()?)))).collect()
    }

    fn expression(&self, tokens: &mut dyn Tokens) -> Result<Vec<(Item, u32)>> {
        let (mut items, mut missing) = (Vec::new(), 1usize);
        while missing > 0 {
            let (key, line) = (tokens.key()?, tokens.span().line);
            let item = match key {
                'n' => Item::Number(tokens.number()?),
                's' | 'l' => {
                    Item::Number(BigRational::from_integer(tokens.integer(if key == 's' { 2 } else { 4 })?.into()))
                }
                'v' => Item::Variable(self.variable(tokens)?),
                'o' => operator(tokens)?,
                'f' | 'h' => return fail(tokens.span(), "imported functions and strings are not supported"),
                _ => {
                    return fail(
                        tokens.span(),
                        format!("expected an expression, but this is {}", quote(&key.to_string())),
                    );
                }
            };
            missing = (missing - 1).saturating_add(if let Item::Operator(_, operands) = item { operands } else { 0 });
            items.push((item, line));
        }
        Ok(items)
    }
}

fn operator(tokens: &mut dyn Tokens) -> Result<Item> {
    let code = tokens.count()?;
    let (operator, arity) = by_code(code).or_else(|name| match name {
        Some(name) => fail(tokens.span(), format!("the operator `{name}` (o{code}) is not supported")),
        None => fail(tokens.span(), format!("there is no operator o{code}")),
    })?;
    let count = match arity {
        Arity::Fixed(count) => count,
        Arity::Listed => tokens.row().and_then(|()| tokens.count())?,
    };
    Ok(match operator {
        Operator::Fold(crate::interval::Binary::Add) if count == 0 => Item::Number(BigRational::zero()),
        _ if count == 0 => return fail(tokens.span(), format!("o{code} needs an operand")),
        Operator::AllDifferent | Operator::SomeSame if count > MOST_DIFFERENT => {
            return fail(tokens.span(), format!("`alldiff` takes at most {MOST_DIFFERENT} operands"));
        }
        // The count is of the slopes.
        Operator::PiecewiseLinear => Item::Operator(operator, count.saturating_mul(2)),
        _ => Item::Operator(operator, count),
    })
}

fn bounds(tokens: &mut dyn Tokens) -> Result<Bounds> {
    let (no_lower, no_upper) = (Err(false), Err(true));
    let ends = match tokens.key()? {
        '0' => [tokens.bound()?, tokens.bound()?],
        '1' => [no_lower, tokens.bound()?],
        '2' => [tokens.bound()?, no_upper],
        '3' => [no_lower, no_upper],
        '4' => tokens.bound().map(|value| [value.clone(), value])?,
        '5' => return fail(tokens.span(), "complementarity (`complements`) is not supported"),
        _ => return fail(tokens.span(), "expected a line of bounds, which opens with a digit from 0 to 4"),
    };
    Ok(Bounds { ends, comment: tokens.comment().to_owned(), span: tokens.span() })
}

/// Passes over rows of an index and a value.
fn skip_values(count: usize, is_real: bool, tokens: &mut dyn Tokens) -> Result<()> {
    for _ in 0..count {
        tokens.row()?;
        tokens.count()?;
        if is_real { tokens.decimal().map(drop) } else { tokens.integer(4).map(drop) }?;
    }
    Ok(())
}

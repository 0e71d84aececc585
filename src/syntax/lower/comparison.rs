//! Comparisons. One with an undefined side holds in neither polarity, so both sides stay in every part of it.

use std::cmp::Ordering;

use num_traits::Zero;

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use super::value::{Range, Value, mismatch};
use crate::interval::{Binary, Unary};
use crate::model::problem::{self, Expr, Span};
use crate::model::{Formula, NodeId, Relation};
use crate::syntax::error::Result;

/// `x in 1..8` with at most this many values is written as a choice, on which equations can be proved.
const FEW: i64 = 64;

impl<'a> Lowering<'a> {
    /// The sign of a constant, if it is known.
    pub fn sign(&self, node: NodeId) -> Option<Ordering> {
        if let Some(exact) = self.model.graph.exact(node) {
            return Some(exact.numer().cmp(&Zero::zero()));
        }
        let value = self.model.graph.enclosure(node)?;
        (value.lo() > 0.0).then_some(Ordering::Greater).or((value.hi() < 0.0).then_some(Ordering::Less))
    }

    #[inline(never)]
    pub fn comparison(
        &mut self,
        operands: &'a [Expr],
        relations: &[problem::Relation],
        scope: Scope,
        positive: bool,
    ) -> Result<Formula> {
        let values = self.values(operands, scope)?;
        self.compare_values(operands, &values, relations, positive)
    }

    #[inline(never)]
    fn compare_values(
        &mut self,
        operands: &[Expr],
        values: &[Value<'a>],
        relations: &[problem::Relation],
        positive: bool,
    ) -> Result<Formula> {
        let span = operands[0].span.to(operands[operands.len() - 1].span);
        let mut links = Vec::with_capacity(relations.len());
        for ((relation, sides), written) in relations.iter().zip(values.windows(2)).zip(operands.windows(2)) {
            let (sides, written) = ([sides[0], sides[1]], [&written[0], &written[1]]);
            links.push(match plain(*relation) {
                Some(relation) => self.relate(sides, if positive { relation } else { relation.negated() }, written)?,
                None => {
                    let membership = self.membership(sides, written)?;
                    self.unrelaxed(if positive { membership } else { membership.negated() })
                }
            });
        }
        let formula = if positive { Formula::all(links) } else { Formula::any(links) };
        self.forbid_in_formula(&formula, Uses::EXTREMUM | Uses::CHOICE, span)?;
        if !positive && self.formula_uses(&formula, Uses::MOMENT) {
            let hint = "to say that something happens at no time, write `forall s in [a, b]: ...`";
            self.warn(span, format!("a reading at an uncertain time is at one time, also under a negation; {hint}"));
        }
        Ok(formula)
    }

    fn relate(&mut self, sides: [Value; 2], relation: Relation, written: [&Expr; 2]) -> Result<Formula> {
        let direction = |negative| if negative { -1 } else { 1 };
        let difference = match sides {
            [Value::Number(left), Value::Number(right)] => self.binary(Binary::Sub, left, right, written[0].span)?,
            [Value::Number(finite), Value::Infinite { negative }] => self.if_defined(-direction(negative), finite),
            [Value::Infinite { negative }, Value::Number(finite)] => self.if_defined(direction(negative), finite),
            [Value::Number(_), other] => return Err(mismatch(written[1], other, "a number")),
            [other, _] => return Err(mismatch(written[0], other, "a number")),
        };
        let is_relaxable = !self.is_testing && sides.iter().all(|side| matches!(side, Value::Number(_)));
        Ok(match self.model.relaxation {
            Some(tolerance) if is_relaxable && relation == Relation::Equal => {
                self.relaxed_equation(difference, tolerance)
            }
            _ => {
                let comparison = self.against_zero(difference, relation);
                self.unrelaxed(comparison)
            }
        })
    }

    /// An equation that will be widened. If it is constant, it is made to say the same before that as after.
    fn relaxed_equation(&mut self, difference: NodeId, tolerance: f64) -> Formula {
        let graph = &mut self.model.graph;
        if graph.enclosure(difference).is_none() {
            return Formula::Compare(difference, Relation::Equal);
        }
        let (size, tolerance) = (graph.unary(Unary::Abs, difference), graph.decimal(tolerance));
        let excess = graph.sub(size, tolerance);
        match self.sign(excess) {
            Some(Ordering::Greater) => Formula::Compare(difference, Relation::Equal),
            Some(_) => Formula::Compare(self.integer_node(0), Relation::Equal),
            None => Formula::Compare(excess, Relation::LessEqual),
        }
    }

    /// The formula in a form that `relax` leaves as it is.
    fn unrelaxed(&self, formula: Formula) -> Formula {
        if self.model.relaxation.is_some() { formula.without_equations() } else { formula }
    }

    /// A constant is replaced by its sign, which an enclosure would lose if it underflows.
    pub fn against_zero(&mut self, difference: NodeId, relation: Relation) -> Formula {
        Formula::Compare(self.sign(difference).map_or(difference, |sign| self.integer_node(sign as i64)), relation)
    }

    fn if_defined(&mut self, value: i64, guard: NodeId) -> NodeId {
        let value = self.integer_node(value);
        self.model.graph.where_defined(value, guard)
    }

    fn membership(&mut self, sides: [Value; 2], written: [&Expr; 2]) -> Result<Formula> {
        let span = written[1].span;
        let Value::Number(element) = sides[0] else { return Err(mismatch(written[0], sides[0], "a number")) };
        match sides[1] {
            Value::Range(range) => {
                let element = self.guarded(element, range.bounds());
                self.within(element, range, span)
            }
            Value::List(list) => {
                self.spend(list.length, span)?;
                let number = |value: &Value| match *value {
                    Value::Number(node) => Ok(node),
                    other => Err(mismatch(written[1], other, "a list of numbers")),
                };
                let options = self.elements(list).iter().map(number).collect::<Result<Vec<_>>>()?;
                let element = self.guarded(element, options.iter().copied());
                self.one_of(element, &options, span)
            }
            other => Err(mismatch(written[1], other, "a range such as `[0, 1]` or `5 +- 0.1`")),
        }
    }

    /// `value`, made undefined wherever one of the others is.
    fn guarded(&mut self, value: NodeId, others: impl Iterator<Item = NodeId>) -> NodeId {
        let graph = &mut self.model.graph;
        others.fold(value, |value, other| if graph.is_total(other) { value } else { graph.where_defined(value, other) })
    }

    fn one_of(&mut self, element: NodeId, options: &[NodeId], span: Span) -> Result<Formula> {
        if options.is_empty() {
            return Ok(Formula::Compare(self.if_defined(1, element), Relation::Less));
        }
        let equations = options.iter().map(|&option| self.offset(element, Relation::Equal, option, span));
        Ok(Formula::any(equations.collect::<Result<Vec<_>>>()?))
    }

    pub fn offset(&mut self, left: NodeId, relation: Relation, right: NodeId, span: Span) -> Result<Formula> {
        let difference = self.binary(Binary::Sub, left, right, span)?;
        Ok(self.against_zero(difference, relation))
    }

    fn within(&mut self, element: NodeId, range: Range, span: Span) -> Result<Formula> {
        let is_constant = self.model.graph.enclosure(element).is_some();
        if let Some((first, last)) = self.whole_ends(range).filter(|(first, last)| last - first < FEW && !is_constant) {
            let options: Vec<_> = (first..=last).map(|whole| self.integer_node(whole)).collect();
            self.spend(options.len(), span)?;
            return self.one_of(element, &options, span);
        }
        let mut parts = Vec::with_capacity(2);
        for (bound, relation) in [(range.lower, Relation::GreaterEqual), (range.upper, Relation::LessEqual)] {
            if let Some(bound) = bound {
                parts.push(self.offset(element, relation, bound, span)?);
            }
        }
        if range.integer {
            // An inequality, so that it does not count among the equations of a system.
            let floor = self.unary(Unary::Floor, element, span)?;
            parts.push(self.offset(element, Relation::LessEqual, floor, span)?);
        } else if parts.is_empty() {
            parts.push(Formula::Compare(self.if_defined(1, element), Relation::Greater));
        }
        Ok(Formula::all(parts))
    }
}

/// The relation to zero of the sides' difference; `None` for `in`.
fn plain(relation: problem::Relation) -> Option<Relation> {
    Some(match relation {
        problem::Relation::Equal => Relation::Equal,
        problem::Relation::NotEqual => Relation::NotEqual,
        problem::Relation::Less => Relation::Less,
        problem::Relation::LessEqual => Relation::LessEqual,
        problem::Relation::Greater => Relation::Greater,
        problem::Relation::GreaterEqual => Relation::GreaterEqual,
        problem::Relation::In => return None,
    })
}

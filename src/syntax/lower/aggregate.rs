//! Numbers made by a binder: sums and products, and least or greatest values, written out or as inner optima.

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use crate::interval::Binary as Operator;
use crate::model::problem::{Binding, Form, Span};
use crate::model::{self, Extremum, Formula, NodeId, Sense};
use crate::syntax::error::Result;

impl<'a> Lowering<'a> {
    /// `sum`, `prod`, `min` or `max` with binders.
    #[inline(never)]
    pub fn aggregate(&mut self, binding: &'a Binding, span: Span, scope: Scope) -> Result<NodeId> {
        let operator = match binding.form {
            Form::Sum => Operator::Add,
            Form::Prod => Operator::Mul,
            Form::Min => Operator::Min,
            _ => Operator::Max,
        };
        let is_extremum = matches!(operator, Operator::Min | Operator::Max);
        if is_extremum && self.count_rounds(binding, scope)?.is_none() {
            return self.extremum(binding, span, scope);
        }
        let mut operands = Vec::new();
        for inner in self.instances(binding, scope)? {
            let condition = self.condition(binding, inner)?;
            match (self.decided(&condition), &binding.condition) {
                (Some(false), _) => {}
                (None, _) if is_extremum => return self.extremum(binding, span, scope),
                (None, Some(written)) => {
                    let options =
                        [self.number(&binding.body, inner)?, self.integer_node(i64::from(operator == Operator::Mul))];
                    operands.push(self.select(&condition, options, written)?);
                }
                _ => operands.push(self.number(&binding.body, inner)?),
            }
        }
        self.join(operator, &operands, span)
    }

    fn condition(&mut self, binding: &'a Binding, scope: Scope) -> Result<Formula> {
        let Some(condition) = &binding.condition else { return Ok(Formula::TRUE) };
        // In a sum it chooses between a term and zero. In a `min` or `max` it is a constraint on the inner set.
        let is_test = matches!(binding.form, Form::Sum | Form::Prod);
        self.as_test_if(is_test, |this| this.formula(condition, scope, true))
    }

    #[inline(never)]
    fn extremum(&mut self, binding: &'a Binding, span: Span, scope: Scope) -> Result<NodeId> {
        let mut bindings = Vec::new();
        let scope = self.bind_all(&binding.binders, scope, &mut bindings)?;
        let condition = self.condition(binding, scope)?;
        let variables: Vec<_> = bindings.iter().map(|own| own.variable).collect();
        let condition =
            Formula::all(self.bind_moments(vec![condition], &variables, span)?.into_iter().map(|own| own.1));
        let body = self.number(&binding.body, scope)?;
        // Over whole numbers it means what it would written out.
        let is_strict = variables.iter().all(|&variable| self.model.variable(variable).integer);
        let sense = if binding.form == Form::Min { Sense::Minimize } else { Sense::Maximize };
        self.add_extremum(sense, (bindings, condition), body, is_strict, span)
    }

    pub fn add_extremum(
        &mut self,
        sense: Sense,
        (bindings, condition): (Vec<model::Binding>, Formula),
        body: NodeId,
        is_strict: bool,
        span: Span,
    ) -> Result<NodeId> {
        self.forbid(body, Uses::RUNNING | Uses::MOMENT, span)?;
        self.forbid_in_formula(&condition, Uses::RUNNING, span)?;
        let name = if sense == Sense::Minimize { "min" } else { "max" };
        let value = self.add_stand_in(name, &[body], Uses::EXTREMUM, span)?;
        self.model.extrema.push(Extremum { value, sense, bindings, condition, body, is_strict });
        Ok(self.model.graph.variable(value))
    }
}

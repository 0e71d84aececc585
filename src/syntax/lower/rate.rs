//! Derivatives as values: `diff(e, x)`, and `x'` or `next x` outside their own equation.
//!
//! The rules of calculus hold only off kinks, and a state that slides along a jump of its right side moves at none of
//! that side's values. On a kink or a jump nothing is claimed.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use super::value::Range;
use crate::interval::{Binary, Unary};
use crate::model::problem::{self, Expr, Span};
use crate::model::{Branch, Formula, Graph, Node, NodeId, Relation, Smoothness};
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

const INSIDE_A_STATE: &str = "`diff` cannot look inside a state at a time";

impl<'a> Lowering<'a> {
    #[inline(never)]
    pub fn differentiate(&mut self, expression: &'a Expr, by: &'a Expr, scope: Scope) -> Result<NodeId> {
        let [root, node] = [self.number(expression, scope)?, self.number(by, scope)?];
        let Some(variable) = self.as_variable(node).filter(|&own| !self.is_kind(own, Uses::RATE)) else {
            return fail(by.span, format!("`diff` needs a variable to differentiate by, and {} is none", quoted(by)));
        };
        let root = self.with_right_sides(root, expression.span)?;
        if self.is_kind(variable, Uses::TIME) && self.uses(root, Uses::STATE | Uses::INPUT) {
            return fail(expression.span, "`diff` cannot follow a state or an input through time; write `x'`");
        }
        if self.uses(root, Uses::EXTREMUM | Uses::CHOICE) {
            return fail(expression.span, "`diff` cannot look inside `cases`, or a `min` or `max` over a range");
        }
        if self.is_kind(variable, Uses::UNKNOWN | Uses::PARAMETER) && self.uses(root, Uses::SAMPLE) {
            self.motion.differentiated.push((variable, expression.span));
        }
        let nodes = self.reachable(&[root], expression.span)?;
        let graph = &mut self.model.graph;
        let needs_whole = |&(power, exponent): &(NodeId, NodeId)| {
            nodes.binary_search(&power).is_ok() && graph.variables_of(&[exponent]).contains(&variable)
        };
        if self.model.variables[variable.index()].integer && self.whole_powers.iter().any(needs_whole) {
            let cause = "stands in the exponent of a base that may not be positive";
            return fail(by.span, format!("`diff` is the derivative over the reals, but {} {cause}", quoted(by)));
        }
        let Some(rate) = graph.derivative(root, variable) else { return fail(expression.span, INSIDE_A_STATE) };
        let is_smooth = graph.smooth_points(root, |own| own == variable, Smoothness::Differentiable);
        let rate = graph.known_where(is_smooth, rate);
        Ok(graph.where_defined(rate, root))
    }

    /// A reading depends on all that the equations and the initial values name, though its node does not show it.
    pub fn check_differentiated(&self) -> Result<()> {
        let Some(dynamics) = self.model.dynamics.as_ref().filter(|_| !self.motion.differentiated.is_empty()) else {
            return Ok(());
        };
        let mut roots = dynamics.initial.expressions();
        for branch in dynamics.states.iter().flat_map(|state| &state.branches) {
            roots.extend(branch.guard.expressions().into_iter().chain([branch.value]));
        }
        let named = self.model.graph.variables_of(&roots);
        let hidden = self.motion.differentiated.iter().find(|(variable, _)| named.contains(variable));
        hidden.map_or(Ok(()), |&(_, span)| fail(span, INSIDE_A_STATE))
    }

    /// `x'` or `next x` as a value: the state above `x`, or the right side of its equation.
    #[inline(never)]
    pub fn rate(&mut self, whole: &Expr, operand: &'a Expr, scope: Scope) -> Result<NodeId> {
        if let Some(name) = operand.as_name()
            && self.find(name, operand.span, scope)?.is_none()
        {
            let hint = "an equation is a statement of its own, with the derivative or next value alone on its left";
            return fail(whole.span, format!("{} has no equation; {hint}", quoted(whole)));
        }
        let node = self.number(operand, scope)?;
        let place = self.as_variable(node).and_then(|variable| self.motion.places.get(&variable));
        let written = place.and_then(|place| self.motion.in_terms_of_rates.get(place)).copied();
        let place = place.copied();
        let is_next = whole.under(problem::Unary::Next).is_some();
        let Some(state) =
            place.filter(|_| is_next == self.motion.discrete).map(|place| self.motion.states[place].clone())
        else {
            let hint = "`diff(e, x)` differentiates an expression";
            return fail(whole.span, format!("{} has no equation; {hint}", quoted(whole)));
        };
        if let Some(right) = written.filter(|&right| !self.may_jump(right)) {
            return Ok(right);
        }
        let (name, right) = match &state.branches[..] {
            [only] if only.guard == Formula::TRUE => {
                (format!("{}'", self.model.variable(state.variable).name), only.value)
            }
            _ => {
                let rule = "can be used only after its equation, if that has no `cases`";
                return fail(whole.span, format!("{} {rule}", quoted(whole)));
            }
        };
        self.reachable(&[right], whole.span)?;
        if is_next || !self.may_jump(right) {
            return Ok(right);
        }
        let variable = self.add_stand_in(&name, &[], Uses::RATE, whole.span)?;
        self.rates.insert(variable, right);
        Ok(self.model.graph.variable(variable))
    }

    /// Where an expression has no jump as the states move.
    fn continuity(&mut self, root: NodeId) -> NodeId {
        let places = &self.motion.places;
        self.model.graph.smooth_points(root, |variable| places.contains_key(&variable), Smoothness::Continuous)
    }

    fn may_jump(&mut self, root: NodeId) -> bool {
        let continuity = self.continuity(root);
        !self.model.graph.is(continuity, 1.0)
    }

    /// The expression with each derivative taken for its right side.
    pub fn with_right_sides(&mut self, root: NodeId, span: Span) -> Result<NodeId> {
        self.replace_rates(root, span, |_, right| right)
    }

    /// An expression that is to be read at a time, with the derivatives in it written out.
    pub fn with_rates_at_a_time(&mut self, root: NodeId, span: Span) -> Result<NodeId> {
        self.replace_rates(root, span, |this, right| {
            let continuity = this.continuity(right);
            this.model.graph.known_where(continuity, right)
        })
    }

    /// The same for a branch of an equation. A sliding state moves at a mixture of the fields on both sides, and so does
    /// the whole system. Its right side may therefore stand for it in a sum, as a mixture of sums is a sum of mixtures.
    /// Any other use needs a second branch, on the jumps, for all the values between.
    pub fn with_rates_in_a_branch(&mut self, branch: Branch, span: Span) -> Result<Vec<Branch>> {
        let in_guard = self.formula_uses(&branch.guard, Uses::RATE);
        if !in_guard && !self.uses(branch.value, Uses::RATE) {
            return Ok(vec![branch]);
        }
        let rates = self.variables_of(&[branch.guard.expressions(), vec![branch.value]].concat(), Uses::RATE, span)?;
        let mut values: FxHashMap<_, _> = rates.iter().map(|&rate| (rate, self.rates[&rate])).collect();
        let written_out = |graph: &mut Graph, values: &FxHashMap<_, _>| {
            let mut replace = |root| graph.substitute(root, |variable| values.get(&variable).copied());
            Branch { guard: branch.guard.map_expressions(&mut replace), value: replace(branch.value) }
        };
        let plain = written_out(&mut self.model.graph, &values);
        if !in_guard && self.is_linear_in_rates(branch.value, span)? {
            return Ok(vec![plain]);
        }
        let mut jumps = Vec::new();
        for rate in rates {
            let (right, graph) = (self.rates[&rate], &mut self.model.graph);
            let [yes, no] = [1.0, -1.0].map(|value| graph.number(value));
            let continuity = self.continuity(right);
            jumps.push(Formula::Compare(self.model.graph.select(continuity, no, yes), Relation::Greater));
            values.insert(rate, self.bridged(right, span)?);
        }
        let Branch { guard, value } = written_out(&mut self.model.graph, &values);
        self.motion.is_widened = true;
        Ok(vec![plain, Branch { guard: Formula::all([guard, Formula::any(jumps)]), value }])
    }

    /// The expression with each jump bridged by an input that runs from one side of it to the other. That is continuous in
    /// the inputs, so it takes every mixture of the values around a point.
    fn bridged(&mut self, root: NodeId, span: Span) -> Result<NodeId> {
        let jumps = |node: &Node| {
            matches!(
                node,
                Node::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _)
                    | Node::Binary(Binary::Atan2, ..)
                    | Node::Select(_)
            )
        };
        let [zero, one] = [0, 1].map(|end| self.integer_node(end));
        let mut shares = Vec::new();
        for id in self.reachable(&[root], span)? {
            if jumps(self.model.graph.node(id)) {
                let range = Range { lower: Some(zero), upper: Some(one), integer: false };
                let input = self.add_ranging("share".to_owned(), range, Uses::INPUT, span)?;
                self.motion.inputs.push(input);
                shares.push(self.model.graph.variable(input.variable));
            }
        }
        Ok(self.model.graph.rewrite(&[root], |graph, node| {
            let [from, to] = match *node {
                Node::Unary(Unary::Sign, _) => [graph.neg(one), one],
                Node::Unary(Unary::Floor, x) => [graph.sub(x, one), x],
                Node::Unary(Unary::Ceil, x) => [x, graph.add(x, one)],
                Node::Binary(Binary::Atan2, ..) => {
                    let pi = graph.pi();
                    [graph.neg(pi), pi]
                }
                Node::Select([_, then, otherwise]) => [then, otherwise],
                _ => return None,
            };
            let width = graph.sub(to, from);
            let part = graph.mul(shares.pop()?, width);
            Some(graph.add(from, part))
        })[0])
    }

    fn is_linear_in_rates(&mut self, root: NodeId, span: Span) -> Result<bool> {
        for id in self.reachable(&[root], span)? {
            let is_linear = match self.model.graph.node(id).clone() {
                Node::Variable(_) | Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => true,
                Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) if self.uses(id, Uses::RATE) => {
                    let factor = if operator == Binary::Mul && self.uses(b, Uses::RATE) { a } else { b };
                    !self.uses(factor, Uses::RATE) && !self.may_jump(factor)
                }
                _ => !self.uses(id, Uses::RATE),
            };
            if !is_linear {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn replace_rates(
        &mut self,
        root: NodeId,
        span: Span,
        value: impl Fn(&mut Self, NodeId) -> NodeId,
    ) -> Result<NodeId> {
        if !self.uses(root, Uses::RATE) {
            return Ok(root);
        }
        let mut values = FxHashMap::default();
        for variable in self.variables_of(&[root], Uses::RATE, span)? {
            values.insert(variable, value(self, self.rates[&variable]));
        }
        Ok(self.model.graph.substitute(root, |variable| values.get(&variable).copied()))
    }
}

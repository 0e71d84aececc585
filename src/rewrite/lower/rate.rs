//! Derivatives as values: `diff(e, x)`, and `x'` or `next x` outside their own equation.
//!
//! The rules of calculus hold only off kinks, and a state that slides along a jump of its right side moves at none of
//! that side's values. On a kink or a jump nothing is claimed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lowering::Lowering;
use crate::interval::{Binary, Interval, Unary};
use crate::model::error::{Result, fail};
use crate::model::{Binding, Branch, Dynamics, Formula, Graph, Node, NodeId, Relation, Smoothness, VariableId};

const INSIDE_A_STATE: &str = "`diff` cannot look inside a state at a time";

impl Lowering<'_> {
    pub fn differentiate(&mut self, root: NodeId, variable: VariableId) -> Result<NodeId> {
        let root = self.with_right_sides(root)?;
        let nodes = self.reachable(&[root])?;
        let graph = &mut self.model.graph;
        if nodes.iter().any(|&id| matches!(graph.node(id), Node::State(..))) {
            self.differentiated.push((variable, self.span));
        }
        let needs_whole = |&(power, exponent): &(NodeId, NodeId)| {
            nodes.binary_search(&power).is_ok() && graph.variables_of(&[exponent]).contains(&variable)
        };
        let by = &self.model.variables[variable.index()];
        if by.integer && self.whole_powers.iter().any(needs_whole) {
            let cause = "stands in the exponent of a base that may not be positive";
            return fail(self.span, format!("`diff` is the derivative over the reals, but `{}` {cause}", by.name));
        }
        let Some(rate) = graph.derivative(root, variable) else { return fail(self.span, INSIDE_A_STATE) };
        let is_smooth = graph.smooth_points(root, |own| own == variable, Smoothness::Differentiable);
        let rate = graph.known_where(is_smooth, rate);
        Ok(graph.where_defined(rate, root))
    }

    /// A reading depends on the `var`s and `param`s that the equations and the initial values name, though its node does
    /// not show it.
    pub fn check_differentiated(&self, dynamics: &Dynamics) -> Result<()> {
        if self.differentiated.is_empty() {
            return Ok(());
        }
        let roots = [dynamics.initial.expressions(), dynamics.expressions()].concat();
        let mut named = self.model.graph.variables_of(&roots);
        named.retain(|&variable| {
            dynamics.parameters.iter().chain(&self.model.unknowns).any(|own| own.variable == variable)
        });
        let hidden = self.differentiated.iter().find(|(variable, _)| named.contains(variable));
        hidden.map_or(Ok(()), |&(_, span)| fail(span, INSIDE_A_STATE))
    }

    /// The rate of a state with this right side: that side, or if it may jump, a variable in its place.
    pub fn rate(&mut self, right: NodeId, written: &str) -> Result<NodeId> {
        self.reachable(&[right])?;
        let continuity = self.continuity_in_time(right);
        if self.model.graph.is(continuity, 1.0) {
            return Ok(right);
        }
        // Such a state has a second branch, on the jumps.
        if !self.is_linear_in_rates(right)? {
            return fail(self.span, format!("{written} can be used only after its equation, if that has no `cases`"));
        }
        let right = self.with_right_sides(right)?;
        let variable = self.add_stand_in("rate", &[])?;
        self.rates.insert(variable, right);
        Ok(self.model.graph.variable(variable))
    }

    /// The variables in the roots that stand for rates.
    fn rates_in(&mut self, roots: &[NodeId]) -> Result<Vec<VariableId>> {
        if self.rates.is_empty() {
            return Ok(Vec::new());
        }
        let mut variables = self.variables_of(roots)?;
        variables.retain(|variable| self.rates.contains_key(variable));
        Ok(variables)
    }

    /// Where an expression has no jump as the states move.
    fn continuity(&mut self, root: NodeId) -> NodeId {
        let places = &self.places;
        self.model.graph.smooth_points(root, |variable| places.contains_key(&variable), Smoothness::Continuous)
    }

    /// Where it has none as the time moves too. At one instant, a right side may differ from the state's derivative.
    fn continuity_in_time(&mut self, root: NodeId) -> NodeId {
        let (places, time) = (&self.places, self.statement.dynamics.as_ref().map(|dynamics| dynamics.time));
        let moves = |variable| places.contains_key(&variable) || Some(variable) == time;
        self.model.graph.smooth_points(root, moves, Smoothness::Continuous)
    }

    fn may_jump(&mut self, root: NodeId) -> bool {
        let continuity = self.continuity(root);
        !self.model.graph.is(continuity, 1.0)
    }

    /// The expression with each derivative taken for its right side.
    fn with_right_sides(&mut self, root: NodeId) -> Result<NodeId> {
        self.replace_rates(root, |_, right| right)
    }

    /// An expression that is to be read at a time, with the derivatives in it written out.
    pub fn with_rates_at_a_time(&mut self, root: NodeId) -> Result<NodeId> {
        self.replace_rates(root, |this, right| {
            let continuity = this.continuity_in_time(right);
            this.model.graph.known_where(continuity, right)
        })
    }

    /// The same for a branch of an equation. A sliding state moves at a mixture of the fields on both sides, and so does
    /// the whole system. Its right side may therefore stand for it in a sum, as a mixture of sums is a sum of mixtures.
    /// Any other use needs a second branch, on the jumps, for all the values between.
    pub fn with_rates_in_a_branch(&mut self, branch: Branch) -> Result<Vec<Branch>> {
        let in_guard = !self.rates_in(&branch.guard.expressions())?.is_empty();
        let mut rates = self.rates_in(&[branch.guard.expressions(), vec![branch.value]].concat())?;
        if rates.is_empty() {
            return Ok(vec![branch]);
        }
        let mut values: FxHashMap<_, _> = rates.iter().map(|&rate| (rate, self.rates[&rate])).collect();
        let written_out = |graph: &mut Graph, values: &FxHashMap<_, _>| {
            let mut replace = |root| graph.substitute(root, |variable| values.get(&variable).copied());
            Branch { guard: branch.guard.map_expressions(&mut replace), value: replace(branch.value) }
        };
        let plain = written_out(&mut self.model.graph, &values);
        // Nothing slides along a jump in time alone.
        rates.retain(|rate| self.may_jump(values[rate]));
        if rates.is_empty() || !in_guard && self.is_linear_in_rates(branch.value)? {
            return Ok(vec![plain]);
        }
        let mut jumps = Vec::new();
        for rate in rates {
            let (right, graph) = (self.rates[&rate], &mut self.model.graph);
            let [yes, no] = [1.0, -1.0].map(|value| graph.number(value));
            let continuity = self.continuity(right);
            jumps.push(Formula::Compare(self.model.graph.select(continuity, no, yes), Relation::Greater));
            values.insert(rate, self.bridged(right)?);
        }
        let Branch { guard, value } = written_out(&mut self.model.graph, &values);
        Ok(vec![plain, Branch { guard: Formula::all([guard, Formula::any(jumps)]), value }])
    }

    /// The expression with each jump bridged by an input that runs from one side of it to the other. That is continuous in
    /// the inputs, so it takes every mixture of the values around a point.
    fn bridged(&mut self, root: NodeId) -> Result<NodeId> {
        let jumps = |node: &Node| match node {
            Node::Unary(operator, _) => operator.singularity().is_step(),
            _ => matches!(node, Node::Binary(Binary::Atan2, ..) | Node::Select(_)),
        };
        let [zero, one] = [0, 1].map(|end| self.model.graph.integer(end));
        let mut shares = Vec::new();
        for id in self.reachable(&[root])? {
            if jumps(self.model.graph.node(id)) {
                let variable = self.model.add_variable("share", false);
                self.model.variables[variable.index()].hull = Interval::new(0.0, 1.0);
                self.bridges.push(Binding { variable, lower: Some(zero), upper: Some(one) });
                shares.push(self.model.graph.variable(variable));
            }
        }
        Ok(self.model.graph.rewrite(&[root], |graph, node| {
            let [from, to] = match *node {
                Node::Unary(Unary::Sign, _) => [graph.neg(one), one],
                Node::Unary(Unary::Floor, x) => [graph.sub(x, one), x],
                Node::Unary(Unary::Ceil, x) => [x, graph.add(x, one)],
                Node::Unary(operator, _) if operator.singularity().is_step() => {
                    let anything = graph.enclosed(Interval::ENTIRE);
                    [graph.neg(anything), anything]
                }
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

    fn is_linear_in_rates(&mut self, root: NodeId) -> Result<bool> {
        let mut with_rate = FxHashSet::default();
        for id in self.reachable(&[root])? {
            let node = self.model.graph.node(id).clone();
            let is_rate = matches!(node, Node::Variable(variable) if self.rates.contains_key(&variable));
            if !is_rate && !node.operands().iter().any(|operand| with_rate.contains(operand)) {
                continue;
            }
            with_rate.insert(id);
            let is_linear = match node {
                Node::Variable(_) | Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => true,
                Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) => {
                    let factor = if operator == Binary::Mul && with_rate.contains(&b) { a } else { b };
                    !with_rate.contains(&factor) && !self.may_jump(factor)
                }
                _ => false,
            };
            if !is_linear {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn replace_rates(&mut self, root: NodeId, value: impl Fn(&mut Self, NodeId) -> NodeId) -> Result<NodeId> {
        let rates = self.rates_in(&[root])?;
        if rates.is_empty() {
            return Ok(root);
        }
        let mut values = FxHashMap::default();
        for variable in rates {
            values.insert(variable, value(self, self.rates[&variable]));
        }
        Ok(self.model.graph.substitute(root, |variable| values.get(&variable).copied()))
    }
}

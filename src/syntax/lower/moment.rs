//! Readings at an uncertain time. Each `x([a, b])` in the text is one reading at one time, whatever uses it.
//!
//! Its time is a free variable until the formulas are whole, and is then bound by an `exists` round all its uses. That
//! `exists` stands outside every negation, and inside the loops and quantifiers in which the reading is written.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::scope::Scope;
use super::uses::Uses;
use super::value::Range;
use crate::model::problem::{Expr, Span};
use crate::model::{Binding, Formula, Node, NodeId, Quantifier, VariableId};
use crate::order::Order;
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

/// What makes a reading the same one: its place in the text, its round of the loops there, what it reads, and its range.
type Identity = (*const Expr, Vec<NodeId>, NodeId, [Option<NodeId>; 2]);

#[derive(Default)]
pub struct Moments {
    /// With the scope in which each was first met.
    known: FxHashMap<Identity, (VariableId, Scope)>,
    /// Those that no `exists` binds yet.
    free: FxHashMap<VariableId, Moment>,
}

#[derive(Clone, Copy)]
struct Moment {
    binding: Binding,
    /// The innermost bound variable for each of whose values there is a reading.
    anchor: Option<VariableId>,
}

impl<'a> Lowering<'a> {
    /// The time at which `root` is read.
    pub fn moment(&mut self, root: NodeId, range: Range, written: &'a Expr, scope: Scope) -> Result<NodeId> {
        let time = self.motion.time.expect("only states are read at a time");
        let range = Range {
            lower: range.lower.or(time.lower),
            upper: range.upper.or(time.upper),
            integer: range.integer || self.motion.discrete,
        };
        let mut dependencies = self.round(scope);
        self.spend(dependencies.len(), written.span)?;
        let identity = (&raw const *written, dependencies.clone(), root, [range.lower, range.upper]);
        if let Some(&(variable, first)) = self.moments.known.get(&identity) {
            if first != scope {
                let hint = "for a time of its own in each, write `exists s in ...`";
                self.warn(
                    written.span,
                    format!("all uses share one reading at one time in {}; {hint}", quoted(written)),
                );
            }
            return Ok(self.model.graph.variable(variable));
        }
        dependencies.extend(range.bounds().chain([root]));
        let anchor = self.variables_of(&dependencies, Uses::BOUND, written.span)?.into_iter().max();
        let name = self.model.variable(time.variable).name.clone();
        let binding = self.add_ranging(name, range, Uses::MOMENT, written.span)?;
        self.moments.known.insert(identity, (binding.variable, scope));
        self.moments.free.insert(binding.variable, Moment { binding, anchor });
        Ok(self.model.graph.variable(binding.variable))
    }

    /// Binds the uncertain times in formulas that must all hold. Those that share one are joined, and each result comes
    /// with the place of its first formula. `around` are the variables that are bound outside.
    pub fn bind_moments(
        &mut self,
        parts: Vec<Formula>,
        around: &[VariableId],
        span: Span,
    ) -> Result<Vec<(usize, Formula)>> {
        let roots: Vec<_> = parts.iter().flat_map(Formula::expressions).collect();
        if !roots.iter().any(|&root| self.uses(root, Uses::MOMENT)) {
            return Ok(parts.into_iter().enumerate().collect());
        }
        let moments = self.variables_of(&roots, Uses::MOMENT, span)?;
        if moments.iter().any(|moment| !self.moments.free.contains_key(moment)) {
            return fail(
                span,
                "a reading at an uncertain time in the `where` of a `min` or `max` cannot be used elsewhere",
            );
        }
        let bound = self.bind_among(parts, Formula::all, around, span)?;
        for moment in &moments {
            self.moments.free.remove(moment);
        }
        Ok(bound)
    }

    /// Gathers the parts of a conjunction or disjunction that share a time, and binds each group.
    fn bind_among(
        &mut self,
        parts: Vec<Formula>,
        join: fn(Vec<Formula>) -> Formula,
        around: &[VariableId],
        span: Span,
    ) -> Result<Vec<(usize, Formula)>> {
        // Each part leads to an earlier one of its group, or to itself.
        let mut leaders: Vec<usize> = (0..parts.len()).collect();
        let leader = |leaders: &[usize], start| {
            std::iter::successors(Some(start), |&at| (leaders[at] != at).then(|| leaders[at])).last().unwrap_or(start)
        };
        let (mut first_users, mut shared) = (FxHashMap::default(), Vec::new());
        for (place, part) in parts.iter().enumerate() {
            for moment in self.free_moments(part, around, span)? {
                let first = *first_users.entry(moment).or_insert(place);
                let ends = [first, place].map(|own| leader(&leaders, own));
                leaders[ends[0].max(ends[1])] = ends[0].min(ends[1]);
                shared.extend((first != place).then_some(moment));
            }
        }
        shared.order();
        shared.dedup();
        let mut groups = vec![(Vec::new(), Vec::new()); parts.len()];
        parts.into_iter().enumerate().for_each(|(place, part)| groups[leader(&leaders, place)].0.push(part));
        shared.into_iter().for_each(|moment| groups[leader(&leaders, first_users[&moment])].1.push(moment));
        let mut bound = Vec::new();
        for (place, (members, moments)) in groups.into_iter().enumerate().filter(|(_, group)| !group.0.is_empty()) {
            let around = [around, &moments].concat();
            let members = members.iter().map(|part| self.bind_within(part, &around, span)).collect::<Result<_>>()?;
            bound.push((place, self.at_some(&moments, join(members), span)?));
        }
        Ok(bound)
    }

    /// Binds the times that only this formula uses, each as far inside as it can be.
    fn bind_within(&mut self, formula: &Formula, around: &[VariableId], span: Span) -> Result<Formula> {
        if !self.formula_uses(formula, Uses::MOMENT) {
            return Ok(formula.clone());
        }
        let (mut here, mut around) = (Vec::new(), around.to_vec());
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                let join = if matches!(formula, Formula::And(_)) { Formula::all } else { Formula::any };
                let bound = self.bind_among(parts.clone(), join, &around, span)?;
                return Ok(join(bound.into_iter().map(|(_, part)| part).collect()));
            }
            Formula::AtLeast(_, parts) => {
                let mut seen = Vec::new();
                for part in parts {
                    let own = self.free_moments(part, &around, span)?;
                    here.extend(own.iter().filter(|moment| seen.contains(*moment)));
                    seen.extend(own);
                }
                here.order();
                here.dedup();
            }
            Formula::Compare(..) => here = self.free_moments(formula, &around, span)?,
            Formula::Quantified(quantifier, bindings, _) => {
                if *quantifier == Quantifier::Forall {
                    here = self.free_moments(formula, &around, span)?;
                }
                around.extend(bindings.iter().map(|binding| binding.variable));
            }
        }
        around.extend(&here);
        let parts = formula.parts().iter().map(|part| self.bind_within(part, &around, span));
        let mut parts = parts.collect::<Result<Vec<_>>>()?.into_iter();
        self.at_some(&here, formula.map_parts(|_| parts.next().unwrap_or_default()), span)
    }

    /// The times in a formula that could be bound just outside it.
    fn free_moments(&mut self, formula: &Formula, around: &[VariableId], span: Span) -> Result<Vec<VariableId>> {
        let mut moments = self.variables_of(&formula.expressions(), Uses::MOMENT, span)?;
        let is_anchored =
            |moment: &VariableId| self.moments.free[moment].anchor.is_none_or(|own| around.contains(&own));
        // A comparison has no inside, so whatever is left is bound there.
        moments.retain(|moment| {
            !around.contains(moment) && (is_anchored(moment) || matches!(formula, Formula::Compare(..)))
        });
        Ok(moments)
    }

    /// Where its range is empty a reading has no value, which a formula that protects it can bear.
    fn at_some(&mut self, moments: &[VariableId], mut body: Formula, span: Span) -> Result<Formula> {
        let mut bindings = Vec::new();
        for moment in moments.iter().rev() {
            let binding = self.moments.free[moment].binding;
            bindings.insert(0, binding);
            if !self.model.is_inhabited(&binding) && self.may_hold_without(&body, *moment) {
                let undefined = self.model.graph.undefined();
                let whole = exists(bindings.split_off(1), body);
                let unread = self
                    .rewrite_formula(&whole, span, |_, node| (*node == Node::Variable(*moment)).then_some(undefined))?;
                body = Formula::any([exists(std::mem::take(&mut bindings), whole), unread]);
            }
        }
        Ok(exists(bindings, body))
    }

    fn may_hold_without(&self, formula: &Formula, moment: VariableId) -> bool {
        let graph = &self.model.graph;
        let is_reading = |&node: &NodeId| {
            matches!(graph.node(node), Node::State(..)) && graph.variables_of(&[node]).contains(&moment)
        };
        match formula {
            Formula::Compare(node, _) => !graph.always_evaluated(&[*node]).iter().any(is_reading),
            Formula::And(parts) => parts.iter().all(|part| self.may_hold_without(part, moment)),
            Formula::Or(parts) => parts.iter().any(|part| self.may_hold_without(part, moment)),
            Formula::AtLeast(..) | Formula::Quantified(..) => true,
        }
    }
}

fn exists(bindings: Vec<Binding>, body: Formula) -> Formula {
    if bindings.is_empty() { body } else { Formula::Quantified(Quantifier::Exists, bindings, body.into()) }
}

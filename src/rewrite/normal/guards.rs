//! Where the rest of a conjunction keeps a comparison defined, its truth at undefined points does not matter.
//!
//! A counterexample to `x > -1 -> log(1 + x) <= x` may be a point without a logarithm. No box at -1 rules that out, but
//! algebra does, and the search can then pass over such points.

use super::clause::{Clause, Comparison};
use super::domain::Domain;
use crate::eval::Context;
use crate::interval::{Backend, Regularity};
use crate::model::{Binding, Formula, Node, NodeId, Quantifier};
use crate::rewrite::algebra::{PRESOLVE_FUEL, cylindrical, has_no_solution};

/// The most demands of operators that are put to algebra, each of which may take a millisecond or two.
const MAX_DEMANDS: usize = 16;
/// The most guards that are taken into account: the innermost.
const MAX_GUARDS: usize = 8;

/// Lets each guarded comparison count against its guards' conjunction where it is undefined. The clause keeps its truth.
pub fn trust_guards<B: Backend>(context: &mut Context<B>, domain: &Domain<B>, clause: &mut Clause) {
    Guards { context, domain, guards: Vec::new(), bindings: Vec::new(), demands_left: MAX_DEMANDS }
        .visit(clause, false);
}

struct Guards<'a, B: Backend> {
    context: &'a mut Context<B>,
    domain: &'a Domain<B>,
    /// The clause at hand matters only where these hold, and the variables lie within these bindings.
    guards: Vec<Formula>,
    bindings: Vec<Binding>,
    demands_left: usize,
}

impl<B: Backend> Guards<'_, B> {
    /// `is_negated` tells whether the clause counts against the conjunction of the innermost guard.
    fn visit(&mut self, clause: &mut Clause, is_negated: bool) {
        let (guards, bindings) = (self.guards.len(), self.bindings.len());
        match clause {
            Clause::Compare(own) if own.if_undefined != is_negated && self.is_kept_defined(own.value) => {
                own.if_undefined = is_negated;
            }
            Clause::Compare(_) => {}
            Clause::All(parts) => {
                for part in parts.iter() {
                    if let &Clause::Compare(Comparison { value, relation, .. }) = part
                        && self.context.model.graph.is_total(value)
                    {
                        self.guards.push(Formula::Compare(value, relation));
                    }
                }
                let is_negated = is_negated && self.guards.len() == guards;
                parts.iter_mut().for_each(|part| self.visit(part, is_negated));
            }
            Clause::Any(parts) | Clause::AtLeast(_, parts) => {
                parts.iter_mut().for_each(|part| self.visit(part, is_negated))
            }
            Clause::Exists { negated, bindings, body } => {
                self.bindings.extend(bindings.iter());
                self.visit(body, is_negated != *negated);
            }
        }
        self.guards.truncate(guards);
        self.bindings.truncate(bindings);
    }

    /// Whether a value that is not plainly defined on the domain is proved defined under the guards.
    fn is_kept_defined(&mut self, value: NodeId) -> bool {
        let graph = &self.context.model.graph;
        if self.guards.is_empty() || self.demands_left == 0 || graph.is_total(value) {
            return false;
        }
        // No operator's demand says where a state or an inner optimum has a value.
        let is_opaque =
            |&id: &NodeId| matches!(graph.node(id), Node::State(..) | Node::Variable(_)) && !graph.is_total(id);
        if graph.reachable(&[value]).iter().any(is_opaque)
            || self.domain.enclose(self.context, value).1 >= Regularity::Defined
        {
            return false;
        }
        let demands = self.context.model.graph.domain(&[value]);
        demands.conjuncts().iter().all(|demand| self.is_met(demand))
    }

    /// A value is undefined only where some demand is false, with its own sides defined.
    fn is_met(&mut self, demand: &Formula) -> bool {
        let Some(left) = self.demands_left.checked_sub(1) else { return false };
        self.demands_left = left;
        let Context { model, work, .. } = &mut *self.context;
        let variables = model.graph.variables_of(&demand.expressions());
        let bears_on_it =
            |guard: &&Formula| model.graph.variables_of(&guard.expressions()).iter().any(|own| variables.contains(own));
        let mut breach: Vec<_> = self.guards.iter().rev().filter(bears_on_it).take(MAX_GUARDS).cloned().collect();
        for binding in self.bindings.iter().filter(|binding| variables.contains(&binding.variable)) {
            breach.append(&mut model.graph.within_bounds(binding));
        }
        breach.push(demand.negated());
        if has_no_solution(model, &breach, work) {
            return true;
        }
        let breach = Formula::all(breach);
        let everywhere = |variable| Binding { variable, lower: None, upper: None };
        let bindings = model.graph.variables_of(&breach.expressions()).into_iter().map(everywhere).collect();
        let sentence =
            cylindrical::sentence_of(model, &Formula::Quantified(Quantifier::Exists, bindings, breach.into()), work);
        sentence.and_then(|own| cylindrical::decide(&own, PRESOLVE_FUEL, work)).is_some_and(|verdict| !verdict.holds)
    }
}

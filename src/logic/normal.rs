//! From a formula to an equivalent clause that is easier to decide.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, Comparison};
use crate::eval::Context;
use crate::interval::{Backend, Binary, Interval, Regularity, Tight, Unary};
use crate::model::{Binding, Formula, Graph, Node, NodeId, Quantifier, Relation, VariableId};

/// How many cases the alternatives under one quantifier may be written out into.
const MOST_CASES: usize = 64;

/// A new variable, the formula's own that it stands for, and the value of that one.
pub type Original = (VariableId, VariableId, NodeId);

pub struct Normaliser<'a, B: Backend> {
    pub context: &'a mut Context<B>,
    /// The range of every variable. The clause is equivalent to the formula within these.
    pub domain: Vec<Interval<B>>,
    /// Whether the equivalence needs the free variables to stay in their ranges.
    pub needs_domain: bool,
    originals: Vec<Original>,
    /// The new variables whose quantifier was rewritten freely. Their values need not be a witness of the formula.
    rewritten: FxHashSet<VariableId>,
}

impl<'a, B: Backend> Normaliser<'a, B> {
    pub fn new(context: &'a mut Context<B>) -> Self {
        let model = &context.model;
        let mut domain = vec![Interval::ENTIRE; model.variables.len()];
        for unknown in &model.unknowns {
            domain[unknown.variable.index()] = unknown.outer(&model.graph);
        }
        Self { context, domain, needs_domain: false, originals: Vec::new(), rewritten: FxHashSet::default() }
    }

    /// For a formula whose free variables have these values.
    pub fn at(context: &'a mut Context<B>, values: &[(VariableId, f64)]) -> Self {
        let mut normaliser = Self::new(context);
        values.iter().for_each(|&(variable, value)| normaliser.domain[variable.index()] = Interval::point(value));
        normaliser
    }

    /// The formula as it stands, but that each quantifier has new variables, with constant ranges.
    pub fn translate(&mut self, formula: &Formula) -> Clause {
        self.translate_with(formula, &mut FxHashMap::default())
    }

    /// Moves quantifiers inward and removes what variables it can.
    pub fn simplify(&mut self, clause: Clause) -> Clause {
        self.rewrite(clause, true)
    }

    /// As [`Self::simplify`], but a witness of each outermost "exists" stays one of the original.
    pub fn simplify_for_witness(&mut self, clause: Clause) -> Clause {
        self.rewrite(clause, false)
    }

    /// The new variables whose values in a witness of the simplified clause are those of a witness of the formula.
    pub fn witnesses(&self) -> Vec<Original> {
        self.originals.iter().copied().filter(|original| !self.rewritten.contains(&original.0)).collect()
    }

    fn rewrite(&mut self, clause: Clause, freely: bool) -> Clause {
        let mut each =
            |parts: Vec<Clause>| parts.into_iter().map(|part| self.rewrite(part, freely)).collect::<Vec<_>>();
        match clause {
            Clause::Compare(comparison) => {
                let vacuous = comparison.vacuous && !self.graph().is_total(comparison.value);
                Clause::Compare(Comparison { vacuous, ..comparison })
            }
            Clause::All(parts) => Clause::all(each(parts)),
            Clause::Any(parts) => Clause::any(each(parts)),
            Clause::AtLeast(count, parts) => Clause::AtLeast(count, each(parts)),
            Clause::Exists { denied, bindings, body } => {
                let clause = self.project(bindings, *body, MOST_CASES, freely || denied);
                if denied { clause.complement() } else { clause }
            }
        }
    }

    /// An equivalent of `exists bindings: body`, written out into `cases` cases at most. Unless `freely` is set, a
    /// witness of the result is one of the original.
    fn project(&mut self, mut bindings: Vec<Binding>, body: Clause, cases: usize, freely: bool) -> Clause {
        let mut conjuncts = gather(body, &mut bindings);
        if freely {
            self.rewritten.extend(bindings.iter().map(|binding| binding.variable));
        }
        if let [Clause::Any(_)] = conjuncts.as_slice() {
            return self.distribute(&bindings, conjuncts, 0, cases, freely);
        }
        while freely && self.solve_for_one(&mut bindings, &mut conjuncts) {}
        let mut results = Vec::new();
        for (bindings, conjuncts) in self.separate(bindings, conjuncts) {
            let branching = |part: &Clause| {
                let few = matches!(part, Clause::Any(options) if options.len() <= cases);
                few && (conjuncts.len() == 1 || self.offers_equation(part, &bindings))
            };
            results.push(if bindings.is_empty() {
                self.rewrite(Clause::all(conjuncts), freely)
            } else if let Some(place) = conjuncts.iter().position(branching) {
                self.distribute(&bindings, conjuncts, place, cases, freely)
            } else if let Some(value) = self.changes_sign(&bindings, &conjuncts).filter(|_| freely) {
                self.needs_domain = true;
                let reaches = |relation| Clause::exists(bindings.clone(), Clause::compare(value, relation));
                Clause::all([Relation::LessEqual, Relation::GreaterEqual].map(reaches))
            } else {
                Clause::exists(bindings, self.simplify(Clause::all(conjuncts)))
            });
        }
        Clause::all(results)
    }

    fn graph(&mut self) -> &mut Graph {
        &mut self.context.model.graph
    }

    fn is_integer(&self, variable: VariableId) -> bool {
        self.context.model.variable(variable).integer
    }

    fn translate_with(&mut self, formula: &Formula, values: &mut FxHashMap<VariableId, NodeId>) -> Clause {
        let mut each =
            |parts: &[Formula]| parts.iter().map(|part| self.translate_with(part, values)).collect::<Vec<_>>();
        match formula {
            Formula::And(parts) => Clause::all(each(parts)),
            Formula::Or(parts) => Clause::any(each(parts)),
            Formula::AtLeast(count, parts) => Clause::AtLeast(*count, each(parts)),
            Formula::Compare(value, relation) => {
                let value = self.renamed(*value, values);
                self.without_abs(value, *relation)
            }
            Formula::Quantified(quantifier, bindings, body) => {
                // "For all" is "there is no counterexample", and an undefined bound counts as one.
                let denied = *quantifier == Quantifier::Forall;
                let shadowed: Vec<_> = bindings.iter().map(|binding| values.get(&binding.variable).copied()).collect();
                let rebound: Vec<_> = bindings.iter().map(|binding| self.rebind(binding, values)).collect();
                let mut clause = self.translate_with(body, values);
                for (binding, value) in bindings.iter().zip(shadowed) {
                    values.remove(&binding.variable);
                    values.extend(value.map(|value| (binding.variable, value)));
                }
                if denied {
                    clause = clause.complement();
                }
                let (mut block, mut conjuncts) = (Vec::new(), vec![clause]);
                for Rebound { binding, within, defined } in rebound.into_iter().rev() {
                    block.push(binding);
                    conjuncts.extend(within);
                    match defined {
                        Some(defined) if denied => {
                            let inner = close(std::mem::take(&mut block), conjuncts);
                            conjuncts = vec![Clause::any([defined.complement(), inner])];
                        }
                        defined => conjuncts.extend(defined),
                    }
                }
                let clause = close(block, conjuncts);
                if denied { clause.complement() } else { clause }
            }
        }
    }

    fn renamed(&mut self, node: NodeId, values: &FxHashMap<VariableId, NodeId>) -> NodeId {
        if values.is_empty() { node } else { self.graph().substitute(node, |variable| values.get(&variable).copied()) }
    }

    /// `abs(e) <= c` is `e <= c and -e <= c`, and has no kink.
    fn without_abs(&mut self, value: NodeId, relation: Relation) -> Clause {
        let graph = self.graph();
        let inside = |node| if let Node::Unary(Unary::Abs, inner) = graph.node(node) { Some(*inner) } else { None };
        let small = matches!(relation, Relation::Less | Relation::LessEqual);
        let (parts, both) = match (graph.node(value).clone(), relation) {
            (_, Relation::Equal | Relation::NotEqual) => return Clause::compare(value, relation),
            (Node::Binary(Binary::Sub, left, right), _) => match (inside(left), inside(right)) {
                (Some(inner), _) => ([inner, graph.neg(inner)].map(|signed| graph.sub(signed, right)), small),
                (_, Some(inner)) => ([inner, graph.neg(inner)].map(|signed| graph.sub(left, signed)), !small),
                _ => return Clause::compare(value, relation),
            },
            _ => return Clause::compare(value, relation),
        };
        let parts = parts.map(|part| Clause::compare(part, relation));
        if both { Clause::all(parts) } else { Clause::any(parts) }
    }

    /// A new variable with a constant range that is not empty, in terms of which `values` then gives the binding's own.
    fn rebind(&mut self, original: &Binding, values: &mut FxHashMap<VariableId, NodeId>) -> Rebound {
        let [lower, upper] = [original.lower, original.upper].map(|end| end.map(|end| self.renamed(end, values)));
        let old = self.context.model.variable(original.variable).clone();
        let variable = self.context.model.add_variable(old.name, old.integer);
        let mut binding = Binding { variable, lower, upper };
        let reach = [lower, upper].map(|end| self.reach(end));
        let graph = &mut self.context.model.graph;
        let own = graph.variable(variable);
        let (mut value, mut within) = (own, Vec::new());
        let inner: Interval<Tight> = binding.inner(graph);
        if (if old.integer { inner.integers() } else { inner }).is_empty() {
            let [zero, one] = [0.0, 1.0].map(|number| graph.number(number));
            (binding.lower, binding.upper) = (Some(zero), None);
            match (lower, upper) {
                _ if old.integer => {
                    within = range_conditions(graph, own, [lower, upper]);
                    let ends = [reach[0].lo().floor(), reach[1].hi().ceil()];
                    let ends = if ends[0] <= ends[1] { ends } else { [0.0; 2] };
                    [binding.lower, binding.upper] = ends.map(|end| end.is_finite().then(|| graph.number(end)));
                }
                (Some(lower), Some(upper)) => {
                    let length = graph.sub(upper, lower);
                    let step = graph.mul(own, length);
                    value = graph.add(lower, step);
                    within.push(Clause::compare(length, Relation::GreaterEqual));
                    binding.upper = Some(one);
                }
                (Some(lower), None) => value = graph.add(lower, own),
                (None, Some(upper)) => value = graph.sub(upper, own),
                (None, None) => unreachable!("the whole line holds a double"),
            }
        }
        let partial: Vec<NodeId> = [lower, upper].into_iter().flatten().filter(|&end| !graph.is_total(end)).collect();
        let defined = (!partial.is_empty()).then(|| Clause::all(partial.iter().map(|&end| is_defined(graph, end))));
        self.domain.push(binding.outer(graph));
        self.originals.push((variable, original.variable, value));
        values.insert(original.variable, value);
        Rebound { binding, within, defined }
    }

    /// Encloses a bound on the whole domain.
    fn reach(&mut self, end: Option<NodeId>) -> Interval<B::Tight> {
        let Some(end) = end else { return Interval::ENTIRE };
        self.needs_domain |= self.graph().enclosure(end).is_none();
        self.on_domain(end).0
    }

    fn on_domain(&self, value: NodeId) -> (Interval<B::Tight>, Regularity) {
        let mut evaluator = self.context.tight_evaluator(&[value]);
        evaluator.evaluate_with(|variable| self.domain[variable.index()].cast());
        (evaluator.value(0), evaluator.regularity(0))
    }

    /// One case for each alternative of the conjunct at `place`.
    fn distribute(
        &mut self,
        bindings: &[Binding],
        mut conjuncts: Vec<Clause>,
        place: usize,
        cases: usize,
        freely: bool,
    ) -> Clause {
        let choice = conjuncts.remove(place);
        let cases = if conjuncts.is_empty() { cases } else { cases / choice.parts().len().max(1) };
        Clause::any(choice.parts().iter().map(|option| {
            let body = Clause::all(conjuncts.iter().chain([option]).cloned());
            self.project(bindings.to_vec(), body, cases, freely)
        }))
    }

    /// Whether the clause can hold through an equation in these variables. Only a conjunct of their quantifier is solved.
    fn offers_equation(&self, clause: &Clause, bindings: &[Binding]) -> bool {
        match clause {
            Clause::Compare(Comparison { relation: Relation::Equal, .. }) => {
                let variables = clause.variables(&self.context.model.graph);
                bindings.iter().any(|own| variables.contains(&own.variable) && !self.is_integer(own.variable))
            }
            Clause::Exists { denied: true, .. } => false,
            _ => clause.parts().iter().any(|part| self.offers_equation(part, bindings)),
        }
    }

    /// Removes a variable that an equation gives explicitly, if there is one.
    fn solve_for_one(&mut self, bindings: &mut Vec<Binding>, conjuncts: &mut Vec<Clause>) -> bool {
        for place in 0..conjuncts.len() {
            let Some(equation) = self.strict_equation(&conjuncts[place]) else { continue };
            let variables = self.graph().variables_of(&[equation]);
            for index in (0..bindings.len()).rev() {
                let Binding { variable, lower, upper } = bindings[index];
                if self.is_integer(variable) || !variables.contains(&variable) {
                    continue;
                }
                let graph = &mut self.context.model.graph;
                let Some(value) = isolate(graph, equation, variable) else { continue };
                conjuncts.remove(place);
                bindings.remove(index);
                conjuncts.iter_mut().for_each(|conjunct| conjunct.substitute(graph, variable, value));
                conjuncts.extend(range_conditions(graph, value, [lower, upper]));
                if lower.is_none() && upper.is_none() {
                    conjuncts.push(is_defined(graph, value));
                }
                return true;
            }
        }
        false
    }

    /// The expression of an equation that fails where it is undefined. Elsewhere a state may stand for many values.
    fn strict_equation(&self, clause: &Clause) -> Option<NodeId> {
        let Clause::Compare(Comparison { value, relation: Relation::Equal, vacuous }) = *clause else { return None };
        let graph = &self.context.model.graph;
        let has_state = || graph.reachable(&[value]).iter().any(|&node| matches!(graph.node(node), Node::State(..)));
        (graph.is_total(value) || !(vacuous || has_state())).then_some(value)
    }

    /// The expression of a lone equation that is continuous on a connected range: it has a zero there exactly if it
    /// reaches zero from both sides.
    fn changes_sign(&self, bindings: &[Binding], conjuncts: &[Clause]) -> Option<NodeId> {
        let [Clause::Compare(Comparison { value, relation: Relation::Equal, .. })] = *conjuncts else { return None };
        let connected = bindings.iter().all(|binding| !self.is_integer(binding.variable));
        (connected && self.on_domain(value).1 >= Regularity::Continuous).then_some(value)
    }

    /// Groups the conjuncts that share variables. Those that have none make a group without bindings, and a binding
    /// that nothing uses is dropped, as its range is not empty.
    fn separate(&self, bindings: Vec<Binding>, conjuncts: Vec<Clause>) -> Vec<(Vec<Binding>, Vec<Clause>)> {
        let mut groups: Vec<(Vec<Binding>, Vec<Clause>)> = vec![(Vec::new(), Vec::new())];
        for conjunct in conjuncts {
            let variables = conjunct.variables(&self.context.model.graph);
            let uses = |binding: &Binding| variables.binary_search(&binding.variable).is_ok();
            let mut merged: (Vec<Binding>, Vec<Clause>) = (bindings.iter().copied().filter(uses).collect(), Vec::new());
            if merged.0.is_empty() {
                groups[0].1.push(conjunct);
                continue;
            }
            for (shared, parts) in groups.extract_if(.., |group| group.0.iter().any(uses)) {
                merged.0.extend(shared.into_iter().filter(|binding| !uses(binding)));
                merged.1.extend(parts);
            }
            if !merged.1.contains(&conjunct) {
                merged.1.push(conjunct);
            }
            groups.push(merged);
        }
        groups
    }
}

/// A binding with a constant range, and what is left of the range that it stands for.
struct Rebound {
    binding: Binding,
    /// That the value is between its bounds.
    within: Vec<Clause>,
    /// That the bounds are defined.
    defined: Option<Clause>,
}

/// "Exists" over bindings that are listed innermost first, if there are any.
fn close(mut bindings: Vec<Binding>, conjuncts: Vec<Clause>) -> Clause {
    bindings.reverse();
    if bindings.is_empty() { Clause::all(conjuncts) } else { Clause::exists(bindings, Clause::all(conjuncts)) }
}

/// The conjuncts of a body, with the quantifiers among them moved out to join `bindings`.
fn gather(body: Clause, bindings: &mut Vec<Binding>) -> Vec<Clause> {
    let mut conjuncts = Vec::new();
    for conjunct in body.into_conjuncts() {
        if let Clause::Exists { denied: false, bindings: inner, body } = conjunct {
            bindings.extend(inner);
            conjuncts.extend(gather(*body, bindings));
        } else {
            conjuncts.push(conjunct);
        }
    }
    conjuncts
}

fn range_conditions(graph: &mut Graph, value: NodeId, ends: [Option<NodeId>; 2]) -> Vec<Clause> {
    let sides = ends.into_iter().zip([Relation::GreaterEqual, Relation::LessEqual]);
    sides.filter_map(|(end, relation)| Some(Clause::compare(graph.sub(value, end?), relation))).collect()
}

fn is_defined(graph: &mut Graph, value: NodeId) -> Clause {
    let one = graph.number(1.0);
    Clause::compare(graph.where_defined(one, value), Relation::Greater)
}

/// The value of the variable at which the expression is zero, if it occurs once, among sums and constant factors.
/// That value is defined exactly where the expression is.
fn isolate(graph: &mut Graph, equation: NodeId, variable: VariableId) -> Option<NodeId> {
    let goal = graph.variable(variable);
    let mut dependent = FxHashSet::from_iter([goal]);
    for node in graph.reachable(&[equation]) {
        if graph.node(node).operands().iter().any(|operand| dependent.contains(operand)) {
            dependent.insert(node);
        }
    }
    let (mut node, mut value) = (equation, graph.number(0.0));
    while node != goal {
        (node, value) = match *graph.node(node) {
            Node::Unary(Unary::Neg, inner) => (inner, graph.neg(value)),
            Node::Binary(operator, left, right) if dependent.contains(&left) != dependent.contains(&right) => {
                let on_left = dependent.contains(&left);
                let (inner, other) = if on_left { (left, right) } else { (right, left) };
                let factor = graph.enclosure(other).is_some_and(|constant| !constant.contains(0.0));
                match operator {
                    Binary::Add => (inner, graph.sub(value, other)),
                    Binary::Sub if on_left => (inner, graph.add(value, other)),
                    Binary::Sub => (inner, graph.sub(other, value)),
                    Binary::Mul if factor => (inner, graph.div(value, other)),
                    Binary::Div if factor && on_left => (inner, graph.mul(value, other)),
                    _ => return None,
                }
            }
            _ => return None,
        };
    }
    Some(value)
}

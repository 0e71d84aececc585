//! Which parts of a statement are needed, and which shared formulas are too costly to copy.
//!
//! A model's formulas are trees, as contractors and quantifiers work best on those. Copying is exponential at worst, as
//! when each of twenty `let`s uses the last twice. Then some shared formulas are kept in the graph instead, as a term
//! that is 1 where the formula is true and -1 where it is false.

use crate::model::error::Result;
use crate::model::limits;
use crate::model::problem::Span;
use crate::model::statement::{Entry, Formula, Id, Node, Statement, Task, Term, VariableId};

/// Copies that make the formulas up to this many times their shared size cost little.
const GROWTH: usize = 8;
/// So do trees of up to this size, whatever they grew from.
const SMALL_TREE: usize = 10_000;
/// Beyond that, a shared formula is kept in the graph once it has more nodes than this. Plain comparisons never are.
const LARGEST_COPY: usize = 32;

pub struct Plan {
    /// For each node, how many needed nodes use it, up to 2.
    users: Vec<u8>,
    /// For each node, whether it is a formula that is kept in the graph.
    indicators: Vec<bool>,
}

impl Plan {
    pub fn of(statement: &Statement) -> Result<Self> {
        let roots = roots(statement);
        let mut plan = Self { users: count_users(statement, &roots), indicators: vec![false; statement.node_count()] };
        let formulas =
            statement.ids().filter(|&id| plan.is_needed(id) && matches!(statement.node(id), Node::Formula(_)));
        let affordable = SMALL_TREE + GROWTH * formulas.count();
        if plan.tree_size(statement, &roots, usize::MAX) > affordable
            && plan.tree_size(statement, &roots, LARGEST_COPY) > limits::STATEMENT_NODES
        {
            return Err(limits::too_large(Span::START));
        }
        Ok(plan)
    }

    pub fn is_needed(&self, id: Id) -> bool {
        self.users[id.index()] > 0
    }

    pub fn is_indicator(&self, id: Id) -> bool {
        self.indicators[id.index()]
    }

    /// The size of all the trees, once each shared formula larger than `largest_copy` is made an indicator. One with a
    /// quantifier cannot be, as no term has its value. Nor can one that reads a state: its connectives tell at which
    /// times a trajectory must exist.
    fn tree_size(&mut self, statement: &Statement, roots: &[Id], largest_copy: usize) -> usize {
        let mut sizes = vec![0_usize; statement.node_count()];
        let mut must_copy = vec![false; statement.node_count()];
        let mut total = 0_usize;
        for id in statement.ids().filter(|id| self.users[id.index()] > 0) {
            let node = statement.node(id);
            must_copy[id.index()] = matches!(node, Node::Term(Term::At(..)) | Node::Formula(Formula::Quantified(..)))
                || node.operands().iter().any(|operand| must_copy[operand.index()]);
            let mut size = node.operands().iter().fold(0_usize, |sum, part| sum.saturating_add(sizes[part.index()]));
            let Node::Formula(formula) = node else {
                // The conditions of a term are trees of their own.
                total = total.saturating_add(size);
                continue;
            };
            if let Formula::If([test, ..]) = formula {
                size = size.saturating_add(sizes[test.0.index()]);
            }
            if size > largest_copy && self.users[id.index()] > 1 && !must_copy[id.index()] {
                self.indicators[id.index()] = true;
                total = total.saturating_add(std::mem::take(&mut size));
            }
            sizes[id.index()] = size.saturating_add(1);
        }
        roots.iter().fold(total, |sum, root| sum.saturating_add(sizes[root.index()]))
    }
}

/// The terms and formulas that the statement's question names.
fn roots(statement: &Statement) -> Vec<Id> {
    let mut variables: Vec<VariableId> = statement.unknowns.clone();
    let mut roots: Vec<Id> = statement.constraints.iter().map(|formula| formula.0).collect();
    match &statement.task {
        Task::Optimum { .. } | Task::Front { .. } => roots.extend(statement.task.costs().iter().map(|cost| cost.0)),
        Task::Range { variables: own, term } => {
            variables.extend(own.iter().map(|(variable, _)| variable));
            roots.push(term.0);
        }
        Task::Monitor(monitor) => {
            roots.extend(monitor.measures.iter().flat_map(|own| [own.relative.0, own.absolute.0]));
            roots.extend(monitor.relations.iter().chain(&monitor.start).map(|formula| formula.0));
        }
        Task::Paving | Task::Roots | Task::Truth | Task::Tube | Task::Narrow => {}
    }
    if let Some(dynamics) = &statement.dynamics {
        variables.extend(dynamics.parameters.iter().chain(&dynamics.inputs).chain([&dynamics.time]));
        variables.extend(dynamics.states.iter().map(|(state, _)| state));
        roots.extend(dynamics.states.iter().map(|(_, right)| right.0));
        roots.extend(dynamics.jumps.iter().flat_map(|jump| jump.terms()).map(|term| term.0));
        roots.extend(dynamics.conditions.iter().map(|formula| formula.0));
    }
    for own in &statement.loops {
        roots.push(own.body.0);
        for entry in own.columns.iter().flat_map(|(_, entries)| entries) {
            // The unknowns are roots already.
            if let Entry::Term(term) = *entry
                && statement.as_variable(term).is_none()
            {
                roots.push(term.0);
            }
        }
    }
    for set in &statement.sets {
        roots.extend(set.frame.iter().flat_map(|side| side.bounds()).map(Id::from));
        roots.extend(set.distances.iter().flat_map(|distance| &distance.point).map(|term| term.0));
        variables.extend(set.distances.iter().map(|distance| distance.variable));
    }
    roots.extend(variables.into_iter().map(|variable| statement.variable(variable).term.0));
    roots
}

fn count_users(statement: &Statement, roots: &[Id]) -> Vec<u8> {
    let mut users = vec![0_u8; statement.node_count()];
    let add_user = |users: &mut [u8], id: Id| users[id.index()] = 2.min(users[id.index()] + 1);
    roots.iter().for_each(|&root| add_user(&mut users, root));
    for id in statement.ids().rev() {
        if users[id.index()] == 0 {
            continue;
        }
        let node = statement.node(id);
        let mut needed = node.operands();
        needed.extend(node.binders().iter().map(|&variable| statement.variable(variable).term.0));
        match node {
            Node::Term(Term::Variable(variable)) => {
                needed.extend(statement.variable(*variable).range.bounds().map(Id::from))
            }
            // Its test is needed in both polarities.
            Node::Formula(Formula::If([test, ..])) => needed.push(test.0),
            _ => {}
        }
        needed.into_iter().for_each(|operand| add_user(&mut users, operand));
    }
    users
}

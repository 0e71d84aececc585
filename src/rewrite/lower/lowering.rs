//! The state of a lowering, and the limits on its size.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::interval::Interval;
use crate::model::error::{self, Result};
use crate::model::problem::Span;
use crate::model::statement::{FormulaId, Id, Statement};
use crate::model::{Binding, Branch, Formula, Graph, Model, Node, NodeId, Values, VariableId, limits};
use crate::rewrite::hull;

pub struct Lowering<'a> {
    pub statement: &'a Statement,
    /// Its first variables are those of the statement.
    pub model: Model,
    /// By [`Id`]: the node of a term, and for a comparison the difference of its sides.
    pub nodes: Vec<Option<NodeId>>,
    /// By [`Id`]: whether a term has a `cases` in it.
    pub has_cases: Vec<bool>,
    /// The formulas that are kept in the graph, as a term that is 1 or -1.
    pub indicators: FxHashMap<FormulaId, NodeId>,
    /// The variables that have a binder. A second binder gets copies, as each has variables of its own in a model.
    pub bound: FxHashSet<VariableId>,
    /// The place of each state, by its variable.
    pub places: FxHashMap<VariableId, usize>,
    /// A `cases(...)` stands in the graph as a variable until its equation is split into branches.
    pub choices: FxHashMap<VariableId, Vec<Branch>>,
    /// So does an `x'` whose right side may jump, until it is clear where it is used.
    pub rates: FxHashMap<VariableId, NodeId>,
    /// Inputs that bridge such jumps. With any, there are more trajectories than the statement has.
    pub bridges: Vec<Binding>,
    /// The variables by which a reading is differentiated, and where. The trajectories may not depend on them.
    pub differentiated: Vec<(VariableId, Span)>,
    /// The powers that rely on a variable exponent being whole, with that exponent.
    pub whole_powers: Vec<(NodeId, NodeId)>,
    /// The last place in the text that is known, for an error.
    pub span: Span,
    /// The work done, in terms.
    spent: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(statement: &'a Statement) -> Self {
        let remarks = &statement.remarks;
        let mut model = Model {
            title: remarks.title.clone(),
            precision: statement.precision,
            relaxation: statement.relaxation,
            sliders: remarks.sliders.clone(),
            plot: remarks.plot.clone(),
            is_worst_case: remarks.is_worst_case,
            warnings: remarks.warnings.clone(),
            unranged: remarks.unranged.clone(),
            ..Model::default()
        };
        for variable in &statement.variables {
            model.add_variable(&variable.name, variable.range.integer);
        }
        let states = statement.dynamics.iter().flat_map(|dynamics| &dynamics.states);
        Self {
            statement,
            model,
            nodes: vec![None; statement.node_count()],
            has_cases: vec![false; statement.node_count()],
            indicators: FxHashMap::default(),
            bound: FxHashSet::default(),
            places: states.map(|(state, _)| *state).zip(0..).collect(),
            choices: FxHashMap::default(),
            rates: FxHashMap::default(),
            bridges: Vec::new(),
            differentiated: Vec::new(),
            whole_powers: Vec::new(),
            span: Span::START,
            spent: 0,
        }
    }

    pub fn node(&self, id: impl Into<Id>) -> NodeId {
        self.nodes[id.into().index()].expect("operands are lowered before their users")
    }

    pub fn binding(&self, variable: VariableId) -> Binding {
        let range = self.statement.variable(variable).range;
        let [lower, upper] = [range.lower, range.upper].map(|bound| bound.map(|bound| self.node(bound)));
        Binding { variable, lower, upper }
    }

    pub fn bindings(&self, variables: &[VariableId]) -> Vec<Binding> {
        variables.iter().map(|&variable| self.binding(variable)).collect()
    }

    /// Places further errors at a part's text, if that is known, and gives the text.
    pub fn turn_to(&mut self, id: impl Into<Id>) -> &'a str {
        let Some(source) = self.statement.remarks.sources.get(&id.into()) else { return "this" };
        self.span = source.span;
        &source.quote
    }

    pub fn warn(&mut self, span: Span, message: impl AsRef<str>) {
        error::warn(&mut self.model.warnings, span, message);
    }

    /// Counts work against the limit on the written-out size.
    pub fn spend(&mut self, terms: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(terms);
        if self.model.variables.len() > limits::VARIABLES {
            return Err(limits::too_many_variables(self.span));
        }
        let is_over = self.spent > limits::WRITTEN_OUT || self.model.graph.node_count() > limits::DISTINCT_TERMS;
        if is_over { Err(limits::too_large(self.span)) } else { Ok(()) }
    }

    /// The roots and all beneath them, paid for.
    pub fn reachable(&mut self, roots: &[NodeId]) -> Result<Vec<NodeId>> {
        let nodes = self.model.graph.reachable(roots);
        self.spend(2 * nodes.len())?;
        Ok(nodes)
    }

    /// The variables on which the roots depend, in increasing order, paid for.
    pub fn variables_of(&mut self, roots: &[NodeId]) -> Result<Vec<VariableId>> {
        self.reachable(roots)?;
        Ok(self.model.graph.variables_of(roots))
    }

    /// A variable in the place of something that may have no value, or one that an option takes or approaches.
    pub fn add_stand_in(&mut self, name: &str, options: &[NodeId]) -> Result<VariableId> {
        self.reachable(options)?;
        let hull = options.iter().map(|&option| hull(&self.model, option).0).reduce(Interval::hull);
        let values = options.iter().map(|&option| self.model.values(option)).max();
        let variable = self.model.add_partial_variable(name, hull.unwrap_or(Interval::ENTIRE));
        self.model.variables[variable.index()].values = values.unwrap_or(Values::Real);
        Ok(variable)
    }

    /// The formula with nodes replaced as by [`Graph::rewrite`].
    pub fn rewrite_formula(
        &mut self,
        formula: &Formula,
        replace: impl FnMut(&mut Graph, &Node) -> Option<NodeId>,
    ) -> Result<Formula> {
        let old = formula.expressions();
        self.reachable(&old)?;
        let new = self.model.graph.rewrite(&old, replace);
        let replaced: FxHashMap<_, _> = old.into_iter().zip(new).collect();
        Ok(formula.map_expressions(&mut |node| replaced[&node]))
    }
}

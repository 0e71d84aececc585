//! The model: a statement in the form that the searches take.

use super::{
    Binding, Dynamics, Extremum, Formula, Graph, Loop, NodeId, Plot, Relation, Safety, Set, Slider, Task, VariableId,
};
use crate::interval::{Backend, Binary, Interval, Tight};

/// A paving draws an unknown that has no range this far on each side of zero.
pub const DEFAULT_REACH: f64 = 10.0;

/// A statement with its terms simplified into one graph, and its formulas in negation normal form.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub title: Option<String>,
    pub graph: Graph,
    /// Every variable of any kind, indexed by [`VariableId`]. Each binder has variables of its own.
    pub variables: Vec<Variable>,
    /// The `var`s in the order declared, with constant bounds.
    pub unknowns: Vec<Binding>,
    /// The conjunction of the constraints, less those that [`Dynamics`] holds.
    pub constraint: Formula,
    /// For a picture: the text of each line, if [`super::statement`] has kept it, with its places among the conjuncts
    /// of `constraint` as that was lowered.
    pub relations: Vec<(String, std::ops::Range<usize>)>,
    /// Further constraints, of [`Task::Narrow`] only.
    pub loops: Vec<Loop>,
    /// The sets whose distances the constraints name, likewise.
    pub sets: Vec<Set>,
    pub task: Task,
    pub dynamics: Option<Dynamics>,
    /// For a truth with dynamics, what it demands of them.
    pub safety: Option<Safety>,
    /// The inner `max(... in ...: e)` and `min(...)` of a cost, innermost first.
    pub extrema: Vec<Extremum>,
    pub precision: Option<f64>,
    /// An equation counts as holding when its sides differ by at most this. `constraint` keeps the exact equations.
    pub relaxation: Option<f64>,
    pub sliders: Vec<Slider>,
    pub plot: Option<Plot>,
    /// Whether the constraints or the cost count in the worst case over `param`s, starts, inputs or branches.
    pub is_worst_case: bool,
    /// Sentences on what may surprise in the way the problem was read.
    pub warnings: Vec<String>,
    /// The places among the unknowns of those that were given no range.
    pub unranged: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As results print it, such as `p[2]` or `x'`.
    pub name: String,
    pub integer: bool,
    /// What is known of its values, also if it stands for an inner optimum or a `cases` and is no unknown to branch on.
    pub values: Values,
    /// Holds every value that it takes.
    pub hull: Interval<Tight>,
}

/// What an expression's form shows of its values. Each kind includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Values {
    Whole,
    /// A function of whole numbers, such as `n/2`: written out, it would be a constant.
    Discrete,
    Real,
}

impl Model {
    pub fn add_variable(&mut self, name: impl Into<String>, integer: bool) -> VariableId {
        let values = if integer { Values::Whole } else { Values::Real };
        self.variables.push(Variable { name: name.into(), integer, values, hull: Interval::ENTIRE });
        VariableId::new(self.variables.len() - 1)
    }

    /// The equations among the top-level constraints.
    pub fn equations(&self) -> impl Iterator<Item = &Formula> {
        self.constraint.conjuncts().iter().filter(|part| matches!(part, Formula::Compare(_, Relation::Equal)))
    }

    /// The formula of one of the `relations`.
    pub fn relation(&self, index: usize) -> Option<Formula> {
        let places = self.relations.get(index)?.1.clone();
        Some(Formula::all(self.constraint.conjuncts().get(places)?.iter().cloned()))
    }

    /// Whether `constraint` says all that is demanded of the unknowns.
    pub fn has_plain_constraint(&self) -> bool {
        self.loops.is_empty() && self.sets.is_empty()
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    /// What a paving covers unless it is told otherwise, if that is not the whole domain.
    pub fn default_region(&self) -> Option<Vec<Interval<Tight>>> {
        if !matches!(self.task, Task::Paving) || self.unranged.is_empty() {
            return None;
        }
        let mut region: Vec<_> = self.unknowns.iter().map(|unknown| unknown.outer(&self.graph)).collect();
        for &place in &self.unranged {
            region[place] = Interval::new(-DEFAULT_REACH, DEFAULT_REACH);
        }
        Some(region)
    }

    /// Narrows the range of an unknown to a side. False if they do not meet.
    pub fn confine(&mut self, unknown: usize, side: Interval<Tight>) -> bool {
        let binding = &mut self.unknowns[unknown];
        let domain = binding.outer(&self.graph);
        if side.intersect(domain).is_empty() {
            return false;
        }
        // A bound that is only known to lie in an interval may still be the tighter one.
        let mut tightened = |bound: Option<NodeId>, operator, end| {
            let end = self.graph.number(end);
            Some(bound.map_or(end, |bound| self.graph.binary(operator, bound, end)))
        };
        if side.lo() > domain.lo() {
            binding.lower = tightened(binding.lower, Binary::Max, side.lo());
        }
        if side.hi() < domain.hi() {
            binding.upper = tightened(binding.upper, Binary::Min, side.hi());
        }
        true
    }

    /// [`Binding::outer`], with integers for bounds if the variable is one.
    pub fn outer<B: Backend>(&self, binding: &Binding) -> Interval<B> {
        self.rounded(binding, binding.outer(&self.graph))
    }

    /// [`Binding::inner`], likewise.
    pub fn inner<B: Backend>(&self, binding: &Binding) -> Interval<B> {
        self.rounded(binding, binding.inner(&self.graph))
    }

    fn rounded<B: Backend>(&self, binding: &Binding, range: Interval<B>) -> Interval<B> {
        if self.variable(binding.variable).integer { range.integers() } else { range }
    }
}

//! A statement's meaning: its constants, and for each formula the goals "it is true" and "it is false".

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::{Binder, Gate, Goal, Goals, Signs, Sum};
use super::meter::Meter;
use super::number::{Constant, Exact, Number, Value};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::statement::{Formula, FormulaId, Id, Node, Quantifier, Range, Statement, Term, TermId, VariableId};

/// The checker recurses along formulas, inner optima and derivatives, and knows nothing of one that is nested deeper.
const DEEPEST: usize = 128;

/// A variable, its centre, and the derivative by it.
pub type Partial = (VariableId, f64, Interval);

/// What is proved, on a box, of a term that reads a trajectory.
pub struct Reading {
    pub range: Interval,
    pub regularity: Regularity,
    /// If the term is Lipschitz: its value at a centre, and for each variable the centre and the partial derivative.
    pub mean_value: Option<(Interval, Vec<Partial>)>,
}

/// Gives a value to each `At`, `Rate` and `Cases`, from a side for every variable of the statement.
pub type Readings<'a> = dyn Fn(TermId, &[Interval]) -> Reading + 'a;

/// What tells the trajectories of one point apart, and which of them count.
pub struct Starts {
    pub parameters: Vec<VariableId>,
    /// The states that may start at several values.
    pub states: Box<[Binder]>,
    pub condition: Goal,
}

pub struct Theory<'a> {
    pub statement: &'a Statement,
    pub meter: &'a Meter<'a>,
    /// Without them, nothing is known of a term that reads a trajectory.
    pub readings: Option<&'a Readings<'a>>,
    /// The variables on which a trajectory depends.
    pub sources: Vec<VariableId>,
    pub starts: Option<Starts>,
    pub goals: Goals,
    /// The unknowns meet the constraints.
    pub constraint: Goal,
    /// By node.
    constants: Vec<Option<Value<Constant>>>,
    meanings: Vec<[Goal; 2]>,
    schedules: Vec<OnceCell<Box<[Id]>>>,
    /// For each inner optimum, that its variables lie in their ranges and meet its condition.
    members: FxHashMap<Id, Goal>,
}

impl<'a> Theory<'a> {
    pub fn new<B: Backend>(statement: &'a Statement, meter: &'a Meter<'a>) -> Self {
        let count = statement.node_count();
        let mut theory = Self {
            statement,
            meter,
            readings: None,
            sources: statement.unknowns.clone(),
            starts: None,
            goals: Goals::default(),
            constraint: Goal::UNKNOWN,
            constants: vec![None; count],
            meanings: vec![[Goal::UNKNOWN; 2]; count],
            schedules: vec![OnceCell::new(); count],
            members: FxHashMap::default(),
        };
        let mut depths = vec![0; count];
        for id in statement.ids() {
            let below = statement.beneath(id).map(|operand| depths[operand.index()]).max().unwrap_or(0);
            let node = statement.node(id);
            let dependent = node.binders().iter().filter(|&&variable| !theory.has_constant_range(variable));
            depths[id.index()] = below + dependent.count() + own_depth(node);
            if depths[id.index()] > DEEPEST {
                let unknown = Constant { fraction: None, range: Interval::ENTIRE };
                theory.constants[id.index()] = Some(Value { number: unknown, regularity: Regularity::Partial });
                depths[id.index()] = 0;
                continue;
            }
            match node {
                Node::Formula(formula) => theory.meanings[id.index()] = theory.translate(formula),
                Node::Term(Term::Optimum(optimum)) => {
                    let mut parts: Vec<_> = optimum.variables.iter().map(|&own| theory.in_own_range(own)).collect();
                    parts.push(theory.holds(optimum.condition));
                    let member = theory.goals.all(parts);
                    theory.members.insert(id, member);
                }
                Node::Term(_) => theory.constants[id.index()] = theory.fold::<B>(TermId(id)),
            }
        }
        if statement.dynamics.is_none() {
            let mut parts: Vec<_> = statement.constraints.iter().map(|&formula| theory.holds(formula)).collect();
            // The checker cannot tell whether a rolled loop holds, nor whether any set has the distances.
            parts.extend((!statement.loops.is_empty() || !statement.sets.is_empty()).then_some(Goal::UNKNOWN));
            let distances: Vec<_> =
                statement.sets.iter().flat_map(|set| &set.distances).map(|own| own.variable).collect();
            let all_hold = theory.goals.all(parts);
            theory.constraint = theory.exists(&distances, all_hold);
        }
        theory
    }

    pub fn holds(&self, formula: FormulaId) -> Goal {
        self.meanings[formula.0.index()][0]
    }

    pub fn fails(&self, formula: FormulaId) -> Goal {
        self.meanings[formula.0.index()][1]
    }

    pub fn member(&self, optimum: TermId) -> Goal {
        self.members[&optimum.0]
    }

    pub fn constant<N: Number>(&self, id: Id) -> Option<Value<N>> {
        let Value { number, regularity } = self.constants[id.index()].as_ref()?;
        Some(Value { number: N::constant(number), regularity: *regularity })
    }

    pub fn is_integer(&self, variable: VariableId) -> bool {
        self.statement.variable(variable).range.integer
    }

    /// Whether both bounds are constants that are proved to be defined.
    pub fn has_constant_range(&self, variable: VariableId) -> bool {
        let is_number = |constant: &Value<Constant>| constant.regularity >= Regularity::Defined;
        let mut bounds = self.statement.variable(variable).range.bounds();
        bounds.all(|bound| self.constants[bound.0.index()].as_ref().is_some_and(is_number))
    }

    /// The nodes that a term needs on the same box, operands first. It stops at constants.
    pub fn schedule(&self, term: TermId) -> &[Id] {
        self.schedules[term.0.index()].get_or_init(|| {
            self.reach([term.0], |id| match self.statement.node(id) {
                _ if self.constants[id.index()].is_some() => Vec::new(),
                Node::Term(Term::Optimum(_) | Term::Derivative(..) | Term::At(..)) => Vec::new(),
                node => node.operands().to_vec(),
            })
        })
    }

    /// The variables that a goal mentions, whether free or bound.
    pub fn variables(&self, goal: Goal) -> &[VariableId] {
        self.goals.variables(goal).get_or_init(|| {
            let (mut found, mut terms) = (Vec::new(), Vec::new());
            match self.goals.gate(goal) {
                Gate::Sign(sum, _) => terms.extend(sum.terms.iter().map(|(term, _)| term.0)),
                Gate::Whole(term, _) => terms.push(term.0),
                Gate::AtLeast(_, parts) => found.extend(parts.iter().flat_map(|&part| self.variables(part))),
                Gate::Exists(_, body) | Gate::Forall(_, body) => found.extend(self.variables(*body)),
                Gate::Unknown => {}
            }
            for id in self.reach(terms, |id| self.statement.beneath(id).collect()) {
                match self.statement.node(id) {
                    Node::Term(Term::Variable(variable)) => found.push(*variable),
                    Node::Term(Term::At(..)) => found.extend(&self.sources),
                    _ => {}
                }
            }
            found.sort_unstable_by_key(|variable| variable.index());
            found.dedup();
            found.into()
        })
    }

    pub fn reach(&self, roots: impl IntoIterator<Item = Id>, operands: impl Fn(Id) -> Vec<Id>) -> Box<[Id]> {
        let (mut pending, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(operands(id));
            }
        }
        self.meter.add(10 * seen.len());
        let mut nodes = Vec::from_iter(seen);
        nodes.sort_unstable();
        nodes.into()
    }

    /// The value of a term whose operands are constants.
    fn fold<B: Backend>(&self, term: TermId) -> Option<Value<Constant>> {
        let operand = |term: &TermId| self.constant::<Exact<B>>(term.0);
        let value = match self.statement.term(term) {
            Term::Number(_) => Value::smooth(Exact::of(self.statement.number(term)?.clone())),
            Term::Pi => Value::smooth(Exact::enclosing(Interval::PI)),
            Term::Between(_, bounds) => {
                let end = |bound: &Option<TermId>| bound.as_ref().and_then(operand).filter(Value::is_defined);
                let [lower, upper] =
                    bounds.each_ref().map(|bound| end(bound).map_or(Interval::ENTIRE, |it| it.range()));
                Value::smooth(Exact::enclosing(Interval::new(lower.lo(), upper.hi())))
            }
            Term::Unary(operator, x) => Value::unary(*operator, &operand(x)?),
            Term::Binary(operator, a, b) => Value::binary(*operator, &operand(a)?, &operand(b)?),
            Term::DiscretePower(base, exponent) => Value::discrete_power(&operand(base)?, &operand(exponent)?),
            _ => return None,
        };
        let is_number = value.is_defined() && !value.range().is_empty();
        let regularity = if is_number { Regularity::Smooth } else { Regularity::Partial };
        Some(Value { number: value.number.into_constant(), regularity })
    }

    /// Where the formula is true, and where it is false. Elsewhere it is undefined.
    fn translate(&mut self, formula: &Formula) -> [Goal; 2] {
        let holding: Vec<Goal> = formula.parts().iter().map(|&part| self.holds(part)).collect();
        let failing: Vec<Goal> = formula.parts().iter().map(|&part| self.fails(part)).collect();
        match formula {
            Formula::Compare(left, relation, right) => {
                let signs = Signs::of_relation(*relation);
                [signs, signs.opposite()].map(|signs| self.goals.sign(Sum::difference(*left, *right), signs))
            }
            &Formula::Near([left, right, tolerance]) => {
                let slack =
                    |more, less| Sum { terms: vec![(more, false), (less, true), (tolerance, false)], constant: 0.0 };
                let slacks = [slack(left, right), slack(right, left)];
                let within = slacks.clone().map(|slack| self.goals.sign(slack, Signs::AT_LEAST_ZERO));
                let beyond = slacks.map(|slack| self.goals.sign(slack, Signs::NEGATIVE));
                [self.goals.all(within), self.goals.any(beyond)]
            }
            Formula::InRange(element, range) => {
                let holds = self.in_range(*element, *range);
                [holds, self.defined_and(range.bounds().chain([*element]), !holds)]
            }
            Formula::InList(element, options) => {
                let equal = |&option| self.goals.sign(Sum::difference(*element, option), Signs::ZERO);
                let equations: Vec<_> = options.iter().map(equal).collect();
                let is_listed = self.goals.any(equations);
                [is_listed, !is_listed].map(|goal| self.defined_and(options.iter().chain([element]).copied(), goal))
            }
            Formula::Not(_) => [failing[0], holding[0]],
            Formula::And(_) => [self.goals.all(holding), self.goals.any(failing)],
            Formula::Or(_) => [self.goals.any(holding), self.goals.all(failing)],
            Formula::AtLeast(count, _) => {
                let may_hold: Vec<_> = failing.iter().map(|&part| !part).collect();
                let too_few = !self.counted(*count, &may_hold);
                [self.counted(*count, &holding), self.defined_and([*count], too_few)]
            }
            Formula::If(_) => [&holding, &failing].map(|branches| {
                let cases = [[holding[0], branches[1]], [failing[0], branches[2]]].map(|case| self.goals.all(case));
                self.goals.any(cases)
            }),
            Formula::Quantified(Quantifier::Forall, variables, _) => {
                [self.always(variables, holding[0]), self.exists(variables, failing[0])]
            }
            Formula::Quantified(Quantifier::Exists, variables, _) => {
                [self.exists(variables, holding[0]), self.always(variables, failing[0])]
            }
            // With no time to read at, the checker leaves the truth open.
            Formula::Quantified(Quantifier::Sometime, variables, _) => {
                let has_time = self.exists(variables, Goal::TRUE);
                let timeless = self.goals.all([!has_time, Goal::UNKNOWN]);
                let always_fails = self.always(variables, failing[0]);
                let timed = [self.exists(variables, holding[0]), self.goals.all([has_time, always_fails])];
                timed.map(|timed| self.goals.any([timed, timeless]))
            }
        }
    }

    fn defined_and(&mut self, terms: impl IntoIterator<Item = TermId>, goal: Goal) -> Goal {
        let parts: Vec<_> = terms.into_iter().map(|term| self.goals.defined(term)).chain([goal]).collect();
        self.goals.all(parts)
    }

    fn in_range(&mut self, element: TermId, range: Range) -> Goal {
        let pairs = [range.lower.map(|lower| (element, lower)), range.upper.map(|upper| (upper, element))];
        let mut parts = Vec::new();
        for (more, less) in pairs.into_iter().flatten() {
            parts.push(self.goals.sign(Sum::difference(more, less), Signs::AT_LEAST_ZERO));
        }
        if range.integer {
            parts.push(self.goals.add(Gate::Whole(element, true)));
        } else if parts.is_empty() {
            parts.push(self.goals.defined(element));
        }
        self.goals.all(parts)
    }

    /// That a variable lies between its bounds. The sides of an integer variable see to its being whole.
    fn in_own_range(&mut self, variable: VariableId) -> Goal {
        let range = Range { integer: false, ..self.statement.variable(variable).range };
        self.in_range(self.statement.variable(variable).term, range)
    }

    /// The count is defined, and at least that many parts are true.
    fn counted(&mut self, count: TermId, parts: &[Goal]) -> Goal {
        let known = self.constant::<Interval>(count.0).filter(Value::is_defined).map(|count| count.range().ceil());
        if let Some(known) = known.filter(|known| known.is_point()) {
            return self.goals.at_least(known.lo() as usize, parts.iter().copied());
        }
        let mut cases = Vec::new();
        for number in 0..=parts.len() {
            let suffices = self.goals.sign(Sum::excess(count, number as f64), Signs::AT_MOST_ZERO);
            let are_true = self.goals.at_least(number, parts.iter().copied());
            cases.push(self.goals.all([suffices, are_true]));
        }
        self.goals.any(cases)
    }

    /// Some values of the variables, each within its bounds, make the body true.
    pub fn exists(&mut self, variables: &[VariableId], body: Goal) -> Goal {
        self.exists_or_unbounded(variables, body, false)
    }

    /// The goal is true on some trajectory that counts. Without dynamics, it is the goal itself.
    pub fn for_some_start(&mut self, goal: Goal) -> Goal {
        let Some(Starts { parameters, states, condition }) = &self.starts else { return goal };
        let (parameters, mut body) = (parameters.clone(), self.goals.all([*condition, goal]));
        if !states.is_empty() {
            body = self.goals.add(Gate::Exists(states.clone(), body));
        }
        self.exists(&parameters, body)
    }

    /// The unknowns meet the constraints, and the goal is true on all their trajectories.
    pub fn feasible_and(&mut self, goal: Goal) -> Goal {
        let always = !self.for_some_start(!goal);
        self.goals.all([self.constraint, always])
    }

    /// The bounds are defined, and the body is true between them.
    fn always(&mut self, variables: &[VariableId], body: Goal) -> Goal {
        !self.exists_or_unbounded(variables, !body, true)
    }

    /// A bound that is no plain constant becomes a part of the body, and counts only where the variables before it are
    /// within their own.
    fn exists_or_unbounded(&mut self, variables: &[VariableId], mut body: Goal, counts_undefined: bool) -> Goal {
        let groups: Vec<_> = variables.chunk_by(|_, &next| self.has_constant_range(next)).collect();
        for group in groups.into_iter().rev() {
            let mut is_unbounded = Goal::FALSE;
            if !self.has_constant_range(group[0]) {
                let in_range = self.in_own_range(group[0]);
                body = self.goals.all([in_range, body]);
                if counts_undefined {
                    is_unbounded = !self.defined_and(self.statement.variable(group[0]).range.bounds(), Goal::TRUE);
                }
            }
            let exists = self.goals.add(Gate::Exists(group.iter().map(|&own| (own, Interval::ENTIRE)).collect(), body));
            body = self.goals.any([is_unbounded, exists]);
        }
        body
    }
}

/// Terms are evaluated in a loop, and so add no depth unless they start an evaluation of their own.
fn own_depth(node: &Node) -> usize {
    match node {
        Node::Term(Term::Optimum(_) | Term::Derivative(..) | Term::At(..)) => 1,
        Node::Term(_) => 0,
        Node::Formula(formula) => usize::from(!formula.parts().is_empty()),
    }
}

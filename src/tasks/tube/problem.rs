//! A tube problem made ready for runs: its equations, its observations, and the sets from which runs start.

use super::demands::Demands;
use super::initial_set::{InitialSet, alternatives, without_existentials};
use super::observation::ObservationWindow;
use super::subtube::StartBox;
use super::tuning::{PRECISION, RESOLUTION};
use crate::eval::Work;
use crate::interval::{Backend, Interval, Tight};
use crate::model::{Binding, Demand, Dynamics, Formula, Model, NodeId, Observation, Relation, VariableId};

use crate::ode::{Accuracy, Conditions, Equations, InitialCondition, VectorField, boxes};
use crate::order::Order;

/// Below this magnitude every step of a recurrence, and the next, is a double.
const EXACT_STEPS: f64 = 1e15;

/// The equations of a run, in both directions of time.
pub struct Fields<B: Backend> {
    pub forward: VectorField<B>,
    /// Only for differential equations whose runs may start late or meet observations.
    pub backward: Option<VectorField<B>>,
    /// The arguments of [`Equations::resolved`], unless these are the problem's own equations.
    pub choice: Option<(Vec<f64>, bool)>,
}

/// What results and messages call the states and the time.
pub struct Labels {
    pub states: Vec<String>,
    pub constants: Vec<String>,
    pub inputs: Vec<String>,
    pub time: String,
    /// The doubles nearest to the first and to the last time.
    pub first_time: f64,
    pub last_time: f64,
}

pub struct TubeProblem<B: Backend> {
    pub labels: Labels,
    pub equations: Equations,
    /// The problem's own, and then any with fewer trajectories.
    pub fields: Vec<Fields<B>>,
    pub initial_sets: Vec<InitialSet<B>>,
    /// What is observed, but for the condition from which runs start; and the formulas of that.
    pub observations: Vec<ObservationWindow>,
    pub observed: Conditions<B>,
    /// What a safety question asks of the trajectories.
    pub demands: Demands<B>,
    /// The enclosures of the first and of the last time.
    pub ends: [Interval<B>; 2],
    /// The last time, if it is a fraction.
    pub exact_end: Option<num_rational::BigRational>,
    pub accuracy: Accuracy,
    pub work: Work,
    /// Whether anything is observed after the first time.
    pub looks_back: bool,
    /// Whether some observation is an equation.
    pub has_exact_observation: bool,
    /// Whether some condition has a quantifier that runs cannot decide.
    pub has_quantifier: bool,
}

impl<B: Backend> TubeProblem<B> {
    pub fn new(model: &Model, dynamics: &Dynamics, demands: &[Demand]) -> Result<Self, String> {
        let bounds = dynamics.time.lower.zip(dynamics.time.upper).ok_or("time needs a bounded range")?;
        let enclosure = |node| model.graph.enclosure(node).unwrap_or(Interval::<Tight>::ENTIRE);
        let ends = [bounds.0, bounds.1].map(|bound| enclosure(bound).cast::<B>());
        let span = ends[0].hull(ends[1]);
        let nearest = |end: NodeId| model.graph.exact(end).and_then(num_traits::ToPrimitive::to_f64);
        let name = |variable: VariableId| model.variable(variable).name.clone();
        let mut labels = Labels {
            states: dynamics.states.iter().map(|state| name(state.variable)).collect(),
            constants: Vec::new(),
            inputs: dynamics.inputs.iter().map(|input| name(input.variable)).collect(),
            time: name(dynamics.time.variable),
            first_time: nearest(bounds.0).unwrap_or(ends[0].mid()),
            last_time: nearest(bounds.1).unwrap_or(ends[1].mid()).clamp(ends[1].lo(), ends[1].hi()),
        };
        if !span.width().is_finite() || ends[0].lo() > ends[1].hi() || dynamics.discrete && span.mag() > EXACT_STEPS {
            return Err("time needs a range that runs forwards and is of moderate size".into());
        }
        let (mut model, mut parameters) = (model.clone(), dynamics.parameters.clone());
        let formula = without_existentials(&model, &dynamics.initial, &mut parameters);
        let mut conditions = vec![Observation { earliest: bounds.0, latest: bounds.0, formula }];
        for observation in &dynamics.observations {
            let is_known = |other: &Observation| other.earliest == other.latest;
            let same_time = |other: &&mut Observation| is_known(other) && other.latest == observation.latest;
            match conditions.iter_mut().find(same_time).filter(|_| is_known(observation)) {
                Some(other) => other.formula = Formula::all([other.formula.clone(), observation.formula.clone()]),
                None => conditions.push(observation.clone()),
            }
        }
        let has_quantifier = conditions.iter().any(|condition| !condition.formula.is_quantifier_free());
        let states: Vec<VariableId> = dynamics.states.iter().map(|state| state.variable).collect();
        let solved = |condition: &Observation| {
            let parts = alternatives(&condition.formula);
            parts.iter().map(|part| InitialCondition::new(&mut model.graph, part, &states)).collect::<Vec<_>>()
        };
        let initials: Vec<Vec<InitialCondition>> = conditions.iter().map(solved).collect();
        let constants: Vec<VariableId> = parameters.iter().map(|binding| binding.variable).collect();
        labels.constants = constants.iter().map(|&constant| name(constant)).collect();
        let work = Work::default();
        let mut equations = Equations::new(&model, dynamics, &constants);

        // Runs start from the first condition that bounds every state, at a known time if there is such a one.
        let mut order: Vec<usize> = (0..conditions.len()).collect();
        order.order_by_key(|&index| conditions[index].earliest != conditions[index].latest);
        let mut sets_of = |index: usize| {
            let Observation { earliest, latest, .. } = conditions[index];
            let time = Binding { variable: dynamics.time.variable, lower: Some(earliest), upper: Some(latest) };
            let sides: Vec<Binding> = parameters.iter().copied().chain([time]).collect();
            initials[index]
                .iter()
                .filter_map(|initial| InitialSet::new(&model, &mut equations, initial, &sides, &work))
                .collect()
        };
        let is_bounded = |initial_sets: &Vec<InitialSet<B>>| {
            initial_sets.iter().all(|initial_set| boxes::is_bounded(&initial_set.hull[..states.len()]))
        };
        let anchor =
            order.into_iter().map(|index| (index, sets_of(index))).find(|(_, initial_sets)| is_bounded(initial_sets));
        let (anchor, initial_sets) = anchor.unwrap_or_else(|| (0, sets_of(0)));
        let first = conditions.remove(anchor).formula;
        let initial = (anchor == 0 && ends[0].is_point()).then_some((ends[0].lo(), &first));
        conditions.retain(|condition| condition.formula != Formula::TRUE);

        let mut renumbered = |root: NodeId| equations.renumbered(root);
        let formulas: Vec<_> =
            conditions.iter().map(|condition| condition.formula.map_expressions(&mut renumbered)).collect();
        let observation = |(formula, condition): (usize, &Observation)| {
            let [earliest, latest] = [condition.earliest, condition.latest].map(|node| model.graph.enclosure(node));
            let (earliest, latest) = earliest.zip(latest).ok_or("the time of an observation must be constant")?;
            let is_ordered = condition.earliest == condition.latest || earliest.hi() <= latest.lo();
            Ok(ObservationWindow::new(formula, [earliest, latest], is_ordered, dynamics.discrete))
        };
        let observations = conditions.iter().enumerate().map(observation).collect::<Result<Vec<_>, String>>()?;
        // A remainder may reach this far to either side, and the precision bounds its width.
        let tolerance = 0.5 * model.precision.unwrap_or(PRECISION);
        let is_equation = |part: &Formula| matches!(part, Formula::Compare(_, Relation::Equal));
        let mut problem = Self {
            labels,
            observed: Conditions::new(&mut equations.graph, &formulas, &work),
            demands: Demands::new(&model, &mut equations, demands, initial, &work),
            fields: Vec::new(),
            initial_sets,
            observations,
            ends,
            exact_end: model.graph.exact(bounds.1).cloned(),
            looks_back: !dynamics.observations.is_empty(),
            has_exact_observation: dynamics
                .observations
                .iter()
                .flat_map(|own| own.formula.conjuncts())
                .any(is_equation),
            has_quantifier,
            work,
            accuracy: Accuracy {
                tolerance,
                span: span.width(),
                resolution: RESOLUTION,
                needs_jacobian: false,
                is_sample: false,
                degree: 1,
            },
            equations: equations.clone(),
        };
        problem.add_fields(&equations, None);
        Ok(problem)
    }

    /// The index in [`Self::fields`] of the equations with constant inputs, and with only the first or the last branch.
    pub fn resolved_fields(&mut self, inputs: &[f64], last_branch: bool) -> usize {
        let choice = Some((inputs.to_vec(), last_branch));
        let known = self.fields.iter().position(|fields| fields.choice == choice);
        known.unwrap_or_else(|| self.add_fields(&self.equations.resolved(inputs, last_branch), choice))
    }

    fn add_fields(&mut self, equations: &Equations, choice: Option<(Vec<f64>, bool)>) -> usize {
        let is_needed = !equations.is_discrete && (self.looks_back || !self.ends[0].is_point());
        let backward = is_needed.then(|| VectorField::new(&equations.reversed(), &self.work));
        self.fields.push(Fields { forward: VectorField::new(equations, &self.work), backward, choice });
        self.fields.len() - 1
    }

    /// One box for each initial set.
    pub fn whole_starts(&self) -> impl Iterator<Item = StartBox<B>> {
        self.initial_sets.iter().enumerate().map(|(initial_set, set)| StartBox { initial_set, sides: set.hull.clone() })
    }

    /// Whether these are differential equations that are all of one piece.
    pub fn is_smooth(&self) -> bool {
        let field = &self.fields[0].forward;
        !field.is_discrete && !field.can_switch() && !field.guards.can_vary()
    }

    pub fn states(&self) -> usize {
        self.equations.states.len()
    }

    pub fn first_time(&self) -> f64 {
        self.ends[0].lo()
    }

    pub fn last_time(&self) -> f64 {
        self.ends[1].hi()
    }
}

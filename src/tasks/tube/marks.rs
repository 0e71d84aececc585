//! What a picture of a tube shows beside it. None of this is part of a proof.

use serde::Serialize;

use super::tuning::CONSTANT_WIDTH;
use crate::eval::Work;
use crate::interval::{Interval, Regularity, Soft, Tight, Unary};
use crate::model::{Formula, Graph, Model, Node, NodeId, Relation, Safety, VariableId};
use crate::ode::{Conditions, Equations, VectorField, boxes, oriented_formula};
use crate::tasks::Bounds;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Marks {
    pub observations: Vec<Observed>,
    pub guards: Vec<Plane>,
    pub limits: Vec<Limit>,
}

/// During some times, a safety question forbids the side of a plane on which its sum is positive.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Limit {
    #[serde(flatten)]
    pub plane: Plane,
    pub during: [f64; 2],
}

/// At some time of `time`, a state lies in `range`.
#[derive(Clone, Debug, Serialize)]
pub struct Observed {
    pub state: usize,
    pub time: Bounds,
    pub range: Bounds,
}

/// The edge of a guard: `constant + time * t + sum of states[i] * x[i] = 0`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Plane {
    pub constant: f64,
    pub time: f64,
    pub states: Vec<f64>,
}

impl Marks {
    pub fn of(model: &Model) -> Self {
        let Some(dynamics) = &model.dynamics else { return Self::default() };
        let constants: Vec<VariableId> = dynamics.parameters.iter().map(|binding| binding.variable).collect();
        let mut equations = Equations::new(model, dynamics, &constants);
        let (states, coordinates) = (dynamics.states.len(), equations.coordinates());
        let mut bounds = boxes::filled(Interval::<Soft>::ENTIRE, states);
        let others = dynamics.parameters.iter().chain([&dynamics.time]).chain(&dynamics.inputs);
        bounds.extend(others.map(|binding| binding.outer(&model.graph)));

        let mut marks = Self::default();
        // The two ends of a range arrive as two observations.
        for group in
            dynamics.observations.chunk_by(|a, b| a.earliest == a.latest && [b.earliest, b.latest] == [a.latest; 2])
        {
            let formula = Formula::all(group.iter().map(|observation| observation.formula.clone()));
            let formula = formula.map_expressions(&mut |root| equations.renumbered(root));
            let ends = [group[0].earliest, group[0].latest]
                .map(|end| model.graph.enclosure(end).unwrap_or(Interval::<Tight>::ENTIRE));
            let (time, mut fitting) = (Bounds { lo: ends[0].mid(), hi: ends[1].mid() }, bounds.clone());
            fitting[coordinates] = ends[0].hull(ends[1]).cast();
            if Conditions::new(&mut equations.graph, &[formula], &Work::default()).contract(0, &mut fitting) {
                let bounded = (0..states).filter(|&state| fitting[state] != Interval::ENTIRE);
                marks.observations.extend(bounded.map(|state| Observed { state, time, range: fitting[state].into() }));
            }
        }
        let mut guards = VectorField::<Soft>::new(&equations, &Work::default()).guards.conditions;
        for function in 0..guards.functions().len() {
            for plane in planes(&mut guards, function, &bounds, [states, coordinates]) {
                marks.guards.extend((!marks.guards.contains(&plane)).then_some(plane));
            }
        }
        let demands = if let Some(Safety::Pointwise(demands)) = &model.safety { &demands[..] } else { &[] };
        for demand in demands.iter().filter(|demand| demand.others.is_empty()) {
            let during =
                [demand.earliest, demand.latest].map(|end| model.graph.enclosure(end).map_or(0.0, Interval::mid));
            let formula = demand.formula.map_expressions(&mut |root| equations.renumbered(root));
            for excess in excesses(&mut equations.graph, &formula) {
                let compared = Formula::Compare(excess, Relation::Less);
                let is_turned =
                    matches!(oriented_formula(&mut equations.graph, &compared), Formula::Compare(_, Relation::Greater));
                let mut conditions = Conditions::new(&mut equations.graph, &[compared], &Work::default());
                for plane in planes(&mut conditions, 0, &bounds, [states, coordinates]) {
                    let limit = Limit { plane: if is_turned { plane.opposite() } else { plane }, during };
                    let reads_states = limit.plane.states.iter().any(|&coefficient| coefficient != 0.0);
                    marks.limits.extend((reads_states && !marks.limits.contains(&limit)).then_some(limit));
                }
            }
        }
        marks
    }
}

impl Plane {
    fn opposite(self) -> Self {
        let states = self.states.iter().map(|coefficient| -coefficient).collect();
        Self { constant: -self.constant, time: -self.time, states }
    }
}

/// Expressions that are positive where an inequality in the formula fails. A bound on `abs` gives one for each sign.
fn excesses(graph: &mut Graph, formula: &Formula) -> Vec<NodeId> {
    let &Formula::Compare(node, relation) = formula else {
        return formula.parts().iter().flat_map(|part| excesses(graph, part)).collect();
    };
    let excess = match relation {
        Relation::Less | Relation::LessEqual => node,
        Relation::Greater | Relation::GreaterEqual => graph.neg(node),
        Relation::Equal | Relation::NotEqual => return Vec::new(),
    };
    let without_abs = |is_negated: bool| {
        graph.rewrite(&[excess], |graph, node| match *node {
            Node::Unary(Unary::Abs, operand) => Some(if is_negated { graph.neg(operand) } else { operand }),
            _ => None,
        })[0]
    };
    [false, true].map(without_abs).into()
}

/// The zeros of a switching function, if it is affine in the states and the time. One that parameters move is drawn at
/// both of its extremes.
fn planes(
    conditions: &mut Conditions<Soft>,
    function: usize,
    bounds: &[Interval],
    [states, time]: [usize; 2],
) -> Vec<Plane> {
    let is_constant =
        |coefficient: &Interval| coefficient.is_bounded() && coefficient.width() <= CONSTANT_WIDTH * coefficient.mag();
    conditions.evaluate(bounds);
    let Some(gradient) = conditions.gradient(function, Regularity::Smooth).filter(|all| all.iter().all(is_constant))
    else {
        return Vec::new();
    };
    let mut zero = bounds.to_vec();
    (0..states).chain([time]).for_each(|side| zero[side] = Interval::ZERO);
    conditions.evaluate(&zero);
    let value = conditions.value(function);
    let constants = if is_constant(&value) { vec![value.mid()] } else { value.bounds().to_vec() };
    let (states, time): (Vec<f64>, _) =
        (gradient[..states].iter().map(|own| own.mid()).collect(), gradient[time].mid());
    let is_plane = states.iter().chain([&time]).any(|&coefficient| coefficient != 0.0);
    let constants = constants.into_iter().filter(|constant| is_plane && constant.is_finite());
    constants.map(|constant| Plane { constant, time, states: states.clone() }).collect()
}

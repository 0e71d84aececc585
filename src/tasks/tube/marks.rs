//! What a picture of a tube shows beside it. None of this is part of a proof.

use serde::{Deserialize, Serialize};

use super::tuning::CONSTANT_WIDTH;
use crate::eval::Work;
use crate::interval::{Interval, Regularity, Soft, Tight, Unary};
use crate::model::{Formula, Graph, Model, Node, NodeId, Relation, Safety, VariableId};
use crate::ode::{Conditions, Equations, VectorField, boxes, oriented_formula};
use crate::tasks::Bounds;

/// A demand is drawn as at most so many regions, and a comparison is split at so many `abs`.
const MAX_REGIONS: usize = 32;
const MAX_KINKS: usize = 3;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Marks {
    pub observations: Vec<Observed>,
    pub guards: Vec<Plane>,
    pub limits: Vec<Limit>,
}

/// A convex region that a safety question forbids during some times: that where the sum of every plane is positive.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limit {
    /// The states that it depends on.
    pub states: Vec<usize>,
    /// Empty for a part of a demand that is no such region, and so cannot be drawn.
    pub edges: Vec<Plane>,
    /// The kinks of `abs`, beyond which another limit takes over.
    pub seams: Vec<Plane>,
    pub during: [f64; 2],
}

/// At some time of `time`, a state lies in `range`.
#[derive(Clone, Debug, Serialize)]
pub struct Observed {
    pub state: usize,
    pub time: Bounds,
    pub range: Bounds,
}

/// The edge of a guard or a limit: `constant + time * t + sum of states[i] * x[i] = 0`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
        for demand in demands {
            let during = [demand.earliest, demand.latest].map(|end| nominal_time(&model.graph, end).unwrap_or(0.0));
            if !demand.others.is_empty() {
                marks.limits.push(Limit { states: Vec::new(), edges: Vec::new(), seams: Vec::new(), during });
                continue;
            }
            let failure = demand.formula.map_expressions(&mut |root| equations.renumbered(root)).negated();
            let graph = &mut equations.graph;
            for region in regions(graph, &failure) {
                let read = graph.variables_of(&[&region.edges[..], &region.seams].concat());
                let [edges, seams] = [&region.edges, &region.seams].map(|sums| {
                    sums.iter().map(|&sum| positive_side(graph, sum, &bounds, [states, coordinates])).collect()
                });
                let (edges, seams) = Option::zip(edges, seams).unwrap_or_default();
                let states = (0..states).filter(|&state| read.iter().any(|own| own.index() == state)).collect();
                let limit = Limit { states, edges, seams, during };
                marks.limits.extend((!marks.limits.contains(&limit)).then_some(limit));
            }
        }
        marks
    }
}

/// A constant time as a result states it: the nearest double, where that is known.
pub fn nominal_time(graph: &Graph, time: NodeId) -> Option<f64> {
    graph.exact(time).and_then(num_traits::ToPrimitive::to_f64).or_else(|| graph.enclosure(time).map(Interval::mid))
}

impl Plane {
    fn opposite(self) -> Self {
        let states = self.states.iter().map(|coefficient| -coefficient).collect();
        Self { constant: -self.constant, time: -self.time, states }
    }
}

/// Where all of some expressions are positive. One without edges stands for a part that has no such form.
#[derive(Clone, Default)]
struct Region {
    edges: Vec<NodeId>,
    seams: Vec<NodeId>,
}

/// Regions on which a formula holds: its disjunctive normal form, with a case for each sign under an `abs`.
fn regions(graph: &mut Graph, formula: &Formula) -> Vec<Region> {
    let all = match *formula {
        Formula::Compare(node, Relation::Greater | Relation::GreaterEqual) => cases(graph, node, MAX_KINKS),
        Formula::Compare(node, Relation::Less | Relation::LessEqual) => {
            let opposite = graph.neg(node);
            cases(graph, opposite, MAX_KINKS)
        }
        Formula::Or(ref parts) => parts.iter().flat_map(|part| regions(graph, part)).collect(),
        Formula::And(ref parts) => {
            let factors: Vec<_> = parts.iter().map(|part| regions(graph, part)).collect();
            factors.into_iter().reduce(|first, second| intersections(&first, &second)).unwrap_or_default()
        }
        _ => vec![Region::default()],
    };
    let rest = (all.len() > MAX_REGIONS).then(Region::default);
    all.into_iter().take(MAX_REGIONS).chain(rest).collect()
}

fn intersections(first: &[Region], second: &[Region]) -> Vec<Region> {
    let both = |a: &Region, b: &Region| match a.edges.is_empty() || b.edges.is_empty() {
        true => Region::default(),
        false => Region { edges: [&a.edges[..], &b.edges].concat(), seams: [&a.seams[..], &b.seams].concat() },
    };
    let mut all: Vec<_> = first.iter().flat_map(|a| second.iter().map(move |b| both(a, b))).collect();
    all.truncate(MAX_REGIONS + 1);
    all
}

/// Where an expression is positive, split at up to so many kinks.
fn cases(graph: &mut Graph, sum: NodeId, kinks: usize) -> Vec<Region> {
    let kink = graph.reachable(&[sum]).into_iter().find_map(|id| match *graph.node(id) {
        Node::Unary(Unary::Abs, operand) if kinks > 0 => Some(operand),
        _ => None,
    });
    let Some(kink) = kink else { return vec![Region { edges: vec![sum], seams: Vec::new() }] };
    let mut all = Vec::new();
    for size in [kink, graph.neg(kink)] {
        let is_kink = |node: &Node| matches!(*node, Node::Unary(Unary::Abs, operand) if operand == kink);
        let smooth = graph.rewrite(&[sum], |_, node| is_kink(node).then_some(size))[0];
        for mut region in cases(graph, smooth, kinks - 1) {
            region.seams.push(size);
            all.push(region);
        }
    }
    all
}

/// A plane beyond which an affine expression is positive, whatever the parameters are.
fn positive_side(graph: &mut Graph, sum: NodeId, bounds: &[Interval], sides: [usize; 2]) -> Option<Plane> {
    let compared = Formula::Compare(sum, Relation::Less);
    let is_turned = matches!(oriented_formula(graph, &compared), Formula::Compare(_, Relation::Greater));
    let mut conditions = Conditions::new(graph, &[compared], &Work::default());
    let extremes = planes(&mut conditions, 0, bounds, sides).into_iter();
    let extremes = extremes.map(|plane| if is_turned { plane.opposite() } else { plane });
    extremes.min_by(|a, b| a.constant.total_cmp(&b.constant))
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

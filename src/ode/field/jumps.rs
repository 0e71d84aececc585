//! The jumps of a field. Those that have the same trigger make one *event*.

use std::sync::Arc;

use smallvec::SmallVec;

use super::clock::Clock;
use super::equations::Equations;
use super::surface_trigger::SurfaceTrigger;
use crate::eval::{Evaluator, Tape, Work};
use crate::interval::{Backend, Binary, Interval, Matrix, Regularity, Tight};
use crate::model::{Formula, Graph, Node, NodeId, Trigger, VariableId};
use crate::ode::boxes;
use crate::ode::obstacle::Obstacle;

pub enum Event<B: Backend> {
    Clock(Clock),
    Surface(SurfaceTrigger<B>),
}

/// The new values that one jump gives to some states.
struct Reset<B: Backend> {
    event: usize,
    states: Vec<usize>,
    values: Evaluator<B::Tight>,
}

/// The derivative of some resets, taken one after the other.
pub struct ResetJacobian<B: Backend> {
    /// Of the states and constants, by those and by the time.
    pub matrix: Matrix<Interval<B>>,
    /// For each state, whether it may not be Lipschitz. Its row then means nothing.
    pub is_rough: SmallVec<[bool; 8]>,
}

pub struct Jumps<B: Backend> {
    pub events: Vec<Event<B>>,
    /// In the order written.
    resets: Vec<Reset<B>>,
    /// For each event, the variables that its trigger reads.
    variables: Vec<Vec<VariableId>>,
    /// Encloses the first time.
    pub first_time: Interval<Tight>,
    /// Whether the time runs backwards. A jump cannot be undone, so no step is taken then.
    pub is_reversed: bool,
    states: usize,
    coordinates: usize,
}

impl<B: Backend> Jumps<B> {
    /// `None` if there are none.
    pub fn new(equations: &Equations, work: &Work) -> Option<Self> {
        let first_time = equations.first_time.filter(|_| !equations.jumps.is_empty())?;
        let mut graph = equations.graph.clone();
        let (mut triggers, mut events, mut resets, mut variables) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for jump in &equations.jumps {
            let event = triggers.iter().position(|known| *known == jump.trigger).unwrap_or(triggers.len());
            if event == triggers.len() {
                triggers.push(jump.trigger);
                events.push(event_of(&mut graph, equations, jump.trigger, first_time, work));
                variables.push(graph.variables_of(&[jump.trigger.term()]));
            }
            let (states, values): (Vec<usize>, Vec<NodeId>) = jump.resets.iter().copied().unzip();
            let values = Evaluator::new(Arc::new(Tape::new(&graph, &values).counted_in(work)), None);
            resets.push(Reset { event, states, values });
        }
        let (states, coordinates, is_reversed) =
            (equations.states.len(), equations.coordinates(), equations.is_reversed);
        let first_time = graph.enclosure(first_time).unwrap_or(Interval::ENTIRE);
        Some(Self { events, resets, variables, first_time, is_reversed, states, coordinates })
    }

    /// The place of the time among the arguments.
    pub fn time_side(&self) -> usize {
        self.coordinates
    }

    /// The states to which some events give new values.
    pub fn reset_states(&self, firing: &[usize]) -> impl Iterator<Item = usize> {
        self.resets.iter().filter(|reset| firing.contains(&reset.event)).flat_map(|reset| reset.states.iter().copied())
    }

    /// Whether the level of an event is the same after some events as before.
    pub fn keeps_level(&self, event: usize, firing: &[usize]) -> bool {
        self.reset_states(firing).all(|state| !self.variables[event].contains(&VariableId::new(state)))
    }

    /// Applies the jumps of some events to a box of arguments, in the order written.
    pub fn apply(&mut self, firing: &[usize], arguments: &mut [Interval<B>]) -> Result<ResetJacobian<B>, Obstacle> {
        let (coordinates, is_bounded) = (self.coordinates, boxes::is_bounded(arguments));
        let mut matrix = Matrix::from_fn(coordinates, coordinates + 1, |i, j| Interval::point(f64::from(i == j)));
        let mut is_rough = SmallVec::from_elem(false, self.states);
        for Reset { states, values, .. } in self.resets.iter_mut().filter(|reset| firing.contains(&reset.event)) {
            values.evaluate_with(|variable| arguments[variable.index()].cast());
            let (tape, before, was_rough) = (values.tape().clone(), matrix.clone(), is_rough.clone());
            for (output, &state) in states.iter().enumerate() {
                if values.regularity(output) < Regularity::Defined {
                    return Err(Obstacle::Reset(state));
                }
                arguments[state] = values.value(output).cast();
                let (row, gradient) = (matrix.row_mut(state), values.lipschitz_gradient(output).filter(|_| is_bounded));
                row.fill(Interval::ZERO);
                is_rough[state] = gradient.is_none();
                for (variable, partial) in tape.variables.iter().zip(gradient.unwrap_or_default()) {
                    let (side, partial) = (variable.index(), partial.cast::<B>());
                    if side < coordinates && partial != Interval::ZERO {
                        is_rough[state] |= was_rough.get(side) == Some(&true);
                        row.iter_mut().zip(before.row(side)).for_each(|(entry, &inner)| *entry += partial * inner);
                    } else if side == coordinates {
                        row[coordinates] += partial;
                    }
                }
            }
        }
        Ok(ResetJacobian { matrix, is_rough })
    }
}

/// A `when` that compares the time with a later constant than the first time is a clock that ticks once.
fn event_of<B: Backend>(
    graph: &mut Graph,
    equations: &Equations,
    trigger: Trigger<NodeId>,
    first_time: NodeId,
    work: &Work,
) -> Event<B> {
    let (level, is_strict) = match trigger {
        Trigger::Every(period) => {
            let first = graph.add(first_time, period);
            return Event::Clock(Clock::new(graph, first, Some(period)));
        }
        Trigger::When { level, is_strict } => (level, is_strict),
    };
    if let Node::Binary(Binary::Sub, time, moment) = *graph.node(level)
        && *graph.node(time) == Node::Variable(VariableId::new(equations.coordinates()))
        && let Some((first, moment_value)) = graph.enclosure(first_time).zip(graph.enclosure(moment))
        && first.hi() < moment_value.lo()
        && boxes::relative_width(&[moment_value]) <= Trigger::<NodeId>::SHARP
    {
        return Event::Clock(Clock::new(graph, moment, None));
    }
    // A level that no flow moves never turns true along one, so a strict trigger may be taken for a weak one.
    let is_held = |variable: &VariableId| match equations.states.get(variable.index()).map(|branches| &branches[..]) {
        Some([only]) => only.guard == Formula::TRUE && graph.is(only.value, 0.0),
        Some(_) => false,
        None => variable.index() < equations.coordinates(),
    };
    let moves = !graph.variables_of(&[level]).iter().all(is_held);
    Event::Surface(SurfaceTrigger::new(graph, equations, level, is_strict && moves, work))
}

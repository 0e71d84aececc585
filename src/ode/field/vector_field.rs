//! Encloses the right sides of the equations on a box of their arguments, over every piece that may apply there.

use std::sync::Arc;

use smallvec::SmallVec;

use super::edges::Edges;
use super::equations::{Equations, is_inhabited, substituted};
use super::excerpt::Indices;
use super::guards::Guards;
use super::jumps::Jumps;
use super::mode::{Law, Mode};
use super::pieces::smooth_pieces;
use super::schedule::{Schedule, Stretch};
use super::smooth::SmoothModes;
use crate::eval::{Evaluator, MeanValue, Tape, Work};
use crate::interval::{Backend, Interval, Matrix, Regularity};
use crate::model::{Branch, Graph, NodeId, VariableId};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::conditions::Cover;
use crate::ode::linear::LinearStepper;
use crate::ode::obstacle::Obstacle;
use crate::ode::tuning::field as tuning;

/// One smooth piece of a branch.
pub struct Piece<B: Backend> {
    /// Output 0 is the piece and output 1 its whole branch. The two agree where the piece's guard holds.
    pub evaluator: Evaluator<B>,
    /// The mean-value forms of the same outputs.
    pub forms: MeanValue<B>,
    /// For a recurrence, the piece with the tightest rounding.
    tight: Option<Evaluator<B::Tight>>,
}

impl<B: Backend> Piece<B> {
    fn new(graph: &Graph, piece: NodeId, branch: NodeId, is_discrete: bool, work: &Work) -> Self {
        let tape = |outputs: &[NodeId]| Arc::new(Tape::new(graph, outputs).counted_in(work));
        let evaluator = Evaluator::new(tape(&[piece, branch]), None);
        let tight = is_discrete.then(|| Evaluator::new(tape(&[piece]), None));
        Self { forms: MeanValue::new(evaluator.clone()), evaluator, tight }
    }

    /// Encloses the value on a part of the piece's region, and tells whether it is defined on all of that.
    fn enclose(&mut self, region: &[Interval<B>]) -> (Interval<B>, bool) {
        self.evaluator.evaluate(region);
        let is_defined = self.evaluator.regularity(0).max(self.evaluator.regularity(1)) >= Regularity::Defined;
        let mut value = self.evaluator.value(0).intersect(self.evaluator.value(1));
        // A counter must stay exact, or it would straddle the guard that compares it with a whole number.
        if let Some(tight) = &mut self.tight
            && tight.variables().iter().all(|variable| region[variable.index()].is_point())
        {
            tight.evaluate_with(|variable| region[variable.index()].cast());
            value = value.intersect(tight.value(0).cast());
        }
        (value, is_defined)
    }
}

/// The right side of one state on a box.
pub struct Rate<B: Backend> {
    pub value: Interval<B>,
    /// The pieces that may apply. In a recurrence, one may stand for all of its branch.
    pub pieces: SmallVec<[usize; 2]>,
    /// Whether each of those is defined wherever it applies.
    is_defined: bool,
}

/// The right sides of all states on a box.
pub struct FieldEnclosure<B: Backend> {
    /// Encloses the derivatives, or the next values.
    pub rates: IntervalBox<B>,
    /// The [`Rate::pieces`] of each state.
    pub pieces: SmallVec<[SmallVec<[usize; 2]>; 6]>,
    /// The mode on all of the box, if each state is proved to have just one piece there.
    pub mode: Option<Mode>,
    /// Whether at every point some piece is proved to apply, and to be defined.
    pub is_total: bool,
    /// What may end a trajectory here.
    pub obstacle: Option<Obstacle>,
}

impl<B: Backend> FieldEnclosure<B> {
    /// Widens this to be valid on another box too.
    fn include(&mut self, other: Self) {
        boxes::include(&mut self.rates, &other.rates);
        for (own, others) in self.pieces.iter_mut().zip(other.pieces) {
            let further: SmallVec<[usize; 2]> = others.into_iter().filter(|piece| !own.contains(piece)).collect();
            own.extend(further);
        }
        self.mode.take_if(|mode| other.mode.as_ref() != Some(mode));
        self.is_total &= other.is_total;
        self.obstacle = self.obstacle.or(other.obstacle);
    }
}

pub struct VectorField<B: Backend> {
    /// Whether the right sides are the next values of a recurrence.
    pub is_discrete: bool,
    /// Whether no right side or guard reads the time, and there are neither jumps nor a schedule.
    pub is_autonomous: bool,
    pub states: usize,
    /// The number of states and constants, which is also the index of the time.
    pub coordinates: usize,
    /// The states that only jumps change.
    pub held: Vec<usize>,
    /// The values that the inputs may take now, within their whole ranges.
    pub inputs: IntervalBox<B>,
    pub input_ranges: IntervalBox<B>,
    pub pieces: Vec<Vec<Piece<B>>>,
    /// Whether a branch had too many kinks to be cut at them. Its changes of piece go unseen.
    pub has_uncut_branch: bool,
    pub guards: Guards<B>,
    pub modes: SmoothModes<B>,
    pub jumps: Option<Box<Jumps<B>>>,
    /// For equations that read recorded signals, or lists. This field is then not cut into pieces, and slow to evaluate: steps
    /// are taken with those of the stretches.
    pub schedule: Option<Box<Schedule<Self>>>,
    pub linear: Option<LinearStepper>,
    pub edges: Option<Edges<B>>,
    pub work: Work,
    /// The arguments that are inputs with whole values, unless those values are many.
    whole_inputs: Vec<usize>,
    /// Whether each input is proved to have some value.
    pub inputs_exist: bool,
}

impl<B: Backend> VectorField<B> {
    pub fn new(equations: &Equations, work: &Work) -> Self {
        Self::with_schedule(equations, Schedule::new(equations).map(Box::new), work)
    }

    fn with_schedule(equations: &Equations, schedule: Option<Box<Schedule<Self>>>, work: &Work) -> Self {
        let (mut graph, is_discrete) = (equations.graph.clone(), equations.is_discrete);
        let (states, coordinates) = (equations.states.len(), equations.coordinates());
        let inputs: IntervalBox<B> = equations.inputs.iter().map(|input| input.outer(&graph)).collect();
        let midpoint = |graph: &mut Graph, variable: VariableId| {
            let input = variable.index().checked_sub(coordinates + 1)?;
            Some(graph.number(inputs.get(input)?.mid()))
        };
        let mut has_uncut_branch = false;
        let (mut cuts, mut pieces, mut nominal) = (Vec::new(), Vec::new(), Vec::new());
        for branches in &equations.states {
            let (mut own_cuts, mut own_pieces, mut own_nominal) = (Vec::new(), Vec::new(), Vec::new());
            for branch in branches {
                let cut = schedule.is_none().then(|| smooth_pieces(&mut graph, branch)).flatten();
                let cut: Vec<Branch> = cut.unwrap_or_else(|| {
                    has_uncut_branch = schedule.is_none();
                    vec![branch.clone()]
                });
                for piece in &cut {
                    own_nominal.push(substituted(&mut graph, piece.value, &midpoint));
                    own_pieces.push(Piece::new(&graph, piece.value, branch.value, is_discrete, work));
                }
                own_cuts.push((branch, cut));
            }
            cuts.push(own_cuts);
            pieces.push(own_pieces);
            nominal.push(own_nominal);
        }
        let flowing = (0..states).filter(|state| !equations.held.contains(state));
        let moving = if is_discrete { Vec::new() } else { flowing.chain([coordinates]).collect() };
        let guards = Guards::new(&mut graph, &cuts, moving, work);
        Self {
            is_discrete,
            is_autonomous: !equations.reads_time() && equations.jumps.is_empty() && schedule.is_none(),
            states,
            coordinates,
            held: equations.held.clone(),
            pieces,
            has_uncut_branch,
            whole_inputs: enumerable_inputs(equations, &inputs),
            inputs_exist: equations.inputs.iter().all(|input| is_inhabited(&graph, input)),
            modes: SmoothModes::new(graph, nominal, guards.conditions.functions(), coordinates, work),
            guards,
            jumps: Jumps::new(equations, work).map(Box::new),
            schedule,
            edges: Edges::new(equations, work),
            linear: LinearStepper::new(equations, work),
            work: work.clone(),
            input_ranges: inputs.clone(),
            inputs,
        }
    }

    pub fn arguments(&self, states: &[Interval<B>], constants: &[Interval<B>], time: Interval<B>) -> IntervalBox<B> {
        states[..self.states].iter().chain(constants).chain([&time]).chain(&self.inputs).copied().collect()
    }

    /// The indices of lists that are known on a box of coordinates.
    pub fn indices(&self, coordinates: &[Interval<B>]) -> Indices {
        self.schedule.as_ref().map(|schedule| schedule.indices(coordinates)).unwrap_or_default()
    }

    /// The stretch of the schedule that covers some times, and goes on for at most `reach`. There must be a schedule.
    pub fn stretch(&mut self, times: Interval<B>, indices: Indices, reach: f64) -> &mut Stretch<Self> {
        let schedule = self.schedule.as_mut().expect("only a schedule has stretches");
        self.work.add(tuning::WORK_PER_STRETCH);
        let stretch = schedule
            .stretch(times.cast(), indices, reach, |equations| Self::with_schedule(equations, None, &self.work));
        stretch.field.inputs.clone_from(&self.inputs);
        stretch
    }

    /// A field that encloses this one during some times, for trajectories that meet a box of coordinates and do not
    /// jump, and costs less. It serves a recurrence, and for differential equations whatever is of first order in the time.
    pub fn during(&mut self, times: Interval<B>, coordinates: &[Interval<B>]) -> &mut Self {
        if self.schedule.is_some() { &mut self.stretch(times, self.indices(coordinates), 0.0).field } else { self }
    }

    /// Whether some state has several branches, or several pieces of one.
    pub fn can_switch(&self) -> bool {
        self.has_uncut_branch || self.schedule.is_some() || self.pieces.iter().any(|pieces| pieces.len() > 1)
    }

    /// The right side of one state. Leaves the guards evaluated on the arguments.
    pub fn rate(&mut self, state: usize, arguments: &[Interval<B>]) -> Rate<B> {
        self.guards.evaluate(arguments);
        self.rate_under_guards(state, arguments)
    }

    /// All right sides. Leaves the guards evaluated on the arguments.
    pub fn enclose(&mut self, arguments: &[Interval<B>]) -> FieldEnclosure<B> {
        let over_reals = self.enclose_over_reals(arguments);
        let open_input = self.whole_inputs.iter().copied().find(|&side| !arguments[side].is_point());
        let Some(side) = open_input.filter(|_| !over_reals.is_total) else { return over_reals };
        // A gap or a pole between two values of a whole input is never met.
        let (mut part, [first, last]) = (IntervalBox::from(arguments), arguments[side].bounds());
        part[side] = first.into();
        let mut enclosure = self.enclose(&part);
        for offset in 1..=(last - first) as u32 {
            part[side] = (first + f64::from(offset)).into();
            enclosure.include(self.enclose(&part));
        }
        self.guards.evaluate(arguments);
        enclosure
    }

    /// Encloses a piece less a reference law, which is another piece or rest, on a part of the piece's region.
    ///
    /// Beside the natural enclosure it takes the difference at the inputs' midpoints, plus the mean-value terms of the
    /// inputs. That form does not grow with the width of the states.
    pub fn deviation(&mut self, state: usize, piece: usize, reference: Law, region: &[Interval<B>]) -> Interval<B> {
        debug_assert!(!matches!(reference, Law::Slide(_)), "a sliding law is never a reference");
        let reference = if let Law::Piece(piece) = reference { Some(piece) } else { None };
        let is_reference = self.modes.are_equal(state, piece, reference);
        let difference = self.modes.difference(state, piece, reference);
        difference.evaluate(region);
        let evaluator = &mut self.pieces[state][piece].evaluator;
        evaluator.evaluate(region);
        let natural = evaluator.value(0) - difference.on_box.value(1);

        let first_input = self.coordinates + 1;
        let mut domain: IntervalBox<B> = region.into();
        domain[first_input..].copy_from_slice(&self.input_ranges);
        evaluator.evaluate(&domain);
        if evaluator.regularity(0) < Regularity::Lipschitz || !boxes::is_bounded(&domain) {
            return natural;
        }
        let mut centred = if is_reference { Interval::ZERO } else { difference.value(0) };
        let tape = evaluator.tape().clone();
        let gradient = tape.variables.iter().map(|variable| variable.index()).zip(evaluator.gradient(0));
        for (side, &derivative) in gradient.filter(|&(side, _)| side >= first_input) {
            centred += derivative * (region[side] - domain[side].mid());
        }
        natural.intersect(centred)
    }

    /// Approximates the right sides at a point, by the first piece that may apply, and their Jacobian by all arguments.
    pub fn approximate(&mut self, point: &[f64]) -> Option<(Vec<f64>, Matrix<f64>)> {
        let arguments: IntervalBox<B> = point.iter().map(|&x| Interval::point(x)).collect();
        if self.schedule.is_some() && point[self.coordinates].is_finite() {
            return self.during(arguments[self.coordinates], &arguments).approximate(point);
        }
        self.guards.evaluate(&arguments);
        let (mut rates, mut jacobian) = (Vec::new(), Matrix::zeros(self.states, point.len()));
        for state in 0..self.states {
            let piece = *self.rate_under_guards(state, &arguments).pieces.first()?;
            let evaluator = &mut self.pieces[state][piece].evaluator;
            let tape = evaluator.tape().clone();
            rates.push(evaluator.value(0).mid());
            for (variable, derivative) in tape.variables.iter().zip(evaluator.gradient(0)) {
                jacobian[(state, variable.index())] = derivative.mid();
            }
        }
        rates.iter().all(|rate| rate.is_finite()).then_some((rates, jacobian))
    }

    fn enclose_over_reals(&mut self, arguments: &[Interval<B>]) -> FieldEnclosure<B> {
        self.guards.evaluate(arguments);
        let (rates, pieces, mode) = (IntervalBox::new(), SmallVec::new(), self.guards.mode());
        let mut enclosure = FieldEnclosure { rates, pieces, mode, is_total: self.inputs_exist, obstacle: None };
        for state in 0..self.states {
            let rate = self.rate_under_guards(state, arguments);
            let cover = self.guards.cover(state);
            let is_defined = rate.is_defined && !rate.value.is_empty();
            enclosure.is_total &= is_defined && cover == Cover::Proved;
            if cover == Cover::Gap {
                enclosure.obstacle = Some(Obstacle::Gap(state));
            } else if !is_defined {
                enclosure.obstacle = Some(Obstacle::Domain(state));
            }
            enclosure.rates.push(rate.value);
            enclosure.pieces.push(rate.pieces);
        }
        enclosure
    }

    /// The hull over the pieces of a state. The guards have been evaluated on the arguments.
    fn rate_under_guards(&mut self, state: usize, arguments: &[Interval<B>]) -> Rate<B> {
        let mut rate = Rate { value: Interval::EMPTY, pieces: SmallVec::new(), is_defined: true };
        let mut next = 0;
        while let Some(piece) = self.guards.first_possible(state, next..self.pieces[state].len()) {
            next = piece + 1;
            self.work.add(tuning::WORK_PER_PIECE);
            if self.is_discrete {
                let siblings = self.guards.siblings(state, piece);
                let is_first = rate.pieces.last().is_none_or(|last| !siblings.contains(last));
                let straddles_kink = is_first && self.guards.first_possible(state, next..siblings.end).is_some();
                if straddles_kink && let Some(value) = self.lipschitz_branch(state, piece, arguments) {
                    rate.value = rate.value.hull(value);
                    rate.pieces.push(piece);
                    next = siblings.end;
                    continue;
                }
            }
            let Some(region) = self.guards.region(state, piece, arguments) else { continue };
            let (value, is_defined) = self.pieces[state][piece].enclose(&region);
            rate.is_defined &= is_defined;
            rate.value = rate.value.hull(value);
            rate.pieces.extend((!value.is_empty()).then_some(piece));
        }
        rate
    }

    /// Encloses the whole branch of a piece, if it is Lipschitz: its pieces one by one cost more and gain little.
    fn lipschitz_branch(&mut self, state: usize, piece: usize, arguments: &[Interval<B>]) -> Option<Interval<B>> {
        let region = self.guards.branch_region(state, piece, arguments)?;
        let evaluator = &mut self.pieces[state][piece].evaluator;
        evaluator.evaluate(&region);
        (evaluator.regularity(1) >= Regularity::Lipschitz).then(|| evaluator.value(1))
    }
}

/// The arguments that are whole inputs, if their combinations of values are few enough to be tried one by one.
fn enumerable_inputs<B: Backend>(equations: &Equations, ranges: &[Interval<B>]) -> Vec<usize> {
    /// Below this magnitude every integer is a double.
    const EXACT_INTEGERS: f64 = 1e15;
    let values = |range: Interval<B>| if range.mag() < EXACT_INTEGERS { range.width() + 1.0 } else { f64::INFINITY };
    let combinations: f64 = equations.whole_inputs.iter().map(|&input| values(ranges[input])).product();
    let inputs = equations.whole_inputs.iter().filter(|_| combinations <= tuning::MAX_WHOLE_VALUES);
    inputs.map(|input| equations.coordinates() + 1 + input).collect()
}

//! Equations of motion, ready to be evaluated on a place: a box of the states, the constants, the time and the inputs.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Obstacle;
use super::boxes::{self, Sides};
use super::conditions::{Conditions, Cover};
use super::equations::{Equations, smooth_pieces, substituted};
use crate::eval::taylor::Series;
use crate::eval::{Evaluator, MeanValue, Tape};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Formula, Graph, NodeId, VariableId};

/// The smooth rate that a state follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    /// One of its pieces, with the inputs at their midpoints.
    Piece(usize),
    /// Whatever keeps this atom of the guards constant.
    Slide(usize),
    Rest,
}

/// A law for each state.
pub type Mode = SmallVec<[Law; 6]>;

pub struct Piece<B: Backend> {
    /// Its place among the guards.
    guard: usize,
    /// The value with the inputs at their midpoints.
    frozen: NodeId,
    /// The value, and the branch of which it is a piece: the two agree where the guard holds.
    pub evaluator: Evaluator<B>,
}

/// What the states may do on a place.
pub struct Motion<B: Backend> {
    /// Holds the derivatives, or the next values.
    pub rates: Sides<B>,
    /// The pieces that may apply to each state.
    pub pieces: SmallVec<[SmallVec<[usize; 2]>; 6]>,
    /// Whether at every point some piece is proved to apply.
    pub is_total: bool,
    /// What may end a trajectory here.
    pub obstacle: Option<Obstacle>,
}

impl<B: Backend> Motion<B> {
    pub fn may_switch(&self) -> bool {
        self.pieces.iter().any(|pieces| pieces.len() > 1)
    }
}

pub struct System<B: Backend> {
    pub discrete: bool,
    /// Whether no right side or guard reads the time.
    pub is_autonomous: bool,
    pub states: usize,
    /// The number of states and constants, which is also the place of the time.
    pub coordinates: usize,
    /// The values that the inputs may take now, within their whole ranges.
    pub inputs: Sides<B>,
    pub input_ranges: Sides<B>,
    pub pieces: Vec<Vec<Piece<B>>>,
    pub guards: Conditions<B>,
    /// Roughly the interval operations done, until somebody takes them.
    pub work: usize,
    /// The guards of each state as they were written.
    written: Vec<Vec<usize>>,
    /// The states and the time, if they change continuously.
    moving: Vec<usize>,
    graph: Graph,
    series: FxHashMap<Mode, Option<Series<B>>>,
    differences: FxHashMap<[NodeId; 2], MeanValue<B>>,
}

impl<B: Backend> System<B> {
    pub fn new(equations: &Equations) -> Self {
        let (mut graph, coordinates) = (equations.graph.clone(), equations.coordinates());
        let inputs: Sides<B> = equations.inputs.iter().map(|input| input.outer(&graph)).collect();
        let middle = |graph: &mut Graph, variable: VariableId| {
            Some(graph.number(inputs.get(variable.index().checked_sub(coordinates + 1)?)?.mid()))
        };
        let (mut guards, mut written, mut pieces): (Vec<Formula>, Vec<_>, Vec<_>) = Default::default();
        for branches in &equations.states {
            written.push((guards.len()..guards.len() + branches.len()).collect());
            guards.extend(branches.iter().map(|branch| branch.guard.clone()));
            let mut own = Vec::new();
            for branch in branches {
                for piece in if equations.discrete { vec![branch.clone()] } else { smooth_pieces(&mut graph, branch) } {
                    let frozen = substituted(&mut graph, piece.value, &middle);
                    let evaluator = Evaluator::new(Rc::new(Tape::new(&graph, &[piece.value, branch.value])), None);
                    own.push(Piece { guard: guards.len(), frozen, evaluator });
                    guards.push(piece.guard);
                }
            }
            pieces.push(own);
        }
        let states = equations.states.len();
        let branches = equations.states.iter().flatten();
        let roots: Vec<NodeId> =
            branches.flat_map(|branch| branch.guard.expressions().into_iter().chain([branch.value])).collect();
        Self {
            discrete: equations.discrete,
            is_autonomous: !graph.variables_of(&roots).contains(&VariableId::new(coordinates)),
            states,
            coordinates,
            pieces,
            guards: Conditions::new(&mut graph, &guards),
            work: 0,
            written,
            moving: (0..states).chain([coordinates]).filter(|_| !equations.discrete).collect(),
            input_ranges: inputs.clone(),
            inputs,
            graph,
            series: FxHashMap::default(),
            differences: FxHashMap::default(),
        }
    }

    pub fn place(&self, states: &[Interval<B>], constants: &[Interval<B>], time: Interval<B>) -> Sides<B> {
        states[..self.states].iter().chain(constants).chain([&time]).chain(&self.inputs).copied().collect()
    }

    pub fn has_guards(&self) -> bool {
        !self.guards.atoms.is_empty()
    }

    /// Turns the guards to a place. It is widened a little, since a field also acts on the edge of its region.
    pub fn look_at(&mut self, place: &[Interval<B>]) {
        if !self.has_guards() {
            return;
        }
        let mut near: Sides<B> = place.into();
        if !self.discrete {
            near[..self.states].iter_mut().for_each(|side| *side = side.inflate(0.0, 1e-300));
        }
        self.guards.look_at(&near);
        self.work += 40 * self.guards.atoms.len();
    }

    /// The law of a state on the place looked at, if the guards leave no choice.
    pub fn law(&self, state: usize) -> Option<Law> {
        let truths = self.pieces[state].iter().map(|piece| self.guards.decide(piece.guard));
        let mut possible = truths.enumerate().filter(|(_, truth)| *truth != Some(false));
        match (possible.next(), possible.next()) {
            (Some((piece, Some(true))), None) => Some(Law::Piece(piece)),
            _ => None,
        }
    }

    pub fn mode(&self) -> Option<Mode> {
        (0..self.states).map(|state| self.law(state)).collect()
    }

    /// The modes below and above the zero of an atom, on the place looked at.
    pub fn modes_beside(&mut self, atom: usize) -> Option<[Mode; 2]> {
        let [below, above] = [-1.0, 1.0].map(|sign| {
            self.guards.assume(atom, Some(sign));
            self.mode()
        });
        self.guards.assume(atom, None);
        Some([below?, above?])
    }

    /// The atoms that leave a choice on the place looked at.
    pub fn open_atoms(&self) -> Vec<usize> {
        self.guards.open_atoms(self.pieces.iter().flatten().map(|piece| piece.guard))
    }

    /// The part of the place looked at where a piece may apply.
    pub fn region(&mut self, state: usize, piece: usize, place: &[Interval<B>]) -> Option<Sides<B>> {
        let guard = self.pieces[state][piece].guard;
        match self.guards.decide(guard) {
            None if self.has_guards() => self.guards.clipped(guard).map(Sides::from_vec),
            truth => (truth != Some(false)).then(|| place.into()),
        }
    }

    /// The rate of one state on the place looked at, the pieces that give it, and whether they are defined.
    pub fn rate(&mut self, state: usize, place: &[Interval<B>]) -> (Interval<B>, SmallVec<[usize; 2]>, bool) {
        let (mut rate, mut pieces, mut is_defined) = (Interval::EMPTY, SmallVec::new(), true);
        for piece in 0..self.pieces[state].len() {
            let Some(region) = self.region(state, piece, place) else { continue };
            let evaluator = &mut self.pieces[state][piece].evaluator;
            evaluator.evaluate(&region);
            self.work += 20 + 2 * evaluator.tape().size();
            let defined = |output| evaluator.regularity(output) >= Regularity::Defined;
            is_defined &= defined(1) || defined(0) && self.guards.are_defined();
            rate = rate.hull(evaluator.value(0).intersect(evaluator.value(1)));
            pieces.push(piece);
        }
        (rate, pieces, is_defined)
    }

    pub fn motion(&mut self, place: &[Interval<B>]) -> Motion<B> {
        self.look_at(place);
        let mut motion = Motion { rates: Sides::new(), pieces: SmallVec::new(), is_total: true, obstacle: None };
        for state in 0..self.states {
            let (rate, pieces, is_defined) = self.rate(state, place);
            let cover = self.guards.cover(&self.written[state], &self.moving);
            let is_defined = is_defined && !rate.is_empty();
            motion.is_total &= is_defined && cover == Cover::Proved;
            if cover == Cover::Gap {
                motion.obstacle = Some(Obstacle::Gap(state));
            } else if !is_defined {
                motion.obstacle = Some(Obstacle::Domain(state));
            }
            motion.rates.push(rate);
            motion.pieces.push(pieces);
        }
        motion
    }

    /// `None` if the mode's rates still hold a choice.
    pub fn series(&mut self, mode: &Mode) -> Option<&mut Series<B>> {
        if !self.series.contains_key(mode) {
            let rates: Option<Vec<_>> = (0..self.states).map(|state| self.rate_node(mode, state)).collect();
            let series = rates.and_then(|rates| Series::new(&mut self.graph, &rates, self.coordinates));
            self.series.insert(mode.clone(), series);
        }
        self.series.get_mut(mode)?.as_mut()
    }

    /// Encloses the rate of a piece less that of a law, on a part of a place.
    pub fn departure(&mut self, state: usize, piece: usize, law: Law, region: &[Interval<B>]) -> Interval<B> {
        let own = self.pieces[state][piece].frozen;
        let other = if let Law::Piece(other) = law { self.pieces[state][other].frozen } else { self.graph.number(0.0) };
        let graph = &mut self.graph;
        let forms = self.differences.entry([own, other]).or_insert_with(|| {
            let outputs = [graph.sub(own, other), other];
            MeanValue::new(Evaluator::new(Rc::new(Tape::new(graph, &outputs)), None))
        });
        forms.evaluate(region);
        let evaluator = &mut self.pieces[state][piece].evaluator;
        self.work += 10 * evaluator.tape().size();
        evaluator.evaluate(region);
        let natural = evaluator.value(0) - forms.on_box.value(1);

        let first_input = self.coordinates + 1;
        let mut whole: Sides<B> = region.into();
        whole[first_input..].copy_from_slice(&self.input_ranges);
        evaluator.evaluate(&whole);
        if evaluator.regularity(0) < Regularity::Lipschitz || !boxes::is_bounded(&whole) {
            return natural;
        }
        let mut centred = if own == other { Interval::ZERO } else { forms.value(0) };
        let tape = evaluator.tape().clone();
        for (variable, &slope) in tape.variables.iter().zip(evaluator.gradient(0)) {
            if variable.index() >= first_input {
                centred += slope * (region[variable.index()] - whole[variable.index()].mid());
            }
        }
        natural.intersect(centred)
    }

    fn rate_node(&mut self, mode: &Mode, state: usize) -> Option<NodeId> {
        let atom = match mode[state] {
            Law::Piece(piece) => return Some(self.pieces[state][piece].frozen),
            Law::Rest => return Some(self.graph.number(0.0)),
            Law::Slide(atom) => self.guards.atoms[atom],
        };
        let mut drift = self.graph.derivative(atom, VariableId::new(self.coordinates))?;
        for other in (0..self.states).filter(|&other| other != state) {
            let (slope, rate) = (self.graph.derivative(atom, VariableId::new(other))?, self.rate_node(mode, other)?);
            let term = self.graph.mul(slope, rate);
            drift = self.graph.add(drift, term);
        }
        let (opposite, slope) = (self.graph.neg(drift), self.graph.derivative(atom, VariableId::new(state))?);
        Some(self.graph.div(opposite, slope))
    }
}

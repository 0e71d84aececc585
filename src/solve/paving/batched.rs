//! Judges a formula without quantifiers in few variables, on a batch of boxes at once.
//!
//! Natural enclosures come first. The comparisons that still matter then get their centred forms, and where a single one
//! matters, its centred form is a [`Frontier`].

use super::circuit::{Atom, Circuit};
use super::judge::{Cell, Judge};
use super::space::Space;
use crate::eval::{BatchEvaluator, Frontier, Tape};
use crate::interval::{BATCH, Backend, Column, Interval};
use crate::logic::Verdict;
use crate::model::{Model, VariableId};

/// With more variables, contraction gains more than batching does.
const MOST_VARIABLES: usize = 4;
/// Each slot of a tape takes a kilobyte.
const MOST_SLOTS: usize = 20_000;

/// The two parts of `f(c) + f'(X)·(X - c)`.
struct CentredForm<B: Backend> {
    at_centre: BatchEvaluator<B>,
    slopes: BatchEvaluator<B>,
    /// The lanes for which it was evaluated and is valid.
    valid: u64,
}

pub struct Batched<B: Backend> {
    circuit: Circuit,
    natural: BatchEvaluator<B>,
    /// One for each atom.
    forms: Vec<CentredForm<B>>,
    variables: Vec<VariableId>,
    /// The resolution of each axis that a frontier may lie across, and zero for integer ones.
    scales: Vec<f64>,
    sides: Vec<Column>,
    centres: Vec<Column>,
}

fn lanes_of(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

impl<B: Backend> Batched<B> {
    /// `None` if the problem is not of this kind.
    pub fn new(model: &mut Model, space: &Space<B>) -> Option<Self> {
        let variables: Vec<VariableId> = model.unknowns.iter().map(|unknown| unknown.variable).collect();
        if variables.len() > MOST_VARIABLES || !space.outer.iter().all(|side| side.is_bounded()) {
            return None;
        }
        let circuit = Circuit::new(&model.constraint)?;
        let graph = &mut model.graph;
        let natural = Tape::new(graph, &circuit.atoms.iter().map(|atom| atom.expression).collect::<Vec<_>>());
        if natural.has_states() || !natural.variables.iter().all(|variable| variables.contains(variable)) {
            return None;
        }
        let mut slots_left = MOST_SLOTS.checked_sub(natural.size())?;
        let mut form_of = |atom: &Atom| {
            let slopes: Option<Vec<_>> = variables.iter().map(|&by| graph.derivative(atom.expression, by)).collect();
            let (value, slopes) = (Tape::new(graph, &[atom.expression]), Tape::new(graph, &slopes?));
            slots_left = slots_left.checked_sub(value.size() + slopes.size())?;
            Some(CentredForm { at_centre: BatchEvaluator::new(value), slopes: BatchEvaluator::new(slopes), valid: 0 })
        };
        let scale = |(&resolution, &integer): (&f64, &bool)| if integer { 0.0 } else { resolution };
        Some(Self {
            forms: circuit.atoms.iter().map(&mut form_of).collect::<Option<_>>()?,
            natural: BatchEvaluator::new(natural),
            scales: space.resolution.iter().zip(&space.integer).map(scale).collect(),
            sides: vec![Column::default(); variables.len()],
            centres: vec![Column::default(); variables.len()],
            circuit,
            variables,
        })
    }

    fn load(&mut self, cells: &[Cell<B, ()>]) {
        for (lane, cell) in cells.iter().enumerate() {
            for ((side, sides), centres) in cell.sides.iter().zip(&mut self.sides).zip(&mut self.centres) {
                sides.set(lane, *side);
                centres.set(lane, Interval::<B>::point(side.mid()));
            }
        }
    }

    fn enclose_naturally(&mut self, len: usize) -> usize {
        let work = self.natural.evaluate(len, |variable| column(&self.variables, &self.sides, variable));
        for (index, atom) in self.circuit.atoms.iter_mut().enumerate() {
            let (values, partial) = (self.natural.value(index), self.natural.irregular(index).partial);
            atom.truth = Default::default();
            for lane in 0..len {
                conclude(atom, lane, values.get::<B>(lane), partial >> lane & 1 == 0);
            }
        }
        work
    }

    fn enclose_by_centred_forms(&mut self, len: usize) -> usize {
        let mut work = 0;
        for (index, (atom, form)) in self.circuit.atoms.iter_mut().zip(&mut self.forms).enumerate() {
            form.valid = atom.pivotal & !self.natural.irregular(index).rough;
            if form.valid == 0 {
                continue;
            }
            work += form.at_centre.evaluate(len, |variable| column(&self.variables, &self.centres, variable));
            work += form.slopes.evaluate(len, |variable| column(&self.variables, &self.sides, variable));
            for axis in 0..self.variables.len() {
                form.valid &= !form.slopes.irregular(axis).partial;
            }
            for lane in lanes_of(form.valid) {
                let mut value = form.at_centre.value(0).get::<B>(lane);
                for (axis, (sides, centres)) in self.sides.iter().zip(&self.centres).enumerate() {
                    value += form.slopes.value(axis).get(lane) * (sides.get(lane) - centres.get(lane));
                }
                conclude(atom, lane, value, true);
            }
        }
        work
    }

    /// The frontier of an atom, across the axis on which it is steepest.
    fn frontier(&self, atom: usize, lane: usize) -> Option<Frontier<B>> {
        let form = Some(&self.forms[atom]).filter(|form| form.valid >> lane & 1 == 1)?;
        let axes = 0..self.variables.len();
        let (mut slopes, mut centre) = ([Interval::ZERO; MOST_VARIABLES], [0.0; MOST_VARIABLES]);
        for axis in axes.clone() {
            (slopes[axis], centre[axis]) = (form.slopes.value(axis).get(lane), self.centres[axis].lo[lane]);
        }
        let (slopes, centre) = (&slopes[..axes.end], &centre[..axes.end]);
        let steepness = |axis: &usize| slopes[*axis].mig() * self.scales[*axis];
        let usable =
            axes.filter(|&axis| self.scales[axis] > 0.0 && self.sides[axis].lo[lane] < self.sides[axis].hi[lane]);
        let axis = usable.max_by(|a, b| steepness(a).total_cmp(&steepness(b)))?;
        let value = form.at_centre.value(0).get(lane);
        Frontier::of_linear_form(self.circuit.atoms[atom].relation, value, slopes, centre, axis)
    }
}

fn column<'a>(variables: &[VariableId], columns: &'a [Column], variable: VariableId) -> &'a Column {
    &columns[variables.iter().take_while(|&&other| other != variable).count()]
}

#[inline]
fn conclude<B: Backend>(atom: &mut Atom, lane: usize, value: Interval<B>, defined: bool) {
    let verdict = atom.relation.decide(value, defined);
    atom.truth.holds |= u64::from(verdict == Some(true)) << lane;
    atom.truth.fails |= u64::from(verdict == Some(false)) << lane;
}

impl<B: Backend> Judge<B> for Batched<B> {
    type Knowledge = ();
    const AT_ONCE: usize = BATCH;
    const BREADTH: usize = 16_384;
    const IS_COSTLY: bool = false;

    fn ignorance(&self) {}

    fn memory((): &()) -> usize {
        0
    }

    fn judge(&mut self, cells: &mut [Cell<B, ()>], verdicts: &mut Vec<Verdict<B>>) -> usize {
        let (len, lanes) = (cells.len(), u64::MAX.unbounded_shr((BATCH - cells.len()) as u32));
        self.load(cells);
        let mut work = self.enclose_naturally(len);
        self.circuit.settle(lanes);
        work += self.enclose_by_centred_forms(len);
        let truth = self.circuit.settle(lanes);

        let (mut some, mut several, mut pivot) = (0, 0, [0; BATCH]);
        for (index, atom) in self.circuit.atoms.iter().enumerate() {
            lanes_of(atom.pivotal & !some).for_each(|lane| pivot[lane] = index);
            several |= some & atom.pivotal;
            some |= atom.pivotal;
        }
        verdicts.extend((0..len).map(|lane| {
            let is_in = |mask: u64| mask >> lane & 1 == 1;
            if is_in(truth.holds) {
                Verdict::Holds
            } else if is_in(truth.fails) {
                Verdict::Fails
            } else if let Some(frontier) = is_in(some & !several).then(|| self.frontier(pivot[lane], lane)).flatten() {
                Verdict::Parted(Box::new(frontier))
            } else {
                Verdict::Open { possible: None, doubtful: None }
            }
        }));
        work
    }
}

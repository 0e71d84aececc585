//! Plans the steps of linear equations, and remembers what runs from different starts have in common.

use std::sync::Arc;

use super::envelope::Envelope;
use super::exponential::Exponential;
use super::response::Response;
use super::system::LinearSystem;
use super::tuning;
use super::walk::TooLong;
use crate::eval::Work;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix, Soft, Tight};
use crate::ode::boxes::{self, IntervalBox, dot};
use crate::ode::field::Equations;
use crate::ode::flow_set::FlowSet;
use crate::ode::transfer::Transfer;
use crate::ode::tuning::set::PRODUCTS_PER_OPERATION;

/// What is asked of a step.
pub struct LinearRequest {
    pub time: f64,
    pub until: f64,
    pub inputs: Vec<Interval>,
    /// As in `Accuracy`.
    pub span: f64,
    pub resolution: f64,
    pub is_sample: bool,
}

/// The part of a step that does not depend on the set.
struct Passage {
    exponential: Exponential,
    /// `None` if no input varies.
    response: Option<Response>,
    /// The inputs' radii, and the resolution, for which it was made.
    radii: Vec<f64>,
    resolution: f64,
}

impl Passage {
    /// Encloses the times of the step that are in `elapsed`, in shortest strides.
    fn ticks(&self, elapsed: Interval) -> Interval {
        let ticks = elapsed.cast::<Tight>() / self.exponential.strides[0].length.cast::<Tight>();
        ticks.intersect(Interval::new(0.0, self.exponential.ticks as f64)).cast()
    }
}

pub struct LinearStepper {
    system: LinearSystem,
    /// No longer step is tried.
    longest: f64,
    /// The last used first.
    passages: Vec<Arc<Passage>>,
    work: Work,
}

pub struct LinearStep {
    pub end: f64,
    passage: Arc<Passage>,
    /// For the inputs at their midpoints.
    envelope: Envelope,
    /// The extended state's entries after the coordinates, at the start.
    further: Vec<Interval>,
    /// Enclose the states, and their derivatives by time, throughout.
    pub range: Vec<Interval>,
    pub rates: Vec<Interval>,
}

impl LinearStepper {
    /// `None` unless the equations are linear, with constant coefficients and bounded inputs.
    pub fn new(equations: &Equations, work: &Work) -> Option<Self> {
        let inputs: IntervalBox<Soft> = equations.inputs.iter().map(|input| input.outer(&equations.graph)).collect();
        (!equations.is_discrete && !equations.states.is_empty() && boxes::is_bounded(&inputs)).then_some(())?;
        let system = LinearSystem::new(equations)?;
        Some(Self { system, longest: f64::INFINITY, passages: Vec::new(), work: work.clone() })
    }

    /// Whether these steps are better than Taylor's over this length of time.
    pub fn pays(&self, span: f64) -> bool {
        let LinearSystem { states, time, one, .. } = self.system;
        one > time + 1 || states >= tuning::MANY_STATES || self.system.fastest_decay() * span > tuning::STIFFNESS
    }

    /// For the coordinates in a box plus the zonotope of some columns. `None` if no step is enclosed well.
    pub fn step(
        &mut self,
        centre: &[Interval],
        generators: Matrix<f64>,
        request: &LinearRequest,
    ) -> Option<LinearStep> {
        let further = self.system.further_entries(request.time.into(), &boxes::middle(&request.inputs));
        let start = self.start(&[centre, &further].concat(), generators, request.span)?;
        let share = tuning::SAG / request.resolution * if request.is_sample { tuning::SAMPLE_SAG } else { 1.0 };
        let (end, passage, (envelope, products)) = self.longest_step(request, |system, passage| {
            Envelope::of_zonotope(system, &passage.exponential, &start, share)
        })?;
        self.work.add(products / PRODUCTS_PER_OPERATION + tuning::WORK_PER_SIDE * envelope.boxes.len());
        let mut step = LinearStep { end, passage, envelope, further, range: Vec::new(), rates: Vec::new() };
        step.range = step.during(Interval::new(0.0, f64::INFINITY));

        let LinearSystem { states, time, ref matrix, .. } = self.system;
        let further = self.system.further_entries(Interval::new(request.time, end), &request.inputs);
        let constant =
            |i: usize| start[(0, i)] + (1..start.rows()).map(|row| Interval::UNIT * start[(row, i)]).sum::<Interval>();
        let entries: Vec<Interval> =
            step.range.iter().copied().chain((states..time).map(constant)).chain(further).collect();
        step.rates =
            (0..states).map(|i| dot(entries.iter().enumerate().map(|(k, &entry)| (entry, matrix[(k, i)])))).collect();
        boxes::is_bounded(&step.range).then_some(step)
    }

    /// For each of some lengths of time, how far `allowed` inputs are proved to move each state either way, from where
    /// the midpoints of the request's inputs take it. `None` unless one step answers the request.
    pub fn attained(&mut self, request: &LinearRequest, allowed: &[[f64; 2]], lengths: &[f64]) -> Option<Matrix<f64>> {
        let (_, passage, ()) = self.longest_step(request, |_, _| Ok(())).filter(|step| step.0 == request.until)?;
        let (response, states) = (passage.response.as_ref()?, self.system.states);
        // The response is for radii that are rounded up.
        let mut share = 1.0;
        for (input, &[lo, hi]) in request.inputs.iter().zip(allowed) {
            let room = (Interval::<Tight>::point(input.mid()) - lo).min(Interval::point(hi) - input.mid());
            (room.lo() >= 0.0).then_some(())?;
            if input.radius() > 0.0 {
                share = (room / input.radius()).lo().min(share);
            }
        }
        let (exponential, ticks) = (&passage.exponential, &response.envelope.ticks[1..]);
        let node = |&length: &f64| {
            let tick = (Interval::point(length) / exponential.strides[0].length).lo();
            if length >= exponential.whole.length.hi() {
                ticks.len()
            } else {
                ticks.partition_point(|&own| own <= tick)
            }
        };
        let nodes: Vec<usize> = lengths.iter().map(node).collect();
        let entry =
            |row: usize, i: usize| (Interval::<Soft>::point(response.attained[nodes[row] * states + i]) * share).lo();
        Some(Matrix::from_fn(nodes.len(), states, |row, i| entry(row, i).max(0.0)))
    }

    /// The extended state's centre and generators, as rows. Generators too small to matter go into the centre's box.
    fn start(&self, centre: &[Interval], generators: Matrix<f64>, span: f64) -> Option<Matrix<Interval>> {
        let (size, coordinates) = (self.system.size(), generators.rows());
        let strides = (span * self.system.speed / tuning::FINEST_TURN).max(tuning::USUAL_STRIDES);
        let affordable = tuning::GENERATOR_PRODUCTS / strides / (size * size) as f64;
        let limit = (tuning::GENERATORS_PER_STATE * size).max(affordable as usize);
        let none = vec![Interval::<Soft>::ZERO; coordinates];
        let reduced = Zonotope::new(generators, &none)?.plus(&Zonotope::origin(coordinates), &none, limit)?;
        let scale = (0..self.system.states).map(|i| (centre[i] + reduced.range::<Soft>(i)).mag()).fold(0.0, f64::max);
        let (columns, mut centre, mut kept) = (reduced.columns().transpose(), centre.to_vec(), Vec::new());
        for column in (0..columns.rows()).map(|j| columns.row(j)) {
            let is_small = |(i, entry): (usize, &f64)| {
                let own = if i < self.system.states { scale } else { centre[i].mag() };
                entry.abs() <= tuning::ROUNDING * own + tuning::TINY
            };
            if column.iter().enumerate().all(is_small) {
                centre.iter_mut().zip(column).for_each(|(side, &entry)| *side += Interval::UNIT * entry);
            } else {
                kept.push(column);
            }
        }
        let entry = |row: usize, i: usize| match row.checked_sub(1) {
            None => centre[i],
            Some(j) => kept[j].get(i).map_or(Interval::ZERO, |&entry| entry.into()),
        };
        boxes::is_bounded(&centre).then(|| Matrix::from_fn(kept.len() + 1, size, entry))
    }

    /// Shortens the step until it is enclosed well, and `follow` gets to its end.
    fn longest_step<T>(
        &mut self,
        request: &LinearRequest,
        follow: impl Fn(&LinearSystem, &Passage) -> Result<T, TooLong>,
    ) -> Option<(f64, Arc<Passage>, T)> {
        for _ in 0..tuning::MAX_CUTS {
            let end = Some(request.until.min(request.time + self.longest)).filter(|&end| end > request.time)?;
            let length = (Interval::<Tight>::point(end) - request.time).cast();
            let passage = self.passage(length, request);
            match passage.and_then(|passage| Ok((follow(&self.system, &passage)?, passage))) {
                Ok((found, passage)) => return Some((end, passage, found)),
                Err(TooLong(share)) => {
                    self.work.add(tuning::WORK_PER_CUT * self.system.size().pow(2));
                    // A power of two, so that the steps that follow have exactly this length again.
                    let shorter = length.hi() * share.max(tuning::CUT * tuning::CUT);
                    self.longest = f64::from_bits(shorter.to_bits() & f64::INFINITY.to_bits());
                }
            }
        }
        self.longest = 0.0;
        None
    }

    fn passage(&mut self, length: Interval, request: &LinearRequest) -> Result<Arc<Passage>, TooLong> {
        let (radii, resolution) =
            (request.inputs.iter().map(|input| input.radius()).collect::<Vec<_>>(), request.resolution);
        let fits = |own: &Arc<Passage>| {
            own.exponential.whole.length == length && own.radii == radii && own.resolution == resolution
        };
        if let Some(index) = self.passages.iter().position(fits) {
            self.passages[..=index].rotate_right(1);
            return Ok(self.passages[0].clone());
        }
        let affordable = 1 << (tuning::MAX_POWER_PRODUCTS / self.system.size().pow(3)).max(1).ilog2();
        let wanted = (resolution * (length.lo() / request.span).min(1.0)) as usize;
        let count = wanted.next_power_of_two().min(affordable).max(tuning::MIN_STRIDES);
        let exponential = Exponential::new(&self.system, length, count).ok_or(TooLong(tuning::CUT))?;
        let varies = radii.iter().any(|&radius| radius > 0.0);
        let response =
            varies.then(|| Response::new(&self.system, &exponential, &radii, tuning::SAG / resolution)).transpose()?;
        let products = exponential.products + response.as_ref().map_or(0, |response| response.products);
        self.work.add(products / PRODUCTS_PER_OPERATION);
        self.passages.truncate(tuning::REMEMBERED - 1);
        self.passages.insert(0, Arc::new(Passage { exponential, response, radii, resolution }));
        Ok(self.passages[0].clone())
    }
}

impl LinearStep {
    /// Encloses the states at those of some times since the start that lie in the step.
    pub fn during(&self, elapsed: Interval) -> Vec<Interval> {
        let mut hull = vec![Interval::EMPTY; self.envelope.last().len()];
        for (stride, ticks) in self.envelope.covering(self.passage.ticks(elapsed)) {
            let mut sides: Vec<Interval> = self.envelope.within(stride, ticks).collect();
            if let Some(Response { envelope, .. }) = &self.passage.response {
                for (stride, latest) in envelope.covering(ticks.hi().into()) {
                    sides.iter_mut().zip(envelope.within(stride, latest)).for_each(|(side, added)| *side += added);
                }
            }
            boxes::include(&mut hull, &sides);
        }
        hull
    }

    /// The set at the end, from the set for which the step was planned.
    pub fn applied_to<B: Backend, S: FlowSet<B>>(&self, set: &S) -> S {
        let centre: Vec<Interval> =
            set.centre().unwrap_or_else(|| set.coordinates()).iter().map(|side| side.cast()).collect();
        let (matrix, own) = (self.passage.exponential.whole.matrix.entries(), self.envelope.last());
        let image = |i: usize| {
            dot(centre.iter().chain(&self.further).enumerate().map(|(k, &entry)| (entry, matrix[(k, i)]))).cast()
        };
        let mut set = set.map(&Transfer {
            image: (0..own.len()).map(image).collect(),
            jacobian: Matrix::from_fn(own.len(), centre.len(), |i, j| matrix[(j, i)].cast()),
            range: own.iter().map(|side| side.cast()).collect(),
        });
        if let Some(Response { envelope, last, .. }) = &self.passage.response {
            let added: IntervalBox<B> = envelope.last().iter().map(|side| side.cast()).collect();
            let range = boxes::moved(set.hull(), Interval::ONE, &added);
            match last {
                Some(zonotope) => set.add(&boxes::filled(Interval::ZERO, own.len()), zonotope, &range),
                None => set.add(&added, &Zonotope::origin(own.len()), &range),
            }
        }
        set
    }

    pub fn memory(&self) -> usize {
        let response = self.passage.response.as_ref().map_or(0, |response| response.envelope.memory());
        self.envelope.memory() + self.passage.exponential.memory() + response
    }
}

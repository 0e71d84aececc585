//! The trajectories from a box of sources, followed in both directions as far as they are asked for.

use super::escape::escape_time;
use super::field::Field;
use super::jump::{Crossing, Refusal, Timetable, cross_surface, is_quiet};
use super::series::Program;
use super::set::{Image, Set};
use super::step::{Rule, Step};
use crate::check::boxes::Sides;
use crate::interval::{Backend, Interval, Regularity};
use crate::model::statement::TermId;

/// Each step is kept, so this bounds the memory.
const MOST_STEPS: usize = 30_000;
/// As shares of all the time: the longest step, and the shortest and the longest that may go without a series.
const LONGEST: f64 = 1.0 / 16.0;
const ROUGH: [f64; 2] = [1e-12, 1.0 / 512.0];

/// The steps in one direction.
pub struct Run<B: Backend> {
    pub steps: Vec<Step<B>>,
    /// Where they have led.
    pub time: Interval<B>,
    pub set: Set<B>,
    direction: f64,
    length: f64,
    /// A step that is no longer than this may go without a series.
    rough_length: f64,
    is_stuck: bool,
}

pub struct Flow<'a, B: Backend> {
    pub field: Field<'a, B>,
    /// Encloses the range of the time.
    span: Interval<B>,
    /// Values of the inputs for equal parts of the span, each held for whole steps. If there are none, the inputs are all
    /// that the field's sides allow.
    signal: Vec<Sides<B>>,
    timetable: Timetable<B>,
    pub start: Set<B>,
    /// Whether there are times before the start.
    pub looks_back: bool,
    /// Forwards and backwards.
    pub runs: [Run<B>; 2],
    /// Up to this time every trajectory is proved to exist.
    pub lasts_until: f64,
    /// From this time on none exists.
    pub ended_by: f64,
    /// Whether a run has stopped where the field may be undefined.
    pub is_blocked: bool,
    /// Whether the states are proved to be continuous functions of the sources and the time.
    pub is_continuous: bool,
}

impl<'a, B: Backend> Flow<'a, B> {
    /// Starts at `time` from the `values` of an anchor. `None` if one of them is undefined for all the sources.
    pub fn new(
        mut field: Field<'a, B>,
        span: Interval<B>,
        time: Interval<B>,
        values: &[Option<TermId>],
        signal: &[Sides<B>],
    ) -> Option<Self> {
        let (start, regularity) = field.start(values)?;
        let runs = [1.0, -1.0].map(|direction| Run {
            steps: Vec::new(),
            time,
            set: start.clone(),
            direction,
            length: LONGEST * span.width(),
            rough_length: ROUGH[0] * span.width(),
            is_stuck: false,
        });
        Some(Self {
            is_continuous: regularity >= Regularity::Continuous
                && field.dynamics.inputs.is_empty()
                && !field.dynamics.discrete,
            lasts_until: if regularity >= Regularity::Defined { f64::INFINITY } else { f64::NEG_INFINITY },
            ended_by: f64::INFINITY,
            is_blocked: false,
            looks_back: false,
            signal: signal.into(),
            timetable: Timetable::new(&field),
            field,
            span,
            start,
            runs,
        })
    }

    /// Whether the runs reach over these times, or all trajectories of a recurrence have ended.
    pub fn reach(&mut self, times: Interval<B>) -> bool {
        let meter = self.field.evaluator.theory.meter;
        (0..1 + usize::from(self.looks_back)).all(|way| {
            let is_short = |run: &Run<B>| [run.time.lo() < times.hi(), run.time.hi() > times.lo()][way];
            while is_short(&self.runs[way]) && !self.runs[way].is_stuck && !meter.is_spent() {
                let has_moved = if self.field.dynamics.discrete { self.leap() } else { self.advance(way) };
                self.runs[way].is_stuck = !has_moved || self.runs[way].steps.len() >= MOST_STEPS;
            }
            !is_short(&self.runs[way]) || way == 0 && self.field.dynamics.discrete && self.ended_by < f64::INFINITY
        })
    }

    /// A step from the end of a run, as yet without a rule.
    fn step(&mut self, way: usize, end: f64) -> Step<B> {
        let Run { time, set, .. } = &self.runs[way];
        if !self.signal.is_empty() {
            let part = (time.mid() - self.span.lo()) / self.span.width() * self.signal.len() as f64;
            self.field.set_inputs(&self.signal[(part as usize).min(self.signal.len() - 1)]);
        }
        let inputs = self.field.dynamics.inputs.iter().map(|input| self.field.sides[input.index()]).collect();
        Step {
            start: *time,
            end,
            set: set.clone(),
            inputs,
            enclosure: set.hull.clone(),
            branches: None,
            rule: Rule::Leap,
        }
    }

    fn leap(&mut self) -> bool {
        let time = self.runs[0].time;
        if !(time + 1.0).is_point() {
            return false;
        }
        let mut step = self.step(0, time.lo() + 1.0);
        let Some((set, regularity)) = self.field.next(time, &step.set) else {
            (self.lasts_until, self.ended_by) = (self.lasts_until.min(time.lo()), step.end);
            return false;
        };
        if regularity < Regularity::Defined {
            self.lasts_until = self.lasts_until.min(time.lo());
        }
        step.branches = self.field.resolve().map(|(_, branches)| branches);
        let run = &mut self.runs[0];
        (run.time, run.set) = (time + 1.0, set);
        run.steps.push(step);
        true
    }

    /// Halves a step until the field is smooth on it, or it is short enough to do without.
    fn advance(&mut self, way: usize) -> bool {
        let (mut step, width) = (self.step(way, 0.0), self.span.width());
        let is_steady = step.inputs.iter().all(|input| input.is_point());
        let until = self.span.hi().min(self.timetable.eve());
        if !self.field.dynamics.jumps.is_empty() {
            let crossing = match step.start.hi() >= self.timetable.eve() {
                true => Some(self.timetable.cross_tick(&mut self.field, step.start, &step.set)),
                false => cross_surface(&mut self.field, step.start, &step.set, until),
            };
            if let Some(crossing) = crossing {
                return self.jump(step, crossing);
            }
        }
        let (field, run) = (&mut self.field, &mut self.runs[way]);
        loop {
            step.end = (run.time.mid() + run.direction * run.length).max(self.span.lo()).min(until);
            // The last step may be no longer than the enclosure of its start is wide.
            let is_last = step.end == self.span.bounds()[1 - way];
            if run.time.contains(step.end) && !is_last || run.length <= f64::MIN_POSITIVE.max(1e-20 * width) {
                return self.give_up(way);
            }
            let durations = (Interval::point(step.end) - step.start).hull(Interval::ZERO);
            let enclosure = field.picard(step.times(), &step.set.hull, durations);
            if let Some(enclosure) = enclosure.filter(|own| is_quiet(field, step.times(), &step.set.hull, own)) {
                step.enclosure = enclosure;
                let (_, regularity) = field.rates(step.times(), &step.enclosure);
                let resolved = field.resolve().filter(|_| regularity == Regularity::Smooth);
                let program =
                    resolved.as_ref().and_then(|(terms, _)| Program::new(field.dynamics, terms, &mut field.evaluator));
                step.branches = resolved.map(|(_, branches)| branches);
                if let Some(program) = program.filter(|_| is_steady) {
                    step.expand(field, &program);
                    let length = if step.end == until { run.length } else { 1.25 * step.times().width() };
                    run.length = length.min(LONGEST * width);
                    run.rough_length = ROUGH[0] * width;
                    break;
                }
                if run.length <= run.rough_length || !is_steady && run.length <= ROUGH[1] * width {
                    step.bound(field, run.direction);
                    run.rough_length = (2.0 * run.length).min(ROUGH[1] * width);
                    (run.length, self.is_continuous) = (run.rough_length, false);
                    break;
                }
            }
            run.length /= 2.0;
        }
        (run.time, run.set) = (Interval::point(step.end), step.set.moved_to(step.image(step.end, field)));
        let size =
            run.set.centre.iter().chain(&self.start.centre).fold(1.0, |most: f64, centre| most.max(centre.abs()));
        let is_lost =
            matches!(step.rule, Rule::Taylor(_)) && run.set.errors.iter().any(|error| error.width() > 2.0 * size);
        run.steps.push(step);
        !is_lost || self.give_up(way)
    }

    /// Makes a step one through a jump. False if it cannot be taken.
    fn jump(&mut self, step: Step<B>, crossing: Result<Crossing<B>, Refusal>) -> bool {
        self.is_blocked |= matches!(crossing, Err(Refusal::Undefined));
        let Ok(Crossing { end, moment, enclosure, set }) = crossing else { return self.give_up(0) };
        let run = &mut self.runs[0];
        run.steps.push(Step { end, enclosure, rule: Rule::Jump { moment, last: set.hull.clone() }, ..step });
        (run.time, run.set, run.length) = (Interval::point(end), set, LONGEST * self.span.width());
        self.is_continuous = false;
        true
    }

    /// Finds out why a run ends. Always false.
    fn give_up(&mut self, way: usize) -> bool {
        let run = &self.runs[way];
        let around: Sides<B> = run.set.hull.iter().map(|side| side.inflate(1.0, 1e-9 * (1.0 + side.mag()))).collect();
        self.is_blocked |=
            self.field.rates(run.time.inflate(0.0, 1e-9 * self.span.width()), &around).1 < Regularity::Defined;
        if way == 0 && self.signal.len() <= 1 && self.field.dynamics.jumps.is_empty() {
            // Late steps have lost much, and early ones are far from the escape.
            let steps = run.steps.iter().step_by(run.steps.len() / 16 + 1);
            let escapes = steps.filter_map(|step| escape_time(&self.field, step.start, &step.set.hull));
            self.ended_by = escapes.fold(self.ended_by, f64::min);
        }
        false
    }

    /// The steps of a run that meet some times.
    fn meeting(run: &Run<B>, times: Interval<B>) -> impl Iterator<Item = &Step<B>> {
        let is_past = |step: &Step<B>| if run.direction > 0.0 { step.end < times.lo() } else { step.end > times.hi() };
        let steps = run.steps[run.steps.partition_point(is_past)..].iter();
        steps.take_while(move |step| !step.times().intersect(times).is_empty())
    }

    /// The states at a time that is reached, as an image of the set that comes with it.
    pub fn image(&self, time: f64) -> Option<(&Set<B>, Image<B>)> {
        let mut steps = self.runs.iter().flat_map(|run| Self::meeting(run, Interval::point(time)));
        if self.field.dynamics.discrete {
            let last = &self.runs[0];
            let set = steps.find(|step| step.start.contains(time)).map(|step| &step.set);
            let set = set.or(last.time.contains(time).then_some(&last.set))?;
            return Some((set, set.unmoved()));
        }
        let step = steps.find(|step| step.start.is_point() || !step.start.contains(time))?;
        Some((&step.set, step.image(time, &self.field)))
    }

    /// Encloses the states at those of some times that are reached.
    pub fn during(&mut self, times: Interval<B>) -> Sides<B> {
        let mut hull = vec![Interval::EMPTY; self.start.hull.len()];
        let mut include =
            |sides: &[Interval<B>]| hull.iter_mut().zip(sides).for_each(|(hull, &side)| *hull = hull.hull(side));
        for run in &self.runs {
            if !run.time.intersect(times).is_empty() {
                include(&run.set.hull);
            }
            for step in Self::meeting(run, times) {
                self.field.evaluator.theory.meter.add(5);
                match step.rule {
                    Rule::Leap if times.contains(step.start.lo()) => include(&step.set.hull),
                    Rule::Leap => {}
                    _ => include(&step.during(step.times().intersect(times), &mut self.field)),
                }
            }
        }
        hull
    }
}

//! One step of a recurrence: forwards by the mean-value form, and backwards by contraction.

use super::accuracy::StepStart;
use crate::eval::MeanValue;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::{Law, Mode, VectorField};
use crate::ode::flow_set::FlowSet;
use crate::ode::obstacle::Obstacle;
use crate::ode::step::{Course, Plan, Step};
use crate::ode::transfer::{ExpansionPoint, Transfer};
use crate::ode::tuning::recurrence as tuning;

/// Remembers the pieces that the trajectories took in the last step.
#[derive(Clone, Default)]
pub enum RecurrenceStepper {
    #[default]
    NotStarted,
    AfterMode(Mode),
    AfterSeveralModes,
}

impl RecurrenceStepper {
    pub fn plan<B: Backend, S: FlowSet<B>>(
        &mut self,
        field: &mut VectorField<B>,
        &StepStart { set, time, .. }: &StepStart<S>,
    ) -> Result<Plan<B, S>, Obstacle> {
        let arguments = field.arguments(set.hull(), set.constants(), time.into());
        let next = field.enclose(&arguments);
        // An unbounded set is sure to meet the edge of any domain; the trajectories that go on are still enclosed.
        if let Some(obstacle) = next.obstacle.filter(|_| boxes::is_bounded(set.hull()) || boxes::is_empty(&next.rates))
        {
            return Err(obstacle);
        }
        let mut transfer = Transfer::from_range(next.rates.clone(), field.coordinates);
        let mut is_lipschitz = false;
        if let Some(about) = set.expansion_point(&arguments[field.coordinates..]) {
            is_lipschitz = field.inputs.is_empty();
            for state in 0..field.states {
                is_lipschitz &= linearise(field, state, set.hull(), &about, &mut transfer);
            }
        }
        let keeps_mode = match self {
            Self::NotStarted => true,
            Self::AfterMode(last) => next.mode.as_ref() == Some(last),
            Self::AfterSeveralModes => false,
        };
        *self = next.mode.map_or(Self::AfterSeveralModes, Self::AfterMode);
        Ok(Plan {
            end: time + 1.0,
            course: Course::Map { transfer, is_lipschitz },
            range: next.rates,
            rates: IntervalBox::new(),
            is_total: next.is_total,
            may_switch: field.can_switch() && !keeps_mode,
        })
    }
}

/// The set after a step of a recurrence, where that keeps more of its curvature than the step's mean-value form. Each
/// state must have one smooth piece on all of the set.
pub fn curved_image<B: Backend, S: FlowSet<B>>(field: &mut VectorField<B>, step: &Step<B, S>) -> Option<S> {
    let set = Some(&step.from).filter(|set| field.is_discrete && set.degree() > 1)?;
    let arguments = field.arguments(set.hull(), set.constants(), step.start.into());
    field.guards.evaluate(&arguments);
    let pieces: Vec<usize> = (0..field.states).map(|state| field.guards.only_piece(state)).collect::<Option<_>>()?;
    // The series has the inputs at their midpoints.
    let mut departures = boxes::filled(Interval::ZERO, field.states);
    if !field.inputs.is_empty() {
        let departure = |(state, &piece): (usize, &usize)| field.deviation(state, piece, Law::Piece(piece), &arguments);
        departures = pieces.iter().enumerate().map(departure).collect();
    }
    let series = field.modes.series(&pieces.into_iter().map(Law::Piece).collect())?;
    set.mapped_by(series, step.start, &departures, &step.plan.range)
}

/// Gives a state its mean-value form, if one branch applies on all of the set and is Lipschitz on the domain. The
/// guards have been evaluated on the set.
fn linearise<B: Backend>(
    field: &mut VectorField<B>,
    state: usize,
    hull: &[Interval<B>],
    about: &ExpansionPoint<B>,
    transfer: &mut Transfer<B>,
) -> bool {
    // Across a kink the branch, which is the second output of each of its pieces, is still Lipschitz.
    let whole_branch = || Some((field.guards.piece_of_only_branch(state)?, 1));
    let only_piece = field.guards.only_piece(state).map(|piece| (piece, 0));
    let Some((piece, output)) = only_piece.or_else(whole_branch) else { return false };
    let piece = &mut field.pieces[state][piece];
    piece.evaluator.evaluate(&about.centre);
    let (at_centre, tape) = (piece.evaluator.value(output), piece.evaluator.tape().clone());
    piece.evaluator.evaluate(&about.domain);
    let Some(gradient) = piece.evaluator.lipschitz_gradient(output) else { return false };
    let sides = tape.variables.iter().map(|variable| variable.index());
    transfer.linearise(state, about, at_centre, sides.zip(gradient.iter().copied()));

    let terms = transfer.jacobian.row(state).iter().zip(hull);
    let excess = |(partial, side): (&Interval<B>, &Interval<B>)| {
        (partial.radius() - tuning::NONLINEARITY * partial.mag()) * side.width()
    };
    if terms.map(excess).sum::<f64>() > 0.0 {
        let range = range_by_bisection(&mut piece.forms, output, &mut about.domain.clone(), hull.len(), tuning::DEPTH);
        transfer.range[state] = transfer.range[state].intersect(range);
    }
    true
}

/// The hull of the mean-value forms on the parts of a box. Each cut halves the state with the greatest smear.
fn range_by_bisection<B: Backend>(
    forms: &mut MeanValue<B>,
    output: usize,
    arguments: &mut [Interval<B>],
    states: usize,
    depth: usize,
) -> Interval<B> {
    forms.evaluate(arguments);
    let natural = forms.on_box.value(output);
    let Some(form) = forms.form(output) else { return natural };
    let of_states = form.terms.iter().filter(|term| depth > 0 && term.variable.index() < states);
    let widest = of_states.max_by(|a, b| a.range().width().total_cmp(&b.range().width()));
    let Some((term, (lower, upper))) = widest.and_then(|term| Some((term, term.side.bisect()?))) else {
        return natural.intersect(form.range());
    };
    let [lower, upper] = [lower, upper].map(|half| {
        arguments[term.variable.index()] = half;
        range_by_bisection(forms, output, arguments, states, depth - 1)
    });
    arguments[term.variable.index()] = term.side;
    lower.hull(upper)
}

/// Narrows a box of arguments, keeping every point from which one step may lead into `next`. False if there is none.
#[must_use]
pub fn contract_to_preimage<B: Backend>(
    field: &mut VectorField<B>,
    arguments: &mut [Interval<B>],
    next: &[Interval<B>],
) -> bool {
    let field = field.during(arguments[field.coordinates], arguments);
    for state in (0..field.states).chain((0..field.states).rev()) {
        field.guards.evaluate(arguments);
        let mut preimage = boxes::filled(Interval::EMPTY, arguments.len());
        for piece in 0..field.pieces[state].len() {
            let Some(mut region) = field.guards.region(state, piece, arguments) else { continue };
            let evaluator = &mut field.pieces[state][piece].evaluator;
            evaluator.evaluate(&region);
            if evaluator.contract([(0, next[state])], &mut region) {
                boxes::include(&mut preimage, &region);
            }
        }
        if !boxes::intersect(arguments, &preimage) {
            return false;
        }
    }
    true
}

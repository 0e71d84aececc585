//! How far the fields that may act deviate from a reference mode.

use smallvec::SmallVec;

use crate::interval::{Backend, Interval, Matrix};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::{Law, Mode, VectorField};
use crate::ode::tuning::first_order as tuning;

/// The deviation from the reference mode of any of the `pieces` on the arguments, as a `Drift` takes it.
pub fn forcing<B: Backend>(
    field: &mut VectorField<B>,
    pieces: &[SmallVec<[usize; 2]>],
    mode: &Mode,
    arguments: &[Interval<B>],
) -> Matrix<Interval<B>> {
    field.guards.evaluate(arguments);
    // Each state that may change its piece gets a column too, after those of the inputs.
    let (mut column, switching) = (field.inputs.len(), pieces.iter().filter(|pieces| pieces.len() > 1).count());
    let mut forcing = Matrix::zeros(field.states, 1 + column + switching);
    for (state, pieces) in pieces.iter().enumerate() {
        let mut deviation = Interval::EMPTY;
        for &piece in pieces {
            if let Some(region) = field.guards.region(state, piece, arguments) {
                deviation = deviation.hull(field.deviation(state, piece, mode[state], &region));
            }
        }
        let by_inputs = match pieces[..] {
            [piece] if mode[state] == Law::Piece(piece) => input_terms(field, state, piece, arguments),
            _ => None,
        };
        let radius = |terms: &IntervalBox<B>| terms[0].radius() + terms[1..].iter().map(|term| term.mag()).sum::<f64>();
        match by_inputs.filter(|terms| radius(terms) <= tuning::CORRELATION_WORTH * deviation.radius()) {
            Some(terms) => forcing.row_mut(state)[..terms.len()].copy_from_slice(&terms),
            None if pieces.len() > 1 && boxes::is_bounded(&[deviation]) => {
                column += 1;
                (forcing[(state, 0)], forcing[(state, column)]) = (deviation.mid().into(), deviation.radius().into());
            }
            None => forcing[(state, 0)] = deviation,
        }
    }
    forcing
}

/// The mean-value form of a piece in the inputs, about the midpoints of their whole ranges: the term of the present
/// midpoints, and that of each input's present radius.
fn input_terms<B: Backend>(
    field: &mut VectorField<B>,
    state: usize,
    piece: usize,
    arguments: &[Interval<B>],
) -> Option<IntervalBox<B>> {
    let first_input = field.coordinates + 1;
    (!field.inputs.is_empty() && boxes::is_bounded(&field.input_ranges)).then_some(())?;
    let evaluator = &mut field.pieces[state][piece].evaluator;
    evaluator.evaluate_with(|variable| match variable.index().checked_sub(first_input) {
        Some(input) => field.input_ranges[input],
        None => arguments[variable.index()],
    });
    let (tape, mut terms) = (evaluator.tape().clone(), boxes::filled(Interval::ZERO, 1 + field.inputs.len()));
    for (variable, &derivative) in tape.variables.iter().zip(evaluator.lipschitz_gradient(0)?) {
        if let Some(input) = variable.index().checked_sub(first_input) {
            let now = field.inputs[input];
            terms[0] += derivative * (Interval::point(now.mid()) - field.input_ranges[input].mid());
            terms[1 + input] = derivative * now.radius();
        }
    }
    Some(terms)
}

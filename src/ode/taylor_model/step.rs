//! A Taylor step of a curved set.
//!
//! A state is `p + e`, with `p` the value of the polynomials and `e` an error. The flow takes it to `T(p + e) + r`, where
//! `T` is the Taylor polynomial in time and `r` the remainder that [`TaylorStep`] proves on the hull. `T(p)` is found in
//! the arithmetic of Taylor models, and `T(p + e) - T(p)` is `e` times a slope of `T`.

use std::borrow::Borrow;

use super::curved::{CurvedSet, Image};
use super::tuning;
use crate::eval::taylor::{PolynomialSeries, Series};
use crate::interval::polynomial::{Polynomial, Weight};
use crate::interval::{Backend, Interval, Matrix, horner};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::taylor_step::{Request, TaylorStep};
use crate::ode::transfer::ExpansionPoint;

/// Without polynomials, the set follows the step's mean-value form.
pub struct Expansion<B: Backend> {
    pub(super) step: TaylorStep<B>,
    pub(super) polynomials: Option<PolynomialStep<B>>,
}

pub struct PolynomialStep<B: Backend> {
    /// For each state, the coefficient of each power of the time; the last is the remainder's.
    coefficients: Vec<Vec<Polynomial>>,
    /// The slope of each state by each state, as a polynomial in the time in each row.
    slopes: Matrix<Interval<B>>,
}

impl<B: Backend> Borrow<TaylorStep<B>> for Expansion<B> {
    fn borrow(&self) -> &TaylorStep<B> {
        &self.step
    }
}

impl<B: Backend> Expansion<B> {
    /// Where the step takes its set.
    pub(super) fn image(&self, set: &CurvedSet<B>, elapsed: Interval<B>, range: &[Interval<B>]) -> Image<B> {
        let transfer = self.step.transfer(elapsed).within(range);
        let Some(PolynomialStep { coefficients, slopes }) = &self.polynomials else { return set.image(&transfer) };
        let states = coefficients.len();
        let powers = std::iter::successors(Some(Interval::ONE), |&power| Some(power * elapsed));
        let powers: Vec<Weight> = powers.take(coefficients[0].len()).map(Weight::from).collect();
        let polynomial = |i: usize| {
            let terms: Vec<_> = powers.iter().copied().zip(&coefficients[i]).collect();
            Polynomial::sum(set.monomials(), &terms, set.degree())
        };
        Image {
            polynomials: (0..states).map(polynomial).collect(),
            jacobian: Matrix::from_fn(states, states, |i, j| horner(slopes.row(i * states + j), elapsed)),
            range: transfer.range,
        }
    }
}

impl<B: Backend> PolynomialStep<B> {
    /// As [`TaylorStep::new`].
    pub fn expand(
        set: &CurvedSet<B>,
        series: &mut Series<B>,
        about: &ExpansionPoint<B>,
        request: &Request,
    ) -> Option<Expansion<B>> {
        let slopes = slopes(set, series, about, request.order);
        let longest = slopes.as_ref().map_or(f64::INFINITY, |slopes| longest_step(set, slopes));
        let until = request.until.min(request.time + longest.max(2.0 * request.min_step));
        let mut step = TaylorStep::new(series, about, &Request { until, ..*request })?;
        let polynomials = slopes
            .and_then(|slopes| Some(Self { coefficients: coefficients(set, series, &mut step, request)?, slopes }));
        Some(Expansion { step, polynomials })
    }
}

/// The slopes of the coefficients below an order, from any value of the polynomials to any state of the set.
fn slopes<B: Backend>(
    set: &CurvedSet<B>,
    series: &mut Series<B>,
    about: &ExpansionPoint<B>,
    order: usize,
) -> Option<Matrix<Interval<B>>> {
    let states = set.hull().len();
    let anchors: IntervalBox<B> = set.polynomial_hull().iter().chain(&about.domain[states..]).copied().collect();
    let mut domain = about.domain.clone();
    boxes::include(&mut domain, &anchors);
    series.expand(&anchors, order - 1, false).then_some(())?;
    series.anchor(true);
    (series.expand(&domain, order - 1, false) && (1..order).all(|k| series.differentiate(k))).then_some(())?;
    Some(Matrix::from_fn(states * states, order, |row, k| series.derivatives(row / states, row % states)[k]))
}

/// The widths of the slopes make the errors grow. That of the first order is the field's own, but the later ones come
/// mostly from interval arithmetic, so a step is kept short enough for them to add little.
fn longest_step<B: Backend>(set: &CurvedSet<B>, slopes: &Matrix<Interval<B>>) -> f64 {
    let states = set.hull().len();
    let growth = |k: usize| (0..slopes.rows()).map(|row| slopes[(row, k)].width()).sum::<f64>() / states as f64;
    let growths: Vec<f64> = (1..slopes.columns()).map(growth).collect();
    let is_short = |length: f64| {
        let later = growths[1..].iter().rfold(0.0, |sum, growth| (sum + growth) * length);
        length * later <= tuning::LATER_SLOPES * length * growths[0] + tuning::UNNOTICED_GROWTH
    };
    // The longest length of eight bits, by bisection on its representation.
    let length = |bits: u64| f64::from_bits(bits << 48);
    let bits =
        (0..15).rev().fold(0, |bits, bit| if is_short(length(bits | 1 << bit)) { bits | 1 << bit } else { bits });
    length(bits)
}

/// The coefficients of a validated step, whose overestimates become the errors that they add.
///
/// Later orders count for less, so their degree falls as soon as its terms are small beside the errors so far.
fn coefficients<B: Backend>(
    set: &CurvedSet<B>,
    series: &mut Series<B>,
    step: &mut TaylorStep<B>,
    &Request { time, order, tolerances, .. }: &Request,
) -> Option<Vec<Vec<Polynomial>>> {
    let mut start = set.coordinates();
    start.push(Polynomial::constant(time));
    let mut expansion = PolynomialSeries::new(series, set.monomials(), start)?;
    let (length, mut power, mut degree) = (step.end - time, 1.0, set.degree());
    let mut errors = vec![0.0; tolerances.len()];
    let share = tuning::DROPPED_SHARE;
    for k in 1..order {
        if k > 1 {
            expansion.extend(degree);
        }
        power *= length;
        let latest = || expansion.states().iter().map(|row| &row[k]);
        errors.iter_mut().zip(latest()).for_each(|(error, coefficient)| *error += power * coefficient.error());
        let is_small = |degree: usize| {
            latest().enumerate().all(|(i, own)| power * own.tail(degree) <= share * (errors[i] + tolerances[i]))
        };
        // Terms that have not yet arisen say nothing of their size.
        let has_arisen = latest().any(|own| own.tail(degree) > 0.0);
        while k > 1 && has_arisen && degree > 0 && is_small(degree) {
            degree -= 1;
        }
    }
    if (0..errors.len()).any(|i| is_worse(errors[i], step.overestimates[i] + tolerances[i], set.hull()[i])) {
        return None;
    }
    step.overestimates.copy_from_slice(&errors);
    let mut coefficients = expansion.into_states();
    coefficients.iter_mut().enumerate().for_each(|(i, row)| row.push(Polynomial::constant(step.remainder(i))));
    Some(coefficients)
}

/// As [`FlowSet::mapped_by`](crate::ode::FlowSet::mapped_by): the coefficient of order 1 is the map itself.
pub fn image_under<B: Backend>(
    set: &CurvedSet<B>,
    series: &mut Series<B>,
    about: &ExpansionPoint<B>,
    departures: &[Interval<B>],
    range: &[Interval<B>],
) -> Option<Image<B>> {
    let (states, slopes) = (range.len(), slopes(set, series, about, 2)?);
    let linear_loss = |i: usize| {
        let by = |(j, side): (usize, &Interval<B>)| series.derivatives(i, j)[1].radius() * side.radius();
        about.domain.iter().enumerate().take(about.domain.len() - 1).map(by).sum::<f64>()
    };
    let losses: Vec<f64> = (0..states).map(linear_loss).collect();
    let mut start = set.coordinates();
    start.push(Polynomial::constant(*about.domain.last()?));
    let rows = PolynomialSeries::new(series, set.monomials(), start)?.into_states();
    if (0..states).any(|i| is_worse(rows[i][1].error(), losses[i], range[i])) {
        return None;
    }
    let polynomial = |(row, &departure): (&Vec<Polynomial>, &Interval<B>)| {
        let terms = [(1.0.into(), &row[1]), (1.0.into(), &Polynomial::constant(departure))];
        Polynomial::sum(set.monomials(), &terms, set.degree())
    };
    let jacobian = Matrix::from_fn(states, states, |i, j| slopes[(i * states + j, 1)]);
    Some(Image { polynomials: rows.iter().zip(departures).map(polynomial).collect(), jacobian, range: range.into() })
}

/// Whether a polynomial's error is noticeable in a side, and above what a mean-value form would lose. It is so where
/// the polynomials cannot follow a function, as near a pole.
fn is_worse<B: Backend>(error: f64, linear_loss: f64, side: Interval<B>) -> bool {
    let unnoticed = tuning::RANGE_SHARE * side.width() + tuning::THIN * side.mag().max(1.0);
    !error.is_finite() || error > linear_loss.max(unnoticed)
}

//! One validated Taylor step of a smooth field.

use smallvec::SmallVec;

use super::boxes::{self, IntervalBox, symmetric};
use super::transfer::{ExpansionPoint, Transfer};
use super::tuning::series as tuning;

use crate::eval::taylor::Series;
use crate::interval::{Backend, Interval, Limit, Matrix, horner};

/// What is asked of a step.
pub struct Request<'a> {
    pub time: f64,
    /// The step ends no later than this.
    pub until: f64,
    /// No shorter step is taken, unless it ends at `until`.
    pub min_step: f64,
    pub order: usize,
    /// The size that the remainder may have, for each state.
    pub tolerances: &'a [f64],
    /// Whether the derivative of the flow itself is needed, and not only that of its Taylor polynomial.
    pub needs_jacobian: bool,
}

/// The flow from a set, as polynomials in the time since the start. Each matrix has one polynomial in each row.
pub struct TaylorStep<B: Backend> {
    pub end: f64,
    /// Encloses every trajectory throughout the step.
    pub range: IntervalBox<B>,
    /// Enclose the first and the second derivatives by time throughout the step.
    pub rates: IntervalBox<B>,
    pub curvature: IntervalBox<B>,
    /// An unproved estimate of how much each state widens because the Jacobian varies across the set.
    pub overestimates: SmallVec<[f64; 4]>,
    /// The polynomials from the centre and from the whole domain; the last coefficient is the remainder's.
    centre: Matrix<Interval<B>>,
    on_domain: Matrix<Interval<B>>,
    /// The derivatives of the polynomial of each state by each coordinate; without a `tail`, perhaps only its slopes
    /// from the centre. Where they stop early, the later coefficients in `centre` are those from the domain.
    jacobian: Matrix<Interval<B>>,
    /// The coefficient of the remainder of those derivatives.
    tail: Option<Matrix<Interval<B>>>,
}

/// The longest step for which each term `size * step^order` is within its `tolerance`; the same on every target.
fn step_for(terms: impl Iterator<Item = (f64, f64)>, order: usize) -> f64 {
    let ratio = terms.fold(f64::INFINITY, |least, (tolerance, size)| (tolerance / size).at_most(least));
    if ratio.is_finite() { rounded(fpmath::pow(ratio, 1.0 / order as f64)) } else { f64::INFINITY }
}

/// Differentiates the series just expanded on the domain, until the width of its later terms over a step of this length
/// is small. Gives the number of terms, and the [`TaylorStep::overestimates`].
fn differentiate<B: Backend>(
    series: &mut Series<B>,
    domain: &[Interval<B>],
    length: f64,
    &Request { order, tolerances, needs_jacobian, .. }: &Request,
) -> Option<(usize, SmallVec<[f64; 4]>)> {
    let width = |side: Interval<B>| side.hi() - side.lo();
    let mut overestimates: SmallVec<[f64; 4]> = smallvec::smallvec![0.0; tolerances.len()];
    let mut power = 1.0;
    for k in 1..order {
        series.differentiate(k).then_some(())?;
        power *= length;
        let mut is_enough = !needs_jacobian;
        for (i, overestimate) in overestimates.iter_mut().enumerate() {
            let by = |j: usize| 0.5 * width(series.derivatives(i, j)[k]) * width(domain[j]);
            *overestimate += power * (0..domain.len() - 1).map(by).sum::<f64>();
            let later = || series.coefficients(i)[k + 1..order].iter().rfold(0.0, |sum, &a| (sum + width(a)) * length);
            is_enough = is_enough && power * later() <= tuning::UNDIFFERENTIATED * (*overestimate + tolerances[i]);
        }
        if is_enough {
            return Some((k + 1, overestimates));
        }
    }
    Some((order, overestimates))
}

/// A length cut to seven bits, so that the last bits of a backend seldom change a step.
fn rounded(length: f64) -> f64 {
    const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 7;
    f64::from_bits(length.to_bits() >> DROPPED_BITS << DROPPED_BITS)
}

impl<B: Backend> TaylorStep<B> {
    /// `about` has the states, the constants and the time. `None` if the field is not smooth there, or no step is proved.
    pub fn new(series: &mut Series<B>, about: &ExpansionPoint<B>, request: &Request) -> Option<Self> {
        let &Request { time, order, tolerances, .. } = request;
        let ExpansionPoint { centre, domain } = about;
        let (states, coordinates) = (tolerances.len(), centre.len() - 1);

        series.expand(centre, order, false).then_some(())?;
        series.anchor(!request.needs_jacobian);
        let mut centre = Matrix::from_fn(states, order + 1, |i, k| series.coefficients(i)[k]);
        let predicted = (0..states).map(|i| (tolerances[i], centre[(i, order)].mag()));
        let length = step_for(predicted, order);

        series.expand(domain, order - 1, false).then_some(())?;
        let on_domain = Matrix::from_fn(states, order + 1, |i, k| series.coefficients(i)[k]);
        let (terms, overestimates) = differentiate(series, domain, length.at_most(request.until - time), request)?;

        let jacobian = Matrix::from_fn(states * coordinates, terms, |row, k| {
            series.derivatives(row / coordinates, row % coordinates)[k]
        });
        (0..states).for_each(|i| centre.row_mut(i)[terms..].copy_from_slice(&on_domain.row(i)[terms..]));

        let (range, rates, curvature) = Default::default();
        let mut expansion =
            Self { end: time, range, rates, curvature, overestimates, centre, on_domain, jacobian, tail: None };
        expansion.validate(series, domain, length, request).then_some(expansion)
    }

    /// Finds the remainder. If the polynomial over the step, plus the last term on a box, lies in that box's interior,
    /// then the trajectories exist and stay in the box (Corliss and Rihm).
    fn validate(&mut self, series: &mut Series<B>, domain: &[Interval<B>], mut length: f64, request: &Request) -> bool {
        let &Request { time, until, min_step, order, tolerances, needs_jacobian } = request;
        let (states, coordinates) = (tolerances.len(), domain.len() - 1);
        let mut candidate: IntervalBox<B> = domain.into();
        loop {
            let end = until.min(time + length);
            if end < until && end - time < min_step {
                return false;
            }
            length = end - time;
            let elapsed = Interval::new(time, end) - time;
            let swept: IntervalBox<B> = (0..states).map(|i| horner(&self.on_domain.row(i)[..order], elapsed)).collect();
            for i in 0..states {
                candidate[i] = swept[i].inflate(0.0, 2.0 * tolerances[i] + tuning::ROUNDING_MARGIN * swept[i].mag());
            }
            candidate[coordinates] = Interval::new(time, end);

            if !boxes::is_bounded(&candidate) || !series.expand(&candidate, order, needs_jacobian) {
                length /= tuning::RETREAT;
                continue;
            }
            let row_norm = |i| (0..states).map(|j| series.derivatives(i, j)[order].mag()).sum::<f64>();
            let for_values = (0..states).map(|i| (tolerances[i], series.coefficients(i)[order].mag()));
            let for_jacobian =
                (0..if needs_jacobian { states } else { 0 }).map(|i| (tuning::JACOBIAN_TOLERANCE, row_norm(i)));
            let allowed = step_for(for_values.chain(for_jacobian), order);
            if allowed < tuning::TOO_LONG * length {
                // The box was needlessly large, and with it the remainder.
                length = (allowed * length).sqrt().clamp(tuning::MIN_CUT * length, tuning::MAX_CUT * length);
                continue;
            }
            self.end = if allowed < length { end.min(time + allowed) } else { end };
            let elapsed = Interval::new(time, self.end) - time;
            let power = elapsed.powi(order as i32);
            self.range = (0..states).map(|i| swept[i] + power * series.coefficients(i)[order]).collect();
            let is_inside = self.range.iter().zip(&candidate).all(|(range, side)| range.is_interior(*side));
            if self.end > time && is_inside && (!needs_jacobian || self.bound_tail(series, elapsed, order)) {
                break;
            }
            length /= 2.0;
        }
        for i in 0..states {
            let coefficients = series.coefficients(i);
            (self.centre[(i, order)], self.on_domain[(i, order)]) = (coefficients[order], coefficients[order]);
            self.rates.push(coefficients[1]);
            self.curvature.push(coefficients[2] * 2.0);
        }
        true
    }

    /// The derivative `W` of the flow is its polynomial `P` plus `t^order R W`, with `R` the derivative of the last
    /// coefficient on the range. So a column of `W` is at most that of `P` over `1 - t^order |R|`.
    fn bound_tail(&mut self, series: &Series<B>, elapsed: Interval<B>, order: usize) -> bool {
        let states = self.range.len();
        let coordinates = self.jacobian.rows() / states;
        let power = elapsed.powi(order as i32);
        let last = |i: usize, j: usize| series.derivatives(i, j)[order];
        let row_sizes: Vec<f64> =
            (0..states).map(|i| (0..states).map(|j| last(i, j).abs()).sum::<Interval<B>>().hi()).collect();
        let margin = Interval::ONE - power * row_sizes.iter().fold(0.0, |a: f64, &b| a.max(b));
        if margin.is_empty() || margin.lo() < tuning::MIN_NEUMANN_MARGIN {
            return false;
        }
        // A constant's own row of `W` is that of the identity.
        let direct = |i: usize, j: usize| if j < states { Interval::ZERO } else { last(i, j) };
        let column_size = |j: usize| {
            let entry = |i: usize| horner(self.jacobian.row(i * coordinates + j), elapsed) + power * direct(i, j);
            symmetric::<B>((0..states).map(|i| entry(i).mag()).fold(0.0, f64::max)) / margin
        };
        let columns: IntervalBox<B> = (0..coordinates).map(column_size).collect();
        self.tail = Some(Matrix::from_fn(states, coordinates, |i, j| columns[j] * row_sizes[i] + direct(i, j)));
        true
    }

    /// The mean-value form of the Taylor polynomial, plus the remainder.
    pub fn transfer(&self, elapsed: Interval<B>) -> Transfer<B> {
        let states = self.range.len();
        Transfer {
            image: (0..states).map(|i| horner(self.centre.row(i), elapsed)).collect(),
            jacobian: self.polynomial_jacobian(elapsed),
            range: (0..states).map(|i| horner(self.on_domain.row(i), elapsed).intersect(self.range[i])).collect(),
        }
    }

    /// Encloses the coefficient of the highest power of the time, for every trajectory and time of the step.
    pub fn remainder(&self, state: usize) -> Interval<B> {
        self.on_domain[(state, self.on_domain.columns() - 1)]
    }

    /// Encloses how far the centre moves, to more digits than its position has.
    pub fn displacement(&self, elapsed: Interval<B>) -> IntervalBox<B> {
        let tight = elapsed.cast::<B::Tight>();
        let displacement = |row: &[Interval<B>]| {
            (row[1].cast::<B::Tight>() + (horner(&row[2..], elapsed) * elapsed).cast::<B::Tight>()) * tight
        };
        (0..self.range.len()).map(|i| displacement(self.centre.row(i)).cast()).collect()
    }

    /// Encloses the derivative of the flow by the coordinates, if that was asked for.
    pub fn flow_jacobian(&self, elapsed: Interval<B>) -> Option<Matrix<Interval<B>>> {
        let (tail, polynomial) = (self.tail.as_ref()?, self.polynomial_jacobian(elapsed));
        let power = elapsed.powi(self.jacobian.columns() as i32);
        Some(Matrix::from_fn(tail.rows(), tail.columns(), |i, j| polynomial[(i, j)] + power * tail[(i, j)]))
    }

    pub fn memory(&self) -> usize {
        size_of::<Interval<B>>() * (self.jacobian.entries().len() + 2 * self.on_domain.entries().len())
    }

    fn polynomial_jacobian(&self, elapsed: Interval<B>) -> Matrix<Interval<B>> {
        let states = self.range.len();
        let coordinates = self.jacobian.rows() / states;
        Matrix::from_fn(states, coordinates, |i, j| horner(self.jacobian.row(i * coordinates + j), elapsed))
    }
}

//! Finding contacts. This only proposes charts: each is sound wherever it lies, and merely useless in the wrong place.

use num_rational::BigRational;

use super::body::Body;
use super::chart::Chart;
use super::frame::{Frame, Plane};
use super::special_points::{Special, ordinary_value, special_points};
use super::tuning::{
    MAX_CHARTS, MAX_DISCOVERY_PRODUCTS, MAX_LEADERS, MAX_TIE_WIDTH, MAX_TIES, ROUGH_SLOPE_ERROR, SLOPE_ERROR,
    TRIAL_RADIUS,
};
use super::{Contacts, Finding, examine_with};
use crate::eval::exact::{Exact, Powers, Series, enclose_fraction, fraction};
use crate::guess::contact::{Row, completed_squares, simplest_fraction, tangent_plane};
use crate::interval::{Interval, Tight};

/// A point at which some comparison seems to tie.
struct Tie {
    sides: Vec<Interval<Tight>>,
    exact: Vec<Exact>,
    /// The variables that are not real and bound, and have a single value.
    fixed: Vec<(usize, f64)>,
    /// Whether other such variables have many, so that a chart may serve although it decides nothing at this point.
    has_parameters: bool,
}

impl Contacts {
    pub(super) fn discover(&mut self, window: &[Interval<Tight>]) {
        self.body.symbols.ceiling = Some(self.body.symbols.products + MAX_DISCOVERY_PRODUCTS);
        self.chart_special_points(window);
        self.body.symbols.ceiling = None;
    }

    fn chart_special_points(&mut self, window: &[Interval<Tight>]) {
        if window.len() > Powers::MAX_VARIABLES || window.iter().any(|side| side.is_empty()) {
            return;
        }
        let others: Vec<_> = (0..window.len()).filter(|&variable| !self.body.is_real(variable)).collect();
        let single_value = |&variable: &usize| window[variable].is_point().then(|| (variable, window[variable].lo()));
        let fixed: Vec<_> = others.iter().filter_map(single_value).collect();
        let has_parameters = fixed.len() < others.len();
        let mut points = special_points(&self.body, window, false);
        if has_parameters {
            points.extend(special_points(&self.body, window, true));
        }
        let mut ties = 0;
        for point in points {
            if ties == MAX_TIES || self.witness.is_some() || self.charts.len() >= MAX_CHARTS {
                return;
            }
            let sides: Vec<_> = point.iter().map(|special| special.enclosure()).collect();
            let tied = tied_quotients(&mut self.body, &sides);
            let values: Vec<_> = point.iter().map(|special| special.value).collect();
            if tied.iter().all(|&quotient| self.body.quotients[quotient].is_auxiliary) || self.visited.contains(&values)
            {
                continue;
            }
            self.visited.push(values);
            self.body.symbols.begin();
            let exact = point.iter().map(|&special| Special::exact(special, &mut self.body)).collect();
            let Some(exact) = exact else { continue };
            ties += usize::from(self.chart_tie(&Tie { sides, exact, fixed: fixed.clone(), has_parameters }, &tied));
        }
    }

    /// Adds the charts that suit a tie. False if it needs none.
    fn chart_tie(&mut self, tie: &Tie, tied: &[usize]) -> bool {
        let around = self.trial_box(tie, &tie.sides);
        if !tie.has_parameters && matches!(self.examine_sides(&around), Some(Finding::Refuted | Finding::Witness(_))) {
            return false;
        }
        let is_real: Vec<_> = (0..tie.sides.len()).map(|variable| self.body.is_real(variable)).collect();
        let leaders: Vec<_> = tied.iter().copied().filter(|&own| !self.body.quotients[own].is_auxiliary).collect();
        let mut is_contact = false;
        for leader in leaders.into_iter().take(MAX_LEADERS) {
            let Some((gradient, hessian)) = derivatives(&mut self.body, leader, &tie.sides) else { continue };
            let rows = match tangent_plane(&gradient, &is_real) {
                // Where one function simply crosses zero, most values of the parameters have room to spare.
                Some(_) if tied.len() == 1 && tie.has_parameters && !self.body.is_repeated(leader) => continue,
                Some(row) => vec![row],
                None => completed_squares(hessian, &is_real),
            };
            is_contact = true;
            let pivots: Vec<_> = rows.iter().map(|row| plane(tie, row)).collect();
            let through =
                |variable: usize| Plane { variable, constant: tie.exact[variable].clone(), slopes: Vec::new() };
            let reals = || (0..is_real.len()).filter(|&variable| is_real[variable]);
            if let Some(tangents) = tangents(&mut self.body, leader, tie, &pivots) {
                let is_left = |variable: &usize| pivots.iter().all(|pivot| pivot.variable != *variable);
                let mut planes = pivots.clone();
                planes.extend(reals().filter(is_left).filter(|variable| !tangents.contains(variable)).map(through));
                let is_kept = self.try_chart(tie, leader, &planes);
                // A homogeneous function's coefficients vanish where its contact meets the origin.
                let count = planes.len();
                let at_zero = |variable| Plane { constant: Exact::default(), ..through(variable) };
                planes.extend(reals().filter(|variable| tangents.contains(variable)).map(at_zero));
                if planes.len() > count {
                    self.try_chart(tie, leader, &planes);
                }
                if is_kept {
                    break;
                }
            }
            if self.try_chart(tie, leader, &reals().map(through).collect::<Vec<_>>()) {
                break;
            }
        }
        is_contact
    }

    /// Keeps the chart of some planes if it is of use, and tells whether it is.
    fn try_chart(&mut self, tie: &Tie, leader: usize, planes: &[Plane]) -> bool {
        let Some(frame) = Frame::new(&mut self.body, planes, &tie.fixed).filter(|_| !planes.is_empty()) else {
            return false;
        };
        // With parameters no trial tells which frame of one contact is best, so the first is kept.
        if self.charts.iter().any(|known| known.frame == frame || tie.has_parameters && known.frame.base == frame.base)
        {
            return tie.has_parameters;
        }
        let symbols = self.body.symbols.on_box(&tie.sides);
        let foot: Vec<_> = frame.base.iter().map(|value| value.enclose(&symbols)).collect();
        let around = self.trial_box(tie, &foot);
        let chart = around
            .iter()
            .all(|side| !side.is_empty())
            .then(|| Chart::new(&mut self.body, frame, leader, !tie.has_parameters));
        let Some(chart) = chart.flatten() else { return false };
        let is_of_use = tie.has_parameters
            || match examine_with(&chart, &mut self.body, &around) {
                Some(Finding::Witness(point)) => {
                    self.witness = (0..point.len()).all(|variable| self.body.is_bound(variable)).then_some(point);
                    true
                }
                finding => matches!(finding, Some(Finding::Refuted)),
            };
        self.charts.extend(is_of_use.then_some(chart));
        is_of_use
    }

    fn trial_box(&self, tie: &Tie, centre: &[Interval<Tight>]) -> Vec<Interval<Tight>> {
        let around = |(side, range): (&Interval<Tight>, &Interval<Tight>)| {
            side.inflate(0.0, TRIAL_RADIUS * (1.0 + side.mag())).intersect(*range)
        };
        let mut sides: Vec<_> = centre.iter().zip(&self.body.domain).map(around).collect();
        tie.fixed.iter().for_each(|&(variable, value)| sides[variable] = Interval::point(value));
        sides
    }
}

/// The quotients whose numerators may be zero at a point.
fn tied_quotients(body: &mut Body, point: &[Interval<Tight>]) -> Vec<usize> {
    body.evaluate(point);
    let count = body.quotients.len();
    let is_tied = |value: Interval| value.contains(0.0) && value.width() <= MAX_TIE_WIDTH;
    (0..count).filter(|quotient| is_tied(body.evaluator.value(count + quotient))).collect()
}

/// The gradient and the Hessian of a numerator at a point, with zero for each entry that may be zero.
fn derivatives(body: &mut Body, quotient: usize, point: &[Interval<Tight>]) -> Option<(Vec<f64>, Vec<Vec<f64>>)> {
    let numerator = body.quotients[quotient].parts[0];
    let seed = |(variable, side): (usize, &Interval<Tight>)| (side.cast(), vec![(Powers::of(variable), Interval::ONE)]);
    let mut series = Series::new(&mut body.excerpt, &mut body.intervals, point.iter().enumerate().map(seed).collect());
    let mut forms = series.form(numerator, 1)?.clone();
    forms.extend(series.form(numerator, 2)?);
    let coefficient = |powers: Powers| {
        forms.iter().find(|term| term.0 == powers && !term.1.contains(0.0)).map_or(0.0, |term| term.1.mid())
    };
    let second = |a: usize, b: usize| coefficient(Powers::of(a).times(Powers::of(b))) * if a == b { 2.0 } else { 1.0 };
    let variables = 0..point.len();
    let hessian = variables.clone().map(|a| variables.clone().map(|b| second(a, b)).collect()).collect();
    Some((variables.map(|variable| coefficient(Powers::of(variable))).collect(), hessian))
}

/// The plane through a tie whose slopes are fractions near a row's.
fn plane(tie: &Tie, (variable, slopes): &Row) -> Plane {
    let snapped = |slope: f64| {
        let within =
            |error: f64| simplest_fraction([slope - error * (1.0 + slope.abs()), slope + error * (1.0 + slope.abs())]);
        let is_no_accident =
            |&[_, denominator]: &[i64; 2]| (denominator as f64).powi(2) * SLOPE_ERROR < ROUGH_SLOPE_ERROR;
        let [numerator, denominator] =
            within(SLOPE_ERROR).filter(is_no_accident).or_else(|| within(ROUGH_SLOPE_ERROR))?;
        (numerator != 0).then(|| fraction(numerator, denominator))
    };
    let slopes: Vec<(usize, BigRational)> =
        slopes.iter().enumerate().filter_map(|(other, &slope)| Some((other, snapped(slope)?))).collect();
    let lowered = |constant: Exact, (other, slope): &(usize, BigRational)| {
        constant.minus(&tie.exact[*other].clone().times(slope))
    };
    Plane { variable: *variable, constant: slopes.iter().fold(tie.exact[*variable].clone(), lowered), slopes }
}

/// The variables that can move without breaking a tie, while the pivots stay on their planes. `None` if a parameter is
/// not among them.
fn tangents(body: &mut Body, leader: usize, tie: &Tie, pivots: &[Plane]) -> Option<Vec<usize>> {
    let is_free = |variable: &usize| {
        pivots.iter().all(|pivot| pivot.variable != *variable) && tie.fixed.iter().all(|fixed| fixed.0 != *variable)
    };
    let (reals, parameters): (Vec<_>, Vec<_>) = (0..tie.sides.len()).filter(is_free).partition(|&it| body.is_real(it));
    let (mut point, mut tangents) = (tie.sides.clone(), Vec::new());
    for variable in parameters.into_iter().chain(reals) {
        let mut moved = point.clone();
        moved[variable] = Interval::point(ordinary_value(body.domain[variable], variable + tie.sides.len()));
        for Plane { variable, constant, slopes } in pivots.iter().rev() {
            let rise = |sum, (other, slope): &(usize, BigRational)| sum + moved[*other] * enclose_fraction(slope);
            moved[*variable] = slopes.iter().fold(body.symbols.range(constant), rise);
        }
        if tied_quotients(body, &moved).contains(&leader) {
            point = moved;
            tangents.push(variable);
        } else if !body.is_real(variable) {
            return None;
        }
    }
    Some(tangents)
}

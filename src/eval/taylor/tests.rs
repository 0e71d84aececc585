use super::{MAX_ORDER, Series};
use crate::interval::{Interval, Soft};
use crate::{Options, read};

const ORDER: usize = 6;

/// Of `x' = f` and `y' = g`, with the constant `p` and the time `t`.
fn series(f: &str, g: &str) -> Series<Soft> {
    let problem = read(&format!("var x, y, p, t in [-1, 1]\n{f} > 0 and {g} > 0"), None).unwrap();
    let mut model = crate::solver::lower(&problem, &Options::default()).unwrap();
    let rates = model.constraint.expressions();
    Series::new(&mut model.graph, &rates, 3).unwrap()
}

/// The slopes of each coefficient of each state on a box, from the centre if `is_anchored`.
fn slopes(series: &mut Series<Soft>, centre: &[Interval], sides: &[Interval], is_anchored: bool) -> Vec<[Interval; 3]> {
    assert!(series.expand(centre, ORDER, false));
    series.anchor(is_anchored);
    assert!(series.expand(sides, ORDER, false) && (1..=ORDER).all(|k| series.differentiate(k)));
    let each = (0..2).flat_map(|state| (0..=ORDER).map(move |k| (state, k)));
    each.map(|(state, k)| [0, 1, 2].map(|by| series.derivatives(state, by)[k])).collect()
}

fn coefficients(series: &mut Series<Soft>, point: &[Interval]) -> Vec<Interval> {
    assert!(series.expand(point, ORDER, false));
    (0..2).flat_map(|state| series.coefficients(state)[..=ORDER].to_vec()).collect()
}

#[test]
fn slopes_from_an_anchor_enclose_every_change_from_it() {
    let fields = [
        ("x*y", "p*x"),
        ("y^2", "x^3 - t*p^2"),
        ("x/(2 + y)", "(p + t)/(3 + x*y)"),
        ("y", "p*(1 - x^2)*y - x"),
        ("sin(x*y)", "exp(x^2)*p"),
        ("tan(x)*sqrt(2 + y)", "log(1/(2 + x)) + (2 + y)^(-3)"),
        ("(2 + x)^(y + p)", "atan2(y, 2 + x) + hypot(x, 2 + p)"),
    ];
    let mut random = fastrand::Rng::with_seed(5);
    for (f, g) in fields {
        let mut series = series(f, g);
        for _ in 0..200 {
            let (size, centre) = (0.5f64.powi(random.i32(2..10)), [(); 4].map(|()| random.f64() - 0.5));
            let mut sides = centre.map(|x| Interval::new(x - size * random.f64(), x + size * random.f64()));
            let centre = centre.map(Interval::point);
            sides[3] = centre[3];
            let (slopes, central) = (slopes(&mut series, &centre, &sides, true), coefficients(&mut series, &centre));
            for _ in 0..8 {
                let point = sides.map(|side| Interval::point(side.bounds()[random.usize(..2)]));
                for (index, value) in coefficients(&mut series, &point).into_iter().enumerate() {
                    let change: Interval = (0..3).map(|by| slopes[index][by] * (point[by] - centre[by])).sum();
                    assert!(!(central[index] + change).intersect(value).is_empty(), "{f}, {g} at {point:?}");
                }
            }
        }
    }
}

#[test]
fn slopes_are_half_as_wide_as_derivatives_until_those_are_asked_for() {
    let mut series = series("x^2", "y");
    let (centre, sides) = ([Interval::ONE; 4], [Interval::new(0.5, 1.5); 4]);
    let [derivative, slope] = [false, true].map(|is_anchored| slopes(&mut series, &centre, &sides, is_anchored)[1][0]);
    assert!((derivative.width() - 2.0).abs() < 1e-12 && (slope.width() - 1.0).abs() < 1e-12, "{derivative}, {slope}");
    assert!(series.expand(&sides, ORDER, true));
    assert_eq!(series.derivatives(0, 0)[1], derivative);
}

#[test]
fn a_function_with_no_end_of_derivatives_has_a_series_of_the_highest_order() {
    // Both rates are the same function, once by gamma(x + 1) = x gamma(x), and once by the definition of sinc.
    for (f, g) in [("gamma(t + 3)", "(t + 2)*gamma(t + 2)"), ("sinc(t + 3)", "sin(t + 3)/(t + 3)")] {
        let mut series = series(f, g);
        assert!(series.expand(&[Interval::ZERO; 4], MAX_ORDER, true));
        for (first, second) in series.coefficients(0).iter().zip(series.coefficients(1)).skip(1) {
            let is_sharp = first.width() < 1e-3 * first.mig();
            assert!(is_sharp && !first.intersect(*second).is_empty(), "{f}: {first} and {second}");
        }
    }
}
